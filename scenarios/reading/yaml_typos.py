"""Catches typos that leave YAML valid but change its meaning: curly quotes and commas in numbers."""

import re

import yaml

from scenarios.reading.spelling import normalize_text

DOUBLE, SINGLE = "\u201c\u201d\u201e", "\u2018\u2019"
CURLY_QUOTED = re.compile(rf'[{DOUBLE}]([^{DOUBLE}]*)[{DOUBLE}"]|\u2018([^{SINGLE}]*)\u2019')
CURLY_UNCLOSED = re.compile(rf'[{DOUBLE}][^{DOUBLE}"]*')
FILE_NAME = re.compile(r"\.[A-Za-z]{2,7}(#.*)?$")


def scalar_text(event: yaml.ScalarEvent) -> str:
    """Return a scalar's normalized text, without curly quotes around it.

    Raises `ValueError` if curly quotes were meant to protect a comma, a colon or a #.
    """
    text = event.value
    if text.isascii():
        return text
    if not event.style and CURLY_UNCLOSED.fullmatch(text):
        raise ValueError(f'{text[:60]!r} begins with a curly quote, which YAML takes for a letter; type "')
    if not event.style and (quoted := CURLY_QUOTED.fullmatch(text)):
        text = quoted[1] or quoted[2] or ""
    return text if FILE_NAME.search(text) else normalize_text(text)  # A disk may tell two spellings apart.


def split_number(before: yaml.Event | None, after: yaml.Event, tail: str) -> str | None:
    """Return an error text if two YAML events are one number split at its comma, and else None.

    `tail` is a regular expression for the digits after the comma.
    """
    if not isinstance(before, yaml.ScalarEvent) or not isinstance(after, yaml.ScalarEvent):
        return None
    written = f"{before.value},{after.value}"
    touching = before.end_mark and after.start_mark and after.start_mark.index == before.end_mark.index + 1
    if not touching or before.style or after.style or not re.fullmatch(rf"-?\d+,{tail}", written):
        return None
    return (
        f"YAML reads {written} as two values; write a number with a decimal point and no other mark, "
        "and put a space after a comma between values"
    )
