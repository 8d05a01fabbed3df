"""The Python API with frames as pandas users make and treat them."""

from datetime import time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import lmd_gis
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import set_cells, with_units_converted
from tests.support.days import at, content, small_day, solved

pytestmark = pytest.mark.filterwarnings("ignore:The inplace keyword")

IN_PLACE = {
    "sorted": lambda frame: frame.sort_values("Name", ascending=False, inplace=True),
    "sorted and renumbered": lambda frame: frame.sort_values("Name", ascending=False, inplace=True, ignore_index=True),
    "indexed by name": lambda frame: frame.set_index("Name", inplace=True),
    "first row dropped": lambda frame: frame.drop(index=0, inplace=True),
}


def three_orders(**columns):
    project = small_day([at(2), at(3), at(4)], [{"MaxOrderCount": 3}, {"FixedCost": 99}])
    return project.replace(orders=project.orders.assign(**columns))


def in_seconds(project):
    return project.replace(settings=project.settings.replace(time_units="seconds", max_route_total_time=28_800))


@pytest.mark.parametrize("change", IN_PLACE.values(), ids=IN_PLACE)
def test_each_order_keeps_its_own_results_after_a_change_in_place(change, tmp_path):
    project = three_orders()
    change(project.orders)
    change(project.routes)
    assert [problem.field for problem in lmd_gis.check(project)] == ["ServiceTime"]
    lmd_gis.save(project, tmp_path / "day.gpkg")
    for orders in (solved(project).orders, solved(lmd_gis.load(tmp_path / "day.gpkg")).orders):
        assert orders["Assigned"].tolist() == [1] * len(project.orders)
        for name, east in zip(orders["Name"], orders["SnapX"], strict=True):
            assert east == pytest.approx(at(2 + "ABC".index(name))["Longitude"], abs=1e-5)


@pytest.mark.parametrize("change", list(IN_PLACE.values())[:3], ids=list(IN_PLACE)[:3])
@pytest.mark.parametrize("whose", ["plan", "its project", "the given project"])
def test_a_plan_says_the_same_after_tables_are_rearranged_in_place(change, whose, tmp_path):
    def statements(plan):
        (gpx,) = lmd_gis.export(plan, tmp_path, "gpx")
        lmd_gis.save(plan, tmp_path / "day.gpkg")
        texts = [lmd_gis.explain(each, "A").text for each in (plan, lmd_gis.load_plan(tmp_path / "day.gpkg"))]
        again = lmd_gis.solve(plan.project, previous=plan, iterations=0, threads=1)
        turns = dict(zip(again.orders["Name"], again.orders["Sequence"], strict=True))
        return gpx.read_text("utf-8"), texts, turns, content(lmd_gis.draw_zones(plan).zones)["Name"]

    project = three_orders()
    plan = solved(project)
    before = statements(plan)
    owner = {"plan": plan, "its project": plan.project, "the given project": project}[whose]
    change(owner.orders)
    change(owner.routes)
    assert statements(plan) == before


@pytest.mark.parametrize("span", [timedelta(minutes=5), np.timedelta64(300, "s"), time(0, 5), "0:05"])
def test_a_span_with_its_own_unit_keeps_its_length_and_a_bare_number_takes_the_new_unit(span):
    project = three_orders(ServiceTime=pd.Series([span, 5, np.timedelta64("NaT", "s")], dtype=object))
    assert content(project.orders)["ServiceTime"] == ["5", "5", ""]
    project.orders.sort_values("Name", ascending=False, inplace=True)
    changed = in_seconds(project)
    assert content(changed.orders)["ServiceTime"] == ["", "5", "300"]
    assert content(changed.replace(settings=project.settings).orders)["ServiceTime"] == ["", "5", "5"]


def test_a_span_is_not_converted_twice_or_after_an_edit():
    project = three_orders(ServiceTime=pd.to_timedelta([5, 5, 60], unit="min"))
    converted = with_units_converted(project, project.settings.replace(time_units="seconds"))
    assert converted.orders["ServiceTime"].tolist() == [300, 300, 3600]
    edited = set_cells(project, ORDERS, {(0, "ServiceTime"): 7})
    assert in_seconds(edited).orders["ServiceTime"].tolist() == [7, 300, 3600]


def test_spans_from_a_file_keep_their_length(tmp_path):
    (tmp_path / "Orders.csv").write_text("Name,service time\nA,0:05\nB,5\n")
    (tmp_path / "Breaks.csv").write_text("RouteName,ServiceTime\nVan,0:30\nVan,0:10\n")
    project = in_seconds(lmd_gis.load(tmp_path))
    assert (project.orders["ServiceTime"].tolist(), project.breaks["ServiceTime"].tolist()) == ([300, 5], [1800, 600])


@pytest.mark.parametrize("span", [timedelta(hours=8), np.timedelta64(8, "h")])
def test_a_span_as_a_setting_is_refused_rather_than_misread(span):
    with pytest.raises(lmd_gis.InputError, match="Use a number"):
        lmd_gis.Settings(time_units="seconds", max_route_total_time=span)


@pytest.mark.parametrize(
    "column",
    [
        np.float32([0.1, 0.2, np.nan]),
        np.float16([0.1, 0.2, np.nan]),
        pd.array([0.1, 0.2, None], "Float32"),
        pd.Categorical(np.float32([0.1, 0.2, np.nan])),
        pd.Series([np.float32(0.1), "0,2", None], dtype=object),
        [Decimal("0.100"), Decimal("0.2"), Decimal("NaN")],
    ],
)
def test_numbers_count_as_their_digits_whatever_their_type(column):
    assert content(three_orders(DeliveryQuantity_1=column).orders)["DeliveryQuantity_1"] == ["0.1", "0.2", ""]


def test_a_named_index_comes_out_as_columns():
    project = three_orders(shop=["x", "y", "z"], order_id=[17, 5, 9])
    for keys in (["order_id"], ["shop", "order_id"]):
        found = solved(project.replace(orders=project.orders.set_index(keys))).orders
        assert (found["order_id"].tolist(), found["shop"].tolist()) == ([17, 5, 9], ["x", "y", "z"])
    repeated = project.replace(orders=project.orders.set_index("order_id", drop=False))
    assert list(repeated.orders) == list(project.orders)


def test_the_search_takes_numpy_s_numbers():
    options = {"seed": np.int64(1), "iterations": np.float64(50), "threads": np.int8(1), "time_limit": np.float32(9)}
    assert lmd_gis.solve(three_orders(), **options).summary["assigned"] == 3


@pytest.mark.parametrize("options", [{"seed": 1.5}, {"iterations": "9"}, {"time_limit": np.timedelta64(1, "m")}])
def test_a_limit_of_the_wrong_kind_is_explained(options):
    with pytest.raises(lmd_gis.InputError, match=r"Use a (whole )?number"):
        lmd_gis.solve(three_orders(), **options)
