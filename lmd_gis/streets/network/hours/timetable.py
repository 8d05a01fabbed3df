"""What a network's conditional tags come to on one working day.

This takes milliseconds, so the network itself is built once for all days.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from lmd_gis.streets.network.conditional_rules import ConditionalRules
from lmd_gis.streets.network.conditions import CONDITIONAL, Situation, Stance, terms_of
from lmd_gis.streets.network.edges import Network, ban_arrays
from lmd_gis.streets.network.hours.clock import ALL_DAY, Clock, Span
from lmd_gis.streets.network.speeds import crossing_seconds
from lmd_gis.streets.network.tag_rules import SIDES, Mode
from lmd_gis.streets.osm.tags import LIMIT_KEYS, Access, Tags

# The impedance of entering limited hours: more than any way round, private gates included. Each shorter kind of hours
# costs a step more, so that a stop is reached through the same ones from anywhere. What never opens outweighs them all.
_TOLL, _TOLL_STEP, NEVER_TOLL = 1e7, 1e6, 1e10


class Hours(NamedTuple):
    """When a way or a node may be used."""

    spans: tuple[Span, ...]
    doubt: str = ""  # the tags, if they could not all be read


ALWAYS = Hours((ALL_DAY,))


class Changes(NamedTuple):
    """To a network. They name no moment, so that days which come to the same share all that is made from it."""

    edges: tuple[tuple[tuple[int, ...], int, float, float, int], ...]  # edges, direction, weight, speed, hours
    nodes: tuple[tuple[int, Access, int], ...]  # node, access, hours
    bans: tuple[tuple[int, ...], ...]
    tolls: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Timetable:
    hours: list[Hours]  # what `Network.hours` indexes, the longest first
    changes: Changes


class _Verdict(NamedTuple):
    access: Access
    hours: Hours


def overlap(spans: Iterable[Span], others: Sequence[Span]) -> tuple[Span, ...]:
    both = ((max(begin, first), min(end, last)) for begin, end in spans for first, last in others)
    return tuple((begin, end) for begin, end in both if begin < end)


def read_timetable(network: Network, mode: Mode, clock: Clock) -> Timetable:
    rules = ConditionalRules.unpacked(network.conditional)
    first, last = clock.working_day or (0.0, 1.0)

    def shortness(hours: Hours) -> tuple[float, bool, Hours]:
        return -sum(min(end, last) - max(begin, first) for begin, end in hours.spans), bool(hours.doubt), hours

    def situations(tags: Tags) -> list[Situation]:
        return [mode.situation(Stance.STRICT, truth) for _, truth in clock.periods(terms_of(tags))]

    ways = []
    for tags, edges in rules.ways:
        verdicts = [_verdict(tags, partial(_way_access, mode, direction), mode, clock) for direction in (0, 1)]
        for direction, (access, hours) in enumerate(_reconciled(verdicts, shortness)):
            speed = min(mode.speeds.along(tags, SIDES[direction], situation) for situation in situations(tags))
            speed = network.tagged_speed[edges[0], direction] if crossing_seconds(tags) else speed
            if network.open[edges[0], direction]:
                ways.append((tuple(edges), direction, mode.weight(tags, access), float(speed), hours))
    nodes = [(node, *_verdict(tags, mode.node_access, mode, clock)) for tags, node in rules.nodes]
    bans = {
        tuple(ban)
        for tags, bans_of in rules.turns
        for situation in situations(tags)
        for value in mode.restrictions(tags, situation)
        for ban in bans_of[value]
    }
    limited = sorted(({way[4] for way in ways} | {hours for *_, hours in nodes}) - {ALWAYS}, key=shortness)
    index = {hours: number for number, hours in enumerate([ALWAYS, *limited])}
    changes = Changes(
        tuple((*way[:4], index[way[4]]) for way in ways),
        tuple((node, access, index[hours]) for node, access, hours in nodes),
        tuple(sorted(bans)),
        (0.0, *(_TOLL + _TOLL_STEP * index[hours] if hours.spans else NEVER_TOLL for hours in limited)),
    )
    return Timetable(list(index), changes)


def _way_access(mode: Mode, direction: int, tags: Tags, situation: Situation) -> Access:
    return mode.way_access(tags, situation)[direction]


def _verdict(tags: Tags, access_in: Callable[[Tags, Situation], Access], mode: Mode, clock: Clock) -> _Verdict:
    periods = list(clock.periods(terms_of(tags)))

    def when_open(stance: Stance) -> tuple[tuple[Span, ...], Access]:
        spans: list[Span] = []
        least = Access.OPEN
        for (begin, end), truth in periods:
            access = access_in(tags, mode.situation(stance, truth))
            least = min(least, access)
            if access:
                spans.append((spans.pop()[0] if spans and spans[-1][1] == begin else begin, end))
        return tuple(spans), least

    spans, least = when_open(Stance.STRICT)
    if spans == ALWAYS.spans:
        # What only its hours open is for deliveries, even if they last all day.
        by_access = {key: value for key, value in tags.items() if not key.startswith("oneway") and not _is_limit(key)}
        usual = access_in(by_access | {"oneway": "no"}, mode.situation(Stance.GUESSING))
        return _Verdict(least if usual else Access.LOCAL, ALWAYS)
    if spans:
        return _Verdict(Access.LOCAL, Hours(spans))
    doubted = (
        key for key in tags if key.endswith(CONDITIONAL) or _is_limit(key) or key in ("opening_hours", "barrier")
    )
    doubt = ", ".join(f"{key}={tags[key]}" for key in doubted) if when_open(Stance.LENIENT)[0] else ""
    spans = when_open(Stance.GUESSING)[0]
    return _Verdict(Access.LOCAL if spans else Access.CLOSED, Hours(spans, doubt))


def _is_limit(key: str) -> bool:
    return key.partition(":")[0] in LIMIT_KEYS


def _reconciled(verdicts: list[_Verdict], shortness: Callable[[Hours], tuple]) -> list[_Verdict]:
    """A vehicle may turn round at a stop, so the two directions keep the same hours, or the worse one is closed."""
    forward, backward = (verdict.hours for verdict in verdicts)
    if forward == backward:
        return verdicts
    best = min(forward, backward, key=shortness)
    return [
        verdict if verdict.hours == best or not verdict.hours.spans else _Verdict(Access.CLOSED, Hours(()))
        for verdict in verdicts
    ]


def changed_network(network: Network, changes: Changes) -> Network:
    if not (changes.edges or changes.nodes or changes.bans):
        return network
    names = ("open", "weights", "tagged_speed", "hours", "node_closed", "node_guarded", "node_hours")
    arrays = {name: getattr(network, name).copy() for name in names}
    for edges, direction, weight, speed, hours in changes.edges:
        for name, value in (("open", weight > 0), ("weights", weight), ("tagged_speed", speed), ("hours", hours)):
            arrays[name][list(edges), direction] = value
    for node, access, hours in changes.nodes:
        arrays["node_closed"][node] = access is Access.CLOSED
        arrays["node_guarded"][node] = access is Access.LOCAL
        arrays["node_hours"][node] = hours
    bans = ban_arrays(sorted({*network.bans, *changes.bans}))
    return network.with_rules(**arrays, **bans, hours_tolls=np.array(changes.tolls))
