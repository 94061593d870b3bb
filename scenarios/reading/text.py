"""The one place where a text file is opened and decoded."""

import codecs
from pathlib import Path

from scenarios.errors import Location
from scenarios.findings import refusal

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path, named_at: Location) -> None:
    """Refuse a path that cannot be read, at the place that names it."""
    try:
        if path.is_fifo():  # Opening a pipe to try it would use it up.
            return
        path.open("rb").close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise refusal(named_at, f"cannot read {path}: {cause.lower()}") from None


def read_text(path: Path, named_at: Location) -> str:
    """The file's text, with no byte-order mark and with every line end as a line feed."""
    require_file(path, named_at)
    data = path.read_bytes()
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((data[: error.start].decode(encoding, "replace") + ".").splitlines())
        cause = f"not {encoding.upper()} text (byte 0x{data[error.start]:02x}); save the file as UTF-8"
        raise refusal(Location(str(path), line), cause) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in its first character.
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
