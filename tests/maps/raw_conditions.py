"""The tags that are in force for one truck at one moment, with no code of tankroute's or its libraries'.

It knows the forms that the generated towns and the real extracts use. Any other is unknown.
"""

import datetime
import operator
import re

DAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SIGNS = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
MEASURES = ["height", "width", "length", "weight", "axleload"]
TIMES = re.compile(
    r"(?:([A-Z][a-z]{2})( \d+)?-([A-Z][a-z]{2})( \d+)? ?)?(?:week (\d+)-(\d+) ?)?"
    r"((?:(?:Mo|Tu|We|Th|Fr|Sa|Su|PH)[-,]?)+ ?)?((?:\d+:\d\d-\d+:\d\d,?)*)"
)


def between(first, value, last):
    return first <= value <= last if first <= last else not last < value < first


def is_time(text, date, minutes):
    """True, False, or None if it cannot tell. No day is a public holiday."""
    if not text or not (match := TIMES.fullmatch(re.sub(" *- *", "-", text))):
        return None
    month, day, last_month, last_day, week, last_week, weekdays, hours = match.groups()
    if date is None and (month or week or weekdays):
        return None

    def is_day(number):
        today = date and date + datetime.timedelta(number)
        if month:
            first, last = (
                (MONTHS.index(month), int(day or 1)),
                (MONTHS.index(last_month), int(last_day or 31)),
            )
            if not between(first, (today.month - 1, today.day), last):
                return False
        if week and not between(int(week), today.isocalendar().week, int(last_week)):
            return False
        runs = [run for run in (weekdays or "").strip().split(",") if run not in ("", "PH")]
        return not weekdays or any(
            between(DAYS.index(run[:2]), today.weekday(), DAYS.index(run[-2:])) for run in runs
        )

    number, minute = int(minutes // 1440), minutes % 1440
    for span in (hours or "0:00-24:00").split(","):
        start, end = (60 * int(clock[:-3]) + int(clock[-2:]) for clock in span.split("-"))
        if is_day(number) and start <= minute < (end if end > start else 1440):
            return True
        if end <= start and minute < end and is_day(number - 1):
            return True
    return False


def holds(condition, size, date, minutes, for_site):
    found = []
    for part in (part.strip("() ") for part in condition.split(" AND ")):
        if match := re.fullmatch(r"([a-z]+) ?([<>]=?) ?([\d.]+)", part):
            found.append(SIGNS[match[2]](size[MEASURES.index(match[1])], float(match[3])))
        elif part in (known := {"hazmat": True, "wet": False, "delivery": for_site, "destination": for_site}):
            found.append(known[part])
        else:
            listed = [is_time(each.strip(), date, minutes) for each in part.split(";")]
            found.append(True if True in listed else None if None in listed else False)
    return False if False in found else None if None in found else True


def in_force(tags, size, date, minutes, *, for_site=True, unknown=False):
    """The tags with the values that their conditions give. One that is unknown is taken to be `unknown`."""
    found = dict(tags)
    for key, text in tags.items():
        if key.endswith(":conditional"):
            for value, condition in re.findall(r"([^@;]+)@((?:\([^()]*\)|[^;()])*)", text):
                held = holds(condition.strip(), size, date, minutes, for_site)
                if unknown if held is None else held:
                    found[key.removesuffix(":conditional")] = value.strip()
    if "opening_hours" in tags and tags.get("barrier") != "toll_booth":
        is_open = is_time(tags["opening_hours"], date, minutes)
        if is_open is False or (is_open is None and unknown and tags["opening_hours"] != "24/7"):
            found["shut"] = "yes"
    return found


def varies(tags):
    return any(
        key == "opening_hours"
        or (key.endswith(":conditional") and not key.startswith(("maxspeed", "parking")))
        for key in tags
    )
