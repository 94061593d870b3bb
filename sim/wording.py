"""Figures as people read them."""

from collections.abc import Sequence


def clock_text(minutes: float) -> str:
    whole = round(minutes)
    return f"{whole // 60:02}:{whole % 60:02}"


def number_text(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00")


def count_text(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def list_text(names: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(names if len(names) <= most + 1 else names[:most])
    return shown if len(names) <= most + 1 else f"{shown} and {len(names) - most} more"


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def cell_text(text: str) -> str:
    """A spreadsheet runs text that looks like a formula, but not after a quote."""
    formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if formula else text
