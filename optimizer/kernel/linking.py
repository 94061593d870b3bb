"""Compile an inner function only as far as linking needs.

Numba optimises and generates machine code for every function together with all that it calls, so a
deep call tree is worked over once for each level. Left to the entry point, that work is done once.
"""

from typing import Any

import numba.core.codegen
import numba.core.compiler

_core: Any = numba.core


class _NotLoaded:
    """Numba's code generator, for a function that is never loaded and so has no environment to set."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _LinkedOnly(_core.codegen.JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> _NotLoaded:
        return _NotLoaded(self._codegen)

    def add_llvm_module(self, module: Any) -> None:
        for function in module.functions:
            # Left to itself LLVM would copy the whole search into each of its callers.
            if not function.is_declaration and b"alwaysinline" not in b" ".join(function.attributes):
                function.add_function_attribute("noinline")
                # The loops are a few turns long: unrolling them takes time and saves none.
                function.add_function_attribute("optsize")
        super().add_llvm_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class InnerCompiler(_core.compiler.Compiler):  # type: ignore[misc]
    """A Numba pipeline, to pass as `pipeline_class`, that leaves optimisation and machine code to the entry
    point that calls the function.
    """

    def define_pipelines(self) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()
