"""Writing files so that a full disk, a file in use or a killed process leaves the earlier ones whole.

Everything is first written in a hidden drafts folder beside its target, and moved into place only once it is complete.
"""

import errno
import hashlib
import json
import os
import platform
import re
import shutil
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil

_DRAFTS = re.compile(r"\.lmd-gis-(?P<machine>[0-9a-f]{8})-(?P<process>\d{1,9})-[0-9a-f]{8}\.part")
_DRAFTS_OF_VERSION_0_1 = re.compile(r"\..+\.[0-9a-f]{8}\.part")
_NEW, _EARLIER, _JOURNAL = "new", "earlier", "journal.json"
# Where the owner of some drafts cannot be asked, as on another computer, their age decides. No write takes a day.
_ABANDONED_SECONDS = 86_400
# A file server may keep another time than this computer, by as much as a time zone.
_CLOCK_ERROR_SECONDS = 86_400
# Windows refuses to replace an open file, which for a virus scanner or an indexer is only a moment.
_PAUSES = (0.05, 0.2, 0.5)

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FREE_SPACE = "Free some space, or choose another place."
_EXPLANATIONS = {
    errno.ENOSPC: f"the disk is full. {_FREE_SPACE}",
    errno.EDQUOT: f"your share of the disk is used up. {_FREE_SPACE}",
    errno.EFBIG: f"the disk takes no file this large. {_FREE_SPACE}",
    errno.EROFS: "the disk is read-only. Choose another place.",
    errno.ENAMETOOLONG: "the name is too long. Choose a shorter one.",
    errno.EISDIR: "a folder has that name. Choose another name.",
    **dict.fromkeys((errno.ENOTDIR, errno.EEXIST), "a part of its path is a file, not a folder. Choose another place."),
}


class WriteError(OSError):
    """Its message names the file, the cause and the remedy."""


class _AccessError(WriteError, PermissionError):
    pass


def _explained(error: OSError, target: Path) -> WriteError:
    if isinstance(error, PermissionError):
        kind: type[WriteError] = _AccessError
        cause = "access is denied. Close it in other programs, or choose a folder that you may write to."
    else:
        unknown = f"{error.strerror or error}. Check that the disk is connected and not full, or choose another place."
        kind, cause = WriteError, _EXPLANATIONS.get(error.errno or 0, unknown)
    explained = kind(f"Cannot write {target}: {cause} Nothing was replaced.")
    explained.errno = error.errno
    return explained


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put a file's name on the errors of writing it, which the system reports without one."""
    try:
        yield
    except OSError as error:
        error.filename = error.filename or str(path)
        raise


def write_draft(path: Path, content: bytes | str) -> None:
    """Write a file that `replacing` or `replacing_several` will move into place."""
    with _naming(path):
        path.write_bytes(content.encode() if isinstance(content, str) else content)


@cache
def _machine() -> str:
    """Names the set of processes whose ids can be looked up from here. A container has a set of its own."""
    namespace = Path("/proc/self/ns/pid")
    identity = f"{platform.node()} {namespace.stat().st_ino if namespace.exists() else ''}"
    return hashlib.sha256(identity.encode()).hexdigest()[:8]


def _may_own(process_id: int, changed: float) -> bool:
    try:
        process = psutil.Process(process_id)
        # One that began later only has the owner's id by chance.
        return process.status() != psutil.STATUS_ZOMBIE and process.create_time() < changed + _CLOCK_ERROR_SECONDS
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def _is_abandoned(path: Path) -> bool:
    owner = _DRAFTS.fullmatch(path.name)
    if not (owner or _DRAFTS_OF_VERSION_0_1.fullmatch(path.name)) or path.is_symlink() or not path.is_dir():
        return False
    changed = path.stat().st_mtime
    if owner and owner["machine"] == _machine():
        return not _may_own(int(owner["process"]), changed)
    return time.time() - changed > _ABANDONED_SECONDS


def clear_abandoned(folder: Path) -> None:
    """Remove the drafts of processes that died, after undoing any replacement that they left half done."""
    for path in folder.glob(".*.part"):
        with suppress(OSError):
            if _is_abandoned(path):
                _discard(path)


