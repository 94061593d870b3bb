"""The restrictions of a WZDx road event that concern a fuel truck. Those on single lanes do not."""

from scenarios.feeds.formats.json_values import Object, optional
from scenarios.feeds.record import NOT_OBEYED
from scenarios.roads.sources.units import FOOT, INCH, POUND, SHORT_TON

_MEASURES = {
    "reduced-height": "height_m",
    "reduced-width": "width_m",
    "reduced-length": "length_m",
    "reduced-weight": "weight_t",
    "gross-weight-limit": "weight_t",
}
_UNMODELLED = "axle-load-limit", "local-access-only", "hov-2", "hov-3"
_METRES = {"feet": FOOT, "inches": INCH, "centimeters": 0.01}
_TONNES = {"pounds": POUND, "tons": SHORT_TON, "kilograms": 0.001}


def read_restrictions(event: Object, warnings: list[str]) -> tuple[bool, dict[str, float]]:
    """Return whether the event bars all trucks and, if not, the largest size that may pass, by measure.

    A limit with no usable value is added to `warnings`. May raise `RecordError`.
    """
    most: dict[str, float] = {}
    for item in optional(event, "restrictions", list) or []:
        own = item if isinstance(item, dict) else {"type": item}  # Version 3 has only the type.
        kind, value = str(own.get("type")).lower(), own.get("value")
        if kind == "no-trucks":
            return True, {}
        if kind in _UNMODELLED:
            warnings.append(f"its restriction {kind} {NOT_OBEYED}; add an event if it bars your trucks")
        if measure := _MEASURES.get(kind):
            unit = (_TONNES if measure == "weight_t" else _METRES).get(str(own.get("unit")).lower())
            if unit and isinstance(value, int | float) and 0 < value < 1e9:
                most[measure] = min(value * unit, most.get(measure, value * unit))
            else:
                warnings.append(f"its {kind} has no value with a known unit, so it {NOT_OBEYED}")
    return False, most
