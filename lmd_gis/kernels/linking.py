"""A compiler for helpers that leaves optimising and machine code to the kernel that calls them.

Numba would do both for every function together with all that it calls, so a deep tree of small functions is compiled
many times over. This leans on Numba's internals, which is why pyproject.toml pins its minor version.
"""

from typing import Any

from numba.core import codegen, compiler, lowering, types
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering


class _UnfinishedLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _CountingFromZero(lowering.Lower):
    """Promises that no index is negative, which spares each access the code for counting from the end."""

    def lower_getitem(self, result: Any, expression: Any, value: Any, index: Any, signature: Any) -> Any:
        kind, loaded = self.typeof(index.name), self.loadvar(index.name)
        parts = [(kind, loaded)]
        if isinstance(kind, types.BaseTuple):
            parts = [(part, self.builder.extract_value(loaded, axis)) for axis, part in enumerate(kind)]
        for part, number in parts:
            if isinstance(part, types.Integer) and part.signed:
                self.builder.assume(self.builder.icmp_signed(">=", number, number.type(0)))
        return super().lower_getitem(result, expression, value, index, signature)


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerOnly(NativeLowering):
    _name = "lmd_gis_lower_only"
    lowering_class = _CountingFromZero

    def run_pass(self, state: Any) -> bool:
        state.library = _UnfinishedLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = True
        super().run_pass(state)
        # Numba finds a compiled function by its entry point, for which any unique built-in function will do.
        entry_point = object().__sizeof__
        state.targetctx.insert_user_function(entry_point, state["cr"].fndesc, [state.library])
        state["cr"] = state["cr"]._replace(cfunc=entry_point)
        return True


class HelperCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [(_LowerOnly if step is NativeLowering else step, text) for step, text in pipeline.passes]
        pipeline.finalize()
        return [pipeline]
