"""The rows that are loaded or inserted into one table."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import pandas as pd
import shapely

from lmd_gis.formats.layer import Layer
from lmd_gis.formats.readers.any_file import read_layers
from lmd_gis.formats.readers.whole_day import one_layer
from lmd_gis.formats.single_layers import container_of
from lmd_gis.model.catalogue import LOCATION, ORDERS
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.values.cells import is_null
from lmd_gis.nax.refusing import Unsupported
from lmd_gis.nax.shapes import SHAPE_READERS

_LOCATION_FIELDS = [field.name for field in LOCATION]
_AXES = ("SHAPE@X", "SHAPE@Y")


@dataclass(slots=True)
class FieldMapping:
    """With no `mappedFieldName`, a column of the field's own name fills it. `defaultValue` stands in for nulls."""

    name: str
    mappedFieldName: str | None = None
    defaultValue: Any = None


def _named(name: str, names: Iterable[Any]) -> Any:
    return next((each for each in names if header_key(each) == header_key(name)), None)


def _read(features: Any, table: Table) -> Layer:
    if isinstance(features, pd.DataFrame):
        has_names = any(name is not None for name in features.index.names)
        return Layer(table.name, features.reset_index(drop=not has_names))
    if not isinstance(features, str | Path):
        raise Unsupported(f"a {type(features).__name__} as features", "Give a path or a DataFrame.")
    if inside := container_of(features):
        path, name = inside
        present: list[str] = []

        def is_it(other: str) -> bool:
            present.append(other)
            return other.casefold() == name.casefold()

        if not (found := read_layers(path, is_it)):
            raise InputError(f"{path.name} has no layer {name}. It holds {listed(present) or 'none'}.")
        return found[0]
    return one_layer(Path(features), table)


class InputTable:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.parts: list[Layer | InsertCursor] = []
        self.added: dict[str, Any] = {}  # the defaults of the fields that were added

    def __len__(self) -> int:
        return sum(len(part.frame if isinstance(part, Layer) else part.rows) for part in self.parts)

    def field_names(self, with_locations: bool) -> list[str]:
        return [*(name for name in self.table.inputs if with_locations or name not in _LOCATION_FIELDS), *self.added]

    def add_field(
        self, name: str, kind: Any = None, alias: Any = None, length: Any = None, default: Any = None
    ) -> None:
        """A column keeps the type of its values, and text any length."""
        if not _named(name, self.field_names(True)):
            self.added[name] = None if is_null(default) else default
        elif not is_null(default):
            self.added[_named(name, self.field_names(True))] = default

    def add(self, part: "Layer | InsertCursor", append: bool) -> None:
        self.parts = [*self.parts, part] if append else [part]

    def loaded(self, features: Any, mappings: Mapping[str, FieldMapping] | None, most: int | None) -> Layer:
        layer = _read(features, self.table)
        given, mappings = layer.frame, mappings or {}
        if most is not None and len(given) > most:
            raise ValueError(f"{layer.name} has {len(given):,} rows, and max_features is {most:,}.")
        # Places on another network mean nothing here.
        frame = given.drop(columns=[c for c in given if _named(c, _LOCATION_FIELDS) and not _named(c, mappings)])
        columns = {}
        for name, mapping in mappings.items():
            if (source := _named(mapping.mappedFieldName or name, given)) is None and mapping.mappedFieldName:
                has = listed(map(str, given.columns), most=20)
                raise ValueError(f"{name} is mapped to {mapping.mappedFieldName}, but {layer.name} has only {has}.")
            if mapping.mappedFieldName or not is_null(mapping.defaultValue):
                values = [None] * len(given) if source is None else given[source].tolist()
                columns[name] = _filled(values, mapping.defaultValue, given.index)
        # A field's column that was mapped to another field is not its own too.
        sources = [each.mappedFieldName for each in mappings.values() if each.mappedFieldName]
        taken = [c for c in frame if _named(c, columns) or (_named(c, sources) and _named(c, self.table.inputs))]
        return replace(layer, frame=frame.drop(columns=taken).assign(**columns))

    def layers(self) -> list[Layer]:
        layers = [part if isinstance(part, Layer) else part.layer() for part in self.parts]
        layers = [replace(layer, frame=self._with_defaults(layer.frame)) for layer in layers if len(layer.frame)]
        return _with_names(layers) if self.table is ORDERS else layers

    def _with_defaults(self, frame: pd.DataFrame) -> pd.DataFrame:
        for name, default in self.added.items():
            column = _named(name, frame) or name
            values = frame[column].tolist() if column in frame else [None] * len(frame)
            frame = frame.assign(**{column: _filled(values, default, frame.index)})
        return frame


def _filled(values: list[Any], default: Any, index: pd.Index) -> pd.Series:
    return pd.Series([default if is_null(value) else value for value in values], index, object)


def _with_names(layers: list[Layer]) -> list[Layer]:
    """ArcGIS names the orders that have no name."""
    columns = [_named("Name", layer.frame) or "Name" for layer in layers]
    given = [layer.frame.get(c, [None] * len(layer.frame)) for layer, c in zip(layers, columns, strict=True)]
    taken = {name for names in given for name in names}
    free = (name for number in count(1) if (name := f"Order {number}") not in taken)
    return [
        replace(layer, frame=layer.frame.assign(**{c: [next(free) if is_null(name) else name for name in names]}))
        for layer, c, names in zip(layers, columns, given, strict=True)
    ]


class InsertCursor:
    def __init__(self, into: InputTable, field_names: Sequence[str] | str) -> None:
        self.table, self.rows = into.table, list[dict[str, Any]]()
        known = [*into.field_names(True), *((*SHAPE_READERS, *_AXES) if self.table.shape else ())]
        wanted = [field_names] if isinstance(field_names, str) else list(field_names)
        self.fields = tuple(_named(name, known) for name in wanted)
        if unknown := [name for name, found in zip(wanted, self.fields, strict=True) if found is None]:
            raise ValueError(f"{self.table.name} has no field {listed(unknown)}. See fieldNames, or use addFields.")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """Its rows count from the moment that they are inserted."""

    def insertRow(self, row: Sequence[Any]) -> int:
        place = f"{self.table.name}, row {len(self.rows) + 1}"
        if len(row) != len(self.fields):
            raise ValueError(f"{place} has {len(row)} values for the {len(self.fields)} fields {listed(self.fields)}.")
        cells, shape = dict(zip(self.fields, row, strict=True)), None
        if set(_AXES) <= cells.keys():
            point = [cells.pop(axis) for axis in _AXES]
            cells["SHAPE@XY"] = None if None in point else point
        for token in cells.keys() & SHAPE_READERS.keys():
            try:
                shape = None if (given := cells.pop(token)) is None else SHAPE_READERS[token](given)
            except (shapely.errors.ShapelyError, ValueError, TypeError, KeyError, AttributeError) as error:
                raise ValueError(f"{place}: {str(given)[:60]} is no shape for {token} ({error}).") from None
        self.rows.append(cells | ({"geometry": shape} if shape is not None else {}))
        return len(self.rows)

    def layer(self) -> Layer:
        frame = pd.DataFrame(self.rows, dtype=object)
        if "geometry" in frame:
            shapes = [row.get("geometry") for row in self.rows]
            frame = gpd.GeoDataFrame(frame.drop(columns="geometry"), geometry=shapes, crs=WGS84)
        return Layer(self.table.name, frame)
