import dataclasses
import json
import shutil

import numpy as np
import pytest

import lmd_gis
from lmd_gis.learning.learner import learn_speeds
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Cancelled, Progress
from tests.support import made_up_fleet as fleet
from tests.support.days import HELSINKI, at, small_day, solved
from tests.support.streets import streets_of


@pytest.fixture(scope="module")
def learned():
    return lmd_gis.learn(fleet.traces(), fleet.town())


def day(streets, speeds, **settings):
    settings |= {"maxspeed_factor": None, "learned_speeds": speeds}
    return small_day([at(2) | {"ServiceTime": 1}], streets=streets, settings=settings)


def found_over_true(located):
    """For each direction of each edge, at 14:00."""
    network = located.roadway.network
    ends = network.coordinates[np.column_stack([network.starts[:-1], network.starts[1:] - 1])]
    origin, block = (np.array(list(at(size, size).values())) for size in (0, fleet.BLOCK))
    nodes = np.rint((ends - origin) / (block - origin)).tolist()
    true = [[fleet.true_speed(start, end), fleet.true_speed(end, start)] for start, end in nodes]
    return located.edge_speeds / located.traffic["14:00"] / true


@pytest.mark.parametrize(("every", "margin"), [(1, 0.05), (15, 0.05), (60, 0.08)])
def test_a_fleet_at_known_speeds_gives_them_back(every, margin):
    found = lmd_gis.learn(fleet.traces(every=every), fleet.town())
    located = Planner().locate(day(fleet.town(), found))
    errors = np.abs(found_over_true(located) * found.file.speeds.detours - 1)
    assert errors.mean() < margin / 2
    assert errors.max() < 3 * margin
    assert located.traffic["17:00"] / located.traffic["14:00"] == pytest.approx(fleet.RUSH_FACTOR, rel=margin)
    assert found.helps
    assert found.error < 2 * margin < found.error_without
    assert f"{found.error:.0%} with the learned speeds, and {found.error_without:.0%} without" in found.text


def test_plans_allow_for_detours_only_where_drivers_make_them(learned):
    knowing = lmd_gis.learn(fleet.traces(knows_jam=True), fleet.town())
    assert knowing.file.speeds.detours < 1.02 < learned.file.speeds.detours < 1.1
    assert "longer than the best ones" in learned.text
    for found in (learned, knowing):
        assert found.drives["learned"].sum() == pytest.approx(found.drives["real"].sum(), rel=0.03)


def test_the_speeds_outlast_a_renewal_of_the_streets(learned):
    before, after = (Planner().locate(day(fleet.town(renewed), learned)) for renewed in (False, True))
    assert np.sort(after.edge_speeds.ravel()) == pytest.approx(np.sort(before.edge_speeds.ravel()), rel=0.05)
    assert np.sort(found_over_true(after).ravel()) == pytest.approx(np.sort(found_over_true(before).ravel()), rel=0.05)


def test_limits_still_hold_and_other_modes_and_towns_are_told(learned):
    slow = streets_of(({"maxspeed": "10"}, (0, 0), (3, 0)))
    assert Planner().locate(day(slow, learned)).edge_speeds.max() <= 10
    on_bikes = Planner().locate(day(fleet.town(), learned, travel_mode="bike"))
    assert (on_bikes.traffic, on_bikes.edge_speeds.max()) == (None, pytest.approx(15))
    assert "does not use learned_speeds" in str(on_bikes.problems)
    assert "another area" in str(lmd_gis.check(day(streets_of(({}, (20, 0), (23, 0))), learned)))


def test_they_replace_the_model_and_the_traffic_unless_that_is_given(learned):
    usual = Planner().locate(day(fleet.town(), learned))
    stated = Planner().locate(day(fleet.town(), learned, speed_model="limits", traffic={"00:00": 2}))
    assert (len(usual.traffic), stated.traffic) == (24, {"00:00": 2})
    assert np.array_equal(usual.edge_speeds, stated.edge_speeds)


def test_the_file_tells_no_vehicle_date_or_home(learned):
    text = learned.file.content.decode()
    assert "Van" not in text
    assert "2026-" not in text
    points = np.array([point for *_, line in json.loads(text)["streets"] for point in line])
    assert len(points) > 100
    assert points[:, 1].min() > at(0, -0.01)["Latitude"]


