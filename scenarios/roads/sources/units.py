"""Lengths, weights and durations as OpenStreetMap writes them."""

import re

FOOT, INCH = 0.3048, 0.0254  # in metres
POUND, SHORT_TON = 0.00045359237, 0.90718474  # in tonnes

_METRES = {
    **dict.fromkeys(["", "m", "meter", "meters", "metre", "metres"], 1.0),
    **dict.fromkeys(["'", "ft", "foot", "feet"], FOOT),
    **dict.fromkeys(['"', "in", "inch", "inches"], INCH),
    **{"mm": 0.001, "cm": 0.01, "km": 1000.0, "mi": 1609.344, "nmi": 1852.0, "yd": 3 * FOOT},
}
_TONNES = {
    **dict.fromkeys(["", "t", "tonne", "tonnes"], 1.0),
    # A bare ton is the lightest that could be meant.
    **dict.fromkeys(["st", "ust", "ton", "tons"], SHORT_TON),
    **dict.fromkeys(["lb", "lbs"], POUND),
    **{"kg": 0.001, "lt": 2240 * POUND, "cwt": 112 * POUND},
}
_QUOTES = str.maketrans("\u2019\u2032\u201d\u2033", "''\"\"")
_NUMBER = r"(\d{1,9}(?:\.\d+)?|\.\d+)"
_AMOUNT = re.compile(rf"{_NUMBER} *([a-z'\"]*)")
_FEET_AND_INCHES = re.compile(rf"(\d{{1,3}}) *(?:'|ft)[ -]*{_NUMBER} *(?:\"|in)?")
_CLOCK = re.compile(r"(\d{1,4})(?::([0-5]?\d)(?::([0-5]?\d))?)?")
_ISO = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,4})H)?(?:(\d{1,5})M)?(?:(\d{1,6})S)?)?")


def metres(text: str) -> float | None:
    """A length such as `3.5`, `350 cm` or `11'6"`, or None if the text is none."""
    text = _plain(text)
    if match := _FEET_AND_INCHES.fullmatch(text):
        return float(match[1]) * FOOT + float(match[2]) * INCH or None
    return _amount(text, _METRES)


def tonnes(text: str) -> float | None:
    """A weight such as `7.5`, `10 st` or `26,000 lbs`, or None if the text is none."""
    return _amount(_plain(re.sub(r",(?=\d{3} *(kg|lb))", "", text)), _TONNES)


def amount(measure: str, text: str) -> float | None:
    """A value for the field `measure` of `Size`, or None if the text is none."""
    return tonnes(text) if measure.endswith("_t") else metres(text)


def minutes(text: str) -> float | None:
    """A duration such as `40`, `01:30`, `01:30:15` or `PT1H30M`, or None if the text is none."""
    if match := _CLOCK.fullmatch(text.strip()):
        first, second, seconds = (float(part or 0) for part in match.groups())
        return (60 * first + second + seconds / 60 if match[2] else first) or None
    if match := _ISO.fullmatch(text.strip().upper()):
        days, hours, whole, seconds = (float(part or 0) for part in match.groups())
        return 1440 * days + 60 * hours + whole + seconds / 60 or None
    return None


def _plain(text: str) -> str:
    return text.strip().lower().translate(_QUOTES).replace("''", '"').replace(",", ".")


def _amount(text: str, units: dict[str, float]) -> float | None:
    match = _AMOUNT.fullmatch(text)
    return (float(match[1]) * units[match[2]] or None) if match and match[2] in units else None
