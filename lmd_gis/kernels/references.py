"""Pass a named tuple of arrays between kernels as one pointer.

Numba copies a tuple into every call, seven words for each array. Behind a reference, a call costs one word and the
code compiles several times faster.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, overload, register_model

Bundle = TypeVar("Bundle")


def by_reference(bundle: Bundle) -> Bundle:
    """In a kernel, a reference with the tuple's attributes. It is valid until the calling kernel returns."""
    return bundle


class _Reference(types.Type):
    def __init__(self, target: types.BaseNamedTuple) -> None:
        self.target = target
        super().__init__(f"reference({target.instance_class.__name__})")

    @property
    def key(self) -> types.Type:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceAttributes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> types.Type | None:
        names = reference.target.fields
        return reference.target[names.index(name)] if name in names else None


@lower_getattr_generic(_Reference)
def _load_attribute(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return imputils.impl_ret_borrowed(context, builder, reference.target[index], value)


@intrinsic
def _store_on_stack(typing_context: Any, bundle: types.BaseNamedTuple) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, arguments[0])
        # Loads through the reference are marked as never changing, so LLVM must not see that this store precedes them.
        return builder.asm(ir.FunctionType(slot.type, [slot.type]), "", "=r,0,~{memory}", [slot], side_effect=True)

    return _Reference(bundle)(bundle), generate


@overload(by_reference, inline="always")
def _compiled_by_reference(bundle: Any) -> Any:
    def take(bundle: Any) -> Any:
        return _store_on_stack(bundle)

    return take
