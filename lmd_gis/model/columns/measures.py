"""What a column of quantities or capacities measures, and which of the nine numbers belongs to it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.columns.contents import Column, amount_in
from lmd_gis.model.columns.headers import words_of
from lmd_gis.model.values.loads import COUNT, UNIT_OF, UNITS, VOLUME, WEIGHT

# Things that are counted. The words of a line mean the same.
_GOODS = (
    "parcels parcel packages package pkgs pkg packets pakete paket packstuecke packstueck colli kolli",
    "pallets pallet plts plt pal skids paletten palette europaletten epal stellplaetze",
    "boxes box cartons carton ctns cases kartons karton boxen",
    "crates crate kisten kiste kaesten",
    "trays tray bleche stiegen",
    "bags bag sacks saecke tueten beutel",
    "totes tote bins behaelter",
    "cages cage rollcages trolleys rollis rollcontainer rollwagen gitterboxen",
    "kegs keg barrels drums faesser",
    "bottles flaschen",
    "baskets koerbe",
    "bouquets bouquet arrangements straeusse",
    "meals portions essen portionen menues",
    "loaves brote",
    "bundles rolls buckets cylinders gebinde",
    "ldm lademeter",
)
_WORDS = {
    WEIGHT: "weight wt wgt mass gewicht gew masse",
    VOLUME: "volume vol cube volumen laderaum",
    "amount": "quantity qty quantities count menge mengen anzahl anz stueckzahl stueck stk pieces pcs items units "
    "load loads demand size ladung einheiten",
    "limit": "max maximum maximal maximale capacity cap limit kapazitaet spaces plaetze holds carries carrying",
    "payload": "payload nutzlast zuladung traglast",
    "pickup": "pickup pickups collect collection collections return returns returned empty empties leergut retoure "
    "retouren abholung abhol ruecknahme",
    "each": "each unit per einzel pro je",
    "whole": "total order gesamt summe auftrags auftrag",
    "line": "line lineitem item product position positions pos artikel",
    "preferred": "gross brutto toship liefer delivery deliver",
    "lesser": "net netto shipped fulfilled refunded current",
    "filler": "how many wie viele no nr num number of in to the est estimated approx ca ordered purchased bestell "
    "shipment shipping drop vehicle van truck fahrzeug lade cargo refund",
}
_MEANINGS = {word: tag for tag, words in _WORDS.items() for word in words.split()}
_GOODS_OF = {word: line.split()[0] for line in _GOODS for word in line.split()}
_KNOWN = {*_MEANINGS, *UNIT_OF, *_GOODS_OF}
# Together they count the lines of an order, which is no load.
_LINES = frozenset({"pos", "position", "positions", "line"})
_HOW_MANY = frozenset({"anz", "anzahl", "count", "no", "num", "number"})
_NO_LOAD = re.compile(
    r"price|cost|value|amount|fee|charge|tax|rate|preis|wert|kosten|betrag|eur\b|usd|gbp|time|zeit|min|hour|day|date"
    r"|\bid\b|code|type|length|width|height|speed|distance|km|mile|stock|fuel|tank|battery|seat|stop|attempt|floor"
)
_NO_GOODS = re.compile(
    r"(no|nr|num|number|pos|position|line|point|star|step|stair|flight|level|room|guest|person|visit|year|week|month"
    r"|order|call|credit|coin|cent|dollar|euro|pound|percent|discount|tip|score|rating|rank|age|zone|area|route|tour|run"
    r"|round|van|driver|helper|group|class|seq|sequence|house|flat|apt|unit|door|gate|bay|dock|size|total|paid|due|owe"
    r"|term|sec|second|hr|meter|metre|degree|prio|priority|statu|flag|fid|oid|objectid|index|row|key|zip|plz|lat|lon|x|y"
    r"|etage|stufen|personen|gaeste|rabatt|punkte|haus|gebiet|fahrer|zeilen|positionen|tage?)s?|.*(nr|nummer|id)"
)
_PLURAL = re.compile(r"[a-z]{2,}[^sui]s|[a-z]{3,}en")
_SMALL_COUNT = re.compile(r"\d{1,3}")
_MOST_WORDS_FOR_GOODS = 3


class Measure(NamedTuple):
    kind: str  # empty if nothing tells
    goods: str = ""
    unit: str = ""
    name: str = ""
    tags: frozenset[str] = frozenset()
    variety: str = ""  # of the goods, as "small" in "Small box"

    @property
    def identity(self) -> tuple[str, str, bool]:
        return self.kind, self.goods, "pickup" in self.tags

    @property
    def rank(self) -> int:
        """Of two columns that measure the same, the higher is taken."""
        return sum({"preferred": 2, "whole": 1, "lesser": -2, "each": -4}.get(tag, 0) for tag in self.tags)


def _split(word: str) -> list[str] | None:
    """A compound as known words. One letter counts only as a word of its own."""
    if word in _KNOWN:
        return [word]
    for size in range(len(word) - 2, 2, -1):
        if word[:size] in _KNOWN and len(word) < 40 and (rest := _split(word[size:])):
            return [word[:size], *rest]
    # German puts the kind of goods last, as in Thermoboxen.
    return next(([word[:at], word[at:]] for at in range(3, len(word) - 4) if word[at:] in _GOODS_OF), None)


def _tokens(text: str) -> list[str]:
    joined = re.sub(r"\b(to|cubic|cube|cu|roll) (?=ship|met|feet|ft|cage)", r"\1", " ".join(words_of(text)))
    return [token for word in joined.split() for token in _split(word) or [word]]


def unit_named(word: str) -> str:
    return UNIT_OF.get("".join(words_of(word)), "")


def goods_named(word: str) -> str:
    """What a word after a number counts: nothing in particular for "pcs"."""
    word = "".join(words_of(word))
    return "" if word in _MEANINGS else _GOODS_OF.get(word, word.removesuffix("s"))


def measure_of(text: str, wanted: Collection[str] = ()) -> Measure | None:
    """What a header or a quantity's name measures. `wanted` are the goods that the other table counts."""
    tokens = _tokens(text)
    tags = frozenset(_MEANINGS[token] for token in tokens if token in _MEANINGS)
    strange = [token for token in tokens if token not in _KNOWN and not token.isdigit()]
    unit = next((UNIT_OF[token] for token in tokens if token in UNIT_OF), "")
    goods = next((token for token in tokens if token in _GOODS_OF), "")
    kind = UNITS[unit][0] if unit else WEIGHT if tags & {WEIGHT, "payload"} else VOLUME if VOLUME in tags else ""
    # "Box no." numbers the boxes, and "No. of boxes" counts them.
    if not tokens or len(strange) > 1 or tokens[-1] in ("no", "nr", "number") or _NO_LOAD.search(" ".join(strange)):
        return None
    if strange:
        is_counted = "of" in tokens or {"qty", "quantity", "anzahl", "anz", "menge", "count", "capacity"} & set(tokens)
        if not (goods or is_counted or goods_named(strange[0]) in wanted or len(unit) > 1 or WEIGHT in tags):
            return None
        if len(unit) == 1 and not tags:
            return None
    if kind:
        return Measure(kind, goods_named(strange[0]) if strange else "", unit, unit or kind, tags)
    if goods and strange:
        return Measure(COUNT, goods_named(goods), "", _naming((goods, *strange), text), tags, strange[0])
    if word := goods or "".join(strange):
        return Measure(COUNT, goods_named(word), "", _as_written(word, text), tags)
    if not tags & {"amount", "limit"} and not {"empties", "leergut", "returns", "retouren"} & set(tokens):
        return None
    if _LINES.intersection(tokens) and _HOW_MANY.intersection(tokens):
        return None
    counts_pieces = {"pieces", "pcs", "items", "units", "stueck", "stk"} & set(tokens)
    if ("limit" in tags and not counts_pieces) or tokens[-1] in ("load", "demand", "size", "ladung"):
        return Measure("", "", "", "" if "limit" in tags else tokens[-1], tags)
    return Measure(COUNT, "", "", "units" if "units" in tokens else "items", tags)


