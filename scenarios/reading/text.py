"""The one place where a text file is opened and decoded."""

import codecs
import re
from pathlib import Path

from scenarios.faults.errors import Location
from scenarios.faults.findings import Findings, refusal
from scenarios.faults.limits import FILE_MB, MB
from scenarios.reading.code_pages import NAMES, guess_code_page, is_gbk_mistaken_for_utf8
from scenarios.reading.other_formats import refuse_other_bytes

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7f][\w ]{0,20}")


def require_file(path: Path, named_at: Location) -> None:
    """Raise `ScenarioError` at `named_at`, where the path was written, if the file cannot be opened."""
    try:
        if path.is_fifo():  # Opening a pipe to try it would use it up.
            return
        path.open("rb").close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise refusal(named_at, f"cannot read {path}: {cause.lower()}") from None


def read_bytes(path: Path, named_at: Location) -> bytes:
    """Return a file's bytes. Raises `ScenarioError` if it cannot be opened or is over the size limit."""
    require_file(path, named_at)
    where = Location(str(path))
    FILE_MB.check(path.stat().st_size / MB, where)
    with path.open("rb") as file:
        data = file.read(FILE_MB.maximum * MB + 1)  # A pipe or a device states no size.
    FILE_MB.check(len(data) / MB, where)
    return data


def read_text(path: Path, named_at: Location, findings: Findings | None = None) -> str:
    """Return a file's text, as `decode` gives it. `named_at` is where the path was written."""
    return decode(read_bytes(path, named_at), str(path), findings)


def decode(data: bytes, file: str, findings: Findings | None) -> str:
    """Decode a file's bytes to text with no byte-order mark, and with a line feed at each line end.

    A guessed code page adds a warning to `findings`. Raises `ScenarioError` if no known encoding fits.
    """
    refuse_other_bytes(data, Location(file))
    marked = unicode_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
        if marked or not is_gbk_mistaken_for_utf8(text):
            return _with_line_feeds(text)
        page: str | None = "gb18030"
    except UnicodeDecodeError as error:
        page, odd = None if marked or b"\0" in data else guess_code_page(data), error.start
    if page is None:
        line = _with_line_feeds(data[:odd].decode(marked or "utf-8", "replace")).count("\n") + 1
        tried = marked.upper() if marked else "UTF-8, Windows-1252 or GBK"
        raise refusal(
            Location(file, line), f"not {tried} text (byte 0x{data[odd]:02x}); save the file as UTF-8"
        )
    text = _with_line_feeds(data.decode(page))
    if findings and (word := FOREIGN_WORD.search(text)):
        cause = f"read as {NAMES[page]}, which gives {word[0].strip()!r}; if that is wrong, save it as UTF-8"
        findings.warn(Location(file, text.count("\n", 0, word.start()) + 1), cause)
    return text


def _with_line_feeds(text: str) -> str:
    # Ctrl-Z ends a file from DOS.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark or UTF-16's zero bytes show, or None if there is no sign."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each of its Latin characters.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
