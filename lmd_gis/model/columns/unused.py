"""Warnings of columns that the plan does not use, though it looks as if it should."""

import re
from collections.abc import Callable, Mapping
from itertools import permutations

import pandas as pd

from lmd_gis.model.catalogue import ADDRESS, DEPOTS, ORDERS, ROUTES
from lmd_gis.model.column_targets import PARTS, UNUSED
from lmd_gis.model.columns.contents import Column, is_range, is_street, says_yes, text_of
from lmd_gis.model.columns.guessing import Context, foreign_columns, guess_columns, is_output, near_miss
from lmd_gis.model.columns.headers import AS_GIVEN, Party, words_of
from lmd_gis.model.columns.measures import may_count_goods, measure_in, measure_named
from lmd_gis.model.columns.notes import said_in_words
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import WKT, find_column, live_columns
from lmd_gis.model.problems import Alarm, Problem, listed, warning
from lmd_gis.model.settings import Settings
from lmd_gis.model.values.cells import fits_no_value
from lmd_gis.model.vehicle_kinds import names_a_mode

# Ends each warning that `guess_columns` would settle.
HOW_TO_APPLY = "Set guess_columns = true to read it so, or name it in the setting columns."

_OF_TWO_ADDRESSES = (
    "It holds a second address, to which no vehicle will go. If goods go from one address to the other, "
    "import the sheet again, and read them as PickupAddress and Address."
)
_ROWS_COMPARED, _FEW_KINDS, _TELLING_FIELDS = 40, 5, 4

_OF_THE_PAST = re.compile(
    r"creat|updat|modif|paid|pay|purchas|order(ed)?(date|time|at|on)|placed|invoice|report|import|export|print|stamp"
    r"|birth|dob|cancel|erstell|angelegt|bestell(t|dat|zeit)|auftragsdat|belegdat|rechnung|geburt|erfass|bezahl|zahl"
)
_OF_MONEY = re.compile(r"price|cost|value|amount|fee|charge|tax|preis|wert|betrag|kosten")
ANY_VEHICLE = re.compile("any|either|both|all|egal|beides?|alle|beliebig", re.IGNORECASE)
_SPECIAL = (
    "fridge|refrig|chill|frozen|cold|cool|kuehl|crane|hiab|moffett|forklift|stapler|kran|taillift|liftgate|hebebuehne"
    "|skill|hazard|^adr$|gefahrgut|twoman|2man|equipment|features|requirements?$|capabilit"
)


def _says(pattern: str, fits: Callable[[Column], object] = lambda column: True) -> Callable[[Column], object]:
    return lambda column: re.search(pattern, column.header.whole) and fits(column)


def _has_any(column: Column) -> bool:
    return any(map(says_yes, column.sample))


def holds_kinds_of_vehicle(column: Column) -> bool:
    """A firm may have its own words for most of them, as "Bulli" beside "bike"."""
    is_a_kind = column.mostly(lambda text: names_a_mode(text) or ANY_VEHICLE.fullmatch(text))
    return (is_a_kind or len(column.distinct) <= _FEW_KINDS) and any(map(names_a_mode, column.sample))


def _holds_other_addresses(frame: pd.DataFrame, column: Column) -> bool:
    """Not the payer's or the customer's own, not the depot's in every row, and not the same in another spelling."""
    header, used = column.header, next((frame[name] for name in ("Address", "Street") if name in frame), None)
    is_someones_own = header.topic != header.key and header.party in (Party.PAYER, Party.ANYONE)
    if used is None or is_someones_own or len(column.distinct) < 2 or column.share(is_street) < 0.5:
        return False
    rows = zip(column.cells.head(_ROWS_COMPARED), used.head(_ROWS_COMPARED), strict=True)
    stems = ([_stems(cell) for cell in row] for row in rows)
    are_apart = [own[0] not in other for own, other in stems if own and other]
    return 2 * sum(are_apart) > len(are_apart)


def _stems(cell: object) -> list[str]:
    """The start of each word, that of the street's name first."""
    return [word[:4] for word in words_of(text_of(cell)) if word.isalpha() and len(word) > 2]


def _holds_needs(column: Column) -> bool:
    if re.search(_SPECIAL, column.header.whole):
        return _has_any(column)
    tells = re.search("type|temp|tag|handling|special|needs", column.header.whole)
    return bool(tells and column.share(lambda text: re.search(_SPECIAL, "".join(words_of(text)))))


def _holds_times(column: Column) -> bool:
    if _OF_THE_PAST.search(column.header.whole):
        return False
    if re.search("window|slot|fenster|deadline|opening|oeffnung|shift|schicht", column.header.whole):
        return True
    if re.search("time(?!zone)|zeit|hour|minute|dauer|duration|when|wann|uhr|^eta$", column.header.whole):
        return True
    has_clocks = column.mostly(re.compile(r"\d:\d\d|\d ?([ap]m|uhr)\b", re.IGNORECASE).search)
    return has_clocks and (column.holds_clocks() or column.mostly(is_range))