def _as_written(word: str, header: str) -> str:
    """German nouns keep their capital and their umlauts."""
    written = next((each for each in re.findall(r"[^\W\d_]+", header) if words_of(each) == (word,)), word)
    return written.lower() if word.endswith("s") or written.isupper() else written


def _naming(tokens: Collection[str], header: str) -> str:
    """The words of a header that hold any of the tokens."""
    words = re.findall(r"[^\W\d_]+(?:-[^\W\d_]+)*", header)
    return " ".join(word for word in words if any(token in "".join(words_of(word)) for token in tokens))


def may_count_goods(column: Column) -> bool:
    """Whether it holds small whole numbers under a header that does not say they are something else."""
    words = column.header.words
    if not 0 < len(words) <= _MOST_WORDS_FOR_GOODS or _NO_LOAD.search(" ".join(words)):
        return False
    is_numbering = len(column.distinct) == len(column.cells) and "2" in column.distinct and len(column.cells) > 9
    is_other = any(map(_NO_GOODS.fullmatch, words)) or words[-1].isdigit()
    return not (is_numbering or is_other) and column.share(_SMALL_COUNT.fullmatch) > 0.8


def _unlisted_goods(column: Column) -> Measure | None:
    """No list has all that firms deliver, but a plural above small whole numbers nearly always counts it."""
    if not (may_count_goods(column) and _PLURAL.fullmatch(column.header.words[-1])):
        return None
    *others, last = column.header.words
    tags = frozenset(_MEANINGS[word] for word in others if word in _MEANINGS)
    variety = [word for word in others if word not in _MEANINGS]
    name = _naming((*variety, last), column.name) if variety else _as_written(last, column.name)
    return Measure(COUNT, goods_named(last), "", name, tags, " ".join(variety))


