"""What the `kernel` decorator makes."""

import gc
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba

from lmd_gis.kernels import shortcuts
from lmd_gis.kernels.cache import KernelCache
from lmd_gis.kernels.fallback import keep_working_shortcuts, with_fallback
from lmd_gis.kernels.helper_function import Helper

# The shortcuts in use and the place of Numba's cache are settings of the whole process.
_compiling = threading.RLock()
# About a hundred megabytes.
_OBJECTS_PER_COLLECTION = 500_000


class Kernel(Helper):
    """Python calls it, and so may other kernels. Neither the cache nor a shortcut can make a call fail."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._parameters = inspect.signature(function)
        self._cache = KernelCache(function)
        self._compiled: Any = None
        self._sealed_count = 0

    @property
    def signatures(self) -> list[tuple]:
        """The types of argument for which it is in memory."""
        return [] if self._compiled is None else self._compiled.signatures

    def is_ready(self) -> bool:
        return self._compiled is not None or self._cache.is_whole()

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != len(self._parameters.parameters):
            bound = self._parameters.bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        if self._compiled is None:
            self._prepare(_types_of(arguments))
        try:
            result = self._compiled(*arguments)
        except Exception as error:
            # Numba compiles for new types within the call. Only that, or storing the result, is worth another try.
            if _types_of(arguments) in self.signatures and not isinstance(error, OSError):
                raise
        else:
            if len(self._compiled.overloads) != self._sealed_count:
                self._seal()
            return result
        self._prepare(_types_of(arguments))
        return self._compiled(*arguments)

    def _new_dispatcher(self, cache: bool = False) -> Any:
        return shortcuts.kernel_dispatcher(self.function, cache)

    def _prepare(self, signature: tuple) -> None:
        with _compiling:
            if signature in self.signatures:
                return
            compiled = None
            if self._cache.is_whole():
                try:
                    compiled = self._compile(signature)
                except numba.TypingError:
                    pass  # These types are new to it, and the files are not to blame.
                except Exception:
                    self._cache.discard()
            if compiled is None:
                keep_working_shortcuts()
                compiled = with_fallback(lambda: self._compile(signature))
            self._compiled = compiled
            self._seal()

    def _compile(self, signature: tuple) -> Any:
        dispatcher = self._cache.open(lambda: self._new_dispatcher(cache=True)) or self._new_dispatcher()
        try:
            with _collector_at_rest():
                dispatcher.compile(signature)
        except Exception:
            if signature not in dispatcher.signatures:
                raise
            # It compiled but could not be stored, as on a full disk.
            self._cache.discard()
        return dispatcher

    def _seal(self) -> None:
        with _compiling:
            self._sealed_count = len(self.signatures)
            self._cache.seal()


@contextmanager
def _collector_at_rest() -> Iterator[None]:
    """Compiling makes millions of objects that last, and searching them for garbage again and again takes a tenth."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _types_of(arguments: tuple) -> tuple:
    return tuple(map(numba.typeof, arguments))
