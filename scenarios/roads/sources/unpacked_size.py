"""Checks the unpacked size of a compressed map file before a parser unpacks it."""

import bz2
import gzip
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO

from scenarios.faults.errors import Location
from scenarios.faults.limits import MB, Limit

PBF_BLOB_BYTES, PBF_UNPACKED_BYTES = 3, 2  # the numbers of these fields in a blob's header, and in a blob


def check_unpacked_size(path: Path, limit: Limit) -> None:
    """Raise `ScenarioError` if a PBF, gzip or bzip2 file unpacks to more MB than `limit`.

    A damaged file raises the decompressor's own error, or `ValueError`.
    """
    total = 0
    if path.is_file():  # A pipe can be read only once.
        for size in _pieces(path):
            limit.check((total := total + size) / MB, Location(str(path)))


def _pieces(path: Path) -> Iterator[int]:
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        if suffix == ".pbf":
            yield from _blob_sizes(file)
        elif suffix in (".gz", ".bz2"):
            with gzip.open(file) if suffix == ".gz" else bz2.open(file) as unpacked:
                yield from map(len, iter(lambda: unpacked.read(MB), b""))


def _blob_sizes(file: IO[bytes]) -> Iterator[int]:
    """Each blob states its unpacked size, and osmium holds it to that."""
    while (length := int.from_bytes(file.read(4))) in range(1, 2**16):
        size = _number_field(file.read(length), PBF_BLOB_BYTES)
        blob = file.read(min(size, 2**25))
        # Only a compressed block has a checksum, and osmium crashes on a zero byte within a tag.
        tables = (table for block in _first_fields(blob) for table in _first_fields(block))
        if any(b"\0" in text for table in tables for text in islice(_first_fields(table), 1, None)):
            raise ValueError("a name or a tag holds a zero byte")
        yield max(size, _number_field(blob, PBF_UNPACKED_BYTES))


def _number_field(message: bytes, wanted: int) -> int:
    """0 if it is not there."""
    return next((number for key, number, _ in _fields(message) if key == wanted << 3), 0)


def _first_fields(message: bytes) -> Iterator[bytes]:
    """Field 1 is a blob's uncompressed block, a block's table of strings, and each string of that."""
    return (message[start : start + length] for key, length, start in _fields(message) if key == 1 << 3 | 2)


def _fields(message: bytes) -> Iterator[tuple[int, int, int]]:
    """In a Protocol Buffers message: each key, its number or its length, and the place after those."""
    place = 0
    while place < len(message):
        key, place = _varint(message, place)
        number, place = _varint(message, place)
        yield key, number, place
        place += number if key & 7 == 2 else 0


def _varint(message: bytes, start: int) -> tuple[int, int]:
    number = 0
    for count, byte in enumerate(message[start : start + 10]):
        number |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return number, start + count + 1
    return 0, len(message)
