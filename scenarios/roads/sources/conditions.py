"""Reads OpenStreetMap's conditional tags, such as `hgv:conditional=no @ (Nov-Apr AND weight>12)`."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from scenarios.model.scenario import Span
from scenarios.model.size import Size
from scenarios.roads.restrictions import SizeRange
from scenarios.roads.sources import units
from scenarios.roads.sources.times import MapTimes

_LONGEST, _MOST_BRACKETS = 1000, 30  # OpenStreetMap allows a value 255 characters.
_JUST_UNDER = 0.01  # metres or tonnes
_MEASURES = {
    **{"height": "height_m", "width": "width_m", "length": "length_m", "axleload": "axle_load_t"},
    **dict.fromkeys(["weight", "weightrating"], "weight_t"),
}
_COMPARISON = re.compile(rf"(?:max)?({'|'.join(_MEASURES)}) *(<=|>=|<|>|=) *(.+)")
_ERRANDS = {"destination", "delivery", "loading"}
_FUEL_TRUCKS = {
    *("hgv", "goods", "motor_vehicle", "vehicle", "hazmat", "hazmat=yes"),
    *("hazmat:d", "hazmat:e", "hazmat:water", "hazmat:explosive"),
}
_OTHERS = {
    *("agricultural", "forestry", "emergency", "military", "bus", "psv", "taxi", "bicycle", "motorcycle"),
    *("private", "permit", "permit_holder", "residents", "customers", "customer", "disabled", "doctor"),
    *("hazmat:a", "hazmat:b", "hazmat:c", "hov", "occupants>1", "occupants>2", "caravan"),
}
_WEATHER = re.compile(r"wet|dry|(heavy.)?(rain|snow)|ice|icy|frost|fog|flood(ed|ing)?|storm|(high.)?wind")


class Situation(NamedTuple):
    """A truck at one time. Without `is_fair`, the weather is unknown."""

    size: Size
    time: float
    is_for_site: bool  # whether it is on its way to or from a site that has no other
    is_fair: bool = True


@dataclass(frozen=True)
class Term:
    """One simple condition. It has at most one of these fields, and with none it cannot be read."""

    fixed: bool | None = None
    sizes: SizeRange | None = None
    spans: tuple[Span, ...] | None = None
    in_fair_weather: bool | None = None
    is_errand: bool = False
    lacks_date: bool = False

    def holds(self, situation: Situation) -> bool | None:
        """None if that cannot be decided."""
        if self.sizes:
            return self.sizes.has(situation.size)
        if self.spans is not None:
            index = bisect_right(self.spans, situation.time, key=attrgetter("end"))
            return index < len(self.spans) and self.spans[index].start <= situation.time
        if self.is_errand:
            return situation.is_for_site
        return self.in_fair_weather if situation.is_fair and self.fixed is None else self.fixed

    def terms(self) -> Iterator["Term"]:
        """Itself."""
        yield self


@dataclass(frozen=True)
class Joined:
    """Conditions of which all must hold or, if `is_any`, one."""

    parts: tuple["Condition", ...]
    is_any: bool

    def holds(self, situation: Situation) -> bool | None:
        """None if that rests on a part that cannot be decided."""
        found = [part.holds(situation) for part in self.parts]
        return self.is_any if self.is_any in found else None if None in found else not self.is_any

    def terms(self) -> Iterator[Term]:
        """The simple conditions in it."""
        for part in self.parts:
            yield from part.terms()


Condition: TypeAlias = Term | Joined
UNREADABLE_TERM = Term()


def clauses(text: str, times: MapTimes) -> list[tuple[str, Condition]] | None:
    """Each value of a conditional tag with its condition, or None if the tag is not of that form.

    A later clause overrules an earlier one.
    """
    if len(text) > _LONGEST or text.count("(") > _MOST_BRACKETS:
        return None
    found: list[list[str]] = []
    values = ""  # A list of values has semicolons too, and so may a condition that lacks its brackets.
    for piece in filter(None, _split(text, r";|,(?=[^,()]*@)")):
        value, at, condition = piece.partition("@")
        if at:
            found.append([values + value.strip(), condition.strip()])
            values = ""
        elif found and not (found[-1][1].endswith(")") and piece.replace("_", "").isalpha()):
            found[-1][1] += f";{piece}"
        else:
            values += f"{piece};"
    if values or not found or not all(value and "@" not in condition for value, condition in found):
        return None
    return [(value, _condition(condition, times)) for value, condition in found]


def timetable(text: str, times: MapTimes) -> Term:
    """The condition that text in the syntax of `opening_hours` states."""
    try:
        spans = times.spans(text) if len(text) <= _LONGEST else None
    except ValueError:
        return UNREADABLE_TERM
    return Term(lacks_date=True) if spans is None else Term(spans=tuple(spans))


def _condition(text: str, times: MapTimes) -> Condition:
    listed, joined = _split(text, r";|\bOR\b"), _split(text, r"\bAND\b")
    listed = [part for part in listed if part] or [""]
    if len(joined) > 1 and not (len(listed) > 1 and all(re.search(r"(?i)\bAND\b", each) for each in listed)):
        return Joined(tuple(_condition(part, times) for part in joined), is_any=False)
    if len(listed) > 1:
        if _are_rules_that_overrule(listed) and (term := timetable(text, times)) != UNREADABLE_TERM:
            return term
        return Joined(tuple(_condition(part, times) for part in listed), is_any=True)
    if (text := listed[0]).startswith("(") and text.endswith(")") and _is_balanced(text[1:-1]):
        return _condition(text[1:-1], times)
    if (term := _term(text, times)) == UNREADABLE_TERM and len(listed := _split(text, r",(?!\d)")) > 1:
        either = Joined(tuple(_condition(part, times) for part in listed), is_any=True)
        return term if UNREADABLE_TERM in either.terms() else either
    return term


def _are_rules_that_overrule(rules: list[str]) -> bool:
    """In a timetable a later rule replaces an earlier one, but `07:00-09:00; 16:00-18:00` means both."""
    days = [re.split(r"\d\d?:\d\d", rule)[0].strip() for rule in rules]
    hours = re.findall(r"(\d\d?):\d\d *- *(\d\d?):", " ".join(rules))
    is_overnight = any(int(end) < int(start) for start, end in hours)
    has_exception = any(re.search(r"\b(off|closed)\b", rule) for rule in rules)
    return has_exception or (all(days) and len(set(days)) == len(days) and not is_overnight)


def _term(text: str, times: MapTimes) -> Term:
    word = text.lower().replace("\N{GREATER-THAN OR EQUAL TO}", ">=")
    if word in _FUEL_TRUCKS or word in _OTHERS:
        return Term(fixed=word in _FUEL_TRUCKS)
    if word in _ERRANDS:
        return Term(is_errand=True)
    if _WEATHER.fullmatch(word):
        return Term(in_fair_weather=word == "dry")
    if not (match := _COMPARISON.fullmatch(word)):
        return timetable(text, times)
    measure, sign = _MEASURES[match[1]], match[2]
    if not (amount := units.amount(measure, match[3])):
        return UNREADABLE_TERM
    under = amount - _JUST_UNDER
    ranges = {">": (amount, inf), ">=": (under, inf), "<": (-inf, under), "<=": (-inf, amount)}
    return Term(sizes=SizeRange(measure, *ranges.get(sign, (under, amount))))


def _split(text: str, separator: str) -> list[str]:
    """The parts between the separators that stand outside all brackets."""
    parts, start = [], 0
    for match in re.finditer(separator, text, re.IGNORECASE):
        if _is_balanced(text[start : match.start()]):
            parts.append(text[start : match.start()].strip())
            start = match.end()
    return [*parts, text[start:].strip()]


def _is_balanced(text: str) -> bool:
    depth = 0
    for bracket in re.findall(r"[()]", text):
        if (depth := depth + (1 if bracket == "(" else -1)) < 0:
            return False
    return not depth
