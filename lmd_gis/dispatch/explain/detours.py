"""The way that a vehicle takes between two stops, and why it is longer than the map suggests."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from lmd_gis.kernels.legs import TICKS_PER_METER
from lmd_gis.model.catalogue import BARRIERS, RESTRICTION, Curb
from lmd_gis.model.problems import listed
from lmd_gis.paths.router import EITHER_HEADING
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.planning.report.route_paths import KindPaths, paths_of
from lmd_gis.solver.evaluator.schedule import Schedule
from lmd_gis.streets.network.edges import Network

# A way must be shorter by both before an eye would pick it out on the map.
_NOTICEABLE_SHARE, _NOTICEABLE_METERS = 1.15, 40.0
# In edges. A turn restriction through ways seldom spans more.
_LONGEST_BAN = 8


class Leg(NamedTuple):
    text: str
    driven: shapely.LineString
    shortcut: shapely.LineString | None  # a noticeably shorter way that is not taken


class _End(NamedTuple):
    name: str
    curb: int
    edge: int
    offset: float
    heading: int  # its pose's
    # What it would take to turn round here, in ticks, if that is weighed against driving on and the vehicle drives on.
    spared_turn: int


class _Way(NamedTuple):
    """By step: an edge, whether it is driven against its direction, and from and to how many metres along it."""

    edges: np.ndarray
    backwards: np.ndarray
    begins: np.ndarray
    ends: np.ndarray


def explain_leg(prepared: PreparedDay, schedule: Schedule, position: int) -> Leg | None:
    """The leg that leaves the stop at a position, the start being 0. None if nothing is driven."""
    route_paths = paths_of(prepared, schedule.route)
    origin, target = (_end_at(prepared, route_paths, stop) for stop in (position, position + 1))
    distance = schedule.stops[position + 1].distance
    if origin is None or target is None or not distance:
        return None
    network, wording = route_paths.located.roadway.network, Wording(prepared)
    driven = route_paths.leg_lines()[position]
    text = f"From {origin.name} to {target.name} it drives {wording.length(distance)}."
    reach = (distance / TICKS_PER_METER - _NOTICEABLE_METERS) / _NOTICEABLE_SHARE
    way = _shortest_ignoring_rules(network, origin, target, max(reach, 0))
    if way is None:
        return Leg(f"{text} That is about the shortest way there.", driven, None)
    causes = [
        *_wrong_heading(wording, network, origin, way.backwards[0], "leave"),
        *_street_rules(network, way),
        *_barriers(route_paths.located, way),
        *_wrong_heading(wording, network, target, way.backwards[-1], "reach"),
    ]
    because = listed(dict.fromkeys(causes), most=4) or "it is slower, by its streets' speeds and its turns"
    length = wording.length(np.abs(way.ends - way.begins).sum() * TICKS_PER_METER)
    shortcut = shapely.LineString(network.trace(way.edges, way.begins, way.ends)[0])
    return Leg(f"{text} A way of {length} is not taken: {because}.", driven, shortcut)


def _end_at(prepared: PreparedDay, route_paths: KindPaths, stop: int) -> _End | None:
    """Stops count from the start depot. None for a virtual depot."""
    day, route = prepared.day, route_paths.routes[0]
    if (found := prepared.row_of(route.vehicle, route.stops[stop])) is None:
        return None
    table, row = found
    edge, offset = route_paths.located.places[table][["edge", "offset"]][row].item()
    pose = route_paths.pose_set.poses[route.poses[stop]]
    onward = route_paths.paths[stop:]
    drives_on = not any(path.turning for path in onward[:1]) and any(len(path.pieces) for path in onward)
    spared_turn = int(pose["turn_leg"]) >> 32 if drives_on and pose["turn_impedance"] else 0
    return _End(day[table]["Name"][row], day[table]["CurbApproach"][row], edge, offset, pose["heading"], spared_turn)


def _shortest_ignoring_rules(network: Network, origin: _End, target: _End, reach: float) -> _Way | None:
    """By length, as if every edge were open both ways. None if it is longer than `reach`."""
    from scipy.sparse import csgraph, csr_array

    if origin.edge == target.edge:
        step = (origin.edge, target.offset < origin.offset, origin.offset, target.offset)
        return _Way(*(np.array([value]) for value in step)) if abs(target.offset - origin.offset) < reach else None
    # Each edge is a vertex joined to its two nodes. It lies at its middle, or where the leg begins or ends.
    count, size = len(network.ends), len(network.ends) + len(network.degree)
    halves = np.column_stack([network.length / 2] * 2)
    for end in (origin, target):
        halves[end.edge] = end.offset, network.length[end.edge] - end.offset
    row_starts = 2 * np.minimum(np.arange(size + 1), count)
    graph = csr_array((halves.ravel() + 1e-9, count + network.ends.ravel(), row_starts), shape=(size, size))
    meters, before = csgraph.dijkstra(graph, False, origin.edge, return_predecessors=True, limit=reach)
    if meters[target.edge] == np.inf:
        return None
    path = [target.edge]
    while path[-1] != origin.edge:
        path.append(before[path[-1]])
    edges, nodes = np.array(path[::-2]), np.array(path[-2::-2]) - count
    backwards = np.append(network.ends[edges[0], 1] != nodes[0], network.ends[edges[1:], 0] != nodes)
    begins = network.length[edges] * backwards
    ends = network.length[edges] * ~backwards
    begins[0], ends[-1] = origin.offset, target.offset
    return _Way(edges, backwards, begins, ends)


def _street(network: Network, edge: int) -> str:
    return str(network.names[network.name[edge]]) or "a street with no name"


def _street_rules(network: Network, way: _Way) -> Iterator[str]:
    directed = (2 * way.edges + way.backwards).tolist()
    for index, step in enumerate(directed):
        edge, backwards = divmod(step, 2)
        if network.hours[edge, backwards]:
            yield f"{_street(network, edge)} is not open all day"
        elif not network.open[edge, backwards]:
            yield f"{_street(network, edge)} is one-way the other way"
        elif network.weights[edge, backwards] > 1 and 0 < index < len(directed) - 1:
            kind = (
                "for local access only"
                if network.weights[edge, backwards] > 2
                else "an alley, driveway or parking aisle"
            )
            yield f"{_street(network, edge)} is {kind}"
    bans = set(network.bans)
    for index, (before, after) in enumerate(pairwise(directed)):
        node = network.ends[after // 2, after % 2]
        if network.node_hours[node]:
            yield f"a barrier on {_street(network, after // 2)} is not open all day"
        elif network.node_closed[node]:
            yield f"a bollard blocks {_street(network, after // 2)}"
        elif network.node_guarded[node]:
            yield f"{_street(network, after // 2)} has a private gate"
        if any(tuple(directed[first : index + 2]) in bans for first in range(max(0, index - _LONGEST_BAN), index + 1)):
            yield f"the turn from {_street(network, before // 2)} into {_street(network, after // 2)} is banned"


def _barriers(located: LocatedDay, way: _Way) -> Iterator[str]:
    roadway, day = located.roadway, located.day
    driven = dict(zip(way.edges.tolist(), np.sort(np.column_stack([way.begins, way.ends])).tolist(), strict=True))
    for table in BARRIERS:
        for row, spans in enumerate(roadway.covered[table]):
            for span in spans:
                if span.edge in driven and span.begin <= driven[span.edge][1] and span.end >= driven[span.edge][0]:
                    verb = "closes" if day[table]["BarrierType"][row] == RESTRICTION else "adds cost on"
                    yield f"{day[table]['Name'][row] or 'a barrier'} {verb} {_street(roadway.network, span.edge)}"


def _wrong_heading(wording: Wording, network: Network, end: _End, backwards: bool, verb: str) -> Iterator[str]:
    if end.heading in (EITHER_HEADING, backwards) or not network.open[end.edge].all():
        return
    if end.curb == Curb.NO_TURNING:
        yield f"the vehicle may not turn round at {end.name}"
    elif end.spared_turn:
        yield f"turning round at {end.name} would take {wording.span(end.spared_turn)}"
    elif end.curb != Curb.EITHER:
        yield f"it must {verb} {end.name} with the stop on its {'right' if end.curb == Curb.RIGHT else 'left'}"
