"""Reading numbers in the units of their columns: quantities, capacities, spans, distances and rates."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.column_targets import STOP_TYPE
from lmd_gis.model.columns.contents import amount_in, text_of
from lmd_gis.model.columns.headers import parse_header
from lmd_gis.model.columns.marks import is_pickup
from lmd_gis.model.columns.measures import Measure, goods_named, measure_in, measure_named, unit_named
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.fields import Kind
from lmd_gis.model.problems import listed
from lmd_gis.model.settings import si_factor, unit_symbol
from lmd_gis.model.values.loads import COUNT, WEIGHT, are_alike, converted, without_noise
from lmd_gis.model.values.numbers import detect_decimal_mark, parse_number
from lmd_gis.model.values.units import METERS_BY_WORD, SECONDS_BY_WORD

# No road vehicle carries this many tonnes, so a larger weight with no unit is in kilograms.
_MOST_TONNES = 50
_HOURS_IN_A_DAY = 24
_SIZES = dict.fromkeys((Kind.DURATION, Kind.TIME_RATE), SECONDS_BY_WORD)
_SIZES |= dict.fromkeys((Kind.DISTANCE, Kind.DISTANCE_RATE), METERS_BY_WORD)
_PRIORITIES = {
    2: "critical c emergency notfall",
    1: "high h urgent rush express asap yes y x hoch dringend eilig ja",
    0: "normal medium m standard regular routine no n mittel nein",
    -1: "low l niedrig",
}
_PRIORITY_OF = {word: level for level, words in _PRIORITIES.items() for word in words.split()}


def _numbers(sheet: Sheet, target: str) -> list[tuple[float, str] | None]:
    """Each cell's number and the unit typed after it. None where there is no number."""
    cells = sheet.get(target)
    amounts = [amount_in(text) for text in map(text_of, cells)]
    typed = (amount[0] for cell, amount in zip(cells, amounts, strict=True) if amount and isinstance(cell, str))
    mark = detect_decimal_mark(typed, sheet.notation.decimal_mark)
    numbers: list[tuple[float, str] | None] = []
    for cell, amount in zip(cells, amounts, strict=True):
        try:
            numbers.append(amount and (parse_number(amount[0], mark if isinstance(cell, str) else "."), amount[1]))
        except ValueError:
            numbers.append(None)
    return numbers


def _loads(sheet: Sheet, *prefixes: str) -> list[tuple[str, int]]:
    return [(f"{prefix}_{n}", n) for prefix in prefixes for n in QUANTITIES if f"{prefix}_{n}" in sheet]


def _measure(sheet: Sheet, target: str) -> Measure:
    column = sheet.column(target)
    if column.name == target:
        return Measure("")
    return measure_in(column, [goods_named(word) for word in column.header.words]) or Measure("")


def read_loads(sheet: Sheet, names: list[str], in_use: Sequence[int] | None) -> None:
    """Bring quantities and capacities into the unit of their name. An unnamed one gets its column's, in `names`.

    `in_use` are the orders' quantities, for a sheet of vehicles in a day that has orders.
    """
    for target, number in _loads(sheet, "DeliveryQuantity", "PickupQuantity", "Capacity"):
        if sheet.headers[target] == target:
            continue
        measure, was_named = _measure(sheet, target), bool(names[number - 1])
        name = names[number - 1] = names[number - 1] or measure.name
        named = measure_named(name)
        numbers = _numbers(sheet, target)
        unit = measure.unit or _assumed_unit(measure, named, numbers)
        wanted = named.unit or (unit if not was_named else _assumed_unit(named, measure, ()))
        if unit and wanted and not are_alike(unit, wanted):
            sheet.remark(target, f"It is in {unit}, but that quantity is in {wanted}. Check the columns.")
            wanted = unit
        sheet.put(
            target, (_in_unit(*pair, unit, wanted, measure) for pair in zip(sheet.get(target), numbers, strict=True))
        )
        if name:
            sheet.explain(target, f'The quantity is called "{name}".')
        if unit != wanted:
            sheet.remark(target, f"It was converted from {unit} to {wanted}.")
        if was_named and bool(measure.unit) != bool(named.unit) and (measure.kind or named.kind) != COUNT:
            side = "That quantity" if measure.unit else "It"
            sheet.remark(target, f"{side} states no unit, and was taken to be in {wanted if measure.unit else unit}.")
        if in_use is not None:
            _remark_on_capacity(sheet, target, measure, named, number in in_use, len(in_use))
    _multiply_by_counts(sheet)


