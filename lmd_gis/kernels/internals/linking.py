"""Compilers that leave linking, optimising and machine code to the kernel, which does each once for all its helpers.

Numba would do them for every function together with all that it calls, so a deep tree of small functions is copied and
compiled many times over.
"""

from typing import Any

from numba.core import codegen, compiler, lowering
from numba.core.compiler_machinery import register_pass
from numba.core.typed_passes import NativeLowering, NopythonRewrites
from numba.core.untyped_passes import InlineClosureLikes

from lmd_gis.kernels.internals.indexing import CheckingIndexes, TrustingIndexes
from lmd_gis.kernels.switches import CHECKED

# If Numba renamed one of these, ours would silently not be called, and half a shortcut could give wrong code.
_OVERRIDDEN = {
    codegen.JITCodeLibrary: ("_optimize_functions", "_optimize_final_module", "_get_module_for_linking", "finalize"),
    lowering.Lower: ("lower_getitem", "lower_setitem"),
    NativeLowering: ("lowering_class", "run_pass"),
}
if _missing := [name for base, names in _OVERRIDDEN.items() for name in names if not hasattr(base, name)]:
    raise ImportError(f"Numba no longer has {', '.join(_missing)}.")


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _HelperLibrary(_Library):
    """A helper's own code as it was lowered, without what it calls."""

    entry: str

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _KernelLibrary(_Library):
    _linking_libraries: list[Any]

    def finalize(self) -> None:
        reached = list(dict.fromkeys(self._linking_libraries))
        for library in reached:
            if isinstance(library, _HelperLibrary):
                reached.extend(each for each in dict.fromkeys(library._linking_libraries) if each not in reached)
        # Numba's own functions are taken only if something that is already linked calls them.
        self._linking_libraries = sorted(reached, key=lambda library: not isinstance(library, _HelperLibrary))
        super().finalize()

    def _optimize_final_module(self) -> None:
        # LLVM then knows every caller of a helper, and drops the status and the arguments that none of them needs.
        for library in self._linking_libraries:
            if isinstance(library, _HelperLibrary):
                self._final_module.get_function(library.entry).linkage = "internal"
        # Numba would first inline all that it may, unsimplified, to prune reference counts. Helpers have none.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerHelper(NativeLowering):
    _name = "lmd_gis_lower_helper"
    lowering_class = CheckingIndexes if CHECKED else TrustingIndexes

    def run_pass(self, state: Any) -> bool:
        state.library = _HelperLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = True
        super().run_pass(state)
        state.library.entry = state["cr"].fndesc.mangled_name
        # Numba finds a compiled function by its entry point, for which any unique built-in function will do.
        entry_point = object().__sizeof__
        state.targetctx.insert_user_function(entry_point, state["cr"].fndesc, [state.library])
        state["cr"] = state["cr"]._replace(cfunc=entry_point)
        return True


@register_pass(mutates_CFG=True, analysis_only=False)
class _LowerKernel(NativeLowering):
    _name = "lmd_gis_lower_kernel"

    def run_pass(self, state: Any) -> bool:
        state.library = _KernelLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        state.flags.no_cfunc_wrapper = True
        return super().run_pass(state)


class HelperCompiler(compiler.CompilerBase):
    lowering_pass: type = _LowerHelper
    # These serve comprehensions and expressions of whole arrays, which allocate.
    skipped: tuple[type, ...] = (InlineClosureLikes, NopythonRewrites)

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (self.lowering_pass if step is NativeLowering else step, text)
            for step, text in pipeline.passes
            if step not in self.skipped
        ]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(HelperCompiler):
    lowering_pass, skipped = _LowerKernel, ()
