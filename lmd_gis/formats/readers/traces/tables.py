"""The vehicle, time and position in a table of fixes."""

import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import IO

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from lmd_gis.formats.readers.sheets.headers import SCREEN_OF_ROWS
from lmd_gis.model.problems import InputError, Problem, listed, warning
from lmd_gis.model.values.cells import cell_text
from lmd_gis.model.values.dates import detect_day_first, parse_when
from lmd_gis.model.values.time_zones import zone_named

# A fraction of a second's reading, so that Cancel acts at once.
PART_ROWS = 50_000
TRACK = "track"
_SEPARATORS = ",;\t|"

# Headers in lower case, without spaces and signs. The first that fits a column wins.
_VEHICLE = [
    rf"({words})(id|name|no|nr|number)?"
    for words in (
        "vehicle|veh|van|truck|car|taxi|fahrzeug|vehicule|vehiculo",
        "plate|licen[sc]eplate|numberplate|registration|reg|kennzeichen|vin",
        "device|unit|asset|tracker|imei",
        "driver|courier|route|trip|track|trace",
    )
]
_STAMP = "timestamp|datetime|time|ts|zeitstempel|zeitpunkt|uhrzeit|zeit|heure|hora|epoch|recordedat"
_TIME = [rf"(gps|fix|utc|local|unix)?({_STAMP})(utc|gmt|local|s|ms)?", r".*(timestamp|datetime|time)(utc|gmt)?", "t"]
_DATE = [r"(gps|utc|local)?(date|day|datum|fecha)(utc|gmt)?"]
_LONGITUDE = [r"(gps|position)?(longitude|long?|lng|längengrad|länge)(deg|degrees|wgs84)?", "x"]
_LATITUDE = [r"(gps|position)?(latitude|lat|breitengrad|breite)(deg|degrees|wgs84)?", "y"]

_ISO = r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d"
_OFFSET = r".{16}.*(?:Z|[+-]\d\d(?::?\d\d)?)$"
# Seconds since 1970, from 1990 to 2100. A receiver that has no time yet reports 1970 or 1980.
_FIRST, _LAST = 6.3e8, 4.1e9


def text_parts(stream: IO[bytes]) -> Iterator[pd.DataFrame]:
    beginning = stream.read(2)
    stream.seek(0)
    encoding = "utf-16" if beginning in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = io.TextIOWrapper(stream, encoding, errors="backslashreplace", newline="")
    lines = [text.readline(2**16) for _ in range(SCREEN_OF_ROWS)]
    if "\0" in lines[0]:
        raise InputError("It is neither GPX nor a table. Export the traces as GPX or CSV.")
    # A tracker's report begins with a title, the vehicle and the period.
    above = max(range(len(lines)), key=lambda index: _known_headers(lines[index]))
    header = lines[above]
    text.seek(0)
    for _ in range(above):
        text.readline(2**16)
    separator = max(_SEPARATORS, key=header.count)
    width = header.count(separator) + 1 if '"' not in header else None
    try:
        yield from pd.read_csv(
            text,
            sep=separator,
            dtype=object,
            usecols=width and range(width),
            index_col=False,
            skipinitialspace=True,
            chunksize=PART_ROWS,
        )
    except pd.errors.EmptyDataError:
        return
    except ValueError as error:
        raise InputError(f"It cannot be read as a table ({str(error).strip()}). Export it again.") from None


def _known_headers(line: str) -> int:
    cells = pd.DataFrame(columns=re.split(f"[{_SEPARATORS}]", line))
    return sum(_column(cells, patterns) is not None for patterns in (_VEHICLE, _TIME, _DATE, _LONGITUDE, _LATITUDE))