def _assumed_unit(measure: Measure, other: Measure, numbers: Sequence[tuple[float, str] | None]) -> str:
    """For a weight or a volume that states none, beside one that does."""
    if not other.unit or measure.kind == COUNT:
        return ""
    is_small = max((number[0] for number in numbers if number), default=math.inf) < _MOST_TONNES
    return "kg" if other.unit == "g" or (other.unit == "t" and not is_small) else other.unit


def _in_unit(cell: Any, number: tuple[float, str] | None, unit: str, wanted: str, measure: Measure) -> Any:
    """A cell that cannot be read stays, for validation to report."""
    if number is None:
        return cell if text_of(cell) else None
    value, typed = number
    own = unit_named(typed) or unit
    if typed and not unit_named(typed) and goods_named(typed) not in ("", measure.goods):
        return cell
    return cell if own and not are_alike(own, wanted) else converted(value, own, wanted) if own else value


def _remark_on_capacity(sheet: Sheet, target: str, measure: Measure, named: Measure, is_used: bool, used: int) -> None:
    if not is_used:
        sheet.remark(target, "No order has that quantity, so it limits nothing.")
    elif used > 1 and not measure.kind:
        sheet.remark(target, "Its header does not tell which quantity it limits. If it is another, say so in columns.")
    elif measure.kind == named.kind == COUNT and measure.goods != named.goods:
        sheet.remark(
            target, f"It counts {measure.name}, and the orders count {named.name}. Check that they are the same."
        )


def _multiply_by_counts(sheet: Sheet) -> None:
    """A weight or a volume may be that of one piece."""
    measures = {target: _measure(sheet, target) for target, _ in _loads(sheet, "DeliveryQuantity")}
    counts = sorted((name for name in measures if measures[name].kind == COUNT), key=lambda name: measures[name].goods)
    for target, measure in measures.items():
        if measure.kind in ("", COUNT) or not counts:
            continue
        words = set(sheet.column(target).header.words)
        is_of_an_item = "whole" not in measure.tags and words & {"item", "product", "lineitem", "artikelgewicht"}
        if "each" in measure.tags or is_of_an_item or "stueckgewicht" in words:
            triples = zip(sheet.get(target), _numbers(sheet, target), _numbers(sheet, counts[0]), strict=True)
            sheet.put(
                target, [without_noise(one[0] * many[0]) if one and many else cell for cell, one, many in triples]
            )
            sheet.remark(
                target, f'It was taken to be that of one piece, and multiplied by "{sheet.headers[counts[0]]}".'
            )


def sum_lines(sheet: Sheet, groups: list[list[int]]) -> None:
    """Put each order's quantities in its first line."""
    several = [rows for rows in groups if len(rows) > 1]
    loads = [target for target, _ in _loads(sheet, "DeliveryQuantity", "PickupQuantity")] if several else []
    measures = {target: _measure(sheet, target) for target in loads}
    counts_items = any(measure.kind == COUNT and not measure.goods for measure in measures.values())
    for target, measure in measures.items():
        cells, numbers = list(sheet.get(target)), _numbers(sheet, target)
        filled = [[row for row in rows if text_of(cells[row])] for rows in several]
        values = [[number[0] for row in rows if (number := numbers[row])] for rows in filled]
        repeats = [each for each in values if len(each) > 1]
        is_repeated = bool(repeats) and all(len(set(each)) == 1 for each in repeats)
        is_total = is_repeated and _is_of_the_order(measure, repeats, counts_items)
        for rows, lines, each in zip(several, filled, values, strict=True):
            if len(each) < len(lines):
                cells[rows[0]] = " + ".join(text_of(cells[row]) for row in lines)
            elif each:
                cells[rows[0]] = each[0] if is_total else without_noise(math.fsum(each))
        sheet.put(target, cells)
        if is_total:
            sheet.remark(target, "It is the same on all lines of an order, so it counts once, as the order's total.")
        elif repeats:
            sheet.remark(target, "An order's lines are summed.")


