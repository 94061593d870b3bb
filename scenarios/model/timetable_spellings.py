"""Dates, weekdays and times of day as people write them, put into strict `opening_hours` syntax."""

import re
from calendar import monthrange
from collections.abc import Callable

_MONTHS = "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"
_MONTH = f"(?:{'|'.join(_MONTHS)})"
_NO_DAY = r"(?! *\d\d?(?![\d:]))"
_LONG_MONTH = "january|february|march|april|june|july|august|sept(?:ember)?|october|november|december"
_LONG_DAY = "(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"


def _range_of_dates(match: re.Match[str]) -> str:
    """The syntax allows a range of whole months only if neither end has a day, nor the last a year."""
    year, month, day, last_year, last_month, last_day = (part or "" for part in match.groups())
    if not (day or last_day or last_year):
        return match[0]
    last_day = last_day or monthrange(int(last_year or 2000), _MONTHS.index(last_month.lower()) + 1)[1]
    if last_year and not year:
        wraps = _MONTHS.index(last_month.lower()) < _MONTHS.index(month.lower())
        year = f"{int(last_year) - wraps} "
    return f"{year}{month} {day or 1}-{last_year}{last_month} {last_day}"


def _weeks(match: re.Match[str]) -> str:
    """Nor does it allow a range of weeks to run over the new year."""
    ranges = [(int(first), int(last or first)) for first, last in re.findall(r"(\d+)(?:-(\d+))?", match[0])]
    return "week " + ",".join(
        f"{first:02}-{last:02}" if first <= last else f"{first:02}-53,01-{last:02}" for first, last in ranges
    )


_DATE = rf"(\d{{4}} )?({_MONTH})(?: *(\d\d?)(?![\d:]))?"
_RESPELLINGS: list[tuple[str, Callable[[re.Match[str]], str]]] = [
    (r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", lambda iso: f"{iso[1]} {_MONTHS[int(iso[2]) - 1]} {iso[3]}"),
    (" *[-\N{EN DASH}] *(?!\\d+ days?)", lambda _: "-"),
    (rf"\b(?:{_LONG_MONTH})\b", lambda name: name[0][:3]),
    (rf"\b{_LONG_DAY}\b", lambda name: name[0][:2]),
    (rf"(?<![\w:])(\d\d?) ({_MONTH})\b{_NO_DAY}", lambda date: f"{date[2]} {date[1]}"),
    (f"{_DATE}-{_DATE}", _range_of_dates),
    (r"week \d\d?(?:-\d\d?)?(?:, ?\d\d?(?:-\d\d?)?(?![\d:]))*", _weeks),
]


def respelt(text: str) -> str:
    """The text in the strict `opening_hours` syntax, as far as its meaning is plain."""
    text = " ".join(text.split())
    for pattern, replacement in _RESPELLINGS:
        text = re.sub(pattern, replacement, text, flags=re.I)
    return text
