import math

from tests.support.days import at, small_day, solved
from tests.support.streets import streets_of


def steps(streets, order):
    points = solved(small_day([order], streets=streets)).direction_points
    return list(zip(points["DirectionPointType"], points["DisplayText"], strict=True))


def test_turns_are_named_and_a_bend_is_not():
    streets = streets_of(
        ({"name": "Main Street"}, (0, 0), (1, 0), (2, 0), (3, 0)),
        ({"name": "Side Street"}, (1, 0), (1, -1)),
        ({"name": "Bent Lane"}, (2, 0), (2, 1), (3, 1)),
        ({"name": "New Road"}, (3, 1), (4, 1)),
    )
    assert steps(streets, at(3.5, 1.02)) == [
        (51, "Head east on Main Street"),
        (205, "Turn left onto Bent Lane"),
        (52, "Continue onto New Road"),
        (50, "Arrive at A, on the left"),
        (51, "Turn round and head west on New Road"),
        (52, "Continue onto Bent Lane"),
        (305, "Turn right onto Main Street"),
        (50, "Arrive at Depot, on the left"),
    ]


def test_roundabout_exits_are_counted():
    ring = [
        (round(2 - 0.03 * math.cos(k * math.pi / 4), 4), round(-0.03 * math.sin(k * math.pi / 4), 4)) for k in range(8)
    ]
    streets = streets_of(
        ({"junction": "roundabout"}, *ring, ring[0]),
        ({"name": "West Road"}, (0, 0), ring[0]),
        ({"highway": "footway"}, ring[1], (1, -1)),
        ({"name": "South Road"}, ring[2], (2, -1)),
        ({"name": "Bus Gate", "motor_vehicle": "no"}, (3, -1), ring[3]),
        ({"name": "Inbound", "oneway": "yes"}, (3, 0), ring[4]),
        ({"name": "North Road"}, ring[6], (2, 1)),
    )
    found = [text for code, text in steps(streets, at(2.02, 0.5)) if code not in (50, 51)]
    assert found == [
        "At the roundabout, take the 3rd exit onto North Road",
        "At the roundabout, take the 1st exit onto West Road",
    ]


def test_a_ferry_has_a_step_of_its_own():
    streets = streets_of(
        ({}, (0, 0), (1, 0)),
        ({"route": "ferry", "name": "Quay - Isle"}, (1, 0), (1.5, 0), (2, 0)),
        ({"route": "ferry"}, (1.5, 0), (2, 0.1)),
        ({"name": "Isle Road"}, (2, 0), (3, 0)),
    )
    found = [text for _, text in steps(streets, at(2.5))]
    assert found[1:4] == ["Take the ferry: Quay - Isle", "Leave the ferry onto Isle Road", "Arrive at A, on the right"]


def test_a_u_turn_away_from_a_stop():
    assert (104, "Turn round") in steps("line.osm", at(2) | {"CurbApproach": 1})
