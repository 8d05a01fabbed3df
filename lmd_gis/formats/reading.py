"""Any file as its layers."""

from collections.abc import Callable
from pathlib import Path

from lmd_gis.formats.archives import check_archive, unpacked
from lmd_gis.formats.delimited import read_delimited
from lmd_gis.formats.geojson import geojson_layer, read_json
from lmd_gis.formats.layer import Layer, file_error
from lmd_gis.formats.workbook import read_workbook

TEXT = (".csv", ".tsv", ".txt", ".psv")
JSON = (".geojson", ".json", ".geojsonl", ".geojsons")
WORKBOOKS = (".xlsx", ".xlsm")
ARCHIVES = (".zip", ".kmz", ".shz")
THROUGH_GDAL = (".gpkg", ".gdb", ".kml", ".gpx", ".gml", ".fgb", ".sqlite", ".mif", ".tab", ".dxf", ".ods")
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
        if suffix in TEXT or (suffix == ".tab" and not path.read_bytes().lstrip().lower().startswith(b"!table")):
            return [read_delimited(path, encoding)]
        if suffix in WORKBOOKS:
            return read_workbook(path, wanted)
        if suffix in ARCHIVES:
            return _read_archive(path, wanted, encoding)
        if suffix in JSON and not _is_esri(content := read_json(path)):
            return [geojson_layer(path, content)]
        # Only now, since loading GDAL takes a while.
        from lmd_gis.formats import vector

        if suffix in JSON:
            return [vector.read_esri_json(path)]
        if suffix in (".shp", ".dbf", ".shx", ".prj", ".cpg"):
            return [vector.read_shapefile(path, encoding)]
        if suffix == ".ods":
            check_archive(path)
        if suffix in THROUGH_GDAL:
            return vector.read_vector(path, wanted)
    except OSError as error:
        raise file_error(path, f"It cannot be read: {error.strerror or error}. Close it in other programs.") from None
    remedy = "Save it as .xlsx." if suffix == ".xls" else f"Use one of {', '.join(SUFFIXES)}."
    raise file_error(path, f"This kind of file is not read. {remedy}")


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
