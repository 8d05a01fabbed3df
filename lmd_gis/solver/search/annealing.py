"""Ruin and recreate, accepted by simulated annealing."""

from math import log

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.accepted_changes import compare_missing, copy_missing, keep_as_best, keep_change
from lmd_gis.solver.search.chance import below, uniform
from lmd_gis.solver.search.linked_routes import added_cost, begin_change, undo_change
from lmd_gis.solver.search.moves.headings import repick_headings
from lmd_gis.solver.search.moves.recreate import keep_leads, recreate, retry_unrouted, sort_removed
from lmd_gis.solver.search.moves.ruin import ruin
from lmd_gis.solver.search.state import BEFORE, BEST, NOW, Search

# Serving more outranks any saving, so an unrouted order is this many times as likely to be the seed of a ruin. They get
# no more than a share of all seeds, since some of them will never fit.
_UNROUTED_WEIGHT, _MOST_FOR_UNROUTED = 30, 0.3
# Successive seeds lie within this many orders along the curve, so that what they read is still in the cache.
_SEED_RANGE = 64
# A guess at breaks misses that a route has become short enough to need none, so one change in so many makes none.
_EXACT_EVERY = 32


@inlined
def _next_seed(search: Search) -> int:
    run, unrouted, own = search.run[0], search.unrouted.size[0], search.share.counts[0].orders
    if unrouted and uniform(search) < min(_MOST_FOR_UNROUTED, _UNROUTED_WEIGHT * unrouted / own):
        return search.unrouted.orders[below(search, unrouted)]
    run.cursor = (run.cursor + 1) % own
    return search.share.orders[(run.cursor + below(search, _SEED_RANGE)) % own]


@helper
def anneal(search: Search, iterations: int) -> None:
    run, race = search.run[0], search.problem.race[0]
    run.iterations = 0
    if not search.share.counts[0].orders:
        return
    while run.iterations < iterations and not race.is_over:
        run.iterations += 1
        seed = _next_seed(search)
        begin_change(search)
        run.guessing = len(search.problem.breaks) > 0 and run.iterations % _EXACT_EVERY != 0
        accepted = ruin(search, seed)
        if accepted:
            if search.problem.uses.trips or search.problem.uses.pairs:
                keep_leads(search)
            retried = retry_unrouted(search, seed) if search.unrouted.size[0] else 0
            sort_removed(search)
            accepted = recreate(search, -run.temperature * log(uniform(search)), retried)
        if not accepted:
            undo_change(search)
            copy_missing(search, BEFORE, NOW)
            continue
        if search.problem.uses.headings and added_cost(search) != 0:
            for index in range(search.change.counts[0].routes):
                repick_headings(search, search.change.routes[index])
        keep_change(search)
        verdict = compare_missing(search, BEST)
        if verdict < 0 or (verdict == 0 and run.cost < run.best_cost):
            keep_as_best(search)
    race.is_over, run.guessing = race.is_on, False
