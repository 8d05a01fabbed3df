"""Turn restrictions as the sequences of directed edges that they forbid."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lmd_gis.streets.network.conditions import Stance, terms_of
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.tag_rules import Mode
from lmd_gis.streets.osm.read_roads import Restriction, Roads
from lmd_gis.streets.osm.tags import Tags

# In edges. A real restriction has a handful, and this ends the search through a faulty one.
_LONGEST_VIA = 60


Ban = tuple[int, ...]


def banned_sequences(
    network: Network, roads: Roads, mode: Mode
) -> tuple[list[Ban], list[tuple[Tags, dict[str, list[Ban]]]]]:
    """The bans that always hold, and the conditional restrictions with those of each value.

    A restriction whose members are missing or do not meet is skipped: extracts cut them at their border.
    """
    way_of = np.repeat(network.way_id, 2)
    named = {way for restriction in roads.restrictions for way in restriction.from_ways}
    directed_of: dict[int, list[int]] = defaultdict(list)
    for directed in np.flatnonzero(np.isin(way_of, list(named)) & network.open.ravel()).tolist():
        directed_of[int(way_of[directed])].append(directed)
    row_of = {way: row for row, way in enumerate(roads.way_ids.tolist())}

    def nodes_of(way: int) -> np.ndarray:
        return roads.node_ids[roads.way_starts[row_of[way]] : roads.way_starts[row_of[way] + 1]]

    def bans_of(restriction: Restriction, value: str) -> Iterator[Ban]:
        entries = [directed for way in restriction.from_ways for directed in directed_of[way]]
        for approach in _approaches(network, restriction, entries):
            last = approach[-1]
            node = network.node_id[network.ends.ravel()[last ^ 1]]
            if not any(way in row_of and node in nodes_of(way) for way in restriction.to_ways):
                continue
            exits = network.exits(last)
            named_exits = [exit for exit in exits if way_of[exit] in restriction.to_ways]
            if len(approach) == 1 and way_of[last] in restriction.to_ways:
                # On a way that runs through the node, only the name tells turning round from going on.
                through = [exit for exit in named_exits if (exit == last ^ 1) == value.endswith("u_turn")]
                named_exits = through if through or value.endswith("u_turn") else named_exits
            banned = named_exits if value.startswith("no_") else set(exits) - set(named_exits)
            yield from ((*approach, exit) for exit in banned)

    lasting: set[Ban] = set()
    conditional = []
    at_any_time = mode.situation(Stance.STRICT)
    for restriction in roads.restrictions:
        values = sorted(mode.restrictions(restriction.tags, at_any_time))
        bans = {value: sorted(bans_of(restriction, value)) for value in values}
        if terms_of(restriction.tags):
            conditional.append((restriction.tags, bans))
        else:
            lasting.update(*bans.values())
    return sorted(lasting), conditional


def _approaches(network: Network, restriction: Restriction, entries: list[int]) -> Iterator[tuple[int, ...]]:
    """The ways to drive from a `from` way to the end of the `via` members."""
    heads = network.ends[:, ::-1]
    if not restriction.via_ways:
        yield from (
            (entry,) for entry in entries if network.node_id[heads[entry // 2, entry % 2]] == restriction.via_node
        )
        return
    via = set(restriction.via_ways)
    unfinished: list[tuple[int, ...]] = [(entry,) for entry in entries]
    while unfinished:
        path = unfinished.pop()
        if {int(network.way_id[directed // 2]) for directed in path[1:]} == via:
            yield path
        driven = {directed // 2 for directed in path}
        if len(path) < _LONGEST_VIA:
            onward = (exit for exit in network.exits(path[-1]) if exit // 2 not in driven)
            unfinished += [(*path, exit) for exit in onward if network.way_id[exit // 2] in via]