def measure_in(column: Column, wanted: Collection[str] = ()) -> Measure | None:
    """By the header and, where that leaves it open, by the unit that is typed in the cells."""
    if not column.holds_amounts():
        return None
    measure = measure_of(column.name, wanted) or _unlisted_goods(column)
    typed = Counter(amount[1] for amount in map(amount_in, column.sample) if amount and amount[1])
    if not typed or (measure and (measure.unit or measure.goods)):
        return measure
    word, tags = "kg" if "kg" in typed else typed.most_common(1)[0][0], measure.tags if measure else frozenset()
    if unit_named(word) in ("g", "t") and typed.total() < len(column.sample):
        # Grams and tonnes are written out where the rest is in kilograms.
        word = "kg"
    if unit := unit_named(word):
        # "12t" or "3l" under a header that tells nothing may be any code.
        return Measure(UNITS[unit][0], "", unit, unit, tags) if measure or len(unit) > 1 else None
    if "".join(words_of(word)) in _GOODS_OF and not (measure and measure.kind in (WEIGHT, VOLUME)):
        return Measure(COUNT, goods_named(word), "", word, tags)
    return measure


def measure_named(name: str) -> Measure:
    return measure_of(name, [goods_named(word) for word in words_of(name)]) or Measure("")


def _likeness(measure: Measure, named: Measure) -> int:
    """0 if the two cannot be one quantity, and 3 if they surely are."""
    if not measure.kind or not named.kind:
        return 1
    if measure.kind != named.kind:
        return 0
    if measure.goods == named.goods:
        return 3 if measure.variety == named.variety else 2
    if measure.kind != COUNT or not measure.goods or not named.goods:
        return 2 * ("pallets" not in (measure.goods, named.goods) or measure.kind != COUNT) or 1
    return int("pallets" not in (measure.goods, named.goods))


def numbers_for(
    measures: Sequence[Measure], names: Sequence[str], in_use: Collection[int], taken: Collection[int], least: int = 1
) -> list[int | None]:
    """The number of each measure: that of the quantity most like it, else the next free one, else None.

    `names` are the quantities' names so far, and `in_use` the numbers that have values. None of `taken` is given out.
    """
    known = {n: measure_named(names[n - 1] if n <= len(names) else "") for n in QUANTITIES}
    known = {n: measure for n, measure in known.items() if n in in_use or (n <= len(names) and names[n - 1])}
    numbers: list[int | None] = [None] * len(measures)
    for level in range(3, least - 1, -1):
        for index, measure in enumerate(measures):
            like = (n for n in known if n not in (*taken, *numbers) and _likeness(measure, known[n]) == level)
            numbers[index] = numbers[index] or next(like, None)
    free = (n for n in QUANTITIES if n not in known and n not in taken)
    return [number or next(free, None) for number in numbers]
