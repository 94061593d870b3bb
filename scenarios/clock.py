"""Converts between clock times as text and minutes after midnight of the first day."""

import re

CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
HALF_DAY = re.compile(r"(0?[1-9]|1[0-2])((?::[\d:.]+)?) ?([AaPp])\.? ?[Mm]\.?", re.ASCII)
CHINESE_HALF_DAY = re.compile(r"([上下])午 ?(.*)")
MINUTES_PER_DAY = 24 * 60
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}  # full-width digits and marks


def parse_clock(text: str) -> float | None:
    """Return the minutes after midnight for "8:00", "08:00:30", "8:00 PM" or "26:00", or else None."""
    text = text.strip().translate(_NARROW)
    if chinese := CHINESE_HALF_DAY.fullmatch(text):
        text = chinese[2] + ("am" if chinese[1] == "上" else "pm")
    if half := HALF_DAY.fullmatch(text):
        text = f"{int(half[1]) % 12 + 12 * (half[3] in 'Pp')}{half[2] or ':00'}"
    match = CLOCK.fullmatch(text)
    return 60 * int(match[1]) + int(match[2]) + float(match[3] or 0) / 60 if match else None


def format_clock(minutes: float) -> str:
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
        f'hours count on past midnight ("26:00" is 02:00 the next day)'
        + ("" if next_day == 26 * 60 else f', so you may mean "{format_clock(next_day)}"')
    )
