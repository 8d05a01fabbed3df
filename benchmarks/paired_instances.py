"""Li and Lim's, and Sartori and Buriol's, pickups with deliveries as PyVRP's data.

They are ranked by vehicles and then by cost, so a vehicle is given a fixed cost that no saving of distance outweighs.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyvrp

# Li and Lim's distances are real numbers. They are rounded up to this many parts, so that a legal plan stays legal.
_PARTS = 100_000
# In lengths of the working day.
_VEHICLE_COST = 20


class Paired(NamedTuple):
    data: pyvrp.ProblemData
    scale: int
    distances: np.ndarray  # as published, by node


def read_paired(path: Path) -> Paired:
    lines = [line.strip() for line in path.read_text("utf-8").splitlines() if line.strip()]
    if "NODES" in lines:
        header = dict(map(str.strip, line.split(":", 1)) for line in lines[: lines.index("NODES")])
        size, capacity, scale = int(header["SIZE"]), int(header["CAPACITY"]), 1
        nodes, distances = (np.loadtxt(lines[lines.index(part) + 1 :][:size]) for part in ("NODES", "EDGES"))
        fleet, points = size // 2, nodes[:, [2, 1]] * [np.cos(np.radians(nodes[0, 1])), 1]
    else:
        (fleet, capacity), nodes, scale = map(int, lines[0].split()[:2]), np.loadtxt(lines[1:]), _PARTS
        points = nodes[:, 1:3]
        distances = np.linalg.norm(points[:, None] - points, axis=2)
    matrix = np.ceil(distances * scale).astype(np.int64)
    times = (nodes[:, 4:7] * scale).astype(np.int64).tolist()
    shipments = [
        pyvrp.Shipment(first, second, *times[first], *times[second], [load])
        for first, load, second in nodes[:, [0, 3, 8]].astype(int).tolist()
        if second
    ]
    closes = times[0][1]
    vans = pyvrp.VehicleType(fleet, [capacity], fixed_cost=_VEHICLE_COST * closes, tw_late=closes)
    places = [pyvrp.Location(x, y) for x, y in points.tolist()]
    data = pyvrp.ProblemData(places, [], [pyvrp.Depot(0)], [vans], [matrix], [matrix], shipments=shipments)
    return Paired(data, scale, distances)
