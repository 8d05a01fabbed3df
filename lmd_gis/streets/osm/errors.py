"""How a fault in street data is reported."""

from collections.abc import Iterator
from contextlib import contextmanager

from lmd_gis.model.problems import InputError, Problem
from lmd_gis.safe_writing import WriteError


class DownloadError(OSError):
    """A server was busy, out of reach, or sent less than was asked, or the download's process died."""


def street_error(message: str) -> InputError:
    return InputError([Problem(message, "Streets")])


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, WriteError):
        raise
    except (RuntimeError, ValueError, EOFError, OSError) as error:
        message = f"{name} is damaged, cut short or not OpenStreetMap data ({error}). Get the file again."
        raise street_error(message) from None
