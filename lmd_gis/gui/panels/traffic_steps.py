"""The setting `traffic` as steps by minute of the day, to draw and to edit."""

from bisect import bisect_right
from dataclasses import dataclass

from lmd_gis.model.traffic import Traffic

DAY_MINUTES = 24 * 60


def minute_text(minute: int) -> str:
    return f"{minute // 60:02d}:{minute % 60:02d}"


def factor_text(factor: float) -> str:
    percent = round(100 * (factor - 1))
    if not percent:
        return "driving takes the usual time"
    if factor >= 2:
        return f"driving takes {factor:.3g} times as long"
    return f"driving takes {percent}% longer" if percent > 0 else f"driving takes {-percent}% less time"


@dataclass(frozen=True)
class Steps:
    """Each factor holds from its minute until the next, and the last one past midnight until the first."""

    minutes: tuple[int, ...] = ()
    factors: tuple[float, ...] = ()

    @classmethod
    def of(cls, traffic: Traffic | None) -> "Steps":
        table = traffic or {}
        return cls(tuple(60 * int(clock[:2]) + int(clock[3:]) for clock in table), tuple(table.values()))

    @property
    def traffic(self) -> dict[str, float] | None:
        return dict(zip(map(minute_text, self.minutes), self.factors, strict=True)) or None

    def at(self, minute: float) -> float:
        return self.factors[bisect_right(self.minutes, minute % DAY_MINUTES) - 1] if self.minutes else 1.0

    def spans(self) -> list[tuple[int, int, float]]:
        """From midnight to midnight: each step's first minute, its end and its factor."""
        firsts = sorted({0, *self.minutes})
        return [(first, end, self.at(first)) for first, end in zip(firsts, [*firsts[1:], DAY_MINUTES], strict=True)]

    def with_span(self, first: int, end: int, factor: float) -> "Steps":
        """Outside the span nothing changes."""
        steps = {minute: self.at(minute) for minute in (*self.minutes, end % DAY_MINUTES) if not first <= minute < end}
        steps[first] = factor
        for edge in (first, end % DAY_MINUTES):
            turn = sorted(steps)
            if len(turn) > 1 and edge in steps and steps[turn[turn.index(edge) - 1]] == steps[edge]:
                del steps[edge]
        return Steps(tuple(sorted(steps)), tuple(steps[minute] for minute in sorted(steps)))
