"""The one place where a text file is opened and decoded."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.faults.limits import FILE_MB, MB
from scenarios.reading.other_formats import refuse_other_bytes

_UNICODE = "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"
# Each further candidate costs accuracy: with Arabic, Thai or Big5, names in capitals are often misread.
_CODE_PAGES = (
    "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1257", "gb18030", "cp932", "cp949"
)  # fmt: skip
_MARKS = codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_DECLARATION = r"\A<\?xml[^>]*>"
_EVIDENCE = re.compile(_DECLARATION.encode() + rb"|(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff]*")
_FOREIGN_WORD = re.compile(r"\w{0,20}[^\x00-\x7f][\w ]{0,20}")
_ADVICE = "save the file as UTF-8, or give a table or feed its `encoding`"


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


def read_text(
    path: Path, named_at: Location, findings: Findings | None = None, encoding: str | None = None
) -> str:
    """Return a file's text, as `decode` gives it. `named_at` is where the path was written."""
    return decode(read_bytes(path, named_at), str(path), findings, encoding)


def decode(data: bytes, file: str, findings: Findings | None, stated: str | None = None) -> str:
    """Decode a file's bytes to text with no byte-order mark, and with a line feed at each line end.

    A code page that is not `stated` is detected, which adds a warning to `findings`. Raises `ScenarioError`
    if the bytes are not text in that encoding.
    """
    refuse_other_bytes(data, Location(file))
    detected = _detect(data)
    encoding = stated or detected or "utf-8"
    try:
        text = _with_line_feeds(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = _with_line_feeds(data[: error.start].decode(encoding, "replace")).count("\n") + 1
        advice = "correct its `encoding`" if stated else _ADVICE
        cause = f"not {encoding} text (byte 0x{data[error.start]:02x}); {advice}"
        raise refusal(Location(file, line), cause) from None
    is_code_page = not codecs.lookup(encoding).name.startswith(("utf", "ascii"))
    if is_code_page and data.startswith(_MARKS):
        raise refusal(Location(file, 1), f"not {encoding} text but {detected}; correct its `encoding`")
    is_doubtful = is_code_page and (not stated or detected in _UNICODE)
    if findings and is_doubtful and (word := _FOREIGN_WORD.search(text)):
        advice = f"it looks like {detected}, so check its `encoding`" if stated else f"if wrong, {_ADVICE}"
        where = Location(file, text.count("\n", 0, word.start()) + 1)
        findings.warn(where, f"read as {encoding}, which gives {word[0].strip()!r}; {advice}")
    return text


@contextmanager
def xml_in_utf8(path: Path, stated: str | None) -> Iterator[Path]:
    """Yield a map's path, or that of a UTF-8 copy if it is XML that is stated or declared to be otherwise.

    The parsers of maps know few encodings. Raises `ScenarioError` as `decode` does.
    """
    if path.suffix.lower() not in (".osm", ".xml", ".graphml") or not path.is_file():
        yield path
        return
    import chardet

    with path.open("rb") as file:
        declared = chardet.detect(file.read(400), compat_names=False)["encoding"]
    if not stated and declared in ("ascii", "utf-8", None):
        yield path
        return
    text = decode(path.read_bytes(), str(path), None, stated or declared)
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        copy.write_text(re.sub(_DECLARATION, "", text), "utf-8")
        yield copy


def _detect(data: bytes) -> str | None:
    """chardet weighs only the first 16 kB, in which numbers or one repeated word would drown the rest.

    So it is shown each distinct word that is not ASCII. UTF-16, with its zero bytes, cannot be cut up so.
    """
    sample = data
    if b"\0" not in data:
        sample = b"".join(word + b"\r\n" for word in dict.fromkeys(_EVIDENCE.findall(data)))
    if not sample:
        return "ascii"
    import chardet

    candidates = _UNICODE if data.startswith(_MARKS) else _UNICODE + _CODE_PAGES
    return chardet.detect(
        sample,
        max_bytes=len(sample) + 1,
        compat_names=False,
        include_encodings=candidates,
        no_match_encoding=None,
    )["encoding"]


def _with_line_feeds(text: str) -> str:
    # Ctrl-Z ends a file from DOS.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
