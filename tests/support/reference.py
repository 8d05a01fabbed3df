"""The rules written out as plainly as possible, and the best plan found by trying everything.

It shares no code with the package. Times are in minutes and distances in kilometres.
"""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from tests.support.reference_streets import NOISE, Streets, Traffic
from tests.support.towns import GEOD

SECOND, MILLISECOND = 1 / 60, 1 / 60_000
ANY_TIME = (-math.inf, math.inf)
STEADY = Traffic({"00:00": 1})


class Event(NamedTuple):
    """It is late past `due` and forbidden past `limit`, waits until it opens, drives `base`, and takes its time."""

    opens: float = -math.inf
    due: float = math.inf
    limit: float = math.inf
    takes: float = 0
    base: float | None = None
    rests: tuple = ()  # by the road
    reaches: str | None = None  # the order at which the vehicle has just arrived
    leaves: str | None = None  # or from which it sets off


def is_renewal(stop):
    return "DepotName" in stop


def trips_of(stops):
    trips = [[]]
    for stop in stops:
        trips += [[]] if is_renewal(stop) else []
        trips[-1] += [] if is_renewal(stop) else [stop]
    return trips


def windows_of(row):
    return row.get("windows") or [(row.get("TimeWindowStart", -math.inf), row.get("TimeWindowEnd", math.inf))]


