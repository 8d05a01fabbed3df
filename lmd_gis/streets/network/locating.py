"""Putting points on the streets: by distance, by bearing, or where their location fields say."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.catalogue import LOCATION, Status
from lmd_gis.streets.addresses.spelling import short_key, words_of
from lmd_gis.streets.geometry import meters_between, meters_per_unit, to_plane, turn_angle
from lmd_gis.streets.network.edges import Network

RIGHT, LEFT = 1, 2
NO_HEADING = -1

# Where a point is on the streets. Edge -1 is nowhere.
PLACE = np.dtype(
    [
        ("edge", "i8"),
        ("offset", "f8"),
        ("side", "i1"),
        ("heading", "i1"),  # the direction that its bearing chose
        ("status", "i1"),
        ("is_given", "?"),  # by its location fields
        ("stale_fields", "?"),
        ("was_cut_off", "?"),  # its nearest street is joined to no depot
    ]
)

# A point this near a street's line is on it but for rounding, which must not choose its side.
_CENTRE_LINE_METERS = 0.02
# Ends a drive round a loop under an absurd NavLatency.
_LONGEST_LATENCY_EDGES = 10_000
# Driving ahead obeys bans through up to this many edges, which is more than mappers draw.
_LONGEST_BAN_EDGES = 8
# A house further than this from the street that it is named after has its door on another.
_OWN_STREET_METERS = 100.0
# Most points are close to a street, and a wide search would weigh hundreds for each. So it widens step by step.
_FIRST_RADIUS_METERS, _WIDENING = 30.0, 3

# From edges and points in the plane: the offset of each edge's nearest usable place, and its open directions there.
Nearest = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


class Locator:
    """Locates the rows of a `Day`'s point tables."""

    def __init__(self, network: Network, tolerance: float, keeps_left: bool) -> None:
        self.network, self.tolerance, self.keeps_left = network, tolerance, keeps_left
        self.kerb = LEFT if keeps_left else RIGHT

    def locate(
        self,
        rows: pd.DataFrame,
        for_stopping: bool,
        among: np.ndarray | None = None,
        streets: Sequence[str] | None = None,
    ) -> np.ndarray:
        """A PLACE for each row, before any barrier. `among` marks the edges to choose from.

        `streets` has the street that each row's address names, or "".
        """
        network = self.network
        usable = network.open & network.stoppable[:, None] if for_stopping else network.open
        usable = usable if among is None else usable & among[:, None]

        def nearest(edges: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return network.offset_nearest(edges, points), usable[edges]

        places = self._given_places(rows)
        rest = np.flatnonzero(places["edge"] < 0)
        stale = places["stale_fields"].copy()
        if streets is not None and len(named := rest[np.array(streets, object)[rest] != ""]):
            near_the_house = Locator(network, min(self.tolerance, _OWN_STREET_METERS), self.keeps_left)
            places[named] = near_the_house.snap(rows.iloc[named], nearest, [streets[row] for row in named])
        waiting = np.flatnonzero(places["edge"] < 0)
        places[waiting] = self.snap(rows.iloc[waiting], nearest)
        latency = rows["NavLatency"].to_numpy()
        for row in rest[(places["heading"][rest] != NO_HEADING) & (latency[rest] > 0)].tolist():
            self._drive_ahead(places[row], latency[row])
        places["stale_fields"] = stale
        return places

    def snap(self, rows: pd.DataFrame, nearest: Nearest, streets: Sequence[str] | None = None) -> np.ndarray:
        """A PLACE for each row: the nearest that `nearest` allows, that fits its bearing, and that is on its street."""
        network, places = self.network, nowhere(len(rows))
        coordinates = rows[["x", "y"]].to_numpy()
        bearings = rows["Bearing"].to_numpy()
        slack = rows["BearingTol"].to_numpy() / 2
        plane, scale = to_plane(coordinates), meters_per_unit(coordinates[:, 1])
        waiting, radius = np.flatnonzero(~np.isnan(scale)), _FIRST_RADIUS_METERS / _WIDENING
        points = np.full(len(rows), None)
        points[waiting] = shapely.points(plane[waiting])
        while len(waiting):
            radius = min(radius * _WIDENING, self.tolerance)
            found, edges = network.tree.query(points[waiting], "dwithin", (radius + 1e-6) / scale[waiting])
            found = waiting[found]
            offsets, is_open = nearest(edges, points[found])
            gaps = np.hypot(*(network.plane_position(edges, offsets) - plane[found]).T) * scale[found]
            headings = np.full(len(edges), NO_HEADING)
            aimed = ~np.isnan(bearings[found])
            headings[aimed] = self._heading_along(
                edges[aimed], offsets[aimed], is_open[aimed], bearings[found[aimed]], slack[found[aimed]]
            )
            fits = is_open.any(axis=1) & (gaps <= radius + 1e-6) & (~aimed | (headings != NO_HEADING))
            if streets is not None:
                pairs = zip(found.tolist(), network.names[network.name[edges]].tolist(), strict=True)
                fits &= np.array([_street_key(streets[row]) == _street_key(name) for row, name in pairs], bool)
            # Streets that meet are equally near their junction: take a public one.
            ranked = np.flatnonzero(fits)[
                np.lexsort((edges[fits], network.weight[edges[fits]], gaps[fits].round(3), found[fits]))
            ]
            best = ranked[np.unique(found[ranked], return_index=True)[1]]
            done = found[best]
            places["edge"][done] = edges[best]
            places["offset"][done] = offsets[best]
            places["heading"][done] = headings[best]
            places["side"][done] = self._side(edges[best], offsets[best], headings[best], plane[done], scale[done])
            places["status"][done] = Status.OK
            waiting = np.setdiff1d(waiting, done) if radius < self.tolerance else waiting[:0]
        return places

    def _heading_along(
        self, edges: np.ndarray, offsets: np.ndarray, is_open: np.ndarray, bearings: np.ndarray, slack: np.ndarray
    ) -> np.ndarray:
        """The open direction that lies within `slack` of the bearing, or NO_HEADING. A corner has two azimuths."""
        step, length = 0.05, self.network.length[edges]
        before = self.network.azimuth(edges, np.maximum(offsets - step, 0), np.maximum(offsets, step))
        after = self.network.azimuth(edges, np.minimum(offsets, length - step), offsets + step)
        angles = np.abs(turn_angle(np.column_stack([before, after]), bearings[:, None]))
        errors = np.where(is_open, np.column_stack([angles.min(axis=1), 180 - angles.max(axis=1)]), np.inf)
        return np.where(errors.min(axis=1) <= slack + 1e-3, errors.argmin(axis=1), NO_HEADING)

    def _side(
        self, edges: np.ndarray, offsets: np.ndarray, headings: np.ndarray, plane: np.ndarray, scale: np.ndarray
    ) -> np.ndarray:
        azimuth = np.radians(self.network.azimuth(edges, offsets - 0.1, offsets + 0.1))
        east, north = (plane - self.network.plane_position(edges, offsets)).T
        to_the_right = (east * np.cos(azimuth) - north * np.sin(azimuth)) * scale > _CENTRE_LINE_METERS
        return np.where(headings == NO_HEADING, np.where(to_the_right, RIGHT, LEFT), self._kerb_side(headings))

    def _kerb_side(self, headings: np.ndarray | int) -> np.ndarray:
        return np.where(headings == 0, self.kerb, RIGHT + LEFT - self.kerb)

    def _given_places(self, rows: pd.DataFrame) -> np.ndarray:
        network, places = self.network, nowhere(len(rows))
        values = rows[[field.name for field in LOCATION]].to_numpy()
        source, way, share, side = values.T
        named = np.flatnonzero(
            (source == 1) & ~np.isnan(way) & (share >= 0) & (share <= 1) & np.isin(side, [RIGHT, LEFT])
        )
        if len(named):
            by_way = np.argsort(network.way_id, kind="stable")
            firsts, ends = (np.searchsorted(network.way_id[by_way], way[named], end) for end in ("left", "right"))
            for row, first, end in zip(named.tolist(), firsts.tolist(), ends.tolist(), strict=True):
                if edges := by_way[first:end].tolist():
                    meters = share[row] * network.way_length[edges[0]]
                    edge = next(
                        (e for e in edges if meters <= network.way_offset[e] + network.length[e] + 1e-3), edges[-1]
                    )
                    places[row]["edge"] = edge
                    places[row]["offset"] = np.clip(meters - network.way_offset[edge], 0, network.length[edge])
            named = named[places["edge"][named] >= 0]
            spots = network.position(places["edge"][named], places["offset"][named])
            near = meters_between(rows[["x", "y"]].to_numpy()[named], spots) <= self.tolerance + 1e-3
            places[named[~near]] = nowhere(1)
            named = named[near]
            places["side"][named], places["status"][named] = side[named], Status.OK
            aimed = named[rows["Bearing"].notna().to_numpy()[named]]
            places["heading"][aimed] = self._given_headings(places[aimed], rows.iloc[aimed])
        places["is_given"] = places["edge"] >= 0
        places["stale_fields"] = ~np.isnan(values).all(axis=1) & ~places["is_given"]
        return places

    def _given_headings(self, places: np.ndarray, rows: pd.DataFrame) -> np.ndarray:
        """By the bearing where it fits, as it may not after `NavLatency` turned a corner; else by the kerb."""
        edges = places["edge"]
        bearings = rows["Bearing"].to_numpy()
        slack = rows["BearingTol"].to_numpy() / 2
        is_open = self.network.open[edges]
        fitting = self._heading_along(edges, places["offset"], is_open, bearings, slack)
        by_kerb = np.where(is_open.all(axis=1), places["side"] != self.kerb, is_open[:, 1])
        return np.where(fitting == NO_HEADING, by_kerb, fitting)

    def _drive_ahead(self, place: np.void, seconds: float) -> None:
        network, bans = self.network, set(self.network.bans)
        driven = [int(2 * place["edge"] + place["heading"])]
        passed = network.length[place["edge"]] - place["offset"] if place["heading"] else place["offset"]
        for _ in range(_LONGEST_LATENCY_EDGES):
            edge, heading = divmod(driven[-1], 2)
            passed += seconds * network.speed[edge, heading]
            seconds = (passed - network.length[edge]) / network.speed[edge, heading]
            exits = [
                exit
                for exit in network.exits(driven[-1])
                if exit != driven[-1] ^ 1
                and not any((*driven[-n:], exit) in bans for n in range(1, _LONGEST_BAN_EDGES + 1))
            ]
            if seconds <= 0 or not exits or network.node_closed[network.ends[edge, 1 - heading]]:
                break
            angles = np.abs(turn_angle(network.azimuths[driven[-1], 1], network.azimuths[exits, 0]))
            driven.append(exits[int(angles.argmin())])
            passed = 0.0
        passed = min(passed, network.length[edge])
        place["edge"] = edge
        place["offset"] = network.length[edge] - passed if heading else passed
        place["heading"], place["side"] = heading, self._kerb_side(heading)


@lru_cache(2**14)
def _street_key(name: str) -> str:
    return short_key(words_of(name))


def nowhere(count: int) -> np.ndarray:
    return np.array([(-1, 0.0, 0, NO_HEADING, Status.NOT_LOCATED, False, False, False)], PLACE).repeat(count)


def location_fields(network: Network, rows: pd.DataFrame, places: np.ndarray) -> pd.DataFrame:
    """The output columns that say where each row is."""
    found = np.flatnonzero(places["edge"] >= 0)
    edges, offsets = places["edge"][found], places["offset"][found]
    spots = network.position(edges, offsets)
    columns = {
        "SourceID": np.ones(len(found)),
        "SourceOID": network.way_id[edges],
        "PosAlong": network.share_of_way(edges, offsets).round(10),
        "SideOfEdge": places["side"][found],
        "SnapX": spots[:, 0].round(7),
        "SnapY": spots[:, 1].round(7),
        "DistanceToNetworkInMeters": meters_between(rows[["x", "y"]].to_numpy()[found], spots).round(2),
    }
    return (
        pd.DataFrame(columns, found, dtype=float)
        .reindex(range(len(rows)))
        .assign(Status=places["status"].astype(float))
    )
