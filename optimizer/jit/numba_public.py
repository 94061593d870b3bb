"""The work of `numba_private` through Numba's documented interface alone, for a release that breaks it."""

import pickle
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba.extending

from optimizer.jit import disk_cache

_numba: Any = numba
_lock = threading.Lock()


def inner(function: Callable[..., Any], *, inline: bool) -> Any:
    """Compile a function for other compiled code. LLVM chooses what to inline."""
    # Unlike `njit`, this does not compile it again for each constant that a caller passes.
    return _numba.extending.register_jitable(error_model="numpy")(function)


def entry_point(function: Callable[..., Any], stem: Path) -> Any:
    """Compile a function for Python, and keep it in a file that begins with `stem`."""
    cached = _Cached(function, disk_cache.entry_for(stem, "public"))

    def call(*arguments: Any, **named: Any) -> Any:
        return cached.call(arguments, named)

    # Compiled code may call an entry point too.
    _numba.extending.overload(call, jit_options={"error_model": "numpy"}, strict=False)(
        lambda *types, **named: function
    )
    return update_wrapper(call, function)


@cache
def add_field(reference_class: Any, field: str) -> None:
    """Let compiled code read this field through a reference."""

    def address(typing_context: Any, reference: Any) -> Any:
        def find(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return reference.field_address(builder, arguments[0], field)

        return _numba.types.CPointer(reference.field_type(field))(reference), find

    pointer_to = _numba.extending.intrinsic(address)

    def reader(reference):  # type: ignore[no-untyped-def]  # Numba wants the signature of the lambda
        return None if reference.field_type(field) is None else lambda reference: pointer_to(reference)[0]

    _numba.extending.overload_attribute(reference_class, field)(reader)


class _Cached:
    """Numba's own cache raises on a damaged file, runs damaged machine code, and lets two writers take one
    file name. So it gets a temporary folder of this process, whose files are kept together in one entry.
    """

    def __init__(self, function: Callable[..., Any], entry: Path) -> None:
        self._function, self._entry = function, entry
        self._dispatcher: Any = None
        self._folder: TemporaryDirectory[str] | None = None
        self._files: dict[str, bytes] = {}
        self._signatures = 0

    def call(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
        with _lock:
            self._dispatcher = self._dispatcher or self._open()
        try:
            result = self._dispatcher(*arguments, **named)
        except OSError:  # It has compiled, but has neither saved nor run.
            result = self._dispatcher(*arguments, **named)
        if len(self._dispatcher.signatures) > self._signatures:
            with _lock, suppress(OSError):
                self._signatures = len(self._dispatcher.signatures)
                self._save()
        return result

    def _open(self) -> Any:
        usual, stored = _numba.config.CACHE_DIR, disk_cache.read(self._entry)
        self._files = pickle.loads(stored) if stored else {}
        try:
            folder = TemporaryDirectory(prefix="tankroute-", ignore_cleanup_errors=True)
            for name, content in self._files.items():
                Path(folder.name, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder.name, name).write_bytes(content)
            self._folder, _numba.config.CACHE_DIR = folder, folder.name
        except OSError:
            pass
        try:
            return _numba.njit(nogil=True, error_model="numpy", cache=bool(self._folder))(self._function)
        finally:
            _numba.config.CACHE_DIR = usual

    def _save(self) -> None:
        if self._folder:
            root = Path(self._folder.name)
            paths = filter(Path.is_file, root.rglob("*"))
            files = {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}
            if files != self._files:
                self._files = files
                disk_cache.write(self._entry, pickle.dumps(files))
