"""OpenStreetMap's conditional tags, such as `hgv:conditional=no @ (Nov 01-Apr 30)`."""

import re
from collections.abc import Iterator
from datetime import date

_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_CLAUSE = re.compile(r"([^@;]+)@ *(?:\(([^()]*)\)|([^;]*))")
_DATE = r"(\d{4})? *([a-z]{3})? *(\d{1,2})?"
_RANGE = re.compile(rf"{_DATE} *(?:(-) *{_DATE})?")
_ISO_DATE = re.compile(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)")


def clauses(text: str) -> Iterator[tuple[str, str]]:
    """Each value of a conditional tag, with its condition. A later one overrules an earlier one."""
    for value, bracketed, bare in _CLAUSE.findall(text):
        yield value.strip(), (bracketed or bare).strip()


def holds_on(condition: str, day: date) -> bool | None:
    """Whether a condition holds on that day, or None if it names anything but dates and months."""
    text = _ISO_DATE.sub(lambda iso: f"{iso[1]} {_MONTHS[int(iso[2]) - 1]} {iso[3]}", condition.lower())
    found = [
        _is_within(" ".join(part.split()), day) for part in re.split("[,;]", text.replace("\u2013", "-"))
    ]
    return None if None in found else any(found)


def _is_within(text: str, day: date) -> bool | None:
    if not (match := _RANGE.fullmatch(text)):
        return None
    year, month, number, dash, *last = match.groups()
    last_year, last_month, last_number = last if dash else (year, month, number)
    if month not in _MONTHS or (last_month or month) not in _MONTHS or not (last_month or last_number):
        return None
    begins = _MONTHS.index(month) + 1, int(number or 1)
    ends = _MONTHS.index(last_month or month) + 1, int(last_number or 31)
    today = day.month, day.day
    if not (year or last_year):
        return begins <= today <= ends if begins <= ends else not ends < today < begins
    first_year = int(year) if year else int(last_year) - (ends < begins)
    return (first_year, begins) <= (day.year, today) <= (int(last_year or first_year + (ends < begins)), ends)
