"""The starts worth trying in traffic, found by driving the route from all its starts at once.

Every figure is a piecewise linear function of the start. They are held as the rows of one table, which gains a column
wherever one of them bends. The best start lies at the bottom of a dip, or where a rule begins or ceases to hold.
"""

import math

import numpy as np

from lmd_gis.solver.evaluator.route_facts import RouteFacts
from lmd_gis.solver.evaluator.rules.inbound_outbound import goods_out
from lmd_gis.solver.evaluator.rules.pairs import limited_transits
from lmd_gis.solver.instance import AFTER_OPENING, LONG_LEG
from lmd_gis.solver.route import ActivityKind, BreakPlace

# _ARRIVAL is that of the present stop, and _BASE and _DELAY are what is left of the leg to it. _AHEAD is scratch.
# The rows after it hold when each pair with a limit on its transit was collected.
_START, _NOW, _ARRIVAL, _LATE, _TRAVEL, _LEG, _BASE, _DELAY, _AHEAD = range(9)
# In ticks. Interpolation is good to far less, and no output shows as much.
_NOISE = 1e-3


class _Drives:
    def __init__(self, facts: RouteFacts, earliest: float, latest: float, pairs: int) -> None:
        self.table = np.zeros((_AHEAD + 1 + pairs, 2))
        self.table[[_START, _NOW, _ARRIVAL]] = earliest, latest
        self.borders: list[float] = []  # starts at which a rule begins or ceases to hold
        self.first_missed = math.inf  # past this start a deadline is missed, and more of them change nothing
        ends, factors = np.array(facts.pace.ends[:-1]), np.array(facts.pace.factors)
        # The base time driven since the first end, with a point a year before and after.
        year = 3.2e10
        self.moments = np.concatenate([ends[:1] - year, ends, ends[-1:] + year])
        self.work = np.concatenate([[0.0], np.cumsum(np.diff(self.moments) / factors)]) - year / factors[0]

    def __getitem__(self, row: int) -> np.ndarray:
        return self.table[row]

    def crossings(self, values: np.ndarray, levels: np.ndarray | float) -> np.ndarray:
        """The starts between the columns at which some values reach any of the levels."""
        levels = np.atleast_1d(levels)
        levels = levels[(levels >= values.min()) & (levels <= values.max())]
        if not len(levels):
            return levels
        gaps = values - levels[:, None]
        level, column = np.nonzero((gaps[:, :-1] * gaps[:, 1:] <= 0) & (gaps[:, :-1] != gaps[:, 1:]))
        share = gaps[level, column] / (gaps[level, column] - gaps[level, column + 1])
        return self[_START][column] + share * np.diff(self[_START])[column]

    def bend(self, values: np.ndarray, levels: np.ndarray | float) -> None:
        if len(found := self.crossings(values, levels)):
            starts = np.union1d(self[_START], found)
            starts = starts[np.diff(starts, prepend=-np.inf) > _NOISE]
            self.table = np.array([np.interp(starts, self[_START], row) for row in self.table])

    def border(self, values: np.ndarray, level: float) -> None:
        self.borders += self.crossings(values, level).tolist()

    def keep_to(self, values: np.ndarray, deadline: float) -> None:
        if values[0] <= deadline < values[-1]:
            self.first_missed = min(self.first_missed, self.crossings(values, deadline).max())

    def look_ahead(self) -> None:
        """Put in _AHEAD when the base time that is left would end."""
        self.bend(self[_NOW], self.moments)
        self.table[_AHEAD] = np.interp(self[_NOW], self.moments, self.work) + self[_BASE]
        self.bend(self[_AHEAD], self.work)
        self.table[_AHEAD] = np.interp(self[_AHEAD], self.work, self.moments)

    def drive_until(self, moment: float) -> None:
        """Or to the end of the leg, if that comes first."""
        self.look_ahead()
        if moment < math.inf:
            self.bend(self[_NOW], moment)
            self.bend(self[_AHEAD], moment)
            self.bend(self[_AHEAD] + self[_DELAY], moment)
        now, moving_until, arrival = self[_NOW].copy(), self[_AHEAD], self[_AHEAD] + self[_DELAY]
        halt = np.clip(moment, now, arrival)
        work = np.interp([moving_until, np.minimum(halt, moving_until)], self.moments, self.work)
        self.table[_BASE], self.table[_DELAY] = work[0] - work[1], arrival - np.maximum(halt, moving_until)
        self.table[[_TRAVEL, _LEG]] += halt - now
        self.table[[_NOW, _ARRIVAL]] = halt

    def work_from(self, opens: float, duration: float) -> None:
        self.bend(self[_NOW], opens)
        self.table[_NOW] = np.maximum(self[_NOW], opens) + duration


