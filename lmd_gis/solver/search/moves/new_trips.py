"""In which gaps an order is tried with a renewal of its own."""

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.chance import below
from lmd_gis.solver.search.moves.gap_pricing import is_open
from lmd_gis.solver.search.moves.renewal_pricing import try_with_renewal
from lmd_gis.solver.search.rules.traffic import estimates_traffic
from lmd_gis.solver.search.state import UNROUTED, Search, may_renew, start_of

# A way back to the depot seldom beats a place that costs less than so many times the drive from there.
_OF_REMOTENESS = 1.5
# A trip is cut beside this many neighbours.
_NEAR = 4
# A new trip costs any vehicle about the same, so it is only a matter of finding one with the time among this many.
_ROUTES = 12


@inlined
def _may_take_trip(search: Search, order: int, route: int) -> bool:
    return may_renew(search.problem.vehicles[route]) and is_open(search, order, route)


@helper
def _try_between_trips(search: Search, order: int, route: int) -> None:
    depot = start_of(search, route)
    end = depot + 1
    while depot != end and search.routes.totals[route].count and _may_take_trip(search, order, route):
        following = search.routes.trips[depot].ends
        try_with_renewal(search, order, depot)
        try_with_renewal(search, order, search.routes.links[following].previous)
        depot = following


@helper
def try_between_trips_of_some(search: Search, order: int) -> None:
    count, tried = len(search.routes.totals), 0
    first = below(search, count)
    for step in range(count):
        route = (first + step) % count
        if search.routes.totals[route].count and may_renew(search.problem.vehicles[route]):
            _try_between_trips(search, order, route)
            tried += 1
            if tried == _ROUTES:
                return


@helper
def try_new_trips(search: Search, order: int, everywhere: bool) -> None:
    problem, links, choice = search.problem, search.routes.links, search.insertion.choice[0]
    if choice.cost < _OF_REMOTENESS * problem.remoteness[order] and estimates_traffic(search):
        return
    for rank in range(min(_NEAR, problem.neighbours.shape[1])):
        beside = problem.neighbours[order, rank]
        if links[beside].route != UNROUTED and _may_take_trip(search, order, links[beside].route):
            try_with_renewal(search, order, beside)
            try_with_renewal(search, order, links[beside].previous)
    try_between_trips_of_some(search, order)
    for index in range(search.share.counts[0].spares):
        if _may_take_trip(search, order, search.share.spares[index]):
            try_with_renewal(search, order, start_of(search, search.share.spares[index]))
    for route in range(len(search.routes.totals) if everywhere and choice.gap < 0 else 0):
        gap = start_of(search, route)
        if search.routes.totals[route].count and _may_take_trip(search, order, route):
            for _ in range(search.routes.totals[route].count + 1):
                try_with_renewal(search, order, gap)
                gap = links[gap].next
