"""Blank tables with every field, to fill in."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from lmd_gis.formats.gdal_layers import write_geopackage_layer
from lmd_gis.formats.readers.whole_day import SETTINGS_SHEET
from lmd_gis.formats.workbook import write_workbook
from lmd_gis.formats.writers.exports import settings_sheet
from lmd_gis.formats.writers.output_folder import flat
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.problems import InputError
from lmd_gis.model.settings import Settings
from lmd_gis.safe_writing import replacing


def _blank(table: Table) -> pd.DataFrame:
    types = {f.name: "int64" if f.kind.is_whole else float if f.kind.is_numeric else object for f in table.fields}
    frame = pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in types.items()})
    return gpd.GeoDataFrame(frame, geometry=[], crs=WGS84) if table.shape else frame


def write_template(path: Path) -> None:
    if path.suffix.lower() not in (".xlsx", ".gpkg"):
        raise InputError(f"A template is an .xlsx or a .gpkg file, and {path.name} is neither. Rename it.")
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            sheets = {table.name: flat(table, _blank(table)) for table in TABLES}
            write_workbook(sheets | {SETTINGS_SHEET: settings_sheet(Settings())}, draft, with_help=True)
        else:
            for table in TABLES:
                write_geopackage_layer(_blank(table), draft, table.name, table)
