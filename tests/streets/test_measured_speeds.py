import dataclasses
import pickle

import numpy as np
import pytest

import lmd_gis
from lmd_gis import Settings
from lmd_gis.formats.readers.whole_day import read_input
from lmd_gis.formats.writers.templates import write_template
from lmd_gis.planning.planner import Planner
from lmd_gis.streets.country import country_at
from lmd_gis.streets.network.measured_speeds import region_of, speed_table
from tests.support.days import at, small_day, solved
from tests.support.streets import streets_of

MEASURED = {"maxspeed_factor": None}


def speeds_on(streets, **settings):
    """km/h by the number of the way."""
    located = Planner().locate(small_day([at(1)], streets=streets, settings=MEASURED | settings))
    ways = located.roadway.network.way_id
    return {way: set(located.edge_speeds[ways == way, 0].round(3)) for way in set(ways.tolist())}


def grid(spacing, size, highway="primary"):
    steps = [round(spacing * step, 3) for step in range(round(size / spacing) + 1)]
    rows = [({"highway": highway}, *((x, y) for x in steps)) for y in steps]
    return rows + [({"highway": highway}, *((x, y) for y in steps)) for x in steps]


@pytest.mark.parametrize(("spacing", "speed"), [(0.125, 23), (0.3, 32), (1.5, 53)])
def test_a_town_is_as_built_up_at_the_edge_of_the_file_as_in_its_middle(spacing, speed):
    assert set().union(*speeds_on(streets_of(*grid(spacing, 3))).values()) == {speed}


def test_a_coast_is_no_countryside_and_service_roads_make_no_town():
    # The lone road lies across a bay, so the water is inside the file's bounds.
    speeds = speeds_on(streets_of(({"highway": "primary"}, (-9, 9), (9, 9)), *grid(0.125, 2)))
    assert (speeds.pop(1), set().union(*speeds.values())) == ({53}, {23})
    assert speeds_on(streets_of(({"highway": "primary"}, (0, 0), (2, 2)), *grid(0.125, 2, "service")))[1] == {53}


@pytest.mark.parametrize(
    ("tags", "van", "truck"),
    [
        ({"highway": "primary", "maxspeed": "100"}, 53, 53),
        ({"highway": "primary", "maxspeed": "30"}, 30, 30),
        ({"highway": "primary", "maxspeed:hgv": "20"}, 53, 20),
        ({"highway": "primary", "maxspeed:conditional": "30 @ (07:00-17:00)"}, 30, 30),
        ({"highway": "primary", "maxspeed:conditional": "30 @ (22:00-06:00)"}, 53, 53),
        ({"highway": "motorway", "maxspeed": "none"}, 106, 90),
        ({"highway": "motorway_link"}, 46, 46),
        ({"highway": "tertiary_link"}, 34, 34),
        ({"highway": "road"}, 24, 24),
        ({"highway": "living_street"}, 10, 10),
    ],
)
def test_speeds_go_by_class_and_stay_within_the_limit(tags, van, truck):
    streets = streets_of(({}, (0, 0), (2, 0)), (tags, (2, 0), (4, 0)))
    assert [speeds_on(streets, travel_mode=mode)[2] for mode in ("van", "truck")] == [{van}, {truck}]


def test_bikes_keep_their_own_pace():
    assert speeds_on(streets_of(({"highway": "primary"}, (0, 0), (2, 0))), travel_mode="bike") == {1: {15}}


def test_places_have_their_regions_and_the_others_the_median():
    places = {
        (-157.86, 21.31): "US and Canada",
        (-99.13, 19.43): "Latin America",
        (-21.9, 64.13): "Europe",
        (-15.43, 28.1): "Europe",
        (174.76, -36.85): "Australia and New Zealand",
        (139.7, 35.7): "Asia",
        (47.5, -18.9): "Africa",
        (178.44, -18.12): "",
    }
    assert {place: region_of(country_at(*place)) for place in places} == places
    assert speed_table("")[0, 0] == 66


def test_junctions_take_no_time_again_but_a_gate_does():
    ways = ({}, (0, 0), (1, 0), (2, 0)), ({}, (1, 0), (1, 0.5), (1, 0.7), (1, 2))
    streets = streets_of(*ways, node_tags={(1, 0.5): {"highway": "traffic_signals"}, (1, 0.7): {"barrier": "gate"}})
    plan = solved(small_day([at(1.01, 1)], streets=streets, settings=MEASURED | {"turn_delays": True}))
    assert plan.orders["FromPrevTravelTime"][0] == pytest.approx(1.5 / 15 * 60 + 1, abs=0.005)
    assert plan.direction_lines["Minutes"].sum() == pytest.approx(plan.routes["TotalTravelTime"][0], abs=0.01)


@pytest.mark.parametrize("change", [Settings.replace, dataclasses.replace])
def test_the_model_follows_what_is_given_through_every_copy(change):
    usual = pickle.loads(pickle.dumps(change(Settings(), tidiness=1)))
    assert (usual.speed_model, usual.maxspeed_factor) == ("measured", 0.8)
    for given in ({"maxspeed_factor": 0.8}, {"speeds": {"service": 9}}, {"speed_model": "limits"}):
        changed = change(change(usual, **given), balance=1)
        assert changed.speed_model == Settings(**given).speed_model == "limits"
        assert change(changed, **dict.fromkeys(given)).speed_model == "measured"
    assert change(Settings(speed_model="measured"), maxspeed_factor=1).speed_model == "measured"


@pytest.mark.parametrize(("given", "model"), [(None, "measured"), (0.8, "limits")])
def test_the_model_lasts_through_every_file(given, model, tmp_path):
    plan = solved(small_day([at(2)], settings={"maxspeed_factor": given}))
    lmd_gis.save(plan, tmp_path / "day.gpkg")
    lmd_gis.save(plan, tmp_path / "out")
    for path in (tmp_path / "day.gpkg", tmp_path / "out", *lmd_gis.export(plan, tmp_path / "sheets", "xlsx")):
        assert lmd_gis.load(path).settings.speed_model == model
        assert read_input(path, {"maxspeed_factor": "0.8"}).settings.speed_model == "limits"


def test_the_template_leaves_the_model_open(tmp_path):
    write_template(tmp_path / "blank.xlsx")
    assert lmd_gis.load(tmp_path / "blank.xlsx").settings.speed_model == "measured"
    assert lmd_gis.load(tmp_path / "blank.xlsx", speeds={"service": 9}).settings.speed_model == "limits"


def test_what_measured_speeds_do_not_use_is_warned_of():
    project = small_day([at(2) | {"ServiceTime": 1}], settings={"speed_model": "measured", "speeds": {"service": 9}})
    assert "do not use maxspeed_factor and speeds" in str(*lmd_gis.check(project))
    assert np.allclose(Planner().locate(project).edge_speeds, 15)
