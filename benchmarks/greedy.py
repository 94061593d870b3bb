"""Two rules of thumb that load each truck when it is free, as baselines for replenishment."""

from dataclasses import dataclass
from math import inf

from scenarios.model.scenario import Truck
from scenarios.model.schedule import Start
from sim.dispatch.policy import Proposal
from sim.model.trips import Trip, Visit
from sim.rules.driver import Driver
from sim.rules.snapshot import Snapshot


@dataclass
class Greedy:
    """Sends each idle truck to tanks that would last under `cover_hours`, until it is full.

    It takes the driest station next or, `by_the_minute`, the one with the most volume for each minute,
    weighted by its need. A station of higher priority counts as that many times drier.
    """

    by_the_minute: bool
    cover_hours: float
    every_minutes: float | None = 15.0
    answers_news: bool = False

    def first_plan(self, snapshot: Snapshot) -> Proposal:
        return self.replan(snapshot) or Proposal(())

    def replan(self, snapshot: Snapshot) -> Proposal | None:
        plan = list(snapshot.plan)
        for truck in snapshot.working.values():
            state = snapshot.trucks[truck.id]
            is_idle = (
                state.standing_at == truck.home and not state.cargo and state.shift.span.start <= snapshot.now
            )
            if is_idle and all(trip.truck != truck.id for trip in plan):
                plan += self._trip(snapshot, truck, {visit.station for trip in plan for visit in trip.visits})
        return Proposal(tuple(plan)) if len(plan) > len(snapshot.plan) else None

    def _trip(self, snapshot: Snapshot, truck: Truck, taken: set[str]) -> list[Trip]:
        scenario, now, driver = snapshot.scenario, snapshot.now, Driver.in_snapshot(snapshot, truck)
        start = Start(scenario.depots[truck.home].node, now, snapshot.trucks[truck.id].shift)
        free, visits, node = sorted(truck.type.compartments, reverse=True), list[Visit](), start.node
        cover = {name: _hours_left(snapshot, name) for name in snapshot.levels if name not in taken}
        left = [
            name
            for name, hours in cover.items()
            if hours < min(self.cover_hours, (scenario.day.end - now) / 60)
        ]

        def merit(name: str) -> float:
            need, station = scenario.stations[name].priority / (cover[name] + 1), scenario.stations[name]
            if not self.by_the_minute:
                return need
            minutes = snapshot.travel.minutes(node, station.node) + station.service_minutes
            minutes += snapshot.travel.minutes(station.node, start.node) - snapshot.travel.minutes(
                node, start.node
            )
            return need * _load(snapshot, name, free)[0].volume / (minutes + 1)

        while left and free:
            left.remove(name := max(left, key=merit))
            visit, rest = _load(snapshot, name, free)
            trip = Trip(truck.id, truck.home, now, (*visits, visit))
            is_drop = visit.volume >= max(1.0, scenario.dispatch.min_drop)
            if (
                is_drop
                and not driver.obstacle(node, now, visit)
                and not driver.refusal_to_load(start, trip, ())
            ):
                visits, free, node = list(trip.visits), rest, scenario.stations[name].node
        return [Trip(truck.id, truck.home, now, tuple(visits))] if visits else []


def _hours_left(snapshot: Snapshot, station: str) -> float:
    return min(
        (max(0.0, tank.dry_at - snapshot.now) / 60 for tank in snapshot.levels[station].values()), default=inf
    )


def _load(snapshot: Snapshot, station: str, free: list[float]) -> tuple[Visit, list[float]]:
    """Each compartment goes to the tank that would run dry first, if that has room for half of it."""
    tanks, volumes, rest = snapshot.levels[station], dict[str, float](), list[float]()
    held = {product: tank.level_at(snapshot.now) for product, tank in tanks.items()}
    for size in free:
        room = {product: tank.tank.capacity - held[product] for product, tank in tanks.items()}
        if not (products := [product for product in tanks if room[product] >= size / 2]):
            rest.append(size)
            continue
        product = min(products, key=lambda name: held[name] / max(tanks[name].tank.sales_per_hour, 1e-9))
        volume = min(size, room[product] // 1)
        volumes[product], held[product] = volumes.get(product, 0.0) + volume, held[product] + volume
    return Visit(station, volumes), rest