def _holds_days(column: Column) -> bool:
    if _OF_THE_PAST.search(column.header.whole) or len(column.distinct) < 2:
        return False
    is_weekday = re.compile(r"(mon?|tue?|wed?|thu?|fri?|sat?|sun?|di|mi|do|so)([a-z]*(day|tag|woch))?\b", re.IGNORECASE)
    return column.holds_dates() or column.mostly(is_weekday.match)


def _holds_a_load(column: Column) -> bool:
    if _OF_MONEY.search(column.header.whole):
        return False
    named = re.search(
        "weight|gewicht|volum|pallet|palett|quantity|qty|menge|anzahl|capacit|payload", column.header.whole
    )
    return bool(measure_in(column) or (named and column.share(lambda text: any(map(str.isdigit, text)))))


_OF_A_PLAN = "Name it in the setting columns, or move its values to"
_CONCERNS: dict[Table, list[tuple[Callable[[Column], object], str]]] = {
    ORDERS: [
        (_holds_days, "It holds several days, but all orders are planned for one. Remove those of other days."),
        (_holds_times, f"It seems to hold times. {_OF_A_PLAN} TimeWindows or ServiceTime."),
        (_holds_a_load, f"It seems to hold a load. {_OF_A_PLAN} a DeliveryQuantity."),
        (
            _says(
                "^(unit|uom|einheit|me|mengeneinheit|weightunit)$", lambda c: len(c.distinct) > 1 and c.holds_words()
            ),
            "It holds several units, but a quantity is added up as if it had one. Give each unit a column.",
        ),
        (
            _holds_needs,
            "It seems to say what an order needs of its vehicle. Use the tables OrderSpecialties and RouteSpecialties.",
        ),
        (
            _says(
                "^(assigned(to)?)?(driver|vehicle|van|truck|route|run|round|tour|fahrer|fahrzeug|lkw)(name|no|nr|id|type)?$"
            ),
            "It seems to put orders on routes. To keep them there, use RouteName with AssignmentRule 2.",
        ),
        (
            _says("urgen|priorit|^prio$|dringend|eilig|rush", _has_any),
            f"It seems to rank the orders. {_OF_A_PLAN} Priority.",
        ),
        (
            _says("addr|adress|street|strasse", lambda column: column.header.party is Party.SENDER),
            "It seems to say where goods are fetched, but they come from the depot unless it is read as PickupAddress.",
        ),
        (
            _says("pickup|collect|abhol|retour|return|leergut", _has_any),
            f"It seems to speak of pickups. {_OF_A_PLAN} a PickupQuantity.",
        ),
        (Column.holds_typed_spans, f"It seems to hold a length of time. {_OF_A_PLAN} ServiceTime."),
        (
            lambda column: len(column.distinct) > 1 and may_count_goods(column),
            "If its numbers count goods, name it in the setting columns as a DeliveryQuantity.",
        ),
    ],
    ROUTES: [
        (
            _says("gvw|zgg|gross|gesamtgew|vehicleweight|height|hoehe|width"),
            "It seems to hold a vehicle's own size. Streets are chosen by VehicleHeight, VehicleWeight and the like.",
        ),
        (_says("break|lunch|pause"), "It seems to hold a driver's break. Use the table Breaks."),
        (_says("reload|renewal|trips|nachlad"), "It seems to let a vehicle reload. Use the table RouteRenewals."),
        (_holds_times, f"It seems to hold times. {_OF_A_PLAN} EarliestStartTime or MaxTotalTime."),
        (_holds_a_load, f"It seems to hold a capacity. {_OF_A_PLAN} one of Capacity_1 to Capacity_9."),
        (
            _says("^max|max$|limit"),
            "It seems to hold a limit. Name its field in the setting columns.",
        ),
        (holds_kinds_of_vehicle, f"It seems to say what kind of vehicle each is. {_OF_A_PLAN} TravelMode."),
        (_holds_needs, "It seems to say what a vehicle offers. Use RouteSpecialties."),
        (_says("depot|start|^end|lager"), f"It seems to say where routes start or end. {_OF_A_PLAN} a field."),
        (_says("zone|area|gebiet|territor"), "It seems to keep routes to areas. Use ZoneName and the table Zones."),
        (
            _says("status|availab|active|aktiv|verfuegbar|inservice", lambda column: len(column.distinct) > 1),
            "It seems to say which vehicles run, but all are planned. AssignmentRule 2 leaves one out.",
        ),
    ],
    DEPOTS: [(_holds_times, f"It seems to hold opening times. {_OF_A_PLAN} TimeWindows.")],
}


