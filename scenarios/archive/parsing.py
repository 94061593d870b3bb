"""Read one saved file. Whatever is wrong with it becomes a `ScenarioError` with the file and the cause."""

import gzip
import json
import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from scenarios.faults.errors import Location, ScenarioError, refusal

_MOST_MEGABYTES = 512  # unpacked; a county's roads take 10


def read_bytes(path: Path) -> bytes:
    """A file's contents, unpacked if it is a .gz file. Raises `ScenarioError` if unreadable or too large."""
    where = Location(str(path))
    with refusing_damage(where), gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        text = b"".join(islice(iter(lambda: file.read(2**20), b""), _MOST_MEGABYTES))
        if file.read(1):
            raise refusal(where, f"holds more than {_MOST_MEGABYTES:,} MB, which no result file does")
    return text


def parse_object(text: bytes, path: Path, line: int | None = None) -> dict[str, Any]:
    """The JSON object in `text`, with finite numbers only. `path` and `line` are for the error message."""
    where = Location(str(path), line)
    with refusing_damage(where):
        document = json.loads(text, parse_float=_finite, parse_constant=_finite)
    if not isinstance(document, dict):
        raise refusal(where, "damaged: expected a JSON object")
    return document


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} is not a finite number")
    return number


@contextmanager
def refusing_damage(where: Location) -> Iterator[None]:
    """Turn an error of reading, parsing or validation in the block into a `ScenarioError` at `where`."""
    try:
        yield
    except ScenarioError:
        raise
    except json.JSONDecodeError as error:
        at = Location(where.file, where.line or error.lineno)
        raise refusal(at, f"damaged: not JSON at column {error.colno} ({error.msg.lower()})") from None
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))}: {first['msg'].removeprefix('Value error, ')}"
        raise refusal(where, f"damaged: {cause}") from None
    except (OSError, ValueError, LookupError, EOFError, RecursionError, zlib.error) as error:
        unreadable = getattr(error, "strerror", None)
        raise refusal(
            where, f"cannot be read: {unreadable.lower()}" if unreadable else f"damaged: {error}"
        ) from None
