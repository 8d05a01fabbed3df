"""Any file as its layers."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from lmd_gis.formats.geojson import geojson_layer, read_json
from lmd_gis.formats.layer import Layer, file_error
from lmd_gis.formats.readers.sheets.delimited_text import read_delimited
from lmd_gis.formats.readers.sheets.workbooks import is_workbook, read_workbook
from lmd_gis.formats.zip_archives import unpacked
from lmd_gis.safe_writing import NO_ROOM, WriteError

TEXT = (".csv", ".tsv", ".txt", ".psv")
JSON = (".geojson", ".json", ".geojsonl", ".geojsons")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
ARCHIVES = (".zip", ".kmz", ".shz")
THROUGH_GDAL = (".gpkg", ".gdb", ".kml", ".gpx", ".gml", ".fgb", ".sqlite", ".mif", ".tab", ".dxf")
SUFFIXES = (*TEXT, *JSON, *WORKBOOKS, *ARCHIVES, ".shp", ".dbf", *THROUGH_GDAL)


def data_files(folder: Path) -> list[Path]:
    """What a folder holds that could be a table, without sidecars, hidden files and a spreadsheet's lock files."""
    paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$", "__MACOSX")))
    owners = {path.stem.casefold() for path in paths if path.suffix.lower() == ".shp"}
    return [
        path
        for path in paths
        if path.suffix.lower() in SUFFIXES
        and path.is_dir() == (path.suffix.lower() == ".gdb")
        and not (path.suffix.lower() == ".dbf" and path.stem.casefold() in owners)
    ]


def read_layers(
    path: Path, wanted: Callable[[str], bool] = lambda name: True, encoding: str | None = None
) -> list[Layer]:
    """`wanted` chooses among the layers of a file that can hold several. Raises `InputError`."""
    suffix = path.suffix.lower()
    try:
        if not path.exists():
            raise file_error(path, f"There is no such file in {path.parent.resolve()}. Check its name.")
        if path.is_file() and path.stat().st_size == 0:
            raise file_error(path, "The file is empty. Export it again, or remove it.")
        if suffix in (*TEXT, *WORKBOOKS) and is_workbook(path):
            return read_workbook(path, wanted)
        if suffix in WORKBOOKS and path.read_bytes().lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"<":
            raise file_error(path, "It is a web page or XML under a workbook's name. Open it, and save it as .xlsx.")
        if suffix in (*TEXT, *WORKBOOKS) or (
            suffix == ".tab" and not path.read_bytes().lstrip().lower().startswith(b"!table")
        ):
            return [read_delimited(path, encoding)]
        if suffix in ARCHIVES:
            return _read_archive(path, wanted, encoding)
        if suffix in JSON:
            content, doubts = read_json(path)
            if not _is_esri(content):
                layer = geojson_layer(path, content)
                return [replace(layer, notes=(*doubts, *layer.notes))]
        # Only now, since loading GDAL takes a while.
        from lmd_gis.formats import vector

        if suffix in JSON:
            return [vector.read_esri_json(path)]
        if suffix in (".shp", ".dbf", ".shx", ".prj", ".cpg"):
            return [vector.read_shapefile(path, encoding)]
        if suffix in THROUGH_GDAL:
            return vector.read_vector(path, wanted)
    except WriteError:
        raise
    except OSError as error:
        if error.errno in NO_ROOM:
            message = f"Reading {path.name} needs room in the temporary folder {tempfile.gettempdir()}."
            raise WriteError(f"{message} Free some space there.") from error
        raise file_error(path, f"It cannot be read: {error.strerror or error}. Close it in other programs.") from None
    raise file_error(path, f"This kind of file is not read. Use one of {', '.join(SUFFIXES)}.")


def _is_esri(content: object) -> bool:
    features = content.get("features") if isinstance(content, dict) else None
    if not isinstance(content, dict) or not isinstance(features, list):
        return False
    return "geometryType" in content or any(isinstance(item, dict) and "attributes" in item for item in features[:1])


def _read_archive(path: Path, wanted: Callable[[str], bool], encoding: str | None) -> list[Layer]:
    with unpacked(path) as root:
        folders = [root, *(p for p in sorted(root.rglob("*")) if p.is_dir() and "__MACOSX" not in p.parts)]
        files = [file for folder in folders for file in data_files(folder) if file.suffix.lower() not in ARCHIVES]
        # Notes that come with a layer are no table of their own.
        files = [file for file in files if file.suffix.lower() != ".txt" or wanted(file.stem) != wanted("")] or files
        if not files:
            raise file_error(path, "It holds no shapefile or other table. Check what was packed.")
        if len(files) > 1:
            files = [file for file in files if wanted(file.stem) or file.suffix.lower() in (*WORKBOOKS, *THROUGH_GDAL)]
        return [layer for file in files for layer in read_layers(file, wanted, encoding)]
