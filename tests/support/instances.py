"""Instances for the solver alone: a plain one on a plane, and seeded random ones that mix every rule."""

from dataclasses import replace

import numpy as np

from lmd_gis.kernels.legs import UNREACHABLE, full_legs
from lmd_gis.solver import instance as solver
from lmd_gis.solver.instance import filled, make_instance, make_orders, make_vehicles, make_windows
from lmd_gis.solver.profiles import stack_profiles

MINUTE = 60_000


def legs_of(times, distances=None):
    times = np.rint(times).astype(np.int64)
    return full_legs(times << 32 | (times if distances is None else np.rint(distances).astype(np.int64)))


def plane(count, vehicles, orders=(), fleet=(), **more):
    """Each order delivers 1, and a vehicle carries 20. Pose 0 is the depot."""
    points = np.random.default_rng(1).uniform(0, 10_000, (count + 1, 2))
    points[0] = 5000
    return make_instance(
        make_orders(count, pose=np.arange(count) + 1, x=points[1:, 0], y=points[1:, 1], **dict(orders)),
        make_vehicles(vehicles, time_rate=1, **dict(fleet)),
        stack_profiles([legs_of(np.linalg.norm(points[:, None] - points, axis=2))]),
        delivery=np.ones((count, 1), np.int64),
        capacity=np.full((vehicles, 1), 20),
        **more,
    )


