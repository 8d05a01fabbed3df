"""Cells that say an order is no ordinary delivery: it is cancelled, fetched by the customer, or a pickup."""

import re
from collections.abc import Callable

from lmd_gis.model.column_targets import ORDER_STATUS, STOP_TYPE
from lmd_gis.model.columns.contents import Column, says_yes
from lmd_gis.model.columns.headers import parse_header

_CANCELLED = re.compile(
    r"(order |wc-)?(cancell?ed|void(ed)?|refunded|deleted|storniert|storno|abgesagt|abbestellt)\b.*|cancel"
)
_FETCHED = re.compile(
    r".*(local[ _]pick|(store|shop|customer|self)[ -](pick|collect)|pick ?up (in|at) (store|shop)|click ?(&|and|\+)"
    r"|will[ -]call|selbstabhol|abholer).*"
)
_PICKUP = re.compile(r"pick[ -]?up|p|pu|coll(ect(ion)?)?|return|abholung|abholen|retoure|rückholung|rücknahme")
_DELIVERY = re.compile(r"deliver(y)?|del|drop([ -]?off)?|lieferung|liefern|zustellung")
_SAYS_CANCELLED = re.compile(r"(is|order)?(cancell?ed|storniert|storno)(at|on|am|date|datum)?")
_SAYS_PICKUP = re.compile(r"(is)?(pickup|collection|abholung)(yn|task|stop)?")
_OF_STATUS = re.compile(r".*(status|state|stand)")
# A "pickup" here is made by the customer at the shop, and not by our van.
_OF_METHOD = re.compile(r".*(method|option|fulfil+ment(type)?|versandart|lieferart).*")
_OF_TYPE = re.compile(r".*(type|typ|art|kind|action|activity|task|job|service|collect|pickup|abhol).*|pd|dc")


def is_withdrawn(header: str) -> Callable[[str], bool]:
    """The test, for cells under that header, of an order that is not to be driven to."""
    key = parse_header(header).whole
    if _SAYS_CANCELLED.fullmatch(key):
        return says_yes
    patterns = (_CANCELLED, _FETCHED, *([_PICKUP] if _OF_METHOD.fullmatch(key) else []))
    return lambda text: any(pattern.fullmatch(text.casefold()) for pattern in patterns)


def is_pickup(header: str) -> Callable[[str], bool]:
    if _SAYS_PICKUP.fullmatch(parse_header(header).whole):
        return says_yes
    return lambda text: _PICKUP.fullmatch(text.casefold()) is not None


def mark_in(column: Column) -> str | None:
    """What to read the column as, if it marks any order."""
    key = column.header.whole
    tells = any(pattern.fullmatch(key) for pattern in (_SAYS_CANCELLED, _OF_STATUS, _OF_METHOD, _OF_TYPE))
    if tells and any(map(is_withdrawn(column.name), column.distinct)):
        return ORDER_STATUS
    if _SAYS_PICKUP.fullmatch(key):
        is_switch = all(re.fullmatch(r"true|false|yes|no|y|n|x|ja|nein", text.casefold()) for text in column.sample)
        return STOP_TYPE if is_switch and any(map(says_yes, column.sample)) else None
    tells_type = _OF_TYPE.fullmatch(key) or any(_DELIVERY.fullmatch(text.casefold()) for text in column.sample)
    return STOP_TYPE if tells_type and any(map(is_pickup(column.name), column.distinct)) else None
