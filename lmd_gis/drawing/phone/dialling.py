"""Links that call or text, from whatever people type for a phone number."""

import re
import unicodedata
from urllib.parse import quote

# Fewer digits could be an emergency number, and no number in the world has more.
_FEWEST_DIGITS, _MOST_DIGITS = 5, 15
# With this many digits on each side, a slash parts two numbers and not an area code from the rest.
_WHOLE_NUMBER = 7
_HOURS = re.compile(r"(?i)\b\d\d?(?:[:.]\d\d)? ?- ?\d\d?(?:[:.]\d\d\b(?!\.\d)| ?(?:h|am|pm|uhr)\b)|\b\d\d?:\d\d")
# Digits that run into a word, as in "2nd floor", are no part of a number. An x begins an extension.
_GROUP = r"(?:\(\+?\d{1,5}\)|\d++(?![^\W\dxX]))"
_NUMBER = re.compile(rf"(?:\+ ?)?{_GROUP}(?:[ ./-]{{0,3}}{_GROUP})*")


def dialled_number(text: str) -> str | None:
    """The first number in the text, as digits after an optional +."""
    plain = "".join(map(_plain, unicodedata.normalize("NFKC", text)))
    for found in _NUMBER.findall(_HOURS.sub(";", plain)):
        first = _before_an_alternative(found)
        plus = "+" * ("+" in first[:2])
        # The 0 of "+44 (0)20" is dialled only from inside the country.
        digits = _digits(first.replace("(0)", "") if plus or first.startswith("00") else first)
        if _FEWEST_DIGITS <= len(digits) <= _MOST_DIGITS:
            return plus + digits
    return None


def _plain(character: str) -> str:
    """Other scripts' digits and dashes, and the unseen marks that come along from an address book."""
    if character.isdecimal():
        return str(int(character))
    return {"Pd": "-", "Cf": ""}.get(unicodedata.category(character), character)


def _digits(text: str) -> str:
    return re.sub(r"\D", "", text)


def _before_an_alternative(number: str) -> str:
    for gap in re.finditer(r"/| - ", number):
        before, after = number[: gap.start()], number[gap.end() :]
        if min(len(_digits(before)), len(_digits(after))) >= _WHOLE_NUMBER and not _is_area_code(before):
            return before
    return number


def _is_area_code(text: str) -> bool:
    """With its country's code, one can be as long as a local number."""
    return text.lstrip("(").startswith(("+", "00")) and len(_digits(text).removeprefix("00")) < _WHOLE_NUMBER + 2


def call_url(number: str) -> str:
    return f"tel:{number}"


def text_url(number: str, message: str) -> str:
    """Android looks for the body after ?, and iOS after &."""
    return f"sms:{number}?&body={quote(message, safe='')}"
