"""The candidate losses, as JSON data. Each has a `kind`, a `name`, and the `event` of its drill."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import fsum, inf
from typing import Any, NamedTuple

from scenarios.model.clock import format_clock
from scenarios.model.events import Edge
from scenarios.model.scenario import Depot, Scenario, Span, Station
from sim.model.records import Deliver, Load, RecordsByType
from sim.results.figures.risk_descriptions import set_off
from sim.studies.risks.places import StretchPlaces
from sim.studies.risks.screening import Pair, Screened, Screening

Loss = dict[str, Any]

_UNANNOUNCED_MINUTES = 1  # from the period's start to the report of a loss that begins then
_CRITICAL_WEIGHT = 1e6  # so that a generator that might run dry comes before any sales


class LossTime(NamedTuple):
    """When the losses begin and end."""

    at: float
    until: float = inf

    def span(self, scenario: Scenario) -> Span:
        """The part of the period that they last."""
        return Span(self.at, min(self.until, scenario.day.end))

    def event(self, scenario: Scenario, what: Mapping[str, Any]) -> dict[str, Any]:
        """An event at these times, as a file has it. The first plan does not know of it."""
        reported = self.at + _UNANNOUNCED_MINUTES if self.at == scenario.day.start else inf
        times = {"at": self.at, "until": self.until, "reported": reported}
        return {
            key: format_clock(scenario.clock.local(time)) for key, time in times.items() if time < inf
        } | dict(what)


class RoadLosses:
    """Describes what the screening finds."""

    def __init__(self, scenario: Scenario, screening: Screening, time: LossTime) -> None:
        self._scenario, self._stretches, self._time = scenario, screening.stretches, time
        self._places = StretchPlaces(scenario, screening.stretches)

    def single(self, screened: Screened) -> Loss:
        """With the `edges` to draw, and the names of the stretches that are `alike`. It has no event yet."""
        names = list(dict.fromkeys(map(self._places.name, screened.stretches.values())))
        return {
            "kind": self._kind(screened.links),
            "name": names[0],
            "alike": names[1:],
            "cut_off": list(screened.effect.cut_off),
            "detour_minutes": screened.effect.detour_minutes,
            "edges": self._lines(screened.stretches, screened.links),
        }

    def event(self, links: Sequence[int]) -> dict[str, Any]:
        """That which closes these links."""
        return self._time.event(self._scenario, {"block": self._places.place(links)})

    def pair(self, pair: Pair) -> Loss:
        """With two `events`."""
        both = [self._stretches.weak_links(stretch) for stretch in (pair.first, pair.second)]
        return {
            "kind": "pair",
            "name": f"{set_off(self._places.name(both[0]))} and {self._places.name(both[1])}",
            "events": list(map(self.event, both)),
            "cut_off": list(pair.effect.cut_off),
            "detour_minutes": pair.effect.detour_minutes,
            "edges": self._lines([pair.first, pair.second], [*both[0], *both[1]]),
        }

    def _kind(self, links: Sequence[int]) -> str:
        return "bridge" if self._stretches.road(links[0]).structure == "bridge" else "road"

    def _lines(self, stretches: Iterable[int], links: Sequence[int]) -> list[list[Any]]:
        """The first is where the loss is."""
        lost: list[Edge] = [self._stretches.edges([link])[0] for link in links]
        rest = (edge for stretch in stretches for edge in self._stretches.line(stretch))
        return list(map(list, dict.fromkeys([*lost, *rest])))


def depot_losses(scenario: Scenario, log: RecordsByType, time: LossTime) -> list[Loss]:
    """Each depot, with the volume that it loads as its `stake`."""
    loaded = _loaded(log, time)
    return [
        _loss(
            "depot",
            f"depot {depot.label}",
            time.event(scenario, {"outage": {"depot": key}}),
            depot,
            loaded[key],
        )
        for key, depot in scenario.depots.items()
    ]


def truck_losses(scenario: Scenario, log: RecordsByType, time: LossTime) -> list[Loss]:
    """Of trucks that differ only in their ids, the one that delivers most, which is its `stake`."""
    delivered, alike = Counter[str](), dict[str, list[str]]()
    for visit in log[Deliver]:
        if time.at <= visit["start"] < time.until:
            delivered[visit["truck"]] += round(fsum(visit["volumes"].values()))
    for key in sorted(scenario.trucks, key=lambda key: -delivered[key]):
        alike.setdefault(repr(replace(scenario.trucks[key], id="")), []).append(key)
    found = []
    for key, *others in alike.values():
        event, home = (
            time.event(scenario, {"breakdown": {"truck": key}}),
            scenario.depots[scenario.trucks[key].home],
        )
        loss = _loss("truck", f"truck {key}", event, home, delivered[key])
        found.append(loss | {"alike": [f"truck {other}" for other in others]})
    return found


def power_losses(scenario: Scenario, log: RecordsByType, time: LossTime) -> list[Loss]:
    """Each site that mains power matters to, with what it would not load or sell as its `stake`."""
    loaded, span = _loaded(log, time), time.span(scenario)
    found = []
    for key, depot in scenario.depots.items():
        if not depot.backup_power:
            event = time.event(scenario, {"power_cut": {"depots": [key]}})
            found.append(_loss("power", f"power at depot {depot.label}", event, depot, loaded[key]))
    for key, station in scenario.stations.items():
        if hourly := _hourly_stake(station):
            event = time.event(scenario, {"power_cut": {"stations": [key]}})
            stake = hourly * (span.end - span.start) / 60
            found.append(_loss("power", f"power at {station.label}", event, station, stake))
    return found


def _hourly_stake(station: Station) -> float:
    is_stopped = not (station.backup_power or station.critical)
    drawn = fsum(tank.sales_per_hour for tank in station.tanks.values() if is_stopped or tank.generator)
    return station.priority * drawn * (_CRITICAL_WEIGHT if station.critical else 1.0)


def _loaded(log: RecordsByType, time: LossTime) -> Counter[str]:
    loaded = Counter[str]()
    for load in log[Load]:
        if time.at <= load["start"] < time.until:
            loaded[load["depot"]] += round(fsum(held["volume"] for held in load["compartments"] if held))
    return loaded


def _loss(kind: str, name: str, event: Mapping[str, Any], site: Depot | Station, stake: float) -> Loss:
    return {
        "kind": kind,
        "name": name,
        "event": event,
        "alike": [],
        "cut_off": [],
        "node": site.node,
        "stake": stake,
    }
