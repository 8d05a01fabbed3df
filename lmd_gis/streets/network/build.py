"""Building a mode's network from the roads, or fetching it from the cache."""

import hashlib
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from lmd_gis.model.settings import DEFAULT_SPEEDS
from lmd_gis.progress import Progress
from lmd_gis.streets.cache import cached_bytes, code_version, pack_arrays, unpack_arrays
from lmd_gis.streets.geometry import meters_between
from lmd_gis.streets.network import edges as traits
from lmd_gis.streets.network.conditional_rules import ConditionalRules
from lmd_gis.streets.network.dissection import dissection_ranks
from lmd_gis.streets.network.edges import EDGE_SPACING, Network, ban_arrays
from lmd_gis.streets.network.measured_speeds import STREET_CLASSES, measured_speeds
from lmd_gis.streets.network.speeds import crossing_seconds
from lmd_gis.streets.network.tag_rules import FOOTPATHS, Mode, NodeRule
from lmd_gis.streets.network.turn_restrictions import banned_sequences
from lmd_gis.streets.osm.errors import street_error
from lmd_gis.streets.osm.read_roads import Roads
from lmd_gis.streets.osm.tags import Tags, is_roundabout, one_way, street_class
from lmd_gis.streets.source import Streets, roads_of

STAGE = "Preparing streets"
# A part is an island if it is below both: the length keeps a real island's town, and the share keeps a tiny file.
_ISLAND_METERS, _ISLAND_SHARE = 10_000.0, 0.05
_SEEN_AS_EXITS = DEFAULT_SPEEDS.keys() - FOOTPATHS


def network_key(streets: Streets, mode: Mode) -> str:
    return hashlib.sha256(f"{streets.fingerprint} {mode} {code_version()}".encode()).hexdigest()[:32]


def packed_network(streets: Streets, mode: Mode, progress: Progress | None = None) -> bytes:
    def build() -> bytes:
        watcher = progress or Progress()
        return pack_arrays(build_network(roads_of(streets, watcher), mode, streets.name, watcher).arrays())

    return cached_bytes("networks", network_key(streets, mode), build)


def unpack_network(packed: bytes) -> Network:
    return Network(**unpack_arrays(packed))


def build_network(roads: Roads, mode: Mode, name: str, progress: Progress) -> Network:
    progress.report(STAGE, 0.0)
    kinds: dict[tuple[tuple[str, str], ...], int] = {}
    kind_of = np.array(
        [kinds.setdefault(tuple(mode.relevant(tags).items()), len(kinds)) for tags in roads.way_tags], int
    )
    kind_tags, index_of = list(map(dict, kinds)), {kind: index for index, kind in enumerate(STREET_CLASSES)}
    rules = np.array([mode.way_rule(tags) for tags in kind_tags], float).reshape(-1, 6)[kind_of]
    classes = np.array([index_of.get(street_class(tags), 0) for tags in kind_tags], np.uint8)[kind_of]
    way_traits = np.array([_traits(tags) for tags in kind_tags], np.uint8)[kind_of]
    way_of = np.repeat(np.arange(len(rules)), np.diff(roads.way_starts))
    known = ~np.isnan(roads.coordinates[:, 0])
    # A segment is named after its first vertex.
    usable = (way_of[:-1] == way_of[1:]) & known[:-1] & known[1:] & (roads.node_ids[:-1] != roads.node_ids[1:])
    segments = np.flatnonzero(usable & rules[way_of[:-1], :2].any(axis=1))
    if not len(segments):
        raise street_error(
            f"{name} has no street that is open to travel mode {mode.name}. Check the file and the mode."
        )
    meters = meters_between(roads.coordinates[segments], roads.coordinates[segments + 1])
    ways = way_of[segments]
    node_ids, nodes, degree = np.unique(
        roads.node_ids[np.column_stack([segments, segments + 1])], return_inverse=True, return_counts=True
    )
    nodes = nodes.reshape(-1, 2)  # Before NumPy 2 it is flat.
    node_rules = _node_rules(roads, mode, node_ids)
    node_exits = _roundabout_exits(roads, way_of, (way_traits & traits.ROUNDABOUT > 0)[way_of], node_ids)
    way_lengths = np.bincount(ways, meters, len(rules))
    for way in np.flatnonzero(way_traits & traits.FERRY).tolist():
        if (seconds := crossing_seconds(roads.way_tags[way])) and way_lengths[way]:
            rules[way, 2:4] = way_lengths[way] / seconds

    continues = np.concatenate([[False], (ways[1:] == ways[:-1]) & (nodes[1:, 0] == nodes[:-1, 1])])
    begins_stretch = ~continues | (degree[nodes[:, 0]] != 2)
    begins_edge = begins_stretch | node_rules[nodes[:, 0]].any(axis=1) | (node_exits[nodes[:, 0]] > 0)
    first = np.flatnonzero(begins_edge)
    last = np.append(first[1:], len(segments)) - 1
    kept, ends = np.unique(np.column_stack([nodes[first, 0], nodes[last, 1]]), return_inverse=True)
    ends, edge_ways = ends.reshape(-1, 2), ways[first]
    passed = np.cumsum(meters) - meters
    labels = [tags.get("name") or tags.get("ref", "") for tags in roads.way_tags]
    names, name_of_way = np.unique(np.array([label[:80] for label in labels]), return_inverse=True)
    driven = np.full(len(first), np.inf)
    if mode.speeds.are_measured:
        middles = (roads.coordinates[segments] + roads.coordinates[segments + 1]) / 2
        driven = _mean_speeds(measured_speeds(roads, middles, classes[ways]), meters, first)
        driven[classes[edge_ways] == index_of["ferry"]] = np.inf
    network = Network(
        coordinates=roads.coordinates[np.insert(segments + 1, first, segments[first])],
        along=np.cumsum(np.insert(meters, first, EDGE_SPACING)),
        starts=np.append(first + np.arange(len(first)), len(segments) + len(first)),
        ends=ends,
        open=rules[edge_ways, :2] > 0,
        tagged_speed=rules[edge_ways, 2:4],
        driven_speed=np.column_stack([driven, driven]),
        street_class=classes[edge_ways],
        weights=rules[edge_ways, :2],
        hours=np.zeros((len(first), 2), np.int32),
        stoppable=rules[edge_ways, 4] > 0,
        stretch=np.cumsum(begins_stretch)[first],
        way_id=roads.way_ids[edge_ways],
        way_offset=passed[first] - passed[np.searchsorted(ways, edge_ways)],
        way_length=way_lengths[edge_ways],
        name=name_of_way[edge_ways],
        traits=way_traits[edge_ways],
        rank=np.empty(0, np.int64),
        node_id=node_ids[kept],
        degree=degree[kept],
        node_closed=node_rules[kept, 0] > 0,
        node_guarded=node_rules[kept, 1] > 0,
        node_hours=np.zeros(len(kept), np.int32),
        node_seconds=node_rules[kept, 2],
        node_exits=node_exits[kept],
        names=names,
        **ban_arrays([]),
        hours_tolls=np.zeros(1),
        conditional=np.empty(0, np.uint8),
    )
    progress.report(STAGE, 0.5)
    bans, conditional_turns = banned_sequences(network, roads, mode)
    conditional_edges = defaultdict(list)
    for edge in np.flatnonzero(rules[edge_ways, 5]).tolist():
        conditional_edges[kind_of[edge_ways[edge]]].append(edge)
    conditional = ConditionalRules(
        [(dict(kind), conditional_edges[index]) for kind, index in kinds.items() if index in conditional_edges],
        [
            (mode.relevant(roads.node_tags[int(network.node_id[node])]), node)
            for node in np.flatnonzero(node_rules[kept, 3]).tolist()
        ],
        conditional_turns,
    )
    return replace(
        network,
        stoppable=network.stoppable & ~_on_island(network),
        rank=dissection_ranks(network),
        **ban_arrays(bans),
        conditional=conditional.packed(),
    )


