import pytest

from lmd_gis import Settings
from lmd_gis.streets.modes import Mode, measure


def rule(mode, highway="residential", **tags):
    pairs = {key.replace("__", ":"): value for key, value in tags.items()}
    return Mode.of(Settings(travel_mode=mode)).way_rule({"highway": highway} | pairs)


def weight(*arguments, **tags):
    found = rule(*arguments, **tags)
    return found.weight * (found.forward or found.backward)


def test_access():
    assert weight("van", "pedestrian", motor_vehicle__conditional="delivery @ (Mo-Fr 06:00-11:00)") == 10
    assert weight("van", access="no", access__conditional="yes @ (22:00-06:00)") == 10
    assert weight("van", motor_vehicle="no", access__conditional="yes @ (22:00-06:00)") == 0
    assert weight("van", motor_vehicle__conditional="no @ (07:00-09:00)") == 1
    assert weight("van", access="no", access__conditional="yes @ (weight<2)") == 0
    assert weight("van", "footway", access="private") == 0
    assert weight("van", "service", service="driveway", access="private") == 20
    assert weight("van", motor_vehicle="agricultural;delivery") == 10
    assert weight("van", "construction") == weight("bike", "motorway") == weight("bike", "steps") == 0
    assert weight("bike", "footway", bicycle="yes") == weight("walk", "steps") == 1


def test_directions_and_speeds():
    assert rule("bike", oneway="yes", oneway__bicycle="no")[:2] == rule("walk", oneway="yes")[:2] == (True, True)
    assert rule("van", oneway="yes", oneway__bicycle="no")[:2] == (True, False)
    assert rule("van", maxspeed="50", maxspeed__backward="36")[2:4] == pytest.approx((40 / 3.6, 8))
    assert rule("van", maxspeed="DE:urban").forward_speed == pytest.approx(25 / 3.6)


@pytest.mark.parametrize(
    ("text", "value"), [("3,5", 3.5), ("7.5 t", 7.5), ("6'6\"", 1.9812), ("3500 kg", 3.5), ("none", None), ("0", None)]
)
def test_measures(text, value):
    assert measure(text) == (value and pytest.approx(value))


def test_barriers_on_nodes():
    van = Mode.of(Settings())
    closed = [
        van.node_rule({"barrier": kind}).closed for kind in ("bollard", "block", "gate", "cattle_grid", "toll_booth")
    ]
    assert closed == [True, True, False, False, False]
    assert not van.node_rule({"barrier": "bollard", "motor_vehicle": "delivery"}).closed
    assert van.node_rule({"barrier": "gate", "access": "no"}).closed
    assert van.node_rule({"barrier": "height_restrictor", "maxheight": "2"}).closed
