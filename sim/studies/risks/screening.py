"""Estimates the harm of losing each stretch of road, from the detours and the cut-off stations alone."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain, islice
from math import fsum, inf
from typing import NamedTuple

from scenarios.model.events import Closure, Slowdown
from scenarios.model.scenario import Scenario, Span, Station
from sim.model.records import Record
from sim.roads.bypasses import Bypasses
from sim.roads.open_roads import OpenRoads
from sim.roads.travel_times import TravelTimes
from sim.studies.risks.stakes import Stake, total_stake
from sim.studies.risks.stretches import Stretches

_SAME_MINUTES = 6  # decimals
_FIRSTS = 8  # stretches by each measure, whose detours are searched for a second loss
_DETOURS, _SECONDS = 2, 2  # the detours of each of those, and the stretches to try on each detour
_TOGETHER = 1.5  # how many times the detours of both alone a pair must cause

_Travel = Mapping[OpenRoads, TravelTimes]


class _Leg(NamedTuple):
    roads: OpenRoads
    source: str
    site: str


class _Supply(NamedTuple):
    """A round trip to a station from a depot that may serve it."""

    minutes: float
    there: _Leg
    back: _Leg


class Effect(NamedTuple):
    """What a loss does to the ways between the sites. Losses with the same effect fail alike."""

    cut_off: tuple[str, ...]
    detour_minutes: float
    changes: tuple[tuple[int | str, float], ...]  # the minutes more, by driven leg and by station


class Screened(NamedTuple):
    """Stretches that fail alike, each with the links at which it is lost. A bridge comes first."""

    effect: Effect
    stretches: dict[int, list[int]]

    @property
    def first(self) -> int:
        return next(iter(self.stretches))

    @property
    def links(self) -> list[int]:
        return self.stretches[self.first]


class Pair(NamedTuple):
    """Two stretches, of which the `second` is on the detour for the `first`, and the effect of both."""

    effect: Effect
    first: int
    second: int


class Screening:
    """The stretches on the legs that the trucks drove in `log`, and on each station's shortest supply.

    They are lost for the `span`, on top of the closures and slowdowns that hold for most of that.
    """

    def __init__(
        self, scenario: Scenario, open_roads: OpenRoads, log: Sequence[Record], span: Span,
        stakes: Mapping[str, Stake],
    ) -> None:  # fmt: skip
        self._scenario, self._stakes, self._longest = scenario, stakes, span.end - span.start
        self._roads_of = {key: open_roads.for_size(truck.type.size) for key, truck in scenario.trucks.items()}
        fleet = list(dict.fromkeys(self._roads_of.values())) or [open_roads]
        sizes = {self._roads_of[key]: truck.type.size for key, truck in scenario.trucks.items()}
        lasting = [
            event
            for event in scenario.events
            if isinstance(event, Closure | Slowdown)
            and min(event.until, span.end) - max(event.at, span.start) > self._longest / 2
        ]
        self._usual = {
            roads: TravelTimes(roads, [event for event in lasting if event.concerns(size)])
            for roads, size in sizes.items()
        }
        self.stretches = Stretches(fleet)
        driven = Counter(self._driven_legs(log, span))
        self._legs = [(leg, count, _minutes(self._usual, leg)) for leg, count in driven.items()]
        self._supplies = {key: self._supplies_of(station) for key, station in scenario.stations.items()}
        self._legs_on: dict[int, list[int]] = defaultdict(list)
        self._stations_on: dict[int, list[str]] = defaultdict(list)
        for number, (leg, _, _) in enumerate(self._legs):
            for stretch in self._along(self._usual, leg):
                self._legs_on[stretch].append(number)
        for key, supplies in self._supplies.items():
            shortest = [leg for supply in supplies[:1] for leg in (supply.there, supply.back)]
            for stretch in {stretch for leg in shortest for stretch in self._along(self._usual, leg)}:
                self._stations_on[stretch].append(key)
        self.candidates = sorted(self._legs_on.keys() | self._stations_on.keys())

    def singles(self, top: int) -> list[Screened]:
        """All candidates, the worst first, with those that fail alike as one.

        The effect is exact for all that cut off a station, and for the `top` of the others. For the rest it
        is an upper bound.
        """
        bypasses, usual = self._bypasses(self._usual), cache(partial(_minutes, self._usual))
        # Station by station, since a large map has room for the searches of only a few sites.
        for supplies in filter(None, self._supplies.values()):
            for leg in supplies[0][1:]:
                bypasses(leg)

        def bounded(stretch: int) -> Screened:
            lost = self.stretches.of_links(links := self.stretches.weak_links(stretch))

            def minutes(leg: _Leg) -> float:
                return max(bypasses(leg).get(each, usual(leg)) for each in lost)

            return Screened(self._effect(lost, minutes), {stretch: links})

        found, detours = self._merged(map(bounded, self.candidates)), list[float]()
        for index, single in enumerate(found):
            if (
                not single.effect.cut_off
                and len(detours) >= top
                and single.effect.detour_minutes <= detours[-top]
            ):
                break
            found[index] = exact = single._replace(effect=self._exact_effect(single.links))
            if not exact.effect.cut_off:
                insort(detours, exact.effect.detour_minutes)
        return self._merged(found)

    def pairs(self, singles: Sequence[Screened]) -> list[Pair]:
        """Those that harm far more together than apart, the worst first. No two cut off the same sites."""
        alone = {stretch: single.effect for single in singles for stretch in single.stretches}
        found: dict[object, tuple[tuple[Stake, float, bool], Pair]] = {}
        for first in self._likely_firsts(singles):
            for second in self._likely_seconds(first):
                links = self.stretches.weak_links(second)
                both, other = (
                    self._exact_effect([*first.links, *links]),
                    alone.get(second, Effect((), 0.0, ())),
                )
                cut_off = [key for key in both.cut_off if key not in other.cut_off]
                apart = first.effect.detour_minutes + other.detour_minutes
                if cut_off or both.detour_minutes > _TOGETHER * apart:
                    bridges = self._is_bridge(first.links) and self._is_bridge(links)
                    harm = self.stake_of(cut_off), 0.0 if cut_off else both.detour_minutes - apart, bridges
                    if (key := both.cut_off or both) not in found or harm > found[key][0]:
                        found[key] = harm, Pair(both, first.first, second)
        return [pair for _, pair in sorted(found.values(), key=lambda each: each[0], reverse=True)]

    def _merged(self, singles: Iterable[Screened]) -> list[Screened]:
        alike: dict[Effect | int, Screened] = {}
        for single in singles:
            key = single.effect if single.effect.changes else single.first
            alike.setdefault(key, Screened(single.effect, {})).stretches.update(single.stretches)
        merged = (
            Screened(effect, dict(sorted(found.items(), key=lambda each: not self._is_bridge(each[1]))))
            for effect, found in alike.values()
        )

        def harm(single: Screened) -> tuple[bool, Stake, float]:
            cut_off = single.effect.cut_off
            return bool(cut_off), self.stake_of(cut_off), single.effect.detour_minutes

        return sorted(merged, key=harm, reverse=True)

    def stake_of(self, stations: Iterable[str]) -> Stake:
        """What is at stake at these stations together."""
        return total_stake(self._stakes[key] for key in stations)

    def _likely_firsts(self, singles: Sequence[Screened]) -> list[Screened]:
        """Of those with a detour: the ones with the longest, the busiest, and the busiest bridges."""
        passable = [single for single in singles if not single.effect.cut_off]
        longest = sorted(passable, key=lambda single: -single.effect.detour_minutes)
        busiest = sorted(passable, key=lambda single: -len(self._stations_on.get(single.first, ())))
        bridges = [single for single in busiest if self._is_bridge(single.links)]
        chosen = chain(longest[:_FIRSTS], busiest[:_FIRSTS], bridges[:_FIRSTS])
        return list({single.first: single for single in chosen}.values())

    def _likely_seconds(self, single: Screened) -> list[int]:
        """On the detours of its weightiest legs, the stretches and the bridge with the longest ways round."""
        stations = sorted(self._stations_on.get(single.first, ()), key=self._stakes.__getitem__, reverse=True)
        legs = [self._supplies[key][0].there for key in stations]
        legs += [self._legs[number][0] for number in self._legs_on.get(single.first, ())]
        found, bypasses = list[int](), self._bypasses(self._without(single.links))
        for leg in legs[:_DETOURS]:
            minutes, usual = bypasses(leg), set(self._along(self._usual, leg))
            longest = sorted(minutes.keys() - usual, key=lambda stretch: (-minutes[stretch], stretch))
            bridges = (each for each in longest if self._is_bridge(self.stretches.weak_links(each)))
            found += [*longest[:_SECONDS], *islice(bridges, 1)]
        return list(dict.fromkeys(found))

    def _bypasses(self, travel: _Travel) -> Callable[[_Leg], dict[int, float]]:
        """What gives, for each stretch along a leg, the minutes of a way round."""
        searches = cache(lambda roads: Bypasses(travel[roads], self.stretches.of_edges))
        return cache(lambda leg: searches(leg.roads).minutes(leg.source, leg.site, self._along(travel, leg)))

    def _exact_effect(self, links: Sequence[int]) -> Effect:
        return self._effect(self.stretches.of_links(links), partial(_minutes, self._without(links)))

    def _effect(self, lost: Sequence[int], minutes: Callable[[_Leg], float]) -> Effect:
        stations = sorted({key for stretch in lost for key in self._stations_on.get(stretch, ())})
        further = {
            key: self._supply_minutes(minutes, key) - self._supplies[key][0].minutes for key in stations
        }
        cut_off = tuple(key for key in stations if further[key] == inf)
        unreached = {self._scenario.stations[key].node for key in cut_off}
        longer = {}
        for number in sorted({number for stretch in lost for number in self._legs_on.get(stretch, ())}):
            leg, _, usual = self._legs[number]
            if unreached.isdisjoint(leg[1:]):
                longer[number] = min(minutes(leg) - usual, self._longest)
        # A new plan saves some of the first sum. The second lacks the ways between stations.
        on_legs = fsum(self._legs[number][1] * more for number, more in longer.items())
        on_supplies = fsum(self._stakes[key].loads * more for key, more in further.items() if more < inf)
        added: list[tuple[int | str, float]] = [*longer.items(), *further.items()]
        changes = ((key, round(more, _SAME_MINUTES)) for key, more in added)
        detours = round((on_legs + on_supplies) / 2, _SAME_MINUTES)
        return Effect(cut_off, detours, tuple(change for change in changes if change[1]))

    def _without(self, links: Sequence[int]) -> dict[OpenRoads, TravelTimes]:
        closure = Closure(id="loss", at=0, reported=0, edges=self.stretches.edges(links))
        return {roads: TravelTimes(roads, [*usual.events, closure]) for roads, usual in self._usual.items()}

    def _supply_minutes(self, minutes: Callable[[_Leg], float], station: str) -> float:
        least = inf
        for supply in self._supplies[station]:
            if supply.minutes >= least:
                break
            if (there := minutes(supply.there)) < inf:
                least = min(least, there + minutes(supply.back))
        return least

    def _supplies_of(self, station: Station) -> list[_Supply]:
        """The possible ones, the shortest first."""
        depots, alliance = self._scenario.depots, self._scenario.depots[station.depot].alliance
        trucks = self._scenario.trucks.values()
        fleet = (
            self._roads_of[truck.id]
            for truck in trucks
            if truck.home in alliance and station.admits(truck.type)
        )
        found = []
        for roads in dict.fromkeys(fleet):
            for depot in (depots[key].node for key in alliance):
                there, back = _Leg(roads, depot, station.node), _Leg(roads, station.node, depot)
                found.append(_Supply(_minutes(self._usual, there) + _minutes(self._usual, back), there, back))
        return sorted((supply for supply in found if supply.minutes < inf), key=lambda supply: supply.minutes)

    def _driven_legs(self, log: Sequence[Record], span: Span) -> Iterator[_Leg]:
        """From each site at which a truck stopped to the next, if it was on that leg during the span."""
        last: dict[str, tuple[str, float]] = {}
        for record in log:
            if record["type"] == "deliver":
                node = self._scenario.stations[record["station"]].node
            elif record["type"] == "depart" or record["type"] == "return":
                node = self._scenario.depots[record["depot"]].node
            else:
                continue
            source, left = last.get(record["truck"], (node, inf))
            last[record["truck"]] = node, record["t"]
            if source != node and left < span.end and record["t"] > span.start and record["truck"]:
                leg = _Leg(self._roads_of[record["truck"]], source, node)
                if _minutes(self._usual, leg) < inf:
                    yield leg

    def _along(self, travel: _Travel, leg: _Leg) -> list[int]:
        return self.stretches.along(
            travel[leg.roads].path(leg.source, leg.site) if leg.source != leg.site else ()
        )

    def _is_bridge(self, links: Sequence[int]) -> bool:
        return self.stretches.road(links[0]).structure == "bridge"


def _minutes(travel: _Travel, leg: _Leg) -> float:
    return travel[leg.roads].minutes(leg.source, leg.site)
