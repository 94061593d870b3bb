"""Format times, numbers and lists for people to read."""

from collections.abc import Sequence

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.wall_clock import WallClock


class _DatedClock(WallClock):
    def text(self, elapsed: float) -> str:
        text = super().text(elapsed)
        return text if text.startswith("day") else f"day 1 {text}"


def dated_clock(clock: WallClock, period_minutes: float) -> WallClock:
    """The clock for a page. If the period spans several days, it names the first day too."""
    return clock if period_minutes <= MINUTES_PER_DAY else _DatedClock(clock.date, clock.timezone)


def clock_text(minutes: float, clock: WallClock) -> str:
    """A local time to the nearest minute, such as "08:00" on the first day, or "day 3 08:00"."""
    return clock.text(round(minutes))


def number_text(value: float, unit: str = "") -> str:
    """A number with thousands separators and two decimals, or none if they are both zero, and its unit."""
    return f"{value:,.2f}".removesuffix(".00") + (unit and f" {unit}")


def volume_text(volume: float, unit: str = "") -> str:
    """A volume and its unit. It is whole from 100 on, and has up to two decimals if it is smaller."""
    decimals = 0 if abs(volume) >= 100 else 1 if abs(volume) >= 10 else 2
    return f"{volume:z,.{decimals}f}".rstrip("0" * bool(decimals)).removesuffix(".") + (unit and f" {unit}")


def fuel_text(product: str, volume: float, unit: str = "") -> str:
    """A volume of a product, such as "800 L of diesel". A bare "800 of 95" would read as a fraction."""
    return f"{volume_text(volume, unit)} of {'grade ' * product.isdigit()}{product}"


def label_text(label: str, unit: str) -> str:
    """The name of a figure with its unit, if it has one, such as "Cost (USD)"."""
    return f"{label} ({unit})" if unit else label


def minutes_text(minutes: float) -> str:
    """A length of time to the nearest minute, such as "45 min", "4 h" or "26 h 30 min"."""
    hours, rest = divmod(round(minutes), 60)
    return " ".join([f"{hours:,} h"] * bool(hours) + [f"{rest} min"] * bool(rest)) or "under a minute"


def distance_text(km: float) -> str:
    """A distance to drive, such as "250 m" or "12.4 km". The space is one that does not break."""
    return f"{km:,.1f}\xa0km" if km >= 0.995 else f"{max(10, round(km * 1000, -1)):.0f}\xa0m"


def count_text(count: int, noun: str) -> str:
    """A count with its noun in the singular or plural, such as "1 truck" or "3 trucks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def list_text(names: Sequence[str], most: int = 8) -> str:
    """The names joined by commas. A long list shows the first `most`, and counts the rest."""
    shown = ", ".join(names if len(names) <= most + 1 else names[:most])
    return shown if len(names) <= most + 1 else f"{shown} and {len(names) - most} more"


def duration_text(seconds: float) -> str:
    """A rough duration in seconds, minutes or hours, whichever suits its size."""
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def cell_text(text: str) -> str:
    """Text that is safe in a CSV cell: what a spreadsheet would run as a formula gets a quote in front."""
    formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if formula else text
