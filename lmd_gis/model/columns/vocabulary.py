"""What other systems and people call our fields, in English and German.

A pattern is matched against a whole header, in lower case, with its words run together and ä, ö, ü and ß spelt out.
Of two columns for one field, the one whose term comes first is taken.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from lmd_gis.model import column_targets as part
from lmd_gis.model.catalogue import DEPOTS, ORDER_PAIRS, ORDERS, ROUTES, ZONES
from lmd_gis.model.columns.contents import Column, has_digit, is_clock, is_range, is_street
from lmd_gis.model.columns.headers import Party, parse_header
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.values.positions import parse_position
from lmd_gis.model.values.time_ranges import one_end_in
from lmd_gis.model.vehicle_kinds import names_a_mode


class Term(NamedTuple):
    target: str
    pattern: str
    fits: Callable[[Column], object]
    of_a_party: bool = False  # whether "shipping", "customer" or the like may stand before or after it
    is_vague: bool = False

    def matches(self, column: Column) -> bool:
        header = column.header
        if self.of_a_party and header.party is Party.SENDER:
            return False
        forms = (header.whole, header.key, *([header.topic] if self.of_a_party else []))
        return any(re.fullmatch(self.pattern, form) for form in forms) and bool(self.fits(column))


def _anything(column: Column) -> bool:
    return True


def _of_a_party(target: str, fits: Callable[[Column], object], *patterns: str) -> list[Term]:
    return [Term(target, pattern, fits, of_a_party=True) for pattern in patterns]


def _plain(target: str, fits: Callable[[Column], object], *patterns: str) -> list[Term]:
    return [Term(target, pattern, fits) for pattern in patterns]


def _holds_modes(column: Column) -> bool:
    return all(map(names_a_mode, column.distinct))


def _holds_degrees(column: Column) -> bool:
    return column.mostly(has_digit)


def _holds_ranges(column: Column) -> bool:
    return column.share(is_range) >= 0.3


def _holds_only_clocks(column: Column) -> bool:
    return column.holds_clocks() and not column.share(is_range)


def _is_a_start(text: str) -> bool:
    """A cell may repeat its header's word, as "ab 4" does under "frühestens"."""
    return is_clock(text) or bool((ends := one_end_in(text)) and ends[0])


def _is_an_end(text: str) -> bool:
    return is_clock(text) or bool((ends := one_end_in(text)) and ends[1])


def _holds_starts(column: Column) -> bool:
    return column.holds_clocks() and not column.share(lambda text: is_range(text) and not _is_a_start(text))


def _holds_ends(column: Column) -> bool:
    return column.holds_clocks() and not column.share(lambda text: is_range(text) and not _is_an_end(text))


def _holds_clocks_and_ranges(column: Column) -> bool:
    return bool(column.share(is_range)) and column.mostly(lambda text: is_clock(text) or is_range(text))


def _holds_deadlines(column: Column) -> bool:
    return not column.share(is_range) and (column.holds_clocks() or column.holds_dates())


def _holds_days(column: Column) -> bool:
    # Any number of five digits is a spreadsheet's date, so the header must say that it is one.
    if column.mostly(str.isdigit) and not re.search("dat|day|tag|termin", column.header.whole):
        return False
    return column.holds_dates() and not column.share(lambda text: is_clock(text) and "00:00" not in text)


_NO = "(no|nr|num|number|nummer|id|ref|reference|referenz|code)"
_ADDRESS = "(address|addr|adress|add|adresse|anschrift|adr)"
_STREET = "(street|strasse|str|road)"
_HOUSE = "(house|haus|hs|h|building|door|street)(no|nr|num|number|nummer)"
_POSTCODE = "(post(al)?code|zip(code)?|zip(or)?postal(code)?|postcodezip|plz|postleitzahl|postal|pcode|eircode)"
_CITY = "(city|town|towncity|citytown|posttown|ort|stadt|wohnort|suburb|locality|village|municipality|gemeinde)"

