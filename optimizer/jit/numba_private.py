"""Every use of Numba's private parts. `numba_public` does the same work without them, more slowly."""

import gc
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba.core.caching
import numba.core.codegen
import numba.core.compiler
import numba.core.compiler_machinery
import numba.core.serialize
import numba.core.typed_passes
import numba.core.typing.templates
import numba.extending

from optimizer.jit import disk_cache

_numba: Any = numba
_core: Any = numba.core
# Without the runtime, Numba does not count references to each array of a tuple at every call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# They find nothing to do in functions that have no closures and make no arrays.
_IDLE_PASSES = "inline_closure_likes", "inline_overloads", "nopython_rewrites"


class _Inner:
    """A compiled function whose dispatcher is made when a caller is compiled. With a cache, that is never."""

    def __init__(self, function: Callable[..., Any], *, inline: bool) -> None:
        self._function, self._inline = function, inline

    @cached_property
    def dispatcher(self) -> Any:
        options = {**_OPTIONS, "forceinline": self._inline, "no_cpython_wrapper": True}
        dispatcher = _numba.njit(pipeline_class=_InnerCompiler, **options)(self._function)
        template_for = dispatcher.get_call_template
        # Numba would compile it again for each constant that a caller passes.
        dispatcher.get_call_template = lambda types, named: template_for(tuple(map(_plain, types)), named)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


def inner(function: Callable[..., Any], *, inline: bool) -> Any:
    """Compile a function for other compiled code, and leave its optimisation to the entry point."""
    return _Inner(function, inline=inline)


def entry_point(function: Callable[..., Any], stem: Path) -> Any:
    """Compile a function for Python, and keep it in files that begin with `stem`."""
    dispatcher = _numba.njit(nogil=True, pipeline_class=_EntryCompiler, **_OPTIONS)(function)
    dispatcher._cache = _Cache(stem)
    return dispatcher


@cache
def add_field(reference_class: Any, field: str) -> None:
    """Let compiled code read this field through a reference."""
    _add_all_fields(reference_class)


@cache
def _add_all_fields(reference_class: Any) -> None:
    class Fields(_core.typing.templates.AttributeTemplate):  # type: ignore[misc]
        key = reference_class

        def generic_resolve(self, reference: Any, field: str) -> Any:
            return reference.field_type(field)

    def read(context: Any, builder: Any, reference: Any, pointer: Any, field: str) -> Any:
        value = builder.load(reference.field_address(builder, pointer, field))
        # A tuple never changes, and knowing so lets LLVM lift the read out of loops.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    _numba.extending.infer_getattr(Fields)
    _numba.extending.lower_getattr_generic(reference_class)(read)


def _plain(kind: Any) -> Any:
    if isinstance(kind, _core.types.BaseNamedTuple):
        return _core.types.BaseTuple.from_types(list(map(_plain, kind)), kind.instance_class)
    return _core.types.unliteral(kind)


class _Cache(_core.caching.NullCache):  # type: ignore[misc]
    """One file for each signature and processor."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem

    def load_overload(self, signature: Any, context: Any) -> Any:
        saved = disk_cache.read(self._entry(signature, context.codegen()))
        if saved is None:
            return None
        (name, kind, (machine_code, bitcode)), function, *details = pickle.loads(saved)
        if b"NRT_" in machine_code:  # Only code that calls Numba's runtime needs these slow imports.
            context.refresh()
        # The bitcode is slow to read. Until a compiled caller links it, Numba only looks up one name in it.
        outline = f'define void @"{function.llvm_cpython_wrapper_name}"() {{ ret void }}'
        library = name, kind, (machine_code, llvmlite.binding.parse_assembly(outline).as_bitcode())
        result = _core.compiler.CompileResult._rebuild(context, library, function, *details)
        result.library._get_module_for_linking = cache(lambda: llvmlite.binding.parse_bitcode(bitcode))
        return result

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # which are addresses in this process
            disk_cache.write(self._entry(signature, result.codegen), _core.serialize.dumps(result._reduce()))

    def _entry(self, signature: Any, codegen: Any) -> Path:
        arguments, _ = _core.sigutils.normalize_signature(signature)
        return disk_cache.entry_for(self._stem, list(map(str, arguments)), codegen.magic_tuple())


class _NotLoaded:
    """Numba's code generator, for a function that is never loaded and so has no environment to set."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: object) -> None:
        pass


