"""Of its allowed starts a route takes the one with the best objective, then the shortest duration, then the first."""

import math
import operator
from collections.abc import Iterator

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.rules import breaks, depot_hours, inbound_outbound, pairs, route_limits, time_windows
from lmd_gis.solver.evaluator.rules.costs import margin_cost, time_costs
from lmd_gis.solver.evaluator.rules.start_in_traffic import starts_in_traffic
from lmd_gis.solver.evaluator.rules.time_windows import drive
from lmd_gis.solver.evaluator.violations import Violation
from lmd_gis.solver.instance import AFTER_OPENING
from lmd_gis.solver.route import ActivityKind

# In ticks. Rounding each drive in traffic can add up to this much, which must not settle a tie between two starts.
_ROUNDING = 0.05


def timed_violations(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    """Those that depend on the start."""
    yield from time_windows.violations(facts, times)
    yield from pairs.overlong_transits(facts, times)
    yield from depot_hours.violations(facts, times)
    yield from inbound_outbound.violations(facts, times)
    yield from route_limits.overlong(facts, times)
    yield from breaks.violations(facts, times)


def best_times(facts: RouteFacts, unpaid: float) -> list[Times]:
    """If every start breaks a rule, those of the start that does so least."""

    def badness(times: list[Times]) -> tuple[float, ...]:
        excess = sum(found.needed - found.allowed for found in timed_violations(facts, times))
        # Rounded, so that the last bit of a sum settles no tie.
        objective = float(f"{sum(time_costs(facts, times, unpaid)) + margin_cost(facts, times):.12g}")
        return excess, objective, times[-1].depart - times[0].arrive, times[0].arrive

    tried = [drive(facts, start) for start in _starts_worth_trying(facts, unpaid)]
    if len(tried) == 1:
        return tried[0]
    scores = list(map(badness, tried))
    best = min(scores)
    slack = 0.0 if facts.pace.is_steady else _ROUNDING
    dearest = max(facts.vehicle["time_rate"], facts.vehicle["overtime_rate"])
    limits = (best[0], best[1] + slack * dearest, best[2] + slack)
    return next(times for times, score in zip(tried, scores, strict=True) if all(map(operator.le, score, limits)))


def _starts_worth_trying(facts: RouteFacts, unpaid: float) -> list[float]:
    """Every start at which a cost or a rule changes its slope. The best start is one of them."""
    vehicle = facts.vehicle
    if facts.state["is_out"]:
        return [facts.state["started"]]
    first, depot = vehicle["earliest_start"], facts.needs[0]
    latest = max(first, min(vehicle["latest_start"], depot.last_begin))
    earliest = min(latest, max(first, depot.opens, inbound_outbound.goods_in(facts, facts.trips[0])))
    if earliest == latest:
        return [earliest]
    if not facts.pace.is_steady:
        return starts_in_traffic(facts, earliest, latest, unpaid)
    # From a start so late that nothing waits, every time is a fixed span after the start.
    late_start = max(latest, *(needs.opens for needs in facts.needs))
    unhindered, early = drive(facts, late_start), drive(facts, earliest)
    end, busy = early[-1].depart, unhindered[-1].depart - late_start
    starts = {earliest, latest, end - busy, end - vehicle["max_duration"], end - unpaid - vehicle["overtime_after"]}
    for trip in facts.trips:
        starts.add(inbound_outbound.goods_out(facts, trip) - (unhindered[trip.last].depart - late_start))
    for needs, soonest, visit in zip(facts.needs, early, unhindered, strict=True):
        limits = (needs.due, needs.deadline, needs.last_begin, facts.aim_of(needs))
        starts |= {max(limit, soonest.arrive) - (visit.arrive - late_start) for limit in limits}
    for collected, brought, most in pairs.limited_transits(facts):
        starts.add(early[brought].arrive - most - (unhindered[collected].depart - late_start))
    for _, opens, closes, _ in facts.instance.breaks[facts.owed_breaks].tolist():
        starts |= {opens, opens + AFTER_OPENING, closes - busy, closes - 1 - busy}
    for position, activity in facts.each(ActivityKind.BREAK):
        starts.add(float(facts.instance.breaks["closes"][activity.row]) - (unhindered[position].begin - late_start))
    useful = math.inf if facts.owed_breaks else max(earliest, end - busy)
    return sorted(start for start in starts if earliest <= start <= min(latest, useful))