_POSITIONS = [
    *_of_a_party("Longitude", _holds_degrees, "(gps|geo|geogr)?(longitude|long?|lng|laengengrad)(deg|dd|wgs84)?"),
    *_of_a_party("Latitude", _holds_degrees, "(gps|geo|geogr)?(latitude|lat|breitengrad)(deg|dd|wgs84)?"),
    *_plain("Longitude", _holds_degrees, "(point|geo|gps)?x(coord(inate)?|koordinate)?|east(ing)?|(rechts|ost)wert"),
    *_plain("Latitude", _holds_degrees, "(point|geo|gps)?y(coord(inate)?|koordinate)?|north(ing)?|(hoch|nord)wert"),
    *_plain("Longitude", _holds_degrees, "(geo|geogr|geografische|gps)laenge"),
    *_plain("Latitude", _holds_degrees, "(geo|geogr|geografische|gps)breite"),
    *_of_a_party(part.POSITION, Column.holds_positions, ".*(coord|koord|gps|position|lat|map|karte|pin|geo).*"),
]
_ADDRESSES = [
    *_of_a_party("HouseNumber", Column.holds_house_numbers, f"{_ADDRESS}?{_HOUSE}|house|haus"),
    *_of_a_party(
        "Address",
        Column.holds_words,
        f"{_STREET}?{_ADDRESS}(line|zeile)?(1|one|1(and)?2)?|line1|{_STREET}1",
        f"{_ADDRESS}?{_STREET}(name)?((and|und|u|mit)?({_HOUSE}|{_NO}))?|({_HOUSE}|{_NO})(and)?{_STREET}",
        f"(complete|formatted|postal|home|work|job){_ADDRESS}|{_ADDRESS}(and|incl|mit)?{_POSTCODE}",
    ),
    # Only these tell a house number alone from an address.
    *_of_a_party("HouseNumber", Column.holds_house_numbers, f"{_ADDRESS}(line)?1"),
    *_of_a_party(
        part.ADDRESS_LINE_2,
        _anything,
        f"{_STREET}?{_ADDRESS}(line|zeile)?(2|two)|line2|{_STREET}2|adresszusatz|adresszeile2",
    ),
    *_of_a_party("Postcode", _anything, f"{_ADDRESS}?{_POSTCODE}"),
    *_of_a_party("City", Column.holds_words, f"{_ADDRESS}?{_CITY}(name)?", f"{_POSTCODE}(and|und)?{_CITY}"),
    *_of_a_party("City", Column.holds_words, f"{_CITY}(and|und|state)?{_POSTCODE}"),
]
# What no header tells, the values may.
_BY_VALUES = [
    Term(part.POSITION, ".*", lambda column: column.mostly(parse_position), True, is_vague=True),
    Term("Address", ".*", lambda column: column.mostly(is_street), True, is_vague=True),
    Term("Address", "location|where|place|wo|wohin|ziel|standort|stelle|to|", Column.holds_words, True, is_vague=True),
]

_WINDOW = (
    "(requested|preferred|promised|booked|required|agreed|scheduled|wunsch)?"
    "(time|zeit|arrival|arrive|ankunft|annahme|warenannahme|opening|oeffnungs|receiving|complete)?"
    "(window|slot|fenster|tw|frame|range|time|zeit|hours|uhrzeit|termin|zeitraum)?"
)
_FROM = "(from|start|begin|earliest|open(s|ing)?|after|notbefore|ready|von|ab|beginn|fruehestens|frueheste[rs]?)"
_UNTIL = (
    "(to|end|until|till?|latest|close[sd]?|closing|before|by|no(t)?later(than)?|notafter|due(by)?|deadline|cutoff"
    "|bis|ende|(bis)?spaetestens|spaeteste[rs]?)"
)
_ASKED = "(must|needed|need|required|wanted|bethere|avail(able)?|deliver(y|ed)?|(an)?liefer(ung|n)?|zustell(ung|en)?)?"


def _bound(word: str, number: str = "1?") -> str:
    return f"{_ASKED}{_WINDOW}{number}{word}{_ASKED}{_WINDOW}(at|uhr)?{number}"


