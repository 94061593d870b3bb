"""What each event did to the fleet, in words, from the log."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sim.wording import list_text

Record = Mapping[str, Any]

_BY_CLOSURES = {"detour": "detoured", "stand": "waited at it", "blocked": "kept from a stop or depot"}
_IN_THE_WAY = {"plan": "known to the first plan, on the way to", "replan": "on the way to orders left out"}


def effects_by_event(log: Sequence[Record]) -> dict[str, list[str]]:
    found: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    for record in log:
        for event, effect, names in _effects(record):
            for name in names:
                found[event][effect][name] = None
    return {
        event: [f"{effect}: {list_text(list(names), 4)}" for effect, names in effects.items()]
        for event, effects in found.items()
    }


def _effects(record: Record) -> Iterator[tuple[str, str, Sequence[str]]]:
    kind = record["type"]
    if kind in _BY_CLOSURES:
        yield from ((event, _BY_CLOSURES[kind], [record["truck"]]) for event in record["closures"])
    elif kind == "drive":
        yield from ((event, "slowed", [record["truck"]]) for event in record.get("slowed", ()))
    elif kind in _IN_THE_WAY:
        yield from ((event, "re-planned", trucks) for event, trucks in record.get("disturbed", {}).items())
        yield from ((event, _IN_THE_WAY[kind], stations) for event, stations in record["in_the_way"].items())
