"""Keeps compiled code on disk. Whatever goes wrong here, the function is just compiled.

It stands in for Numba's own cache, which raises on a damaged file or a full disk, runs damaged machine code,
and lets two writers of different signatures take one file name.
"""

import hashlib
import pickle
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba.core.caching
import numba.core.compiler
import numba.core.serialize
import numpy as np

_core: Any = numba.core
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class DiskCache(_core.caching.NullCache):  # type: ignore[misc]
    """The cache of one compiled function, to set on its Numba dispatcher.

    It keeps one file in `folder` for each signature and processor: a checksum, then the code.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        entry = self._entry(signature, context.codegen())
        with suppress(OSError):
            content = entry.read_bytes()
            checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == _checksum(entry, code):
                return _core.compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        entry, code = self._entry(signature, result.codegen), _core.serialize.dumps(result._reduce())
        temporary = entry.with_suffix(f".{uuid.uuid4().hex}.part")  # so that another run never reads a part
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                temporary.write_bytes(_checksum(entry, code) + code)
                temporary.replace(entry)
            finally:
                temporary.unlink(missing_ok=True)

    def _entry(self, signature: Any, codegen: Any) -> Path:
        arguments, _ = _core.sigutils.normalize_signature(signature)
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        key = repr((list(map(str, arguments)), codegen.magic_tuple(), versions, _core.config.BOUNDSCHECK))
        return self._folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:32]}.bin"


def _checksum(entry: Path, code: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + code).digest()
