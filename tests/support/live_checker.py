"""Watches the plans of days under way, and knows nothing of how they were made: it reads only their tables."""

from collections import Counter

import pandas as pd

# What only a person's word about a vehicle may correct: stops that were merely taken to be over.
CORRECTING = ("delay", "failure", "table", "detour", "breakdown")
# Times are written to the second.
ROUNDING = 1.01


def seconds(moment):
    return None if pd.isna(moment) else moment.timestamp()


class Checker:
    def __init__(self):
        self.served, self.seen, self.owed, self.counts = Counter(), set(), {}, Counter()
        self.before, self.aboard = None, {}

    def see(self, event, plan):
        self.counts[event] += 1
        if event == "morning":
            self.end_the_day()
            self.check_the_night(plan)
            self.aboard = {}
        else:
            now = plan.project.settings.now.timestamp()
            self.check_the_past(event, self.before, plan, now)
            self.check_the_future(plan, now)
            self.check_the_goods(event, self.before, plan, now)
            assert set(self.before.orders["Name"]) <= set(plan.orders["Name"]), "An order is gone"
        assert plan.orders["Name"].is_unique
        self.before = plan

    def check_the_past(self, event, before, after, now):
        old, new = (plan.orders.set_index("Name").to_dict("index") for plan in (before, after))
        for name, was in old.items():
            if not was["Assigned"] or seconds(was["DepartTime"]) >= now:
                continue
            if event in CORRECTING and was.get("IsAssumed") == 1:
                continue
            kept = new[name]
            assert kept.get("Outcome") in (1, 2), f"{name} was over, and after the {event} is not"
            assert (kept["RouteName"], kept["Trip"]) == (was["RouteName"], was["Trip"]), f"{name} changed its route"
            assert abs(seconds(kept["DepartTime"]) - seconds(was["DepartTime"])) <= ROUNDING, f"{name} changed its time"
            assert was.get("Outcome") != 2 or kept["Outcome"] == 2, f"{name} no longer failed"
            self.counts["stops that stayed"] += 1
        for was, kept in zip(before.routes["StartTime"], after.routes["StartTime"], strict=True):
            if was is not None and seconds(was) < now:
                assert abs(seconds(kept) - seconds(was)) <= ROUNDING, "A vehicle that had left changed its start"

    def check_the_future(self, plan, now):
        for order in plan.orders[plan.orders["Assigned"] == 1].to_dict("records"):
            if order.get("Outcome") not in (1, 2):
                assert seconds(order["ArriveTime"]) >= now - ROUNDING, f"{order['Name']} is planned in the past"
        for route in plan.routes[plan.routes["StartTime"].notna()].to_dict("records"):
            if pd.isna(route.get("ActualStartTime")):
                assert seconds(route["StartTime"]) >= now, f"{route['Name']} starts in the past"

    def loaded(self, plan, now):
        """By order, the vehicle that took its goods on board before now, and the trip that they are for."""
        found, orders = {}, plan.orders.set_index("Name")
        seconds_of = dict(
            zip(*(plan.project.order_pairs.get(f"{end}OrderName", ()) for end in ("Second", "First")), strict=True)
        )
        loads = self.loads_begun(plan, now)
        for name, order in orders[orders["Assigned"] == 1].to_dict("index").items():
            route = order["RouteName"]
            if name in seconds_of:
                is_loaded = orders.loc[seconds_of[name]].get("Outcome") == 1
            else:
                is_loaded = order["Trip"] <= loads[route] and order["DeliveryQuantity_1"] > 0
            if is_loaded:
                found[name] = route, order["Trip"]
            elif name not in seconds_of and self.aboard.get(name) == (route, loads[route]):
                found[name] = self.aboard[name]  # It rides along, to be delivered after the next load.
        return found

    def loads_begun(self, plan, now):
        return Counter(
            load["RouteName"]
            for load in plan.depot_visits[plan.depot_visits["VisitType"] != 2].to_dict("records")
            if load["DepartTime"] is None or seconds(load["DepartTime"]) - 60 * load["ServiceTime"] < now - ROUNDING
        )

    def check_the_goods(self, event, before, after, now):
        old = self.aboard = self.loaded(before, now)
        new, orders = self.loaded(after, now), after.orders.set_index("Name")
        ends = after.routes.set_index("Name")["EndTime"]
        for name, (route, _) in old.items():
            order = orders.loc[name]
            if order["Assigned"] and order["RouteName"] != route:
                assert event == "breakdown" or self.has_passed_a_depot(after, route, now), f"{name} jumped off {route}"
                assert name not in new or seconds(ends[route]) <= now, f"{name} is on two vehicles"
            self.counts["parcels that stayed"] += 1
        held = before.orders.set_index("Name")
        for name, (route, trip) in new.items():
            # Goods that the plan had given up on are still on their vehicle. A report may tell of an early load.
            was_there = name in held.index and (held["RouteName"][name], held["Trip"][name]) == (route, trip)
            was_there |= name in held.index and not held["Assigned"][name] and held["RouteName"][name] == route
            assert old.get(name, (None,))[0] == route or was_there, f"{name} got on {route} away from a depot"
        self.aboard = new
        for name, order in orders[orders["Assigned"] == 1].to_dict("index").items():
            if (is_back := seconds(order.get("InboundArriveTime"))) and not after.routes["BrokenRules"].any():
                assert seconds(order["DepartTime"]) >= is_back, f"{name} is delivered before it is back"

    def has_passed_a_depot(self, plan, route, now):
        ended = seconds(plan.routes.set_index("Name")["EndTime"][route])
        return ended is not None and ended <= now

    def end_the_day(self):
        if self.before is not None:
            orders = self.before.orders
            assert not (orders["Assigned"] == 1)[orders["Outcome"].isna()].any(), "The day is not over"
            self.served.update(orders["Name"][orders["Outcome"] == 1])
            self.seen.update(orders["Name"])
            left = orders[orders["Outcome"] != 1]
            self.owed = dict(
                zip(left["Name"], left.get("CarriedOver", pd.Series(0, left.index)).fillna(0) + 1, strict=True)
            )
            self.counts["carried over"] += len(left)
            self.counts["served"] = len(self.served)
            assert max(self.served.values()) == 1, "An order was served twice"
            assert self.seen == self.served.keys() | self.owed.keys(), "An order was lost"

    def check_the_night(self, plan):
        orders = plan.orders.set_index("Name")
        assert not self.served.keys() & set(orders.index), "An order that was served is planned again"
        assert {name: orders["CarriedOver"].get(name) for name in self.owed} == self.owed, "An order was not carried"
        assert not len(plan.point_barriers), "A closure outlived its day"
        assert plan.project.settings.now is None
