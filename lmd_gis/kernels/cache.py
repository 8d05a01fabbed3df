"""Compiled kernels on disk: a folder for each, named by its fingerprint and sealed with a checksum.

Numba writes the files, and would run whatever it found in them. So it only ever sees a folder that is whole or empty.
"""

import hashlib
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba

from lmd_gis.folders import cache_folder
from lmd_gis.kernels.fingerprint import fingerprint

_SEAL = "checksum"
# Long enough to outlast a holiday, and to let two installations share the cache.
_UNUSED_SECONDS = 30 * 86_400


class KernelCache:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._is_open = False

    @cached_property
    def folder(self) -> Path:
        """Not known until all that the kernel calls is defined."""
        return cache_folder("kernels").absolute() / f"{self._function.__name__}-{fingerprint(self._function)}"

    def is_whole(self) -> bool:
        """Whether a compile ran to its end here, and nothing has changed since."""
        try:
            return (self.folder / _SEAL).read_bytes() == self._checksum()
        except OSError:
            return False

    def open(self, new_dispatcher: Callable[[], Any]) -> Any | None:
        """A dispatcher that caches here, or None if there can be none."""
        self._is_open = False
        if not self.is_whole():
            self.discard()
            if self._files():
                return None
        # Whether the disk refuses or Numba's settings have moved, the kernel can still be compiled on every run.
        with suppress(Exception):
            self.folder.mkdir(parents=True, exist_ok=True)
            os.utime(self.folder)
            previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(self.folder)
            try:
                dispatcher = new_dispatcher()
            finally:
                numba.config.CACHE_DIR = previous
            # Anywhere else, Numba would miss a change to what the kernel calls.
            self._is_open = Path(dispatcher.stats.cache_path).is_relative_to(self.folder)
        return dispatcher if self._is_open else None

    def seal(self) -> None:
        """Vouch for what Numba has written since `open`."""
        with suppress(OSError):
            if self._is_open and not self.is_whole() and (checksum := self._checksum()):
                (self.folder / _SEAL).write_bytes(checksum)
                _remove_unused(self.folder.parent)

    def discard(self) -> None:
        self._is_open = False
        _remove(self.folder)

    def _files(self) -> list[Path]:
        found = (Path(folder, name) for folder, _, names in os.walk(self.folder) for name in names)
        return sorted(path for path in found if path.name != _SEAL)

    def _checksum(self) -> bytes | None:
        parts = [hashlib.sha256(path.name.encode() + path.read_bytes()).digest() for path in self._files()]
        return hashlib.sha256(b"".join(parts)).digest() if parts else None


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def _remove_unused(parent: Path) -> None:
    for path in parent.iterdir():
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _UNUSED_SECONDS:
                _remove(path)
