"""Makes an OpenStreetMap file fit to read: whole, in UTF-8, and with each object as it is now."""

import bz2
import gzip
import html
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.faults.errors import Location, refusal
from scenarios.faults.limits import MB
from scenarios.reading.text import xml_in_utf8

FORMATS = {
    ".pbf": "pbf",
    **{
        f".{name}{packing}": f"osm{packing}"
        for name in ("osm", "osh", "xml")
        for packing in ("", ".gz", ".bz2")
    },
}
_OBJECT = re.compile(rb"""<([nwr])(?:ode|ay|elation)(?=\s)([^>]*?\sid=["'](-?\d+)[^>]*)>""")
_DELETED = re.compile(rb"""visible=["']false|action=["']delete""")
_EXTRA = re.compile(rb"<(?:center|count|area)\s|<nd\s+lat=")
_WITHIN_MEMBER = re.compile(rb"(<member\s[^<>]*[^/<>])>\s*(?:<nd[^<>]*/>\s*)*</member>")
_EXTRA_ELEMENT = re.compile(rb"<(?:center|count|area)\s[^<>]*(?:/>|>\s*(?:<tag[^<>]*/>\s*)*</\w+>)")
_REMARK = re.compile(rb"<remark>([^<]*error[^<]*)<")


def osm_format(path: Path) -> str | None:
    """Return osmium's name for the format that a file's name shows, or None if it is not OpenStreetMap."""
    return next((name for ending, name in FORMATS.items() if path.name.lower().endswith(ending)), None)


def osm_file(path: Path) -> Any:
    """Return the file as osmium takes it."""
    import osmium

    return osmium.io.File(str(path.absolute()), osm_format(path) or "")


@contextmanager
def present_state(path: Path, encoding: str | None = None) -> Iterator[Path]:
    """Yield the file's path, or that of a temporary copy without its earlier versions and deleted objects.

    Raises `ScenarioError` if Overpass says that it stopped with an error, or else the parser's own errors.
    """
    import osmium

    with xml_in_utf8(path, encoding) as readable, tempfile.TemporaryDirectory() as folder:
        found = _Found()
        if osm_format(path) == "pbf" and path.is_file():  # A pipe can be read only once.
            with osmium.io.Reader(osm_file(path), osmium.osm.NOTHING) as reader:
                found.has_history = reader.header().has_multiple_object_versions
        elif osm_format(path) and path.is_file():
            found = _scan(readable, Location(str(path)))
        plain = _without_extras(readable, Path(folder, "plain.osm")) if found.has_extras else readable
        yield (
            _last_versions(plain, Path(folder, "last.osm.pbf"), found.deleted) if found.has_history else plain
        )


@dataclass
class _Found:
    has_history: bool = False  # earlier versions, or deletions
    has_extras: bool = False  # elements of Overpass's own, which osmium refuses
    deleted: set[tuple[str, int]] = field(default_factory=set)  # as an editor has marked them


def _unpacked(path: Path) -> Any:
    unpack: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
    return unpack(path, "rb")


def _scan(path: Path, where: Location) -> _Found:
    found, seen, before, rest = _Found(), set(), (b"", b""), b""
    with _unpacked(path) as file:
        while piece := file.read(MB):
            text, mark, rest = (rest[-MB:] + piece).rpartition(b"<")
            rest = mark + rest
            if remark := _REMARK.search(text + b"<"):
                words = " ".join(html.unescape(remark[1].decode(errors="replace")).split())[:200]
                raise refusal(where, f"the server did not finish, so roads may be missing; it says: {words}")
            found.has_extras |= bool(_EXTRA.search(text))
            for kind, attributes, number in _OBJECT.findall(text):
                key = kind, number
                found.has_history |= key == before or key in seen or bool(_DELETED.search(attributes))
                if b"action=" in attributes and b"delete" in attributes:
                    found.deleted.add((kind.decode(), int(number)))
                if kind != b"n":  # The nodes are too many to remember.
                    seen.add(key)
                before = key
    return found


def _without_extras(path: Path, copy: Path) -> Path:
    """Overpass's output is regular, so a pattern finds them."""
    with _unpacked(path) as file:
        text = _WITHIN_MEMBER.sub(rb"\1/>", file.read())
    copy.write_bytes(_EXTRA_ELEMENT.sub(b"", text))
    return copy


def _last_versions(path: Path, copy: Path, deleted: set[tuple[str, int]]) -> Path:
    import osmium

    last: dict[tuple[str, int], int] = {}
    item: Any
    for item in osmium.FileProcessor(osm_file(path)):
        key = item.type_str(), item.id
        last[key] = max(item.version, last.get(key, 0))
    with osmium.SimpleWriter(osmium.io.File(str(copy), "pbf,locations_on_ways=true")) as writer:
        for item in osmium.FileProcessor(osm_file(path)):
            key = item.type_str(), item.id
            if item.version in (0, last[key]) and item.visible and key not in deleted:
                writer.add(item)
    return copy