def replaced_by_results(table: Table, frame: pd.DataFrame, settings: Settings) -> list[str]:
    """The user's own columns that have the name of a result."""
    if is_output(table, frame) or find_column(frame.columns, "SourceOID"):
        return []
    read = (*table.inputs, *live_columns(table, frame, settings))
    names = (
        result.name
        for result in table.results
        if result.name in frame and result.name not in read and not fits_no_value(result, frame[result.name])
    )
    # ArcGIS gives its inputs a Status of 0.
    return [name for name in names if set(Column(name, frame[name]).distinct) - {"0"}]


def column_problems(table: Table, frame: pd.DataFrame, settings: Settings) -> list[Problem]:
    """Of a tidy table: guesses that were not applied, other columns that bear on the plan, and those replaced."""
    if not len(frame):
        return []
    chosen = (settings.columns or {}).get(table.name, {})
    frame = frame.drop(columns=list(live_columns(table, frame, settings).values()))
    silenced = {find_column(frame.columns, name) or name: UNUSED for name in chosen if chosen[name] == UNUSED}
    names = settings.quantity_names or ()
    context = Context(
        names, goods={measure_named(name).goods for name in names}, day=settings.earliest_route_start_date
    )
    guesses = guess_columns(table, frame, context, silenced)
    problems = _missing(table, frame, chosen)
    if table is ROUTES and _are_orders(frame):
        return [Problem("It has the columns of orders, and none of a vehicle's. Choose another table.", table.name)]
    for column in foreign_columns(table, frame):
        if column.name in silenced:
            continue
        if table is ORDERS and column.name not in guesses and _holds_other_addresses(frame, column):
            problems.append(Alarm(_OF_TWO_ADDRESSES, table.name, field=column.name))
        elif message := _warning_on(table, frame, column, guesses, settings):
            problems.append(warning(message, table.name, column.name))
    for name in replaced_by_results(table, frame, settings):
        message = "The plan has a result of this name, which replaces this column in the outputs. Rename it to keep it."
        problems.append(warning(message, table.name, name))
    return problems + (said_in_words(frame, guesses) if table is ORDERS else [])


def _are_orders(frame: pd.DataFrame) -> bool:
    """Only Name is needed of a route, so each order would pass for a vehicle with no limits."""
    orders_own, routes_own = (set(one.columns) - set(other.columns) for one, other in permutations((ORDERS, ROUTES)))
    filled = set(frame.columns[frame.notna().any()])
    return len(filled & orders_own) >= _TELLING_FIELDS and filled.isdisjoint(routes_own)


def _missing(table: Table, frame: pd.DataFrame, chosen: Mapping[str, str]) -> list[Problem]:
    """Headers in the setting `columns` that left no trace."""
    problems = []
    for header, target in chosen.items():
        is_shape = target in ("Longitude", "Latitude", WKT) and "geometry" in frame and frame["geometry"].notna().any()
        if target and target not in frame and not is_shape and not find_column(frame, header, header + AS_GIVEN):
            found = listed(frame.columns.difference(["geometry"], sort=False), most=30)
            message = f'{table.name} has no column "{header}" to read as {target}. Its columns are: {found}.'
            problems.append(Problem(message, "Settings", field="columns"))
    return problems


def _warning_on(
    table: Table, frame: pd.DataFrame, column: Column, guesses: Mapping[str, str], settings: Settings
) -> str | None:
    target = guesses.get(column.name)
    is_read = any(find_column([column.name], *field.aliases) for field in ADDRESS if field.name not in frame)
    if target == UNUSED or (is_read and target != "Name" and table.shape):
        return None
    if table is ORDERS and holds_kinds_of_vehicle(column):
        return None  # validation holds it against the fleet
    if target == "Name" and "Name" in frame and frame["Name"].is_unique:
        return None
    unused = "This column is not a field, so it is only passed through."
    remedy = "Name it in the setting columns, or rename it." if settings.guess_columns else HOW_TO_APPLY
    if target in PARTS:
        return f"{unused} It looks like {PARTS[target]}. {remedy}"
    if target:
        measure = measure_in(column) if target.startswith("Capacity") and not settings.quantity_names else None
        whichever = (
            f", or the capacity with the number of the orders' {measure.name}" if measure and measure.name else ""
        )
        return f"{unused} Did you mean {target}{whichever}? {remedy}"
    if field := near_miss(table, column):
        return f"{unused} Did you mean {field}?"
    concern = next((words for test, words in _CONCERNS.get(table, ()) if test(column)), None)
    return concern and f"The plan does not use this column. {concern}"
