"""The turn graph: a vertex is having just entered a directed piece, and an arc drives it and turns into the next.

A ban through several edges adds vertices that remember how much of it has been driven.
"""

from dataclasses import dataclass

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_METER, TICKS_PER_SECOND
from lmd_gis.model.settings import Settings
from lmd_gis.streets.geometry import ranges, starts_of, turn_angle
from lmd_gis.streets.network.barriers import COST, DISTANCE, TIME, Roadway
from lmd_gis.streets.network.tag_rules import GATE_SECONDS, Mode

# Seconds for a turn at a junction, by its angle with the traffic (positive) or across it, after OSRM's car profile.
_TURN_ANGLES = [-180, -90, -25, 25, 90, 180]
_TURN_SECONDS = [7.5, 5.0, 0.0, 0.0, 2.0, 7.0]
_U_TURN_SECONDS = 27.0
# A bicycle hardly waits to turn, and a walker not at all.
_TURN_SHARE = {"van": 1.0, "truck": 1.0, "bike": 0.25, "walk": 0.0}
# For a second or a metre. Finer than a leg's ticks, so that rounding does not choose between paths.
IMPEDANCE_TICKS = 10_000
# Of one arc. It outweighs any detour (900 years), and 4,000 such arcs still add up to less than NO_PATH.
_MOST_IMPEDANCE = 2.0**48
# The impedance of a private or locked gate, in seconds or metres: more than any way round it within a town.
GATE_TOLL = 1e5


