"""How the rest of the day goes under a plan if no more news comes, detours and skipped stops included."""

from collections.abc import Sequence
from dataclasses import dataclass

from optimizer.plan import Score
from scenarios.model import Truck, Volumes
from sim.dispatch.driver import Driver
from sim.dispatch.snapshot import Snapshot
from sim.dispatch.transfers import add_debt, settle
from sim.dispatch.trips import Plan, Trip, Visit, less


@dataclass
class Forecast:
    unserved: dict[str, Volumes]
    debts: dict[tuple[str, str], Volumes]
    cost: float = 0.0  # all but the depots' fixed costs
    minutes: float = 0.0
    weighted_unserved: float = 0.0
    stranded: int = 0

    @property
    def score(self) -> Score:
        return Score(self.weighted_unserved, self.cost, self.minutes)

    @property
    def unserved_volume(self) -> float:
        return sum(sum(volumes.values()) for volumes in self.unserved.values())


def forecast(snapshot: Snapshot, plan: Plan) -> Forecast:
    scenario, result = snapshot.scenario, Forecast(dict(snapshot.orders), dict(snapshot.debts))
    trips: dict[str, list[Trip]] = {truck: [] for truck in scenario.trucks}
    for trip in plan:
        trips[trip.truck].append(trip)
    for truck in scenario.trucks.values():
        _Shift(snapshot, truck, result).follow(trips[truck.id])
    result.cost += sum(transfer.cost for transfer in settle(scenario, snapshot.travel.atlas, result.debts))
    result.unserved = {station: volumes for station, volumes in result.unserved.items() if volumes}
    result.weighted_unserved = sum(
        scenario.stations[station].priority * sum(volumes.values())
        for station, volumes in result.unserved.items()
    )
    return result


class _Shift:
    """One truck's part of a forecast."""

    def __init__(self, snapshot: Snapshot, truck: Truck, result: Forecast) -> None:
        self._scenario, self._travel, self._truck, self._result = (
            snapshot.scenario,
            snapshot.travel,
            truck,
            result,
        )
        self._driver = Driver(snapshot.scenario, snapshot.travel, truck)
        self._state = state = snapshot.trucks[truck.id]
        self._node, self._clock, self._depot = state.node, state.available, state.standing_at
        self._first_departure = state.first_departure
        result.cost += state.committed_cost
        result.minutes += 0.0 if state.standing_at else state.available - snapshot.now

    def follow(self, trips: Sequence[Trip]) -> None:
        driver, later = self._driver, [trip for trip in trips if trip.depot]
        loaded = next((trip for trip in trips if not trip.depot), None)
        if self._depot is None:
            self._go(loaded.visits if loaded else (), self._state.loaded_at, later)
        elif loaded and loaded.visits:
            depart = max(self._clock, loaded.depart)
            if not driver.refusal_to_leave(self._node, depart, loaded.visits, later, self._first_departure):
                self._depart(depart, loaded.visits, self._state.loaded_at, later)
        while self._depot and (trip := driver.next_trip(self._node, later)):
            if trip.depot != self._depot:
                set_off = driver.set_off_time(trip, self._node, self._clock)
                if driver.refusal(
                    driver.walk(self._node, set_off, (), later), set_off, self._first_departure
                ):
                    later.remove(trip)
                else:
                    self._depart(set_off, (), None, later)
                continue
            later.remove(trip)
            self._clock = driver.loading_time(trip, self._clock)
            if not driver.refusal_to_load(trip, self._clock, later, self._first_departure):
                loading = driver.loading_minutes(driver.depot_of(trip), trip.volume)
                self._depart(self._clock + loading, trip.visits, trip.depot, later)
        home = self._scenario.depots[self._truck.home]
        if self._depot and self._depot != home.id and self._travel.reaches(self._node, home.node):
            self._depart(self._clock, (), None, ())
        self._result.stranded += self._depot != home.id

    def _depart(
        self, time: float, visits: Sequence[Visit], lender: str | None, later: Sequence[Trip]
    ) -> None:
        self._clock = time
        if self._first_departure is None:
            self._first_departure = time
            self._result.cost += self._truck.type.fixed_cost
        self._result.cost += self._truck.type.trip_cost if visits else 0.0
        self._go(visits, lender, later)

    def _go(self, visits: Sequence[Visit], lender: str | None, later: Sequence[Trip]) -> None:
        walk = self._driver.walk(self._node, self._clock, visits, later)
        result, prices, penalties = self._result, self._truck.type, self._scenario.penalties
        for leg in walk.legs:
            result.cost += self._travel.minutes(*leg) / 60 * prices.cost_per_hour
            result.cost += self._travel.km(*leg) * prices.cost_per_km
        result.cost += (
            walk.early_minutes * penalties.early_per_hour + walk.late_minutes * penalties.late_per_hour
        ) / 60
        result.minutes += (
            walk.clock if walk.depot else max(self._clock, self._scenario.day.end)
        ) - self._clock
        for visit in walk.made:
            owner = self._scenario.stations[visit.station].depot
            result.unserved[visit.station] = less(result.unserved[visit.station], visit.volumes)
            add_debt(result.debts, owner, lender or owner, visit.volumes)
        self._node, self._clock, self._depot = walk.node, walk.clock, walk.depot.id if walk.depot else None
