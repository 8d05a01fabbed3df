"""The shortcuts through Numba's internals, each beside the slower way through its public interface."""

import contextlib
import enum
import inspect
from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.extending import overload

from lmd_gis.kernels.boxing import boxed
from lmd_gis.kernels.switches import CHECKED

# With NumPy's error model a division needs no test for zero.
_OPTIONS = {"error_model": "numpy", "boundscheck": CHECKED}


class Shortcut(enum.Flag):
    LINKING = enum.auto()  # a helper is linked and optimised once, in its kernel; this also checks for negative indexes
    REFERENCES = enum.auto()  # a named tuple is passed as a pointer
    BARE_HELPERS = enum.auto()  # a helper counts no references, which would dominate it, and has no door from Python
    ONE_SIGNATURE = enum.auto()  # a helper is not compiled again for each width of integer and each constant


NONE, ALL = Shortcut(0), ~Shortcut(0)
# What the installed Numba is believed to allow. `fallback` narrows it.
in_use = NONE

# Internals that have moved can fail in any way.
with contextlib.suppress(Exception):
    from lmd_gis.kernels.internals import linking

    in_use |= Shortcut.LINKING
with contextlib.suppress(Exception):
    from lmd_gis.kernels.internals import reference_type

    in_use |= Shortcut.REFERENCES
in_use |= Shortcut.BARE_HELPERS | Shortcut.ONE_SIGNATURE


def kernel_dispatcher(function: Callable[..., Any], cache: bool = False) -> Any:
    linker = {"pipeline_class": linking.KernelCompiler} if Shortcut.LINKING in in_use else {}
    return numba.njit(nogil=True, cache=cache, **_OPTIONS, **linker)(function)


def helper_dispatcher(function: Callable[..., Any], inline: bool) -> Any:
    options: dict[str, Any] = dict(_OPTIONS)
    if Shortcut.BARE_HELPERS in in_use:
        options |= {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inline}
    if Shortcut.LINKING in in_use:
        options["pipeline_class"] = linking.HelperCompiler
    dispatcher = numba.njit(**options)(function)
    if Shortcut.ONE_SIGNATURE not in in_use:
        return numba.njit(**options)(_widening_caller(function, dispatcher))
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: resolve(tuple(map(_wide_type, arguments)), keywords)
    return dispatcher


def _wide_type(argument: types.Type) -> types.Type:
    return types.int64 if isinstance(argument, types.Integer) else types.unliteral(argument)


def _widening_caller(function: Callable[..., Any], dispatcher: Any) -> Callable[..., Any]:
    """Helpers rely on int64: Numba would keep two unsigned numbers unsigned, and mix one with a signed into a float."""
    names = list(inspect.signature(function).parameters)
    source = f"lambda {', '.join(names)}: _callee({', '.join(f'_widened({name})' for name in names)})"
    caller = eval(source, {"__name__": function.__module__, "_callee": dispatcher, "_widened": _widened})
    caller.__defaults__ = function.__defaults__
    return caller


def _widened(value: Any) -> Any:
    return value


@overload(_widened)
def _compiled_widened(value: Any) -> Any:
    def as_int64(value: Any) -> Any:
        return numba.int64(value)

    return as_int64 if isinstance(value, types.Integer) else _widened


@numba.njit
def _by_value(bundle: Any) -> Any:
    return bundle


@numba.njit
def _in_a_box(bundle: Any) -> Any:
    return boxed(bundle)


def type_of_by_reference() -> types.Type:
    if Shortcut.REFERENCES in in_use:
        return reference_type.type_of_by_reference()
    # A bare helper cannot open a box.
    return numba.typeof(_by_value if Shortcut.BARE_HELPERS in in_use else _in_a_box)
