"""Asking the processor for an item of a large table before it is read, so that many such waits overlap."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from lmd_gis.kernels.switches import INTERPRETED

# The arguments of LLVM's prefetch: for reading, into every level of the cache, and of data.
_READ, _KEEP_CLOSE, _DATA = 0, 3, 1


def _compiled(typing: Any, table: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, word = context.make_array(table)(context, builder, arguments[0]), ir.IntType(32)
        item = cgutils.get_item_pointer(context, builder, table, array, arguments[1:])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(item, cgutils.voidptr_t), *map(word, (_READ, _KEEP_CLOSE, _DATA))])
        return context.get_dummy_value()

    return types.none(table, types.intp, types.intp), generate


def _interpreted(table: np.ndarray, row: int, column: int) -> None:
    """Python is too slow to notice the cache."""


prefetch = _interpreted if INTERPRETED else intrinsic(_compiled)
