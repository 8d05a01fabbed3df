"""Where to stop for orders on a street that no vehicle can enter and leave, as behind a closure on a one-way street."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.kernels.legs import LONGEST, look_up
from lmd_gis.model.catalogue import LOCATION, ORDERS, PINNING_RULES, ROUTES
from lmd_gis.model.editing import set_cells
from lmd_gis.model.for_today import for_today
from lmd_gis.model.project import Project
from lmd_gis.paths.router import EITHER_HEADING, POSE, PoseSet
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.progress import Progress
from lmd_gis.streets.network.locating import Locator, location_fields

# About a quarter of an hour there and back, which is the most that a driver would carry a parcel.
_LONGEST_WALK_METERS = 500
# A place at the very end of a piece of street could be read back as one on the next.
_INSET_METERS = 1.0


class Parking(NamedTuple):
    project: Project  # whose location fields name the new places
    walks: dict[int, float]  # by row of Orders: the metres from its new place to the order


def park_nearby(prepared: PreparedDay, rows: Sequence[int], progress: Progress, avoids_hours: bool = False) -> Parking:
    """Give each order the nearest place that a vehicle can drive to and from, if one is within a walk.

    `avoids_hours` keeps off the streets that are open only at times.
    """
    located = prepared.located
    orders = located.day[ORDERS].iloc[list(rows)]
    pinned_to = orders["RouteName"].where(orders["AssignmentRule"].isin(PINNING_RULES))
    options = []
    for profile, kind in enumerate(located.kinds):
        names = kind.day[ROUTES]["Name"][located.route_kinds == profile]
        if avoids_hours and not any(kind.hours_note(ORDERS, row).cause for row in rows):
            continue
        own, network = orders[pinned_to.isna() | pinned_to.isin(names)], kind.roadway.network
        locator = Locator(network, min(kind.locator.tolerance, _LONGEST_WALK_METERS), kind.locator.keeps_left)
        places = locator.snap(own, partial(_nearest_reachable, prepared, profile, avoids_hours, progress))
        options.append(location_fields(network, own, places).set_axis(own.index)[places["edge"] >= 0])
    found = pd.concat(options).sort_values("DistanceToNetworkInMeters", kind="stable")
    found = found[~found.index.duplicated()].sort_index()
    cells = {(row, field.name): float(value) for field in LOCATION for row, value in found[field.name].items()}
    project = for_today(located.project, set_cells(located.project, ORDERS, cells))
    return Parking(project, found["DistanceToNetworkInMeters"].to_dict())


def _nearest_reachable(
    prepared: PreparedDay, profile: int, avoids_hours: bool, progress: Progress, edges: np.ndarray, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A `locating.Nearest`."""
    roadway = prepared.located.kinds[profile].roadway
    pieces = np.flatnonzero(np.isin(roadway.edge, edges))
    poses = np.zeros(len(pieces), POSE)
    poses["piece"], poses["offset"], poses["heading"] = pieces, roadway.span[pieces].mean(axis=1), EITHER_HEADING
    is_open = roadway.open.copy()
    is_open[pieces] &= _on_a_round_trip(prepared, profile, poses, progress)[:, None]
    if avoids_hours:
        is_open &= ~roadway.network.hours[roadway.edge].any(axis=1, keepdims=True)
    inset = np.minimum(_INSET_METERS, np.diff(roadway.span) / 2)
    return replace(roadway, open=is_open, span=roadway.span + inset * [1, -1]).nearest_open(edges, points)


def _on_a_round_trip(prepared: PreparedDay, profile: int, poses: np.ndarray, progress: Progress) -> np.ndarray:
    """[pose]: whether some vehicle of a profile can drive there from its start depot, and on to its end depot."""
    vehicles = prepared.instance.vehicles[prepared.instance.vehicles["profile"] == profile]
    trips = np.unique(np.column_stack([vehicles["start_pose"], vehicles["end_pose"]]), axis=0)
    depots = prepared.paths[profile].poses[trips.ravel()]
    depots["heading"] = EITHER_HEADING
    legs = PoseSet(prepared.paths[profile].router, np.append(poses, depots)).labels(progress)
    stops, starts = np.arange(len(poses))[:, None], len(poses) + 2 * np.arange(len(trips))
    return (np.maximum(look_up(legs, starts, stops)[0], look_up(legs, stops, starts + 1)[0]) < LONGEST).any(axis=1)
