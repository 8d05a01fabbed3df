"""The rules written out as plainly as possible, and the best plan found by trying everything.

It shares no code with the package. Times are in minutes and distances in kilometres.
"""

import math
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, permutations, product

import networkx as nx

from tests.support.towns import GEOD

SECOND, MILLISECOND, NOISE = 1 / 60, 1 / 60_000, 1e-9


class Streets:
    """A step is (way, share at its start, share at its end). A state is a step with the ways driven just before it."""

    def __init__(self, day):
        self.town, self.settings = day.town, day.settings
        cuts = {way: {0.0, 1.0} for way in self.town.ways}
        for row in [*day.orders, *day.depots]:
            cuts[row["place"][0]].add(row["place"][1])
        for row in self.town.barriers:
            cuts[row["way"]] |= {row[key] for key in ("at", "from", "to") if key in row}
        along = [(way, *pair) for way, shares in cuts.items() for pair in pairwise(sorted(shares))]
        self.steps = along + [(way, end, begin) for way, begin, end in along if not self.town.ways[way].one_way]
        self.degree = Counter(node for way in self.town.ways.values() for node in (way.start, way.end))
        self.leaving = {}
        for step in self.steps:
            self.leaving.setdefault(self.spot(step[0], step[1]), []).append(step)
        self.graph, waiting = nx.DiGraph(), [((), step) for step in self.steps]
        self.graph.add_nodes_from(waiting)
        while waiting:
            state = waiting.pop()
            for following, costs in self.moves(*state):
                waiting += [following] * (following not in self.graph)
                self.graph.add_edge(state, following, costs=costs, weight=costs[0])
        self.leg = cache(self._leg)

    def spot(self, way, share):
        return {0.0: self.town.ways[way].start, 1.0: self.town.ways[way].end}.get(share, (way, share))

    def costs(self, step):
        way, begin, end = step
        kilometers = self.town.meters(way) / 1000 * abs(end - begin)
        minutes, weight = kilometers / self.town.ways[way].kmh * 60, 10 if self.town.ways[way].is_private else 1
        for row in self.town.barriers:
            if row["way"] == way and "from" in row and row["from"] <= min(begin, end) and max(begin, end) <= row["to"]:
                minutes, kilometers = minutes * row["ScaledTimeFactor"], kilometers * row["ScaledDistanceFactor"]
                weight *= row["ScaledCostFactor"]
        return weight * (minutes if self.settings["impedance"] == "time" else kilometers), minutes, kilometers

    def is_banned(self, driven, way):
        for kind, chain, via in self.town.restrictions:
            approach = tuple(chain[:-1])
            applies = [w for w, _ in driven[-len(approach) :]] == list(approach) and driven[-len(approach)][1] == via
            if applies and (way == chain[-1]) == (kind == "no"):
                return True
        return False

    def moves(self, before, step):
        """From having just begun a step to having just begun the next."""
        way, begin, end = step
        here, back, costs = self.spot(way, end), (way, end, begin), self.costs(step)
        # Point barriers stand on the right of their way.
        acting = [
            r
            for r in self.town.barriers
            if (r["way"], r.get("at")) == (way, end) and r["CurbApproach"] in (0, 1 if end > begin else 2)
        ]
        onward = [
            each
            for each in self.leaving.get(here, ())
            if each != back and not any(r["BarrierType"] == 0 for r in acting)
        ]
        policy = self.settings["u_turns"]
        may_turn = policy != "nowhere" and (not onward or (policy == "junctions" and self.degree[here] >= 3))
        for following in onward + [back] * (may_turn and back in self.steps):
            total, driven = costs, before
            for row in acting if following != back else ():
                added = row["Additional_Time" if self.settings["impedance"] == "time" else "Additional_Distance"]
                total = (
                    total[0] + added + row["AdditionalCost"],
                    total[1] + row["Additional_Time"],
                    total[2] + row["Additional_Distance"],
                )
            if end in (0, 1):
                driven = (*before, (way, here))[-3:]
                if self.is_banned(driven, following[0]):
                    continue
                driven = self.worth_remembering(driven, following[0])
            elif following == back:
                driven = ()
            yield (driven, following), total

    def worth_remembering(self, driven, way):
        for first in range(len(driven)):
            ways = [w for w, _ in driven[first:]] + [way]
            if any(
                chain[:-1][: len(ways)] == ways and driven[first][1] == via for _, chain, via in self.town.restrictions
            ):
                return driven[first:]
        return ()

    def _leg(self, origin, target):
        """Minutes and kilometres between poses, each (way, share, directions), or None. A virtual depot is None."""
        if origin is None or target is None or (origin[:2] == target[:2] and set(origin[2]) & set(target[2])):
            return 0.0, 0.0
        starts = [((), step) for step in self.steps if step[:2] == origin[:2] and (step[2] > step[1]) in origin[2]]
        lengths, paths = nx.multi_source_dijkstra(self.graph, starts)
        ends = [s for s in lengths if (s[1][0], s[1][2]) == target[:2] and (s[1][2] > s[1][1]) in target[2]]
        if not ends:
            return None
        last = min(ends, key=lambda state: lengths[state] + self.costs(state[1])[0])
        parts = [*(self.graph.edges[pair]["costs"] for pair in pairwise(paths[last])), self.costs(last[1])]
        return sum(part[1] for part in parts), sum(part[2] for part in parts)

    def poses(self, row):
        (way, share, side), curb = row["place"], row.get("CurbApproach", 0)
        if self.town.ways[way].one_way:
            return [(way, share, (True,))]
        choices = {0: [(True, False)], 3: [(True,), (False,)]}.get(curb, [(side == curb,)])
        return [(way, share, directions) for directions in choices]


