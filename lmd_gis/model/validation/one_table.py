"""Checking one table on its own: headers, cells, keys and shapes."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.catalogue import ADDRESS_BOOK, DEPOTS, ORDERS
from lmd_gis.model.columns.unused import column_problems
from lmd_gis.model.fields import Field, Shape, Table, header_key
from lmd_gis.model.normalising import LATITUDE, LONGITUDE, WKT, detect_notation, fits_degrees, live_columns, texts_in
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.settings import Settings, si_factor
from lmd_gis.model.values.cells import Notation, cell_text, read_column
from lmd_gis.model.values.dates import detect_day_first

_DIMENSIONS = {Shape.POINT: 0, Shape.LINE: 1, Shape.POLYGON: 2}

_WITH_NO_CRS = "Set crs to the table's coordinate system, as in EPSG:25832, or give a shapefile its .prj."


class TableCheck:
    """A table's values in `Day`'s form, as `columns`, and the problems found so far."""

    def __init__(self, table: Table, frame: pd.DataFrame, settings: Settings) -> None:
        self.table, self.frame, self.settings = table, frame, settings
        self.problems: list[Problem] = []
        self.columns: dict[str, np.ndarray] = {"fault": np.full(len(frame), None)}
        # For each field, which cells hold anything, legal or not.
        self.given: dict[str, np.ndarray] = {}
        self._texts: dict[str, list] = {}
        self._check_headers()
        notation = detect_notation(table, frame, settings)
        for field in table.fields:
            self._read(field, notation)
        self._read_live_fields(notation)
        if table.keyed:
            self.report_repeats(self["Name"], "Name", "Give each row a name of its own.")
        if table.shape:
            self._read_shapes(table.shape)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def text(self, row: int, field: str) -> str:
        if field not in self._texts:
            self._texts[field] = self.frame[field].tolist() if field in self.frame else [None] * len(self.frame)
        return cell_text(self._texts[field][row])

    def report(
        self,
        rows: Iterable[int] | np.ndarray,
        field: str | None,
        message: str | Callable[[int], str],
        error: bool = True,
    ) -> None:
        """Note a problem in some rows. A message that begins in lower case follows the cell's quoted value."""
        for row in np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows:
            sentence = message if isinstance(message, str) else message(row)
            if field and sentence[0].islower():
                sentence = f'"{self.text(row, field)[:80]}" {sentence}'
            if error and self.columns["fault"][row] is None:
                self.columns["fault"][row] = f"{field}: {sentence}" if field else sentence
            excused = self.table is ORDERS and self.settings.skip_invalid_orders
            name = self.text(row, "Name") or None
            self.problems.append(Problem(sentence, self.table.name, row + 1, field, name, error and not excused))

    def report_repeats(self, keys: Iterable[object], field: str, remedy: str) -> None:
        first_rows: dict[object, int] = {}
        for row, key in enumerate(keys):
            if key is not None and first_rows.setdefault(key, row) != row:
                self.report([row], field, f"is already used in row {first_rows[key] + 1}. {remedy}")

    def _check_headers(self) -> None:
        known = {header_key(name): name for name in self.table.inputs}
        for header in self.frame.columns.difference([*self.table.columns, "geometry"], sort=False):
            key = header_key(header)
            if key in known and self.frame[header].map(cell_text).str.strip().any():
                message = f"Two columns are named {known[key]}. Remove or rename one."
                self.problems.append(Problem(message, self.table.name, field=known[key]))
        self.problems += column_problems(self.table, self.frame, self.settings)

    def _read_live_fields(self, notation: Notation) -> None:
        """From here on `frame` has them under their proper names or, without `now`, not at all."""
        if not self.table.live:
            return
        found = live_columns(self.table, self.frame, self.settings)
        self.frame = self.frame.drop(columns=[*found.values(), *self.table.live_fields], errors="ignore").assign(
            **{name: self.frame[header] for name, header in found.items()}
        )
        moments = [name for name in found if self.table.live_fields[name].kind.is_temporal]
        day_first = detect_day_first(texts_in(self.frame, moments), self.settings.earliest_route_start_date)
        for field in self.table.live:
            self._read(field, notation if day_first is None else replace(notation, day_first=day_first))

    def _read(self, field: Field, notation: Notation) -> None:
        numeric = field.kind.is_numeric
        faults: dict[int, str] = {}
        if field.name in self.frame:
            values, faults = read_column(field, self.frame[field.name], notation)
        else:
            values = np.full(len(self.frame), np.nan if numeric else None)
        if field.may_be_own and faults and pd.isna(values).all():
            row, fault = next(iter(faults.items()))
            message = f"The column is only passed through, since no value in it is a {field.kind.value}: "
            message += f'"{self.text(row, field.name)[:80]}" {fault}'
            self.problems.append(warning(message, self.table.name, field.name))
            faults = {}
        given = self.given[field.name] = ~pd.isna(values)
        given[list(faults)] = True
        self.report(faults, field.name, faults.__getitem__)
        if field.required and len(self.frame) and field.name not in self.frame:
            found = listed(self.frame.columns.difference(["geometry"], sort=False)) or "none"
            message = f"There is no such column. Add it, or rename one. The columns are: {found}."
            self.problems.append(Problem(message, self.table.name, field=field.name))
        elif field.required:
            self.report(~given, field.name, "The cell is empty. Fill it in.")
        if numeric:
            illegal = np.isin(values, [v for v in np.unique(values[~np.isnan(values)]).tolist() if not field.allows(v)])
            self.report(illegal, field.name, f"is not allowed. Use {field.legal_values}, or leave it empty.")
            default = np.nan if field.default is None else field.default
            values = np.where(np.isnan(values) | illegal, default, values) * si_factor(field.kind, self.settings)
        self.columns[field.name] = values

    def _read_shapes(self, wanted: Shape) -> None:
        shapes = self.frame.geometry.to_numpy().copy()
        missing = shapely.is_missing(shapes)
        unreadable = self._report_unread_coordinates(missing)
        if self.table not in (ORDERS, DEPOTS, ADDRESS_BOOK):
            self.report(missing & ~unreadable, None, f"It has no shape. Draw its {wanted.value}, or remove the row.")
        wrong = ~missing & (shapely.get_dimensions(shapes) != _DIMENSIONS[wanted])
        wrong |= ~missing & (wanted is Shape.POINT) & (shapely.get_type_id(shapes) != 0)
        self.report(wrong, None, lambda row: f"Its shape is a {shapes[row].geom_type}. Make it a {wanted.value}.")
        shapes[wrong | self._report_no_degrees(shapes)] = None
        if wanted is Shape.POINT:
            x, y = shapely.get_x(shapes), shapely.get_y(shapes)
            nowhere = (x == 0) & (y == 0)
            self.columns["x"] = np.where(nowhere, np.nan, x)
            self.columns["y"] = np.where(nowhere, np.nan, y)
            return
        if wanted is Shape.POLYGON:
            broken = ~shapely.is_missing(shapes) & ~shapely.is_valid(shapes)
            shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
            flat = shapely.is_empty(shapes)
            self.report(flat, None, "The polygon has no area. Draw it again.")
            self.report(
                broken & ~flat, None, "The polygon crosses itself. It was repaired with all its parts kept.", False
            )
            shapes[flat] = None
        self.columns["shape"] = shapes

    def _report_unread_coordinates(self, missing: np.ndarray) -> np.ndarray:
        unreadable = np.zeros(len(missing), bool)
        for field in (LONGITUDE, LATITUDE):
            if field.name in self.frame and self.table.shape is Shape.POINT:
                faults = read_column(field, self.frame[field.name], Notation())[1]
                rows = [row for row in faults if missing[row]]
                self.report(rows, field.name, faults.__getitem__)
                unreadable[rows] = True
        if WKT in self.frame:
            unread = missing & self.frame[WKT].notna().to_numpy()
            self.report(unread, WKT, "is not a shape in well-known text. Write it as POINT (8.1 50.2) or the like.")
            unreadable |= unread
        return unreadable

    def _report_no_degrees(self, shapes: np.ndarray) -> np.ndarray:
        bounds = shapely.bounds(shapes)
        outside = ~fits_degrees(shapes) | (~shapely.is_missing(shapes) & np.isnan(bounds).any(axis=1))
        swapped = (np.abs(bounds) <= [90, 180, 90, 180]).all(axis=1)

        def complaint(row: int) -> str:
            remedy = "Correct it." if self.frame.crs else _WITH_NO_CRS
            remedy = "Swap the two columns: longitude is x and latitude is y." if swapped[row] else remedy
            return f"The position {bounds[row, 0]:.10g}, {bounds[row, 1]:.10g} is no longitude and latitude. {remedy}"

        if self.frame.crs is None and outside.any():
            self.problems.append(Problem(message := complaint(int(outside.argmax())), self.table.name))
            self.columns["fault"][~shapely.is_missing(shapes)] = message
            return ~shapely.is_missing(shapes)
        self.report(outside, None, complaint)
        return outside
