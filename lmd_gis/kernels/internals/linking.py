"""A compiler for helpers that leaves optimising and machine code to the kernel that calls them.

Numba would do both for every function together with all that it calls, so a deep tree of small functions is compiled
many times over.
"""

from typing import Any

from numba.core import codegen, compiler, lowering
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering

from lmd_gis.kernels.internals.indexing import CheckingIndexes, TrustingIndexes
from lmd_gis.kernels.switches import CHECKED

# If Numba renamed one of these, ours would silently not be called, and half a shortcut could give wrong code.
_OVERRIDDEN = {
    codegen.JITCodeLibrary: ("_optimize_functions", "_optimize_final_module", "_finalize_final_module"),
    lowering.Lower: ("lower_getitem", "lower_setitem"),
    NativeLowering: ("lowering_class", "run_pass"),
}
if _missing := [name for base, names in _OVERRIDDEN.items() for name in names if not hasattr(base, name)]:
    raise ImportError(f"Numba no longer has {', '.join(_missing)}.")


class _UnfinishedLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerOnly(NativeLowering):
    _name = "lmd_gis_lower_only"
    lowering_class = CheckingIndexes if CHECKED else TrustingIndexes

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