_WINDOWS = [
    *_of_a_party("TimeWindowStart", _holds_starts, _bound(_FROM)),
    *_of_a_party("TimeWindowEnd", _holds_ends, _bound(_UNTIL)),
    *_of_a_party(part.SECOND_START, _holds_starts, _bound(_FROM, "2?")),
    *_of_a_party(part.SECOND_END, _holds_ends, _bound(_UNTIL, "2?")),
    *_of_a_party("TimeWindows", Column.holds_windows, f"{_WINDOW}(window|slot|fenster|frame)s?1?"),
    *_of_a_party("TimeWindows", _holds_ranges, ".*(time|zeit|window|slot|hours|uhr|termin|when|wann|ampm|between).*"),
    *_of_a_party("TimeWindows", _holds_ranges, f"{_bound(_FROM)}|{_bound(_UNTIL)}|{_FROM}{_UNTIL}|{_ASKED}"),
    *_of_a_party("TimeWindows", _holds_clocks_and_ranges, f"{_bound(_FROM)}|{_bound(_UNTIL)}"),
    *_of_a_party(
        "TimeWindows",
        lambda column: column.holds_clocks() and column.mostly(lambda text: not text.isdigit()),
        f"(?=.){_WINDOW}|when|wann|appointment(time)?|dateandtime|datetime",
    ),
    *_of_a_party(
        part.DELIVERY_DATE,
        lambda column: _holds_days(column) and column.header.party is Party.RECEIVER,
        "(requested|wunsch)?(date|day|datum|tag|termin|on|am|for)?",
    ),
    *_plain(
        part.DELIVERY_DATE,
        _holds_days,
        "(requested|preferred|scheduled|planned|wunsch|gewuenschte[rs]|soll)?(deliver|liefer|route|run|tour|visit).*",
    ),
    *_of_a_party("TimeWindowEnd", _holds_deadlines, "(deliver|needed|required|lieferung)?(by|bis)(date)?|deadline"),
    Term(
        part.DELIVERY_DATE,
        "(due|required|requested|scheduled|service|wunsch)?(date|day|datum|tag|termin)(required|due|wanted)?",
        _holds_days,
        is_vague=True,
    ),
]
_AT_THE_STOP = (
    "(service|stop|dwell|unload(ing)?|offload(ing)?|handling|visit|drop(off)?|onsite|site|job|task|door|install(ation)?"
    "|setup|tip|stand|stopp|halte|ablade|abladen|entlade|entladen|entladung|aufenthalts?|verweil|montage|bedien)"
)
_SPAN = "(time|duration|mins?|minutes|minuten|zeit|dauer)"
_ROUGH = "(est|estimated|expected|avg|average|planned|approx|geplante)?"
_SERVICE = _plain(
    "ServiceTime",
    Column.holds_spans,
    f"{_ROUGH}{_AT_THE_STOP}{_SPAN}+",
    f"{_ROUGH}{_SPAN}+(at|on|per|for|to|am|beim?|pro|je|vor|zum)?(the|each)?({_AT_THE_STOP}|customer|kunden?|ort|delivery)",
    f"{_ROUGH}(delivery|liefer)?(duration|dauer|mins?|minutes|minuten)(needed|allowed)?|service|unload(ing)?|dwell|stay",
) + _plain(
    "ServiceTime",
    lambda column: column.header.unit.startswith(("min", "sec", "sek")) and column.holds_spans(),
    f"{_ROUGH}({_AT_THE_STOP}|(delivery)?time|zeit|zeitbedarf|aufwand)",
)

_ORDER = "((sales|web|shop|customer|work|amazon)?order|ord|auftrags?|auftr|bestell(ung)?|best)"
_PAPER = (
    "(job|task|delivery(note)?|del|shipment|consignment|con|docket|ticket|booking|waybill|dn|so|visit"
    "|lieferscheins?|ls|lieferung|liefer|belegs?|vorgangs?|sendungs?)"
)
_ORDER_NUMBERS = [
    *_plain("Name", _anything, f"{_ORDER}{_NO}"),
    *_plain("Name", Column.holds_codes, f"{_ORDER}(name)?", f"{_PAPER}{_NO}?"),
    *_plain("Name", Column.holds_codes, f"(invoice|inv|rechnungs?|rx|prescription|script|rezept|po|tracking){_NO}"),
    *(
        Term("Name", pattern, fits, is_vague=True)
        for pattern, fits in (
            ("(our|external|unique)?(id|ref(erence)?|referenz)(no|nr|number)?", _anything),
            (f"(stop|drop|stopp|lfd|serial|s){_NO}|no|nr|number|nummer|invoice|rx", Column.holds_codes),
        )
    ),
]
_FIRM = "(company|business|firm|firma|firmen|organi[sz]ation|account|shop|outlet|restaurant|venue|filiale|praxis)"
_PEOPLE = [
    *_of_a_party(part.FIRST_NAME, Column.holds_words, "(first|given|fore)name|vorname"),
    *_of_a_party(
        "Customer",
        Column.holds_words,
        "name1?|(customer|client|recipient|patient|consignee|receiver|kunde|empfaenger|warenempfaenger)(name)?",
        "(last|family|sur)name|nachname",
        f"{_FIRM}(name)?|(location|store|stop)name|alias|resident|who|for",
    ),
    *_of_a_party(
        "Phone",
        lambda column: column.mostly(has_digit),
        f"(tele)?(phone|fon|tel|mobile?|mob|cell(phone)?|mobilephone|handy|ruf){_NO}?1?",
    ),
    *_plain("Phone", lambda column: column.mostly(has_digit), "contact(no|number)"),
    *_of_a_party(
        "Note",
        Column.holds_words,
        "(driver|fahrer|special)?(instructions?|notes?|hinweise?|anweisung(en)?|info)((for|fuer|to)(driver|fahrer))?",
        "(order|task)?(notes?|comments?|remarks?|details|bemerkung(en)?|anmerkung(en)?|notiz(en)?|kommentar|memo)",
    ),
]
_NO_ORDER = (
    ".*(cust|client|acc|kund|kd|debitor|patient|member|phone|tel|mob|contact|fax|hous|haus|street|door|flat|apt|unit"
    "|item|art|prod|part|sku|box|line|pos|route|tour|van|vehicle|vat|tax)"
)
_ON_THE_WAY = "(travel|driv|fahr|weg|eta|delay|late|break|pause|dist|entfern|wait|notice|ahead|vorher|call|prep|window)"
_NO_WINDOW = (
    "(ready|fertig|load|lade|pick|abhol|order|bestell|creat|erstell|break|pause|lunch|closed|actual|^ist|event)"
)
_CLOCK = "(time|zeit|uhrzeit|at|hours)?"
_PHONE = re.compile(r"(\+\d|0\d{2,4}[ /-]|\(\d{3}\) ?)[\d ()/-]{6,}")


