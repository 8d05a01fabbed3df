"""What the `helper` and `inlined` decorators make."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any

import numba
from numba.extending import typeof_impl

from lmd_gis.kernels import shortcuts


class Helper:
    """Stands in for Numba's dispatcher, so that one can be made anew when a shortcut is given up."""

    inline = False

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function
        self._dispatchers: dict[shortcuts.Shortcut, Any] = {}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        """Called from Python, it runs as Python."""
        return self.function(*arguments, **keywords)

    def dispatcher(self) -> Any:
        if shortcuts.in_use not in self._dispatchers:
            self._dispatchers[shortcuts.in_use] = self._new_dispatcher()
        return self._dispatchers[shortcuts.in_use]

    def _new_dispatcher(self) -> Any:
        return shortcuts.helper_dispatcher(self.function, self.inline)


class InlinedHelper(Helper):
    inline = True


@typeof_impl.register(Helper)
def _type_of(value: Helper, context: Any) -> Any:
    return numba.typeof(value.dispatcher())
