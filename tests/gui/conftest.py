import pytest

from tests.support.days import at, small_day, solved


@pytest.fixture
def block(ui):
    """Four orders on the block's streets, two on each van."""
    orders = [
        at(km, north) | {"DeliveryQuantity_1": 1, "ServiceTime": 4}
        for km, north in ((1.5, -0.1), (2.6, -0.1), (3, 1.1), (5, -0.1))
    ]
    plan = solved(
        small_day(orders, [{"Capacity_1": 2}, {"Capacity_1": 2, "CostPerUnitTime": 0.9}], streets="block.osm")
    )
    ui.show(plan.project, plan)
    return ui


@pytest.fixture
def remedy_offered(ui):
    """B is out of the van's reach, and is selected under Unassigned."""
    plan = solved(small_day([at(2), at(8.5)], [{"MaxTotalTime": 4.5}]))
    ui.show(plan.project, plan)
    ui.tab(ui.workspace.unassigned)
    ui.click_item(ui.workspace.unassigned.list, 1)
    ui.settle()
    return ui
