"""ArcGIS's older Vehicle Routing Problem tables, which look like ours and mean something else."""

from collections.abc import Iterable
from datetime import date, datetime, time

import numpy as np
import pandas as pd

from lmd_gis.formats.readers.older_windows import convert_windows
from lmd_gis.model.catalogue import BREAKS, DEPOTS, ORDER_SPECIALTIES, ORDERS, QUANTITIES, ROUTE_SPECIALTIES, ROUTES
from lmd_gis.model.fields import Field, Kind, Table, header_key
from lmd_gis.model.normalising import find_column, texts_in
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.settings import SECONDS_IN, Settings
from lmd_gis.model.values.cells import Notation, cell_text, is_null, read_column
from lmd_gis.model.values.dates import detect_day_first

LOST_TABLES = ("RouteZones", "RouteSeedPoints")

_SIGNS = (
    "Capacities",
    "DeliveryQuantities",
    "PickupQuantities",
    "LatestStartTime",
    "TimeWindowStart1",
    "TimeWindowStart2",
    "SpecialtyNames",
)
_CUT_SIGNS = ("LatestStar", "TimeWind_3")
_LISTS = {"DeliveryQuantities": "DeliveryQuantity", "PickupQuantities": "PickupQuantity", "Capacities": "Capacity"}
_WINDOWS = [f"TimeWindow{end}{number}" for number in (1, 2) for end in ("Start", "End")]
_LOST_FIELDS = {
    ORDERS: ("Revenue",),
    BREAKS: ("MaxViolationTime", "MaxTravelTimeBetweenBreaks", "MaxCumulWorkTime"),
}
_RULES = {ORDERS: {0: 3, 3: None, 4: None, 5: None}, ROUTES: {0: 2, 1: None}}


def is_older(headers: Iterable[str]) -> bool:
    return bool({header_key(header) for header in headers} & {header_key(sign) for sign in (*_SIGNS, *_CUT_SIGNS)})


def older_fields(table: Table, headers: Iterable[str]) -> list[Field]:
    """A table's fields as the older kind names them, for restoring cut names."""
    headers = {header.casefold() for header in headers}
    replaced = ["TimeWindow", "MaxViolationTime", "EarliestStartDate"] if table is not BREAKS else []
    replaced += [f"{new}_" for new in _LISTS.values() if not headers & {"delivery_1", "pickupqu_1"}]
    kept = [field for field in table.columns.values() if not field.name.startswith(tuple(replaced))]
    added = [Field(name, Kind.MOMENT, "") for name in (*_WINDOWS, "LatestStartTime") if table is not BREAKS]
    added += [Field(f"MaxViolationTime{number}", Kind.DURATION, "") for number in (1, 2) if table is ORDERS]
    return [*kept, *added, *(Field(name, Kind.TEXT, "") for name in (*_LISTS, "SpecialtyNames"))]


def convert(frames: dict[Table, pd.DataFrame], settings: Settings) -> tuple[dict[Table, pd.DataFrame], list[Problem]]:
    """For frames with proper headers."""
    frames = {table: frame.copy() for table, frame in frames.items()}
    notes = [
        warning(
            "These are ArcGIS's older Vehicle Routing Problem (VRP) tables. Their fields and rule codes were converted."
        )
    ]
    for table, frame in list(frames.items()):
        lost = [name for name in _LOST_FIELDS.get(table, ()) if _has_values(frame, find_column(frame.columns, name))]
        if lost:
            notes.append(
                warning(f"{listed(lost)} cannot be carried over, and the plan does not keep to that.", table.name)
            )
        if table in _RULES:
            notes += _split_lists(table, frame)
            _convert_rules(table, frame)
            owner = "OrderName" if table is ORDERS else "RouteName"
            if (column := find_column(frame.columns, "SpecialtyNames")) and "Name" in frame:
                cells = zip(frame["Name"], frame.pop(column), strict=True)
                rows = [(name, word) for name, cell in cells if not is_null(cell) for word in cell_text(cell).split()]
                target = ORDER_SPECIALTIES if table is ORDERS else ROUTE_SPECIALTIES
                frames[target] = pd.concat([frames.get(target), pd.DataFrame(rows, columns=[owner, "SpecialtyName"])])
        if table in (ORDERS, DEPOTS):
            notes += convert_windows(table, frame, settings)
        elif table is ROUTES:
            notes += _convert_start(frame, settings)
        elif table is BREAKS:
            windows = frame.reindex(columns=["TimeWindowStart", "TimeWindowEnd"])
            frames[table] = frame[~windows.map(is_null).any(axis=1).astype(bool)]
            if len(frames[table]) < len(frame):
                notes.append(
                    warning("Breaks without a time window cannot be carried over, and were dropped.", table.name)
                )
        # Under another name, so that the outputs are not taken for the older kind and converted again.
        stale = [column for name in _LOST_FIELDS.get(table, ()) if (column := find_column(frame.columns, name))]
        frames[table] = frames[table].drop(columns=[column for column in stale if not _has_values(frame, column)])
        frames[table] = frames[table].rename(columns={column: f"{column} (not used)" for column in stale})
    return frames, notes


