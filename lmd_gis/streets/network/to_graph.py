"""The roadway as a graph for OSMnx and NetworkX."""

from itertools import count
from typing import Any

import networkx
import numpy as np
import shapely

from lmd_gis.model.settings import Settings
from lmd_gis.progress import Progress
from lmd_gis.streets.network.barriers import COST, DISTANCE, TIME, Roadway
from lmd_gis.streets.network.turn_graph import GATE_TOLL
from lmd_gis.streets.osm.osmnx_graphs import NEW_IDS
from lmd_gis.streets.source import Streets, roads_of


def roadway_to_graph(roadway: Roadway, streets: Streets, settings: Settings) -> Any:
    """An edge for each open direction of each piece, so a barrier inside a street shows as nodes on it."""
    network, roads = roadway.network, roads_of(streets, Progress())
    way_tags = dict(zip(roads.way_ids.tolist(), roads.way_tags, strict=True))
    points, owners = network.trace(roadway.edge, *roadway.span.T)
    lines = shapely.linestrings(points, indices=owners)
    node_ids = [*network.node_id.tolist(), *range(NEW_IDS, NEW_IDS + len(roadway.node_closed) - len(network.node_id))]
    graph = networkx.MultiDiGraph(crs="epsg:4326", simplified=True)
    spare_ids = count(node_ids[-1] + NEW_IDS)
    for piece in np.flatnonzero(roadway.open.any(axis=1)).tolist():
        edge = roadway.edge[piece]
        ends = roadway.ends[piece].tolist()
        factors = roadway.factors[piece]
        # Every street at a closed node ends in a node of its own.
        nodes = [next(spare_ids) if roadway.node_closed[end] else node_ids[end] for end in ends]
        for node, (x, y) in zip(nodes, shapely.get_coordinates(lines[piece])[[0, -1]].tolist(), strict=True):
            graph.add_node(node, x=x, y=y)
        way = int(network.way_id[edge])
        meters = float(roadway.span[piece, 1] - roadway.span[piece, 0])
        for direction in np.flatnonzero(roadway.open[piece]).tolist():
            added = roadway.added[piece, direction] + roadway.node_added[ends[1 - direction]]
            seconds = meters / network.speed[edge, direction] * factors[TIME]
            length = meters * factors[DISTANCE]
            column, base = (TIME, seconds) if settings.impedance == "time" else (DISTANCE, length)
            tolls = network.hours_tolls[network.hours[edge, direction]]
            if (node := ends[1 - direction]) < len(network.node_id):
                tolls += GATE_TOLL * network.node_guarded[node] + network.hours_tolls[network.node_hours[node]]
            weighted = base * network.weights[edge, direction] * factors[COST]
            attributes = way_tags[way] | {
                "osmid": way,
                "oneway": not roadway.open[piece].all(),
                "reversed": bool(direction),
                "geometry": lines[piece].reverse() if direction else lines[piece],
                "length": float(length + added[DISTANCE]),
                "travel_time": float(seconds + added[TIME]),
                "impedance": float(weighted + added[column] + added[COST] + tolls),
            }
            graph.add_edges_from([(nodes[direction], nodes[1 - direction], attributes)])
    for node in graph:
        graph.nodes[node]["street_count"] = len(set(networkx.all_neighbors(graph, node)))
    return graph
