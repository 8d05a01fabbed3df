"""Numba's internals are made to look moved, and tiny kernels must still compile and give the same answers."""

import numba
import numpy as np
import pytest

from lmd_gis.kernels import fallback, shortcuts
from lmd_gis.kernels.compiling import helper, occasional_kernel
from tests.support.scripts import output_of

SCRIPT = """
import builtins, warnings
from collections import namedtuple
import numba, numpy as np
from numba.core import codegen, cpu, dispatcher
from numba.core.types import functions

def hide(name):
    '''From our code alone, as Numba would still find what it had moved.'''
    usual = builtins.__import__
    def guarded(module, scope=None, *rest, **more):
        if module == name and (scope or {{}}).get("__name__", "").startswith("lmd_gis"):
            raise ImportError(name)
        return usual(module, scope, *rest, **more)
    builtins.__import__ = guarded

def broken(*_):
    raise AttributeError("moved")

def rename_call_template(keep_old):
    usual = dispatcher._DispatcherBase.get_call_template
    def get_call_type(self, context, arguments, keywords):
        template, pysig, arguments, keywords = usual(self.dispatcher, arguments, keywords)
        signature = template(context).apply(arguments, keywords)
        return signature and signature.replace(pysig=pysig)
    functions.Dispatcher.get_call_type = get_call_type
    if not keep_old:
        del dispatcher._DispatcherBase.get_call_template

{before_import}
from lmd_gis.kernels import shortcuts
from lmd_gis.kernels.compiling import helper, inlined, kernel
from lmd_gis.kernels.references import by_reference
{after_import}

Inner, State = namedtuple("Inner", "rows"), namedtuple("State", "inner total")

@inlined
def gap(first, second):
    return first - second

@helper
def add_gap(state, row, times=1):
    rows = state.inner.rows
    state.total[0] += times * min(gap(rows[row].place, rows[row + 1].place), 0)

@kernel
def run(whole):
    state = by_reference(whole)
    add_gap(state, 0)
    add_gap(state, row=np.uint32(1), times=10)
    return state.total[0]

with warnings.catch_warnings(record=True) as caught:
    answer = run(State(Inner(np.array([(1,), (3,), (7,)], [("place", "u4")])), np.zeros(1, np.int64)))
lost = [shortcut.name for shortcut in shortcuts.ALL & ~shortcuts.in_use]
print(answer, *lost, *(warning.category.__name__ for warning in caught))
"""
EVERY = "LINKING REFERENCES BARE_HELPERS ONE_SIGNATURE"
MOVES = {
    "a module of linking": ("hide('numba.core.typed_passes')", "", "LINKING"),
    "a module of references": ("hide('numba.core.typing.templates')", "", "REFERENCES"),
    "numba.core": ("hide('numba.core')", "", "LINKING REFERENCES"),
    "a method that linking overrides": (
        "step = codegen.CPUCodeLibrary._optimize_functions; del codegen.CPUCodeLibrary._optimize_functions",
        "codegen.CPUCodeLibrary._optimize_functions = step",
        "LINKING",
    ),
    "what linking calls": ("", "shortcuts.linking._HelperLibrary._optimize_functions = broken", "LINKING"),
    "what references call": ("", "shortcuts.reference_type.cgutils = None", "REFERENCES"),
    "_nrt": ("del cpu.CPUTargetOptions.__base__._nrt", "", "BARE_HELPERS"),
    "get_call_template": ("rename_call_template(keep_old=False)", "", "ONE_SIGNATURE"),
    "the use of get_call_template": ("rename_call_template(keep_old=True)", "", "ONE_SIGNATURE"),
    "what only a real kernel meets": (
        "",
        "usual = shortcuts.linking._LowerHelper.run_pass\n"
        "shortcuts.linking._LowerHelper.run_pass = "
        "lambda self, state: broken() if state.func_id.func_name == 'gap' else usual(self, state)",
        EVERY,
    ),
}


@pytest.mark.parametrize("move", MOVES)
def test_only_the_shortcut_that_moved_is_given_up(tmp_path, move):
    before_import, after_import, lost = MOVES[move]
    script = SCRIPT.format(before_import=before_import, after_import=after_import)
    assert output_of(tmp_path, script) == f"-42 {lost} SlowKernelsWarning"
    assert list((tmp_path / "cache").rglob("checksum"))


def test_the_installed_numba_allows_every_shortcut(tmp_path):
    assert output_of(tmp_path, SCRIPT.format(before_import="", after_import="")) == "-42"


@pytest.fixture
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LMD_GIS_CACHE", str(tmp_path))
    fallback.keep_working_shortcuts()


def test_a_kernels_own_fault_is_raised_and_costs_no_shortcut(own_cache):
    @helper
    def misspelt(numbers):
        return numbers.lenght

    @occasional_kernel
    def run(numbers):
        return misspelt(numbers)

    before = shortcuts.in_use
    with pytest.raises(numba.TypingError, match="lenght"):
        run(np.zeros(1))
    assert shortcuts.in_use == before


def test_a_kernel_that_raises_is_not_run_again(own_cache):
    @occasional_kernel
    def count_and_fail(calls):
        calls[0] += 1
        raise ValueError("refused")

    calls = np.zeros(1)
    for _ in range(2):
        with pytest.raises(ValueError, match="refused"):
            count_and_fail(calls)
    assert calls[0] == 2
