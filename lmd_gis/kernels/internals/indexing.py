"""How helpers index: from zero only. That is trusted, or in the checked mode verified."""

from collections.abc import Iterator
from typing import Any

from numba.core import cgutils, lowering, types
from numba.np.arrayobj import load_item, store_item


def _integers_in(lower: lowering.Lower, index: Any) -> Iterator[tuple[int, types.Integer, Any]]:
    """The place, type and value of each whole number in an index."""
    kind, loaded = lower.typeof(index.name), lower.loadvar(index.name)
    if isinstance(kind, types.Integer):
        yield 0, kind, loaded
    elif isinstance(kind, types.BaseTuple):
        for place, part in enumerate(kind):
            if isinstance(part, types.Integer):
                yield place, part, lower.builder.extract_value(loaded, place)


class TrustingIndexes(lowering.Lower):
    """Finds an item by arithmetic alone. Numba's code for an index of any kind is many times longer to compile."""

    def lower_getitem(self, result: Any, expression: Any, value: Any, index: Any, signature: Any) -> Any:
        if (address := self._address(value, index)) is None:
            return super().lower_getitem(result, expression, value, index, signature)
        item = load_item(self.context, self.builder, self.typeof(value.name), address)
        return self.context.cast(self.builder, item, signature.return_type, result)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        if (address := self._address(target, index)) is None:
            return super().lower_setitem(target, index, value, signature)
        kind = self.typeof(target.name)
        item = self.context.cast(self.builder, self.loadvar(value.name), self.typeof(value.name), kind.dtype)
        return store_item(self.context, self.builder, kind, item, address)

    def _address(self, container: Any, index: Any) -> Any:
        """None unless the index names one item of a contiguous array."""
        kind, index_kind = self.typeof(container.name), self.typeof(index.name)
        parts = index_kind if isinstance(index_kind, types.BaseTuple) else [index_kind]
        is_item = isinstance(kind, types.Array) and kind.layout == "C" and len(parts) == kind.ndim > 0
        if not is_item or not all(isinstance(part, types.Integer) for part in parts):
            return None
        builder, array, model = self.builder, self.loadvar(container.name), self.context.data_model_manager[kind]
        offset = None
        for axis, part, number in _integers_in(self, index):
            step = self.context.cast(builder, number, part, types.intp)
            if offset is not None:
                step = builder.add(
                    builder.mul(offset, builder.extract_value(model.get(builder, array, "shape"), axis)), step
                )
            offset = step
        return builder.gep(model.get(builder, array, "data"), [offset], inbounds=True)


class CheckingIndexes(lowering.Lower):
    """Numba's own check lets a negative index count from the end, and does not say where it failed."""

    def lower_getitem(self, result: Any, expression: Any, value: Any, index: Any, signature: Any) -> Any:
        self._check(value, index)
        return super().lower_getitem(result, expression, value, index, signature)

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        self._check(target, index)
        return super().lower_setitem(target, index, value, signature)

    def _check(self, container: Any, index: Any) -> None:
        lengths = self._lengths(container, index)
        for place, kind, number in _integers_in(self, index):
            wide = self.context.cast(self.builder, number, kind, types.intp)
            self._refuse(self.builder.icmp_signed("<", wide, wide.type(0)), f"Index {place} is negative")
            if lengths:
                self._refuse(self.builder.icmp_signed(">=", wide, lengths[place]), f"Index {place} is out of bounds")

    def _lengths(self, container: Any, index: Any) -> list[Any]:
        """An array's length for each place of the index. Where places are not axes, Numba's own check is left."""
        kind, index_kind = self.typeof(container.name), self.typeof(index.name)
        parts = index_kind if isinstance(index_kind, types.BaseTuple) else [index_kind]
        if not isinstance(kind, types.Array) or not all(isinstance(p, types.Integer | types.SliceType) for p in parts):
            return []
        array = self.context.make_array(kind)(self.context, self.builder, self.loadvar(container.name))
        return cgutils.unpack_tuple(self.builder, array.shape, kind.ndim)

    def _refuse(self, is_wrong: Any, fault: str) -> None:
        message = f"{fault} in {self.fndesc.qualname}, at {self.loc.filename}:{self.loc.line}"
        with cgutils.if_unlikely(self.builder, is_wrong):
            self.call_conv.return_user_exc(self.builder, IndexError, (message,))
