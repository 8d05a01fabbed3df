"""An anchored order is the first or the last of its route, and ranked orders keep their turn."""

from lmd_gis.kernels.compiling import helper
from lmd_gis.solver.instance import FIRST, LAST
from lmd_gis.solver.search.state import Search, is_order, is_renewal, is_stop


@helper
def keeps_sequence(search: Search, order: int, gap: int) -> bool:
    nodes, links = search.problem.nodes, search.routes.links
    anchor, rank, following = nodes[order].anchor, nodes[order].rank, links[gap].next
    while is_renewal(search, gap):
        gap = links[gap].previous
    while is_renewal(search, following):
        following = links[following].next
    if nodes[gap].anchor == LAST or nodes[following].anchor == FIRST:
        return False
    if (anchor == FIRST and is_order(search, gap)) or (anchor == LAST and is_order(search, following)):
        return False
    if rank == 0:
        return True
    while is_stop(search, gap) and nodes[gap].rank == 0:
        gap = links[gap].previous
    while is_stop(search, following) and nodes[following].rank == 0:
        following = links[following].next
    return nodes[gap].rank <= rank and (nodes[following].rank == 0 or rank <= nodes[following].rank)
