"""When two texts count as the same, though they were typed differently."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache

# What text from a web page or a word processor brings: no-break spaces, and marks with no width.
INVISIBLE_CHARACTERS = dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f"), " ") | dict.fromkeys(
    map(ord, "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u2060\ufeff"), ""
)
# Letters whose stroke Unicode does not treat as an accent, and the apostrophe that word processors put in.
_PLAIN = str.maketrans("ħłøđ\u0131\u2019", "hlodi'")


def normalize_text(text: str) -> str:
    """Return text in Unicode NFC, without invisible marks, so that ids that look alike are equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(INVISIBLE_CHARACTERS))


def normalize_name(name: str) -> str:
    """Return the name without letter case, accents or extra spaces."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).translate(_PLAIN).split())


def likeness(name: str) -> str:
    """Return a key that is equal for names that differ only in case, spacing, dashes or a final point."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).casefold()).rstrip(".")


def speller(known: Iterable[str]) -> Callable[[str], str]:
    """Return a function that gives a name the spelling of the one `known` name that it is like, if any."""
    alike: dict[str, list[str]] = defaultdict(list)
    for name in known:
        alike[likeness(name)].append(name)
    return cache(lambda name: found[0] if len(found := alike.get(likeness(name), [])) == 1 else name)
