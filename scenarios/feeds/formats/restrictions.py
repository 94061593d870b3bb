"""What stops a fuel truck in WZDx and Open511: a restriction, or else the words of the description."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from scenarios.feeds.formats.json_values import Object, optional, word
from scenarios.feeds.record import NOT_OBEYED, Record, State
from scenarios.reading.spelling import normalize_name
from scenarios.roads.sources.units import FOOT, INCH, POUND, SHORT_TON
from scenarios.schema.sources import FeedSpec

_MEASURES = {
    **dict.fromkeys(["reduced-height", "height"], "height_m"),
    **dict.fromkeys(["reduced-width", "width"], "width_m"),
    **dict.fromkeys(["reduced-length", "length"], "length_m"),
    **dict.fromkeys(["reduced-weight", "gross-weight-limit", "weight"], "weight_t"),
    **dict.fromkeys(["axle-load-limit", "axle-weight"], "axle_load_t"),
}
_BANS = "no-trucks", "hov-2", "hov-3"  # A tanker carries no car pool.
_METRES = {"feet": FOOT, "inches": INCH, "centimeters": 0.01, "meters": 1.0}
_TONNES = {"pounds": POUND, "tons": SHORT_TON, "kilograms": 0.001, "tonnes": 1.0}
# As a whole sentence this leaves no doubt, unlike "Road closed to bicycles" or "Road closed overnight".
CLOSED_SENTENCE = re.compile(
    r"(^|[.|] )(road|highway|bridge) closed( in both directions)?"
    r"( (due to|because of) [a-z -]+| until further notice)?(\.| \||$)"
)


@dataclass
class Limits:
    """Which trucks may pass along a road or a lane."""

    bars_trucks: bool = False
    local_access: bool = False  # only those that serve a place along it
    most: dict[str, float] = field(default_factory=dict)  # the largest size, by field of `Size`
    warnings: list[str] = field(default_factory=list)  # of restrictions that cannot be applied

    def __bool__(self) -> bool:
        return bool(self.bars_trucks or self.local_access or self.most or self.warnings)

    def __and__(self, other: "Limits") -> "Limits":
        """The limits for a truck that must meet both."""
        most = {
            name: min(self.most.get(name, inf), other.most.get(name, inf)) for name in self.most | other.most
        }
        return Limits(
            self.bars_trucks or other.bars_trucks,
            self.local_access or other.local_access,
            most,
            self.warnings + other.warnings,
        )

    def records(self, closure: Record) -> list[Record]:
        """Narrow a full `closure` of the road to the trucks that these limits keep off it."""
        if self.bars_trucks:
            return [closure]
        if not self.most and not self.local_access:
            return [replace(closure, state="unstated", warnings=tuple(self.warnings))] if self else []
        closure = replace(closure, warnings=(*closure.warnings, *self.warnings))
        by_size = [replace(closure, over=tuple(self.most.items()))] if self.most else []
        return [*by_size, replace(closure, local_access=True)] if self.local_access else by_size


def read_limits(parent: Object, *, is_metric: bool = False) -> Limits:
    """Return the limits in the `restrictions` of an event, a road or a lane. May raise `RecordError`.

    If the format `is_metric`, a value with no unit is in metres or tonnes.
    """
    limits = Limits()
    for item in optional(parent, "restrictions", list) or []:
        written = item if isinstance(item, dict) else {"type": item}  # as on an event of WZDx 3
        limits &= _limit(
            {name.removeprefix("restriction_"): value for name, value in written.items()}, is_metric
        )
    return limits


def widest(lanes: Sequence[Limits]) -> Limits:
    """Return the limits of a road on which a truck may choose among these lanes."""
    usable = [lane for lane in lanes if not lane.bars_trucks]
    if not usable:
        return Limits(bars_trucks=bool(lanes))
    through = [lane for lane in usable if not lane.local_access] or usable
    shared: Iterable[str] = (name for name in through[0].most if all(name in lane.most for lane in through))
    return Limits(
        local_access=through[0].local_access,
        most={name: max(lane.most[name] for lane in through) for name in shared},
        warnings=[warning for lane in through for warning in lane.warnings] if all(through) else [],
    )


def _limit(restriction: Object, is_metric: bool) -> Limits:
    kind = word(restriction, "type")
    measure = _MEASURES.get(kind)
    if kind == "travel-peak-hours-only":
        return Limits(warnings=[f"its restriction {kind} {NOT_OBEYED}; add an event if it bars your trucks"])
    if measure is None:
        return Limits(bars_trucks=kind in _BANS, local_access=kind == "local-access-only")
    written_unit = word(restriction, "unit") or word(restriction, "units")
    units = _TONNES if measure.endswith("_t") else _METRES
    unit = 1.0 if is_metric and not written_unit else units.get(written_unit)
    try:
        value = float(str(restriction.get("value")))
    except ValueError:
        value = 0
    if unit and 0 < value < 1e9:
        return Limits(most={measure: value * unit})
    return Limits(warnings=[f"its {kind} has no value with a known unit, so it {NOT_OBEYED}"])


def state_from_description(text: str, options: FeedSpec) -> State | None:
    """Return the state that a record's description gives it, or None if it is no closure.

    Prose is easy to misread, so only the feed's `closed_if` phrases can rule a closure out. Without them, the
    state is `described` if a sentence plainly says "road closed", and else `unstated`.
    """
    words = normalize_name(text)
    if options.closed_if is None:
        return "described" if CLOSED_SENTENCE.search(words) else "unstated"
    found = any(
        re.search(rf"(?<!\w){re.escape(normalize_name(phrase))}(?!\w)", words) for phrase in options.closed_if
    )
    return "closed" if found else None