@dataclass(frozen=True, eq=False)
class TurnGraph:
    roadway: Roadway
    piece: np.ndarray  # [vertex]: its directed piece. The first vertices are the directed pieces themselves.
    # Vertex v has the arcs arc_starts[v] to arc_starts[v + 1].
    arc_starts: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    weight: np.ndarray  # [arc]: impedance and packed leg
    rates: np.ndarray  # [directed piece]: ticks of impedance, time and distance for each metre

    def cost_to(self, directed: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The impedance and leg from the start of directed pieces to offsets along their edges."""
        begin, end = self.roadway.span[directed // 2].T
        # Counted from one end for both directions, so that there and back add up exactly.
        part = np.rint(self.rates[directed] * (np.clip(offsets, begin, end) - begin)[:, None])
        whole = np.rint(self.rates[directed] * (end - begin)[:, None])
        return _packed(np.where((directed % 2 == 0)[:, None], part, whole - part))


def _packed(ticks: np.ndarray) -> np.ndarray:
    """Times and distances fit, for the roadway has closed whatever is too long. An impedance only steers."""
    impedance, time, distance = np.minimum(ticks, [_MOST_IMPEDANCE, np.inf, np.inf]).astype(np.int64).T
    return np.column_stack([impedance, time << 32 | distance])


def _ticks(
    seconds: np.ndarray, meters: np.ndarray, weight: np.ndarray | float, cost: np.ndarray | float, by_time: bool
) -> np.ndarray:
    impedance = (seconds if by_time else meters) * weight + cost
    return np.column_stack([impedance * IMPEDANCE_TICKS, seconds * TICKS_PER_SECOND, meters * TICKS_PER_METER])


def build_turn_graph(roadway: Roadway, settings: Settings, keeps_left: bool) -> TurnGraph:
    network, by_time = roadway.network, settings.impedance == "time"
    factors = np.repeat(roadway.factors, 2, axis=0)
    added = roadway.added.reshape(-1, 3)
    weight = network.weights[roadway.edge].ravel() * factors[:, COST]
    rates = _ticks(factors[:, TIME] / network.speed[roadway.edge].ravel(), factors[:, DISTANCE], weight, 0.0, by_time)
    driving = np.rint(rates * np.repeat(np.diff(roadway.span), 2, axis=0))
    driving += np.rint(_ticks(added[:, TIME], added[:, DISTANCE], 1.0, added[:, COST], by_time))

    tail, head = _allowed_turns(roadway, settings.u_turns)
    node = roadway.ends.ravel()[head]
    charge = roadway.node_added[node] * ~roadway.node_closed[node, None]
    timed, steering = _delays(roadway, tail, head, settings, keeps_left) if settings.turn_delays else (0.0, 0.0)
    seconds = charge[:, TIME] + timed
    is_guarded = _by_node(roadway, network.node_guarded)[node] & (head != tail ^ 1)
    cost = charge[:, COST] + GATE_TOLL * is_guarded + _hours_tolls(roadway, tail, head) + steering * by_time
    ticks = driving[tail] + np.rint(_ticks(seconds, charge[:, DISTANCE], 1.0, cost, by_time))
    piece, tail, head, origin = _apply_bans(roadway, tail, head)
    return TurnGraph(roadway, piece, starts_of(tail, len(piece)), tail, head, _packed(ticks)[origin], rates)


def _by_node(roadway: Roadway, values: np.ndarray) -> np.ndarray:
    """The network's values, with zeros for the nodes between pieces."""
    return np.pad(values, (0, len(roadway.node_closed) - len(values)))


def hours_met(roadway: Roadway, tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For turns between directed pieces: the limited hours of the first, of the node passed, and of the second."""
    hours = roadway.network.hours[roadway.edge].ravel()
    at_node = _by_node(roadway, roadway.network.node_hours)[roadway.ends.ravel()[head]]
    return hours[tail], at_node * (head != tail ^ 1), hours[head]


def _hours_tolls(roadway: Roadway, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Paid on entering limited hours and not within them, which keeps out all traffic that has another way."""
    tolls, (before, at_node, after) = roadway.network.hours_tolls, hours_met(roadway, tail, head)
    return tolls[at_node] * (at_node != before) + tolls[after] * ((after != before) & (after != at_node))


def _allowed_turns(roadway: Roadway, u_turns: str) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of directed pieces, sorted by the first, before turn restrictions."""
    tails, node_count = roadway.ends.ravel(), len(roadway.node_closed)
    directed = np.flatnonzero(roadway.open.ravel())
    starts = starts_of(tails[directed], node_count)
    leaving = directed[np.argsort(tails[directed], kind="stable")]
    nodes = tails[directed ^ 1]
    slots, owners = ranges(starts[nodes], np.diff(starts)[nodes])
    tail, head, node = directed[owners], leaving[slots], nodes[owners]
    turns_round = head == tail ^ 1
    leads_on = ~turns_round & ~roadway.node_closed[node]
    is_free = leads_on & (_hours_tolls(roadway, tail, head) == 0)
    may_turn_round = np.bincount(owners[is_free], minlength=len(directed))[owners] == 0
    if u_turns == "junctions":
        may_turn_round |= _by_node(roadway, roadway.network.degree)[node] >= 3
    allowed = leads_on | (turns_round & may_turn_round & (u_turns != "nowhere"))
    return tail[allowed], head[allowed]


def _delays(
    roadway: Roadway, tail: np.ndarray, head: np.ndarray, settings: Settings, keeps_left: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The seconds that each turn takes, and those that only steer the path.

    Measured speeds hold the time lost at ordinary junctions, but not that of a U-turn or a gate.
    """
    network, node = roadway.network, roadway.ends.ravel()[head]
    is_real = (node < len(network.degree)) & ~roadway.node_closed[node]
    node = np.where(is_real, node, 0)
    before, after = (2 * roadway.edge[directed // 2] + directed % 2 for directed in (tail, head))
    angles = turn_angle(network.azimuths[before, 1], network.azimuths[after, 0]) * (-1 if keeps_left else 1)
    turning = np.interp(angles, _TURN_ANGLES, _TURN_SECONDS) * (is_real & (network.degree[node] >= 3))
    turning[head == tail ^ 1] = _U_TURN_SECONDS
    turning *= _TURN_SHARE[settings.travel_mode]
    waiting = network.node_seconds[node] * is_real
    if not Mode.of(settings).speeds.are_measured:
        return turning + waiting, np.zeros(len(tail))
    timed = turning * (head == tail ^ 1) + waiting * (waiting == GATE_SECONDS)
    return timed, turning + waiting - timed


def _piece_bans(roadway: Roadway) -> set[tuple[int, ...]]:
    def pieces(directed: int) -> list[int]:
        first, end = roadway.piece_starts[directed // 2 : directed // 2 + 2].tolist()
        return [2 * piece + directed % 2 for piece in range(first, end)][:: -1 if directed % 2 else 1]

    bans = {
        (pieces(ban[0])[-1], *(piece for via in ban[1:-1] for piece in pieces(via)), pieces(ban[-1])[0])
        for ban in roadway.network.bans
    }
    # Before a closed junction a vehicle turns round short of it, where the junction's bans do not hold.
    return {ban for ban in bans if not roadway.node_closed[roadway.ends.ravel()[ban[-1]]]}


def _apply_bans(roadway: Roadway, tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each vertex's directed piece; and each arc's tail, head, and the given turn that it makes."""
    count, bans = 2 * len(roadway.edge), _piece_bans(roadway)
    beginnings = sorted({ban[:length] for ban in bans for length in range(2, len(ban))})
    vertex_of = {beginning: count + index for index, beginning in enumerate(beginnings)}
    starts, target = starts_of(tail, count), head.copy()

    def step(driven: tuple[int, ...]) -> int:
        """The vertex after driving these pieces, or -1 if that is banned."""
        endings = [driven[index:] for index in range(len(driven) - 1)]
        if any(ending in bans for ending in endings):
            return -1
        return next((vertex_of[ending] for ending in endings if ending in vertex_of), driven[-1])

    for first in {ban[0] for ban in bans}:
        for arc in range(starts[first], starts[first + 1]):
            target[arc] = step((first, int(head[arc])))
    copies = [
        (vertex, step((*driven, int(head[arc]))), arc)
        for driven, vertex in vertex_of.items()
        for arc in range(starts[driven[-1]], starts[driven[-1] + 1])
    ]
    arcs = np.vstack([np.column_stack([tail, target, np.arange(len(tail))]), np.array(copies, np.int64).reshape(-1, 3)])
    piece = np.concatenate([np.arange(count), [driven[-1] for driven in beginnings]]).astype(np.int64)
    return piece, *np.ascontiguousarray(arcs[arcs[:, 1] >= 0].T)
