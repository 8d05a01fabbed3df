"""Published instances as the solver's own, with PyVRP as the judge of every solution."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyvrp
from paired_instances import read_paired
from pyvrp.constants import MAX_VALUE

from lmd_gis.kernels.legs import full_legs
from lmd_gis.solver import instance as solver
from lmd_gis.solver.hilbert_curve import curve_order
from lmd_gis.solver.instance import LACKS_SPECIALTY, Instance, make_instance, make_orders, make_vehicles, make_windows
from lmd_gis.solver.profiles import stack_profiles
from lmd_gis.solver.route import Route

# PyVRP reads a forbidden arc as 2**44, and then never returns.
LONGEST_ARC = 10**9
# By the file's TYPE: the rounding of its published results, and how many of our units make one of theirs.
ROUNDING = {"CVRP": ("round", 1), "VRPTW": ("dimacs", 10), "SDVRPTW": ("exact", 1000), "HFVRP": ("exact", 100_000)}
ROUNDING["MTVRPTWR"] = ROUNDING["VRPTW"]


class Best(NamedTuple):
    cost: float
    routes: int


@dataclass(frozen=True)
class Benchmark:
    data: pyvrp.ProblemData
    instance: Instance
    vehicle_types: list[int]
    lists_vehicles: bool
    scale: int
    best_known: Best | None
    distances: np.ndarray | None = None  # of an instance with pairs, whose published cost leaves out the vehicles

    def solution_of(self, routes: list[Route]) -> pyvrp.Solution:
        own = [
            pyvrp.Route(self.data, list(map(self._activity, route.sequence)), self.vehicle_types[route.vehicle])
            for route in routes
        ]
        return pyvrp.Solution(self.data, own)

    def _activity(self, item: int) -> pyvrp.Activity:
        kinds = pyvrp.ActivityType
        if item < 0:
            return pyvrp.Activity(kinds.DEPOT, 0)
        if self.distances is None:
            return pyvrp.Activity(kinds.CLIENT, item)
        return pyvrp.Activity(kinds.DELIVERY if item % 2 else kinds.PICKUP, item // 2)

    def nodes_of(self, route: pyvrp.Route) -> list[int]:
        """As a published solution lists them: without the route's ends, and with 0 for a reload."""

        def node(activity: pyvrp.Activity) -> int:
            if activity.is_depot() or activity.is_client():
                return activity.idx + 1 if activity.is_client() else 0
            shipment = self.data.shipment(activity.idx)
            return (shipment.pickup if activity.type == pyvrp.ActivityType.PICKUP else shipment.delivery).location

        return list(map(node, route))[1:-1]

    def cost_of(self, solution: pyvrp.Solution) -> float:
        """By PyVRP's evaluator, in published units. Infinite if it breaks a rule or leaves a client out."""
        if not (solution.is_feasible() and solution.is_complete()):
            return math.inf
        if self.distances is not None:
            legs = (leg for route in solution.routes() for leg in pairwise([0, *self.nodes_of(route), 0]))
            return float(sum(self.distances[leg] for leg in legs))
        return pyvrp.CostEvaluator([0] * self.data.num_load_dimensions, 0, 0).cost(solution) / self.scale


def read_benchmark(path: Path) -> Benchmark:
    """A .vrp file, or a .txt file of pickups with deliveries."""
    if path.suffix == ".txt":
        data, scale, distances = read_paired(path)
        fleet = [0] * data.num_vehicles
        return Benchmark(data, _instance_of(data, fleet), fleet, False, scale, None, distances)
    text = path.read_text("utf-8")
    kind = next(line.split(":")[1].strip() for line in text.splitlines() if line.startswith("TYPE"))
    rounding, scale = ROUNDING[kind]
    data = pyvrp.read(path, rounding)
    numbered = {
        int(number): index for index, kind in enumerate(data.vehicle_types()) for number in kind.name.split(",")
    }
    vehicle_types = [numbered[number] for number in range(len(numbered))]
    instance = _instance_of(data, vehicle_types)
    if data.num_profiles > 1:
        capped = [np.minimum(matrix, LONGEST_ARC) for matrix in data.distance_matrices()]
        data = data.replace(distance_matrices=capped, duration_matrices=capped)
    benchmark = Benchmark(data, instance, vehicle_types, "CAPACITY_SECTION" in text, scale, None)
    if not path.with_suffix(".sol").exists():
        return benchmark
    # Priced anew, since the files state their costs in several units.
    best = pyvrp.read_solution(path.with_suffix(".sol"), data)
    return replace(benchmark, best_known=Best(benchmark.cost_of(best), best.num_routes()))


