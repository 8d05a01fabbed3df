"""House numbers as they are mapped and typed: letters, lists, ranges, and the block numbers of places like Queens."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from lmd_gis.streets.addresses.spelling import folded

# The widest range that is one building. A block of flats is mapped as "1-60", and a wider one is seldom a range.
_WIDEST_RANGE = 60
_PLAIN = re.compile(r"(\d{1,9})([a-z½]*)")
_RANGE = re.compile(r"(\d{1,9})([a-z]?)-(\d{0,9})([a-z]?)")
_BLOCK = re.compile(r"(\d{1,3})[- ](\d{1,3})([a-z½]*)")
_JOINED_BLOCK = re.compile(r"(\d{1,3})(\d{2,3})([a-z½]*)")
_UNIT = re.compile(r"^(?:units?|flats?|apt|apartment|suite)\.?")


@lru_cache(maxsize=2**16)
def number_key(text: str) -> str:
    """One spelling for a tag: "12a", "12-14", "12+14" for a list, "#3" for a unit."""
    key = re.sub(r"(?<=\d) (?:to|bis) (?=\d)", "-", folded(text).replace(" 1/2", "½"))
    key = re.sub(r"[;,&]| and ", "+", _UNIT.sub("#", key)).replace(" ", "")
    return re.sub(r"(?<=\d)[-/](?=[a-z]$)|^0+(?=\d)", "", key)


def plain_number(key: str) -> tuple[int, str] | None:
    """The figure and letter of a single number."""
    found = _PLAIN.fullmatch(key)
    return (int(found[1]), found[2]) if found else None


def without_hyphen(key: str) -> str:
    """A block number as one figure: 8932 for 89-32, and 8902 for 89-2."""
    found = _BLOCK.fullmatch(key)
    return f"{int(found[1])}{int(found[2]):02}{found[3]}" if found else key


def block_number(key: str) -> tuple[int, str] | None:
    """The figure and letter of a block number, with its hyphen or without. The block is the thousands."""
    found = _BLOCK.fullmatch(key) or _JOINED_BLOCK.fullmatch(key)
    return (1000 * int(found[1]) + int(found[2]), found[3]) if found else None


def are_block_numbers(keys: Iterable[str]) -> bool:
    """Whether the hyphens in a street's numbers part block from house, as in 89-32, and do not make ranges."""
    keys = set(keys)
    pairs = [(found[1], found[2]) for key in keys if (found := _BLOCK.fullmatch(key)) and len(found[2]) == 2]
    if 2 * len(pairs) < len(keys) or not pairs:
        return False
    shares_a_block = max(Counter(block for block, _ in pairs).values()) > 2
    return shares_a_block or any(int(house) <= int(block) or house[0] == "0" for block, house in pairs)


def range_members(key: str) -> list[str]:
    """The numbers in a range, on one side of the street if both ends are. Empty if it is no range."""
    found = _RANGE.fullmatch(key)
    if not found:
        return []
    low, low_letter, high, high_letter = int(found[1]), found[2], int(found[3] or found[1]), found[4]
    if low == high and high_letter:
        letters = map(chr, range(ord(low_letter or "a"), ord(high_letter) + 1))
        return [f"{low}{letter}" for letter in dict.fromkeys((low_letter, *letters))]
    if not 0 < high - low <= _WIDEST_RANGE:
        return []
    step = 2 - (high - low) % 2
    return [f"{low}{low_letter}", *map(str, range(low + step, high, step)), f"{high}{high_letter}"]


def members(key: str) -> list[str]:
    """The single numbers that a mapped list or range stands for."""
    found: list[str] = []
    for item in key.lstrip("#").split("+"):
        ends = item.split("/")
        # 30/32 is two houses, and 84/2 is a door of one.
        is_pair = len(ends) == 2 and len(range_members("-".join(ends))) in (2, 3)
        found += range_members(item.replace("/", "-") if is_pair else item) or [item]
    return [f"#{item}" if key.startswith("#") else item for item in found if item and item != key.lstrip("#")]
