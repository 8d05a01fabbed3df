"""A plan follows its rows through edits, whatever happens to their names."""

import pytest

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.gui.session.version import OpenDay, Version
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import add_rows, delete_rows, set_cells
from tests.support.days import at, small_day, solved


@pytest.fixture(scope="module")
def first():
    """A and B are on Van1, and C is on Van2."""
    orders = [at(km) | {"RouteName": van, "AssignmentRule": 2} for km, van in ((2, "Van1"), (3, "Van1"), (4, "Van2"))]
    plan = solved(small_day(orders, [{}, {}]))
    return Version.first(OpenDay("Test"), plan.project, plan)


def named(version, table, names):
    return version.edited(set_cells(version.project, table, {(row, "Name"): name for row, name in names.items()}))


def vans(version):
    return PlanView(version.project, version.plan).route_of.tolist()


def test_names_can_be_swapped(first):
    assert vans(first) == [0, 0, 1]
    assert vans(named(first, ROUTES, {0: "Van2", 1: "Van1"})) == [0, 0, 1]
    assert vans(named(first, ORDERS, {0: "C", 2: "A"})) == [0, 0, 1]


@pytest.mark.parametrize("meanwhile", ["", "Van2"])
def test_a_name_that_is_empty_or_taken_for_a_while_loses_nothing(first, meanwhile):
    faulty = named(first, ROUTES, {0: meanwhile})
    assert vans(faulty)[2] != 0
    assert vans(named(faulty, ROUTES, {0: "Anna"})) == [0, 0, 1]


def test_a_new_order_does_not_inherit_from_a_deleted_one_of_its_name(first):
    fewer = first.after_deleting(delete_rows(first.project, ORDERS, [0]), ORDERS, [0])
    again = fewer.edited(add_rows(fewer.project, ORDERS, [{"Name": "A"} | at(8)]))
    assert vans(again) == [0, 1, -1]
    assert again.rows_of(first, ORDERS, [0, 1, 2]) == [0, 1]


def test_a_replaced_table_is_known_again_by_its_names(first):
    project = first.project.replace(orders=first.project.orders[::-1].assign(Name=["C", "New", "A"]))
    assert vans(first.edited(project, replaced=[ORDERS])) == [1, -1, 0]
