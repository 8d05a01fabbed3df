"""Days under way: a plan that follows the clock and the reports, and a seeded run of days in which much goes wrong."""

import random
from datetime import date, datetime, timedelta

import pandas as pd
import shapely

import lmd_gis
from lmd_gis.dispatch.edit.moves import adopt, reschedule, try_move
from lmd_gis.dispatch.edit.remedies import find_remedies
from lmd_gis.dispatch.live import reports
from lmd_gis.dispatch.live.breakdown import broken_down, could_fetch
from lmd_gis.dispatch.live.clock import instant_in, project_at
from lmd_gis.dispatch.live.reports import Report
from lmd_gis.model.catalogue import ORDERS, POINT_BARRIERS
from lmd_gis.model.editing import add_rows
from lmd_gis.model.live_fields import Outcome
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.search.budget import Limits


class Desk:
    """Does to a day what the window does."""

    def __init__(self, project, planner=None, iterations=1500):
        self.planner, self.limits = planner or Planner(), Limits(iterations=iterations)
        self.solved = self.planner.solve(project, self.limits, Progress())

    @property
    def plan(self):
        return self.solved.plan

    @property
    def project(self):
        return self.solved.plan.project

    @property
    def now(self):
        return self.solved.prepared.day.now

    def at(self, clock):
        return instant_in(self.solved.prepared.day, datetime.strptime(clock, "%H:%M:%S"[: len(clock)]).time())

    def follow(self, project):
        prepared = self.planner.prepare(project, Progress())
        self.solved = adopt(prepared, reschedule(prepared, self.plan))
        return self

    def tell(self, change, *more):
        return self.follow(change(self.solved, *more))

    def set_clock(self, clock):
        return self.tell(project_at, self.at(clock) if isinstance(clock, str) else clock)

    def report(self, **outcomes):
        """By name: an outcome, or one with its time."""
        rows = {name: row for row, name in enumerate(self.project.orders["Name"])}
        told = {
            rows[name]: Report(each[0], self.at(each[1])) if isinstance(each, tuple) else Report(each)
            for name, each in outcomes.items()
        }
        return self.tell(reports.with_outcomes, told)

    def replan(self, project=None):
        self.solved = self.planner.solve(project or self.project, self.limits, Progress(), self.plan)
        return self

    def rush(self, **cells):
        return self.replan(add_rows(self.project, ORDERS, [{"Name": "Rush"} | cells]))

    def remedies(self, row):
        return find_remedies(self.planner, self.solved.prepared, self.solved.schedules, row, Progress())

    def move(self, rows, route, before=None):
        return try_move(self.solved.prepared, self.solved.schedules, rows, route, before)

    def clocks(self, field="DepartTime"):
        orders = self.plan.orders
        return {name: at and f"{at:%H:%M:%S}" for name, at in zip(orders["Name"], orders[field], strict=True)}


