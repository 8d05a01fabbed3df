import pytest

import lmd_gis
from lmd_gis.dispatch.explain.detours import explain_leg
from tests.support.days import at, planned, small_day, solved
from tests.support.streets import shortcut


@pytest.mark.parametrize(
    ("streets", "order", "barriers", "position", "cause"),
    [
        ("oneway.osm", at(4.02, 0.2), [], 0, "is one-way the other way"),
        ("block.osm", at(3.5), [at(3) | {"Name": "Crane"}], 0, "Crane closes"),
        (shortcut({"vehicle:conditional": "no @ (09:00-10:00)"}), at(2.5), [], 0, "is not open all day"),
        (shortcut(gate={"barrier": "gate", "locked": "yes"}), at(2.5), [], 0, "has a private gate"),
        ("block.osm", at(3.5), [at(3) | {"Name": "Crane"}], 1, "From A to Depot"),
        ("block.osm", at(1.5) | {"CurbApproach": 2}, [], 0, "reach A with the stop on its left"),
        ("block.osm", at(3.5) | {"CurbApproach": 1}, [], 1, "leave A with the stop on its right"),
    ],
)
def test_a_detour_is_explained(streets, order, barriers, position, cause):
    _, (_, prepared, schedules) = planned(small_day([order], streets=streets, point_barriers=barriers))
    leg = explain_leg(prepared, schedules[0], position)
    assert cause in leg.text
    for end in (0, -1):
        assert leg.shortcut.coords[end] == pytest.approx(leg.driven.coords[end], abs=1e-6)
    assert leg.shortcut.length < leg.driven.length


def test_a_direct_leg_says_so():
    text = lmd_gis.explain(solved(small_day([at(3.5)], streets="block.osm")), "A").text
    assert "From Depot to A it drives 3 km. That is about the shortest way there." in text


def test_lateness_is_weighed_against_what_being_on_time_would_cost():
    orders = [at(km) | {"ServiceTime": 10, "TimeWindowEnd": by} for km, by in ((2.5, "08:02:30"), (4.5, "08:10"))]
    plan = solved(small_day(orders, [{}, {"FixedCost": 100}]))
    text = lmd_gis.explain(plan, "B").text
    assert "Late by 4 min" in text
    assert "on time as stop 1 of Van2, but that costs 104.00, and lateness_cost counts only 40.00" in text
