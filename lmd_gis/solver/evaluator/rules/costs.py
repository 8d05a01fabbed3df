"""What a route costs in money, overtime included, and what lateness and soft zones add to its objective."""

from typing import NamedTuple

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times


class Costs(NamedTuple):
    fixed: float
    regular_time: float
    overtime: float
    distance: float
    lateness: float
    soft_zones: float
    margin: float = 0.0

    @property
    def money(self) -> float:
        return self.fixed + self.regular_time + self.overtime + self.distance

    @property
    def objective(self) -> float:
        return self.money + self.lateness + self.soft_zones


def time_costs(facts: RouteFacts, times: list[Times], unpaid: float) -> tuple[float, float, float]:
    """Of regular time, overtime and lateness: all that depends on the start."""
    vehicle = facts.vehicle
    paid = times[-1].depart - times[0].arrive - unpaid
    regular = min(paid, vehicle["overtime_after"])
    lateness = facts.instance.lateness_cost * sum(each.late for each in times)
    return regular * vehicle["time_rate"], (paid - regular) * vehicle["overtime_rate"], lateness


def margin_cost(facts: RouteFacts, times: list[Times]) -> float:
    """What the margin before windows' ends adds to lateness. It steers, and is in no reported figure."""
    if not facts.instance.window_margin:
        return 0.0
    pairs = zip(facts.needs, times, strict=True)
    return facts.instance.lateness_cost * sum(
        max(0.0, at.arrive - facts.aim_of(needs)) - at.late for needs, at in pairs
    )


def costs_of(facts: RouteFacts, times: list[Times], unpaid: float) -> Costs:
    vehicle = facts.vehicle
    regular, overtime, lateness = time_costs(facts, times, unpaid)
    distance = (facts.state["distance"] + sum(facts.distance)) * vehicle["distance_rate"]
    soft_zones = float(facts.instance.zone_cost[facts.order_list, vehicle["zone"]].sum())
    fixed = vehicle["fixed_cost"] if facts.order_list or facts.state["orders"] else 0.0
    return Costs(fixed, regular, overtime, distance, lateness, soft_zones, margin_cost(facts, times))
