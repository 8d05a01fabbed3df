"""Streets drawn in a line or two of a test."""

import lmd_gis
from lmd_gis.streets.osm.write_pbf import to_pbf
from tests.support.days import at


def streets_of(*ways, node_tags=(), turns=()):
    """Each way is its tags and its points, in kilometres east and north. Ways are numbered from 1.

    `node_tags` is by point, on a way or not, and a turn is its tags, a way's number, a point and a way's number.
    """
    places = dict.fromkeys([*(point for _, *points in ways for point in points), *dict(node_tags)])
    nodes = {point: number for number, point in enumerate(places, 1)}
    elements = [
        {"type": "node", "id": n, "lon": at(*point)["Longitude"], "lat": at(*point)["Latitude"]}
        | {"tags": dict(node_tags).get(point, {})}
        for point, n in nodes.items()
    ]
    for number, (tags, *points) in enumerate(ways, 1):
        usual = {"highway": "residential", "maxspeed": "60"}
        elements.append({"type": "way", "id": number, "nodes": [nodes[p] for p in points], "tags": usual | tags})
    for number, (tags, before, via, after) in enumerate(turns, 1):
        members = [("way", before, "from"), ("node", nodes[via], "via"), ("way", after, "to")]
        members = [dict(zip(("type", "ref", "role"), member, strict=True)) for member in members]
        elements.append({"type": "relation", "id": number, "members": members, "tags": {"type": "restriction"} | tags})
    return lmd_gis.Streets(to_pbf(elements), "a test")


def shortcut(tags=(), gate=(), detour=1):
    """A street with a stretch from km 1 to 2 that has the tags, and a way round that is twice `detour` longer."""
    return streets_of(
        ({}, (0, 0), (1, 0), (1, detour), (2, detour), (2, 0), (3, 0)),
        ({"name": "Market Street"} | dict(tags), (1, 0), (1.5, 0), (2, 0)),
        node_tags={(1.5, 0): dict(gate)},
    )
