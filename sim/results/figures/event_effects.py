"""What each event did to the fleet and the sites, in words, from the log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from scenarios.model.events import Event, PowerCut
from sim.model.records import Record
from sim.wording import list_text

_BY_CLOSURES = {"detour": "detoured", "stand": "waited at it", "blocked": "kept from a stop or depot"}
_IN_THE_WAY = {"plan": "known to the first plan, on the way to", "replan": "on the way to orders left out"}


def effects_by_event(events: Iterable[Event], log: Sequence[Record]) -> dict[str, list[str]]:
    """By event id, lines such as "detoured: T1, T2". An event that had no effect is left out."""
    found: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
    begun = {record["id"] for record in log if record["type"] == "power_cut"}
    for cut in events:
        if isinstance(cut, PowerCut) and cut.id in begun:
            found[cut.id] |= {effect: dict.fromkeys(sites) for effect, sites in sites_of(cut).items()}
    for record in log:
        for event, effect, names in _effects(record):
            for name in names:
                found[event][effect][name] = None
    return {
        event: [f"{effect}: {list_text(list(names), 4)}" for effect, names in effects.items()]
        for event, effects in found.items()
    }


def sites_of(cut: PowerCut) -> dict[str, list[str]]:
    """The ids of a power cut's sites, by what it does to them."""
    stopped = [*cut.stopped_depots, *cut.stopped_stations]
    going_on = [key for key in cut.depots if key not in cut.stopped_depots]
    going_on += [key for key in cut.stations if key not in cut.stopped_stations]
    return {effect: ids for effect, ids in (("stopped", stopped), ("on their own power", going_on)) if ids}


def _effects(record: Record) -> Iterator[tuple[str, str, Sequence[str]]]:
    """The id of each event that the record names, its effect, and the trucks or stations affected."""
    if record["type"] == "detour" or record["type"] == "stand" or record["type"] == "blocked":
        yield from ((event, _BY_CLOSURES[record["type"]], [record["truck"]]) for event in record["closures"])
    elif record["type"] == "drive":
        yield from ((event, "slowed", [record["truck"]]) for event in record.get("slowed", ()))
    elif record["type"] == "plan" or record["type"] == "replan":
        if record["type"] == "replan":
            yield from ((event, "re-planned", trucks) for event, trucks in record["disturbed"].items())
        effect = _IN_THE_WAY[record["type"]]
        yield from ((event, effect, stations) for event, stations in record["in_the_way"].items())
