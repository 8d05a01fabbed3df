"""A table from a driver's app: for each order what became of it, and when."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import date, datetime, time
from typing import NamedTuple

import pandas as pd

from lmd_gis.formats.layer import Layer
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.columns.contents import Column, is_street
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.values.cells import cell_text, read_column
from lmd_gis.model.values.dates import detect_day_first

# Failures are tried first, since "not delivered" holds "delivered".
_FAILED = re.compile(
    r"\b(fail|unsuccess|undeliver|refus|reject|miss|attempt|absent|no answer|no ?body|no one|closed|return|skip"
    r"|not (at )?home|not (in|deliver|serv|collect|picked|complet|done|found|there)|could ?n.?t|could not|unable"
    r"|fehl|geschlossen|niemand|keiner|erfolglos|unzustell|verweiger|abgelehnt|abwesend"
    r"|nicht (zugest|gelief|angetr|erledigt|abgeholt|da\b|zu ?hause))"
)
_SERVED = re.compile(
    r"\b(served|delivered|completed?|done|success|succeeded|collected|picked ?up|ok\b|finished|signed|left (with|at|in)"
    r"|zugestellt|(aus)?geliefert|erledigt|erfolgreich|abgeholt|abgeschlossen|abgegeben)"
)
_OPEN = re.compile(
    r"pending|open|to ?do|planned|scheduled|assigned|en ?route|in (progress|transit)|on (the|its|my) way"
    r"|out for delivery|not (yet|started|attempted).*|to be \w+|offen|geplant|unterwegs"
)
_OF_A_PICKUP = re.compile(r"collect|pick|loaded|abgeholt|abhol|geladen")
_OF_A_DELIVERY = re.compile(r"deliver|dropped|left (with|at|in)|zugest|zustell|liefer")
# Neither served nor failed as a whole.
_DOUBTFUL = re.compile(r"\b(partial|partly|teil)")
_OUTCOME_HEADER = re.compile(r"outcome|status|result|state|ergebnis|delivered|zugestellt")
_CODES = {"1": Outcome.SERVED, "2": Outcome.FAILED, "yes": Outcome.SERVED, "no": Outcome.FAILED}
_CODES |= {"true": Outcome.SERVED, "false": Outcome.FAILED, "ja": Outcome.SERVED, "nein": Outcome.FAILED}
# Headers of times, the likeliest first, and of those that tell what was meant to happen.
_TIME_HEADERS = (
    r"actual.?depart|complet|finish|depart|left|deliver|done|zugestellt|erledigt",
    r"actual|time|zeit|when|date",
    "",
)
_PLANNED_HEADER = re.compile(r"plan|\beta\b|expect|estimat|schedul|window|promis|creat|fenster|until|from")


class Reported(NamedTuple):
    outcome: Outcome
    when: datetime | time | None
    is_of_a_pickup: bool | None = None  # None if its words fit either end of a job


class Outcomes(NamedTuple):
    rows: list[tuple[str, Reported]]  # by order name, as in the file
    sentences: list[str]  # the columns that were read, and what was not


def _outcome_of(text: str, has_codes: bool) -> Outcome | None:
    if _OPEN.fullmatch(text) or _DOUBTFUL.search(text):
        return None
    if _FAILED.search(text):
        return Outcome.FAILED
    is_served = _SERVED.search(text) and not re.search(r"\b(not|no|nicht|never)\b", text)
    return Outcome.SERVED if is_served else _CODES.get(text) if has_codes else None


def _is_of_a_pickup(text: str) -> bool | None:
    return False if _OF_A_DELIVERY.search(text) else True if _OF_A_PICKUP.search(text) else None


def _texts(column: pd.Series) -> list[str]:
    return [unicodedata.normalize("NFC", cell_text(cell).strip()) for cell in column.tolist()]


def _words(text: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().replace("_", " ").split())


def _outcomes_in(header: object, column: pd.Series) -> list[Outcome | None]:
    has_codes = bool(_OUTCOME_HEADER.search(_words(header)))
    return [_outcome_of(_words(text), has_codes) for text in _texts(column)]


def _times_in(layer: Layer, header: object, plan_date: date | None) -> list[datetime | time | None]:
    column = layer.frame[header]
    day_first = detect_day_first([cell for cell in column.tolist() if isinstance(cell, str)], plan_date)
    values = read_column(ORDERS.live_fields["ActualDepartTime"], column, replace(layer.notation, day_first=day_first))[
        0
    ]
    return [value if isinstance(value, datetime | time) else None for value in values.tolist()]


def _time_column(layer: Layer, taken: Collection[object], plan_date: date | None) -> object | None:
    headers = [header for header in layer.frame if header not in taken and not _PLANNED_HEADER.search(_words(header))]
    for words in _TIME_HEADERS:
        for header in (header for header in headers if re.search(words, _words(header))):
            # With no header to go by, a bare number is no time.
            looks_right = words or any(":" in text for text in _texts(layer.frame[header]))
            if looks_right and "service" not in _words(header) and any(_times_in(layer, header, plan_date)):
                return header
    return None


def _by_customer(frame: pd.DataFrame, customers: Mapping[str, str]) -> dict[str, str]:
    """The orders of those who have only one. A sheet with addresses is more likely one of new orders."""
    if any(Column(str(header), frame[header]).mostly(is_street) for header in frame):
        return {}
    counts = Counter(customers.values())
    return {
        unicodedata.normalize("NFC", name): order for order, name in customers.items() if name and counts[name] == 1
    }


def read_outcomes(
    layer: Layer, orders: Collection[str], plan_date: date | None, customers: Mapping[str, str] | None = None
) -> Outcomes:
    """Its columns are told by their values. `customers` are by order. Raises `InputError` if it is no such table."""
    frame = layer.frame.drop(columns="geometry", errors="ignore")
    # A Mac may write an accent apart from its letter.
    orders = {unicodedata.normalize("NFC", name): name for name in orders}
    by_name = any(not orders.keys().isdisjoint(_texts(frame[header])) for header in frame)
    if not by_name:
        orders = _by_customer(frame, customers or {})

    def naming(header: object) -> tuple[int, bool]:
        return len(set(_texts(frame[header])).intersection(orders)), bool(
            re.search("name|order|auftrag", _words(header))
        )

    named = max(frame.columns, key=naming, default=None)
    if named is None or not naming(named)[0]:
        raise InputError(
            f"{layer.name}: No column holds the name of an order of this day. Check that it is today's file."
        )

    def telling(header: object) -> tuple[bool, int]:
        count = sum(outcome is not None for outcome in _outcomes_in(header, frame[header]))
        return bool(count and _OUTCOME_HEADER.search(_words(header))), count

    told = max((header for header in frame.columns if header != named), key=telling, default=None)
    if told is None or not telling(told)[1]:
        raise InputError(f'{layer.name}: No column tells outcomes. Add one with "served" or "failed" for each order.')
    if (timed := _time_column(layer, (named, told, "geometry"), plan_date)) is None:
        raise InputError(
            f"{layer.name}: No column tells the time of each stop. Add one named Time, with such as 10:15."
        )
    found, unknown, unread, untimed = [], [], [], []
    columns = (
        _texts(frame[named]),
        _texts(frame[told]),
        _outcomes_in(told, frame[told]),
        _times_in(layer, timed, plan_date),
    )
    for name, text, outcome, when in zip(*columns, strict=True):
        if outcome is None:
            unread += [f'"{text}" for {name}'] * bool(text and not _OPEN.fullmatch(_words(text)))
        elif name not in orders:
            unknown.append(name or "a row with no name")
        else:
            found.append((orders[name], Reported(outcome, when, _is_of_a_pickup(_words(text)))))
            untimed += [name] * (when is None)
    sentences = [f'The order was read from "{named}", its outcome from "{told}" and the time from "{timed}".']
    for names, words in (
        (unknown, "This day has no order {}." if by_name else "No single order is for {}, so mark by hand."),
        (unread, "Not understood, so mark by hand: {}."),
        (untimed, "No time could be read for {}, so it is taken from the plan."),
    ):
        sentences += [words.format(listed(names, most=4))] * bool(names)
    return Outcomes(found, sentences)