class Firm:
    """Three vans and a bike on the demo's streets. It yields what happened and the plan after it."""

    def __init__(self, demo, seed):
        self.random, self.planner, self.numbers = random.Random(seed), Planner(), iter(range(1, 10**6))
        self.doors = demo.orders.geometry.dropna().tolist()
        van = {"StartDepotName": "Hub", "EndDepotName": "Hub", "StartDepotServiceTime": 6, "Capacity_1": 24}
        routes = [
            van | {"Name": "Ada", "FixedCost": 10, "ArriveDepartDelay": 0.5},
            van | {"Name": "Ben", "FixedCost": 10, "StartFlexibility": 60, "EndDepotServiceTime": 4},
            van | {"Name": "Cy", "FixedCost": 15, "EarliestStartTime": "09:00"},
            van | {"Name": "Bike", "TravelMode": "bike", "Capacity_1": 7, "CostPerUnitTime": 0.6},
        ]
        rest = {"ServiceTime": 10, "TimeWindowStart": "09:00", "TimeWindowEnd": "09:30"}
        self.project = lmd_gis.Project(
            depots=demo.depots[["Name", "geometry"]].head(1).assign(Name="Hub"),
            routes=pd.DataFrame(routes),
            breaks=pd.DataFrame([rest | {"RouteName": name} for name in ("Ada", "Ben")]),
            route_renewals=pd.DataFrame({"RouteName": ["Bike", "Ada"], "DepotName": "Hub", "ServiceTime": 5}),
            streets=demo.streets,
            settings=lmd_gis.Settings(
                earliest_route_start_date=date(2026, 3, 20) + timedelta(days=seed),
                earliest_route_start_time="08:00",
                max_route_total_time=200,
                turn_round_time=0.5,
                traffic={"00:00": 1, "08:30": 1.4, "09:45": 1},
            ),
        )

    def order(self, **cells):
        draw, door = self.random, self.random.choice(self.doors)
        row = {"Name": f"N{next(self.numbers)}", "Longitude": door.x, "Latitude": door.y}
        row |= {"ServiceTime": draw.randint(4, 12), "CurbApproach": draw.choice([0, 0, 0, 1])}
        if draw.random() < 0.3:
            opens = draw.randint(8, 10)
            row |= {"TimeWindows": f"{opens}:00-{opens + 1}:15", "MaxViolationTime": draw.choice([0, None])}
        return row | (cells or {draw.choice(["Delivery"] * 5 + ["Pickup"]) + "Quantity_1": draw.randint(1, 4)})

    def with_pair(self, project):
        first, second = self.order(PickupQuantity_1=2), self.order(DeliveryQuantity_1=2)
        project = add_rows(project, ORDERS, [first, second])
        pair = pd.DataFrame([{"FirstOrderName": first["Name"], "SecondOrderName": second["Name"]}])
        return project.replace(order_pairs=pd.concat([project.order_pairs, pair]))

    def days(self, count):
        project = self.project.replace(orders=pd.DataFrame([self.order() for _ in range(40)]))
        for _ in range(count):
            desk = Desk(self.with_pair(project), self.planner, 600)
            yield "morning", desk.plan
            yield from self.day(desk)
            on = desk.project.settings.earliest_route_start_date + timedelta(days=1)
            project = lmd_gis.next_day(desk.plan, on, pd.DataFrame([self.order() for _ in range(34)]))

    def day(self, desk):
        events = [self.delay, self.failure, self.rush, self.closure, self.breakdown]
        events += self.random.sample([self.delay, self.failure, self.rush, self.move, self.detour, self.table], 2)
        self.random.shuffle(events)
        now = desk.at("07:55")
        for event in events:
            now += 60 * self.random.randint(3, 40)
            yield "clock", desk.set_clock(now).plan
            if event(desk):
                yield event.__name__, desk.plan
                yield "re-plan", desk.replan().plan
            if event == self.rush and not desk.plan.orders["Assigned"].iloc[-1]:
                for remedy in desk.remedies(len(desk.project.orders) - 1)[-1:]:
                    desk.solved = adopt(remedy.prepared, remedy.schedules)
                    yield "remedy", desk.plan
        yield "clock", desk.set_clock(desk.at("20:00")).plan

    def one_out(self, desk):
        prepared = desk.solved.prepared
        out = [vehicle for vehicle in prepared.histories if not prepared.is_finished(vehicle)]
        return self.random.choice(out) if out else None

    def delay(self, desk):
        route = self.one_out(desk)
        return route is not None and desk.tell(reports.running_late, route, 60 * self.random.randint(5, 30))

    def detour(self, desk):
        route, door = self.one_out(desk), self.random.choice(self.doors)
        return route is not None and desk.tell(reports.standing_at, route, (door.x, door.y))

    def failure(self, desk):
        """At a stop that is just over, or at the next."""
        if (route := self.one_out(desk)) is None:
            return False
        done, schedule = desk.solved.prepared.histories[route].orders, desk.solved.schedules[route]
        rows = [*done[-1:], *desk.solved.prepared.order_rows[list(schedule.route.orders[:1])]]
        rows = [row for row in rows if desk.solved.prepared.day[ORDERS]["IsAssumed"][row] != 0]
        return rows and desk.tell(reports.with_outcomes, {self.random.choice(rows): Report(Outcome.FAILED)})

    def table(self, desk):
        """A driver's app tells that the unreported stops of one vehicle were a little later."""
        if (route := self.one_out(desk)) is None:
            return False
        orders, late = desk.solved.prepared.day[ORDERS], 60 * self.random.randint(1, 9)
        rows = [row for row in desk.solved.prepared.histories[route].orders if orders["IsAssumed"][row] == 1]
        last_sure = orders["ActualDepartTime"][(orders["IsAssumed"] == 0)].max()
        times = {row: orders["ActualDepartTime"][row] + late for row in rows[:3]}
        told = {
            row: Report(Outcome.SERVED, at) for row, at in times.items() if not last_sure > at - late and at <= desk.now
        }
        return told and desk.tell(reports.with_outcomes, told)

    def rush(self, desk):
        return desk.follow(add_rows(desk.project, ORDERS, [self.order()]))

    def closure(self, desk):
        routes = desk.plan.routes.geometry.dropna().tolist()
        spot = shapely.line_interpolate_point(
            self.random.choice(routes), self.random.uniform(0.2, 0.8), normalized=True
        )
        closure = {"geometry": spot, "ActiveUntil": desk.project.settings.earliest_route_start_date}
        try:
            return desk.follow(add_rows(desk.project, POINT_BARRIERS, [closure]))
        except lmd_gis.InputError:
            return False  # It shuts a vehicle out of its depot, and the dispatcher is told to lift it.

    def breakdown(self, desk):
        route, back = self.one_out(desk), self.random.choice([None, desk.now + 1200, desk.now + 1200])
        return route is not None and desk.tell(broken_down, route, back, could_fetch(desk.solved, route)[0][:2])

    def move(self, desk):
        """Whatever is tried by hand, on board or done."""
        rows = self.random.sample(range(len(desk.project.orders)), 8)
        for move in (desk.move([row], self.random.randrange(4), self.random.choice([None, 0, 3])) for row in rows):
            if not move.refusal:
                desk.solved = adopt(desk.solved.prepared, move.schedules)
                return True
        return False
