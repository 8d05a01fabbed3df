import pytest

from lmd_gis import Settings
from lmd_gis.streets.network.conditions import Stance, clauses
from lmd_gis.streets.network.tag_rules import Mode


def tags_of(text):
    return dict(pair.split("=", 1) for pair in text.split("|") if pair)


def rule(mode, text="", **settings):
    mode = Mode.of(Settings(travel_mode=mode, **settings))
    return mode.way_rule(mode.relevant({"highway": "residential"} | tags_of(text)))


@pytest.mark.parametrize(
    ("mode", "tags", "forward", "backward"),
    [
        ("van", "highway=footway|access=private", 0, 0),
        ("van", "highway=service|service=driveway|access=private", 20, 20),
        ("van", "motor_vehicle=agricultural;delivery", 10, 10),
        ("van", "highway=construction", 0, 0),
        ("van", "motor_vehicle:backward=no", 1, 0),
        ("van", "vehicle:forward=destination", 10, 1),
        ("van", "motorcar=yes|vehicle:forward=no", 1, 1),
        ("truck", "hgv:forward=no|hgv=delivery", 0, 10),
        ("van", "oneway:motor_vehicle=-1", 0, 1),
        ("van", "oneway=yes|oneway:motorcar=no", 1, 1),
        ("van", "oneway=yes|oneway:bicycle=no|cycleway=opposite", 1, 0),
        ("van", "oneway:hgv=yes", 1, 1),
        ("truck", "oneway:hgv=yes", 1, 0),
        ("van", "oneway=reversible", 0, 0),
        ("van", "oneway=alternating", 1, 1),
        ("van", "oneway=yes;no", 1, 0),
        ("van", "highway=service|service=emergency_access|access=private", 0, 0),
        ("van", "smoothness=very_horrible", 0, 0),
        ("van", "smoothness=horrible", 1, 1),
        ("van", "impassable=yes", 0, 0),
        ("van", "area=yes", 10, 10),
        ("van", "highway=pedestrian|area=yes", 0, 0),
        ("van", "route=ferry", 1, 1),
        ("van", "route=ferry|foot=yes", 0, 0),
        ("van", "route=ferry|bicycle=designated|motorcar=yes", 1, 1),
        ("van", "route=ferry|foot=yes|hgv=yes", 1, 1),
        ("bike", "route=ferry|foot=yes|bicycle=yes", 1, 1),
        ("bike", "highway=motorway", 0, 0),
        ("bike", "highway=steps", 0, 0),
        ("bike", "highway=footway|bicycle=yes", 1, 1),
        ("bike", "motorroad=yes", 0, 0),
        ("bike", "bicycle=use_sidepath", 10, 10),
        ("bike", "highway=service|service=emergency_access|area=yes|maxheight=1", 1, 1),
        ("bike", "oneway=yes", 1, 0),
        ("bike", "oneway=yes|oneway:bicycle=unknown", 1, 0),
        ("bike", "oneway=yes|oneway:bicycle=no", 1, 1),
        ("bike", "oneway=-1|cycleway:right=opposite_track", 1, 1),
        ("bike", "oneway=yes|cycleway:left=lane|cycleway:left:oneway=-1", 1, 1),
        ("bike", "oneway=yes|cycleway=opposite|oneway:bicycle=yes", 1, 0),
        ("walk", "highway=steps|oneway=reversible", 1, 1),
        ("walk", "motorroad=yes", 0, 0),
        ("van", "maxheight=4|maxheight:physical=2.4", 0, 0),
        ("van", "maxwidth:physical=1.9|maxwidth:conditional=none @ delivery", 0, 0),
        ("van", "maxweight=3500 kg|maxheight=default|maxlength=none|maxwidth=0", 1, 1),
        ("van", "maxweightrating=2.8", 0, 0),
        ("van", "maxweightrating:goods=2.8", 0, 0),
        ("van", "maxweight:hgv=2|maxheight=below_default", 1, 1),
        ("truck", "maxheight=below_default", 0, 0),
        ("truck", "maxlength:hgv=10", 0, 0),
        ("truck", "maxheight:backward=3.5", 1, 0),
        ("truck", "maxweightrating:hgv:forward=7.5", 0, 1),
        ("truck", "maxweight=7.5|maxweight:conditional=none @ (destination; bus)", 10, 10),
        ("truck", "maxweight:hgv=7.5|maxweight:conditional=none @ delivery", 10, 10),
        ("truck", "maxweight=7.5|maxweight:conditional=12 @ delivery", 0, 0),
        ("truck", "maxweight=7.5|maxweight:conditional=none @ agricultural", 0, 0),
        ("truck", "maxweight=7.5|maxweight:destination=none", 10, 10),
        ("truck", "maxweight=7.5|maxweight:except=psv;delivery", 10, 10),
        ("truck", "hgv=no|hgv:conditional=yes @ delivery", 10, 10),
        ("truck", "hgv:conditional=destination @ (weight>7.5 t)", 10, 10),
        ("truck", "vehicle:conditional=no @ (length > 30 ft)", 0, 0),
        ("van", "vehicle:conditional=no @ (length > 30 ft)", 1, 1),
        ("van", "access=no|access:conditional=yes @ (weight<2)", 0, 0),
        ("van", "motor_vehicle=no|access:conditional=yes @ (22:00-06:00)", 0, 0),
    ],
)
def test_weights_that_hold_on_any_day(mode, tags, forward, backward):
    found = rule(mode, tags)
    assert (found.forward_weight, found.backward_weight, found.depends_on_day) == (forward, backward, False)


