"""Reads a position that is written in one cell: a latitude and then a longitude, or a WKT point."""

import re

_NUMBER = r"[-+]?\d{1,3}(?:[.,]\d+)?(?:E-\d+)?"
_WKT = re.compile(
    rf"(?:SRID=4326; ?)?POINT ?Z?M? ?\( ?(?P<lon>{_NUMBER}) (?P<lat>{_NUMBER})(?: \S+){{0,2}} ?\)"
)
_PAIR = re.compile(
    rf"[(\[]? ?(?P<lat>{_NUMBER}) ?°? ?(?P<north>[NS])?(?P<between> ?[,;|/] ?| )"
    rf"(?P<lon>{_NUMBER}) ?°? ?(?P<east>[EW])? ?[)\]]?"
)


def read_position(text: str) -> tuple[str, str]:
    """Return the latitude and the longitude as Python writes them. Raises `ValueError` for other text.

    The error's words are to follow the name of the cell. The numbers may be out of range.
    """
    plain = " ".join(text.upper().replace("\u2212", "-").split())
    if match := _WKT.fullmatch(plain):
        return match["lat"].replace(",", "."), match["lon"].replace(",", ".")
    # `40,5` may be one number, and `40,5,8` may be split at either comma.
    is_unclear = re.fullmatch(r"[-+]?\d+(,\d+){1,2}", plain)
    if not is_unclear and (match := _PAIR.fullmatch(plain)):
        return _signed(match["lat"], match["north"] == "S"), _signed(match["lon"], match["east"] == "W")
    examples = "`41.15, -8.61` or POINT (-8.61 41.15)"
    raise ValueError(f"holds {text[:60]!r}; expected a latitude and a longitude in degrees, as in {examples}")


def is_position(text: str) -> bool:
    """Tell whether the text is a position on the earth, and more exact than whole degrees."""
    try:
        lat, lon = read_position(text)
    except ValueError:
        return False
    return "." in lat + lon and abs(float(lat)) <= 90 and abs(float(lon)) <= 180


def _signed(number: str, is_negative: bool) -> str:
    return ("-" + number.lstrip("+-") if is_negative else number).replace(",", ".")