def _holds_a_bound(word: str) -> Callable[[Column], object]:
    """Values that can only be clock times, under a header with such a word."""
    return lambda column: (
        any(re.fullmatch(word, each) for each in column.header.words)
        and _holds_only_clocks(column)
        and column.mostly(re.compile(r"\d\d?:\d\d(:00)?( ?[ap]m)?|\d\d[0-5][05]", re.IGNORECASE).fullmatch)
    )


def _numbers_each_row(column: Column) -> bool:
    return column.holds_codes() and column.cells.is_unique and column.mostly(lambda text: len(text) > 3)


_LAST_RESORTS = [
    Term(
        "Customer",
        "contact(person)?|ansprechpartner|deliverto|shipto|site|location|besteller|auftraggeber|buyer|orderedby",
        Column.holds_words,
        is_vague=True,
    ),
    Term("Name", f"(?!{_NO_ORDER}).+(no|nr|number|nummer)", _numbers_each_row, is_vague=True),
    Term(
        "Name",
        f"{_ORDER}|{_PAPER}",
        lambda column: (
            column.mostly(re.compile(r"\S*\d\S* \w+").fullmatch)
            and column.cells.is_unique
            and not column.mostly(is_street)
        ),
        is_vague=True,
    ),
    Term("Phone", "(?!.*fax).*", lambda column: column.mostly(_PHONE.fullmatch), of_a_party=True, is_vague=True),
    Term("TimeWindowStart", f"(?!.*{_NO_WINDOW}).*", _holds_a_bound(_FROM), True, True),
    Term("TimeWindowEnd", f"(?!.*{_NO_WINDOW}).*", _holds_a_bound(_UNTIL), True, True),
    Term("TimeWindows", f"(?!.*{_NO_WINDOW}).*", Column.holds_labelled_ranges, True, True),
    Term("Customer", "(your|ihr|dein)(full)?name", Column.holds_words, is_vague=True),
    Term("ServiceTime", f"(?!.*{_ON_THE_WAY}).*", Column.holds_typed_spans, is_vague=True),
    Term(
        "TimeWindows",
        ".*",
        lambda column: column.mostly(lambda text: is_range(text) and re.search(r":\d\d|[ap]m|uhr", text.lower())),
        of_a_party=True,
        is_vague=True,
    ),
]

