"""What may still happen, drawn from the `random` section and given what has been reported so far."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, islice
from math import inf
from typing import NamedTuple

from optimizer.tuning import LEAD
from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    GaugeReading,
    NewOrder,
    Outage,
    PowerCut,
    SalesEvent,
    Slowdown,
    Surge,
)
from scenarios.model.scenario import Station
from sim.policies.anticipating import tuning
from sim.rules.knowledge import Knowledge, as_known
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import under_events
from sim.settings import Settings
from sim.world.random_days import RandomDays, at_times

_Site = tuple[str, str | None]  # its id and its node


class ComingOrder(NamedTuple):
    """An order of a future, with its site."""

    order: NewOrder
    site: Station


class Future(NamedTuple):
    """One way in which the period may go on: its `orders` in order of time, and its other `events`."""

    orders: tuple[ComingOrder, ...]
    events: tuple[Event, ...]


class Futures:
    """Draws futures for the decisions of one run, from what its first `snapshot` shows.

    A future keeps its draws until they are ruled out, so that plans do not swing with the luck of each draw.
    """

    def __init__(self, snapshot: Snapshot, seed: int) -> None:
        self._scenario = scenario = snapshot.scenario
        # With a seed of its own, since a study's days come from the run's.
        other_seed = int(Settings(seed).stream("futures").generate_state(1)[0])
        self._days = RandomDays(scenario, snapshot.travel.open_roads, other_seed)
        self._placed = [self._days.where_possible(number) for number in range(tuning.FUTURES)]

    def draw(self, snapshot: Snapshot) -> list[Future]:
        """The futures from this snapshot on."""
        heard = (*snapshot.known.events, *snapshot.ended)
        ids = {event.id for event in heard}
        drawn_ids = {possible.event.id for possible in self._scenario.chance.events}
        scripted = {_subject(event) for event in heard if event.id not in drawn_ids}
        pending = [
            index
            for index, possible in enumerate(self._scenario.chance.events)
            if possible.event.id not in ids and _subject(possible.event) not in scripted
        ]
        ordered = Counter(
            _site_of(event, snapshot.scenario.stations) for event in heard if isinstance(event, NewOrder)
        )
        return [self._future(snapshot, number, pending, ordered) for number in range(tuning.FUTURES)]

    def _future(self, snapshot: Snapshot, number: int, pending: list[int], ordered: Counter[_Site]) -> Future:
        now, scenario = snapshot.now, self._scenario
        sites, placed = self._placed[number]
        events = [event for event in placed if event.reported > now]
        events += filter(None, (self._unreported(index, number, now) for index in pending))
        if scenario.chance.history:
            sample = self._days.sample(number)
            sites = {**sites, **{name: scenario.past_sites[key] for name, key in sample.sites.items()}}
            events += _still_to_come(sample.orders, {**scenario.stations, **sites}, ordered, now)
        orders = [
            ComingOrder(event, site)
            for event in sorted(events, key=lambda event: event.at)
            if isinstance(event, NewOrder) and event.demand and event.at < snapshot.horizon
            if (site := sites.get(event.station) or snapshot.scenario.stations.get(event.station))
        ]
        others = (event for event in events if not isinstance(event, NewOrder | GaugeReading))
        return Future(tuple(orders), tuple(event for event in others if event.until > now))

    def _unreported(self, index: int, number: int, now: float) -> Event | None:
        """A draw of that random event that agrees with there being no report of it yet."""
        for attempt in islice(count(number, tuning.FUTURES), tuning.REDRAWS):
            event = self._days.possible_event(index, attempt)
            if event is None or event.reported > now:
                return event
        return None


def _site_of(order: NewOrder, sites: Mapping[str, Station]) -> _Site:
    """An id alone will not do, since orders may be numbered afresh in each sample."""
    return order.station, sites[order.station].node if order.station in sites else None


def _still_to_come(
    orders: Iterable[NewOrder], sites: Mapping[str, Station], ordered: Counter[_Site], now: float
) -> Iterator[NewOrder]:
    """A site that has ordered twice already is past its first two orders, whenever they usually come."""
    seen = Counter[_Site]()
    for order in sorted(orders, key=lambda order: order.at):
        seen[site := _site_of(order, sites)] += 1
        if order.at > now and seen[site] > ordered[site]:
            yield order


def _subject(event: Event) -> Hashable:
    """What two events share if they are the same thing, at other times or of another strength."""
    if isinstance(event, Closure | Slowdown):
        return event.kind, frozenset(event.edges)
    if isinstance(event, Surge):
        return event.kind, event.tanks, event.factor > 1
    return event.kind, event.station if isinstance(event, NewOrder) else event.subject


def likely_threats(futures: Sequence[Future], next_decision: float) -> list[Event]:
    """The harmful events that many of the futures share, each as early and about as long as any.

    None starts before the next decision. A rush starts later still, so that the loads which leave until then
    fit into their tanks if it does not come.
    """
    alike: dict[Hashable, list[Event]] = defaultdict(list)
    for future in futures:
        for subject, event in {_subject(event): event for event in future.events if _harms(event)}.items():
            alike[subject].append(event)
    threats = []
    for events in alike.values():
        if len(events) >= tuning.LIKELY * len(futures):
            soonest = next_decision + (LEAD if isinstance(events[0], SalesEvent) else 0.0)
            at = max(soonest, min(event.at for event in events))
            minutes = sorted(event.until - event.at for event in events)[int(tuning.LONG * len(events))]
            threats.append(at_times(events[0], at, at + minutes, at))
    return threats


def _harms(event: Event) -> bool:
    if isinstance(event, Surge):
        return event.factor > 1
    return isinstance(event, Closure | Slowdown | Breakdown | Outage | PowerCut)


def with_expected_ends(snapshot: Snapshot) -> Snapshot:
    """The snapshot in which a rush of unknown length lasts the longest that `random.events` allows.

    Taking it to last for good gives up far stations needlessly. Taking it to be short leaves trucks idle.
    """
    lengths = {
        _subject(possible.event): possible.times.minutes for possible in snapshot.scenario.chance.events
    }

    def expected(event: Event) -> Event:
        if not (isinstance(event, Surge) and event.factor > 1 and event.until == inf):
            return event
        _, longest = lengths.get(_subject(event)) or (inf, inf)
        until = event.at + longest
        return replace(event, until=until) if snapshot.now < until < snapshot.scenario.day.end else event

    sales_events = tuple(map(expected, snapshot.sales_events))
    if sales_events == snapshot.sales_events:
        return snapshot
    return replace(
        snapshot,
        known=replace(snapshot.known, events=tuple(map(expected, snapshot.known.events))),
        levels=under_events(snapshot.levels, sales_events),
        sales_events=sales_events,
    )


def supposing(snapshot: Snapshot, events: Sequence[Event]) -> Snapshot:
    """The snapshot as it would be if these events had just been announced, with their ends."""
    if not events:
        return snapshot
    now, known = snapshot.now, snapshot.known
    told = [
        as_known(
            snapshot.scenario,
            replace(event, id=f"supposed {number}", at=max(event.at, now), end_known=True),
            now,
        )
        for number, event in enumerate(events)
    ]
    on_sales = [event for event in told if isinstance(event, SalesEvent)]
    sales_events = (*snapshot.sales_events, *on_sales)
    return replace(
        snapshot,
        known=Knowledge.of(known.roads.open_roads, (*known.events, *told), now, known),
        levels=under_events(snapshot.levels, sales_events) if on_sales else snapshot.levels,
        sales_events=sales_events,
    )
