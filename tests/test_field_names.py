"""A misspelt field name would give blanks and no error, so the source is searched for them."""

import ast
import difflib
import re
from pathlib import Path

import pytest

from lmd_gis.formats.readers.older_arcgis_tables import LOST_TABLES
from lmd_gis.model.catalogue import ORDERS, RESULT_TABLES, TABLES
from lmd_gis.model.column_targets import PARTS
from lmd_gis.model.editing import add_rows, column_of, set_cells
from lmd_gis.model.normalising import LATITUDE, LONGITUDE, WKT
from tests.support.days import at, small_day

PACKAGE = Path(__file__).parents[1] / "lmd_gis"
FIELDS = [
    LONGITUDE,
    LATITUDE,
    *(field for table in (*TABLES, *RESULT_TABLES) for field in (*table.columns.values(), *table.live)),
]
KNOWN = {name for field in FIELDS for name in (field.name, *field.aliases)}
KNOWN |= {WKT, *LOST_TABLES, *(table.name for table in (*TABLES, *RESULT_TABLES))}
# Names that look like fields and are meant otherwise.
OTHER_NAMES = {"LineString", "MultiPolygon", "LineStyle", "GeoJSON", "Setting", "Value", "Snap", "SpecialtyN"}
OTHER_NAMES |= {"Streets", "Break", "Delivery", "Capacity_", "Quantity_", "Referer", "Date", *PARTS}
OTHER_NAMES |= {
    "NaT",
    "Speeds",
    "Vehicle",
    "AppData",
    "StartupWMClass",
    "MacOS",
    "OpenFileGDB",
    "TrueShapeWithMeasures",
}
OTHER_NAMES |= {"SimpleMarker", "SimpleLine", "SimpleFill", "MarkerLine"}
# It translates another program's fields.
EXEMPT_FILE = "older_arcgis_tables.py"
# Calls that take column names, as text or as keywords.
TAKING_COLUMNS = {"get", "pop", "column_of", "find_column", "given", "result", "numbers", "assign", "reindex", "drop"}

CAPITALISED = re.compile(r"[A-Z][a-z][A-Za-z0-9_]*")
SEVERAL_WORDS = re.compile(r"[A-Z][a-z]+(?:[A-Z]|_\w)\w*")
# Shorter words are near a field by chance, as "Late" is near Lat.
LEAST_NEAR_MISS = 5


def keys_in(node):
    """The expressions that a node uses as keys or column names."""
    match node:
        case ast.Subscript(slice=key) | ast.Compare(left=key, ops=[ast.In() | ast.NotIn()]):
            return [key]
        case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name in TAKING_COLUMNS:
            keywords = [ast.Constant(each.arg, lineno=node.lineno) for each in node.keywords if each.arg]
            return [*node.args[: 1 if name in ("get", "pop") else None], *keywords, *(k.value for k in node.keywords)]
    return []


def is_slip(node, is_key):
    if isinstance(node, ast.JoinedStr):
        parts = [part.value if isinstance(part, ast.Constant) else None for part in node.values]
        shape = "".join("Aa" if part is None else part for part in parts)
        written = "".join(filter(None, parts))
        is_sentence = len(re.findall("[A-Z_]", written)) < 2 and parts[0]
        if is_sentence or not (SEVERAL_WORDS.fullmatch(shape) and re.search("[A-Z][a-z]", written)):
            return False
        return not any(re.fullmatch("".join(part or r"\w*" for part in parts), name) for name in KNOWN)
    text = node.value if isinstance(node, ast.Constant) else None
    if not isinstance(text, str) or text in KNOWN or not re.fullmatch(r"\w*[A-Z]\w*", text):
        return False
    is_stem = any(name.startswith(text) and re.fullmatch(r"_?\d|[A-Z]\w+", name[len(text) :]) for name in KNOWN)
    if is_key and CAPITALISED.fullmatch(text):
        return True
    is_near_miss = len(text) >= LEAST_NEAR_MISS and difflib.get_close_matches(text, KNOWN, 1, 0.85)
    return not is_stem and bool(SEVERAL_WORDS.fullmatch(text) or is_near_miss)


def slips_in(source):
    """The line and text of each name that is used as a column, or looks like a field, and is none."""
    tree = ast.parse(source)
    keys = [key for node in ast.walk(tree) for key in keys_in(node)]
    keys += [item for key in keys if isinstance(key, ast.List | ast.Tuple) for item in key.elts]
    # Parts of f-strings are judged together, and the names of classes are quoted in annotations and `__all__`.
    skipped = {part for node in ast.walk(tree) if isinstance(node, ast.JoinedStr) for part in node.values}
    classes = {node.name for node in ast.walk(tree) if isinstance(node, ast.ClassDef | ast.alias)}
    is_key = set(keys)
    nodes = [node for node in {*ast.walk(tree), *keys} - skipped if is_slip(node, node in is_key)]
    found = {(node.lineno, node.value if isinstance(node, ast.Constant) else ast.unparse(node)) for node in nodes}
    return sorted((line, text) for line, text in found if text not in classes)


def test_the_source_names_no_field_that_the_catalogue_lacks():
    slips = [
        f"{path.relative_to(PACKAGE)}:{line}: {text}"
        for path in sorted(PACKAGE.rglob("*.py"))
        for line, text in slips_in(path.read_text("utf-8"))
        if text not in OTHER_NAMES and path.name != EXEMPT_FILE
    ]
    assert not slips, "Correct these, or add them to OTHER_NAMES:\n" + "\n".join(slips)


@pytest.mark.parametrize(
    "source",
    [
        'row.get("TimeWindowBegin")',
        'cells = {"Servicetime": 1}',
        'cells = {"serviceTime": 1}',
        '"Nmae" in frame',
        'frame[["Name", "Rank"]]',
        "frame.assign(Route=1)",
        'view.numbers(ORDERS, f"{kind}Quantities_{n}")',
        'names = ("Capacity_10",)',
    ],
)
def test_the_search_finds_a_slip(source):
    assert len(slips_in(source)) == 1


def test_reading_or_editing_an_unknown_column_is_an_error():
    project = small_day([at(2) | {"Mine": 1}])
    for slip in (
        lambda: column_of(project.orders, "ServiceTmie"),
        lambda: set_cells(project, ORDERS, {(0, "ServiceTmie"): 5}),
        lambda: set_cells(project, ORDERS, {(0, "FixedCost"): 5}),
        lambda: add_rows(project, ORDERS, [{"Name": "B", "ServiceTmie": 5}]),
    ):
        with pytest.raises(KeyError, match="neither a field"):
            slip()
    assert column_of(project.orders, "ServiceTime").tolist() == [None]
    assert set_cells(project, ORDERS, {(0, "Mine"): 2}).orders["Mine"].tolist() == [2]