def _mean_speeds(speeds: np.ndarray, meters: np.ndarray, first: np.ndarray) -> np.ndarray:
    """Of each edge, from those of its segments. Two nodes may lie on one spot."""
    meters = np.maximum(meters, 1e-9)
    return np.add.reduceat(meters, first) / np.add.reduceat(meters / speeds, first)


def _among(ids: np.ndarray, others: np.ndarray) -> np.ndarray:
    """By hashing. `np.isin` would sort them all."""
    return pd.Index(ids).isin(others)


def _node_rules(roads: Roads, mode: Mode, node_ids: np.ndarray) -> np.ndarray:
    rule_of = cache(lambda pairs: mode.node_rule(dict(pairs)))
    rules = np.zeros((len(node_ids), len(NodeRule._fields)))
    for node in np.flatnonzero(_among(node_ids, np.fromiter(roads.node_tags, np.int64))).tolist():
        rules[node] = rule_of(tuple(mode.relevant(roads.node_tags[int(node_ids[node])]).items()))
    return rules


def _roundabout_exits(roads: Roads, way_of: np.ndarray, on_ring: np.ndarray, node_ids: np.ndarray) -> np.ndarray:
    """For each of the sorted `node_ids`: the streets that lead off a roundabout there, open to the mode or not."""
    exits = np.zeros(len(node_ids), np.uint8)
    meeting = ~on_ring & _among(roads.node_ids, node_ids[_among(node_ids, roads.node_ids[on_ring])])
    for vertex in np.flatnonzero(meeting).tolist():
        way = way_of[vertex]
        tags = roads.way_tags[way]
        if tags.get("highway") in _SEEN_AS_EXITS and tags.get("area") != "yes":
            onward = vertex + 1 < roads.way_starts[way + 1] and one_way(tags) >= 0
            back = vertex > roads.way_starts[way] and one_way(tags) <= 0
            exits[np.searchsorted(node_ids, roads.node_ids[vertex])] += int(onward) + int(back)
    return exits


def _traits(tags: Tags) -> int:
    kind = tags.get("highway", "")
    return (
        traits.ROUNDABOUT * is_roundabout(tags)
        | traits.RAMP * (kind in ("motorway_link", "trunk_link"))
        | traits.MOTORWAY * (kind in ("motorway", "trunk"))
        | traits.MINOR * (kind in ("service", "track"))
        | traits.FERRY * (street_class(tags) == "ferry")
    )


def _on_island(network: Network) -> np.ndarray:
    from scipy.sparse import coo_array, csgraph

    # Each edge at a bollard gets an end of its own, so that nothing leads through it.
    closed = network.node_closed[network.ends]
    ends = np.where(closed, len(network.degree) + np.cumsum(closed).reshape(-1, 2) - 1, network.ends)
    tails = ends[network.open]
    heads = ends[:, ::-1][network.open]
    count = ends.max() + 1
    graph = coo_array((np.ones(len(tails), bool), (tails, heads)), shape=(count, count))
    parts = csgraph.connected_components(graph, connection="strong")[1][ends]
    within = parts[:, 0] == parts[:, 1]
    lengths = np.bincount(parts[within, 0], network.length[within], count)
    # An edge between two parts is no part of either, but can be used if both can.
    return lengths[parts].min(axis=1) < min(_ISLAND_METERS, _ISLAND_SHARE * lengths.max())
