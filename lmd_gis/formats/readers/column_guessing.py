"""How the window takes a layer: as which table, with which columns, and what the user chose last time."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple

import pandas as pd
import shapely

from lmd_gis.folders import state_folder
from lmd_gis.formats.layer import Layer, table_named
from lmd_gis.formats.readers.layers_to_tables import cut_names_of, holds_older_tables, interpret
from lmd_gis.model.catalogue import DEPOTS, LINE_BARRIERS, ORDERS, POLYGON_BARRIERS, ROUTES, TABLE_NAMED, TABLES, ZONES
from lmd_gis.model.column_targets import PARTS, POSITION, UNUSED
from lmd_gis.model.columns.reading import DayReader, prepared
from lmd_gis.model.fields import Shape, Table, header_key
from lmd_gis.model.normalising import LATITUDE, LONGITUDE, WKT, coordinate_columns, find_column
from lmd_gis.model.problems import Problem
from lmd_gis.model.project import Project
from lmd_gis.model.settings import Settings
from lmd_gis.safe_writing import replacing

_COORDINATES = (LONGITUDE.name, LATITUDE.name)
# Words in the name of a file or sheet that tell its table, beside the table's own name.
_NAMED_BY = {
    ORDERS: ("auftr", "bestell", "deliver", "liefer"),
    DEPOTS: ("warehouse", "lager"),
    ROUTES: ("van", "vehicle", "truck", "fleet", "driver", "fahrzeug", "fuhrpark"),
}
_MEMORY_FILE = "column-mappings.json"


@dataclass(frozen=True)
class Reading:
    """How to take a layer. A header that `columns` lacks passes through. With no `table` it is only shown."""

    table: str | None
    columns: dict[str, str]
    crs: str | None = None
    day_first: bool | None = None


class ReadLayer(NamedTuple):
    """Tidy tables, the warnings of reading them, and the settings with what they told."""

    frames: dict[Table, pd.DataFrame]
    notes: list[Problem]
    settings: Settings


def _shape_of(layer: Layer) -> Shape | None:
    frame = layer.frame
    if column := find_column(frame.columns, "geometry", WKT):
        cells = frame[column].dropna().head(50).tolist()
        shapes = [shapely.from_wkt(cell, on_invalid="ignore") if isinstance(cell, str) else cell for cell in cells]
        if dimensions := [shapely.get_dimensions(shape) for shape in shapes if shapely.is_geometry(shape)]:
            return (Shape.POINT, Shape.LINE, Shape.POLYGON)[max(dimensions)]
    return Shape.POINT if coordinate_columns(frame.columns) else None


def _reader(project: Project, table: Table, replaces: bool) -> DayReader:
    others = {each: project[each] for each in TABLES if not (replaces and each is table)}
    return DayReader(project.settings, others, follows_orders=not len(others.get(ORDERS, ())))


def _proper_headers(table: Table, layer: Layer) -> dict[str, str]:
    """For each header, the one that the guesser sees."""
    whole = layer.frame.head(0).rename(columns=cut_names_of(table, layer, False))
    return dict(zip(layer.frame.columns, prepared(table, whole).columns, strict=False))


def _plain_fields(table: Table, headers: Mapping[str, str]) -> dict[str, str]:
    """The columns that are read with no guess."""
    proper = {header_key(name): name for name in (*table.inputs, *([WKT] if table.shape else []))}
    found = {header: proper[header_key(name)] for header, name in headers.items() if header_key(name) in proper}
    pair = coordinate_columns(headers) if table.shape is Shape.POINT else None
    return found | (dict(zip(pair, _COORDINATES, strict=True)) if pair else {})


def _guesses(table: Table, layer: Layer, project: Project) -> dict[str, str]:
    """With `UNUSED` for the columns to set aside. The project's setting `columns` comes first."""
    if holds_older_tables({table: layer}):
        return {}
    headers = _proper_headers(table, layer)
    frame = layer.frame.set_axis(list(headers.values()), axis="columns")
    setting = (project.settings.columns or {}).get(table.name, {})
    chosen = {header: setting[name] for name in setting if (header := find_column(frame.columns, name))}
    found = _reader(project, table, False).guess(table, frame, chosen) | chosen
    plain = {header: name for header, name in _plain_fields(table, headers).items() if name not in found.values()}
    return plain | {header: found[name] for header, name in headers.items() if name in found}


def guess_columns(table: Table, layer: Layer, project: Project) -> dict[str, str]:
    return {header: target for header, target in _guesses(table, layer, project).items() if target != UNUSED}


def guess_reading(layer: Layer, project: Project) -> Reading:
    with contextlib.suppress(KeyError, TypeError):
        return _as_remembered(Reading(**_memory()[_signature(layer)]), layer, project)
    table = table_named(layer.name) or _likeliest_table(layer, project)
    return Reading(table.name, guess_columns(table, layer, project))


