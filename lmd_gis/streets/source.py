"""Streets: the OpenStreetMap data of one area, wherever it came from."""

import bz2
import gzip
import hashlib
import threading
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lmd_gis.progress import Progress
from lmd_gis.streets.geometry import Bounds
from lmd_gis.streets.osm.errors import reading, street_error

if TYPE_CHECKING:
    from lmd_gis.streets.osm.read_roads import Roads
    from lmd_gis.streets.osm.services.areas import Place

CREDIT = "© OpenStreetMap contributors"
SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml")
# A larger file holds more than a city, and is cut to the area of the orders.
CUT_ABOVE_BYTES = 24 * 2**20
# The data is held in memory, and a small compressed file can unpack to any size.
_MOST_UNPACKED_BYTES = 2**30


class Streets:
    """Make one with `from_file`, `download` or `from_graph`. It never changes."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data, self.name = data, name
        self._roads: Roads | None = None
        self._lock = threading.Lock()

    @classmethod
    def from_file(cls, path: str | Path, bounds: Bounds | None = None) -> "Streets":
        """Read .osm.pbf, .osm or .graphml. `bounds` (west, south, east, north) cuts OpenStreetMap files to an area."""
        return read_streets(Path(path), bounds, Progress())

    @classmethod
    def from_graph(cls, graph: Any) -> "Streets":
        """From an OSMnx or NetworkX graph, simplified or not, projected or not. Graphs hold no turn restrictions."""
        from lmd_gis.streets.osm.osmnx_graphs import graph_to_pbf

        return cls(graph_to_pbf(graph), "the graph")

    @classmethod
    def download(
        cls, area: str | Bounds, *, overpass_url: str | None = None, nominatim_url: str | None = None
    ) -> "Streets":
        """Fetch a named place, or bounds (west, south, east, north), from OpenStreetMap's servers.

        For a place, `name` then says which one was matched.
        """
        from lmd_gis.streets.osm.download import find_places

        found = find_places(area, nominatim_url, Progress())[0] if isinstance(area, str) else area
        return download_streets(found, overpass_url, Progress())

    @cached_property
    def fingerprint(self) -> str:
        return hashlib.sha256(self._data).hexdigest()[:32]

    @cached_property
    def pbf(self) -> bytes:
        """The data as the content of an .osm.pbf file."""
        import osmium

        from lmd_gis.streets.osm.write_pbf import elements_of, to_pbf

        if b"OSMHeader" in self._data[:32]:
            return self._data
        with reading(self.name):
            return to_pbf(elements_of(osmium.io.FileBuffer(self._data, "osm")))

    def _read_roads(self, progress: Progress) -> "Roads":
        from lmd_gis.streets.osm.read_roads import read_roads

        with self._lock, reading(self.name):
            self._roads = self._roads or read_roads(self.pbf, progress)
            return self._roads

    def __reduce__(self) -> tuple[type, tuple[bytes, str]]:
        return Streets, (self._data, self.name)

    def __repr__(self) -> str:
        return f"<Streets: {self.name}>"


def roads_of(streets: Streets, progress: Progress) -> "Roads":
    return streets._read_roads(progress)


def download_streets(area: "Place | Bounds", overpass_url: str | None, progress: Progress) -> Streets:
    from lmd_gis.streets.osm.download import download_pbf
    from lmd_gis.streets.osm.services.areas import Place

    return Streets(download_pbf(area, overpass_url, progress), area.name if isinstance(area, Place) else "the download")


def read_streets(path: Path, bounds: Bounds | None, progress: Progress) -> Streets:
    if not path.is_file():
        raise street_error(f"There is no file {path}. Correct the setting streets, or give --streets.")
    with reading(path.name):
        if path.suffix.lower() == ".graphml":
            from lmd_gis.streets.osm.osmnx_graphs import graph_to_pbf, read_graphml

            return Streets(graph_to_pbf(read_graphml(path)), path.name)
        if bounds is not None:
            from lmd_gis.streets.osm.clip_to_area import cut_file

            return Streets(cut_file(path, bounds, progress), path.name)
        opener: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
        chunks: list[bytes] = []
        with opener(path, "rb") as stream:
            while chunk := stream.read(2**24):
                chunks.append(chunk)
                if len(chunks) * 2**24 > _MOST_UNPACKED_BYTES:
                    raise street_error(f"{path.name} holds more than 1 GB. Give orders with coordinates, to cut it to.")
    if not chunks:
        raise street_error(f"{path.name} is empty. Get the file again.")
    return Streets(b"".join(chunks), path.name)