def test_one_van_s_side_streets_are_not_listed_however_often_it_drives_them():
    found = lmd_gis.learn(fleet.traces(vehicles=1, days=4, every=30), fleet.town())
    rows = {round(y, 4) for street in found.file.speeds.streets for _, y in street.points}
    assert rows == {round(at(0, row * fleet.BLOCK)["Latitude"], 4) for row in fleet.MAIN_ROWS}
    assert found.helps
    assert "days that were held out" in found.text


@pytest.mark.parametrize("vehicles", [1, 2])
def test_too_few_traces_are_said_to_be(vehicles):
    found = lmd_gis.learn(fleet.traces(vehicles, stops=2), fleet.town())
    assert not found.helps
    assert "too few" in found.text


def test_traces_that_cannot_serve_are_refused():
    traces = fleet.traces(1, stops=2)
    for useless in (traces[:1], traces[:200], traces[::40]):
        with pytest.raises(lmd_gis.InputError, match="no vehicle drives"):
            lmd_gis.learn(useless, fleet.town())
    with pytest.raises(lmd_gis.InputError, match="None of the driving lies on the streets of Helsinki"):
        lmd_gis.learn(traces, HELSINKI)


def test_it_shows_progress_and_can_be_cancelled():
    stages = []
    progress = Progress(lambda stage, _: progress.cancel() if "Matching" in stage else stages.append(stage))
    with pytest.raises(Cancelled):
        learn_speeds(fleet.traces(1), fleet.town(), progress)
    assert "Reading the traces" in stages


def test_projects_and_outputs_keep_the_speeds_without_the_file(learned, tmp_path):
    (streets := tmp_path / "town.osm.pbf").write_bytes(fleet.town().pbf)
    lmd_gis.save(learned, tmp_path / "private" / "fleet.json")
    plan = solved(day(fleet.town(), tmp_path / "private" / "fleet.json"))
    shutil.rmtree(tmp_path / "private")
    lmd_gis.save(plan, tmp_path / "day.gpkg")
    lmd_gis.save(plan, tmp_path / "out")
    lmd_gis.export(plan, tmp_path / "sheets", "xlsx")
    for name in ("day.gpkg", "out", "sheets/Plan.xlsx"):
        project = lmd_gis.load(tmp_path / name, streets=streets)
        assert dataclasses.replace(project.settings, balance=1).learned.content == learned.file.content
    again = lmd_gis.load_plan(tmp_path / "day.gpkg")
    assert (str(again.project.settings.learned_speeds), again.summary) == ("fleet.json", plan.summary)
    assert solved(again.project).summary["total_time"] == plan.summary["total_time"]
    assert lmd_gis.load(tmp_path / "day.gpkg", learned_speeds="").settings.learned_speeds is None


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[:-99], "damaged"),
        (lambda data: data.replace(b'"detours":', b'"detours":-'), "damaged"),
        (lambda data: data.replace(b'"version":1', b'"version":2'), "newer"),
        (lambda data: b"Vehicle,Time", "no file of learned speeds"),
    ],
)
def test_a_bad_file_is_named(learned, spoil, words, tmp_path):
    (tmp_path / "fleet.json").write_bytes(spoil(learned.file.content))
    with pytest.raises(lmd_gis.InputError, match=f"learned_speeds.*fleet.json.*{words}"):
        lmd_gis.Settings(learned_speeds=tmp_path / "fleet.json")


def test_the_command_writes_over_speeds_and_never_over_a_trace(tmp_path, command):
    (streets := tmp_path / "town.osm.pbf").write_bytes(fleet.town().pbf)
    fleet.traces(3, every=60, stops=15).to_csv(traces := tmp_path / "traces.csv.gz")
    for _ in range(2):
        code, said = command("learn", traces, "--streets", streets, "--out", tmp_path / "speeds")
        assert code == 0, said
    assert lmd_gis.Settings(learned_speeds=tmp_path / "speeds").learned.speeds.classes["residential"] < 0.8
    code, said = command("learn", traces, "--streets", streets, "--out", traces)
    assert (code, "holds no learned speeds" in said) == (2, True)
