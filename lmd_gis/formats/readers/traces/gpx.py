"""The track points of a GPX file, in parts."""

from collections.abc import Iterator
from typing import IO

import pandas as pd
from defusedxml import DefusedXmlException, ElementTree

from lmd_gis.formats.readers.traces.tables import PART_ROWS, TRACK
from lmd_gis.model.problems import InputError

_COLUMNS = [TRACK, "time utc", "longitude", "latitude"]


def gpx_parts(stream: IO[bytes]) -> Iterator[pd.DataFrame]:
    """Tracks of one name are one vehicle's."""
    rows: list[tuple[str | None, ...]] = []
    parents: list = []
    track, tracks = "", 0
    try:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if event == "start":
                parents.append(element)
                if tag == "trk":
                    track, tracks = str(tracks), tracks + 1
                continue
            parents.pop()
            if tag == "name" and parents and parents[-1].tag.endswith("trk"):
                track = f"named {element.text}"
            elif tag == "trkpt" and parents:
                time = next((child.text for child in element if child.tag.rpartition("}")[2] == "time"), None)
                rows.append((track, time, element.get("lon"), element.get("lat")))
                del parents[-1][:]
                if len(rows) == PART_ROWS:
                    yield pd.DataFrame(rows, columns=_COLUMNS)
                    rows = []
    except (ElementTree.ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise InputError(f"It is damaged, cut short or no GPX ({error}). Export it again.") from None
    if rows:
        yield pd.DataFrame(rows, columns=_COLUMNS)
