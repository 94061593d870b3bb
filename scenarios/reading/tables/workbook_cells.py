"""A workbook's values as text. There a time is a number of days, and `007` may be 7 with a format."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape

from scenarios.model.clock import MINUTES_PER_DAY, format_hours
from scenarios.reading.spelling import normalize_text
from scenarios.reading.tables.grid import WorkbookCell

MAX_CLOCK_DAYS = 42  # A time of 26:00 is saved as 02:00 on the first day of 1900.
TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|.')


def workbook_cell(value: object, number_format: str, epoch: datetime) -> WorkbookCell:
    """Return a cell's value as the text that its `number_format` shows. Dates count days from `epoch`."""
    if isinstance(value, bool):
        return WorkbookCell(str(value).lower())
    if isinstance(value, int | float) and _is_for_dates(number_format):
        return _date_cell(_from_days(value, epoch), number_format)
    if isinstance(value, int | float):
        number = f"{value:.15g}" if isinstance(value, float) else str(value)  # Excel shows 15 digits.
        cell = WorkbookCell(_padded(number, number_format))
        cell.number = number
        return cell
    if isinstance(value, date | time | timedelta):
        return _date_cell(value, number_format)
    return WorkbookCell(normalize_text(unescape(str(value))).strip())


_is_for_dates = lru_cache(maxsize=256)(is_date_format)


def _from_days(days: float, epoch: datetime) -> object:
    try:
        return timedelta(days) if 0 <= days < MAX_CLOCK_DAYS else from_excel(days, epoch)
    except (OverflowError, ValueError):
        return f"{days} days"


def _date_cell(value: object, number_format: str) -> WorkbookCell:
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        clock = format_hours(value / timedelta(days=1) * MINUTES_PER_DAY)
        value = clock if clock.count(":") == 2 else f"{clock}:00"
    elif isinstance(value, datetime):
        codes = "".join(token for token in TOKEN.findall(number_format.lower()) if len(token) == 1)
        whole_day = value.time() == time() and "h" not in codes
        value = value.date() if whole_day else (value + timedelta(seconds=0.5)).replace(microsecond=0)
    cell = WorkbookCell(value)
    cell.is_date = True
    return cell


def _padded(number: str, number_format: str) -> str:
    """As a format of zeros and fixed text shows a whole number: 7 in `"S-"000` is `S-007`."""
    tokens = TOKEN.findall(number_format.partition(";")[0]) if "0" in number_format else []
    tokens = [token for token in tokens if not token.startswith("[")]
    if "0" not in tokens or not number.isdigit() or set(tokens) & set(".,%?_*/Ee@"):
        return number
    digits, shown = list(number), []
    first = next(place for place, token in enumerate(tokens) if token in "0#")
    for place, token in reversed(list(enumerate(tokens))):
        if token in "0#":
            shown.append(digits.pop() if digits else token.strip("#"))
            shown += reversed(digits) if place == first else ()
        else:
            shown.append(token.removeprefix("\\").strip('"'))
    return "".join(reversed(shown)).strip()
