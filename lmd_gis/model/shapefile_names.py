"""Restoring the field names that a shapefile cut to ten characters."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations

import pandas as pd

from lmd_gis.model.fields import Field, Kind, Table, header_key
from lmd_gis.model.problems import Alarm, Problem, counted, listed, warning
from lmd_gis.model.values.cells import Notation, read_column
from lmd_gis.model.values.time_ranges import is_window

NAME_LENGTH = 10
_RESULTS_OF_AN_EXPORT = 3
_CLASHED = re.compile(r".{8}[_\d]\d")
_OF_OVERTIME = {"OvertimeStartTime", "CostPerUnitOvertime"}
_EASILY_MISTAKEN = (("TimeWindowStart", "TimeWindowEnd"), ("CostPerUnitTime", "CostPerUnitDistance"))


def looks_cut(table: Table, frame: pd.DataFrame) -> bool:
    """Whether a table that is no shapefile has been through one: no header is long, and one ends in mid-word."""
    headers = set(map(str, frame.columns))
    broken = {name[:NAME_LENGTH] for name in table.inputs if name[NAME_LENGTH : NAME_LENGTH + 1].islower()}
    broken.discard("TimeWindow")  # People write that too.
    return bool(headers & broken) and max(map(len, headers)) <= NAME_LENGTH


def restored_warnings(table: Table, names: dict[str, str]) -> list[Problem]:
    """One for all, and an alarm for each name that may as well mean another field."""
    results = {field.name for field in table.results}.difference(table.inputs).intersection(names.values())
    pairs = [f"{cut} as {whole}" for cut, whole in names.items() if whole not in results]
    if not pairs:
        return []
    pairs += [counted(len(results), "result")] * bool(results)
    found = [warning(f"Its field names were cut short. They were read as: {', '.join(pairs)}.", table.name)]
    # Our own exports, which have the results, keep the order.
    if len(results) < _RESULTS_OF_AN_EXPORT:
        found += _told_by_order_alone(table, names)
    found += _doubts_on_added_costs(table, names, is_an_export=bool(results))
    for cut, whole in names.items():
        rivals = next((group for group in _EASILY_MISTAKEN if whole in group), ())
        if rivals and len(set(rivals) & set(names.values())) == 1:
            other = next(name for name in rivals if name != whole)
        elif whole == "CostPerUnitDistance" and _lacks_an_overtime_rate(names):
            other = "CostPerUnitOvertime"
        elif _place(cut) and whole[:NAME_LENGTH].casefold() not in map(str.casefold, names):
            other = "another field"
        else:
            continue
        remedy = "If so, choose that when importing it, or name it in the setting columns."
        found.append(Alarm(f'The cut name "{cut}" was read as {whole}, but may mean {other}. {remedy}', table.name))
    return found


def _doubts_on_added_costs(table: Table, names: dict[str, str], is_an_export: bool) -> Iterator[Alarm]:
    """Ten minutes at a gate and ten miles are cut to the same name, and look alike."""
    read = [f'{whole} by "{cut}"' for cut, whole in names.items() if whole.startswith("Additional")]
    if read and not is_an_export:
        message = (
            f"Only the order of the columns tells that it means {listed(read)}, and not another of time, distance "
            "and cost. If that is wrong, name each in the setting columns."
        )
        yield Alarm(message, table.name)


def _lacks_an_overtime_rate(names: dict[str, str]) -> bool:
    return _OF_OVERTIME.intersection(names.values()) == {"OvertimeStartTime"}


def _told_by_order_alone(table: Table, names: dict[str, str]) -> Iterator[Problem]:
    """No value tells one rate from another, or one quantity from the next."""
    for stem in ("CostPerUnit", "DeliveryQuantity", "PickupQuantity"):
        alike = [f'{whole} by "{cut}"' for cut, whole in names.items() if whole.startswith(stem)]
        message = (
            f"Only the order of the columns tells that it means {listed(alike, most=3)}. "
            "If they are the other way round, rename them, or name each in the setting columns."
        )
        # Quantities get an alarm only if the capacities speak against them.
        if len(alike) > 1:
            yield Alarm(message, table.name) if stem == "CostPerUnit" else warning(message, table.name)


def clash_groups(fields: list[Field]) -> dict[str, list[Field]]:
    """The long-named fields, by the name that they are cut to."""
    groups = defaultdict(list)
    for field in fields:
        if len(field.name) > NAME_LENGTH:
            groups[field.name[:NAME_LENGTH].casefold()].append(field)
    return groups


def restore_names(fields: list[Field], frame: pd.DataFrame) -> dict[str, str]:
    """The full name for each cut one: in the order of the fields, unless the values say otherwise."""
    whole = {header_key(field.name) for field in fields}
    headers = [header for header in map(str, frame.columns) if header_key(header) not in whole]
    restored: dict[str, str] = {}
    groups = clash_groups(fields)
    # A name of the user's own, such as DeliveryDa, may have caused a clash as well.
    own_stems = {h[:8].casefold() for h in headers if len(h) == NAME_LENGTH and _place(h) is None} - {
        stem[:8] for stem in groups if stem in map(str.casefold, headers)
    }
    for stem, group in groups.items():
        members = [header for header in headers if header.casefold() == stem]
        clashes = [h for h in headers if _place(h) is not None and h[:8].casefold() == stem[:8] and h not in restored]
        clashes.sort(key=lambda header: _place(header) or 0)
        if members or stem[:8] not in own_stems:
            restored |= _best_reading(frame, group, members, clashes[: len(group) - 1])
    return restored


def _place(header: str) -> int | None:
    """The number that a name was given because it clashed with others."""
    return int(header[8:].lstrip("_")) if _CLASHED.fullmatch(header) else None


def _best_reading(frame: pd.DataFrame, group: list[Field], first: list[str], clashes: list[str]) -> dict[str, str]:
    """A column may have been deleted since the names were cut, and the others then keep their places."""
    places = [0] * len(first) + [_place(header) or 0 for header in clashes]
    if len(set(places)) < len(places) or max(places, default=0) >= len(group):
        if not first:
            return {}
        places = list(range(len(places)))
    members, in_order = first + clashes, tuple(group[place] for place in places)
    choices = [in_order, *(permutations(group, len(members)) if len(group) <= 3 else ())]
    misfit, best = min(
        ((_misfit(frame, list(zip(choice, members, strict=True))), choice) for choice in choices),
        key=lambda scored: scored[0],
    )
    if misfit >= 1 and not first:
        return {}
    return {header: field.name for header, field in zip(members, best, strict=True)}


def _misfit(frame: pd.DataFrame, pairs: list[tuple[Field, str]]) -> float:
    """How much the values speak against reading some columns as some fields."""
    count, values = 0.0, {}
    for field, header in pairs:
        values[field.name], faults = read_column(field, frame[header], Notation())
        is_of_numbers = frame[header].dtype.kind in "fiu" and frame[header].notna().any()
        count += len(faults) + 0.5 * (field.kind is Kind.TEXT and is_of_numbers)
    count += sum(not is_window(text) for text in values.get("TimeWindows", ()) if text)
    starts, ends = (
        next((v for name, v in values.items() if name.startswith(f"TimeWindow{end}")), None) for end in ("Start", "End")
    )
    if starts is not None and ends is not None:
        count += sum(str(start) > str(end) for start, end in zip(starts, ends, strict=True) if start and end)
    elif starts is not None and any(str(header).casefold() == "maxviolati" for header in frame.columns):
        # A limit on lateness only makes sense with an end.
        count += 0.25
    return count