def _discard(drafts: Path) -> None:
    _roll_back(drafts)
    shutil.rmtree(drafts, ignore_errors=True)


@contextmanager
def _drafts_in(folder: Path, target: Path) -> Iterator[Path]:
    """A hidden folder, which also catches the journals and sidecars that writers leave beside a file."""
    drafts = folder / f".lmd-gis-{_machine()}-{os.getpid()}-{uuid.uuid4().hex[:8]}.part"
    missing: list[Path] = []
    try:
        missing = [path for path in (folder, *folder.parents) if not path.exists()]
        clear_abandoned(folder)
        (drafts / _NEW).mkdir(parents=True)
        yield drafts
    except WriteError:
        raise
    except OSError as error:
        failed = Path(str(error.filename or ""))
        is_member = target == folder and failed.parent in (folder, drafts / _NEW) and failed != drafts
        raise _explained(error, folder / failed.name if is_member else target) from error
    finally:
        # If this fails too, the drafts stay, and with them the earlier files for the next write to put back.
        with suppress(OSError):
            _discard(drafts)
            for path in missing:
                path.rmdir()


def _refuse_folder(target: Path) -> None:
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(target))


def _finish(draft: Path, target: Path) -> None:
    """Some disks tell that they are full only when a file is flushed."""
    with _naming(draft), draft.open("rb+") as stream:
        os.fsync(stream.fileno())
    if target.exists():
        shutil.copymode(target, draft)


def _move(source: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write. It becomes `target` in one step, and only if the block succeeds."""
    target = target.resolve()
    with _drafts_in(target.parent, target) as drafts:
        _refuse_folder(target)
        draft = drafts / _NEW / target.name
        yield draft
        _finish(draft, target)
        _move(draft, target)


@contextmanager
def replacing_several(folder: Path, outdated: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a folder to fill. If the block succeeds, all its files move into `folder`, or else none.

    The `outdated` files go with the same step, unless they were written again. The block may still add to that list.
    """
    folder = folder.resolve()
    with _drafts_in(folder, folder) as drafts:
        yield drafts / _NEW
        written = sorted(path.name for path in (drafts / _NEW).iterdir())
        for name in written:
            _refuse_folder(folder / name)
            _finish(drafts / _NEW / name, folder / name)
        _swap(drafts, written, [name for name in outdated if name not in written and (folder / name).is_file()])


def _stamp(path: Path) -> list[int] | None:
    return [path.stat().st_size, path.stat().st_mtime_ns] if path.exists() else None


def _swap(drafts: Path, written: list[str], removed: list[str]) -> None:
    """No system replaces several files in one step, so the way back is kept until the last has moved."""
    folder, earlier = drafts.parent, drafts / _EARLIER
    journal = {name: [(folder / name).exists(), _stamp(drafts / _NEW / name)] for name in (*written, *removed)}
    earlier.mkdir()
    with (drafts / _JOURNAL).open("w", encoding="utf-8") as stream:
        json.dump(journal, stream)
        stream.flush()
        os.fsync(stream.fileno())
    for name in removed:
        _move(folder / name, earlier / name)
    for name in written:
        if (folder / name).exists():
            try:
                # Under a second name, the earlier file never has to leave its place.
                (earlier / name).hardlink_to(folder / name)
            except OSError:
                _move(folder / name, earlier / name)
    for name in written:
        _move(drafts / _NEW / name, folder / name)
    (drafts / _JOURNAL).unlink()


def _roll_back(drafts: Path) -> None:
    try:
        journal = json.loads((drafts / _JOURNAL).read_text("utf-8"))
        entries = [(name, existed, stamp) for name, (existed, stamp) in journal.items() if Path(name).name == name]
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        # Nothing moves before the journal is whole.
        return
    for name, existed, stamp in entries if not (drafts / _EARLIER).is_symlink() else ():
        target, kept = drafts.parent / name, drafts / _EARLIER / name
        # A file that has been changed since is someone's work.
        if _stamp(target) in (stamp, None):
            if kept.exists():
                _move(kept, target)
            elif not existed:
                target.unlink(missing_ok=True)
