"""Write a file so that it is never seen half written."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

DRAFTS = f".*.{'[0-9a-f]' * 32}.tmp"  # matches the files that a killed writer leaves


@contextmanager
def synced_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write, whose contents are on the disk when the block ends. Raises `OSError`."""
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` once the block ends well. Raises `OSError`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name[:40]}.{uuid.uuid4().hex}.tmp")
    try:
        with synced_file(draft) as file:
            yield file
        draft.replace(path)
    finally:
        with suppress(OSError):  # the first error is the one to report
            draft.unlink()