def with_fleet_rules(instance, random, day):
    """Renewals, depots' hours, pairs and speeds, each in about half of the instances."""
    orders, vehicles, fleet = instance.orders, instance.vehicles, len(instance.vehicles)
    renews, has_hours, has_pairs, has_speeds = random.random(4) < [0.55, 0.4, 0.5, 0.3]
    cuts = np.sort(random.choice(day // MINUTE, (2, 4), replace=False)) * MINUTE
    split = [(cuts[0, 0] // 4, cuts[0, 1]), (cuts[0, 2], cuts[0, 3] + day // 2)][random.integers(2) :]
    hours = solver.make_depot_hours([split, [(cuts[1, 0] // 4, cuts[1, 3] + day // 3)]] if has_hours else [])
    for end in ("start_hours", "end_hours"):
        vehicles[end] = random.integers(len(hours), size=fleet) * (random.random(fleet) < 0.6)
    counts = random.choice([0, 1, 1, 2], fleet) * renews
    vehicles["end_renewal"], vehicles["first_renewal"] = np.cumsum(counts), np.cumsum(counts) - counts
    poses = 2 * random.integers(2, size=counts.sum())
    renewals = filled(solver.RENEWAL, len(poses), pose=poses, other_pose=poses + (random.random(len(poses)) < 0.2))
    renewals["service"], renewals["hours"] = random.integers(3, size=len(poses)) * MINUTE, poses // 2 * has_hours
    instance.capacity[counts > 0] = random.integers(5, 12, (np.count_nonzero(counts), 2))
    vehicles["slowness"] = random.choice([1, 0.77, 1.5], fleet) if has_speeds else 1
    pairs = random.permutation(len(orders))[: 2 * has_pairs * random.integers(1, len(orders) // 2 + 1)].reshape(-1, 2)
    first, second = pairs.T
    orders["partner"][pairs], orders["role"][pairs] = pairs[:, ::-1], [solver.FIRST_OF_PAIR, solver.SECOND_OF_PAIR]
    orders["goods"][pairs] = solver.NO_GOODS
    orders["max_transit"][second] = random.choice(
        [np.inf, 8 * MINUTE, 20 * MINUTE][: random.integers(1, 4)], len(pairs)
    )
    instance.pickup[first], instance.pickup[second], instance.delivery[first] = instance.delivery[second], 0, 0
    riding = np.flatnonzero(orders["goods"] >= 0)[::2]
    orders["collected"][riding] = 5 * MINUTE
    orders["max_transit"][riding] = np.resize([20 * MINUTE, np.inf, 12 * MINUTE], len(riding))
    return with_own_windows(replace(instance, renewals=renewals, depot_hours=hours), random, day)


def with_own_windows(instance, random, day):
    """Where there are two profiles, the second has a window of its own for some orders."""
    if instance.profiles.size == 1:
        return instance
    windows, counts = np.stack([instance.windows] * 2), np.stack([instance.orders["window_count"]] * 2)
    for order in np.flatnonzero(random.random(len(instance.orders)) < 0.4):
        opens = random.integers(day // 2 // MINUTE) * MINUTE
        windows[1, order, 0], counts[1, order] = (opens, opens + day // 4, opens + day // 3), 1
    return replace(instance, own_windows=solver.OwnWindows(windows, counts))


def random_instance(seed, count, fleet, with_breaks=True):
    """Each rule is on in about half of them, and then on some rows only."""
    random = np.random.default_rng(seed)
    day = (40 + 14 * count // fleet) * MINUTE

    def some(size, values, otherwise, share=0.4):
        return np.where(random.random(size) < share * (random.random() < 0.5), values, otherwise)

    def minutes(low, high, size):
        return random.integers(low, high, size) * float(MINUTE)

    def moments(size, share=1.0):
        return minutes(0, int(share * day / MINUTE), size)

    # Poses 2k and 2k + 1 are the two headings at place k. The first two places are depots.
    points = random.uniform(0, 8 * MINUTE, (count + 2, 2)).repeat(2, axis=0)
    straight = np.linalg.norm(points[:, None] - points, axis=2)
    turning = random.uniform(0, MINUTE, len(points))
    times = (straight + turning[:, None] + turning[::-1]) * ~np.eye(len(points), dtype=bool)
    each = [legs_of(times, straight), legs_of(1.6 * times, 0.8 * straight)][: random.integers(1, 3)]
    if len(each) == 2:
        out_of_reach = 2 * (2 + random.integers(count))
        each[1].table[:, out_of_reach : out_of_reach + 2] = UNREACHABLE

    poses = 2 * (np.arange(count) + 2)
    states = filled(solver.VEHICLE_STATE, fleet, is_out=some(fleet, True, False, 0.6))
    out = np.flatnonzero(states["is_out"])
    states[out] = [(True, random.integers(len(points)), 0, 10 * MINUTE, 1, 4 * MINUTE, 3e5, MINUTE) for _ in out]
    orders = make_orders(
        count,
        pose=poses,
        other_pose=poses + some(count, 1, 0),
        x=points[poses, 0],
        y=points[poses, 1],
        service=minutes(0, 5, count),
        window_count=some(count, 2, 1),
        inbound=some(count, moments(count, 0.2), -np.inf, 0.2),
        outbound=some(count, day - moments(count, 0.4), np.inf, 0.2),
        anchor=some(count, random.integers(1, 3, count), 0, 1.5 / count),
        rank=some(count, random.permutation(count) + 1, 0, 3 / count),
        level=np.unique(some(count, random.integers(3, size=count), 0), return_inverse=True)[1],
        group=some(count, 1, 0),
        goods=random.choice([*out, solver.NO_GOODS, solver.AT_DEPOT], count),
    )
    opens = moments((count, 1), 0.6) + np.array([0, day // MINUTE // 3 * MINUTE])
    due = opens + minutes(2, 12, (count, 1))
    has_window = (some(count, True, False, 0.6) | (orders["window_count"] > 1))[:, None]
    windows = make_windows(
        (count, 2),
        opens=np.where(has_window, opens, -np.inf),
        due=np.where(has_window, due, np.inf),
        deadline=np.where(
            has_window, due + some(count, random.choice([5 * MINUTE, np.inf], count), 0)[:, None], np.inf
        ),
    )
    owed = some(fleet, random.integers(1, 3, fleet), 0, 0.8 * with_breaks)
    opening = np.concatenate([np.sort(moments(number, 0.7)) for number in owed]) + 10 * MINUTE
    breaks = filled(solver.BREAK, len(opening), opens=opening, closes=opening + 15 * MINUTE, duration=5 * MINUTE)
    breaks["unpaid"] = random.random(len(breaks)) < 0.5
    vehicles = make_vehicles(
        fleet,
        other_start_pose=some(fleet, 1, 0),
        end_pose=2,
        other_end_pose=some(fleet, 3, 2),
        loading=some(fleet, 2 * MINUTE, 0),
        unloading=some(fleet, MINUTE, 0),
        latest_start=some(fleet, moments(fleet, 0.5), 0, 0.8),
        delay=some(fleet, MINUTE / 2, 0),
        fixed_cost=some(fleet, 20, 0, 0.8),
        time_rate=1 / MINUTE,
        distance_rate=some(fleet, 0.5 / MINUTE, 0),
        overtime_after=some(fleet, day // 2, np.inf),
        overtime_rate=random.choice([0.5, 2], fleet) / MINUTE,
        max_orders=some(fleet, count // fleet + 1, np.inf),
        max_duration=some(fleet, day * 3 // 4, 2 * day),
        max_travel=some(fleet, day // 2, np.inf),
        max_distance=some(fleet, day // 2, np.inf),
        profile=random.integers(len(each), size=fleet),
        zone=some(fleet, 1, 0),
        first_break=np.cumsum(owed) - owed,
        end_break=np.cumsum(owed),
    )
    instance = make_instance(
        orders,
        vehicles,
        stack_profiles(each),
        windows=windows,
        delivery=random.integers(0, 6, (count, 2)),
        pickup=some((count, 2), random.integers(0, 8, (count, 2)), 0),
        capacity=some((fleet, 2), 3 * count // fleet + 2, solver.NO_LIMIT, 0.8),
        barred=np.array([np.zeros(fleet), random.random(fleet) < 0.5], np.uint8),
        zone_cost=np.column_stack([np.zeros(count), random.uniform(0, 3, count)]),
        breaks=breaks,
        states=states,
        bound_for_depot=states["is_out"][:, None] * random.integers(0, 3, (fleet, 2)),
        lateness_cost=random.choice([0.3, 10]) / MINUTE,
        window_margin=random.choice([0, 0, 3 * MINUTE]),
    )
    instance = with_fleet_rules(instance, np.random.default_rng([seed, 1]), day)
    if random.random() < 0.5:
        return instance
    ends = [*np.unique(moments(random.integers(1, 6))), np.inf]
    vehicles["feels_traffic"] = random.random(fleet) < 0.9
    factors = random.choice([0.6, 0.73, 1, 1.21, 2.5], len(ends))
    return replace(instance, traffic=filled(solver.PERIOD, len(ends), ends=ends, factor=factors))
