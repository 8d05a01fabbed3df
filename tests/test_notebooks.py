import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import lmd_gis
from lmd_gis.planning.prepare import stages
from tests.support.days import STREETS, at, small_day, solved


def test_a_plan_shows_its_figures_map_and_reasons_with_names_as_text():
    van = {"Name": "<b>$\\oops$</b>", "Capacity_1": 1}
    html = solved(small_day([at(2), at(4) | {"Name": "<i>", "DeliveryQuantity_1": 2}], [van]))._repr_html_()
    assert "1 of 2 orders on 1 route" in html and "data:image/png" in html
    assert "&lt;i&gt; is unassigned" in html and "&lt;b&gt;$" in html and "<i>" not in html


def test_a_plan_with_no_route_shows_too():
    assert "0 of 1 order on 0 routes" in solved(small_day([at(2, 3)]))._repr_html_()


def test_a_plan_is_drawn_on_the_given_axes(demo_plan):
    axes = Figure().subplots()
    assert demo_plan.plot(axes) is axes
    used = demo_plan.routes["Name"][demo_plan.routes["OrderCount"] > 0].tolist()
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [*used, "Unassigned", "Depot"]
    (west, east), longitudes = axes.get_xlim(), demo_plan.orders.geometry.x
    assert west < longitudes.min() < longitudes.max() < east < west + 0.03


def test_a_notebook_shows_a_bar_that_goes_at_the_end(monkeypatch):
    shown = []

    def update(bar, raw, display_id=None):
        shown.append(bar["text/html"])
        return SimpleNamespace(update=update)

    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None)))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=update))
    monkeypatch.setattr("lmd_gis.notebook._QUIET_SECONDS", 0)
    monkeypatch.setattr("lmd_gis.notebook._UPDATE_SECONDS", 0)
    solved(small_day([at(2), at(4)]))
    assert any('value="' in bar and "Planning routes" in bar for bar in shown) and shown[-1] == ""


def test_scenarios_in_a_loop_prepare_the_streets_once(monkeypatch):
    calls = []
    for owner, name in ((stages, "read_streets"), (stages.build, "unpack_network")):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *words, real=real, name=name: calls.append(name) or real(*words))
    day = small_day([at(6)], streets=None, settings={"streets": STREETS / "line.osm"})

    def costs():
        delays = (pd.DataFrame([at(3, 0) | {"BarrierType": 2, "Additional_Time": n}]) for n in range(4))
        return [lmd_gis.solve(day.replace(point_barriers=each), iterations=10).summary["total_cost"] for each in delays]

    with ThreadPoolExecutor(1) as fresh_thread:
        assert np.diff(fresh_thread.submit(costs).result()).round(3).tolist() == [2, 2, 2]
    assert calls == ["read_streets", "unpack_network"]
