"""Any number of traces as one array of fixes. Files are read in parts, and only what learning needs is kept."""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from lmd_gis.formats.readers.any_file import SUFFIXES, TEXT, read_layers
from lmd_gis.formats.readers.traces.gpx import gpx_parts
from lmd_gis.formats.readers.traces.tables import TraceTable, text_parts
from lmd_gis.model.problems import InputError, Problem, counted, raise_errors, warning
from lmd_gis.progress import Progress

STAGE = "Reading the traces"
# `time` is in seconds since 1970.
FIX = np.dtype([("vehicle", "i4"), ("time", "f8"), ("x", "f8"), ("y", "f8")])
# One fix is kept of a vehicle in each such span. Closer ones differ by little more than their noise.
_THINNED_SECONDS = 10

Trace: TypeAlias = str | Path | pd.DataFrame


class Traces(NamedTuple):
    fixes: np.ndarray  # by vehicle and then by time
    read: int  # before thinning
    warnings: list[Problem]


def read_traces(traces: Trace | Iterable[Trace], zone: str, progress: Progress) -> Traces:
    """Times with no offset are taken to be in `zone`. Raises `InputError` with the problems of every file."""
    sources = list(_sources([traces] if isinstance(traces, Trace) else traces))
    vehicles: dict[tuple[int, str], int] = {}
    parts, problems, read = [np.empty(0, FIX)], [], 0
    for number, source in enumerate(sources):
        name = source.name if isinstance(source, Path) else f"Traces {number + 1}"
        table, rows, usable = TraceTable(name, zone), 0, 0
        try:
            for frame, share in _parts(source):
                progress.report(STAGE, (number + share) / len(sources))
                names, *values = table.read(frame)
                codes, distinct = pd.factorize(names)
                # A table's vehicle may go on in the next file. Tracks of many vehicles share a name such as "Track 1".
                scope = -1 if table.names_vehicles else number
                keys = [(scope, " ".join(each.split())) for each in distinct]
                indexes = np.array([vehicles.setdefault(key, len(vehicles)) for key in keys], np.int32)
                fixes = np.rec.fromarrays([indexes[codes], *values], FIX).view(FIX, np.ndarray)
                fixes = fixes[_is_usable(fixes)]
                rows, usable = rows + len(frame), usable + len(fixes)
                parts.append(_thinned(fixes))
        except InputError as error:
            problems += [Problem(problem.message, name, field=problem.field) for problem in error.problems]
            continue
        read += usable
        problems += table.warnings
        if usable < rows or not rows:
            left_out = f"{rows - usable:,} of its {counted(rows, 'point')} lack" if rows else "It has no point with"
            problems.append(warning(f"{left_out} a readable time, or a longitude and latitude in degrees.", name))
    if not read and not any(problem.is_error for problem in problems):
        message = "The traces hold no point with a time, and a longitude and latitude in degrees such as -8.6186."
        problems.append(Problem(f"{message} Give GPX tracks, or a table."))
    raise_errors(problems)
    return Traces(_thinned(np.concatenate(parts)), read, problems)


def _sources(traces: Iterable[Trace]) -> Iterator[Path | pd.DataFrame]:
    for trace in traces:
        if isinstance(trace, pd.DataFrame):
            yield trace
        elif not isinstance(trace, str | Path):
            raise TypeError(f"A trace must be a path or a DataFrame, not {type(trace).__name__}.")
        elif Path(trace).is_dir() and Path(trace).suffix.lower() != ".gdb":
            files = (path for path in sorted(Path(trace).rglob("*")) if not path.name.startswith("."))
            yield from (path for path in files if path.suffix.lower() in (".gpx", ".csv", ".tsv", ".gz"))
        else:
            yield Path(trace)


def _parts(source: Path | pd.DataFrame) -> Iterator[tuple[pd.DataFrame, float]]:
    """Each with the share of the source that has been read."""
    if isinstance(source, pd.DataFrame):
        yield source.reset_index() if any(source.index.names) else source, 0.0
    elif not source.exists():
        raise InputError(f"There is no such file in {source.parent.resolve()}. Check its name.")
    elif source.suffix.lower() in set(SUFFIXES) - {*TEXT, ".gpx"}:
        yield max((layer.frame for layer in read_layers(source)), key=len, default=pd.DataFrame()), 0.0
    else:
        try:
            with source.open("rb") as file:
                stream: IO[bytes] = io.BufferedReader(gzip.GzipFile(fileobj=file)) if _is_gzip(file) else file
                is_xml = stream.read(200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
                stream.seek(0)
                for frame in (gpx_parts if is_xml else text_parts)(stream):
                    yield frame, min(1.0, file.tell() / source.stat().st_size)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("It is damaged or cut short, and cannot be unpacked. Get it again.") from None
        except OSError as error:
            raise InputError(f"It cannot be read: {error.strerror or error}. Close it in other programs.") from None


def _is_gzip(file: io.BufferedReader) -> bool:
    return file.peek(2).startswith(b"\x1f\x8b")


def _is_usable(fixes: np.ndarray) -> np.ndarray:
    """A receiver that has no position yet reports 0, 0."""
    x, y = fixes["x"], fixes["y"]
    return np.isfinite(fixes["time"]) & (np.abs(x) <= 180) & (np.abs(y) <= 90) & ((x != 0) | (y != 0))


def _thinned(fixes: np.ndarray) -> np.ndarray:
    fixes = fixes[np.lexsort((fixes["time"], fixes["vehicle"]))]
    spans = fixes["time"] // _THINNED_SECONDS
    return fixes[(np.diff(fixes["vehicle"], prepend=-1) != 0) | (np.diff(spans, prepend=-np.inf) != 0)]
