"""How the kernel is compiled and cached."""

import hashlib
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from optimizer.kernel.disk_cache import DiskCache
from optimizer.kernel.linking import InnerCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

_numba: Any = numba
# Without the runtime, Numba does not count references to each array of a tuple at every call.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": InnerCompiler}


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled code calls."""
    return cast(Function, _numba.njit(forceinline=False, **_INNER)(function))


def inlined(function: Function) -> Function:
    """Compile a function that only other compiled code calls, and copy it into each caller.

    Use it where a call would cost more than the work.
    """
    return cast(Function, _numba.njit(forceinline=True, **_INNER)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher = _numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = DiskCache(
        _cache_folder(), f"{function.__name__}-{_digest(Path(inspect.getfile(function)).parent)}"
    )
    return cast(Function, dispatcher)


@cache
def _digest(folder: Path) -> str:
    """An entry point outside the kernel compiles in its own file, and any of those beside it."""
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(folder.glob("*.py"))))).hexdigest()[:16]


@cache
def _cache_folder() -> Path:
    # Named for every source of the kernel, so that a change to any of them compiles anew.
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.parent.rglob("*.py")):
        if source.parent.name == "kernel" or source.name == "problem.py":
            digest.update(source.read_bytes())
    chosen = os.environ.get("TANKROUTE_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("tankroute")) / f"kernel-{digest.hexdigest()[:16]}"


class _FirstCompile(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce
        self._announced = False

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            self._announce()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def on_compile(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if the body has to compile, and not if it finds the cache."""
    with cast(Any, event).install_listener("numba:compile", _FirstCompile(announce)):
        yield