def _drive_all(facts: RouteFacts, earliest: float, latest: float) -> _Drives:
    transits = list(enumerate(limited_transits(facts), _AHEAD + 1))
    collected = {first: row for row, (first, _, _) in transits}
    brought = {second: (row, most) for row, (_, second, most) in transits}
    drives, has_arrived, has_halted = _Drives(facts, earliest, latest, len(transits)), False, False
    legs = iter([*(facts.legs[position] for position in facts.positions_of_stops[1:]), (0.0, 0.0)])
    unloaded_by = {trip.last: goods_out(facts, trip) for trip in facts.trips}
    for position, (activity, needs) in enumerate(zip(facts.activities, facts.needs, strict=True)):
        is_break = activity.kind is ActivityKind.BREAK
        if is_break and activity.taken_at is BreakPlace.ROADSIDE:
            drives.drive_until(needs.opens)
            has_halted = True
        elif not has_arrived and (not is_break or activity.taken_at is BreakPlace.STOP_AFTER):
            drives.drive_until(math.inf)
        has_arrived = is_break and activity.taken_at is BreakPlace.STOP_AFTER
        if is_break:
            drives.keep_to(drives[_NOW], float(facts.instance.breaks["closes"][activity.row]))
        else:
            drives.keep_to(drives[_ARRIVAL], min(needs.deadline, needs.last_begin))
            if position in brought:
                drives.border(drives[_ARRIVAL] - drives[brought[position][0]], brought[position][1])
            drives.bend(drives[_ARRIVAL], facts.aim_of(needs))
            drives.table[_LATE] += np.maximum(drives[_ARRIVAL] - facts.aim_of(needs), 0)
            if has_halted:
                drives.border(drives[_LEG], LONG_LEG)
            drives.table[_BASE], drives.table[_DELAY] = next(legs)
            drives.table[_LEG], has_halted = 0, False
        drives.work_from(needs.opens, needs.duration)
        drives.keep_to(drives[_NOW], unloaded_by.get(position, math.inf))
        if position in collected:
            drives.table[collected[position]] = drives[_NOW]
    return drives


def _dips(values: np.ndarray, noise: float) -> np.ndarray:
    """Where the values stop falling, or begin to rise from a flat."""
    steps = np.diff(values)
    slopes = np.sign(steps) * (np.abs(steps) > noise)
    before, after = np.append(-1, slopes), np.append(slopes, 1)
    return (before <= 0) & (after >= 0) & (before != after)


def starts_in_traffic(facts: RouteFacts, earliest: float, latest: float, unpaid: float) -> list[float]:
    vehicle, drives = facts.vehicle, _drive_all(facts, earliest, latest)
    drives.border(drives[_NOW] - drives[_START], vehicle["max_duration"])
    drives.border(drives[_TRAVEL], vehicle["max_travel"])
    for _, opens, closes, _ in facts.instance.breaks[facts.owed_breaks].tolist():
        drives.borders += [opens, opens + AFTER_OPENING]
        drives.border(drives[_NOW], closes)
        drives.border(drives[_NOW], closes - 1)
    drives.bend(drives[_NOW] - drives[_START] - unpaid, vehicle["overtime_after"])
    duration, rates = drives[_NOW] - drives[_START], (vehicle["time_rate"], vehicle["overtime_rate"])
    overtime = np.maximum(duration - unpaid - vehicle["overtime_after"], 0)
    cost = rates[0] * (duration - overtime) + rates[1] * overtime + facts.instance.lateness_cost * drives[_LATE]
    is_dip = _dips(cost, _NOISE * max(rates)) | _dips(duration, _NOISE)
    found = [*drives[_START][is_dip].tolist(), *drives.borders, drives.first_missed, facts.route.start]
    near = (start for start in found if start is not None and earliest <= start <= latest)
    # Starts are whole ticks. A border that falls on one may have been found a hair to either side.
    whole = {tick for start in near for tick in range(math.floor(start - _NOISE), math.ceil(start + _NOISE) + 1)}
    return sorted(float(start) for start in {earliest, latest, *whole} if earliest <= start <= latest)