def test_a_van_drives_on_a_motorroad_but_does_not_stop():
    assert rule("van").stoppable
    assert rule("van", "motorroad=yes").forward_weight == 1
    assert not rule("van", "motorroad=yes").stoppable


@pytest.mark.parametrize(
    ("mode", "tags", "forward", "backward"),
    [
        ("van", "maxspeed=50|maxspeed:backward=30", 40, 24),
        ("van", "maxspeed=DE:urban|maxspeed:forward=DE:zone:30", 24, 40),
        ("van", "maxspeed=UK:nsl_single|maxspeed:forward=GB:zone20", 25.75, 77.25),
        ("van", "maxspeed=BE-VLG:rural|maxspeed:forward=BE-WAL:motorway", 96, 56),
        ("van", "maxspeed=walk", 5.6, 5.6),
        ("van", "maxspeed=signals", 25, 25),
        ("van", "maxspeed=80; 50", 40, 40),
        ("van", "maxspeed=130|maxspeed:hgv=60", 104, 104),
        ("truck", "maxspeed=130|maxspeed:hgv:backward=60", 90, 48),
        ("truck", "maxspeed:forward=100|maxspeed:hgv=60", 48, 48),
        ("bike", "maxspeed=50", 15, 15),
        ("walk", "route=ferry", 15, 15),
    ],
)
def test_speeds(mode, tags, forward, backward):
    found = rule(mode, tags, maxspeed_factor=0.8)
    assert (found.forward_speed * 3.6, found.backward_speed * 3.6) == pytest.approx((forward, backward), abs=0.01)


def test_no_setting_takes_a_truck_past_its_limiter():
    assert rule("truck", speeds={"residential": 120}).forward_speed == 25


@pytest.mark.parametrize(
    ("mode", "tags", "expected"),
    [
        ("van", "barrier=bollard", "closed"),
        ("van", "barrier=block", "closed"),
        ("van", "barrier=gate", "open"),
        ("van", "barrier=toll_booth", "open"),
        ("van", "barrier=kerb|highway=crossing", "open"),
        ("van", "barrier=bollard|motor_vehicle=delivery", "guarded"),
        ("van", "barrier=gate|access=no", "closed"),
        ("van", "barrier=lift_gate|access=private", "guarded"),
        ("van", "barrier=gate|locked=yes|motor_vehicle=yes", "guarded"),
        ("van", "barrier=gate|locked=no", "open"),
        ("van", "barrier=bollard|locked=yes", "closed"),
        ("walk", "barrier=gate|locked=yes", "guarded"),
        ("walk", "barrier=gate|locked=yes|foot=yes", "open"),
        ("van", "barrier=height_restrictor|maxheight=2", "closed"),
        ("van", "maxheight:physical=7'", "closed"),
        ("truck", "maxweight=7.5|maxweight:conditional=none @ delivery", "guarded"),
        ("van", "motor_vehicle=no", "closed"),
        ("van", "highway=crossing|access=no", "open"),
        ("bike", "highway=traffic_signals|bicycle=no", "open"),
    ],
)
def test_nodes(mode, tags, expected):
    mode = Mode.of(Settings(travel_mode=mode))
    found = mode.node_rule(mode.relevant(tags_of(tags)))
    assert ("closed" if found.closed else "guarded" if found.guarded else "open") == expected


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ("restriction=no_left_turn", "van truck bike"),
        ("restriction=no_left_turn|except=psv; bicycle", "van truck"),
        ("restriction=no_left_turn|except=hgv,bicycle", "van"),
        ("restriction=no_left_turn|except=motor_vehicle", "bike"),
        ("restriction:hgv=no_left_turn", "truck"),
        ("restriction:vehicle=no_left_turn|restriction:bicycle=give_way", "van truck"),
        ("type=restriction:motorcar|restriction=no_left_turn", "van truck"),
        ("restriction:conditional=no_left_turn @ (weight>7.5)", "truck"),
        ("restriction=no_right_turn_on_red", ""),
    ],
)
def test_whom_a_turn_restriction_binds(tags, bound):
    modes = [Mode.of(Settings(travel_mode=name)) for name in ("van", "truck", "bike", "walk")]
    tags = {"type": "restriction"} | tags_of(tags)
    assert [mode.name for mode in modes if mode.restrictions(tags, mode.situation(Stance.STRICT))] == bound.split()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("no@Mo 07:00-09:00; Tu 08:00-09:00", [("no", ("Mo 07:00-09:00; Tu 08:00-09:00",))]),
        ("no @ (Mo; Tu); yes @ disabled @", [("no", ("Mo; Tu",)), ("yes", ("disabled",))]),
        ("no @ Mo; Tu; bus;delivery @ Su", [("no", ("Mo; Tu",)), ("bus;delivery", ("Su",))]),
        ("no @ ((Mo; Tu) and weight>7.5)", [("no", ("Mo; Tu", "weight>7.5"))]),
        ("delivery", [("delivery", ("",))]),
    ],
)
def test_clauses(text, expected):
    assert list(clauses(text)) == expected
