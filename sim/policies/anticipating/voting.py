"""Which open orders should wait for later ones: iterative conditional dispatch, after Lan and others.

Each round routes the open orders together with those of a few futures. What most of them send now is fixed
to go, and what few of them send is fixed to wait. The next round's futures obey that.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import ceil, inf
from typing import NamedTuple

from frozendict import frozendict

from optimizer.plan import Trip
from optimizer.problem import TOLERANCE, Problem, Stop, Vehicle
from scenarios.model.scenario import Span
from sim.model.orders import Order
from sim.policies.anticipating import tuning
from sim.policies.anticipating.futures import ComingOrder, Future
from sim.policies.anticipating.searches import Searches
from sim.rules.snapshot import Snapshot


class _Ballot(NamedTuple):
    """The orders that one future sends now, and those that share a trip with its later orders."""

    sent: set[str]
    shared: set[str]


@dataclass
class Vote:
    """The orders to hold, and for each in how many of the `futures` it `shared` a later order's trip."""

    held: set[str] = field(default_factory=set)
    sent: set[str] = field(default_factory=set)
    shared: Counter[str] = field(default_factory=Counter)
    futures: int = 0


def vote(
    searches: Searches, snapshot: Snapshot, futures: Sequence[Future], orders: Collection[str], until: float
) -> Vote:
    """Decide which of these open `orders` wait `until` the next decision. The snapshot has no locked trip."""
    result, size, kept = Vote(), tuning.FUTURES_A_ROUND, searches.seconds(1 - tuning.VOTING_TIME)
    total = tuning.ROUNDS * size
    for first in range(0, total, size):
        undecided, ballots = set(orders) - result.held - result.sent, list[_Ballot]()
        made: dict[tuple[ComingOrder, ...], _Ballot] = {}
        for index in range(first, first + size):
            if not undecided or not searches.has_time(kept):
                break
            coming = _earliest(futures[index].orders, len(orders))
            if coming not in made:
                seconds = None if kept is None else ((searches.seconds() or 0.0) - kept) / (total - index)
                made[coming] = _Day(searches, snapshot, coming, orders, until).ballot(result, seconds)
            ballots.append(made[coming])
        if not ballots:
            break
        result.futures += len(ballots)
        result.shared.update(name for ballot in ballots for name in ballot.shared)
        share = {name: sum(name in ballot.sent for ballot in ballots) / len(ballots) for name in undecided}
        result.sent |= {name for name in undecided if share[name] >= tuning.SEND}
        result.held |= {name for name in undecided if share[name] <= tuning.HOLD}
    # An order that gains in no future has no reason to wait.
    result.held = {name for name in orders if name not in result.sent and result.shared[name]}
    return result


def _earliest(coming: tuple[ComingOrder, ...], open_orders: int) -> tuple[ComingOrder, ...]:
    most = max(tuning.FEWEST_COMING, round(tuning.COMING_PER_OPEN * open_orders))
    last = coming[most - 1].order.at if len(coming) > most else inf
    return tuple(each for each in coming if each.order.at <= last)


