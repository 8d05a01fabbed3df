"""Running kernels as plain Python, with the few meanings in which Numba differs from NumPy.

In compiled code a row's fields are attributes, arithmetic on narrow integers is done in 64 bits, and a number that
overflows or is divided by zero raises nothing.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def run(*arguments: Any, **keywords: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*map(_as_in_kernel, arguments), **keywords)

    return run


class _Array(np.ndarray):
    def __getitem__(self, index: Any) -> Any:
        return _as_in_kernel(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, _stored(value, self.dtype))


class _Row:
    """NumPy's own `record` would answer for fields named `size` or `base` with its attributes of those names."""

    _fields: np.void

    def __init__(self, fields: np.void) -> None:
        object.__setattr__(self, "_fields", fields)

    def __getattr__(self, name: str) -> Any:
        if name not in (self._fields.dtype.names or ()):
            raise AttributeError(name)
        return _as_in_kernel(self._fields[name])

    def __setattr__(self, name: str, value: Any) -> None:
        self._fields[name] = _stored(value, self._fields.dtype[name])

    __getitem__, __setitem__ = __getattr__, __setattr__

    def __repr__(self) -> str:
        return repr({name: self[name] for name in self._fields.dtype.names or ()})


def _as_in_kernel(value: Any) -> Any:
    if isinstance(value, np.integer) and value.itemsize < 8:
        return np.int64(value)
    if isinstance(value, np.void):
        return _Row(value)
    if type(value) is np.ndarray:
        return value.view(_Array)
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(map(_as_in_kernel, value))
    return value


def _stored(value: Any, dtype: np.dtype) -> Any:
    return value._fields if isinstance(value, _Row) else np.asarray(value).astype(dtype.base)
