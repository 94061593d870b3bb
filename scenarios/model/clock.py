"""Converts between clock times as text and minutes after midnight of the first day."""

import re

CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
HALF_DAY = re.compile(r"(0?[1-9]|1[0-2])((?::[\d:.]+)?) ?([AaPp])\.? ?[Mm]\.?", re.ASCII)
CHINESE_HALF_DAY = re.compile(r"([上下])午 ?(.*)")
ON_A_DAY = re.compile(r"[Dd][Aa][Yy] ?([1-9]\d{0,2}),? +(\S.*)", re.ASCII)
MINUTES_PER_DAY = 24 * 60
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width digits and marks


def parse_clock(text: str) -> float | None:
    """Return the minutes after the first midnight, or None if the text is no time.

    It reads "8:00", "08:00:30", "8:00 PM", "26:00" and "day 2 02:00".
    """
    text = text.strip().translate(_NARROW)
    if not (on_a_day := ON_A_DAY.fullmatch(text)):
        return _parse_hours(text)
    minutes = _parse_hours(on_a_day[2])
    if minutes is None or minutes > MINUTES_PER_DAY:
        return None
    return (int(on_a_day[1]) - 1) * MINUTES_PER_DAY + minutes


def _parse_hours(text: str) -> float | None:
    if chinese := CHINESE_HALF_DAY.fullmatch(text):
        text = chinese[2] + ("am" if chinese[1] == "上" else "pm")
    if half := HALF_DAY.fullmatch(text):
        text = f"{int(half[1]) % 12 + 12 * (half[3] in 'Pp')}{half[2] or ':00'}"
    match = CLOCK.fullmatch(text)
    return 60 * int(match[1]) + int(match[2]) + float(match[3] or 0) / 60 if match else None


def format_clock(minutes: float) -> str:
    """Write a time for people: as `format_hours` up to 24:00, and then as "day 2 08:00"."""
    days, seconds = divmod(round(minutes * 60), MINUTES_PER_DAY * 60)
    return (
        f"day {days + 1} {format_hours(seconds / 60)}" if (days, seconds) > (1, 0) else format_hours(minutes)
    )


def format_hours(minutes: float) -> str:
    """Write minutes after midnight as HH:MM, or HH:MM:SS if there are seconds. Hours go on past 24."""
    whole, seconds = divmod(round(minutes * 60), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{seconds:02}" if seconds else "")


def describe_backward_span(start: float, end: float) -> str:
    """Return the error text for a span, in minutes, that does not end after it starts.

    Such a span is usually meant to pass midnight, so the text suggests the end on the next day.
    """
    if end == start:
        return f"starts and ends at {format_clock(start)}, so it never holds"
    next_day = end + MINUTES_PER_DAY * ((start - end) // MINUTES_PER_DAY + 1)
    return (
        f"ends at {format_clock(end)}, before it starts at {format_clock(start)}; "
        f'for a time after midnight, write "{format_clock(next_day)}" or "{format_hours(next_day)}"'
    )
