"""What a route costs: time with overtime, and the surcharges for soft zones, moved orders, tidiness and balance."""

from lmd_gis.kernels.compiling import Record, inlined
from lmd_gis.solver.search.state import Search


@inlined
def time_cost(prices: Record, vehicle: Record, duration: float, unpaid: float) -> float:
    paid = duration - unpaid
    overtime = max(0.0, paid - vehicle.overtime_after)
    balancing = max(duration, prices.fair_duration) * prices.balance
    return (paid - overtime) * vehicle.time_rate + overtime * vehicle.overtime_rate + balancing


@inlined
def surcharge_of(search: Search, order: int, route: int) -> float:
    problem = search.problem
    # A new order counts as moved too, so that it takes the place of a planned one only for a clear gain.
    moved = problem.nodes[order].home != route
    return problem.zone_cost[order, problem.vehicles[route].zone] + moved * problem.prices[0].move


@inlined
def spread_cost(prices: Record, count: float, sum_x: float, sum_y: float, sum_squares: float) -> float:
    """For the squared distances from some orders to their centre."""
    return prices.spread * (sum_squares - (sum_x**2 + sum_y**2) / count)


@inlined
def add_surcharges(search: Search, order: int, route: int, sign: int) -> None:
    given, totals = search.problem.nodes[order], search.routes.totals[route]
    totals.surcharge += sign * surcharge_of(search, order, route)
    totals.sum_x += sign * given.x
    totals.sum_y += sign * given.y
    totals.sum_squares += sign * (given.x**2 + given.y**2)


@inlined
def surcharges_with(search: Search, order: int, route: int) -> float:
    """All of a route's surcharges, if it had one more order, and that order's partner."""
    totals, partner = search.routes.totals[route], search.problem.nodes[order].partner
    surcharge, sum_x, sum_y, squares = totals.surcharge, totals.sum_x, totals.sum_y, totals.sum_squares
    added = 1 + (partner >= 0)
    for turn in range(added):
        each = partner if turn else order
        given, surcharge = search.problem.nodes[each], surcharge + surcharge_of(search, each, route)
        sum_x, sum_y, squares = sum_x + given.x, sum_y + given.y, squares + given.x**2 + given.y**2
    count = totals.count - totals.renewals + added
    return surcharge + spread_cost(search.problem.prices[0], count, sum_x, sum_y, squares)
