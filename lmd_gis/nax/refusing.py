"""Refusing what ArcGIS has and we have not, and what is misspelt."""

import difflib
from collections.abc import Mapping
from typing import Any, ClassVar, NoReturn


class Unsupported(NotImplementedError, AttributeError):
    """Also an AttributeError, so that `hasattr` tells a script what it may use."""

    def __init__(self, what: str, remedy: str) -> None:
        super().__init__(f"lmd-gis does not support {what}. {remedy}")


class Strict:
    """Takes no attribute that its class does not declare."""

    _UNSUPPORTED: ClassVar[Mapping[str, str]] = {}

    def __getattr__(self, name: str) -> NoReturn:
        if name in self._UNSUPPORTED:
            raise Unsupported(name, self._UNSUPPORTED[name])
        close = difflib.get_close_matches(name, [each for each in dir(type(self)) if not each.startswith("_")], n=1)
        raise AttributeError(f"{type(self).__name__} has no {name}." + (f" Did you mean {close[0]}?" if close else ""))

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name.startswith("_") or hasattr(type(self), name)):
            self.__getattr__(name)
        super().__setattr__(name, value)
