"""Unpacking zip files from strangers."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lmd_gis.formats.layer import file_error
from lmd_gis.safe_writing import NO_ROOM

# Far above any day's tables, and low enough that a crafted archive cannot fill the disk.
MOST_UNPACKED_BYTES = 2**30
MOST_MEMBERS = 10_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


def check_archive(path: Path) -> None:
    """Refuse an archive by its own list of sizes. Python never unpacks a member past its listed size."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except _DAMAGE:
        raise file_error(path, f"It is cut short, damaged, or not a {path.suffix} file. Get it again.") from None
    size = sum(member.file_size for member in members)
    if size > MOST_UNPACKED_BYTES or len(members) > MOST_MEMBERS:
        raise file_error(
            path,
            f"It unpacks to {size / 2**20:,.0f} MB in {len(members):,} files; the limit is "
            f"{MOST_UNPACKED_BYTES // 2**20:,} MB and {MOST_MEMBERS:,} files. Unpack it yourself if you trust it.",
        )


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A temporary folder with the archive's files. `zipfile` keeps every name inside it, and makes no links."""
    check_archive(path)
    with tempfile.TemporaryDirectory() as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                archive.extractall(folder)
        except (*_DAMAGE, OSError) as error:
            if getattr(error, "errno", None) in NO_ROOM:
                raise
            raise file_error(path, f"It cannot be unpacked ({error}). Get it again, without a password.") from None
        yield Path(folder)
