"""The one place where a text file is opened and decoded."""

import codecs
import re
import unicodedata
from pathlib import Path

from scenarios.errors import Location
from scenarios.findings import Findings, refusal
from scenarios.limits import FILE_MB, MB
from scenarios.reading.code_pages import NAMES, guess_code_page, passes_for_utf8

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What text from a web page or a word processor brings: no-break spaces, and marks with no width.
UNSEEN = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " ") | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u2060\ufeff"), ""
)
FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7f][\w ]{0,20}")


def require_file(path: Path, named_at: Location) -> None:
    """Refuse a path that cannot be read, at the place that names it."""
    try:
        if path.is_fifo():  # Opening a pipe to try it would use it up.
            return
        path.open("rb").close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise refusal(named_at, f"cannot read {path}: {cause.lower()}") from None


def read_bytes(path: Path, named_at: Location) -> bytes:
    require_file(path, named_at)
    where = Location(str(path))
    FILE_MB.check(path.stat().st_size / MB, where)
    with path.open("rb") as file:
        data = file.read(FILE_MB.most * MB + 1)  # A pipe or a device states no size.
    FILE_MB.check(len(data) / MB, where)
    return data


def read_text(path: Path, named_at: Location, findings: Findings | None = None) -> str:
    return decode(read_bytes(path, named_at), str(path), findings)


def decode(data: bytes, file: str, findings: Findings | None) -> str:
    """With no byte-order mark, and every line end a line feed. `findings` hears of a guessed code page."""
    marked = marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
        if marked or not passes_for_utf8(text):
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


def as_seen(text: str) -> str:
    """One spelling for texts that look alike, so that an id matches its twin."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(UNSEEN))


def _with_line_feeds(text: str) -> str:
    # Ctrl-Z ends a file from DOS.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte in each of its Latin characters.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8 > min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
