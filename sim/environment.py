"""A Gymnasium environment, in which an agent says whom to serve and the optimiser routes the trucks."""

from math import fsum, inf
from typing import Any, NamedTuple, cast

import gymnasium
import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from scenarios.model.scenario import Scenario, Station
from sim.model.orders import Booking
from sim.model.trips import visits_by_station
from sim.model.volumes import total
from sim.progress import silent
from sim.rules.cargo import aboard
from sim.rules.prices import price_of_unserved, tariff
from sim.rules.snapshot import Snapshot
from sim.settings import SettingError, Settings
from sim.setup import Setup
from sim.simulation import STEPPED, Simulation
from sim.sources import Source, load_source
from sim.studies.ranking import rank_figures, unserved_orders

Observation = dict[str, NDArray[np.float32]]

_LARGEST = 1e9  # stands for "never" and "unlimited", since a space needs finite bounds
_RANDOM_DAYS = 2**31


class StationRow(NamedTuple):
    """A row of the observation's `stations`. Times are minutes from now, and a row of zeros is empty."""

    present: float
    planned: float
    ordered: float  # the volume of its open and announced orders
    opens: float  # the first of their windows
    due: float  # the first end of a window, or when a replenished tank runs dry
    room: float  # in its replenished tanks
    drive: float  # from its depot
    priority: float
    critical: float


class TruckRow(NamedTuple):
    """A row of the observation's `trucks`."""

    free: float  # the minutes until it can next act
    at_depot: float
    aboard: float


