"""Which vehicles may carry an order: specialties, hard zones, closed routes, pins, and streets that it cannot use."""

from lmd_gis.kernels.compiling import helper
from lmd_gis.solver.search.rules.capacity import fits_at_the_depots
from lmd_gis.solver.search.rules.route_limits import may_take
from lmd_gis.solver.search.state import Search


@helper
def may_carry(search: Search, order: int, route: int) -> bool:
    """Whether the vehicle is eligible, and passes the other tests that do not depend on the place in its route."""
    problem = search.problem
    if problem.barred[problem.nodes[order].group, route]:
        return False
    return may_take(problem.vehicles[route], search.routes.totals[route], 1) and fits_at_the_depots(
        search, order, route
    )
