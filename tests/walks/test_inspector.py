"""Questions put to someone else's plan of 1,000 orders."""

import numpy as np
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.model.catalogue import ORDERS


@pytest.fixture(scope="module")
def their_file(demo, tmp_path_factory):
    """One order has a window that no van can meet, and one is too heavy."""
    orders = demo.orders[["Address", "geometry"]].iloc[np.arange(1000) % len(demo.orders)].reset_index(drop=True)
    orders = orders.assign(Name=[f"N-{row}" for row in range(1000)], ServiceTime=1, DeliveryQuantity_1=1)
    orders["CurbApproach"] = np.arange(1000) % 150 % 2
    orders.loc[500, "TimeWindowEnd"] = "08:00:10"
    orders.loc[600, "DeliveryQuantity_1"] = 300
    routes = pd.DataFrame({"Name": list("ABCDEF"), "StartDepotName": "Hub", "EndDepotName": "Hub", "Capacity_1": 200})
    project = lmd_gis.Project(
        orders=orders, depots=demo.depots, routes=routes, settings=demo.settings, streets=demo.streets
    )
    path = tmp_path_factory.mktemp("mail") / "theirs.gpkg"
    lmd_gis.save(lmd_gis.solve(project, iterations=20_000, threads=1), path)
    return path


def test_in_the_window(ui, their_file):
    ui.drop(their_file)
    plan, story = ui.document.plan, ui.workspace.inspector.story

    ui.press("1 late order")
    ui.settle()
    assert ui.document.selection.of(ORDERS) == (500,)
    assert "Late by" in story.text()
    assert "No route has a place for it in time" in story.text()

    ui.find("N-600")
    assert "Needs 300 kg; the largest route carries 200" in story.text()
    ui.tab(ui.workspace.unassigned)
    ui.settle()
    assert "if it holds" in ui.shown_text(ui.workspace.unassigned)

    # The leg that is longest beside its straight line goes round a block.
    served = plan.orders[plan.orders["Assigned"] == 1].sort_values(["RouteName", "Sequence"])
    places = shapely.points(served[["SnapX", "SnapY"]].to_numpy() * [55_400, 111_400])
    straight = np.append(np.inf, shapely.distance(places[1:], places[:-1]))
    roundabout = served.iloc[np.argmax((1000 * served["FromPrevDistance"] - 3 * straight) * (served["Sequence"] > 1))]
    ui.find(roundabout["Name"])
    leg = ui.session.explaining.answer.leg
    assert "is not taken" in story.text()
    assert leg.shortcut.length < leg.driven.length
    side = "right" if roundabout["ArriveCurbApproach"] == 1 else "left"
    assert f"The stop is on the vehicle's {side}" in story.text()

    ui.canvas.layers.set_hidden(ORDERS.name, True)
    middle = leg.driven.interpolate(0.5, normalized=True)
    ui.canvas.camera.point_out((middle.x, middle.y))
    ui.click(middle)
    ui.settle()
    assert f"to {roundabout['Name']} it drives" in story.text()
    assert not ui.document.is_modified


def test_on_the_command_line(their_file, capsys, tmp_path):
    from lmd_gis.cli import main

    assert main(["explain", str(their_file), "N-500"]) == 0
    assert "Late by" in capsys.readouterr().out
    assert main(["explain", str(their_file), "N-600", "--apply", "1", "--out", str(tmp_path / "eased.gpkg")]) == 0
    assert "\n1. " in capsys.readouterr().out
    assert lmd_gis.load_plan(tmp_path / "eased.gpkg").summary["unassigned"] == 0
    assert main(["explain", str(their_file), "N600"]) == 2
    assert "Did you mean N-600" in capsys.readouterr().err