class _Day:
    """The open orders and a future's as one problem, in which no trip leaves before its orders have come.

    The optimiser knows no such rule. So each truck has a copy for each time at which orders come, and an
    order bars the trucks that are free before its time.
    """

    def __init__(
        self, searches: Searches, snapshot: Snapshot, coming: Sequence[ComingOrder], orders: Collection[str],
        until: float,
    ) -> None:  # fmt: skip
        self._searches, self._until = searches, until
        named = {f"coming order {number}": each for number, each in enumerate(coming)}
        translation = searches.translation(_with_orders(snapshot, named))
        self._problem = translation.problem()
        self._open = {stop: name for name in orders for stop in translation.stops_at((name,))}
        times = _release_times([each.order.at for each in coming], until)
        self._releases = {
            stop: time
            for name, time in zip(named, times, strict=True)
            for stop in translation.stops_at((name,))
        }

    def ballot(self, fixed: Vote, seconds: float | None) -> _Ballot:
        """Route it with the orders that are `fixed` to go or to wait."""
        problem = self._with_copies(fixed)
        trips = self._searches.solve(problem, tuning.FUTURE_EFFORT, seconds).trips
        if not self._fleet_suffices(problem, trips):
            return _Ballot(set(self._open.values()), set())
        waiting, shared = set[int](), set[int]()
        for trip in trips:
            if not self._releases.keys().isdisjoint(trip.stops):
                shared.update(trip.stops)
            elif self._can_wait(problem, trip, fixed):
                waiting.update(trip.stops)
        sent = {name for stop, name in self._open.items() if stop not in waiting and stop not in shared}
        return _Ballot(sent, {name for stop, name in self._open.items() if stop in shared})

    def _with_copies(self, fixed: Vote) -> Problem:
        problem = self._problem
        originals, vehicles = list(range(len(problem.vehicles))), list(problem.vehicles)
        for time in sorted({self._until, *self._releases.values()}):
            for index, truck in enumerate(problem.vehicles):
                if truck.available < time < min(truck.deadline, truck.leaves_by):
                    originals.append(index)
                    vehicles.append(_at_home(problem, truck, time))
        free_before = {
            time: tuple(index for index, truck in enumerate(vehicles) if truck.available < time)
            for time in {self._until, *self._releases.values()}
        }
        copies = tuple(range(len(problem.vehicles), len(vehicles)))

        def with_their_copies(trucks: tuple[int, ...]) -> tuple[int, ...]:
            return (*trucks, *(copy for copy in copies if originals[copy] in trucks)) if trucks else ()

        def bound(index: int, stop: Stop) -> Stop:
            name, barred = self._open.get(index), with_their_copies(stop.barred)
            if index in self._releases:
                barred += free_before[self._releases[index]]
            elif name in fixed.held:
                barred += free_before[self._until]
            elif name is None or name in fixed.sent:
                barred += copies
            cutoff = stop.cutoff if name is None or problem.hard_windows else min(stop.cutoff, stop.closes)
            return replace(stop, barred=barred, too_small=with_their_copies(stop.too_small), cutoff=cutoff)

        stops = tuple(bound(index, stop) for index, stop in enumerate(problem.stops))
        return replace(problem, stops=stops, vehicles=tuple(vehicles), change_cost=0.0)

    def _can_wait(self, problem: Problem, trip: Trip, fixed: Vote) -> bool:
        names = [self._open.get(stop) for stop in trip.stops]
        if trip.depot is None or any(name in fixed.sent for name in names):
            return False
        loads = trip.depart - _loading_minutes(problem, trip)
        if loads >= self._until:
            return True
        *starts, end = _times(problem, trip, trip.depart + self._until - loads)
        truck = problem.vehicles[trip.vehicle]
        limits = [min(problem.stops[stop].closes, problem.stops[stop].cutoff) for stop in trip.stops]
        is_late = any(start > limit + TOLERANCE for start, limit in zip(starts, limits, strict=True))
        return None not in names and not is_late and end <= min(truck.deadline, truck.end_closes)

    def _fleet_suffices(self, problem: Problem, trips: Sequence[Trip]) -> bool:
        """Whether the trips never need more trucks at once than there are without the copies."""
        spans = [Span(trip.depart, max(_times(problem, trip, trip.depart))) for trip in trips]
        return all(
            sum(other.start <= span.start < other.end - TOLERANCE for other in spans)
            <= sum(truck.available <= span.start <= truck.deadline for truck in self._problem.vehicles)
            for span in spans
        )


def _with_orders(snapshot: Snapshot, coming: Mapping[str, ComingOrder]) -> Snapshot:
    """With these orders open, each at a site of its own so that it replaces none."""
    stations, orders = dict(snapshot.scenario.stations), dict(snapshot.orders)
    for name, (order, site) in coming.items():
        stations[name] = replace(site, id=name, tanks=frozendict({}), critical=False)
        orders[name] = Order(order.demand, Span(order.opens, order.closes))
    return replace(snapshot, scenario=replace(snapshot.scenario, stations=stations), orders=orders)


def _release_times(times: Sequence[float], until: float) -> list[float]:
    """Each of the rising times, put off to one of a few."""
    distinct = sorted({max(time, until) for time in times})
    few = distinct[:: -max(1, ceil(len(distinct) / tuning.RELEASES))]
    return [min(release for release in few if release >= time) for time in times]


def _at_home(problem: Problem, truck: Vehicle, time: float) -> Vehicle:
    home = problem.depots[truck.home].place
    return replace(truck, start=home, standing_at=truck.home, cargo=None, available=time)


def _loading_minutes(problem: Problem, trip: Trip) -> float:
    assert trip.depot is not None
    pumping = problem.vehicles[trip.vehicle].load_minutes_per_volume * sum(map(sum, trip.volumes))
    return problem.depots[trip.depot].load_minutes + pumping


def _times(problem: Problem, trip: Trip, depart: float) -> Iterator[float]:
    """The start of each unloading and then the return, on the quickest roads and with no break."""
    truck, time = problem.vehicles[trip.vehicle], depart
    minutes = problem.roads[truck.roads].minutes
    place = truck.start if trip.depot is None else problem.depots[trip.depot].place
    for index, volumes in zip(trip.stops, trip.volumes, strict=True):
        stop = problem.stops[index]
        time = max(time + minutes[place, stop.place], stop.opens)
        yield time
        place, time = stop.place, time + stop.service_minutes + truck.unload_minutes_per_volume * sum(volumes)
    yield time + minutes[place, truck.end]
