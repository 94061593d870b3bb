"""A station through the day: the state of its order, and the level of its tanks."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from scenarios.model.events import Volumes
from scenarios.model.scenario import TOLERANCE, Station
from sim.model.volumes import subtract
from sim.report.day.results import DayResults, OrderRecord
from sim.rules.costs import late_minutes
from sim.rules.tanks import TankLevel


class StationStatus(NamedTuple):
    """The state of a station and its open order, from the time `since` until the next status."""

    since: float
    state: str  # no-order, waiting, late, served, served-late, unserved or dry
    outstanding: Volumes
    opens: float
    closes: float


def status_history(day: DayResults, station: Station, tanks: Mapping[str, TankLevel]) -> list[StationStatus]:
    """Each change of a station's status, in order. `tanks` has its tank levels by product.

    A dry tank takes precedence over any other state. An open order is `late` once its window has closed.
    """
    history = list(_order_history(station, day.by_station[station.id]))
    end = day.scenario.day.end
    dry_periods = [period for level in tanks.values() for period in level.dry_periods(end)]
    dry_periods = [(dry, refilled if refilled < end else inf) for dry, refilled in dry_periods]
    times = {time for status in history for time in (status.since, status.closes)}
    found: list[StationStatus] = []
    for time in sorted(times.union(*dry_periods) - {inf}):
        current = next(status for status in reversed(history) if status.since <= time)._replace(since=time)
        if any(dry <= time < refilled for dry, refilled in dry_periods):
            current = current._replace(state="dry")
        elif current.state == "waiting" and time >= current.closes:
            current = current._replace(state="late")
        if not found or found[-1][1:] != current[1:]:
            found.append(current)
    return found


def _order_history(station: Station, records: list[OrderRecord]) -> Iterator[StationStatus]:
    window, outcome = station.window, "no-order"
    current = StationStatus(
        -inf, "waiting" if station.demand else outcome, station.demand, window.start, window.end
    )
    yield current
    # Fuel counts from the start of unloading, and is logged at its end.
    for record in sorted(
        records, key=lambda record: record["start"] if record["type"] == "deliver" else record["t"]
    ):
        if record["type"] == "order":
            current = StationStatus(record["t"], "waiting", record["volumes"], *record["window"])
        elif record["type"] == "deliver":
            if outcome in ("no-order", "served") and (current.outstanding or not record.get("top_up")):
                outcome = "served-late" if late_minutes([record]) > TOLERANCE else "served"
            current = current._replace(
                since=record["start"], outstanding=subtract(current.outstanding, record["volumes"])
            )
        else:
            current, outcome = current._replace(since=record["t"], outstanding={}), "unserved"
        yield (current := current._replace(state="waiting" if current.outstanding else outcome))