class TraceTable:
    """Reads the parts of one table, and notes what it assumed."""

    def __init__(self, name: str, zone: str) -> None:
        self.name, self.zone = name, zone
        self.names_vehicles = False
        self.warnings: list[Problem] = []
        self._day_first: bool | None = None

    def read(self, frame: pd.DataFrame) -> tuple[np.ndarray, ...]:
        """Vehicles, seconds since 1970, longitudes and latitudes. What cannot be read is NaN."""
        vehicle, time, day = (_column(frame, patterns) for patterns in (_VEHICLE, _TIME, _DATE))
        position = _position(frame)
        if time is None:
            time, day = day, None
        if time is None or position is None:
            lacking = ["Time"] * (time is None) + ["Longitude", "Latitude"] * (position is None)
            found = listed(frame.columns) or "none"
            raise InputError(f"It needs the columns {listed(lacking)}, and has {found}. Rename or add them.")
        self.names_vehicles = vehicle is not None and vehicle.name != TRACK
        if vehicle is None:
            self._assume("It has no column Vehicle, so all its rows are taken for one vehicle's.")
        names = np.full(len(frame), "", object) if vehicle is None else vehicle.map(cell_text).to_numpy(object)
        return names, self._seconds(time, day), *position

    def _assume(self, message: str) -> None:
        if (note := warning(message, self.name)) not in self.warnings:
            self.warnings.append(note)

    def _seconds(self, time: pd.Series, day: pd.Series | None) -> np.ndarray:
        is_utc = bool(re.search("utc|gmt", str(time.name).lower()))
        if time.dtype.kind == "M":
            return _plausible(self._instants(time, is_utc))
        texts = time.map(cell_text).str.normalize("NFKC").str.strip().astype(object).reset_index(drop=True)
        if day is not None:
            is_clock = texts.str.match(r"\d\d?:\d\d")
            dates = day.map(cell_text).str.replace(r"[T ]00:00:00$", "", regex=True).to_numpy(object)
            texts = texts.mask(is_clock, dates + " " + texts)
        seconds = np.full(len(texts), np.nan)
        is_iso, has_offset = (texts.str.match(pattern).to_numpy(bool) for pattern in (_ISO, _OFFSET))
        for rows, aware in ((is_iso & has_offset, True), (is_iso & ~has_offset, False)):
            moments = pd.to_datetime(texts[rows], format="ISO8601", utc=True, errors="coerce")
            seconds[rows] = self._instants(moments if aware else moments.dt.tz_localize(None), is_utc)
        rest = np.flatnonzero(np.isnan(seconds))
        counted = pd.to_numeric(texts[rest], errors="coerce").to_numpy(float)
        # Seconds, or their thousandths, millionths or billionths.
        seconds[rest] = np.fmax.reduce([_plausible(counted / 1000**power) for power in range(4)])
        rest = np.flatnonzero(np.isnan(seconds))
        seconds[rest] = self._written_otherwise(texts[rest].tolist(), is_utc)
        return _plausible(seconds)

    def _written_otherwise(self, texts: list[str], is_utc: bool) -> np.ndarray:
        """Only the time of day is learned from, so a day that is taken for a month does no harm."""
        if self._day_first is None and texts:
            self._day_first = detect_day_first(texts, None) is not False

        def moment(text: str) -> datetime | None:
            try:
                found = parse_when(text, self._day_first)
            except (ValueError, OverflowError):
                return None
            return found if isinstance(found, datetime) and 1900 < found.year < 2200 else None

        moments = list(map(moment, texts))
        bare = pd.Series([found if found and not found.tzinfo else None for found in moments], dtype="datetime64[us]")
        stated = [found.timestamp() if found and found.tzinfo else np.nan for found in moments]
        return np.fmax(self._instants(bare, is_utc), stated)

    def _instants(self, moments: pd.Series, is_utc: bool) -> np.ndarray:
        if moments.dt.tz is None:
            if not is_utc and moments.notna().any():
                self._assume(f"Its times are taken to be those of {self.zone}. If they are UTC, name them Time UTC.")
            zone = UTC if is_utc else zone_named(self.zone)
            moments = moments.dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        return (moments - pd.Timestamp(0, unit="s", tz=UTC)).dt.total_seconds().to_numpy(float)


def _plausible(seconds: np.ndarray) -> np.ndarray:
    return np.where((seconds > _FIRST) & (seconds < _LAST), seconds, np.nan)


def _column(frame: pd.DataFrame, patterns: list[str]) -> pd.Series | None:
    keys = [re.sub(r"[\W_]", "", str(name).lower()) for name in frame.columns]
    found = (index for pattern in patterns for index, key in enumerate(keys) if re.fullmatch(pattern, key))
    return next((frame.iloc[:, index] for index in found), None)


def _position(frame: pd.DataFrame) -> tuple[np.ndarray, np.ndarray] | None:
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name:
        shapes = (frame.geometry.to_crs(4326) if frame.crs else frame.geometry).to_numpy()
    elif (x := _column(frame, _LONGITUDE)) is not None and (y := _column(frame, _LATITUDE)) is not None:
        return _numbers(x), _numbers(y)
    elif (texts := _column(frame, ["wkt"])) is not None:
        shapes = shapely.from_wkt(texts.map(cell_text).to_numpy(object), on_invalid="ignore")
    else:
        return None
    shapes = np.where(shapely.is_empty(shapes), None, shapes)
    return shapely.get_x(shapes), shapely.get_y(shapes)


def _numbers(column: pd.Series) -> np.ndarray:
    try:
        return column.to_numpy(float)
    except (ValueError, TypeError):
        texts = column.map(cell_text).str.normalize("NFKC").str.replace(",", ".").str.replace("\N{MINUS SIGN}", "-")
        return pd.to_numeric(texts.str.strip(" °"), errors="coerce").to_numpy(float)
