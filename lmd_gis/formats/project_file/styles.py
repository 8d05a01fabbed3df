"""Layer styles, in the table in which QGIS looks for them. A style of another name is the user's, and is left alone."""

import sqlite3
from collections.abc import Mapping

from lmd_gis.formats.geopackage import create_plain_table, geometry_column, table_names

_TABLE, _OUR_NAME = "layer_styles", "lmd-gis"
_COLUMNS = """
    f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT, owner TEXT(30),
    ui TEXT(30), update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
"""
_ADD = f"""
    INSERT INTO {_TABLE}
        (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, useAsDefault)
    SELECT '', '', :layer, :column, :name, :qml,
        NOT EXISTS (SELECT 1 FROM {_TABLE} WHERE f_table_name = :layer AND useAsDefault)
"""


def write_styles(database: sqlite3.Connection, styles: Mapping[str, str]) -> None:
    """Each becomes its layer's default, unless the user has chosen one."""
    if _TABLE in table_names(database):
        database.execute(f"DELETE FROM {_TABLE} WHERE styleName = ?", (_OUR_NAME,))
    elif styles:
        create_plain_table(database, _TABLE, _COLUMNS, "")
    for layer, qml in styles.items():
        column = geometry_column(database, layer) or ""
        database.execute(_ADD, {"layer": layer, "column": column, "name": _OUR_NAME, "qml": qml})
