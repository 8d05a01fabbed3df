"""Running work in a child process, where it cannot hold up a window by keeping Python's lock."""

import multiprocessing
import pickle
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from lmd_gis.process_exit import why_it_ended
from lmd_gis.progress import Progress

Result = TypeVar("Result")

# Often enough that Cancel seems to act at once.
_POLL_SECONDS = 0.05
# A dying process closes its pipe a moment before its exit code is known, or longer if it dumps its memory.
_DYING_SECONDS = 10.0


class _Report(NamedTuple):
    stage: str
    fraction: float | None


def in_child(stage: str, progress: Progress, function: Callable[..., Result], *arguments: Any) -> Result:
    """Cancelling ends the child. Raises what the function raised, or `ChildProcessError` if the child died.

    If `progress` is the last of the arguments, the function gets one that reports back to it.
    """
    reports = bool(arguments) and arguments[-1] is progress
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("spawn").Process(target=_answer, args=(theirs,), daemon=True)
    child.start()
    theirs.close()
    try:
        # Given to `Process`, large arguments would block for ever if the child died before it had read them.
        ours.send((function, arguments[:-1] if reports else arguments, reports))
        message: Any = _Report(stage, None)
        while isinstance(message, _Report):
            if ours.poll(_POLL_SECONDS):
                message = ours.recv()
            if isinstance(message, _Report):
                progress.report(*message)
        result, error = message
    except (EOFError, OSError):
        child.join(_DYING_SECONDS)
        cause = "Its process stopped answering." if child.exitcode is None else why_it_ended(child.exitcode)
        raise ChildProcessError(f'"{stage}" did not finish. {cause}') from None
    finally:
        child.kill()
        child.join()
        ours.close()
    if error is not None:
        raise error
    return result


def _answer(parent: Any) -> None:
    # Ctrl+C in a terminal reaches the parent too, which ends the child.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # If the parent has gone, there is nobody to tell.
    with suppress(EOFError, ConnectionError):
        try:
            function, arguments, reports = parent.recv()
            progress = [Progress(lambda *report: parent.send(_Report(*report)))] if reports else []
            parent.send((function(*arguments, *progress), None))
        except Exception as error:
            parent.send((None, _sendable(error)))


def _sendable(error: Exception) -> Exception:
    """Pickling drops the traceback, and not every error survives it."""
    try:
        copy = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(f"In the child process:\n{''.join(traceback.format_exception(error))}")
    return copy
