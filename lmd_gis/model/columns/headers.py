"""A header taken apart: its words, its unit, and whose address it speaks of."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from lmd_gis.model.values.units import METERS_BY_WORD, SECONDS_BY_WORD

# Ends the header of a column that was read into a field, or set aside. Such a column is never guessed at again.
AS_GIVEN = " (as given)"

_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "#": " no ", "№": " no ", "/": " ", "€": " eur "})
_SPELT_OUT |= str.maketrans({"$": " usd ", "£": " gbp ", "_": " "})
_UNITS = {*SECONDS_BY_WORD, *METERS_BY_WORD, "eur", "usd", "gbp", "chf"}
_ASIDES = re.compile(r"\b(h?h mm( ss)?|dd mm yy(yy)?|mm dd yy(yy)?|yyyy mm dd|24 h|optional|required|if any)\b")


class Party(IntEnum):
    """Of two columns for one field, the higher is taken."""

    SENDER = -2
    PAYER = -1
    ANYONE = 0
    RECEIVER = 1


_PARTY_WORDS = {
    Party.RECEIVER: "shipping|shipto|shipment|ship|delivery|deliverto|deliver|deliv|dlv|del(?=add|date|time)|recipient"
    "|receiver|consignee|destination|dropoff|drop|jobsite|site|lieferung|anlieferung|anliefer|liefer|lief|versand"
    "|zustellung|zustellen|zustell|warenempfaenger|empfaenger|baustellen?|la(?=str|plz|ort|name)",
    Party.PAYER: "billing|billto|bill|invoice|invoicing|buyer|purchaser|payer|soldto|rechnungs?|besteller|kaeufer"
    "|auftraggeber|ra(?=str|plz|ort|name)|re(?=str|plz|ort|name)",
    Party.SENDER: "sender|shipper|shipfrom|pickup|origin|absender|abhol|supplier|vendor|lieferant(?:en)?|pharmacy"
    "|doctor|prescriber|surgery|store|warehouse",
    Party.ANYONE: "customers?|cust|clients?|patient(?:en)?|contact|kunden?|kontakt|full|stop|depot|lager",
}
_PARTY_AT_AN_END = [
    (party, re.compile(rf"^(?:{_PARTY_WORDS[party]})|(?:{_PARTY_WORDS[party]})$")) for party in sorted(Party)
]


class Header(NamedTuple):
    words: tuple[str, ...]
    whole: str  # the words run together, as German writes them
    key: str  # the same without the unit
    topic: str  # and without the party: "city" of "Shipping City"
    unit: str  # of time, distance or money
    party: Party


def words_of(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-zäöü]{2})(?=[A-Z])|'s\b", " ", text).casefold()
    text = unicodedata.normalize("NFKD", unicodedata.normalize("NFC", text).translate(_SPELT_OUT))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return tuple(_ASIDES.sub("", " ".join(re.findall(r"\bm3|\bft3|[^\W\d_]+|\d+", text))).split())


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    words = words_of(text)
    rest, unit = words, ""
    if words and words[-1] in _UNITS:
        rest, unit = words[: -2 if words[-2:-1] == ("in",) else -1], words[-1]
    elif words and words[0] in ("mins", "minutes", "minuten", "seconds", "hours"):
        unit = words[0]
    key = topic = "".join(rest)
    party = Party.ANYONE
    for each, pattern in _PARTY_AT_AN_END:
        if match := pattern.search(topic):
            topic = topic[: match.start()] + topic[match.end() :]
            party = party or each
    return Header(words, "".join(words), key, topic, unit, party)


def is_set_aside(header: str) -> bool:
    return header.rstrip().endswith(AS_GIVEN)
