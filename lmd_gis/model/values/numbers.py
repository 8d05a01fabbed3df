"""Numbers as people, spreadsheets and databases write them."""

import math
import re
from collections.abc import Iterable

_MONEY = r"(?:[€$£¥₹]|US\$|EUR|USD|GBP|CHF)"
_NOISE = re.compile(rf"^{_MONEY}\s*|(?:[.,][-–])?\s*(?:{_MONEY}|°)$|(?<=\d)[.,][-–]$")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_OTHER_MARK = {".": ",", ",": "."}


def _trimmed(text: str) -> str:
    text = _NOISE.sub("", text.strip()).replace("−", "-")
    return re.sub(r"[\s'’]", "", text) if _SPACED.fullmatch(text) else text


def _reading(text: str, mark: str) -> float | None:
    """The value of the text if `mark` is its decimal mark."""
    if _GROUPED[mark].fullmatch(text):
        text = text.replace(_OTHER_MARK[mark], "")
    elif _OTHER_MARK[mark] in text:
        return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None


def parse_number(text: str, decimal_mark: str | None = None) -> float:
    """Read a number, or raise ValueError with the remedy. The mark settles forms such as 1,234."""
    trimmed = _trimmed(text)
    with_point, with_comma = _reading(trimmed, "."), _reading(trimmed, ",")
    if with_point is not None and with_comma is not None and with_point != with_comma:
        if decimal_mark is None and "," in trimmed:
            raise ValueError(f"could be {with_comma:g} or {with_point:g}. Write it as one of those.")
        return with_comma if decimal_mark == "," else with_point
    if with_point is not None:
        return with_point
    if with_comma is not None:
        return with_comma
    raise ValueError("is not a number. Write digits alone, such as 12.5.")


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those values that can be read in one way only."""
    marks = set()
    for text in texts:
        if "." in text or "," in text:
            trimmed = _trimmed(text)
            possible = [mark for mark in ".," if _reading(trimmed, mark) is not None]
            if len(possible) == 1 and ("." in trimmed or "," in trimmed):
                marks.add(possible[0])
    return marks


def detect_decimal_mark(texts: Iterable[str], otherwise: str | None = None) -> str | None:
    """The decimal mark of the telling values: None if they disagree, and `otherwise` if there are none."""
    marks = decimal_marks(texts)
    return None if len(marks) > 1 else next(iter(marks), otherwise)


def format_number(value: float) -> str:
    """The shortest text that reads back as the same value."""
    return str(int(value)) if value == int(value) and abs(value) < 1e16 else repr(float(value))


def figure(value: float) -> str:
    """A number for a sentence: at most two decimals, and never rounded to nothing."""
    return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:.2g}"
