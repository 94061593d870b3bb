"""A station through the day: the state of its order, and the level of its tanks."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from scenarios.events import Volumes
from scenarios.model import TOLERANCE, Station
from sim.model.volumes import subtract
from sim.report.day.record import Day, OrderRecord
from sim.rules.costs import late_minutes
from sim.rules.tanks import TankLevel


class Standing(NamedTuple):
    """Holds from `since` until the next."""

    since: float
    state: str  # no-order, waiting, late, served, served-late, unserved or dry
    wanted: Volumes
    opens: float
    closes: float


def standings(day: Day, station: Station, tanks: Mapping[str, TankLevel]) -> list[Standing]:
    """A dry tank shows above all else. An open order is `late` once its window has closed."""
    history = list(_order_history(station, day.by_station[station.id]))
    end = day.scenario.day.end
    spells = [spell for gauge in tanks.values() for spell in gauge.dry_periods(end)]
    spells = [(dry, refilled if refilled < end else inf) for dry, refilled in spells]
    times = {time for step in history for time in (step.since, step.closes)}
    found: list[Standing] = []
    for time in sorted(times.union(*spells) - {inf}):
        now = next(step for step in reversed(history) if step.since <= time)._replace(since=time)
        if any(dry <= time < refilled for dry, refilled in spells):
            now = now._replace(state="dry")
        elif now.state == "waiting" and time >= now.closes:
            now = now._replace(state="late")
        if not found or found[-1][1:] != now[1:]:
            found.append(now)
    return found


def _order_history(station: Station, records: list[OrderRecord]) -> Iterator[Standing]:
    window, done = station.window, "no-order"
    now = Standing(-inf, "waiting" if station.demand else done, station.demand, window.start, window.end)
    yield now
    # Fuel counts from the start of unloading, and is logged at its end.
    for record in sorted(
        records, key=lambda record: record["start"] if record["type"] == "deliver" else record["t"]
    ):
        if record["type"] == "order":
            now = Standing(record["t"], "waiting", record["volumes"], *record["window"])
        elif record["type"] == "deliver":
            if done in ("no-order", "served"):
                done = "served-late" if late_minutes([record]) > TOLERANCE else "served"
            now = now._replace(since=record["start"], wanted=subtract(now.wanted, record["volumes"]))
        else:
            now, done = now._replace(since=record["t"], wanted={}), "unserved"
        yield (now := now._replace(state="waiting" if now.wanted else done))
