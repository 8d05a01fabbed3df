"""Streets from the graphs of OSMnx and NetworkX."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from lmd_gis.streets.osm.errors import street_error
from lmd_gis.streets.osm.tags import TRAFFIC_KEYS, Access, access_of
from lmd_gis.streets.osm.write_pbf import to_pbf

_NOT_TAGS = {"osmid", "geometry", "length", "reversed", "oneway", "travel_time", "speed_kph", "bearing", "impedance"}
_NOT_TAGS |= {"x", "y", "lon", "lat", "street_count", "from", "to"}
# Among the values of a merged edge, these close it or forbid stopping on it.
_BINDING_VALUES = ("impassable", "very_horrible", "emergency_access", "yes")
# Ids for what OpenStreetMap has none for begin here, far above its own.
NEW_IDS = 1 << 41


def read_graphml(path: Path) -> Any:
    import networkx
    from defusedxml import ElementTree

    try:
        # Parsed once only to refuse entities, which NetworkX's parser would expand.
        next(ElementTree.iterparse(path, ["start"]))
        return networkx.read_graphml(path, force_multigraph=True)
    except (networkx.NetworkXError, SyntaxError, KeyError, StopIteration) as error:
        raise street_error(f"{path.name} is damaged or not GraphML ({error}). Save it again.") from None


def _values(value: Any) -> list[Any]:
    """A merged edge has a list of values, which GraphML holds as text."""
    if isinstance(value, str) and value.startswith("[") and len(value) < 10_000:
        try:
            value = ast.literal_eval(value)
        except (ValueError, SyntaxError, RecursionError):
            return [value]
    values = value if isinstance(value, list | tuple | set) else [value]
    return [item for item in values if isinstance(item, str | Real) and item == item]


def _tags(attributes: dict[str, Any]) -> dict[str, str]:
    tags = {}
    for key, value in attributes.items():
        if key not in _NOT_TAGS and (texts := sorted(map(str, _values(value)))):
            tags[str(key)[:200]] = _strictest(str(key), texts)[:250]
    return tags


def _strictest(key: str, texts: list[str]) -> str:
    """One value for an edge that was merged from several ways."""
    if key.startswith(("max", "oneway")) or key.endswith(":conditional"):
        # Of such a list all must allow it.
        return ";".join(texts)
    if key.partition(":")[0] in TRAFFIC_KEYS:
        return min(texts, key=lambda text: Access.OPEN if (access := access_of(text)) is None else access)
    return next((text for text in _BINDING_VALUES if text in texts), texts[0])


def _turned_round(data: dict[str, Any]) -> dict[str, Any]:
    """The attributes of an edge whose way is to be drawn in the other direction."""
    other = {"forward": "backward", "backward": "forward"}
    flipped = {"yes": "-1", "-1": "yes"}
    return {
        ":".join(other.get(part, part) for part in str(key).split(":")): (
            flipped.get(str(value), value) if str(key).startswith("oneway:") else value
        )
        for key, value in data.items()
    }


def _whole(value: Any) -> int | None:
    return int(value) if (isinstance(value, Integral) or str(value).isdigit()) and 0 < int(value) < NEW_IDS else None


def graph_to_pbf(graph: Any) -> bytes:
    """Edges that run both ways become one way. Edges of one OpenStreetMap way are joined again under its id."""
    try:
        places = {node: (float(data["x"]), float(data["y"])) for node, data in graph.nodes(data=True)}
        crs = pyproj.CRS.from_user_input(graph.graph.get("crs") or "EPSG:4326")
    except (KeyError, TypeError, ValueError, AttributeError, pyproj.exceptions.CRSError):
        raise street_error("The graph needs x and y on every node, and a valid crs if they are not degrees.") from None
    fresh = count(NEW_IDS)
    ids = {node: _whole(node) or next(fresh) for node in places}
    points = {ids[node]: place for node, place in places.items()}
    pieces: dict[tuple, list[list[int]]] = defaultdict(list)
    for start, end, inner, is_one_way, data in _undirected_edges(graph, places):
        between = [next(fresh) for _ in inner]
        points |= zip(between, inner, strict=True)
        one_way = "reversible" if "reversible" in _values(data.get("oneway")) else "yes" if is_one_way else "no"
        is_turned = is_one_way and _is_reversed(data)
        tags = {"highway": "road"} | _tags(_turned_round(data) if is_turned else data) | {"oneway": one_way}
        way = min(filter(None, map(_whole, _values(data.get("osmid")))), default=None) or next(fresh)
        pieces[way, tuple(sorted(tags.items()))].append([ids[start], *between, ids[end]])
    xy = np.array(list(points.values()), float).reshape(-1, 2)
    longitudes, latitudes = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*xy.T.tolist())
    if not (np.all(np.abs(longitudes) <= 180) and np.all(np.abs(latitudes) <= 90)):
        raise street_error("The graph's x and y are not degrees. Set graph.graph['crs'] to their coordinate system.")
    node_tags = {ids[node]: _tags(data) for node, data in graph.nodes(data=True)}
    elements: list[dict[str, Any]] = [
        {"type": "node", "id": node, "lon": x, "lat": y, "tags": node_tags.get(node, {})}
        for node, x, y in zip(points, longitudes, latitudes, strict=True)
    ]
    used = set()
    for (way, pairs), parts in pieces.items():
        for nodes in _chained(parts):
            elements.append(
                {"type": "way", "id": next(fresh) if way in used else way, "nodes": nodes, "tags": dict(pairs)}
            )
            used.add(way)
    return to_pbf(elements)


def _undirected_edges(
    graph: Any, places: dict[Any, tuple[float, float]]
) -> Iterator[tuple[Any, Any, tuple, bool, dict]]:
    """Each street once: its ends, the points between them, whether it is one-way, and its attributes."""
    waiting: dict[tuple, dict] = {}
    for start, end, data in graph.edges(data=True):
        line = data.get("geometry")
        points = shapely.get_coordinates(shapely.from_wkt(line) if isinstance(line, str) else line)
        if len(points) and np.abs(points[0] - places[start]).sum() > np.abs(points[-1] - places[start]).sum():
            points = points[::-1]
        inner = tuple(map(tuple, points[1:-1].tolist()))
        is_one_way = str(data.get("oneway")).lower() in ("true", "yes", "1")
        if not graph.is_directed():
            backwards = (data.get("from", start) != start) != (not is_one_way and _is_reversed(data))
            yield (end, start, inner[::-1], is_one_way, data) if backwards else (start, end, inner, is_one_way, data)
        elif is_one_way:
            yield start, end, inner, True, data
        elif (twin := waiting.pop((end, start, inner[::-1]), None)) is None:
            waiting[start, end, inner] = data
        elif _is_reversed(twin):
            yield start, end, inner, False, data
        else:
            yield end, start, inner[::-1], False, twin
    yield from ((start, end, inner, True, data) for (start, end, inner), data in waiting.items())


def _is_reversed(data: dict[str, Any]) -> bool:
    return str(data.get("reversed")).lower() == "true"


def _chained(parts: list[list[int]]) -> Iterator[list[int]]:
    leaving = defaultdict(list)
    for part in parts:
        leaving[part[0]].append(part)
    ends = {part[-1] for part in parts}
    for node in sorted(leaving, key=ends.__contains__):
        while leaving[node]:
            chain = leaving[node].pop()
            while leaving.get(chain[-1]):
                chain += leaving[chain[-1]].pop()[1:]
            yield chain