class _LinkedOnly(_core.codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba would optimise a function and generate its machine code together with all that it calls, and so
    work a deep call tree over once for each level.
    """

    _shared_module: Any

    @property
    def codegen(self) -> _NotLoaded:
        return _NotLoaded(self._codegen)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            # Left to itself LLVM would copy the whole search into each of its callers.
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
                # The loops are a few turns long: unrolling them takes time and saves none.
                function.attributes.add("optsize")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        """The entry point optimises them all, so here they are only made small enough to copy quickly."""
        module.data_layout = self._codegen._data_layout
        passes = llvmlite.binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """Only an entry point asks, so each function is linked once and not once for each way to it."""
        if self._shared_module is None:
            whole = self._final_module.clone()
            # LLVM takes from a module only what is already called, so callers come first.
            for library in reversed(list(TopologicalSorter(self._calls({})).static_order())[:-1]):
                is_ours = isinstance(library, _LinkedOnly)
                module = library._final_module if is_ours else library._get_module_for_linking()
                whole.link_in(module, preserve=True)
            for function in whole.functions:
                if not function.is_declaration and function.linkage.name == "external":
                    function.linkage = "linkonce_odr"  # so that it is dropped once inlined
            whole.verify()  # LLVM may abort on faulty code, or let it pass in the probe
            self._shared_module = whole
        return self._shared_module

    def _calls(self, found: dict[Any, list[Any]]) -> dict[Any, list[Any]]:
        found[self] = self._linking_libraries
        for library in self._linking_libraries:
            if isinstance(library, _LinkedOnly) and library not in found:
                library._calls(found)
        return found


@_core.compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(_core.compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Numba would test each index for counting from the end, which takes a tenth of a search."""

    _name = "tankroute_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for use, signature in list(state.calltypes.items()):
            is_indexing = isinstance(use, _core.ir.SetItem) or getattr(use, "op", None) == "getitem"
            if is_indexing and isinstance(signature.args[0], _core.types.Array):
                array, index, *value = signature.args
                del state.calltypes[use]
                state.calltypes[use] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if isinstance(index, _core.types.BaseTuple):
        return _core.types.BaseTuple.from_types(list(map(_unsigned, index)))
    return _core.types.uintp if isinstance(index, _core.types.Integer) else index


class _Compiler(_core.compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.add_pass_after(_UnsignedIndices, _core.typed_passes.NoPythonSupportedFeatureValidation)
        pipeline.finalize()
        return [pipeline]


class _InnerCompiler(_Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _IDLE_PASSES]
        return [pipeline]


class _OptimisedOnce(_core.codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba's first of two rounds is there to prune the counting of references, and none are counted."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"  # so that LLVM may change how it is called
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _EntryCompiler(_Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        # The compiler keeps millions of objects, which the collector would go through again and again.
        usual = gc.get_threshold()
        gc.set_threshold(200_000, *usual[1:])
        try:
            with _remembering_call_types():
                return super().compile_extra(function)
        finally:
            gc.set_threshold(*usual)


@contextmanager
def _remembering_call_types() -> Iterator[None]:
    """Numba would go through every form of `+`, `max` or `[]` at each use. It compiles under a lock."""
    functions = _core.types.functions.BaseFunction
    resolve = functions.get_call_type
    once = cache(lambda function, context, types, named: resolve(function, context, types, dict(named)))
    functions.get_call_type = lambda function, context, types, named: once(
        function, context, tuple(types), tuple(dict(named).items())
    )
    try:
        yield
    finally:
        functions.get_call_type = resolve
