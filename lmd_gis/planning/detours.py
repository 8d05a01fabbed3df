"""Why a leg is longer than the map suggests."""

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_METER
from lmd_gis.model.catalogue import BARRIERS, DEPOTS, ORDERS, RESTRICTION, ROUTES, Curb
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import listed
from lmd_gis.planning.translation import Job
from lmd_gis.planning.wording import Wording
from lmd_gis.solver.evaluator import Schedule
from lmd_gis.streets.geometry import starts_of
from lmd_gis.streets.network import Network

_NOTICEABLE_SHARE, _NOTICEABLE_METERS = 1.15, 40.0
_FARTHEST_METERS = 5000.0


def explain_leg(job: Job, schedule: Schedule, position: int) -> str | None:
    """For the leg to the order at a position: what keeps the vehicle off the shortest streets, if anything does."""
    survey, orders, driven = job.survey, schedule.route.orders, schedule.distance[position]
    target = (ORDERS, int(job.order_rows[orders[position]]))
    if position:
        origin = (ORDERS, int(job.order_rows[orders[position - 1]]))
    else:
        depot = survey.day[ROUTES]["StartDepotName"][job.route_rows[schedule.route.vehicle]]
        origin = (DEPOTS, int((survey.day[DEPOTS]["Name"] == depot).to_numpy().argmax())) if depot else target
    start, end = (survey.places[table][["edge", "offset"]][row].item() for table, row in (origin, target))
    reach = min(_FARTHEST_METERS, (driven / TICKS_PER_METER - _NOTICEABLE_METERS) / _NOTICEABLE_SHARE)
    found = _shortest_ignoring_rules(survey.roadway.network, start, end, reach)
    if found is None:
        return None
    meters, directed = found
    causes = [*_obstacles(job, directed, start[1], end[1])]
    causes += [*_wrong_heading(job, origin, directed[0], "leave"), *_wrong_heading(job, target, directed[-1], "reach")]
    wording = Wording(job)
    because = listed(dict.fromkeys(causes), most=4) or "it is slower, by its speed limits and turns"
    direct = wording.length(meters * TICKS_PER_METER)
    return f"It drives {wording.length(driven)} to get here. A way of {direct} is not taken: {because}."


def _shortest_ignoring_rules(
    network: Network, start: tuple[int, float], end: tuple[int, float], reach: float
) -> tuple[float, list[int]] | None:
    """Dijkstra by length, as if every edge were open both ways. Gives up beyond `reach`."""
    if start[0] == end[0]:
        meters = abs(start[1] - end[1])
        return (meters, [2 * start[0] + (end[1] < start[1])]) if meters < reach else None
    tails = network.ends.ravel()
    starts, leaving = starts_of(tails, len(network.degree)), np.argsort(tails, kind="stable")
    heap = [
        (float(network.length[start[0]]) - start[1], 2 * start[0], -1, False),
        (start[1], 2 * start[0] + 1, -1, False),
    ]
    heapq.heapify(heap)
    came_by: dict[int, int] = {}
    while heap and heap[0][0] < reach:
        meters, directed, before, is_there = heapq.heappop(heap)
        if is_there:
            path = [directed, before]
            while came_by[path[-1]] >= 0:
                path.append(came_by[path[-1]])
            return meters, path[::-1]
        if directed not in came_by:
            came_by[directed], node = before, tails[directed ^ 1]
            for onward in leaving[starts[node] : starts[node + 1]].tolist():
                length = float(network.length[onward // 2])
                if onward // 2 == end[0]:
                    length = length - end[1] if onward % 2 else end[1]
                heapq.heappush(heap, (meters + length, onward, directed, onward // 2 == end[0]))
    return None


def _obstacles(job: Job, directed: list[int], first_offset: float, last_offset: float) -> Iterator[str]:
    roadway, day = job.survey.roadway, job.survey.day
    network = roadway.network

    def street(edge: int) -> str:
        return str(network.names[network.name[edge]]) or "a street with no name"

    driven = {}
    for index, (edge, backwards) in enumerate(divmod(step, 2) for step in directed):
        begin, end = (network.length[edge], 0.0) if backwards else (0.0, network.length[edge])
        driven[edge] = sorted((begin if index else first_offset, last_offset if index == len(directed) - 1 else end))
        if not network.open[edge, backwards]:
            yield f"{street(edge)} is one-way the other way"
        elif network.weight[edge] > 2 and 0 < index < len(directed) - 1:
            yield f"{street(edge)} is for local access only"
    for table in BARRIERS:
        for row, spans in enumerate(roadway.covered[table]):
            for span in spans:
                if span.edge in driven and span.begin <= driven[span.edge][1] and span.end >= driven[span.edge][0]:
                    verb = "closes" if day[table]["BarrierType"][row] == RESTRICTION else "adds cost on"
                    yield f"{day[table]['Name'][row] or 'a barrier'} {verb} {street(span.edge)}"
    bans = set(network.bans)
    for index, (before, after) in enumerate(pairwise(directed)):
        if network.node_closed[network.ends[after // 2, after % 2]]:
            yield f"a bollard blocks {street(after // 2)}"
        if any(tuple(directed[first : index + 2]) in bans for first in range(max(0, index - 8), index + 1)):
            yield f"the turn from {street(before // 2)} into {street(after // 2)} is banned"


def _wrong_heading(job: Job, stop: tuple[Table, int], directed: int, verb: str) -> Iterator[str]:
    table, row = stop
    curb, name = job.survey.day[table]["CurbApproach"][row], job.survey.day[table]["Name"][row]
    side = job.survey.places[table]["side"][row]
    if curb == Curb.NO_TURNING:
        yield f"the vehicle may not turn round at {name}"
    elif (
        curb != Curb.EITHER and (side != curb) != directed % 2 and job.survey.roadway.network.open[directed // 2].all()
    ):
        yield f"it must {verb} {name} with the stop on its {'right' if curb == Curb.RIGHT else 'left'}"
