"""Converts map XML that an editor has saved in another encoding to UTF-8, which the map parsers need."""

import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.reading.text import unicode_encoding

DECLARED = re.compile(r"""(<\?xml[^>]*?encoding\s*=\s*["'])([\w-]+)""")
HEAD = 400  # bytes


@contextmanager
def in_utf8(path: Path) -> Iterator[Path]:
    """Yield the path of the file, or of a temporary UTF-8 copy with the same name if it needs one.

    Raises `LookupError` or `UnicodeError` if the file's encoding is unknown or wrong.
    """
    encoding = _encoding(path) if path.suffix.lower() in (".osm", ".xml", ".graphml") else None
    if encoding is None:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        with path.open(encoding=encoding) as source, copy.open("w", encoding="utf-8") as target:
            target.write(DECLARED.sub(r"\1UTF-8", source.read(HEAD), count=1))
            shutil.copyfileobj(source, target)
        yield copy


def _encoding(path: Path) -> str | None:
    """None if the file will do as it is. Editors leave the declaration alone, so a mark overrules it."""
    if not path.is_file():  # A pipe can be read only once.
        return None
    with path.open("rb") as file:
        head = file.read(HEAD)
    declared = DECLARED.search(head.decode("latin-1"))
    stated = declared[2].lower() if declared else "utf-8"
    # A declaration that reads as Latin letters is not in UTF-16, whatever it says.
    encoding = unicode_encoding(head) or ("utf-8" if stated.startswith("utf") else stated)
    return None if encoding == stated == "utf-8" else encoding
