"""Makes an OpenStreetMap file fit to read: whole, in UTF-8, and with each object as it is now."""

import bz2
import gzip
import html
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from scenarios.errors import Location
from scenarios.findings import refusal
from scenarios.limits import MB
from scenarios.roads.sources.xml_encoding import in_utf8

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
_REMARK = re.compile(rb"<remark>([^<]*error[^<]*)<")


def osm_format(path: Path) -> str | None:
    """Return osmium's name for the format that a file's name shows, or None if it is not OpenStreetMap."""
    return next((name for ending, name in FORMATS.items() if path.name.lower().endswith(ending)), None)


def osm_file(path: Path) -> Any:
    """Return the file as osmium takes it."""
    import osmium

    return osmium.io.File(str(path.absolute()), osm_format(path) or "")


@contextmanager
def present_state(path: Path) -> Iterator[Path]:
    """Yield the file's path, or that of a temporary copy without its earlier versions and deleted objects.

    Raises `ScenarioError` if Overpass says that it stopped with an error, or else the parser's own errors.
    """
    import osmium

    with in_utf8(path) as readable:
        has_history, deleted = False, set[tuple[str, int]]()
        if osm_format(path) == "pbf" and path.is_file():  # A pipe can be read only once.
            with osmium.io.Reader(osm_file(path), osmium.osm.NOTHING) as reader:
                has_history = reader.header().has_multiple_object_versions
        elif osm_format(path) and path.is_file():
            has_history, deleted = _scan(readable, Location(str(path)))
        if not has_history:
            yield readable
            return
        with tempfile.TemporaryDirectory() as folder:
            last: dict[tuple[str, int], int] = {}
            item: Any
            for item in osmium.FileProcessor(osm_file(readable)):
                key = item.type_str(), item.id
                last[key] = max(item.version, last.get(key, 0))
            with osmium.SimpleWriter(str(copy := Path(folder, "present.osm.pbf"))) as writer:
                for item in osmium.FileProcessor(osm_file(readable)):
                    key = item.type_str(), item.id
                    if item.version in (0, last[key]) and item.visible and key not in deleted:
                        writer.add(item)
            yield copy


def _scan(path: Path, where: Location) -> tuple[bool, set[tuple[str, int]]]:
    """Whether XML has earlier versions or deletions, and the objects that an editor has marked as deleted."""
    unpack: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
    has_history, deleted, before, rest = False, set(), (b"", b""), b""
    with unpack(path, "rb") as file:
        while piece := file.read(MB):
            text, mark, rest = (rest[-MB:] + piece).rpartition(b"<")
            rest = mark + rest
            if remark := _REMARK.search(text + b"<"):
                words = " ".join(html.unescape(remark[1].decode(errors="replace")).split())[:200]
                raise refusal(where, f"the server did not finish, so roads may be missing; it says: {words}")
            for kind, attributes, number in _OBJECT.findall(text):
                if (kind, number) == before or _DELETED.search(attributes):
                    has_history = True
                    deleted |= (
                        {(kind.decode(), int(number))}
                        if b"action=" in attributes and b"delete" in attributes
                        else set()
                    )
                before = kind, number
    return has_history, deleted
