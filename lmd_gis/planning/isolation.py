"""Running work in a child process, where it cannot hold up a window by keeping Python's lock."""

import multiprocessing
from collections.abc import Callable
from typing import Any, TypeVar

from lmd_gis.progress import Progress

Result = TypeVar("Result")


def in_child(stage: str, progress: Progress, function: Callable[..., Result], *arguments: Any) -> Result:
    """Cancelling ends the child."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("spawn").Process(
        target=_answer, args=(sender, function, arguments), daemon=True
    )
    child.start()
    sender.close()
    try:
        while not receiver.poll(0.05):
            progress.report(stage)
        result, error = receiver.recv()
    except EOFError:
        raise MemoryError(f"{stage} ended without a result.") from None
    finally:
        child.kill()
        child.join()
        receiver.close()
    if error is not None:
        raise error
    return result


def _answer(sender: Any, function: Callable[..., Any], arguments: tuple) -> None:
    try:
        sender.send((function(*arguments), None))
    except Exception as error:
        sender.send((None, error))
