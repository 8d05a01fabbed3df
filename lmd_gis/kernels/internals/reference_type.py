"""Numba's type for a pointer to a named tuple, behind `references.by_reference`."""

from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, imputils
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: types.BaseNamedTuple) -> None:
        self.target = target
        self._hash = hash(target)
        super().__init__(f"reference({target.instance_class.__name__})")

    def __hash__(self) -> int:
        return self._hash

    @property
    def key(self) -> types.Type:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, cgutils.voidptr_t)


@infer_getattr
class _ReferenceAttributes(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> types.Type | None:
        names = reference.target.fields
        if name not in names:
            return None
        member = reference.target[names.index(name)]
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@cache
def _offsets(reference: _Reference) -> list[int]:
    context, offsets, end = cpu_target.target_context, [], 0
    for member in map(context.get_value_type, reference.target):
        offsets.append(end + -end % context.get_abi_alignment(member))
        end = offsets[-1] + context.get_abi_sizeof(member)
    return offsets


@lower_getattr_generic(_Reference)
def _load_attribute(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    # By bytes, since an address by field would spell out the whole tuple's type for LLVM to parse at every use.
    address = builder.gep(pointer, [cgutils.intp_t(_offsets(reference)[index])], inbounds=True)
    if isinstance(reference.target[index], types.BaseNamedTuple):
        return address
    value = builder.load(builder.bitcast(address, context.get_value_type(reference.target[index]).as_pointer()))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return imputils.impl_ret_borrowed(context, builder, reference.target[index], value)


@intrinsic
def _store_on_stack(typing_context: Any, bundle: types.BaseNamedTuple) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slot = cgutils.alloca_once_value(builder, arguments[0])
        # Loads through the reference are marked as never changing, so LLVM must not see that this store precedes them.
        return builder.asm(
            ir.FunctionType(cgutils.voidptr_t, [slot.type]), "", "=r,0,~{memory}", [slot], side_effect=True
        )

    return _Reference(bundle)(bundle), generate


def type_of_by_reference() -> types.Type:
    """An intrinsic is generated in its caller, so the tuple lies on the stack of the kernel that asked."""
    return cpu_target.typing_context.resolve_value_type(_store_on_stack)
