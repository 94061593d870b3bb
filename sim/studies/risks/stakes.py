"""What each station stands to lose if it gets no fuel for a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import fsum
from typing import NamedTuple

from optimizer.tuning import LOW_SHARE
from scenarios.model.scenario import Scenario, Span
from sim.model.records import Deliver
from sim.rules.tanks import dark_minutes, levels_after


class Stake(NamedTuple):
    """An estimate that sorts as harm does. Its first two fields are weighted by priority."""

    critical: float  # minutes without fuel, or the volume of orders where there is no tank
    volume: float  # of orders and of sales, and a share of what would have stayed in the tanks
    loads: float  # that the station gets, in those of the largest truck


def total_stake(stakes: Iterable[Stake]) -> Stake:
    """Their sum."""
    return Stake(*map(fsum, zip(Stake(0.0, 0.0, 0.0), *stakes, strict=True)))


def station_stakes(scenario: Scenario, deliveries: Sequence[Deliver], span: Span) -> dict[str, Stake]:
    """By station, what it would lose without those of the `deliveries` that start in the span."""
    day, missed, kept = scenario.day, defaultdict[str, float](float), []
    for visit in deliveries:
        if span.start <= visit["start"] < span.end:
            missed[visit["station"]] += fsum(visit["volumes"].values())
        else:
            kept.append(visit)
    supplied, unsupplied = levels_after(scenario, deliveries), levels_after(scenario, kept)
    load = max((sum(truck.type.compartments) for truck in scenario.trucks.values()), default=1.0)
    stakes = {}
    for key, station in scenario.stations.items():
        critical = volume = missed[key]
        if station.tanks:
            before, after = supplied[key].values(), unsupplied[key].values()
            critical = dark_minutes(after, day.start, day.end) - dark_minutes(before, day.start, day.end)
            lost, lost_anyway = (
                fsum(tank.lost_sales(day.start, day.end) for tank in tanks) for tanks in (after, before)
            )
            volume = lost - lost_anyway + LOW_SHARE * missed[key]
        stakes[key] = Stake(
            station.priority * critical * station.critical, station.priority * volume, missed[key] / load
        )
    return stakes
