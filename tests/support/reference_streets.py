"""Paths and traffic for the reference, in minutes and kilometres. It shares no code with the package."""

from bisect import bisect_right
from collections import Counter
from functools import cache
from itertools import accumulate, pairwise

import networkx as nx

NOISE, BIKE_KMH = 1e-9, 15


class Streets:
    """A step is (way, share at its start, share at its end). A state is a step with the ways driven just before it."""

    def __init__(self, day, is_bike=False, is_tall=False):
        self.town, self.settings, self.is_bike = day.town, day.settings, is_bike
        usable = {
            number: way
            for number, way in self.town.ways.items()
            if not (way.is_low and is_tall) and (is_bike or not way.is_cycleway)
        }
        cuts = {way: {0.0, 1.0} for way in usable}
        for row in [*day.orders, *day.depots]:
            cuts[row["place"][0]].add(row["place"][1])
        for row in self.town.barriers:
            cuts[row["way"]] |= {row[key] for key in ("at", "from", "to") if key in row}
        along = [(way, *pair) for way, shares in cuts.items() for pair in pairwise(sorted(shares))]
        self.steps = along + [(way, end, begin) for way, begin, end in along if not self.town.ways[way].one_way]
        self.degree = Counter(node for way in usable.values() for node in (way.start, way.end))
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
        self.paths_from = cache(lambda state: nx.single_source_dijkstra_path(self.graph, state))

    def spot(self, way, share):
        return {0.0: self.town.ways[way].start, 1.0: self.town.ways[way].end}.get(share, (way, share))

    def costs(self, step):
        way, begin, end = step
        kilometers = self.town.meters(way) / 1000 * abs(end - begin)
        minutes = kilometers / (BIKE_KMH if self.is_bike else self.town.ways[way].kmh) * 60
        weight = 10 if self.town.ways[way].is_private else 1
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

    def arrivals(self, origin, place):
        """For each direction in which a place can be reached from a pose: the impedance, minutes and kilometres."""
        way, share, directions, turning = origin
        setting_off = dict.fromkeys(directions, (0.0, 0.0, 0.0))
        if turning:
            setting_off[not directions[0]] = (self.impedance_of_minutes(turning), turning, 0.0)
        found = [(*costs, direction) for direction, costs in setting_off.items() if (way, share) == place]
        for step in self.steps:
            if step[:2] == (way, share) and (step[2] > step[1]) in setting_off:
                for last, path in self.paths_from(((), step)).items():
                    if (last[1][0], last[1][2]) == place:
                        parts = [setting_off[step[2] > step[1]], self.costs(last[1])]
                        parts += [self.graph.edges[pair]["costs"] for pair in pairwise(path)]
                        found.append((*map(sum, zip(*parts, strict=True)), last[1][2] > last[1][1]))
        return {direction: costs for *costs, direction in sorted(found, reverse=True)}

    def impedance_of_minutes(self, minutes):
        return minutes if self.settings["impedance"] == "time" else 0.0

    def _leg(self, origin, target):
        """Minutes and kilometres between poses, or None.

        A pose is (way, share, directions of arrival, minutes to leave the other way or 0). A virtual depot is None.
        """
        if origin is None or target is None:
            return 0.0, 0.0
        arrivals = self.arrivals(origin, target[:2])
        best = min((arrivals[direction] for direction in target[2] if direction in arrivals), default=None)
        if best is None:
            return None
        if turning := target[3]:
            # Where it could as well turn round at the target, a vehicle goes to no greater trouble to face that way.
            if origin[:2] == target[:2] and origin[3] and origin[2] != target[2]:
                return None
            if best[0] > min(arrivals.values())[0] + self.impedance_of_minutes(turning) + NOISE:
                return None
        return tuple(best[1:])

    def poses(self, row, is_order=True):
        (way, share, side), curb = row["place"], row.get("CurbApproach", 0)
        if self.town.ways[way].one_way:
            return [(way, share, (True,), 0)]
        turning = self.settings.get("turn_round_time", 0) if is_order and curb == 0 and not self.is_bike else 0
        choices = {0: [(True, False)], 3: [(True,), (False,)]}.get(3 if turning else curb, [(side == curb,)])
        return [(way, share, directions, turning) for directions in choices]


class Traffic:
    """`work` is the base time that can be driven from 08:00 until a moment. A table begins at 00:00."""

    def __init__(self, table):
        self.begins = [60 * int(clock[:2]) + int(clock[3:]) - 480 for clock in table]
        self.factors = list(table.values())
        self.works = [
            0,
            *accumulate((b - a) / f for (a, b), f in zip(pairwise(self.begins), self.factors, strict=False)),
        ]

    def work(self, moment):
        at = max(0, bisect_right(self.begins, moment) - 1)
        return self.works[at] + (moment - self.begins[at]) / self.factors[at]

    def after(self, moment, base):
        work = self.work(moment) + base
        at = max(0, bisect_right(self.works, work) - 1)
        return self.begins[at] + (work - self.works[at]) * self.factors[at]

    def driving_time(self, now, base, delay, rests):
        """The vehicle halts when a break opens, and goes on after it."""
        driven = 0
        for rest in rests:
            halt = max(now, rest["TimeWindowStart"])
            if self.after(now, base) <= halt:
                break
            driven, base = driven + halt - now, base - (self.work(halt) - self.work(now))
            now = halt + rest["ServiceTime"]
        return driven + self.after(now, base) - now + delay