class Reference:
    def __init__(self, day):
        self.day, self.streets = day, Streets(day)
        self.routes = [route for route in day.routes if route.get("AssignmentRule") != 2]
        names = {None, *(route["Name"] for route in self.routes)}
        self.orders = [o for o in day.orders if o.get("AssignmentRule") != 3 and o.get("RouteName") in names]
        driving = sum(r.get("CostPerUnitTime", 1) + r.get("CostPerUnitDistance", 0) / 2 for r in self.routes) / max(
            1, len(self.routes)
        )
        self.lateness_cost = day.settings.get("lateness_cost", 10 * driving)
        self.soft_zone_cost = day.settings.get("soft_zone_cost", 4 * driving * 2)

    def outside(self, order):
        x, y = self.day.town.point(*order["place"], 8)
        border = self.day.zone.bounds[2]
        return GEOD.inv(x, y, border, y)[2] / 1000 if x > border else 0.0

    def may_carry(self, route, orders):
        for order in orders:
            is_named = order.get("RouteName") == route["Name"]
            if (order.get("cold") and not route.get("cold")) or (
                "ZoneName" in route and route.get("IsHardZone", 1) and self.outside(order)
            ):
                return False
            if not is_named and (route.get("AssignmentRule") == 1 or order.get("AssignmentRule") in (1, 2)):
                return False
        ranks = [order["Sequence"] for order in orders if order.get("AssignmentRule") == 1]
        if ranks != sorted(ranks) or len(orders) > route.get("MaxOrderCount", math.inf):
            return False
        if any(o.get("AnchorRule") == 1 for o in orders[1:]) or any(o.get("AnchorRule") == 2 for o in orders[:-1]):
            return False
        for n, done in product((1, 2), range(len(orders) + 1)):
            load = sum(o.get(f"PickupQuantity_{n}", 0) for o in orders[:done]) + sum(
                o.get(f"DeliveryQuantity_{n}", 0) for o in orders[done:]
            )
            if load > route.get(f"Capacity_{n}", math.inf) + NOISE:
                return False
        return True

    def sequence_objective(self, route, orders):
        """With the best headings, breaks and start. Infinite if there is no legal way to drive it."""
        if not self.may_carry(route, orders):
            return math.inf
        depots = {depot["Name"]: self.streets.poses(depot) for depot in self.day.depots}
        first, last = (depots.get(route.get(end), [None]) for end in ("StartDepotName", "EndDepotName"))
        rests = sorted(
            (r for r in self.day.breaks if r["RouteName"] == route["Name"]), key=lambda r: r["TimeWindowStart"]
        )
        zones = self.soft_zone_cost * sum(map(self.outside, orders)) * ("ZoneName" in route)
        best = math.inf
        for poses in product(first, *map(self.streets.poses, orders), last):
            legs = [self.streets.leg(*pair) for pair in pairwise(poses)]
            if None in legs:
                continue
            travel = [minutes + route.get("ArriveDepartDelay", 0) * (minutes > 0) for minutes, _ in legs]
            kilometers = sum(length for _, length in legs)
            if sum(travel) <= route.get("MaxTotalTravelTime", math.inf) and kilometers <= route.get(
                "MaxTotalDistance", math.inf
            ):
                driving = route.get("FixedCost", 0) + kilometers * route.get("CostPerUnitDistance", 0) + zones
                for slots in product([None, *range(2 * len(orders))], repeat=len(rests)):
                    if (
                        driving
                        + sum(travel) * min(route.get("CostPerUnitTime", 1), route.get("CostPerUnitOvertime", 9))
                        < best
                    ):
                        best = min(
                            best,
                            driving
                            + self.timing_objective(route, orders, travel, list(zip(rests, slots, strict=True))),
                        )
        return best

    def timing_objective(self, route, orders, travel, rests):
        # An event waits until it opens, is late past `due`, is forbidden past `limit`, and then takes its time.
        events = [(-math.inf, math.inf, math.inf, route.get("StartDepotServiceTime", 0) * ("StartDepotName" in route))]
        for index, order in enumerate(orders):
            due = order.get("TimeWindowEnd", math.inf)
            events += [
                (-math.inf, math.inf, math.inf, travel[index]),
                (-math.inf, due, due + order.get("MaxViolationTime", math.inf), 0),
            ]
            for after in (0, 1):
                events += [
                    (order.get("TimeWindowStart", -math.inf), math.inf, math.inf, order.get("ServiceTime", 0))
                ] * after
                events += [
                    (r["TimeWindowStart"], math.inf, r["TimeWindowEnd"], r["ServiceTime"])
                    for r, slot in rests
                    if slot == 2 * index + after
                ]
        events.append(
            (
                -math.inf,
                math.inf,
                math.inf,
                travel[-1] + route.get("EndDepotServiceTime", 0) * ("EndDepotName" in route),
            )
        )
        earliest = max(route["start"], *(order.get("InboundArriveTime", -math.inf) for order in orders))
        latest, leaves = (
            route["start"] + route.get("StartFlexibility", 0),
            min(o.get("OutboundDepartTime", math.inf) for o in orders),
        )
        unpaid = sum(rest["ServiceTime"] for rest, slot in rests if slot is not None and not rest["IsPaid"])
        rate, regular = route.get("CostPerUnitTime", 1), route.get("OvertimeStartTime", math.inf)

        def drive(start):
            now, lateness, times = start, 0, []
            for opens, due, limit, takes in events:
                if now > limit + NOISE:
                    return None
                times.append(now)
                lateness, now = lateness + max(0, now - due), max(now, opens) + takes
            return now, lateness, times

        if earliest > latest or (soonest := drive(earliest)) is None:
            return math.inf
        starts, passed = {earliest, latest, soonest[0] - route["MaxTotalTime"], soonest[0] - unpaid - regular}, 0
        for (opens, due, limit, takes), time in zip(events, soonest[2], strict=True):
            starts |= {moment - passed for moment in (opens, due, limit, time)}
            passed += takes
        starts.add(leaves - passed)
        for rest, _ in rests:
            opens, closes = rest["TimeWindowStart"], rest["TimeWindowEnd"]
            starts |= {opens, opens + SECOND, closes - passed, closes - MILLISECOND - passed}
        best = math.inf
        for start in starts:
            if earliest <= start <= latest and (driven := drive(start)):
                end, lateness, _ = driven
                takes_what_it_owes = all(
                    (start >= rest["TimeWindowStart"] + SECOND - NOISE or end < rest["TimeWindowEnd"] - NOISE)
                    if slot is None
                    else (start <= rest["TimeWindowStart"] + NOISE and end >= rest["TimeWindowEnd"] - NOISE)
                    for rest, slot in rests
                )
                if takes_what_it_owes and end <= leaves + NOISE and end - start <= route["MaxTotalTime"] + NOISE:
                    paid = end - start - unpaid
                    cost = min(paid, regular) * rate + max(0, paid - regular) * route.get("CostPerUnitOvertime", rate)
                    best = min(best, cost + self.lateness_cost * lateness)
        return best

    def served_by_priority(self, orders):
        return tuple(sum(order.get("Priority", 0) == priority for order in orders) for priority in (2, 1, 0))

    def optimum(self):
        """The orders served at each priority, and the least objective for that."""
        everyone = range(len(self.orders))
        groups = [group for size in everyone for group in combinations(everyone, size + 1)]
        plans = {frozenset(): 0.0}
        for route in self.routes:
            costs = {
                g: min(self.sequence_objective(route, [self.orders[i] for i in turn]) for turn in permutations(g))
                for g in groups
            }
            for served, cost in list(plans.items()):
                for group, added in costs.items():
                    if served.isdisjoint(group) and cost + added < plans.get(served.union(group), math.inf):
                        plans[served.union(group)] = cost + added
        counts, cost = max(
            (self.served_by_priority([self.orders[i] for i in served]), -cost) for served, cost in plans.items()
        )
        return counts, -cost
