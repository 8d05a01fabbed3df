"""Conditional tags, such as `no @ (Mo-Fr 07:00-19:00 AND weight>7.5)`, and what a tag says in one situation."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, IntEnum
from functools import lru_cache
from typing import NamedTuple, TypeVar

from lmd_gis.streets.osm.measures import size
from lmd_gis.streets.osm.tags import Access, Tags, access_of, words

CONDITIONAL = ":conditional"
Freedom = TypeVar("Freedom", bound=float)

_OUR_PURPOSES = {"delivery", "deliveries", "destination", "loading", "access", "local"}
_OTHER_USERS = {"disabled", "emergency", "permit", "permit_holder", "private", "residents", "customers", "psv", "bus"}
_OTHER_USERS |= {"taxi", "agricultural", "forestry", "military", "hazmat", "trailer", "caravan", "doctor", "police"}
_COMPARISON = re.compile(r"(?:max)?(height|width|length|weight)(?:rating)?\s*(<=|>=|<|>|=)\s*(.+)", re.IGNORECASE)
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


class Truth(IntEnum):
    """Whether a condition holds. One that cannot be read is UNLIKELY."""

    NO = 0
    UNLIKELY = 1
    LIKELY = 2
    YES = 3


class Stance(Enum):
    """How a doubt is settled."""

    STRICT = "against the vehicle"
    GUESSING = "as is likely"
    LENIENT = "for the vehicle"


class Clause(NamedTuple):
    value: str
    terms: tuple[str, ...]  # all must hold


@lru_cache(maxsize=4096)
def clauses(text: str) -> tuple[Clause, ...]:
    """Of several that hold, the last decides."""
    found: list[list[str]] = []
    values: list[str] = []
    # A semicolon parts clauses, but also the values of one and, where brackets are left out, its hours.
    for part in filter(str.strip, re.split(r";(?![^()@]*\))", text)):
        value, at, condition = part.partition("@")
        if at:
            found.append([";".join([*values, value.strip()]), condition])
            values = []
        elif found and not found[-1][1].rstrip().endswith(")") and ("@" not in text.split(part)[-1] or _is_dated(part)):
            found[-1][1] += f";{part}"
        else:
            values.append(part.strip())
    found += [[";".join(values), ""]] if values else []
    if any(access_of(value) is Access.LOCAL for value, _ in found):
        # In `delivery @ (…); taxi @ (…)` the taxis are admitted as well, and not instead.
        found.sort(key=lambda clause: clause[0] == "no" or access_of(clause[0]) is not Access.CLOSED)
    return tuple(
        Clause(value, tuple(term.strip("() @") for term in re.split(r"(?i)\band\b|&+", condition)))
        for value, condition in found
    )


def _is_dated(text: str) -> bool:
    return bool(re.search(r"[\dA-Z]", text))


def terms_of(tags: Tags) -> set[str]:
    conditional = (value for key, value in tags.items() if key.endswith(CONDITIONAL))
    terms = {term for value in conditional for clause in clauses(value) for term in clause.terms}
    return terms | ({tags["opening_hours"]} if "opening_hours" in tags else set())


def with_conditions(keys: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for key in keys for name in (key + CONDITIONAL, key))


@dataclass(frozen=True)
class Situation:
    """A vehicle at one moment. `hours` judges every term that is not about the vehicle or its purpose."""

    sizes: Mapping[str, float]
    hours: Callable[[str], Truth]
    stance: Stance
    delivering: bool = False

    def possible(self, tags: Tags, keys: Iterable[str]) -> Iterator[tuple[str, str, bool]]:
        """Each key and value that may apply, the most specific first, and whether it surely does."""
        for key in keys:
            if key not in tags:
                continue
            if not key.endswith(CONDITIONAL):
                yield key, tags[key], True
                continue
            for value, terms in reversed(clauses(tags[key])):
                truth = min(map(self._truth, terms))
                if self.stance is Stance.GUESSING:
                    truth = Truth.YES if truth >= Truth.LIKELY else Truth.NO
                if truth:
                    yield key.removesuffix(CONDITIONAL), value, truth is Truth.YES

    def decide(
        self, tags: Tags, keys: Iterable[str], meaning: Callable[[str, str], Freedom | None], default: Freedom
    ) -> Freedom:
        """What the first key that says anything means. The larger a meaning, the more it allows."""
        found = []
        for key, value, is_sure in self.possible(tags, keys):
            if (meant := meaning(key, value)) is not None:
                found.append(meant)
                if is_sure:
                    break
        else:
            found.append(default)
        return max(found) if self.stance is Stance.LENIENT else min(found)

    def is_shut(self, tags: Tags) -> bool:
        """Whether this is outside the `opening_hours`, if there are any."""
        truth = self.hours(tags["opening_hours"]) if "opening_hours" in tags else Truth.YES
        return truth < Truth.YES if self.stance is Stance.STRICT else truth is Truth.NO

    def _truth(self, term: str) -> Truth:
        named = set(words(term)) - {"or"}
        if named and named <= _OUR_PURPOSES | _OTHER_USERS:
            return Truth.YES if self.delivering and named & _OUR_PURPOSES else Truth.NO
        if match := _COMPARISON.fullmatch(term):
            dimension = match[1].lower()
            if (figure := size(match[3], dimension)) is not None:
                return Truth.YES if _COMPARE[match[2]](self.sizes.get(dimension, 0.0), figure) else Truth.NO
        return self.hours(term)
