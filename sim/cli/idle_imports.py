"""Modules that SciPy imports and the commands seldom use. Loading them is a sixth of a small run."""

from collections.abc import Sequence
from functools import cache, partial
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

# Each with the functions that are imported from it by name. The last brings all of SciPy's linear algebra.
IDLE = {
    "numpy.f2py": (),
    "numpy.fft": (),
    "numpy.polynomial": (),
    "numpy.testing": (),
    "scipy.sparse.csgraph._laplacian": ("laplacian",),
}


class LoadedWhenUsed:
    """An import hook, under which each `IDLE` module runs only once something in it is read or called."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in IDLE else None
        if spec and spec.loader:
            spec.loader = _Postponing(spec.loader)
        return spec


class _Postponing(Loader):
    """Python's own `LazyLoader` runs a module as soon as a function is imported from it."""

    def __init__(self, loader: Loader) -> None:
        self._loader = loader

    def exec_module(self, module: ModuleType) -> None:
        @cache
        def loaded() -> ModuleType:
            del vars(module)["__getattr__"]
            self._loader.exec_module(module)
            return module

        def attribute(name: str) -> Any:
            if name == "__path__":  # Every `from` asks for it, and a package has it already.
                raise AttributeError(name)
            return getattr(loaded(), name)

        def call(name: str, /, *arguments: Any, **named: Any) -> Any:
            return attribute(name)(*arguments, **named)

        functions = {name: partial(call, name) for name in IDLE[module.__name__]}
        vars(module).update(functions, __getattr__=attribute)