def _as_remembered(reading: Reading, layer: Layer, project: Project) -> Reading:
    """But the numbers of named quantities are those of the day that is open."""
    if reading.table is None or not project.settings.quantity_names:
        return reading
    columns, fresh = dict(reading.columns), guess_columns(TABLE_NAMED[reading.table], layer, project)
    numbered = [header for header, target in columns.items() if "Quantity_" in target or "Capacity_" in target]
    if all(fresh.get(header, "")[:-1] == columns[header][:-1] for header in numbered):
        columns |= {header: fresh[header] for header in numbered}
    return replace(reading, columns=columns)


def _likeliest_table(layer: Layer, project: Project) -> Table:
    shape, name = _shape_of(layer), layer.name.casefold()
    if shape is Shape.POLYGON and any(word in name for word in ("flood", "clos", "works")):
        return POLYGON_BARRIERS
    places = {"Address", "Street", POSITION, *_COORDINATES}
    is_placed = shape is None and not places.isdisjoint(guess_columns(ORDERS, layer, project).values())
    usual = {Shape.POINT: ORDERS, Shape.LINE: LINE_BARRIERS, Shape.POLYGON: ZONES, None: ROUTES}
    shapes = (Shape.POINT, None) if is_placed else (shape,)

    def fit(table: Table) -> float:
        targets = set(guess_columns(table, layer, project).values()) - {WKT}
        is_named = any(word in name for word in (table.noun.split()[-1][:5], *_NAMED_BY.get(table, ())))
        return len(targets) + 3 * is_named + 0.5 * (table is usual[shapes[0]])

    return max((table for table in TABLES if table.shape in shapes or (shape is None and table is ORDERS)), key=fit)


def apply_reading(layer: Layer, reading: Reading, project: Project, replaces: bool = False) -> ReadLayer:
    """The layer as it would join the project, or replace its table. Raises `InputError` for an unknown CRS."""
    table, frame = TABLE_NAMED[reading.table or ORDERS.name], layer.frame
    reader, notation = _reader(project, table, replaces), replace(layer.notation, day_first=reading.day_first)
    if not holds_older_tables({table: layer}):
        headers, guesses, columns = _proper_headers(table, layer), _guesses(table, layer, project), reading.columns
        if reading.table is None:
            # Only its shapes matter, and the user has mapped no column to them.
            columns = {header: target for header, target in guesses.items() if target in (*_COORDINATES, POSITION, WKT)}
        chosen = {headers[h]: target for h, target in columns.items() if h in headers}
        chosen = {header: target for header, target in chosen.items() if header != target or target in PARTS}
        # A column that the user did not map must not be taken for a field because of its name, nor be warned of.
        unmapped = (guesses.keys() | _plain_fields(table, headers).keys()) - columns.keys()
        aside = {headers[header]: UNUSED for header in unmapped}
        frame = frame.set_axis(list(headers.values()), axis="columns").reset_index(drop=True)
        reader.read(table, frame, aside, chosen, notation, may_assume=reading.table is not None)
    settings = reader.settings.replace(guess_columns=False, columns=None, crs=reading.crs or project.settings.crs)
    frame = reader.frames.get(table, frame)
    if reading.crs and "geometry" in frame and hasattr(frame, "set_crs"):
        frame = frame.set_crs(settings.crs, allow_override=True)
    layers = {each: Layer(each.name, made) for each, made in reader.frames.items() if each is not table}
    frames, notes = interpret(
        {table: replace(layer, frame=frame, notation=notation), **layers}, settings, reader.others
    )
    return ReadLayer(frames, [*notes, *reader.notes], reader.settings)


def _signature(layer: Layer) -> str:
    return hashlib.sha256(
        json.dumps([str(_shape_of(layer)), *sorted(map(str, layer.frame.columns))]).encode()
    ).hexdigest()[:24]


def _memory() -> dict[str, dict]:
    try:
        return dict(json.loads((state_folder() / _MEMORY_FILE).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def is_remembered(layer: Layer) -> bool:
    return _signature(layer) in _memory()


def remember_reading(layer: Layer, reading: Reading) -> None:
    """For the next file with these headers. Too few headers, or a CRS that the file states, say nothing of it."""
    if reading.table is None or len(layer.frame.columns.difference(["geometry"])) < 3:
        return
    reading = replace(reading, crs=None) if getattr(layer.frame, "crs", None) else reading
    with contextlib.suppress(OSError), replacing(state_folder() / _MEMORY_FILE) as draft:
        draft.write_text(json.dumps(_memory() | {_signature(layer): asdict(reading)}), "utf-8")