_VEHICLE = "(vehicle|van|truck|lorry|car|bike|wagon|fahrzeug|fzg|kfz|lkw|wagen|transporter|auto)"
_BASE = "(depot|base|warehouse|yard|hub|branch|location|address|point|place|lager|standort|ort|adresse|filiale)"
_SHIFT = "(shift|work(ing)?|driver|day|route|duty|schicht|arbeits?|dienst|tour(en)?|einsatz|available|verfuegbar)?"
_MAX = "(max(imum|imale?)?)"
_ROUTES = [
    *_plain(
        "TravelMode",
        lambda column: column.mostly(names_a_mode),
        f"{_VEHICLE}?(type?|kind|art|class|klasse|mode)|(type|kind)of{_VEHICLE}",
    ),
    # "Vehicle" holds names unless they repeat, or another column has them.
    Term("TravelMode", _VEHICLE, lambda column: _holds_modes(column) and len(column.distinct) < len(column.cells)),
    Term("TravelMode", _VEHICLE, _holds_modes, is_vague=True),
    *_plain(
        "Name",
        _anything,
        f"{_VEHICLE}(name|{_NO})?",
        f"(route|tour|run|round)(name|{_NO})?|bezeichnung",
        f"{_VEHICLE}?(reg(istration)?|(licen[cs]e|number)?plate|(amtl)?kennzeichen){_NO}?|callsign|fleet{_NO}",
        f"(driver|fahrer|courier|rider)(name|{_NO})?|(external)?id|label|unit",
    ),
    *_plain(
        "EarliestStartTime",
        _holds_only_clocks,
        f"{_SHIFT}{_CLOCK}({_FROM}|starts|earlieststart|depart(ure|s)?|leaves?|out|abfahrts?|anfang){_CLOCK}",
        "start(of)?(shift|work|day)",
    ),
    *_plain(
        part.SHIFT_END,
        _holds_only_clocks,
        f"{_SHIFT}{_CLOCK}(latest)?({_UNTIL}|ends|finish(es)?|return|back|rueckkehr|zurueck|feierabend)(by|bis)?{_CLOCK}",
        "end(of)?(shift|work|day)",
    ),
    *_plain(part.SHIFT, lambda column: column.mostly(is_range), f"{_SHIFT}(times?|zeit(en)?|hours)?|availability"),
    *_plain("EarliestStartDate", _holds_days, "(start)?(date|datum|day|tag)"),
    *_plain("StartDepotName", _anything, f"(start(s|ing)?|from|abfahrts?)(at|from)?{_BASE}(name|id)?|{_BASE}start"),
    *_plain("EndDepotName", _anything, f"(end(s|ing)?|finish|return|to|ziel)(at|to)?{_BASE}(name|id)?|{_BASE}ende?"),
    *_plain("StartDepotName", Column.holds_words, "start(s)?(at|from)?|from|von|origin"),
    *_plain("EndDepotName", Column.holds_words, "ende?(s)?(at)?|finish(es)?(at)?|returns?to|to|ziel|nach"),
    *_plain(part.DEPOT, _anything, f"(home|heimat)?{_BASE}(name|id)?|basedat|startend{_BASE}?"),
    *_plain(
        "MaxOrderCount",
        Column.holds_amounts,
        f"{_MAX}(no|number|anzahl)?(of)?(stops|stopps|drops|orders|deliveries|jobs|tasks|visits|auftraege)",
        f"(stops|stopps|drops|orders){_MAX}|(stop|order)limit",
    ),
    *_plain("MaxTotalTravelTime", Column.holds_spans, f"{_MAX}(driv(e|ing)|travel|fahr|lenk)({_SPAN}|hours)?(perday)?"),
    *_plain(
        "MaxTotalTime",
        Column.holds_spans,
        f"{_MAX}{_SHIFT}({_SPAN}|hours|hrs|stunden|length)(perday)?|{_MAX}(shift|schicht)",
        "shift(length|duration|hours)|schicht(laenge|dauer)|arbeitszeit|workinghours|hours(perday)?",
    ),
    *_plain(
        "MaxTotalDistance",
        Column.holds_amounts,
        f"{_MAX}(distance|km|miles|mileage|strecke|range)|range|reichweite|distancelimit",
    ),
    *_plain("StartDepotServiceTime", Column.holds_spans, f"(loading|lade|belade){_SPAN}|loadtime|loading|beladung"),
    *_plain("FixedCost", Column.holds_amounts, "fix(ed)?(costs?|kosten)|(cost|kosten)(per|pro)(day|tag)|dayrate"),
    *_plain("CostPerUnitDistance", Column.holds_amounts, "(cost|kosten|rate|eur|usd|gbp)(per|pro|je)?(km|mile)"),
    *_plain("CostPerUnitTime", Column.holds_amounts, "(cost|kosten|rate|eur|usd|gbp)(per|pro|je)?(hour|hr|h|stunde)"),
]


def _holds_addresses(column: Column) -> bool:
    is_named_so = re.search(f"{_ADDRESS}|{_STREET}", column.header.whole)
    return column.mostly(is_street) or bool(is_named_so and column.holds_words() and column.mostly(has_digit))


