"""A route with its times, loads, costs and broken rules."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.rules import breaks, capacity, eligibility, pairs, route_limits, sequence, vehicle_state
from lmd_gis.solver.evaluator.rules.costs import Costs, costs_of
from lmd_gis.solver.evaluator.rules.start_time import best_times, timed_violations
from lmd_gis.solver.evaluator.violations import Violation
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.route import Activity, ActivityKind, Route


class Visit(NamedTuple):
    """One activity as it happens."""

    activity: Activity
    times: Times
    travel: float  # of the leg that ends here
    distance: float
    load: list[int]  # on board afterwards, by quantity


@dataclass(frozen=True)
class Schedule:
    route: Route
    visits: list[Visit]  # one for each activity
    costs: Costs
    violations: list[Violation]

    @cached_property
    def stops(self) -> list[Visit]:
        """The visits that have a place, from the start to the end."""
        return [visit for visit in self.visits if visit.activity.kind is not ActivityKind.BREAK]

    @cached_property
    def services(self) -> list[Visit]:
        return [visit for visit in self.visits if visit.activity.kind is ActivityKind.SERVICE]

    @cached_property
    def drives(self) -> list[list[tuple[float, float]]]:
        """For each leg, from when until when the vehicle drives. A break by the road parts it."""
        found: list[list[tuple[float, float]]] = [[]]
        for before, visit in pairwise(self.visits):
            if visit.times.arrive > before.times.depart:
                found[-1].append((before.times.depart, visit.times.arrive))
            if visit.activity.kind is not ActivityKind.BREAK:
                found[-1] = found[-1] or [(visit.times.arrive, visit.times.arrive)]
                found.append([])
        return found[:-1]

    @property
    def start(self) -> float:
        return self.visits[0].times.arrive

    @property
    def end(self) -> float:
        return self.visits[-1].times.depart

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def travel(self) -> float:
        return sum(visit.travel for visit in self.visits)

    @property
    def distance(self) -> float:
        return sum(visit.distance for visit in self.visits)

    @property
    def cost(self) -> float:
        return self.costs.money

    @property
    def objective(self) -> float:
        return self.costs.objective


def evaluate(instance: Instance, route: Route) -> Schedule:
    """Schedule a route at its best start. One without orders only drives to its end, which no limit can forbid."""
    facts = RouteFacts(instance.for_vehicle(route.vehicle), route)
    unpaid, loads = breaks.unpaid_time(facts), capacity.loads(facts)
    times = best_times(facts, unpaid)
    violations = list(route_limits.missing_paths(facts))
    if route.orders:
        violations += [
            *vehicle_state.violations(facts),
            *eligibility.violations(facts),
            *pairs.violations(facts),
            *sequence.violations(facts),
            *capacity.violations(facts, loads),
            *timed_violations(facts, times),
            *route_limits.violations(facts),
        ]
    visits = list(map(Visit, route.activities, times, facts.travel(times), facts.distance, loads.tolist()))
    return Schedule(route, visits, costs_of(facts, times, unpaid), violations)
