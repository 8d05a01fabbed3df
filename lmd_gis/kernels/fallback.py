"""Giving up the shortcuts that the installed Numba does not allow."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeVar

import numba
import numpy as np

from lmd_gis.kernels import shortcuts
from lmd_gis.kernels.helper_function import InlinedHelper
from lmd_gis.kernels.references import by_reference
from lmd_gis.kernels.shortcuts import ALL, NONE, Shortcut

Result = TypeVar("Result")


class SlowKernelsWarning(RuntimeWarning):
    """Kernels were compiled without some shortcut. They give the same results."""


@cache
def keep_working_shortcuts() -> None:
    """Try the shortcuts on a tiny kernel, once, and give up those that fail or give a wrong answer."""
    believed, working = shortcuts.in_use, NONE
    if believed == ALL and _works(ALL):
        return
    for shortcut in believed:
        if _works(working | shortcut):
            working |= shortcut
    _use(working)


def with_fallback(compile_kernel: Callable[[], Result]) -> Result:
    """For a shortcut that fails on a real kernel only: compile again with none."""
    tried = shortcuts.in_use
    try:
        return compile_kernel()
    except numba.TypingError:
        # Nearly always the kernel's own fault, whose author should not wait for the slow way to find it again.
        raise
    except Exception:
        if tried == NONE:
            raise
    shortcuts.in_use = NONE
    try:
        result = compile_kernel()
    finally:
        shortcuts.in_use = tried
    _use(NONE)
    return result


def _use(working: Shortcut) -> None:
    shortcuts.in_use = working
    if lost := ALL & ~working:
        names = ", ".join(str(shortcut.name).lower().replace("_", " ") for shortcut in lost)
        message = (
            f"lmd-gis cannot use its shortcuts ({names}) with Numba {numba.__version__}. "
            "It gives the same results more slowly. A newer lmd-gis or an older Numba may be faster."
        )
        warnings.warn(message, SlowKernelsWarning, stacklevel=1)


class _Inner(NamedTuple):
    numbers: np.ndarray


class _Outer(NamedTuple):
    inner: _Inner


@InlinedHelper
def _add_inverse(state: _Outer, index: int) -> None:
    state.inner.numbers[index] += ~index


def _tiny_kernel(state: _Outer, index: int) -> None:
    _add_inverse(by_reference(state), index)


def _works(candidates: Shortcut) -> bool:
    shortcuts.in_use, numbers = candidates, np.array([0, 7])
    try:
        shortcuts.kernel_dispatcher(_tiny_kernel)(_Outer(_Inner(numbers)), np.uint32(1))
    except Exception:
        return False
    # The inverse of 1 is -2 only if it came as a signed number.
    return numbers.tolist() == [0, 5]
