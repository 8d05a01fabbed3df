from qtpy.QtCore import QPoint, Qt

from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES
from tests.support.days import at, small_day, solved
from tests.support.streets import streets_of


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
    block.settle()
    assert "is the start or end of 2 routes" in block.banner
    assert len(block.document.project.depots) == 2
    block.press("Delete, and use Depot 1", block.workspace.banner)
    block.settle()
    assert block.document.project.routes["StartDepotName"].tolist() == ["Depot 1"] * 2
    assert not any(problem.is_error for problem in block.session.derived.problems)


def test_a_stop_that_is_dropped_on_another_van_goes_there_and_stays(block):
    (source, own), (target, others) = block.session.derived.plan_view.stops.items()
    block.document.set_cells(ROUTES, {(route, "Capacity_1"): 4 for route in (source, target)})
    block.document.select(ORDERS, own[:1])
    block.settle()
    places = block.document.project.orders.geometry
    block.drag(block.canvas, block.pixel(places[own[0]]), block.pixel(places[others[0]]))
    block.settle()
    assert block.document.project.orders.geometry.equals(places)
    assert f"held on Van{target + 1}" in block.banner
    block.document.set_cells(ROUTES, {(target, "CostPerUnitTime"): 50})
    block.solve("replan")
    assert block.session.derived.plan_view.stops[target] == own[:1]


def test_a_turn_that_was_chosen_by_hand_outlasts_a_replan(block):
    route, (first, second) = next(iter(block.session.derived.plan_view.stops.items()))
    block.session.hand_edits.move([second], route, 0)
    block.settle()
    block.solve("replan")
    assert block.session.derived.plan_view.stops[route] == [second, first]


def test_an_order_that_was_taken_off_stays_off(block):
    block.session.hand_edits.move([0], None)
    block.settle()
    block.solve("replan")
    assert block.session.derived.plan_view.unassigned == [0]


def test_a_real_move_says_how_far_the_order_is_from_its_address(ui, demo_plan):
    ui.show(demo_plan.project, demo_plan)
    ui.document.select(ORDERS, [0])
    ui.settle()
    at = ui.pixel(demo_plan.orders.geometry[0])
    ui.drag(ui.canvas, at, at + QPoint(70, 0), modifiers=Qt.KeyboardModifier.ControlModifier)
    ui.settle()
    assert "Moved the place of H-101 by" in ui.banner
    assert "m from its address, Yrjönkatu 27" in ui.banner


def test_a_replan_makes_room_for_an_order_that_was_put_on_a_full_van(block):
    (_, own), (target, _) = block.session.derived.plan_view.stops.items()
    block.session.hand_edits.move(own[:1], target)
    block.settle()
    assert "over its capacity" in block.banner and "A re-plan would move other orders" in block.banner
    block.solve("replan")
    plan_view = block.session.derived.plan_view
    assert own[0] in plan_view.stops[target] and len(plan_view.stops[target]) == 2 and not plan_view.unassigned


def test_deleting_one_end_of_a_pair_takes_the_other_along_and_says_so(ui):
    orders = [at(2) | {"PickupQuantity_1": 1}, at(3) | {"DeliveryQuantity_1": 1}, at(4)]
    ui.show(small_day(orders, order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}]))
    ui.document.select(ORDERS, [0])
    ui.keys("Del")
    assert ui.document.project.orders["Name"].tolist() == ["C"]
    assert ui.banner.startswith("Deleted A and B")


def test_a_replan_names_the_routes_whose_stops_change_their_turn(ui):
    plan = solved(small_day([at(2) | {"TimeWindowEnd": "08:03", "ServiceTime": 5}, at(4) | {"ServiceTime": 5}]))
    ui.show(plan.project, plan)
    ui.document.set_cells(ORDERS, {(0, "TimeWindowEnd"): None, (1, "TimeWindowEnd"): "08:05"})
    ui.solve("replan")
    assert "no order moved to another route. The stops of Van1 come in a new order." in ui.banner


def test_a_closure_is_named_after_its_street(ui):
    ui.show(small_day([at(2)], streets=streets_of(({"name": "Mill Road"}, (0, 0), (3, 0)))))
    ui.close_street(at(1.2, 0))
    assert ui.document.project.point_barriers["Name"].tolist() == ["Mill Road"]


def test_a_stop_that_is_dragged_from_the_map_to_the_list_goes_to_that_van(block):
    (_, own), (target, _) = block.session.derived.plan_view.stops.items()
    block.document.select(ORDERS, own[:1])
    block.settle()
    places, routes = block.document.project.orders.geometry, block.workspace.routes.list
    row = block.canvas.mapFromGlobal(routes.viewport().mapToGlobal(routes.place_of(target)))
    start = block.pixel(places[own[0]])
    block.drag(block.canvas, start, start + QPoint(20, 0), row)
    block.settle()
    assert block.document.project.orders.geometry.equals(places)
    assert own[0] in block.session.derived.plan_view.stops[target]


def test_a_move_says_beforehand_whom_it_makes_late(ui):
    day = small_day([at(2) | {"TimeWindowEnd": "08:30"}], [{}, {"EarliestStartTime": "09:00"}])
    ui.show(day, solved(day))
    assert ui.session.hand_edits.preview([0], 1).lateness.startswith("A would be 3")
