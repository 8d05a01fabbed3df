"""Where a plan has a vehicle at each moment."""

from typing import NamedTuple

import numpy as np
import shapely

from lmd_gis.model.plan import Plan
from lmd_gis.streets.geometry import meters_between


class Track(NamedTuple):
    seconds: np.ndarray  # since 1970, ascending
    places: np.ndarray  # in degrees

    def at(self, moment: float) -> tuple[float, float]:
        x, y = (float(np.interp(moment, self.seconds, column)) for column in self.places.T)
        return x, y


def track_of(plan: Plan, route_name: str) -> Track | None:
    """Along its directions, at an even pace from one to the next. None if it has nothing left to drive."""
    lines = plan.direction_lines[plan.direction_lines["RouteName"] == route_name]
    if not len(lines):
        return None
    moments = lines["DirectionPointID"].map(plan.direction_points.set_index("ObjectID")["ArrivalTime"])
    places, owners = shapely.get_coordinates(lines.geometry.to_numpy(), return_index=True)
    steps = np.append(0, meters_between(places[:-1], places[1:]) * (owners[1:] == owners[:-1]))
    passed, lengths = steps.cumsum(), np.bincount(owners, steps, len(lines))
    shares = (passed - passed[np.searchsorted(owners, owners)]) / np.maximum(lengths[owners], 1e-9)
    begins = np.array([moment.timestamp() for moment in moments])
    # Times are rounded to the second, so a step can seem to end after the next has begun.
    return Track(np.maximum.accumulate(begins[owners] + shares * 60 * lines["Minutes"].to_numpy()[owners]), places)
