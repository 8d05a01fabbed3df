"""A digest of all that a kernel's machine code depends on.

Numba notices edits to a kernel's own file only. This follows the names in its code, to every helper, constant and named
tuple, wherever they were defined. Python that no kernel uses is left out, unless it shares the kernel's own file.
"""

import enum
import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

from lmd_gis.kernels.helper_function import Helper
from lmd_gis.kernels.switches import CHECKED

_LIBRARIES = {"numba", "numpy", "llvmlite", *sys.stdlib_module_names}
_CONSTANTS = (int, float, complex, str, bytes, slice, range, enum.Enum, np.generic, np.dtype, numba.types.Type)


def fingerprint(kernel: Callable[..., Any]) -> str:
    source = kernel.__code__.co_filename
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    switches = (CHECKED, numba.config.BOUNDSCHECK)
    parts = [repr((versions, switches, source)), _machinery(), _text_of(source), *_function_parts(kernel, set())]
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:16]


@cache
def _machinery() -> str:
    return "".join(_text_of(path) for path in sorted(Path(__file__).parent.rglob("*.py")))


@cache
def _text_of(path: str | Path) -> str:
    try:
        return Path(path).read_text("utf-8", "replace")
    except OSError:
        return ""


def _function_parts(function: Any, seen: set[int]) -> Iterator[str]:
    codes = list(_codes_in(function.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    for code in codes:
        yield repr((code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, code.co_argcount))
        if CHECKED:
            # Its errors name their line.
            yield repr((code.co_filename, code.co_firstlineno, code.co_linetable))
    used = [
        *(constant for code in codes for constant in code.co_consts if not isinstance(constant, CodeType)),
        *(function.__globals__[name] for name in names if name in function.__globals__),
        *(cell.cell_contents for cell in function.__closure__ or ()),
        function.__defaults__,
        # Arguments are read by the position of their fields, though the code need not name their class.
        *filter(_is_named_tuple, [*function.__annotations__.values(), *function.__globals__.values()]),
    ]
    for value in used:
        yield from _value_parts(value, names, seen)


def _value_parts(value: Any, names: list[str], seen: set[int]) -> Iterator[str]:
    """`names` are those in the code that uses the value, and so include the attributes that it reads."""
    if isinstance(value, Helper | FunctionType | type) and not _is_from_library(value):
        yield f"{type(value).__name__} {value.__module__} {getattr(value, '__name__', '')}"
        if id(value) not in seen:
            seen.add(id(value))
            yield from _definition_parts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
        if not _is_from_library(value):
            for name in names:
                if name in vars(value):
                    yield from _value_parts(vars(value)[name], [other for other in names if other != name], seen)
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", None)))
        for member in value:
            yield from _value_parts(member, names, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tolist()))
    elif isinstance(value, _CONSTANTS):
        yield repr(value)
    else:
        # Its repr may hold an address, which differs in every run.
        yield getattr(value, "__name__", type(value).__name__)
        # Numba's own decorators wrap a function.
        if isinstance(wrapped := getattr(value, "__wrapped__", None), FunctionType):
            yield from _value_parts(wrapped, names, seen)


def _definition_parts(value: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(value, Helper):
        yield from _function_parts(value.function, seen)
    elif isinstance(value, FunctionType):
        # Its decorator or overload matters too, and is taken to be in its file.
        yield _text_of(value.__code__.co_filename)
        yield from _function_parts(value, seen)
    elif issubclass(value, enum.Enum):
        yield repr(list(value))
    elif _is_named_tuple(value):
        yield repr((value._fields, value._field_defaults))
        for member in filter(_is_named_tuple, value.__annotations__.values()):
            yield from _value_parts(member, [], seen)


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


def _is_named_tuple(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields")


def _is_from_library(value: Any) -> bool:
    module = value.__name__ if isinstance(value, ModuleType) else value.__module__
    return module.partition(".")[0] in _LIBRARIES