class Reference:
    def __init__(self, day):
        self.day, self.streets = day, cache(lambda *kind: Streets(day, *kind))
        self.depots = {depot["Name"]: depot for depot in day.depots}
        self.traffic = STEADY  # of the vehicle in hand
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

    def may_carry(self, route, stops):
        orders = [stop for stop in stops if not is_renewal(stop)]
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
        return all(self.fits_one_trip(route, trip) for trip in trips_of(stops))

    def fits_one_trip(self, route, orders):
        turn = {order["Name"]: index for index, order in enumerate(orders)}
        for first, second in ((pair["FirstOrderName"], pair["SecondOrderName"]) for pair in self.day.pairs):
            if (first in turn) != (second in turn) or turn.get(first, 0) > turn.get(second, 0):
                return False
        seconds = {pair["SecondOrderName"] for pair in self.day.pairs}
        for n, done in product((1, 2), range(len(orders) + 1)):
            load = sum(o.get(f"DeliveryQuantity_{n}", 0) for o in orders if o["Name"] not in seconds)
            load += sum(o.get(f"PickupQuantity_{n}", 0) - o.get(f"DeliveryQuantity_{n}", 0) for o in orders[:done])
            if load > route.get(f"Capacity_{n}", math.inf) + NOISE:
                return False
        return True

    def turn_objective(self, route, orders, best=math.inf):
        """With the best renewals. It is `best` if none is lower."""
        renewals = [row for row in self.day.renewals if row["RouteName"] == route["Name"]]
        for chosen in product([None, *renewals], repeat=len(orders)):
            stops = [stop for pair in zip(chosen, orders, strict=True) for stop in pair if stop]
            best = self.sequence_objective(route, stops, best)
        return best

    def sequence_objective(self, route, stops, best=math.inf):
        """With the best headings, windows, breaks and start. It is `best` if no legal way to drive it is lower."""
        if not self.may_carry(route, stops):
            return best
        is_bike = route.get("TravelMode") == "bike"
        streets = self.streets(is_bike, "VehicleHeight" in route)
        self.traffic = STEADY if is_bike else Traffic(self.day.settings.get("traffic", {"00:00": 1}))
        visited = [self.depots[stop["DepotName"]] if is_renewal(stop) else stop for stop in stops]
        visited = [self.depots.get(route.get("StartDepotName")), *visited, self.depots.get(route.get("EndDepotName"))]
        choices = [streets.poses(row, row not in self.day.depots) if row else [None] for row in visited]
        windows = [windows_of(row) if row else [ANY_TIME] for row in visited]
        rests = sorted(
            (r for r in self.day.breaks if r["RouteName"] == route["Name"]), key=lambda r: r["TimeWindowStart"]
        )
        at_orders = [2 * index + after for index, stop in enumerate(stops) if not is_renewal(stop) for after in (0, 1)]
        outside = sum(self.outside(stop) for stop in stops if not is_renewal(stop))
        zones = self.soft_zone_cost * outside * ("ZoneName" in route)
        for poses in product(*choices):
            legs = [streets.leg(*pair) for pair in pairwise(poses)]
            if None in legs:
                continue
            travel = [
                (minutes / route.get("SpeedFactor", 1), route.get("ArriveDepartDelay", 0) * (length > 0.001))
                for minutes, length in legs
            ]
            least, most = (
                [minutes * extreme(self.traffic.factors) + delay for minutes, delay in travel] for extreme in (min, max)
            )
            kilometers = sum(length for _, length in legs)
            if sum(least) > route.get("MaxTotalTravelTime", math.inf):
                continue
            if kilometers > route.get("MaxTotalDistance", math.inf):
                continue
            driving = route.get("FixedCost", 0) + kilometers * route.get("CostPerUnitDistance", 0) + zones
            floor = driving + sum(least) * min(route.get("CostPerUnitTime", 1), route.get("CostPerUnitOvertime", 9))
            by_the_road = [("road", leg) for leg, minutes in enumerate(most) if minutes > 30]
            for slots, chosen in product(
                product([None, *at_orders, *by_the_road], repeat=len(rests)), product(*windows)
            ):
                if floor < best:
                    taken = list(zip(rests, slots, strict=True))
                    best = min(best, driving + self.timing_objective(route, stops, chosen, travel, taken))
        return best

    def events(self, route, stops, windows, travel, rests):
        def leg(index):
            # By the road, each break must be able to begin in time; the drive ends no sooner than the last may end.
            taken = tuple(r for r, slot in rests if slot == ("road", index))
            for n, rest in enumerate(taken):
                yield Event(limit=rest["TimeWindowEnd"] - sum(r["ServiceTime"] for r in taken[:n]))
            if any(a["TimeWindowStart"] + a["ServiceTime"] > b["TimeWindowEnd"] for a, b in pairwise(taken)):
                yield Event(limit=-math.inf)
            yield Event(base=travel[index][0], takes=travel[index][1], rests=taken)
            yield from (Event(r["TimeWindowStart"], takes=r["ServiceTime"]) for r in taken)

        def breaks_at(wanted):
            for rest in (rest for rest, slot in rests if slot == wanted):
                yield Event(rest["TimeWindowStart"], limit=rest["TimeWindowEnd"], takes=rest["ServiceTime"])

        def at_depot(window, takes, unloaded, loaded):
            opens = max([window[0], *(order.get("InboundArriveTime", -math.inf) for order in loaded)])
            yield from (Event(opens), Event(limit=window[1], takes=takes))
            yield Event(limit=min([math.inf, *(order.get("OutboundDepartTime", math.inf) for order in unloaded)]))

        trips = pairwise([*trips_of(stops), []])
        yield Event(limit=windows[0][1], takes=route.get("StartDepotServiceTime", 0) * ("StartDepotName" in route))
        for index, (stop, window) in enumerate(zip(stops, windows[1:], strict=False)):
            yield from leg(index)
            if is_renewal(stop):
                yield from at_depot(window, stop.get("ServiceTime", 0), *next(trips))
                continue
            yield Event(due=window[1], limit=window[1] + stop.get("MaxViolationTime", math.inf), reaches=stop["Name"])
            yield from breaks_at(2 * index)
            yield Event(window[0], takes=stop.get("ServiceTime", 0))
            yield from breaks_at(2 * index + 1)
            yield Event(leaves=stop["Name"])
        yield from leg(len(stops))
        yield from at_depot(windows[-1], route.get("EndDepotServiceTime", 0) * ("EndDepotName" in route), *next(trips))

    def drive(self, events, start):
        """The end, the lateness, the driving time and when each event is reached. None if that is forbidden."""
        now, lateness, travel, times = start, 0, 0, []
        for opens, due, limit, takes, base, rests, _, _ in events:
            if now > limit + NOISE:
                return None
            if base is not None:
                takes = self.traffic.driving_time(now, base, takes, rests)
                travel += takes
                if rests and takes <= 30:
                    return None
            times.append(now)
            lateness, now = lateness + max(0, now - due), max(now, opens) + takes
        return now, lateness, travel, times

    def start_that_reaches(self, events, moment):
        """The start after which some events end at a moment, if nothing waits."""
        for event in reversed(events):
            moment = self.traffic.after(moment - event.takes, -event.base) if event.base else moment - event.takes
        return moment

    def starts_allowed(self, route, first_trip, window):
        earliest, latest = route["start"], route["start"] + route.get("StartFlexibility", 0)
        hours = windows_of(self.depots.get(route.get("StartDepotName"), {}))
        latest = max(latest, min((opens for opens, closes in hours if closes >= earliest), default=latest))
        return max(earliest, window[0], *(order.get("InboundArriveTime", -math.inf) for order in first_trip)), latest

    def rides(self, events, times):
        """For each pair with a limit: how long its goods ride, and that limit."""
        left = {event.leaves: time for event, time in zip(events, times, strict=True)}
        reached = {event.reaches: time for event, time in zip(events, times, strict=True)}
        return [
            (reached[pair["SecondOrderName"]] - left[pair["FirstOrderName"]], pair["MaxTransitTime"])
            for pair in self.day.pairs
            if "MaxTransitTime" in pair and pair["FirstOrderName"] in left
        ]

    def timing_objective(self, route, stops, windows, travel, rests):
        events = list(self.events(route, stops, windows, travel, rests))
        earliest, latest = self.starts_allowed(route, trips_of(stops)[0], windows[0])
        unpaid = sum(rest["ServiceTime"] for rest, slot in rests if slot is not None and not rest["IsPaid"])
        rate, regular = route.get("CostPerUnitTime", 1), route.get("OvertimeStartTime", math.inf)
        most_travel = route.get("MaxTotalTravelTime", math.inf)
        if earliest > latest or (soonest := self.drive(events, earliest)) is None:
            return math.inf
        # Between two of these starts, every time is linear in the start.
        starts = {earliest, latest, *(r["TimeWindowStart"] + after for r, _ in rests for after in (0, SECOND))}
        for at, (event, time) in enumerate(zip(events, soonest[3], strict=True)) if earliest < latest else ():
            moments = [event.opens, event.due, event.limit, time]
            if event.base is not None:
                moments += [*self.traffic.begins, *(self.traffic.after(b, -event.base) for b in self.traffic.begins)]
            if at == len(events) - 1:
                moments += [r["TimeWindowEnd"] - before for r, _ in rests for before in (0, MILLISECOND)]
            starts |= {self.start_that_reaches(events[:at], moment) for moment in moments if time <= moment < math.inf}
        drives = {s: driven for s in sorted(starts) if earliest <= s <= latest and (driven := self.drive(events, s))}
        for (a, from_a), (b, from_b) in pairwise(list(drives.items())):
            durations = (from_a[0] - a, from_b[0] - b)
            rides = zip(self.rides(events, from_a[3]), self.rides(events, from_b[3]), strict=True)
            for low, high, level in (
                *((at_a, at_b, most) for (at_a, most), (at_b, _) in rides),
                (*durations, route["MaxTotalTime"]),
                (*durations, regular + unpaid),
                (from_a[2], from_b[2], most_travel),
            ):
                if min(low, high) < level < max(low, high):
                    start = a + (b - a) * (level - low) / (high - low)
                    drives[start] = self.drive(events, start)
        best = math.inf
        for start, (end, lateness, driven, times) in drives.items():
            if any(ride > most + NOISE for ride, most in self.rides(events, times)):
                continue
            takes_what_it_owes = all(
                (start >= rest["TimeWindowStart"] + SECOND - NOISE or end < rest["TimeWindowEnd"] - NOISE)
                if slot is None
                else (start <= rest["TimeWindowStart"] + NOISE and end >= rest["TimeWindowEnd"] - NOISE)
                for rest, slot in rests
            )
            if takes_what_it_owes and end - start <= route["MaxTotalTime"] + NOISE and driven <= most_travel + NOISE:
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
            costs = dict.fromkeys(groups, math.inf)
            for group in groups:
                for turn in permutations(group):
                    costs[group] = self.turn_objective(route, [self.orders[i] for i in turn], costs[group])
            for served, cost in list(plans.items()):
                for group, added in costs.items():
                    if served.isdisjoint(group) and cost + added < plans.get(served.union(group), math.inf):
                        plans[served.union(group)] = cost + added
        counts, cost = max(
            (self.served_by_priority([self.orders[i] for i in served]), -cost) for served, cost in plans.items()
        )
        return counts, -cost
