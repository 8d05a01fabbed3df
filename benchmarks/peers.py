"""The other solvers. On a day each gets our own table of legs, and our evaluator prices its routes."""

import time
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from lmd_gis.kernels.legs import LONGEST, TICKS_PER_METER, TICKS_PER_SECOND, full_legs
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.profiles import stack_profiles
from lmd_gis.solver.route import Route, plain_route

from ours import Curve, objective_of

_LONGEST = 10**7


def run_pyvrp(data: pyvrp.ProblemData, seconds: float, seed: int) -> tuple[pyvrp.Solution, Curve]:
    """Its search does not depend on its time limit, so one run's curve gives its result at every shorter limit."""
    began = time.perf_counter()
    result = pyvrp.solve(data, MaxRuntime(seconds), seed, display=False)
    # As for us, construction counts. It comes before the first iteration.
    clock = time.perf_counter() - began - sum(result.stats.runtimes) + np.cumsum(result.stats.runtimes)
    curve = [(at, step.best_cost) for at, step in zip(clock.tolist(), result.stats.data, strict=True) if step.best_feas]
    return result.best, [point for index, point in enumerate(curve) if not index or point[1] < curve[index - 1][1]]


def _routes(instance: Instance, sequences: list[list[int]]) -> list[Route]:
    van, poses = instance.vehicles[0], instance.orders["pose"]
    return [
        plain_route(vehicle, orders, (van["start_pose"], *poses[orders], van["end_pose"]))
        for vehicle, orders in enumerate(sequences)
    ]


def in_whole_units(instance: Instance) -> Instance:
    """The peers count in whole seconds and metres, so every solver gets its legs rounded to those."""
    seconds, meters = _seconds_and_meters(instance)
    table = seconds * TICKS_PER_SECOND << 32 | meters * TICKS_PER_METER
    return replace(instance, profiles=stack_profiles([full_legs(table)]))


def _seconds_and_meters(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    table = instance.profiles.legs.table
    seconds, meters = (table >> 32) + TICKS_PER_SECOND // 2, (table & 0xFFFFFFFF) + TICKS_PER_METER // 2
    return np.minimum(seconds, LONGEST) // TICKS_PER_SECOND, np.minimum(meters // TICKS_PER_METER, _LONGEST)


def _window(window: np.void) -> tuple[int, int]:
    return int(max(window["opens"], 0) / TICKS_PER_SECOND), int(min(window["deadline"] / TICKS_PER_SECOND, _LONGEST))


def pyvrp_on_day(instance: Instance, seconds: float, seed: int) -> tuple[float, Curve]:
    """For the plain and windows days: equal vans, one quantity, hard windows."""
    van = instance.vehicles[0]
    times, distances = _seconds_and_meters(instance)
    unit = van["distance_rate"] * TICKS_PER_METER
    clients = [
        pyvrp.Client(order["pose"], load.tolist(), [], int(order["service"] / TICKS_PER_SECOND), *_window(window))
        for order, window, load in zip(instance.orders, instance.windows[:, 0], instance.delivery, strict=True)
    ]
    fleet = pyvrp.VehicleType(
        len(instance.vehicles),
        instance.capacity[0].tolist(),
        fixed_cost=round(van["fixed_cost"] / unit),
        tw_late=int(van["max_duration"] / TICKS_PER_SECOND),
        start_late=0,
        unit_duration_cost=round(van["time_rate"] * TICKS_PER_SECOND / unit),
    )
    places = [pyvrp.Location(0, 0) for _ in times]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(van["start_pose"])], [fleet], [distances], [times])
    best, curve = run_pyvrp(data, seconds, seed)
    sequences = [[activity.idx for activity in route if activity.is_client()] for route in best.routes()]
    return objective_of(instance, _routes(instance, sequences)), [(at, cost * unit) for at, cost in curve]


def vroom_on_day(instance: Instance, seconds: float, level: int) -> tuple[float, float]:
    """The objective, and the seconds that it took on one thread. It looks at the clock only now and then."""
    import vroom

    van = instance.vehicles[0]
    times, distances = _seconds_and_meters(instance)
    problem = vroom.Input()
    problem.set_durations_matrix("car", times.astype(np.uint32))
    problem.set_distances_matrix("car", distances.astype(np.uint32))
    costs = vroom.VehicleCosts(
        fixed=round(1000 * van["fixed_cost"]),
        per_hour=round(1000 * van["time_rate"] * TICKS_PER_SECOND * 3600),
        per_km=round(1000 * van["distance_rate"] * TICKS_PER_METER * 1000),
    )
    shift = vroom.TimeWindow(0, int(van["max_duration"] / TICKS_PER_SECOND))
    depot = int(van["start_pose"])
    for index, capacity in enumerate(instance.capacity.tolist()):
        problem.add_vehicle(vroom.Vehicle(index, depot, depot, capacity=capacity, time_window=shift, costs=costs))
    for index, (order, load) in enumerate(zip(instance.orders, instance.delivery.tolist(), strict=True)):
        service = int(order["service"] / TICKS_PER_SECOND)
        windows = [vroom.TimeWindow(*_window(instance.windows[index, 0]))]
        problem.add_job(
            vroom.Job(index, int(order["pose"]), default_service=service, delivery=load, time_windows=windows)
        )
    began = time.perf_counter()
    steps = problem.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    took = time.perf_counter() - began
    sequences = [jobs["id"].astype(int).tolist() for _, jobs in steps[steps["type"] == "job"].groupby("vehicle_id")]
    return objective_of(instance, _routes(instance, sequences)), took


def vroom_on_pairs(data: pyvrp.ProblemData, seconds: float, level: int) -> pyvrp.Solution:
    """Its numbers have 32 bits, so long days are scaled down, with each drive rounded up."""
    import vroom

    vans, problem = data.vehicle_type(0), vroom.Input()
    unit = 100 if vans.tw_late > _LONGEST else 1
    matrix = (-(-data.duration_matrix(0) // unit)).astype(np.uint32)
    problem.set_durations_matrix("car", matrix)
    costs, shift = vroom.VehicleCosts(fixed=vans.fixed_cost // unit // 10), vroom.TimeWindow(0, vans.tw_late // unit)
    for index in range(vans.num_available):
        problem.add_vehicle(vroom.Vehicle(index, 0, 0, capacity=vans.capacity, time_window=shift, costs=costs))

    def step(number: int, given: pyvrp.ShipmentStep) -> vroom.ShipmentStep:
        window = vroom.TimeWindow(given.tw_early // unit, given.tw_late // unit)
        return vroom.ShipmentStep(
            number, given.location, default_service=given.service_duration // unit, time_windows=[window]
        )

    for index, each in enumerate(data.shipments()):
        problem.add_shipment(step(index, each.pickup), step(index, each.delivery), amount=vroom.Amount(each.amount))
    steps = problem.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    kinds = {"pickup": pyvrp.ActivityType.PICKUP, "delivery": pyvrp.ActivityType.DELIVERY}
    routes = [
        pyvrp.Route(data, [pyvrp.Activity(kinds[kind], int(number)) for kind, number in own[["type", "id"]].values], 0)
        for _, own in steps[steps["type"].isin(kinds)].groupby("vehicle_id")
    ]
    return pyvrp.Solution(data, routes)
