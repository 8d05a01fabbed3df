"""An area's elements from an Overpass server, in parts that are kept on disk as they arrive."""

import gzip
import hashlib
import json
import math
import re
import zlib
from contextlib import suppress
from itertools import pairwise, product
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import requests

from lmd_gis.model.problems import InputError
from lmd_gis.streets.geometry import Bounds
from lmd_gis.streets.osm.errors import DownloadError
from lmd_gis.streets.osm.services.areas import kilometers_across
from lmd_gis.streets.osm.services.server import NoSuchPage, Server
from lmd_gis.streets.osm.services.urls import OVERPASS_POLICY, page_url

Elements = list[dict[str, Any]]

# The side of one request's square, so that a dense city still fits in a server's time and memory.
_PART_KILOMETERS = 15
# Buildings outweigh the streets, so a larger area than a city gets none.
_SCENERY_SQUARE_KILOMETERS = 400
# Overpass's own default for a query.
_QUERY_SECONDS = 180
# The status page is a few lines, and the pause goes ahead without it.
_STATUS_SECONDS = 10

# Each comes with its members and nodes, and all of them with every tag. That brings the gates and bollards.
_PLANNING = (
    'way["highway"]',
    'way["route"="ferry"]',
    'relation["type"~"^restriction"]',
    'nwr["addr:housenumber"]',
    'way["addr:interpolation"]',
    'relation["type"="associatedStreet"]',
    'nw["place"~"^(city|town|village|hamlet|borough|suburb|quarter|neighbourhood|locality)$"]',
    'nw["amenity"="post_office"]',
)
# They tell an address's region, town and district. Each comes with only those of its ways that are in the area.
_BORDERS = 'relation["admin_level"~"^(3|4|8|9|10)$"]'
_SCENERY = (
    'way["building"]',
    'way["waterway"]',
    'way["railway"="rail"]',
    'wr["natural"~"^(water|wood|coastline)$"]',
    'wr["leisure"~"^(park|garden)$"]',
    'way["landuse"~"^(forest|grass|cemetery|meadow)$"]',
)


class Overpass(Server):
    policy = OVERPASS_POLICY
    instead = "Get an .osm.pbf file of your region, for example from download.geofabrik.de, or use another server."

    def seconds_to_slot(self) -> float:
        try:
            status = self.session.get(page_url(self.url, "status"), timeout=_STATUS_SECONDS).text
        except requests.RequestException:
            return 0
        if re.search(r"\b[1-9]\d* slots? available now", status):
            return 0
        # The page rounds down.
        return min((int(n) + 1 for n in re.findall(r"Slot available after: \S+ in (-?\d+) sec", status)), default=0)

    def elements_in(self, bounds: Bounds, parts_folder: Path) -> Elements:
        queries, elements = _queries(bounds), []
        for done, query in enumerate(queries):
            file = parts_folder / f"{hashlib.sha256(query.encode()).hexdigest()[:32]}.json.gz"
            try:
                elements += self._part(query, file, done, len(queries))
            except DownloadError as error:
                if done and parts_folder.is_dir():
                    kept = f"{done} of {len(queries)} parts arrived, and a second try asks only for the rest."
                    raise DownloadError(f"{kept} {error}") from None
                raise
        if not any("highway" in element.get("tags", ()) and element["type"] == "way" for element in elements):
            raise InputError(
                "The server's answer is empty: the area has no streets. Check that longitude comes before latitude."
            )
        return elements

    def _part(self, query: str, file: Path, done: int, count: int) -> Elements:
        # A file that was cut short or damaged fails gzip's checksum, and is asked for again.
        with suppress(OSError, EOFError, zlib.error):
            return _elements_of(gzip.decompress(file.read_bytes()))
        stage = f"Downloading streets from {self.host}" + (f", part {done + 1} of {count}" if count > 1 else "")
        answer = self._run(query, stage, done / count)
        elements = _elements_of(answer)
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(gzip.compress(answer, compresslevel=1))
        return elements

    def _run(self, query: str, stage: str, fraction: float) -> bytes:
        try:
            return self.ask("POST", "interpreter", stage, fraction, data={"data": query})
        except NoSuchPage:
            # Nearly every server answers under /api, which people leave out.
            if urlsplit(self.url).path.endswith("/api"):
                raise
            self.url = page_url(self.url, "api")
            return self._run(query, stage, fraction)


def _queries(bounds: Bounds) -> list[str]:
    west, south, east, north = bounds
    width, height = kilometers_across(bounds)
    wanted = _PLANNING + (_SCENERY if width * height <= _SCENERY_SQUARE_KILOMETERS else ())
    rows = pairwise(np.linspace(south, north, math.ceil(height / _PART_KILOMETERS) + 1))
    columns = pairwise(np.linspace(west, east, math.ceil(width / _PART_KILOMETERS) + 1))
    queries = []
    for (low, high), (left, right) in product(rows, columns):
        box = f"({low:.6f},{left:.6f},{high:.6f},{right:.6f})"
        statements = "".join(f"{each}{box};" for each in (*wanted, "way(r.borders)"))
        queries.append(
            f"[out:json][timeout:{_QUERY_SECONDS}];{_BORDERS}{box}->.borders;"
            f"({statements});(._;>;);(._;.borders;);out body qt;"
        )
    return queries


def _elements_of(answer: bytes) -> Elements:
    """Overpass reports running out of time or memory with HTTP 200, as a remark after what it has found."""
    try:
        content = dict(json.loads(answer))
    except (ValueError, TypeError):
        content = {"remark": "it is not complete JSON"}
    if "remark" in content or not isinstance(content.get("elements"), list):
        remark = str(content.get("remark", "it has no elements"))[:200]
        raise DownloadError(f"The server sent a partial answer ({remark}). Try again, or choose a smaller area.")
    return content["elements"]
