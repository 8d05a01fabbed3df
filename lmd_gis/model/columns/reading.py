"""Reading a day's tables by what their columns were chosen or guessed to be."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time

import pandas as pd

from lmd_gis.model.catalogue import DEPOTS, ORDER_PAIRS, ORDER_SPECIALTIES, ORDERS, QUANTITIES, ROUTES, TABLES
from lmd_gis.model.column_targets import UNUSED
from lmd_gis.model.columns import amounts, delivery_dates, places, rows, shifts, times
from lmd_gis.model.columns.contents import Column, when_in
from lmd_gis.model.columns.depots import read_depots
from lmd_gis.model.columns.guessing import Choices, Context, foreign_columns, guess_columns, is_output
from lmd_gis.model.columns.headers import AS_GIVEN, is_set_aside
from lmd_gis.model.columns.jobs import split_jobs
from lmd_gis.model.columns.measures import goods_named, measure_named, measure_of
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.columns.unused import replaced_by_results
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.normalising import find_column, with_numbered_rows, with_proper_headers
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.settings import Settings, quantity_name
from lmd_gis.model.values.cells import Notation
from lmd_gis.model.values.loads import COUNT

Frames = Mapping[Table, pd.DataFrame]
# The key in a frame's `attrs` by which a file's reader tells the project what it read, and that it is read already.
READ_WITH = "lmd_gis.settings"
_FOUND_SETTINGS = ("quantity_names", "earliest_route_start_date")


@dataclass
class DayReader:
    """Reads tables one after another, and gathers what they tell of the settings.

    `others` are the day's tables that are read already. New rows take no name that is in them.
    """

    settings: Settings
    others: Frames = field(default_factory=dict)
    # Whether the orders' date outranks that of the settings, which in a new day of the window is merely today's.
    follows_orders: bool = False
    own_columns: Mapping[str, Collection[str]] = field(default_factory=dict)
    frames: dict[Table, pd.DataFrame] = field(default_factory=dict)
    notes: list[Problem] = field(default_factory=list)

    def read_all(self, given: Frames, notations: Mapping[Table, Notation] | None = None) -> None:
        """As the settings `columns` and `guess_columns` ask."""
        self.frames |= given
        for table in TABLES:
            chosen = (self.settings.columns or {}).get(table.name, {})
            if table in given and len(given[table]) and (chosen or self.settings.guess_columns):
                frame = prepared(table, given[table], self.own_columns.get(table.name, ()))
                found = self._find(table, frame, chosen)
                guesses = self.guess(table, frame, found) if self.settings.guess_columns else {}
                notation = (notations or {}).get(table, Notation())
                self.read(table, frame, guesses, found, notation, self.settings.guess_columns)

    def marked(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A table that a project will not read again, and from which it takes the settings that were found."""
        frame.attrs[READ_WITH] = {name: getattr(self.settings, name) for name in _FOUND_SETTINGS}
        return frame

    def _find(self, table: Table, frame: pd.DataFrame, chosen: Mapping[str, str]) -> Choices:
        """The choices by the frame's own headers, without those that an earlier reading has carried out."""
        headers = {name: name if name in frame else find_column(frame.columns, name) for name in chosen}
        gone = [name for name in chosen if headers[name] is None and chosen[name] in frame]
        was_read = is_output(table, frame) or any(map(is_set_aside, frame.columns))
        for name in gone if not was_read else ():
            message = (
                f'The setting columns names "{name}", but there is no such column. {chosen[name]} is used as it is.'
            )
            self.notes.append(warning(message, table.name))
        return {
            header: chosen[name]
            for name, header in headers.items()
            if header is not None
            and not find_column(frame.columns, name + AS_GIVEN)
            and not (chosen[name] in frame and (is_output(table, frame) or (gone and header in table.inputs)))
        }

    def _table(self, table: Table) -> pd.DataFrame:
        return self.frames.get(table, self.others.get(table, pd.DataFrame()))

    def _depots(self) -> list[str]:
        """Their names and addresses."""
        depots = prepared(DEPOTS, self._table(DEPOTS))
        return [text for name in ("Name", "Address") for text in depots.get(name, ()) if isinstance(text, str) and text]

    def _in_use(self, orders: pd.DataFrame) -> list[int]:
        names = ((n, find_column(orders, f"{kind}Quantity_{n}")) for n in QUANTITIES for kind in ("Delivery", "Pickup"))
        return sorted({n for n, name in names if name and orders[name].notna().any()})

    def guess(self, table: Table, frame: pd.DataFrame, chosen: Mapping[str, str]) -> Choices:
        names = self.settings.quantity_names or ()
        goods = {measure_named(name).goods for name in names}
        if table is ORDERS:
            routes = prepared(ROUTES, self._table(ROUTES))
            for column in foreign_columns(ROUTES, routes):
                measure = measure_of(column.name, list(map(goods_named, column.header.words)))
                goods |= {measure.goods} if measure and measure.kind == COUNT and "limit" in measure.tags else set()
        context = Context(
            names,
            self._in_use(self.others.get(ORDERS, pd.DataFrame()) if table is ORDERS else self._table(ORDERS)),
            goods - {""},
            self.settings.earliest_route_start_date,
            keeps_names=len(self.frames.get(ORDER_SPECIALTIES, ())) > 0,
        )
        return guess_columns(table, frame, context, chosen)

    def read(
        self,
        table: Table,
        frame: pd.DataFrame,
        guesses: Mapping[str, str],
        chosen: Mapping[str, str],
        notation: Notation,
        may_assume: bool,
    ) -> None:
        """Each guess gets a warning. Only with `may_assume` are rows joined, skipped or named."""
        sheet = Sheet(table, frame, guesses, chosen, self.settings, notation)
        may_assume = may_assume and not is_output(table, frame)
        amounts.empty_placeholders(sheet)
        if may_assume and table in (ORDERS, ROUTES):
            rows.skip_sums(sheet)
            rows.fill_dittos(sheet)
        if table in (ORDERS, ROUTES):
            self._read_loads(sheet)
        amounts.convert_units(sheet)
        if table is ORDERS and may_assume:
            if not len(self.frames.get(ORDER_SPECIALTIES, ())):
                rows.move_customers_out_of_name(sheet)
            groups = rows.lines_of_orders(sheet)
            amounts.sum_lines(sheet, groups)
            rows.join_lines(sheet, groups)
        if may_assume and table.keyed:
            rows.name_rows(sheet, set(self.others.get(table, pd.DataFrame()).get("Name", ())))
        if table is ORDERS:
            self._read_orders(sheet, may_assume)
        if table is ROUTES:
            self._read_routes(sheet, may_assume)
        if table.shape is Shape.POINT and (may_assume or sheet.choices):
            places.join_address_lines(sheet)
            places.read_positions(sheet)
        for header in replaced_by_results(table, frame, self.settings) if may_assume else ():
            if header not in sheet.choices:
                sheet.choices[header] = UNUSED
                sheet.remark(
                    header, f'The plan has a result of this name, so the column is kept as "{header}{AS_GIVEN}".'
                )
        pickups, pairs = split_jobs(sheet, self._depots()) if table is ORDERS else ([], None)
        self.frames[table] = sheet.finished()
        if pickups:
            self.frames[ORDERS] = pd.concat(
                [self.frames[ORDERS], pd.DataFrame(pickups, dtype=object)], ignore_index=True
            )
            given = [prepared(ORDER_PAIRS, self.frames[ORDER_PAIRS])] if ORDER_PAIRS in self.frames else []
            self.frames[ORDER_PAIRS] = pd.concat([*given, pairs], ignore_index=True)
        self.notes += sheet.warnings()

    def _read_loads(self, sheet: Sheet) -> None:
        names = [*(self.settings.quantity_names or ()), *[""] * len(QUANTITIES)][: len(QUANTITIES)]
        in_use = self._in_use(self._table(ORDERS)) if sheet.table is ROUTES and len(self._table(ORDERS)) else None
        amounts.read_loads(sheet, names, in_use)
        while names and not names[-1]:
            names.pop()
        self.settings = self.settings.replace(quantity_names=names or None)
        limited = [n for n in QUANTITIES if f"Capacity_{n}" in sheet]
        is_guessed = any(sheet.headers[f"Capacity_{n}"] != f"Capacity_{n}" for n in limited)
        if is_guessed and (unlimited := [quantity_name(self.settings, n) for n in in_use or () if n not in limited]):
            sheet.warn(f"No column gives a capacity for {listed(unlimited, 'or')}, so there is no limit on that.")

    def _read_orders(self, sheet: Sheet, may_assume: bool) -> None:
        if may_assume:
            places.fall_back_on_billing(sheet)
            amounts.read_priorities(sheet)
            if any(sheet.texts("Sequence")) and not any(sheet.texts("RouteName")):
                sheet.drop("Sequence")
                sheet.remark("Sequence", "No order names a route, so it is not used.")
        places.join_names(sheet)
        amounts.turn_into_pickups(sheet)
        rows.leave_out_withdrawn(sheet)
        times.read_windows(sheet)
        day: date | None = self.settings.earliest_route_start_date
        routes = self._table(ROUTES)
        starts = (Column(name, routes[name]) for name in routes.columns if isinstance(name, str))
        has_own_dates = any(column.header.key.endswith(("date", "datum")) and column.distinct for column in starts)
        told = delivery_dates.read_dates(
            sheet, day, (day is None or self.follows_orders) and not has_own_dates, self._start_times()
        )
        if told != day:
            self.settings = self.settings.replace(earliest_route_start_date=told)

    def _start_times(self) -> list[time]:
        own = list(map(when_in, prepared(ROUTES, self._table(ROUTES)).get("EarliestStartTime", ()))) or [None]
        starts = (each or self.settings.earliest_route_start_time for each in own)
        return [
            each.time() if isinstance(each, datetime) else each for each in starts if isinstance(each, datetime | time)
        ]

    def _read_routes(self, sheet: Sheet, may_assume: bool) -> None:
        shifts.read_shifts(sheet)
        if (made := read_depots(sheet, prepared(DEPOTS, self._table(DEPOTS)), may_assume)) is not None:
            self.frames[DEPOTS] = made


def prepared(table: Table, frame: pd.DataFrame, own_columns: Collection[str] = ()) -> pd.DataFrame:
    """With proper headers, rows that count from 0, and any shapes in the column geometry."""
    if getattr(frame, "active_geometry_name", None) not in (None, "geometry") and "geometry" not in frame:
        frame = frame.rename_geometry("geometry")
    return with_proper_headers(table, with_numbered_rows(frame), own_columns)
