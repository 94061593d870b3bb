"""Random days. A day depends on the scenario, the seed and its number, and on nothing that a policy does."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
from frozendict import frozendict

from scenarios.model.events import Breakdown, Closure, Edge, Event, NewOrder, Restock
from scenarios.model.random_events import EventDistribution, Sample, TravelNoise
from scenarios.model.scenario import Scenario, Station
from scenarios.roads.graph import edges_from_to
from scenarios.roads.names import labels
from sim.roads.open_roads import OpenRoads
from sim.settings import SettingError, Settings


def undisturbed(scenario: Scenario) -> Scenario:
    """The scenario with no events but its orders and restocks, which are part of normal business."""
    return replace(scenario, events=tuple(e for e in scenario.events if isinstance(e, NewOrder | Restock)))


def at_times(event: Event, at: float, until: float, reported: float) -> Event:
    """The same event at other times. An order's window opens no sooner than the order comes."""
    event = replace(event, at=at, until=until, reported=reported)
    if isinstance(event, NewOrder):
        return replace(event, opens=max(event.opens, at), closes=max(event.closes, at))
    return event


class RandomDays:
    """Draws days from the `random` section of a scenario."""

    def __init__(self, scenario: Scenario, open_roads: OpenRoads, seed: int) -> None:
        self._scenario, self._open_roads, self._seed = scenario, open_roads, seed

    def day(self, number: int) -> Scenario:
        """The scenario with the random events and travel noise of this replication, and no expectations."""
        scenario, deviation = self._scenario, self._scenario.chance.travel_noise
        if scenario.chance.history:
            scenario = self._with_sample(number)
        late = list(self._orders(number))
        drawn = [*self._closures(number), *(order for _, order in late), *self._breakdowns(number)]
        drawn += filter(
            None, (self.possible_event(index, number) for index in range(len(scenario.chance.events)))
        )
        if taken := {event.id for event in scenario.events} & {event.id for event in drawn}:
            raise SettingError(f"the event id {min(taken)!r} is needed for a random event; rename it")
        return replace(
            scenario,
            stations=frozendict({**scenario.stations, **{station.id: station for station, _ in late}}),
            events=(*scenario.events, *drawn),
            expect=(),  # those are of the scripted day
            noise=TravelNoise(deviation, f"{self._seed} {number}") if deviation else None,
        )

    def where_possible(self, number: int) -> tuple[dict[str, Station], list[Event]]:
        """That day's new sites, and its `blocks`, `orders` and `breakdowns` as far as they have a subject."""
        late, closures = [], []
        with suppress(SettingError):
            late = list(self._orders(number))
        with suppress(SettingError):
            closures = list(self._closures(number))
        sites = {station.id: station for station, _ in late}
        return sites, [*closures, *(order for _, order in late), *self._breakdowns(number)]

    def possible_event(self, index: int, number: int) -> Event | None:
        """That entry of `random.events` on that day, or None if it does not happen then."""
        entries = self._scenario.chance.events
        possible, draw = entries[index], sum(not entry.goes_with_last for entry in entries[: index + 1])
        ((timing, luck),) = self._timings(f"event {draw}", possible.times, number)
        if luck >= possible.chance:
            return None
        return at_times(possible.event, timing["at"], timing["until"], timing["reported"])

    def sample(self, number: int) -> Sample:
        """That day's sample of the history. Each has its turn before any comes again."""
        history = self._scenario.chance.history
        turn, place = divmod(number, len(history))
        rng = np.random.default_rng(Settings(self._seed).stream("random sample", turn))
        return history[int(rng.permutation(len(history))[place])]

    def _with_sample(self, number: int) -> Scenario:
        """With that day's sample in place of `orders`, and out of the history."""
        scenario, history = self._scenario, self._scenario.chance.history
        sample, replaced = self.sample(number), set(scenario.chance.replaced)
        sites = {
            name: replace(scenario.past_sites[key], id=name, is_new=True)
            for name, key in sample.sites.items()
        }
        others = tuple(other for other in history if other is not sample)
        told = {key for other in others for key in other.sites.values()}
        return replace(
            scenario,
            stations=frozendict({**scenario.stations, **sites}),
            past_sites=frozendict({key: site for key, site in scenario.past_sites.items() if key in told}),
            events=(*(event for event in scenario.events if event.id not in replaced), *sample.orders),
            chance=replace(
                scenario.chance,
                history=others,
                replaced=tuple(order.id for order in sample.orders),
            ),
        )

    def _timings(
        self, kind: str, draws: EventDistribution, number: int
    ) -> Iterator[tuple[dict[str, Any], float]]:
        """Each event's id and times, with a number from 0 to 1 that picks its subject.

        A larger count keeps the earlier draws.
        """
        rng = np.random.default_rng(Settings(self._seed).stream(f"random {kind}", number))
        for index in range(draws.count):
            when, length, delay, pick = rng.random(4).tolist()
            at = _interpolate(draws.between, when)
            until = inf if draws.minutes is None else at + max(_interpolate(draws.minutes, length), 1e-3)
            reported = at + _interpolate(draws.report_minutes, delay)
            yield {"id": f"random-{kind}-{index + 1}", "at": at, "until": until, "reported": reported}, pick

    def _closures(self, number: int) -> Iterator[Event]:
        graph = self._scenario.roads
        for timing, pick in self._timings("block", self._scenario.chance.blocks, number):
            edges, cumulative = self._traffic
            tail, head, _ = edges[int(np.searchsorted(cumulative, pick * cumulative[-1], side="right"))]
            closed = sorted(edges_from_to(graph, tail, head) + edges_from_to(graph, head, tail))
            subject = f"{labels(graph, closed) or 'a road'} (between {tail} and {head})"
            yield Closure(**timing, subject=subject, edges=tuple(closed))

    @cached_property
    def _traffic(self) -> tuple[list[Edge], np.ndarray[Any, Any]]:
        """Edges by the minutes driven on them, between each station and its owner and nearest depot."""
        scenario, open_roads, driven = self._scenario, self._open_roads, Counter[Edge]()
        depots = [depot.node for depot in scenario.depots.values()]
        usual = (order for sample in scenario.chance.history for order in sample.orders)
        ordering = {event.station for event in (*scenario.events, *usual) if isinstance(event, NewOrder)}
        served = [
            station
            for station in scenario.stations.values()
            if station.demand or station.id in ordering or scenario.dispatch.replenishes(station)
        ]
        for station in (*served, *scenario.past_sites.values()):
            nearest = min(depots, key=lambda depot: open_roads.minutes(depot, station.node))
            for depot in (scenario.depots[station.depot].node, nearest):
                driven.update(open_roads.path(depot, station.node) + open_roads.path(station.node, depot))
        if not driven:
            raise SettingError("random.blocks: no road carries traffic, since no order needs a drive")
        edges = sorted(driven)
        return edges, np.cumsum(
            [driven[edge] * max(scenario.roads.edges[edge]["minutes"], 1e-6) for edge in edges]
        )

    def _orders(self, number: int) -> Iterator[tuple[Station, NewOrder]]:
        """Repeats of stations' orders. Each gets a copy of its station, so that it replaces no order."""
        scenario = self._scenario
        stations = [station for station in scenario.stations.values() if station.demand]
        for index, (timing, pick) in enumerate(
            self._timings("order", scenario.chance.orders, number), start=1
        ):
            if not stations:
                raise SettingError("random.orders: no station has an order to repeat")
            original = stations[int(pick * len(stations))]
            name = f"{original.id} (late order {index})"
            closes, timing["until"] = min(timing["until"], max(timing["at"], scenario.day.end)), inf
            order = NewOrder(
                **timing, subject=f"{original.id} orders again", station=name, demand=original.demand,
                opens=timing["at"], closes=closes,
            )  # fmt: skip
            yield replace(original, id=name, demand=frozendict({}), tanks=frozendict({}), is_new=True), order

    def _breakdowns(self, number: int) -> Iterator[Event]:
        trucks = list(self._scenario.trucks)
        for timing, pick in (
            self._timings("breakdown", self._scenario.chance.breakdowns, number) if trucks else ()
        ):
            truck = trucks[int(pick * len(trucks))]
            yield Breakdown(**timing, subject=f"truck {truck}", truck=truck)


def _interpolate(bounds: tuple[float, float], share: float) -> float:
    return bounds[0] + share * (bounds[1] - bounds[0])
