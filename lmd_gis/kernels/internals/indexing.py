"""How helpers index: from zero only. That is promised to LLVM, or in the checked mode verified."""

from collections.abc import Iterator
from typing import Any

from numba.core import cgutils, lowering, types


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
    """Promises that no index is negative, which spares each read the code for counting from the end."""

    def lower_getitem(self, result: Any, expression: Any, value: Any, index: Any, signature: Any) -> Any:
        for _, kind, number in _integers_in(self, index):
            if kind.signed:
                self.builder.assume(self.builder.icmp_signed(">=", number, number.type(0)))
        return super().lower_getitem(result, expression, value, index, signature)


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
