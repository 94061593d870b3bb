"""How the kernel is compiled and cached."""

import hashlib
import importlib
import inspect
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Protocol, TypeVar, cast

import numba
from numba.core import event  # documented, as Numba's Event API

from optimizer.jit import disk_cache

Function = TypeVar("Function", bound=Callable[..., Any])

TESTED_RELEASES = "0.65", "0.66", "0.67", "0.68"  # of Numba; any other is probed
KERNEL_SOURCES = "jit/*.py", "kernel/**/*.py", "problem.py", "tuning.py"  # all that is compiled into it


class Adapter(Protocol):
    """What the modules `numba_private` and `numba_public` both offer."""

    def inner(self, function: Callable[..., Any], *, inline: bool) -> Any:
        """Compile a function for other compiled code."""

    def entry_point(self, function: Callable[..., Any], stem: Path) -> Any:
        """Compile a function for Python, and keep it in files that begin with `stem`."""

    def add_field(self, reference_class: Any, field: str) -> None:
        """Let compiled code read this field through a reference."""


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled code calls."""
    return function if is_plain_python() else cast(Function, ADAPTER.inner(function, inline=False))


def inlined(function: Function) -> Function:
    """Compile a function that only other compiled code calls, and copy it into each caller.

    Use it where a call would cost more than the work.
    """
    return function if is_plain_python() else cast(Function, ADAPTER.inner(function, inline=True))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    stem = _cache_folder() / f"{function.__name__}-{_digest(Path(inspect.getfile(function)).parent)}"
    return function if is_plain_python() else cast(Function, ADAPTER.entry_point(function, stem))


def is_plain_python() -> bool:
    """Whether `NUMBA_DISABLE_JIT` has turned compiling off."""
    return bool(cast(Any, numba.config).DISABLE_JIT)


@cache
def _digest(folder: Path) -> str:
    """An entry point outside the kernel compiles in its own file, and any of those beside it."""
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(folder.glob("*.py"))))).hexdigest()[:16]


@cache
def _cache_folder() -> Path:
    # Named for every source of the kernel, so that a change to any of them compiles anew.
    package = Path(__file__).parents[1]
    sources = sorted(source for pattern in KERNEL_SOURCES for source in package.glob(pattern))
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sources)))
    return disk_cache.folder() / f"kernel-{digest.hexdigest()[:16]}"


def _interface() -> str:
    forced = os.environ.get("TANKROUTE_NUMBA")
    if forced:
        if forced not in ("private", "public"):
            raise ValueError(f"TANKROUTE_NUMBA must be private or public, not {forced!r}")
        return forced
    if is_plain_python():
        return "public"
    if ".".join(numba.__version__.split(".")[:2]) in TESTED_RELEASES:
        return "private"
    entry = disk_cache.entry_for(_cache_folder() / "interface")
    if known := disk_cache.read(entry):
        return known.decode()
    try:
        found = "private" if _probe_passes() else "public"
    except (OSError, subprocess.TimeoutExpired):  # That says nothing of Numba, so the next run asks again.
        return "public"
    disk_cache.write(entry, found.encode())
    return found


def _probe_passes() -> bool:
    """In a process of its own, since a compiler that has changed may crash instead of raising."""
    with TemporaryDirectory(prefix="tankroute-") as folder:
        settings = {"TANKROUTE_NUMBA": "private", "TANKROUTE_CACHE_DIR": folder}
        environment = os.environ | settings | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-P", "-c", "from optimizer.jit.probe import check; check()"]
        return subprocess.run(command, env=environment, capture_output=True, timeout=120).returncode == 0


ADAPTER = cast(Adapter, importlib.import_module(f"optimizer.jit.numba_{_interface()}"))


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
