"""Holding orders to the hours of their streets, and of the streets and gates on the way to them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from lmd_gis.model.catalogue import DEPOTS, ORDERS, Curb, Status
from lmd_gis.model.day import ANY_TIME, Window
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import listed
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.prepare.located_day import HoursNote, LocatedDay
from lmd_gis.streets.network.hours.approaches import Passage, Tree
from lmd_gis.streets.network.hours.clock import ALL_DAY, Span
from lmd_gis.streets.network.hours.timetable import Hours, overlap

# Of the spans in a sentence. A route with no limit on its time meets the same hours day after day.
_MOST_SPANS_NAMED = 3


def keep_street_hours(
    located: LocatedDay, nearest: dict[Table, np.ndarray], hours: Sequence[Hours], trees: Sequence[Tree]
) -> LocatedDay:
    """With narrower windows, and with the orders moved that their hours leave no time for.

    `nearest` has the places before any move.
    """
    keeper = _Keeper(located, hours, trees)
    notes = {table: keeper.own_streets_closed(nearest[table]) for table in (ORDERS, DEPOTS)}
    orders, places = located.day[ORDERS], located.places[ORDERS].copy()
    windows, shut_out = orders["windows"].tolist(), []
    pieces = located.roadway.piece_at(places["edge"], places["offset"])
    for row in np.flatnonzero((pieces >= 0) & keeper.may_be_bound[pieces] & orders["fault"].isna()).tolist():
        inward, homeward = keeper.passages(pieces[row], places["offset"][row])
        if not (inward or homeward):
            continue
        edge, note = places["edge"][row], notes[ORDERS].get(row, HoursNote())
        spans = keeper.times_to_serve(edge, inward, homeward, orders["ServiceTime"][row])
        if located.day.now is not None and not orders["is_done"][row]:
            spans = tuple(span for span in spans if span[1] >= located.day.now)
        cause = keeper.in_words(edge, [*inward, *homeward])
        within = _within(windows[row], spans)
        # Goods must be collected before they are due at the other end.
        latest = orders["windows"][orders["partner"][row]][-1] if orders["collects"][row] else ANY_TIME
        if within and within[0].opens <= latest.deadline:
            late = row if _is_too_late(within) else orders["partner"][row] if within[0].opens > latest.due else None
            notes[ORDERS][row] = note._replace(cause=cause, advice=_advice(spans, within), makes_late=late)
            windows[row] = within
            continue
        if all(hours[passage.hours].spans for passage in (*inward, *homeward)):
            cause += ", which leaves no time to serve it" + (" within its time window" if spans else "")
        notes[ORDERS][row] = HoursNote(note.closed or cause)
        shut_out.append(row)
    keeper.move(places, np.array(shut_out, np.int64))
    for row, (edge, status) in enumerate(located.places[DEPOTS][["edge", "status"]].tolist()):
        if edge >= 0 and status != Status.ON_A_CLOSED_STREET and (own := keeper.own_passages(edge)):
            advice = "The routes are not held to that: check when they start and end."
            notes[DEPOTS][row] = (
                notes[DEPOTS].get(row, HoursNote())._replace(cause=keeper.in_words(edge, own), advice=advice)
            )
    day = replace(located.day, tables=located.day.tables | {ORDERS: orders.assign(windows=windows)})
    return replace(located, day=day, places=located.places | {ORDERS: places}, hours_notes=notes)


def _within(windows: Sequence[Window], spans: Sequence[Span]) -> tuple[Window, ...]:
    """Lateness is allowed only as long as the street is open."""
    found = (
        Window(max(opens, begin), min(due, end), min(deadline, end))
        for opens, due, deadline in windows
        for begin, end in spans
    )
    return tuple(sorted(window for window in found if window.opens <= window.deadline))


def _is_too_late(windows: Sequence[Window]) -> bool:
    return all(window.due < window.opens for window in windows)


def _advice(spans: Sequence[Span], windows: Sequence[Window]) -> str:
    if tuple(spans) == (ALL_DAY,):
        return "Check that the vehicle may drive there."
    if _is_too_late(windows):
        return "It is planned within those hours, which is after its own time window."
    must_wait = any(begin > -math.inf for begin, _ in spans)
    return "It is planned within those hours" + ("; a vehicle that is early must wait outside." if must_wait else ".")


class _Keeper:
    def __init__(self, located: LocatedDay, hours: Sequence[Hours], trees: Sequence[Tree]) -> None:
        self.located, self.hours, self.trees = located, hours, trees
        self.roadway, self.network = located.roadway, located.roadway.network
        self.free = [tree.is_free() & self.roadway.open for tree in trees]
        self.slowest = max((located.traffic or {}).values(), default=1.0)
        self.may_be_bound = np.zeros(len(self.roadway.edge), bool)
        for free in self.free:
            self.may_be_bound |= ~free.any(axis=1)

    def own_passages(self, edge: int) -> list[Passage]:
        """For the open directions of an edge, or for both if it has none."""
        is_open = self.network.open[edge]
        numbers = self.network.hours[edge, is_open | ~is_open.any()]
        return [Passage(number, edge, False, 0.0) for number in numbers.tolist() if number]

    def own_streets_closed(self, places: np.ndarray) -> dict[int, HoursNote]:
        edges = places["edge"]
        rows = np.flatnonzero((edges >= 0) & ~self.network.open[edges].any(axis=1)).tolist()
        return {row: HoursNote(self.in_words(edges[row], self.own_passages(edges[row]))) for row in rows}

    def passages(self, piece: int, offset: float) -> tuple[list[Passage], list[Passage]]:
        """On the way to a stop and on the way back, for every depot that might serve it."""
        directed = 2 * piece + np.flatnonzero(self.roadway.open[piece])

        def of_all_depots(homeward: bool) -> list[Passage]:
            found = (tree.passages(directed, offset) for tree in self.trees if tree.homeward == homeward)
            paths = [path for path in found if path is not None]
            usable = [path for path in paths if all(self.hours[passage.hours].spans for passage in path)]
            return [passage for path in usable or paths for passage in path]

        return of_all_depots(False), of_all_depots(True)

    def times_to_serve(
        self, edge: int, inward: Sequence[Passage], homeward: Sequence[Passage], service: float
    ) -> tuple[Span, ...]:
        """When service may begin, so that the vehicle gets in, and out again, while each passage is open."""
        spans: tuple[Span, ...] = (ALL_DAY,)
        own = {passage.hours for passage in self.own_passages(edge)}
        for number in {passage.hours for passage in (*inward, *homeward)}:
            way_in, way_out = (
                self.slowest * max((passage.seconds for passage in passages if passage.hours == number), default=0.0)
                for passages in (inward, homeward)
            )
            # An order on the street itself is served from the moment that it opens.
            way_in *= number not in own
            spans = overlap(
                spans, [(begin + way_in, end - service - way_out) for begin, end in self.hours[number].spans]
            )
        first = (self.located.day.working_day or ALL_DAY)[0]
        return tuple(span for span in spans if span[1] >= first)

    def move(self, places: np.ndarray, rows: np.ndarray) -> None:
        """To the nearest place that needs no limited hours, if there is one."""
        places["status"][rows] = Status.ON_A_CLOSED_STREET
        if not self.located.day.settings.auto_relocate or not len(rows):
            return
        entered, left = self._free_for_every_depot(False), self._free_for_every_depot(True)
        orders = self.located.day[ORDERS]
        with_turning = self.roadway.open & np.all([entered.any(axis=1), left.any(axis=1)], axis=0)[:, None]
        may_turn = orders["CurbApproach"].to_numpy()[rows] == Curb.EITHER
        for wanted, is_open in ((~may_turn, entered & left), (True, with_turning)):
            waiting = rows[np.logical_and(places["status"][rows] == Status.ON_A_CLOSED_STREET, wanted)]
            moved = self.located.locator.snap(orders.iloc[waiting], replace(self.roadway, open=is_open).nearest_open)
            moved["status"], moved["stale_fields"] = Status.MOVED_OFF_A_CLOSED_STREET, places["stale_fields"][waiting]
            places[waiting[moved["edge"] >= 0]] = moved[moved["edge"] >= 0]

    def _free_for_every_depot(self, homeward: bool) -> np.ndarray:
        """[piece, direction]. A depot from which no open street leads to a piece has no say on it."""
        trees = [(tree, free) for tree, free in zip(self.trees, self.free, strict=True) if tree.homeward == homeward]
        found = np.any([free for _, free in trees], axis=0) if trees else self.roadway.open
        for tree, free in trees:
            found = found & (free | ~tree.is_reached())
        return found & (self.network.hours[self.roadway.edge] == 0)

    def in_words(self, edge: int, passages: Iterable[Passage]) -> str:
        """A sentence without its full stop."""
        firsts: dict[int, Passage] = {}
        for passage in passages:
            firsts.setdefault(passage.hours, passage)
        closed = [passage for passage in firsts.values() if not self.hours[passage.hours].spans]
        return ". ".join(self._sentence(edge, passage) for passage in closed or firsts.values())

    def _sentence(self, edge: int, passage: Passage) -> str:
        name = str(self.network.names[self.network.name[passage.edge]])
        if passage.is_node:
            subject = "It is reached past a barrier or sign" + (f" on {name}" if name else "") + " that"
        elif passage.edge == edge:
            subject = f"Its street, {name}," if name else "Its street"
        else:
            subject = f"It is reached through {name}, which" if name else "It is reached through a street that"
        spans, doubt = self.hours[passage.hours]
        facts = [f"has a rule that could not be judged ({doubt})"] if doubt else []
        if not spans and not passage.is_node and self.network.open[passage.edge].any():
            facts.append("is not open in that direction for the whole working day")
        elif not spans:
            facts.append("so counts as closed" if doubt else "is closed to the vehicle throughout the working day")
        elif spans != (ALL_DAY,):
            facts.append(
                f"is open to the vehicle only {listed(map(self._span_in_words, spans), most=_MOST_SPANS_NAMED)}"
            )
        return f"{subject} {listed(facts)}"

    def _span_in_words(self, span: Span) -> str:
        day = self.located.day
        assert day.working_day is not None
        today = local_time(day.working_day[0], day.time_zone).date()
        ends = [
            (word, local_time(end, day.time_zone))
            for word, end in zip(("from", "until"), span, strict=True)
            if math.isfinite(end)
        ]
        return " ".join(
            f"{word} {end:%H:%M}" + ("" if end.date() == today else f" on {end:%Y-%m-%d}") for word, end in ends
        )
