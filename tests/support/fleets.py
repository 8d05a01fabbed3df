"""Random days that also have renewals, several windows, depot hours, pairs and kinds of vehicle."""

import random

import networkx as nx

from tests.support.towns import random_day


def random_fleet_day(seed, order_count=None, size=3):
    draw = random.Random(f"fleet {seed}")
    day = random_day(seed, order_count or draw.choice([3, 4, 4]), size)
    stretch = max(1, len(day.orders) // 8)
    features = [_renewals, _windows, _depot_hours, _pairs, _kinds]
    always = draw.choice(features)
    for add in features:
        if add is always or draw.random() < 0.5:
            add(day, draw, stretch)
    if day.renewals:
        # Trying everything would take minutes with more.
        day.breaks = day.breaks[:1]
    return day


def _renewals(day, draw, stretch):
    for route in day.routes:
        for depot in draw.sample(["D0", "D1"], draw.choice([0, 1, 1, 1, 2])):
            day.renewals.append({"RouteName": route["Name"], "DepotName": depot, "ServiceTime": draw.choice([0, 2.5])})
            route |= {"Capacity_1": draw.choice([3, 4]) * stretch, "MaxTotalTime": draw.choice([50, 200]) * stretch}
    for order in day.orders:
        order.setdefault("DeliveryQuantity_1", draw.choice([0, 2, 3]))
        if draw.random() < 0.15:
            order |= draw.choice([{"InboundArriveTime": 12 * stretch}, {"OutboundDepartTime": 17.05 * stretch}])


def _ranges(draw, count, first, lengths, stretch):
    found, opens = [], first
    for _ in range(count):
        found.append((opens, opens + draw.choice(lengths) * stretch))
        opens = round(found[-1][1]) + draw.choice([3, 11]) * stretch
    return found


def _windows(day, draw, stretch):
    for order in draw.sample(day.orders, len(day.orders) // 2):
        order.pop("TimeWindowStart", None), order.pop("TimeWindowEnd", None)
        order["windows"] = _ranges(draw, draw.choice([2, 2, 3]), draw.randrange(12), [1.05, 4.05], stretch)
        order |= draw.choice([{}, {"MaxViolationTime": 0}])


def _depot_hours(day, draw, stretch):
    for depot in day.depots[: draw.choice([1, 2])]:
        depot["windows"] = _ranges(draw, draw.choice([1, 2, 2]), draw.choice([-5, 0, 4]), [12.05, 33.05], stretch)


def _pairs(day, draw, stretch):
    orders = draw.sample(day.orders, 2 * draw.choice([1, 1, len(day.orders) // 2 if stretch == 1 else 4]))
    for first, second in zip(orders[::2], orders[1::2], strict=True):
        for order in (first, second):
            for name in [name for name in order if "Quantity" in name]:
                del order[name]
        first["PickupQuantity_1"] = second["DeliveryQuantity_1"] = draw.choice([0, 2, 3])
        limit = draw.choice([{}, {"MaxTransitTime": 3.05}, {"MaxTransitTime": 8.05}])
        day.pairs.append({"FirstOrderName": first["Name"], "SecondOrderName": second["Name"]} | limit)


def _kinds(day, draw, _):
    """Only a way with nothing on it is closed to some kinds, and none that parts the town, so no stop moves."""
    town = day.town
    for route in day.routes:
        route |= draw.choice([{}, {"TravelMode": "bike"}, {"VehicleHeight": 3.5}])
        route |= draw.choice([{}, {}, {"SpeedFactor": 0.6}, {"SpeedFactor": 1.5}])
    taken = {row["place"][0] for row in day.orders + day.depots} | {row["way"] for row in town.barriers}
    taken |= {way for _, chain, _ in town.restrictions for way in chain}
    for number in [number for number in town.ways if number not in taken]:
        others = [way for other, way in town.ways.items() if other != number and not (way.is_low or way.is_cycleway)]
        graph = nx.DiGraph([(w.start, w.end) for w in others] + [(w.end, w.start) for w in others if not w.one_way])
        if len(graph) == len(town.nodes) and nx.is_strongly_connected(graph):
            setattr(town.ways[number], draw.choice(["is_low", "is_cycleway"]), True)
