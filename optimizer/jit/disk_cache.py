"""Files that several runs can share. One that is damaged, or could not be written, is just missing."""

import hashlib
import os
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def folder() -> Path:
    """The user's cache, which need not exist yet."""
    chosen = os.environ.get("TANKROUTE_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("tankroute"))


def entry_for(stem: Path, *key: object) -> Path:
    """The file that begins with `stem`, for this key and these releases of Python, Numba and NumPy."""
    import numba  # Reports keep their templates here too, and should not wait for it.

    releases = sys.implementation.cache_tag, numba.__version__, np.__version__
    described = repr((key, releases, vars(numba.config).get("BOUNDSCHECK")))
    return stem.with_name(f"{stem.name}-{hashlib.sha256(described.encode()).hexdigest()[:32]}.bin")


def read(entry: Path) -> bytes | None:
    """What `write` put into the file, or None."""
    with suppress(OSError):
        stored = entry.read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum == _checksum(entry, content):
            return content
    return None


def write(entry: Path, content: bytes) -> None:
    """Write the whole file or, if the disk refuses, nothing."""
    temporary = entry.with_suffix(f".{uuid.uuid4().hex}.part")  # so that another run never reads a part
    with suppress(OSError):
        entry.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(_checksum(entry, content) + content)
            temporary.replace(entry)
        finally:
            temporary.unlink(missing_ok=True)


def _checksum(entry: Path, content: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + content).digest()
