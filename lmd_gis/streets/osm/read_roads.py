"""Reading the ways, node tags and turn restrictions that routing needs, for every travel mode."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import osmium

from lmd_gis.progress import Progress
from lmd_gis.streets.osm.tags import LIMIT_KEYS, TRAFFIC_KEYS, Tags

# osmium's coordinate for a node that the file lacks.
_UNDEFINED = 2**31 - 1
# A node with none of these has no rule. Leaving out the others saves reading every address and tree.
_NODE_KEYS = ["highway", "barrier", "locked"] + [
    f"{key}{kind}{side}{condition}"
    for key in (*TRAFFIC_KEYS, *LIMIT_KEYS)
    for kind in ("", *(f":{name}" for name in ("physical", "legal", "goods", *TRAFFIC_KEYS) if key in LIMIT_KEYS))
    for side in ("", ":forward", ":backward")
    for condition in ("", ":conditional")
]


class Restriction(NamedTuple):
    tags: Tags
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]


@dataclass(frozen=True, eq=False)
class Roads:
    """Way w has the vertices way_starts[w] to way_starts[w + 1]. A node that the file lacks has NaN for its place."""

    way_ids: np.ndarray
    way_tags: list[Tags]
    way_starts: np.ndarray
    node_ids: np.ndarray  # [vertex]
    coordinates: np.ndarray  # [vertex, longitude and latitude]
    node_tags: dict[int, Tags]
    restrictions: list[Restriction]


def read_roads(pbf: bytes, progress: Progress) -> Roads:
    way_ids, way_tags, way_starts = [], [], [0]
    vertices: list[int] = []
    node_tags, restrictions = {}, []
    reader = osmium.FileProcessor(osmium.io.FileBuffer(pbf, "pbf")).with_locations()
    reader.with_filter(osmium.filter.KeyFilter(*_NODE_KEYS).enable_for(osmium.osm.NODE))
    reader.with_filter(osmium.filter.KeyFilter("highway", "route").enable_for(osmium.osm.WAY))
    reader.with_filter(osmium.filter.KeyFilter("type").enable_for(osmium.osm.RELATION))
    for count, item in enumerate(reader):
        if count % 2000 == 0:
            progress.report("Reading streets")
        tags = dict(iter(item.tags))
        if isinstance(item, osmium.osm.Way):
            if len(item.nodes) > 1 and ("highway" in tags or tags["route"] == "ferry"):
                way_ids.append(item.id)
                way_tags.append(tags)
                for node in item.nodes:
                    place = node.location
                    vertices += (node.ref, place.x, place.y)
                way_starts.append(len(vertices) // 3)
        elif isinstance(item, osmium.osm.Node):
            node_tags[item.id] = tags
        elif isinstance(item, osmium.osm.Relation) and tags["type"].startswith("restriction"):
            restrictions.append(_restriction(item, tags))
    table = np.array(vertices, np.int64).reshape(-1, 3)
    coordinates = np.where(table[:, 1:] == _UNDEFINED, np.nan, table[:, 1:] / 1e7)
    starts = np.array(way_starts, np.int64)
    return Roads(
        np.array(way_ids, np.int64), way_tags, starts, table[:, 0].copy(), coordinates, node_tags, restrictions
    )


def _restriction(relation: osmium.osm.Relation, tags: Tags) -> Restriction:
    def members(kind: str, role: str) -> list[int]:
        return [member.ref for member in relation.members if member.type == kind and member.role == role]

    via_node = next(iter(members("n", "via")), None)
    return Restriction(tags, members("w", "from"), via_node, members("w", "via"), members("w", "to"))
