"""What is wrong with the input, where, and what to do about it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Problem:
    """One error or warning. `row` counts a table's rows from 1, without its header."""

    message: str
    table: str | None = None
    row: int | None = None
    field: str | None = None
    name: str | None = None
    is_error: bool = True

    @property
    def place(self) -> str:
        row = None if self.row is None else f"row {self.row}" + (f" ({self.name})" if self.name else "")
        return ", ".join(part for part in (self.table, row, self.field) if part)

    def __str__(self) -> str:
        return (
            f"{self.place}: {self.message}"
            if self.place and not self.message.startswith(f"{self.place} was ")
            else self.message
        )


class Cure(NamedTuple):
    """An edit that would mend a problem: for some rows of its table, counted from 0, the new value of some fields."""

    text: str
    rows: tuple[int, ...]
    fields: tuple[str, ...]
    value: Hashable
    is_for_today: bool = False  # so that the same sheet, imported again, does not undo it
    more: tuple[tuple[int, str, Hashable], ...] = ()  # rows and fields with values of their own

    @property
    def cells(self) -> dict[tuple[int, str], Hashable]:
        alike = {(row, field): self.value for row in self.rows for field in self.fields}
        return alike | {(row, field): value for row, field, value in self.more}


class RowChange(NamedTuple):
    """The rows of a table that go, counted from 0, and the values of `fields` for those that come."""

    table: str
    removed: tuple[int, ...]
    fields: tuple[str, ...] = ()
    added: tuple[tuple[Hashable, ...], ...] = ()


class CureOfRows(NamedTuple):
    """A cure that takes whole rows, in any tables."""

    text: str
    changes: tuple[RowChange, ...]


@dataclass(frozen=True)
class Alarm(Problem):
    """A warning that the plan may well not be the one that was meant. The window puts it above the map."""

    is_error: bool = False
    cure: Cure | CureOfRows | None = None


class InputError(ValueError):
    """The input cannot be used. `problems` lists every error found, and any warnings beside them."""

    def __init__(self, problems: str | Iterable[Problem]) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__("\n".join(str(problem) for problem in self.problems if problem.is_error))

    def __reduce__(self) -> tuple[type, tuple[tuple[Problem, ...]]]:
        return InputError, (self.problems,)


def warning(message: str, table: str | None = None, field: str | None = None) -> Problem:
    return Problem(message, table, field=field, is_error=False)


def raise_errors(problems: Iterable[Problem]) -> None:
    problems = tuple(problems)
    if any(problem.is_error for problem in problems):
        raise InputError(problems)


def listed(items: Iterable[object], last: str = "and", most: int = 12) -> str:
    """Join items as a sentence would: "a, b and c"."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} {last} {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
