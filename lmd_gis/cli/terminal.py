"""Progress, Ctrl-C and messages on a terminal."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from lmd_gis.model.problems import Alarm, Problem
from lmd_gis.planning.planner import COMPILING
from lmd_gis.progress import Progress
from lmd_gis.streets.osm.services import WAITING

# Enough to see the pattern, without scrolling the other warnings away.
_MOST_ALIKE_WARNINGS = 10


def say(text: str, stream: Any = None) -> None:
    """Print, without letting text from a file send control codes to the terminal."""
    stream = stream or sys.stdout
    shown = "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)
    encoding = getattr(stream, "encoding", None) or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def report(problems: Iterable[Problem]) -> None:
    """Every error, after the warnings, of which a long run of the same is cut short."""
    alike: dict[tuple, list[Problem]] = {}
    # What may well change the plan comes last, where it is seen.
    problems = sorted(problems, key=lambda problem: isinstance(problem, Alarm))
    for problem in problems:
        if not problem.is_error:
            alike.setdefault((problem.table, problem.field, problem.message), []).append(problem)
    for group in alike.values():
        for problem in group[:_MOST_ALIKE_WARNINGS]:
            say(f"warning: {problem}", sys.stderr)
        if len(group) > _MOST_ALIKE_WARNINGS:
            say(f"warning: {group[0].table}: the same in {len(group) - _MOST_ALIKE_WARNINGS:,} more rows", sys.stderr)
    for problem in problems:
        if problem.is_error:
            say(f"error: {problem}", sys.stderr)


@contextmanager
def watched(in_lines: bool = False) -> Iterator[Progress]:
    """Show a bar if there is a terminal. The first Ctrl-C during a search only ends the search."""
    with ExitStack() as stack:
        progress = Progress(_line_printer() if in_lines else _bar(stack) if sys.stderr.isatty() else _announcer())

        def interrupt(*_: object) -> None:
            if not progress.searching or progress.stopped:
                raise KeyboardInterrupt
            progress.stop()

        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
        yield progress


def _line_printer() -> Any:
    """A line for each stage, and for each hundredth of one."""
    last = ""

    def tell(stage: str, fraction: float | None) -> None:
        nonlocal last
        if (line := f"progress: {'-' if fraction is None else f'{fraction:.2f}'} {stage}") != last:
            say(last := line, sys.stderr)

    return tell


def _announcer() -> Any:
    """With no terminal, only the beginning of a long wait is told."""
    has_compiled = was_waiting = False

    def announce(stage: str, fraction: float | None) -> None:
        nonlocal has_compiled, was_waiting
        is_waiting = stage.startswith(WAITING)
        if (stage == COMPILING and not has_compiled) or (is_waiting and not was_waiting):
            say(stage, sys.stderr)
        has_compiled, was_waiting = has_compiled or stage == COMPILING, is_waiting

    return announce


def _bar(stack: ExitStack) -> Any:
    from rich import console, progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    bar = stack.enter_context(progress.Progress(*columns, console=console.Console(stderr=True), transient=True))
    shown: dict[tuple[str, bool], progress.TaskID] = {}

    def show(stage: str, fraction: float | None) -> None:
        key = (stage, fraction is None)
        if key not in shown:
            if shown:
                bar.remove_task(shown.popitem()[1])
            shown[key] = bar.add_task(stage, total=None if fraction is None else 1)
        bar.update(shown[key], completed=fraction)

    return show
