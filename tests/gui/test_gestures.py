from lmd_gis.model.catalogue import DEPOTS, ROUTES


def test_deleting_a_van_says_what_went_and_can_be_undone(block):
    color = block.session.color_of(1)
    block.document.select(ROUTES, [0])
    block.keys("Del")
    block.settle()
    assert "Deleted Van1. That leaves 2 orders without a route" in block.banner
    assert block.session.color_of(0) == color
    block.press("Undo", block.workspace.banner)
    assert block.document.project.routes["Name"].tolist() == ["Van1", "Van2"]


def test_a_depot_in_use_goes_only_once_its_routes_are_provided_for(block):
    block.document.add_named(DEPOTS, geometry=block.document.project.orders.geometry[0])
    block.document.select(DEPOTS, [0])
    block.keys("Del")
    assert "is the start or end of 2 routes" in block.banner
    assert len(block.document.project.depots) == 2
    block.press("Delete, and use Depot 1", block.workspace.banner)
    block.settle()
    assert block.document.project.routes["StartDepotName"].tolist() == ["Depot 1"] * 2
    assert not any(problem.is_error for problem in block.session.derived.problems)
