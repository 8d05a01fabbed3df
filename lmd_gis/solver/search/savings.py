"""A first sketch of the routes, by Clarke and Wright's savings.

It knows load, count and duration only roughly. The search drops from it whatever breaks a rule.
"""

from collections import deque

import numpy as np

from lmd_gis.solver.instance import UNPAIRED, Instance
from lmd_gis.solver.search.neighbours import driving_costs
from lmd_gis.solver.search.state import Problem

# Far pairs save little, and sorting them all would take the square of the orders.
_PAIRS_PER_ORDER = 40


def sketch_routes(instance: Instance, problem: Problem) -> dict[int, list[int]]:
    """Orders in turn for some vehicles. Routes are sized for the largest vehicle, and leave out pairs."""
    orders, vehicles = instance.orders, instance.vehicles
    renews = vehicles["end_renewal"] > vehicles["first_renewal"]
    largest = int(np.lexsort((vehicles["max_duration"], problem.capacity[:, 0], ~renews))[-1])
    vehicle, poses = vehicles[largest], orders["pose"]
    pairs = np.arange(len(orders))[:, None] * len(orders) + problem.neighbours[:, :_PAIRS_PER_ORDER]
    first, second = np.divmod(pairs.ravel(), len(orders))
    start, end = int(vehicle["start_pose"]), int(vehicle["end_pose"])
    look_up, profile = instance.profiles.look_up, int(vehicle["profile"])
    depot_cost = driving_costs(instance, start, poses) + driving_costs(instance, poses, end)
    between = driving_costs(instance, poses[first], poses[second]) + driving_costs(
        instance, poses[second], poses[first]
    )
    savings = depot_cost[first] + depot_cost[second] - between
    best = np.argsort(-savings, kind="stable")[: np.count_nonzero(savings >= 0)]
    first, second = first[best], second[best]
    depot_time = (look_up(profile, start, poses)[0] + look_up(profile, poses, end)[0]) / 2
    saved_time = depot_time[first] + depot_time[second] - look_up(profile, poses[first], poses[second])[0]

    # Each chain is stored under both of its end orders.
    chains = {order: deque([order]) for order in np.flatnonzero(orders["role"] == UNPAIRED).tolist()}
    loads = problem.nodes["size"][: len(orders)].tolist()
    durations = (2 * depot_time + orders["service"] + vehicle["delay"]).tolist()
    room = int(problem.capacity[largest, 0])
    most_orders = float(vehicle["max_orders"])
    longest = float(vehicle["max_duration"] - vehicle["loading"] - vehicle["unloading"])
    for a, b, saved in zip(first.tolist(), second.tolist(), saved_time.tolist(), strict=True):
        if a not in chains or b not in chains or chains[a] is chains[b]:
            continue
        load = loads[a] + loads[b]
        duration = durations[a] + durations[b] - saved
        if load <= room and duration <= longest and len(chains[a]) + len(chains[b]) <= most_orders:
            head, tail = chains.pop(a), chains.pop(b)
            if head[-1] != a:
                head.reverse()
            head.extend(tail if tail[0] == b else reversed(tail))
            for order in (head[0], head[-1]):
                chains[order], loads[order], durations[order] = head, load, duration
    whole = sorted((order for order, chain in chains.items() if order == chain[0]), key=lambda order: -durations[order])
    whole.sort(key=lambda order: -loads[order])
    free, sketch = np.ones(len(vehicles), bool), {}
    for order in whole[: len(vehicles)]:
        chain = list(chains[order])
        barred = (instance.barred[orders["group"][chain]] != 0).sum(axis=0)
        overload = np.maximum(loads[order] - problem.capacity[:, 0], 0)
        chosen = int(np.lexsort((vehicles["fixed_cost"], overload, barred, ~free))[0])
        free[chosen], sketch[chosen] = False, chain
    return sketch
