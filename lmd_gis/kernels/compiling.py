"""The decorators for compiled code. Nothing is compiled or read from disk until Python first calls a kernel."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from lmd_gis.kernels.helper_function import Helper, InlinedHelper
from lmd_gis.kernels.interpreting import interpreted
from lmd_gis.kernels.kernel_function import Kernel
from lmd_gis.kernels.switches import CHECKED, INTERPRETED

__all__ = ["CHECKED", "Record", "helper", "inlined", "is_compiled", "kernel", "occasional_kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])
# One row of a structured array. Kernels read and write its fields as attributes.
Record = Any

_everyday_kernels: list[Kernel] = []


def kernel(function: Function) -> Function:
    """Compile a function that Python calls in every solve. It releases the GIL, may allocate, and is cached on disk."""
    compiled = occasional_kernel(function)
    if isinstance(compiled, Kernel):
        _everyday_kernels.append(compiled)
    return compiled


def occasional_kernel(function: Function) -> Function:
    """A `kernel` that only some days need, so that `is_compiled` does not wait for it."""
    return cast(Function, interpreted(function) if INTERPRETED else Kernel(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It cannot allocate, return an array or use a negative index.

    Every whole number reaches it as an int64.
    """
    return cast(Function, interpreted(function) if INTERPRETED else Helper(function))


def inlined(function: Function) -> Function:
    """A `helper` that is always compiled into its caller."""
    return cast(Function, interpreted(function) if INTERPRETED else InlinedHelper(function))


def is_compiled(package: str) -> bool:
    """Whether every `kernel` of a package such as "solver" is in memory or whole on disk. Import them first."""
    own = [found for found in _everyday_kernels if package in found.__module__.split(".")[:2]]
    return INTERPRETED or (bool(own) and all(found.is_ready() for found in own))
