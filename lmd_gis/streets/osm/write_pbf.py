"""Writing OpenStreetMap elements as a sorted .osm.pbf, the one form in which streets are read and kept."""

import ctypes
import errno
import locale
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import osmium

from lmd_gis.safe_writing import WriteError

# Nodes that an editor has not yet uploaded have negative ids, which osmium cannot index.
_NEW_NODES = 1 << 40


@contextmanager
def utf8_file_names() -> Iterator[None]:
    """osmium opens files through the C runtime, which on Windows reads a name as UTF-8 only in such a locale."""
    former = locale.setlocale(locale.LC_CTYPE)
    if os.name == "nt":
        with suppress(locale.Error):
            locale.setlocale(locale.LC_CTYPE, ".UTF-8")
    try:
        yield
    finally:
        if os.name == "nt":
            locale.setlocale(locale.LC_CTYPE, former)


@contextmanager
def temporary_file(name: str = "streets.osm.pbf") -> Iterator[Path]:
    """A path for osmium to write. A full disk must not pass for damaged streets, though osmium raises the same."""
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, utf8_file_names():
            yield Path(folder) / name
    except (RuntimeError, OSError, osmium.InvalidLocationError) as error:
        # A writer that has failed aborts the process when it is freed. The error's traceback holds it, so keep that.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(error))
        if isinstance(error, osmium.InvalidLocationError):
            raise ValueError("a node lies off the globe") from None
        if not any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
            raise
        message = f"The streets need room in the temporary folder {tempfile.gettempdir()}. Free some space there."
        raise WriteError(message) from error


def to_pbf(elements: Iterable[dict[str, Any]]) -> bytes:
    """Elements are shaped as in Overpass's JSON, in any order."""
    found: dict[str, dict[int, dict[str, Any]]] = {"node": {}, "way": {}, "relation": {}}

    def node_id(number: int) -> int:
        return number if number >= 0 else _NEW_NODES - number

    for element in elements:
        number = node_id(element["id"]) if element["type"] == "node" else element["id"]
        known = found.get(element["type"], {})
        if element.get("tags") or number not in known:
            known[number] = element
    with temporary_file() as path:
        with osmium.SimpleWriter(path) as writer:
            for number, node in sorted(found["node"].items()):
                place = (node["lon"], node["lat"])
                writer.add_node(osmium.osm.mutable.Node(id=number, location=place, tags=node.get("tags", {})))
            for number, way in sorted(found["way"].items(), key=lambda item: (item[0] > 0, abs(item[0]))):
                nodes = [node_id(node) for node in way["nodes"]]
                writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=way.get("tags", {})))
            for number, relation in sorted(found["relation"].items()):
                members = [
                    (
                        member["type"][0],
                        node_id(member["ref"]) if member["type"][0] == "n" else member["ref"],
                        member["role"],
                    )
                    for member in relation["members"]
                ]
                writer.add_relation(
                    osmium.osm.mutable.Relation(id=number, members=members, tags=relation.get("tags", {}))
                )
        return path.read_bytes()


def elements_of(source: osmium.io.FileBuffer) -> Iterable[dict[str, Any]]:
    for item in osmium.FileProcessor(source):
        element: dict[str, Any] = {"id": item.id, "tags": dict(item.tags)}
        if isinstance(item, osmium.osm.Node) and item.location.valid():
            yield element | {"type": "node", "lon": item.lon, "lat": item.lat}
        elif isinstance(item, osmium.osm.Way):
            yield element | {"type": "way", "nodes": [node.ref for node in item.nodes]}
        elif isinstance(item, osmium.osm.Relation):
            members = [{"type": member.type, "ref": member.ref, "role": member.role} for member in item.members]
            yield element | {"type": "relation", "members": members}
