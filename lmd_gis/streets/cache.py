"""Keeping results on disk. A file is used only if its checksum holds, and anything else is made again."""

import contextlib
import hashlib
import io
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from lmd_gis.folders import cache_folder
from lmd_gis.safe_writing import replacing

# Of each kind: a few areas in a few travel modes, at some megabytes each.
_MOST_FILES = 24
_CHECKSUM_BYTES = 32


@cache
def code_version() -> str:
    """Changes with this package's code, so that no cached result outlives the rules that made it."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]


def read_cached(kind: str, key: str, max_age_seconds: float = float("inf")) -> bytes | None:
    path = cache_folder(kind) / key
    try:
        if time.time() - path.stat().st_mtime > max_age_seconds:
            return None
        content = path.read_bytes()
    except OSError:
        return None
    checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return data if hashlib.sha256(data).digest() == checksum else None


def write_cached(kind: str, key: str, data: bytes) -> None:
    # A cache that cannot be written only costs time.
    with contextlib.suppress(OSError):
        with replacing(cache_folder(kind) / key) as draft:
            draft.write_bytes(hashlib.sha256(data).digest() + data)
        files = [path for path in cache_folder(kind).iterdir() if path.is_file()]
        for old in sorted(files, key=lambda path: path.stat().st_mtime)[:-_MOST_FILES]:
            old.unlink()


def cached_bytes(kind: str, key: str, make: Callable[[], bytes], max_age_seconds: float = float("inf")) -> bytes:
    data = read_cached(kind, key, max_age_seconds)
    if data is None:
        data = make()
        write_cached(kind, key, data)
    return data


def pack_arrays(arrays: dict[str, np.ndarray]) -> bytes:
    stream = io.BytesIO()
    np.savez(stream, **arrays)  # type: ignore[arg-type]
    return stream.getvalue()


def unpack_arrays(data: bytes) -> dict[str, np.ndarray]:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return dict(archive)