def _limits(values: list[int]) -> np.ndarray:
    numbers = np.array(values, float)
    return np.where(numbers > 2.0**62, np.inf, numbers)


def _instance_of(data: pyvrp.ProblemData, vehicle_types: list[int]) -> Instance:
    clients = data.clients() or [step for each in data.shipments() for step in (each.pickup, each.delivery)]
    fleet = [data.vehicle_type(index) for index in vehicle_types]
    x, y = np.array([(place.x, place.y) for place in data.locations()], float).T
    matrices = [data.distance_matrix(profile) for profile in range(data.num_profiles)]
    distances = matrices[0] if len(matrices) == 1 else np.minimum.reduce(matrices)
    # As the pipeline does, number the poses along a curve.
    in_line = curve_order(x, y)
    pose_of = np.argsort(in_line)
    table = np.minimum(distances[np.ix_(in_line, in_line)], LONGEST_ARC)
    table *= (1 << 32) + 1
    places = np.array([client.location for client in clients])
    orders = make_orders(
        len(clients),
        pose=pose_of[places],
        x=x[places],
        y=y[places],
        service=[client.service_duration for client in clients],
        group=np.arange(len(clients)) * (len(matrices) > 1),
    )
    closing = _limits([vehicle.tw_late for vehicle in fleet])
    renews = np.array([bool(vehicle.reload_depots) for vehicle in fleet])
    if data.num_shipments:
        numbers = np.arange(len(orders))
        orders["partner"], orders["role"] = (
            numbers ^ 1,
            np.where(numbers % 2, solver.SECOND_OF_PAIR, solver.FIRST_OF_PAIR),
        )
        amounts = np.repeat([each.amount for each in data.shipments()], 2, axis=0)
        delivery, pickup = amounts * (numbers % 2)[:, None], amounts * (1 - numbers % 2)[:, None]
    else:
        orders["inbound"] = [client.release_time or -np.inf for client in clients]
        delivery, pickup = ([getattr(client, name) for client in clients] for name in ("delivery", "pickup"))
    vehicles = make_vehicles(
        len(fleet),
        start_pose=pose_of[0],
        end_pose=pose_of[0],
        earliest_start=[vehicle.tw_early for vehicle in fleet],
        latest_start=np.where(np.isfinite(closing), closing, 0),
        max_duration=_limits([vehicle.shift_duration for vehicle in fleet]),
        fixed_cost=[vehicle.fixed_cost for vehicle in fleet],
        distance_rate=[vehicle.unit_distance_cost for vehicle in fleet],
        end_hours=1,
        end_renewal=renews,
    )
    forbidden = np.array([matrix[0, places] >= MAX_VALUE for matrix in matrices]).T
    barred = forbidden[: orders["group"].max() + 1, [vehicle.profile for vehicle in fleet]]
    opens, deadline = [each.tw_early or -np.inf for each in clients], _limits([each.tw_late for each in clients])
    return make_instance(
        orders,
        vehicles,
        stack_profiles([full_legs(table)]),
        windows=make_windows(len(clients), opens=opens, deadline=deadline).reshape(-1, 1),
        delivery=np.array(delivery, np.int64),
        pickup=np.array(pickup, np.int64),
        depot_hours=solver.make_depot_hours([[(-np.inf, closing.max())]]),
        renewals=solver.filled(solver.RENEWAL, 1, pose=pose_of[0], other_pose=pose_of[0]),
        capacity=np.array([vehicle.capacity for vehicle in fleet], np.int64),
        barred=(barred * LACKS_SPECIALTY).astype(np.uint8),
    )
