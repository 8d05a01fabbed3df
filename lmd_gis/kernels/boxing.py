"""A named tuple copied into one of Numba's public StructRefs: the reference of last resort.

Where helpers count references, a tuple passed by value counts each of its arrays in every call, and a large search then
takes too long to compile at all. A box is counted once.
"""

from typing import Any

from numba import types
from numba.experimental import structref
from numba.extending import overload


@structref.register
class _Box(types.StructRef):
    pass


def _box_type(bundle: types.BaseNamedTuple) -> _Box:
    members = (_box_type(member) if isinstance(member, types.BaseNamedTuple) else member for member in bundle)
    return _Box(list(zip(bundle.fields, members, strict=True)))


def boxed(bundle: Any) -> Any:
    """In a kernel, a box with the tuple's attributes. A named tuple inside it is boxed too."""
    return bundle


@overload(boxed)
def _compiled_boxed(bundle: Any) -> Any:
    # Numba can only set a field that the source names.
    lines = ["def fill(bundle: Any) -> Any:", "box = new(kind)"]
    for name, member in zip(bundle.fields, bundle, strict=True):
        is_nested = isinstance(member, types.BaseNamedTuple)
        lines.append(f"box.{name} = boxed(bundle.{name})" if is_nested else f"box.{name} = bundle.{name}")
    scope = {"__name__": __name__, "Any": Any, "new": structref.new, "kind": _box_type(bundle), "boxed": boxed}
    exec("\n    ".join([*lines, "return box"]), scope)
    return scope["fill"]