def _has_values(frame: pd.DataFrame, column: str | None) -> bool:
    return column is not None and not all(is_null(cell) or cell_text(cell) == "0" for cell in frame[column])


def _split_lists(table: Table, frame: pd.DataFrame) -> list[Problem]:
    notes = []
    for old, new in _LISTS.items():
        if column := find_column(frame.columns, old):
            lists = [[] if is_null(cell) else cell_text(cell).split() for cell in frame.pop(column)]
            longest = max(map(len, lists), default=0)
            if longest > len(QUANTITIES):
                notes.append(
                    Problem(f"It lists {longest} quantities, and the limit is 9. Drop some.", table.name, field=old)
                )
            for number in QUANTITIES[:longest]:
                frame[f"{new}_{number}"] = [values[number - 1] if len(values) >= number else None for values in lists]
    return notes


def _convert_rules(table: Table, frame: pd.DataFrame) -> None:
    if "AssignmentRule" in frame:
        codes, _ = read_column(Field("", Kind.NUMBER, ""), frame["AssignmentRule"], Notation())
        cells = zip(codes.tolist(), frame["AssignmentRule"], strict=True)
        frame["AssignmentRule"] = pd.Series(
            [_RULES[table].get(code, cell) for code, cell in cells], frame.index, object
        )
        if table is ORDERS and np.isin(codes, [4, 5]).any():
            frame["AnchorRule"] = np.where(np.isin(codes, [4, 5]), codes - 3, np.nan)


def _convert_start(routes: pd.DataFrame, settings: Settings) -> list[Problem]:
    column = find_column(routes.columns, "LatestStartTime")
    if column is None or "EarliestStartTime" not in routes:
        return []
    names, clock = ["EarliestStartTime", column], ROUTES.inputs["EarliestStartTime"]
    notation = Notation(day_first=detect_day_first(texts_in(routes, names), settings.earliest_route_start_date))
    (firsts, _), (lasts, faults) = (read_column(clock, routes[name], notation) for name in names)
    notes = [
        Problem(f'"{routes[column].iloc[row]}" {fault}', ROUTES.name, row + 1, column) for row, fault in faults.items()
    ]

    def seconds(first: datetime | time, last: datetime | time) -> float:
        day = next((value.date() for value in (first, last) if isinstance(value, datetime)), date(2000, 1, 1))
        begin, end = (value if isinstance(value, datetime) else datetime.combine(day, value) for value in (first, last))
        if not (begin.tzinfo and end.tzinfo):
            begin, end = begin.replace(tzinfo=None), end.replace(tzinfo=None)
        return (end - begin).total_seconds()

    spans = [np.nan if a is None or b is None else seconds(a, b) for a, b in zip(firsts, lasts, strict=True)]
    routes["StartFlexibility"] = np.array(spans) / SECONDS_IN[settings.time_units]
    del routes[column]
    return notes