def holds_a_delivery_address(column: Column) -> bool:
    return column.header.party >= Party.ANYONE and "mail" not in column.header.whole and _holds_addresses(column)


_COLLECT = "(pickup|pick|pu|collect(ion)?|fetch|abhol(ung|en)?|hol(en)?|belade)"
_SENDER, _TELEPHONE = f"({_COLLECT}|sender|absender)", f"((tele)?(phone|fon)|tel|mobile?){_NO}?"
_RIDE = f"({_MAX}|longest)(ride|transit|transport|fahr|lauf)({_SPAN})?|{_MAX}transittime"
# Tried before all others, and only if the first finds a column.
JOB_TERMS = [
    Term(
        part.PICKUP_ADDRESS,
        f"(wo|where)?({_COLLECT}|from|von|woher)(from|at|bei|von|wo|where)?({_ADDRESS}|{_STREET}|location|ort|stelle)?",
        # One address for all is the depot's.
        lambda column: (
            (_holds_addresses(column) or column.share(is_street) >= 0.5)
            and (len(column.distinct) > 1 or len(column.cells) == 1)
        ),
    ),
    Term("PickupPostcode", f"({_COLLECT}|from|von){_POSTCODE}", _anything),
    Term("PickupCity", f"({_COLLECT}|from|von){_CITY}", Column.holds_words),
    Term("PickupCustomer", f"{_COLLECT}(name|contact|{_FIRM})|(sender|absender)(name)?", Column.holds_words),
    Term("PickupPhone", f"{_SENDER}{_TELEPHONE}|{_TELEPHONE}{_SENDER}", lambda column: column.mostly(has_digit)),
    Term(part.PICKUP_END, f"{_COLLECT}{_bound(_UNTIL)}|{_UNTIL}{_COLLECT}{_CLOCK}", _holds_ends),
    Term(
        part.PICKUP_START,
        f"{_COLLECT}({_bound(_FROM)}|{_CLOCK})|{_FROM}{_COLLECT}{_CLOCK}|ready(at|from|time)?|(abhol)?(bereit|fertig)(ab|um)?",
        lambda column: column.share(_is_a_start) >= 0.5,
    ),
    Term(part.PICKUP_WINDOWS, f"{_COLLECT}.*", _holds_ranges),
    Term(part.LONGEST_RIDE, _RIDE, Column.holds_spans),
]
NAMES_OF_PEOPLE = _plain(
    "Customer",
    Column.holds_words,
    "(customer|client|kunden?|auftraggeber|besteller|recipient|receiver|consignee|empfaenger)(name)?",
)
_PAIRS = [
    *_plain("FirstOrderName", _anything, f"({_COLLECT}|first|from|von)(at)?({_ORDER})?"),
    *_plain(
        "SecondOrderName",
        _anything,
        f"(deliver(y|to)?|drop(off)?|bringto|zustellung|lieferung|second|to|nach)({_ORDER})?",
    ),
    *_plain("MaxTransitTime", Column.holds_spans, _RIDE),
]

_TERMS = {
    ORDER_PAIRS: _PAIRS,
    ORDERS: [*_POSITIONS, *_ADDRESSES, *_SERVICE, *_WINDOWS, *_ORDER_NUMBERS, *_PEOPLE, *_BY_VALUES, *_LAST_RESORTS],
    DEPOTS: [
        *_POSITIONS,
        *_ADDRESSES,
        *_plain(
            "Name",
            lambda column: not column.mostly(is_street) and not column.holds_positions(),
            f"({_BASE}|site|shop|store|company|firma)(name|{_NO})?|bezeichnung|id|label|title",
        ),
        *_BY_VALUES,
    ],
    ROUTES: _ROUTES,
    ZONES: _plain("Name", _anything, f"(zone|area|district|territory|gebiet|bezirk)(name|{_NO})?", "id|label|title"),
}


def terms_of(table: Table) -> list[Term]:
    return _TERMS.get(table, _POSITIONS if table.shape is Shape.POINT else [])


def bound_named(header: str) -> str:
    """How a single time under this header bounds the arrival: "after", "before" or "at"."""
    parsed = parse_header(header)
    for word, pattern in (("after", _bound(_FROM)), ("before", _bound(_UNTIL))):
        if any(re.fullmatch(pattern, form) for form in (parsed.key, parsed.topic)):
            return word
    return "at"
