"""Guessing what each column of a table holds, from its header, its unit and its values."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from lmd_gis.model import column_targets as part
from lmd_gis.model.catalogue import ADDRESS, ORDERS, QUANTITIES, ROUTES
from lmd_gis.model.columns import measures
from lmd_gis.model.columns.contents import Column, day_in, has_digit, is_street
from lmd_gis.model.columns.headers import Party, is_set_aside
from lmd_gis.model.columns.marks import mark_in
from lmd_gis.model.columns.measures import Measure
from lmd_gis.model.columns.vocabulary import (
    JOB_TERMS,
    NAMES_OF_PEOPLE,
    Term,
    bound_named,
    holds_a_delivery_address,
    terms_of,
)
from lmd_gis.model.fields import Kind, Table, header_key
from lmd_gis.model.normalising import WKT, coordinate_columns, find_column
from lmd_gis.model.values.loads import COUNT

Choices = dict[str, str]

ADDRESS_PARTS = (*(field.name for field in ADDRESS), part.ADDRESS_LINE_2)
_COORDINATES = ("Longitude", "Latitude", part.POSITION)
_BOUNDS = ("TimeWindowStart", "TimeWindowEnd")
_END_NAMED = dict(zip(("after", "before"), _BOUNDS, strict=True))
# A slip of one letter in eight.
_NEAR_MISS = 0.86
# A table of another system may share a header or two with our results, as Status and Reason.
_RESULTS_OF_AN_OUTPUT = 3
# A Name as short as A or AB labels the order, and is no customer's.
_LONGEST_LABEL = 2


@dataclass(frozen=True)
class Context:
    """What the guesser knows of the rest of the day."""

    quantity_names: Sequence[str] = ()
    in_use: Collection[int] = ()  # the quantities that orders have already
    goods: Collection[str] = ()  # what the other of Orders and Routes counts
    day: date | None = None
    keeps_names: bool = False  # other tables refer to the rows by their Name


def is_output(table: Table, frame: pd.DataFrame) -> bool:
    """Whether a solve wrote the table."""
    return sum(result.name in frame for result in table.results) >= min(_RESULTS_OF_AN_OUTPUT, len(table.results) or 1)


def foreign_columns(table: Table, frame: pd.DataFrame) -> list[Column]:
    """Those that hold something, and that nothing reads."""
    read = {*map(header_key, table.columns if is_output(table, frame) else table.inputs), "geometry"}
    read |= {header_key(name) for name in table.live_fields if name not in table.columns}
    if table.shape:
        read |= {header_key(name) for name in (WKT, "Longitude", "Latitude", *(coordinate_columns(frame) or ()))}
    names = (name for name in frame.columns if header_key(name) not in read and not is_set_aside(name))
    return [column for name in names if (column := Column(name, frame[name])).distinct]


def guess_columns(table: Table, frame: pd.DataFrame, context: Context, chosen: Mapping[str, str]) -> Choices:
    """What to read the other columns as, beside those `chosen`. The frame has proper headers."""
    return _Guesser(table, frame, context, chosen).guess()


class _Guesser:
    def __init__(self, table: Table, frame: pd.DataFrame, context: Context, chosen: Mapping[str, str]) -> None:
        self.table, self.frame, self.context, self.chosen = table, frame, context, chosen
        self.free = {column.name: column for column in foreign_columns(table, frame) if column.name not in chosen}
        self.guesses: Choices = {}
        # The columns that have a field's own name, and hold something.
        named = (Column(name, frame[name]) for name in frame.columns if name in table.inputs and name not in chosen)
        self.named = {column.name: column for column in named if self.free and column.distinct}

    def guess(self) -> Choices:
        if not self.free:
            return {}
        self._by_spelling(1.0)
        if self.table is ORDERS:
            self._marks()
            self._jobs()
        self._by_terms()
        if self.table in (ORDERS, ROUTES):
            self._quantities()
        self._by_spelling(_NEAR_MISS)
        return {name: self.guesses[name] for name in self.frame.columns if name in self.guesses}

    def _is_filled(self, target: str) -> bool:
        is_named = target in self.named and target not in self.guesses
        return is_named or target in self.guesses.values() or target in self.chosen.values()

    def _take(self, column: Column, target: str) -> None:
        self.guesses[column.name] = target
        self.free.pop(column.name, None)

    def _by_spelling(self, cutoff: float) -> None:
        """A field's own name with a unit after it, or with a slip in it."""
        fields = {header_key(name): field for name, field in self.table.inputs.items()}
        for column in list(self.free.values()):
            key = column.header.key
            close = difflib.get_close_matches(key, fields, len(QUANTITIES), cutoff) if len(key) > 4 else []
            # Numbered fields are all equally close to a name without a number, which is left to `_quantities`.
            if close and not (close[0][-1].isdigit() and close[0][-1] != key[-1]):
                field = fields[close[0]]
                # Any values fit a text, so "Customer No" or "Addressee" must not pass for a slip.
                is_another = field.kind is Kind.TEXT and len(key) > len(close[0]) + 1
                if not is_another and not self._is_filled(field.name) and column.fits(field):
                    self._take(column, field.name)

    def _marks(self) -> None:
        for column in list(self.free.values()):
            if (target := mark_in(column)) and (target in part.MAY_REPEAT or not self._is_filled(target)):
                self._take(column, target)

    def _jobs(self) -> None:
        """Without a second address, that of the pickup is simply where the order is."""
        for term in JOB_TERMS:
            column = next(filter(term.matches, self.free.values()), None)
            if term.target == part.PICKUP_ADDRESS:
                others = (each for each in (*self.free.values(), *self.named.values()) if each is not column)
                if not (self._is_filled(term.target) or (column and any(map(holds_a_delivery_address, others)))):
                    return
            if column and not self._is_filled(term.target):
                self._take(column, term.target)
        # Beside a recipient, the customer is the one who sends.
        columns = (*self.free.values(), *self.named.values())
        people = [column for column in columns if any(term.matches(column) for term in NAMES_OF_PEOPLE)]
        clients = [column for column in people if column.header.party is not Party.RECEIVER]
        if clients and len(clients) < len(people) and not self._is_filled("PickupCustomer"):
            self._take(clients[0], "PickupCustomer")

    def _by_terms(self) -> None:
        terms, claims = terms_of(self.table), []
        for place, column in enumerate(self.free.values()):
            for rank, term in enumerate(terms):
                if not term.matches(column):
                    continue
                if self._is_house_number(column):
                    term = term._replace(target="HouseNumber", is_vague=False)
                party = column.header.party if term.of_a_party else Party.ANYONE
                # The street comes first, since it decides whose address the other parts must belong to.
                claims.append(((term.is_vague, term.target != "Address", -party, rank, place), column, term))
                if not term.is_vague:
                    break
        for _, column, term in sorted(claims, key=lambda claim: claim[0]):
            if column.name not in self.free:
                continue
            if self._is_wanted(column, term):
                self._take(column, term.target)
            elif term.target == "TimeWindows" and (end := _END_NAMED.get(bound_named(column.name))):
                # Both ends of a window may hold some ranges, but only one column can be TimeWindows.
                if not self._is_filled(end):
                    self._take(column, end)
            elif (
                term.target == "Address"
                and "Address" in self.guesses.values()
                and column.header.party is Party.RECEIVER
            ):
                # Read again, it would be taken for a better address than the one that is now in Address.
                self._take(column, part.UNUSED)
        self._settle()

    def _is_house_number(self, column: Column) -> bool:
        """A bare "No." is one if it stands beside streets that have none."""
        if column.header.topic not in ("no", "nr", "number", "nummer") or not column.holds_house_numbers():
            return False
        place = self.frame.columns.get_loc(column.name)
        beside = (Column(name, self.frame[name]) for name in self.frame.columns[max(0, place - 1) : place + 2])
        return any(
            each.header.topic.startswith(("str", "road", "addr", "adress"))
            and not each.mostly(is_street)
            and each.share(lambda text: any(word.isdigit() for word in text.split())) < 0.5
            for each in beside
        )

    def _is_wanted(self, column: Column, term: Term) -> bool:
        target = term.target
        if target in self.guesses.values() or target in self.chosen.values():
            return False
        if target in _COORDINATES:
            return not self._has_points() or (target != part.POSITION and self._has_half_a_pair())
        if target in ADDRESS_PARTS:
            return self._is_part_of_the_address(column, term)
        if target == "Name" and target in self.named:
            return self._is_a_better_name(term)
        if target == part.DELIVERY_DATE and term.is_vague:
            # "Date" may be when it was ordered, which is before the day of the plan.
            day = self.context.day
            return len(column.distinct) == 1 if day is None else self._may_be_planned(column, day)
        if target == "TimeWindows" and term.is_vague and any(map(self._is_filled, _BOUNDS)):
            return False
        if target in (part.SECOND_START, part.SECOND_END):
            return any(map(self._is_filled, _BOUNDS))
        if target in (part.SHIFT, part.SHIFT_END):
            return not self._is_filled("MaxTotalTime")
        if target == part.DEPOT:
            return not (self._is_filled("StartDepotName") and self._is_filled("EndDepotName"))
        return not self._is_filled(target)

    @staticmethod
    def _may_be_planned(column: Column, day: date) -> bool:
        readings = ([day_in(text, day_first) for text in column.sample] for day_first in (True, False))
        return any(all(each and each >= day for each in days) for days in readings)

    def _has_half_a_pair(self) -> bool:
        return self._is_filled("Longitude") != self._is_filled("Latitude")

    def _has_points(self) -> bool:
        frame = self.frame
        if "geometry" in frame and frame["geometry"].notna().any():
            return True
        written = coordinate_columns(frame) or filter(None, [find_column(frame, WKT)])
        return any(map(self._is_filled, _COORDINATES)) or any(Column(name, frame[name]).distinct for name in written)

    def _is_part_of_the_address(self, column: Column, term: Term) -> bool:
        party, target = column.header.party, term.target
        streets = [name for name, each in (self.guesses | dict(self.chosen)).items() if each in ("Address", "Street")]
        has_street = bool(streets) or self._is_filled("Address") or self._is_filled("Street")
        if target == "Address" and term.is_vague:
            return not has_street and party is not Party.PAYER and (column.mostly(is_street) or not self._has_points())
        if party is Party.PAYER and has_street:
            return target != "Address" and any(Column(n, self.frame[n]).header.party is party for n in streets)
        rivals = [name for name in (("Address", "Street") if target == "Address" else (target,)) if name in self.named]
        if not rivals:
            return not streets or target != "Address"
        # Beside a column that says it is for the delivery, a plain Address is the customer's own.
        is_other = not set(column.sample) <= set(self.named[rivals[0]].distinct) and not is_output(
            self.table, self.frame
        )
        if party is Party.RECEIVER and is_other and (target == "Address" or streets):
            self.guesses |= dict.fromkeys(rivals, part.UNUSED)
            return True
        return False

    def _is_a_better_name(self, term: Term) -> bool:
        """Whether Name is the customer's, so that the order's number should take its place."""
        names = self.named["Name"]
        if self.table is not ORDERS or self.context.keeps_names or is_output(self.table, self.frame):
            return False
        return not names.holds_codes() and (not term.is_vague or names.mostly(lambda name: len(name) > _LONGEST_LABEL))

    def _settle(self) -> None:
        """What depends on which other columns were found."""
        found = {target: name for name, target in self.guesses.items()}
        if "Name" in found and "Name" in self.named:
            self.guesses["Name"] = part.UNUSED if self._is_filled("Customer") else "Customer"
        has_number = self._is_filled("HouseNumber") or find_column(self.frame, "Number", "HouseNo", "StreetNumber")
        if "Address" in found and has_number and not self._is_filled("Street"):
            column = Column(found["Address"], self.frame[found["Address"]])
            if not column.mostly(has_digit) or column.header.topic.startswith(("str", "road")):
                self.guesses[column.name] = "Street"
        pair = [name for name in ("Longitude", "Latitude") if name in found]
        if len(pair) == 1 and not find_column(self.frame, *{"Longitude", "Latitude"}.difference(pair)):
            del self.guesses[found[pair[0]]]
        if part.FIRST_NAME in found and (customer := found.get("Customer")):
            first, last = (Column(name, self.frame[name]).header for name in (found[part.FIRST_NAME], customer))
            if first.party is not last.party:
                del self.guesses[found[part.FIRST_NAME]]

    def _quantities(self) -> None:
        best: dict[tuple, tuple[Column, Measure]] = {}
        for column in list(self.free.values()):
            measure = measures.measure_in(column, self.context.goods)
            if measure is None or not self._is_a_load(column, measure):
                continue
            # Sourdough loaves and rye loaves are two loads, but net and gross weight are one.
            identity = (*measure.identity, measure.variety, tuple(filter(str.isdigit, column.header.words)))
            if identity in best and best[identity][1].rank >= measure.rank:
                self._take(column, part.UNUSED)
                continue
            if identity in best:
                self._take(best[identity][0], part.UNUSED)
            best[identity] = column, measure
        totals = {measure.identity for _, measure in best.values() if "whole" in measure.tags and not measure.variety}
        for identity, (_, measure) in list(best.items()):
            if measure.variety and measure.identity in totals:
                self._take(best.pop(identity)[0], part.UNUSED)
        found = sorted(best.values(), key=lambda pair: self.frame.columns.get_loc(pair[0].name))
        if self.table is ROUTES:
            self._number("Capacity", found, self.context.quantity_names, self.context.in_use)
            return
        delivered = [pair for pair in found if "pickup" not in pair[1].tags]
        names = self._number("DeliveryQuantity", delivered, self.context.quantity_names, self.context.in_use)
        in_use = {*self.context.in_use, *(n for n in QUANTITIES if self._is_filled(f"DeliveryQuantity_{n}"))}
        self._number("PickupQuantity", [pair for pair in found if pair not in delivered], names, in_use)

    def _is_a_load(self, column: Column, measure: Measure) -> bool:
        if self.table is ORDERS:
            return not measure.tags & {"limit", "payload"}
        # A vehicle's own weight is not what it may carry.
        is_own = {"gross", "gesamt", "gesamtgewicht", "leergewicht", "empty", "kerb", "gvw"} & set(column.header.words)
        is_limit = measure.tags & {"limit", "payload"} or not (measure.goods and measure.kind != COUNT)
        return bool(is_limit) and not is_own and column.header.key not in ("vehicleweight", "fahrzeuggewicht", "size")

    def _number(
        self, prefix: str, found: list[tuple[Column, Measure]], names: Sequence[str], in_use: Collection[int]
    ) -> list[str]:
        """Take the columns as numbered fields, and return the names with theirs added."""
        taken = [n for n in QUANTITIES if self._is_filled(f"{prefix}_{n}")]
        # New orders join a quantity that has values only if it is plainly the same.
        least = 2 if prefix == "DeliveryQuantity" and in_use and any(names) else 1
        numbers = measures.numbers_for([measure for _, measure in found], names, in_use, taken, least)
        more = [*names, *[""] * len(QUANTITIES)]
        for (column, measure), number in zip(found, numbers, strict=True):
            if number is not None:
                self._take(column, f"{prefix}_{number}")
                more[number - 1] = more[number - 1] or measure.name
        return more


def near_miss(table: Table, column: Column) -> str | None:
    """The field that the header nearly spells, whatever the column holds."""
    fields = {header_key(name): field for name, field in table.inputs.items() if field.kind is not Kind.TEXT}
    key = column.header.key
    close = difflib.get_close_matches(key, fields, len(QUANTITIES), _NEAR_MISS) if len(key) > 4 else []
    if not close:
        return None
    alike = [name for name in close if name[:-1] == close[0][:-1]]
    return fields[next((name for name in alike if name[-1] == key[-1]), min(alike))].name
