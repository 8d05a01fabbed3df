"""Reading the ways, node tags and turn restrictions that routing needs, for every travel mode.

osmium writes them as text, in its OPL format. Asking it for each node of each way would take three times as long.
"""

import io
import re
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import osmium
import pandas as pd

from lmd_gis.progress import Progress
from lmd_gis.streets.osm.tags import LIMIT_KEYS, TRAFFIC_KEYS, Tags
from lmd_gis.streets.osm.write_pbf import temporary_file

STAGE = "Reading streets"
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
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
    progress.report(STAGE)
    way_ids, way_tags, vertices, node_tags, restrictions = [], [], [], {}, []
    tag_of = cache(_tag)
    for count, line in enumerate(_lines(pbf)):
        if count % 2000 == 0:
            progress.report(STAGE)
        name, tag_list, parts = line.split(" ", 2)
        tags = dict(map(tag_of, tag_list[1:].split(",")))
        if name[0] == "w":
            if "," in parts and ("highway" in tags or tags["route"] == "ferry"):
                way_ids.append(int(name[1:]))
                way_tags.append(tags)
                vertices.append(parts[1:])
        elif name[0] == "n":
            node_tags[int(name[1:])] = tags
        elif tags["type"].startswith("restriction"):
            restrictions.append(_restriction(parts[1:].split(","), tags))
    starts = np.cumsum([0, *(each.count("n") for each in vertices)])
    return Roads(np.array(way_ids, np.int64), way_tags, starts, *_nodes(",".join(vertices)), node_tags, restrictions)


def _nodes(vertices: str) -> tuple[np.ndarray, np.ndarray]:
    """Their ids and coordinates. A vertex reads "n7x8.5y50.25", or "n7xy" if the file lacks its node."""
    rows = io.BytesIO(b"id,x,y\n" + vertices.encode().translate(bytes.maketrans(b"xy,", b",,\n"), b"n"))
    table = pd.read_csv(rows, dtype={"id": np.int64, "x": float, "y": float})
    # The quick parser may be off in the last bit.
    return table["id"].to_numpy(), np.rint(np.column_stack([table["x"], table["y"]]) * 1e7) / 1e7


def _lines(pbf: bytes) -> list[str]:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    filters = (
        osmium.filter.KeyFilter(*_NODE_KEYS).enable_for(osmium.osm.NODE),
        osmium.filter.KeyFilter("highway", "route").enable_for(osmium.osm.WAY),
        osmium.filter.KeyFilter("type").enable_for(osmium.osm.RELATION),
    )
    with temporary_file("roads.opl") as path:
        with (
            osmium.io.Reader(osmium.io.FileBuffer(pbf, "pbf")) as reader,
            osmium.SimpleWriter(osmium.io.File(str(path), "opl,add_metadata=false,locations_on_ways=true")) as writer,
        ):
            osmium.apply(reader, locations, *filters, writer)
        return path.read_text("utf-8").split("\n")[:-1]


def _tag(text: str) -> tuple[str, str]:
    key, value = (_ESCAPE.sub(lambda code: chr(int(code[1], 16)), part) for part in text.split("="))
    return key, value


def _restriction(members: list[str], tags: Tags) -> Restriction:
    """A member reads "w7@from"."""

    def ids(kind: str, role: str) -> list[int]:
        return [int(each[1 : each.index("@")]) for each in members if each[:1] == kind and each.endswith(f"@{role}")]

    via_node = next(iter(ids("n", "via")), None)
    return Restriction(tags, ids("w", "from"), via_node, ids("w", "via"), ids("w", "to"))