class DispatchEnv(gymnasium.Env[Observation, NDArray[np.int8]]):
    """An episode is a random day, and a step lasts until news comes or `dispatch.every_minutes` have passed.

    The observation lists at most `rows` of the stations that may want fuel, the most urgent first. The action
    has a 1 for each row to serve. The other options are those of `sim.run`.
    """

    simulation: Simulation  # that of the present episode

    def __init__(
        self, scenario: Source, *, rows: int | None = None, seed: int = 0, effort: float = 1.0,
        replan_effort: float = 1.0,
    ) -> None:  # fmt: skip
        if rows is not None and rows < 1:
            raise SettingError(f"rows must be 1 or more, not {rows}")
        self._setup = Setup(load_source(scenario), Settings(seed, effort, replan_effort), silent)
        self._day = self._setup.replication(0)
        written = self._setup.scenario
        self._rows = rows or max(1, _most_stations(written))
        shapes = {
            "minutes": (2,),
            "stations": (self._rows, len(StationRow._fields)),
            "trucks": (len(written.trucks), len(TruckRow._fields)),
            "stock": (len(written.depots),),
        }
        boxes: dict[str, Any] = {name: spaces.Box(0.0, _LARGEST, shape) for name, shape in shapes.items()}
        self.observation_space = cast("spaces.Space[Observation]", spaces.Dict(boxes))
        self.action_space = spaces.MultiBinary(self._rows)
        self._snapshot: Snapshot | None = None  # None between episodes
        self._listed: list[str] = []

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Draw a random day, or take a study's day with `options={"replication": N}`."""
        super().reset(seed=seed)
        if unknown := (options or {}).keys() - {"replication"}:
            raise SettingError(f"the only option of reset is 'replication', not {min(unknown)!r}")
        number = (options or {}).get("replication", self.np_random.integers(_RANDOM_DAYS))
        self._day = self._setup.replication(int(number))
        self.simulation = Simulation.of(self._day, STEPPED)
        return self._observe(self.simulation.advance())

    def step(self, action: NDArray[np.int8]) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Plan for the chosen rows, and run on. The reward is zero until the period ends."""
        if (snapshot := self._snapshot) is None:
            raise gymnasium.error.ResetNeeded("no episode is under way; call `reset` first")
        if not self.action_space.contains(np.asarray(action)):
            raise SettingError(f"an action is a 0 or a 1 for each row, {self._rows} in all, not {action!r}")
        simulation, scenario = self.simulation, snapshot.scenario
        chosen = {name for name, is_chosen in zip(self._listed, action, strict=False) if is_chosen}
        planned = visits_by_station(snapshot.plan).keys()
        chosen |= planned - set(self._listed)  # The agent had no say in these.
        if simulation.dispatcher.is_due or chosen != planned:
            simulation.apply(simulation.planner.plan_solely(snapshot, chosen))
        later = simulation.advance(min(snapshot.now + scenario.dispatch.every_minutes, scenario.day.end))
        observation, info = self._observe(later)
        if simulation.dispatcher.now < scenario.day.end:
            return observation, 0.0, False, False, info
        self._snapshot = None
        while simulation.advance() is not None:  # The last trucks drive home.
            pass
        reward, summary = self._score()
        return observation, reward, True, False, info | {"summary": summary}

    def _observe(self, snapshot: Snapshot | None) -> tuple[Observation, dict[str, Any]]:
        """Only from the snapshot, which holds nothing that is unreported."""
        assert snapshot is not None, "a run goes on until its period ends"
        found, day = _station_rows(snapshot), snapshot.scenario.day
        self._snapshot = snapshot
        self._listed = sorted(found, key=lambda name: (found[name].due, name))[: self._rows]
        stations = np.zeros((self._rows, len(StationRow._fields)))
        for index, name in enumerate(self._listed):
            stations[index] = found[name]
        trucks = [
            TruckRow(
                snapshot.free_from(name) - snapshot.now,
                state.standing_at is not None,
                fsum(aboard(state.cargo).values()),
            )
            for name, state in snapshot.trucks.items()
        ]
        figures = {
            "minutes": np.array([snapshot.now - day.start, day.end - snapshot.now]),
            "stations": stations,
            "trucks": np.reshape(trucks, (-1, len(TruckRow._fields))),
            "stock": np.array(
                [inf if held is None else fsum(held.values()) for held in snapshot.stock.values()]
            ),
        }
        observation = {
            name: values.clip(0.0, _LARGEST).astype(np.float32) for name, values in figures.items()
        }
        return observation, {"stations": list(self._listed)}

    def _score(self) -> tuple[float, dict[str, Any]]:
        """What a study ranks in order is here added up, since a reward is one number."""
        outcome, scenario, open_roads = self.simulation.outcome(), self._day.scenario, self._day.open_roads
        prices = tariff(scenario, open_roads)
        figures = rank_figures(scenario, prices, outcome)
        unserved = price_of_unserved(scenario, open_roads, unserved_orders(scenario, outcome))
        dark = prices.prices.critical_minute * figures["weighted_critical"]
        return -(figures["priced_cost"] + dark + unserved), outcome.summary


def _most_stations(scenario: Scenario) -> int:
    """On any of its random days."""
    stations, chance = scenario.stations.keys(), scenario.chance
    brought = max((len(sample.sites.keys() - stations) for sample in chance.history), default=0)
    return len(stations) + brought + chance.orders.count


def _station_rows(snapshot: Snapshot) -> dict[str, StationRow]:
    """For the stations with an order or a tank to replenish. A site that has not yet ordered stays unseen."""
    scenario, now, planned = snapshot.scenario, snapshot.now, visits_by_station(snapshot.plan)
    orders: dict[str, list[Booking]] = {
        name: [] for name in snapshot.levels if scenario.dispatch.replenishes(scenario.stations[name])
    }
    for order in snapshot.bookings():
        orders.setdefault(order.station, []).append(order)

    def row(station: Station) -> StationRow:
        booked = orders[station.id]
        tanks = snapshot.levels[station.id].values() if scenario.dispatch.replenishes(station) else ()
        return StationRow(
            present=True,
            planned=station.id in planned,
            ordered=fsum(total(order.volumes for order in booked).values()),
            opens=min((order.window.start for order in booked), default=now) - now,
            due=min([*(order.due for order in booked), *(tank.dry_at for tank in tanks)]) - now,
            room=fsum(tank.tank.capacity - tank.level_at(now) for tank in tanks),
            drive=snapshot.travel.minutes(scenario.depots[station.depot].node, station.node),
            priority=station.priority,
            critical=station.critical,
        )

    return {name: row(scenario.stations[name]) for name in orders}


gymnasium.register("Dispatch-v0", f"{__name__}:DispatchEnv")
