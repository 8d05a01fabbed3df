"""Telling postcodes in a text, and whether two can be the same."""

import re
from functools import lru_cache
from typing import NamedTuple

from lmd_gis.streets.addresses.spelling import folded

# Each has the area, then the detail within it.
_FORMS = (
    r"([a-z]{1,2}\d[a-z\d]?) ?(\d[a-z]{2})",  # Britain
    r"([a-z]\d[a-z]) ?(\d[a-z]\d)",  # Canada
    r"(?!nsw|vic|qld|tas|act|usa)([a-z]{3}) ?(\d{4})$",  # Malta
    r"(?:[a-z]{1,2} - |[a-z]{1,2})?(\d{5})()(?:[- ]?\d{4})?",  # with a country's letter, or the four more of the US
    r"(\d{4}) ?([a-z]{2})",  # the Netherlands
    r"(?:[a-z]{1,2} - )?(\d{4}|\d{6})(?:-(\d{3}))?",
    r"(\d{2}-\d{3}|\d{3}-\d{4}|\d{5}-\d{3}|\d{3} \d{2})()",
    r"([a-z]{1,2}\d{1,2}[a-z]?)()",  # a British district alone
)
_POSTCODE = re.compile(rf"(?<![\w-])(?:{'|'.join(_FORMS)})(?![\w-])")


class Postcode(NamedTuple):
    area: str
    detail: str

    def fits(self, other: "Postcode") -> bool:
        return self.area == other.area and (self.detail == other.detail or not self.detail or not other.detail)


def _postcode(found: re.Match[str]) -> Postcode:
    area, detail, *_ = (*(group for group in found.groups() if group), "")
    # A spreadsheet drops leading zeros.
    return Postcode(re.sub(r"[- ]", "", area).lstrip("0"), detail)


def split_postcodes(text: str) -> tuple[list[Postcode], str]:
    """The postcodes in a folded text, and the text with a comma in place of each."""
    return [_postcode(found) for found in _POSTCODE.finditer(text)], _POSTCODE.sub(",", text)


@lru_cache(maxsize=2**14)
def postcodes_in(tag: str) -> tuple[Postcode, ...]:
    return tuple(split_postcodes(folded(tag))[0])