def _is_of_the_order(measure: Measure, repeats: list[list[float]], counts_items: bool) -> bool:
    """Whether a figure that is the same on all lines of each order is its total, and not each line's by chance."""
    if measure.tags & {"line", "each"}:
        return False
    if "whole" in measure.tags and (measure.goods or measure.kind != COUNT or any(each[0] > 1 for each in repeats)):
        return True
    if not measure.kind or (measure.kind == COUNT and not measure.goods):
        return False
    return counts_items or (len(repeats) > 1 and (measure.kind == WEIGHT or any(each[0] > 1 for each in repeats)))


def turn_into_pickups(sheet: Sheet) -> None:
    if STOP_TYPE not in sheet:
        return
    rows = [
        row for row, marked in enumerate(map(is_pickup(sheet.headers[STOP_TYPE]), sheet.texts(STOP_TYPE))) if marked
    ]
    for target, number in _loads(sheet, "DeliveryQuantity"):
        delivered, fetched = list(sheet.get(target)), list(sheet.get(f"PickupQuantity_{number}"))
        for row in rows:
            if not text_of(fetched[row]):
                delivered[row], fetched[row] = None, delivered[row]
        sheet.put(target, delivered)
        sheet.put(f"PickupQuantity_{number}", fetched)
    if rows:
        sheet.remark(
            STOP_TYPE, f"A vehicle fetches the goods of {sheet.naming(rows)}. If the customer does, remove the row."
        )


def _size_of_unit(sheet: Sheet, target: str, sizes: Mapping[str, float]) -> float | None:
    header = parse_header(sheet.headers[target])
    words = [header.unit, *(word for word in header.words if len(word) > 1 and word not in ("day", "tag"))]
    if size := next((sizes[word] for word in words if word in sizes), None):
        return size
    numbers = [number[0] for number in _numbers(sheet, target) if number and not number[1]]
    if target in ("MaxTotalTime", "MaxTotalTravelTime") and numbers and max(numbers) <= _HOURS_IN_A_DAY:
        sheet.remark(target, "It states no unit, and was taken to be in hours.")
        return sizes["h"]
    symbol = unit_symbol(sheet.table.inputs[target].kind, sheet.settings)
    if numbers and (target, symbol) != ("ServiceTime", "min"):
        sheet.explain(target, f"It states no unit, and was taken to be in {symbol}.")
    return None


def convert_units(sheet: Sheet) -> None:
    """Spans, distances and rates whose header states another unit than the settings."""
    for target, header in sheet.headers.items():
        kind = sheet.table.inputs[target].kind if target in sheet.table.inputs else None
        if header == target or kind not in _SIZES or not (size := _size_of_unit(sheet, target, _SIZES[kind])):
            continue
        factor = (size if kind in (Kind.DURATION, Kind.DISTANCE) else 1 / size) / si_factor(kind, sheet.settings)
        if math.isclose(factor, 1):
            continue
        cells = list(sheet.get(target))
        for row, number in enumerate(_numbers(sheet, target)):
            if number and not number[1]:
                is_span = kind is Kind.DURATION and abs(number[0] * size) < timedelta.max.total_seconds()
                cells[row] = timedelta(seconds=number[0] * size) if is_span else without_noise(number[0] * factor)
        sheet.put(target, cells)
        sheet.remark(target, f"It was converted to the project's unit ({unit_symbol(kind, sheet.settings)}).")


def empty_placeholders(sheet: Sheet) -> None:
    for target, header in sheet.headers.items():
        if header != target and target in sheet:
            sheet.put(target, (cell if text_of(cell) else None for cell in sheet.get(target)))


def read_priorities(sheet: Sheet) -> None:
    texts = [text.casefold() for text in sheet.texts("Priority")]
    if words := sorted(set(texts) & _PRIORITY_OF.keys(), key=_PRIORITY_OF.__getitem__, reverse=True):
        cells = sheet.get("Priority")
        sheet.put("Priority", (_PRIORITY_OF.get(text, cell) for text, cell in zip(texts, cells, strict=True)))
        levels = listed(f"{word} is {_PRIORITY_OF[word]}" for word in words)
        sheet.remark(
            "Priority", f"Its words were read as numbers: {levels}. It decides who is left out, not who is first."
        )
