"""The formats that GDAL reads for us."""

import re
import shutil
import struct
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import pandas as pd
import pyogrio
import pyogrio.errors

from lmd_gis.formats.encodings import WESTERN, decodes, guess_decoding
from lmd_gis.formats.geopackage import quoted
from lmd_gis.formats.kml_folders import without_subfolders
from lmd_gis.formats.layer import Layer, file_error
from lmd_gis.model.problems import InputError, warning
from lmd_gis.model.values.cells import is_null

# GDAL picks a driver by content, and these kinds of file only point at other files, servers or commands.
_POINTERS = re.compile(
    rb"<(\w+:)?(OGRVRTDataSource|VRTDataset|OGRWFSDataSource|WFS_Capabilities|GDAL_WMS|Product_Observational)"
    rb"|gdal_streamed_alg|<!ENTITY|\\IsSeamless|create\s+view\s+\w+\s+open\s+table",
    re.IGNORECASE,
)
_OPEN_OPTIONS = {".gml": {"DOWNLOAD_SCHEMA": "NO", "WRITE_GFS": "NO"}}
_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError, NotImplementedError, IndexError)
# What KML's driver adds to every placemark.
_KML_FIELDS = ["timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
# Language driver ids that say no more than "the writer's own code page".
_VAGUE_DRIVERS = (0, 0x57)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (*_ERRORS, ParseError, RecursionError) as error:
        cause = str(error).split("; It might help")[0].replace(str(path.resolve().parent), "")
        raise file_error(
            path, f"It is damaged, cut short or not a {path.suffix} file ({cause}). Export it again."
        ) from None


def _refuse_pointers(path: Path) -> None:
    if path.is_file():
        with path.open("rb") as stream:
            head = stream.read(2**16)
        if _POINTERS.search(head if not head.startswith(b"SQLite format 3\0") else head[:2048]):
            raise file_error(
                path, "It points at other files or servers instead of holding data. Export the data itself."
            )


def _frame(source: str, **options: Any) -> pd.DataFrame:
    # As text, a time keeps its offset or its lack of one.
    frame = pyogrio.read_dataframe(source, datetime_as_string=True, on_invalid="fix", **options)
    frame = _with_exact_integers(frame, source, options)
    return frame.drop(
        columns=[name for name in frame.columns if any(isinstance(c, bytes) for c in frame[name].tolist())]
    )


def _with_exact_integers(frame: pd.DataFrame, source: str, options: dict[str, Any]) -> pd.DataFrame:
    """pyogrio reads whole numbers as floats if one is null, which changes those of 17 digits and more."""
    for name in [name for name, column in frame.items() if column.dtype == float and column.hasnans]:
        if (frame[name].abs() >= 2**53).any():
            chosen = {"columns": [name], "read_geometry": False, "fid_as_index": True}
            filled = pyogrio.read_dataframe(source, where=f"{quoted(name)} IS NOT NULL", **chosen, **options)[name]
            if filled.dtype.kind == "i":
                rows = pyogrio.read_dataframe(source, **chosen, **options).index
                frame[name] = filled.astype("Int64").reindex(rows).array
    return frame


def _as_clock_times(frame: pd.DataFrame) -> pd.DataFrame:
    """Esri's dates hold a clock time that GDAL labels as UTC, whatever the user meant."""
    labelled = re.compile(r"(\d{4}-\d\d-\d\dT[\d:.]+)Z")

    def unlabelled(cell: Any) -> Any:
        return match[1] if isinstance(cell, str) and (match := labelled.fullmatch(cell)) else cell

    texts = [name for name in frame.columns if name != "geometry" and frame[name].dtype.kind == "O"]
    return frame.assign(**{name: frame[name].astype(object).map(unlabelled) for name in texts})


def read_vector(path: Path, wanted: Callable[[str], bool]) -> list[Layer]:
    _refuse_pointers(path)
    suffix = path.suffix.lower()
    layers = []
    options = _OPEN_OPTIONS.get(suffix, {})
    with _reading(path), without_subfolders(path) if suffix == ".kml" else nullcontext(path) as flat:
        source = str(flat.resolve())
        names = [path.stem] if options else [name for name, _ in pyogrio.list_layers(source)]
        for name in filter(wanted, names):
            frame = _frame(source, layer=None if options else name, **options)
            if suffix == ".gdb":
                frame = _as_clock_times(frame)
            elif suffix in (".kml", ".gpx"):
                frame = frame.drop(columns=_KML_FIELDS, errors="ignore")
                blank = [
                    column for column in frame.columns if column != "geometry" and all(map(is_null, frame[column]))
                ]
                frame = frame.drop(columns=blank)
                if name.endswith("_points") or not len(frame):
                    continue
            layers.append(Layer(name, frame, is_esri=suffix == ".gdb"))
    return layers


def read_esri_json(path: Path) -> Layer:
    with _reading(path):
        return Layer(path.stem, _as_clock_times(_frame(f"ESRIJSON:{path.resolve()}")), is_esri=True)


def sidecar(path: Path, suffix: str) -> Path | None:
    name = (path.stem + suffix).casefold()
    return next((other for other in path.parent.iterdir() if other.name.casefold() == name), None)


def read_shapefile(path: Path, encoding: str | None = None) -> Layer:
    """A .shp with its sidecars, or a lone .dbf."""
    parts = {suffix: found for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg") if (found := sidecar(path, suffix))}
    if ".dbf" not in parts:
        raise file_error(
            path, f"Its attributes are missing: there is no {path.stem}.dbf beside it. Copy all its files."
        )
    for part in parts.values():
        _refuse_pointers(part)
    records, notes, decode = check_lengths(parts), [], None
    encoding = encoding or _stated_encoding(parts, records)
    if not encoding and parts[".dbf"].read_bytes()[29] in _VAGUE_DRIVERS:
        guess = guess_decoding(records, records.split(b"  "))
        # Latin-1 passes every byte on, for each cell to be decoded on its own.
        is_plain = guess.encoding in ("utf-8", WESTERN)
        encoding, decode = (guess.encoding, None) if is_plain else ("ISO-8859-1", guess.decode)
        notes += [warning(guess.doubt, path.name)] if guess.doubt else []
    with tempfile.TemporaryDirectory() as folder, _reading(path):
        # A copy, so that a lost index can be rebuilt without writing beside the user's files.
        for suffix in parts.keys() - {".cpg"}:
            shutil.copyfile(parts[suffix], Path(folder) / f"layer{suffix}")
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": ".shx" not in parts})
        try:
            frame = _frame(str(Path(folder) / ("layer.shp" if ".shp" in parts else "layer.dbf")), encoding=encoding)
        finally:
            pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": None})
    frame = _decoded(frame, decode) if decode else frame
    return Layer(path.stem, frame, is_dbf=True, notes=tuple(notes))


def _decoded(frame: pd.DataFrame, decode: Callable[[bytes], str]) -> pd.DataFrame:
    def text(cell: Any) -> Any:
        return decode(cell.encode("latin-1")) if isinstance(cell, str) else cell

    texts = [name for name, column in frame.items() if name != "geometry" and column.dtype.kind == "O"]
    return frame.assign(**{name: frame[name].map(text) for name in texts}).rename(columns=text)


def check_lengths(parts: dict[str, Path]) -> bytes:
    """Refuse files shorter than their headers say, which GDAL would read in part. Returns the .dbf's records."""
    for suffix in parts.keys() & {".shp", ".shx"}:
        data = parts[suffix].read_bytes()
        if len(data) < 100 or data[:4] != b"\0\0\x27\x0a" or len(data) < 2 * struct.unpack(">i", data[24:28])[0]:
            raise file_error(parts[suffix], "It is cut short or no shapefile. Copy or export it again.")
    data = parts[".dbf"].read_bytes()
    count, header, width = struct.unpack("<IHH", data[4:12]) if len(data) >= 32 else (1, 32, 1)
    if len(data) < header + count * width:
        raise file_error(parts[".dbf"], "It is cut short or no dBASE file. Copy or export it again.")
    return data[header : header + count * width]


def _stated_encoding(parts: dict[str, Path], records: bytes) -> str | None:
    if ".cpg" not in parts:
        return None
    name = parts[".cpg"].read_bytes().decode("ascii", "ignore").strip().lower()
    name = re.sub(r"^(ansi|oem|windows)[ -]?", "", name)
    name = f"iso8859-{name[4:].lstrip('-')}" if name.startswith("8859") else f"cp{name}" if name.isdigit() else name
    name = {"cp65001": "utf-8", "sjis": "cp932"}.get(name, name)
    return next((spelling for spelling in (name, name.replace("-", "")) if decodes(records, spelling)), None)
