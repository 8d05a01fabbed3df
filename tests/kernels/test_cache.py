"""Tiny kernels in a package of their own, imported anew for each run as if by a new process."""

import errno
import importlib
import os
import pickle
import shutil
import sys
import time

import numba
import numpy as np
import pytest
from numba.core import caching, event

from lmd_gis.kernels import compiling, fingerprint
from lmd_gis.kernels.compiling import is_compiled
from tests.support.damage import DAMAGE
from tests.support.scripts import output_of, run_script

SOURCES = {
    "rates.py": "RATE = 3\nSTEPS = (1, 2)\nBONUS = 0\nUNUSED = 1\n\ndef describe():\n    return 'plain'\n",
    "state.py": """
from typing import NamedTuple
import numpy as np

class Inner(NamedTuple):
    low: np.ndarray
    high: np.ndarray

class State(NamedTuple):
    inner: Inner
""",
    "parts.py": """
from lmd_gis.kernels.compiling import helper
from tiny import rates
from tiny.rates import RATE, STEPS

@helper
def scaled(state, extra=0):
    return state.inner.low[0] * RATE + STEPS[0] + rates.BONUS + extra

def report():
    return 'plain'
""",
    "doors.py": """
from lmd_gis.kernels.compiling import kernel, occasional_kernel
from lmd_gis.kernels.references import by_reference
from tiny.parts import scaled
from tiny.state import State

@kernel
def price(state: State):
    return scaled(by_reference(state))

@kernel
def double(number):
    return 2 * number

@occasional_kernel
def halve(number):
    return number / 2
""",
}
PRICE = 31


class Package:
    def __init__(self, folder):
        self.folder, self.cache = folder / "tiny", folder / "cache" / "kernels"
        self.folder.mkdir()
        for name, source in SOURCES.items():
            (self.folder / name).write_text(source)

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]
        compiling._everyday_kernels.clear()
        fingerprint._text_of.cache_clear()
        importlib.invalidate_caches()

    def start(self):
        self.forget()
        return importlib.import_module("tiny.doors")

    def run(self):
        """The kernel's answer in a new run, and whether it had to be compiled."""
        doors, state = self.start(), sys.modules["tiny.state"]
        with event.install_recorder("numba:compile") as compiles:
            answer = doors.price(state.State(state.Inner(low=np.array([10]), high=np.array([20]))))
        return answer, bool(compiles.buffer)

    def edit(self, name, old, new):
        source = (self.folder / name).read_text()
        assert old in source
        (self.folder / name).write_text(source.replace(old, new))

    def files(self, pattern="*"):
        return sorted(path for path in self.cache.rglob(pattern) if path.is_file())


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    monkeypatch.setenv("LMD_GIS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(compiling, "_everyday_kernels", [])
    monkeypatch.syspath_prepend(tmp_path)
    package = Package(tmp_path)
    yield package
    package.forget()


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksum"])
def test_a_damaged_file_is_compiled_again_once(tiny, pattern, damage):
    tiny.run()
    (path,) = tiny.files(pattern)
    DAMAGE[damage](path)
    assert [tiny.run(), tiny.run()] == [(PRICE, True), (PRICE, False)]


def test_a_whole_file_that_numba_cannot_read_is_compiled_again(tiny, monkeypatch):
    tiny.run()

    def refuse(self, name):
        raise pickle.UnpicklingError

    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, "_load_data", refuse)
        assert tiny.run() == (PRICE, True)
    assert tiny.run() == (PRICE, False)


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("rates.py", "RATE = 3", "RATE = 4", 41),
        ("rates.py", "(1, 2)", "(2, 2)", 32),
        ("rates.py", "BONUS = 0", "BONUS = 5", 36),
        ("parts.py", "+ STEPS", "- STEPS", 29),
        ("parts.py", "extra=0", "extra=2", 33),
        ("parts.py", "import helper", "import inlined as helper", PRICE),
        ("state.py", "low: np.ndarray\n    high", "high: np.ndarray\n    low", PRICE),
        ("doors.py", "return scaled", "return 1 + scaled", 32),
    ],
)
def test_an_edit_to_what_a_kernel_uses_compiles_it_again(tiny, name, old, new, answer):
    tiny.run()
    tiny.edit(name, old, new)
    assert tiny.run() == (answer, True)


