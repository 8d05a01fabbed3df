"""No order is left out that fits anywhere."""

from math import inf

from lmd_gis.kernels.compiling import helper
from lmd_gis.solver.search.accepted_changes import keep_change
from lmd_gis.solver.search.linked_routes import added_cost, begin_change, undo_change
from lmd_gis.solver.search.moves.insertion import insert
from lmd_gis.solver.search.moves.ties import try_move
from lmd_gis.solver.search.rules.eligibility import may_carry
from lmd_gis.solver.search.rules.pairs import lead_of
from lmd_gis.solver.search.state import UNROUTED, Search, has_two_poses, start_of


@helper
def _insert_by_turning(search: Search, order: int) -> bool:
    """Insert an order where it fits only if an order beside it takes its other pose."""
    for route in range(len(search.routes.totals) if search.problem.nodes[order].partner < 0 else 0):
        if may_carry(search, order, route):
            gap = start_of(search, route)
            for _ in range(search.routes.totals[route].count + 1):
                following = search.routes.links[gap].next
                could_turn = has_two_poses(search, gap) or has_two_poses(search, following)
                if could_turn and try_move(search, order, gap, inf):
                    return True
                gap = following
    return False


@helper
def insert_unrouted(search: Search, by_turning: bool) -> int:
    """Insert each unrouted order that fits anywhere, in the order of the thread's share, and count them."""
    inserted = 0
    for index in range(search.share.counts[0].orders):
        order = lead_of(search, search.share.orders[index])
        if search.routes.links[order].route != UNROUTED:
            continue
        begin_change(search)
        if insert(search, order, True) and added_cost(search) < inf:
            keep_change(search)
            inserted += 1
        else:
            undo_change(search)
            inserted += by_turning and search.problem.uses.headings and _insert_by_turning(search, order)
    return inserted
