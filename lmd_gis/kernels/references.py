"""Pass a named tuple of arrays between kernels as one pointer.

Numba copies a tuple into every call, seven words for each array. Behind a reference, a call costs one word and the
code compiles several times faster. A named tuple inside it is read as a reference too.
"""

from typing import Any, TypeVar

from numba.extending import typeof_impl

from lmd_gis.kernels import shortcuts

Bundle = TypeVar("Bundle")


class _ByReference:
    """In a kernel, a reference with the tuple's attributes. It is valid until the calling kernel returns."""

    def __call__(self, bundle: Bundle) -> Bundle:
        return bundle


by_reference = _ByReference()


@typeof_impl.register(_ByReference)
def _type_of(value: _ByReference, context: Any) -> Any:
    return shortcuts.type_of_by_reference()