def test_an_edit_to_the_machinery_compiles_it_again(tiny, monkeypatch):
    tiny.run()
    machinery = fingerprint._machinery()
    assert all(name in machinery for name in ("class HelperCompiler", "def _store_on_stack", "class TrustingIndexes"))
    monkeypatch.setattr(fingerprint, "_machinery", lambda: f"{machinery} ")
    assert tiny.run() == (PRICE, True)


def test_an_edit_to_plain_python_does_not(tiny):
    tiny.run()
    tiny.edit("rates.py", "UNUSED = 1", "UNUSED = 2")
    tiny.edit("rates.py", "plain", "other")
    tiny.edit("parts.py", "plain", "other")
    assert tiny.run() == (PRICE, False)


def test_a_package_is_compiled_only_when_each_everyday_kernel_is_whole(tiny):
    tiny.run()
    doors = tiny.start()
    assert not is_compiled("tiny")
    doors.double(1)
    tiny.start()
    assert is_compiled("tiny")
    DAMAGE["cut"](tiny.files("*.nbc")[0])
    assert not is_compiled("tiny")


def test_further_types_of_argument_are_kept_too(tiny):
    doors = tiny.start()
    assert (doors.double(2), doors.double(number=0.25)) == (4, 0.5)
    doors = tiny.start()
    with event.install_recorder("numba:compile") as compiles:
        assert (doors.double(2), doors.double(0.25)) == (4, 0.5)
    assert not compiles.buffer


@pytest.mark.parametrize("step", ["_save_index", "_save_data"])
def test_a_full_disk_costs_only_time(tiny, monkeypatch, step):
    def refuse(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(caching.IndexDataCacheFile, step, refuse)
        assert tiny.run() == (PRICE, True)
        assert tiny.files() == []
        doors = tiny.start()
        assert (doors.double(2), doors.double(0.25)) == (4, 0.5)
    assert [tiny.run(), tiny.run()] == [(PRICE, True), (PRICE, False)]


def test_without_a_usable_folder_it_compiles_on_every_run(tiny):
    tiny.cache.parent.write_text("A file is in the way.")
    assert [tiny.run(), tiny.run()] == [(PRICE, True), (PRICE, True)]


def test_if_numba_would_cache_elsewhere_it_compiles_on_every_run(tiny, monkeypatch):
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [caching.InTreeCacheLocator])
    assert tiny.run() == (PRICE, True)
    tiny.edit("rates.py", "RATE = 3", "RATE = 4")
    assert tiny.run() == (41, True)
    assert not list(tiny.folder.rglob("*.nbc"))


def test_the_host_programs_cache_setting_is_left_alone(tiny, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tiny.folder / "theirs"))
    tiny.run()
    assert str(tiny.folder / "theirs") == numba.config.CACHE_DIR
    assert tiny.files("*.nbc")


def test_folders_that_are_long_unused_are_removed(tiny):
    tiny.run()
    (used,) = tiny.cache.iterdir()
    old, recent = (shutil.copytree(used, tiny.cache / name) for name in ("old", "recent"))
    for folder in (used, old):
        os.utime(folder, (time.time() - 40 * 86_400,) * 2)
    tiny.run()
    tiny.start().double(1)
    assert (used.exists(), recent.exists(), old.exists()) == (True, True, False)


DYING = """
import os
from numba.core import event
from tiny.doors import double

replace = os.replace
if ending := os.environ.get("DIE_BEFORE"):
    os.replace = lambda draft, target: os._exit(9) if str(target).endswith(ending) else replace(draft, target)
with event.install_recorder("numba:compile") as compiles:
    print(double.is_ready(), double(2), bool(compiles.buffer))
"""


def test_a_process_that_dies_while_it_stores_leaves_no_trace_after_the_next(tiny, tmp_path):
    assert run_script(tmp_path, DYING, DIE_BEFORE=".nbc").returncode == 9
    assert tiny.files("*.tmp.*")
    assert output_of(tmp_path, DYING) == "False 4 True"
    assert not tiny.files("*.tmp.*")
    assert output_of(tmp_path, DYING) == "True 4 False"
