"""How a run stands to the scenario's records: its distance from the gauges, and the discrepancies."""

from collections import Counter
from collections.abc import Sequence
from math import fsum
from typing import NamedTuple

from scenarios.model.actual import DISCREPANCY_KINDS, LEAST_MISS
from scenarios.model.scenario import Scenario
from sim.model.records import Deliver, Record, RecordContradicts, RecordsByType, recorded_until
from sim.rules.tanks import TankLevel, levels_after
from sim.wording import count_text, volume_text


class Miss(NamedTuple):
    """The modelled level of a tank is `volume` away from what its gauge read at `time`."""

    volume: float
    station: str
    product: str
    time: float


def reading_misses(scenario: Scenario, log: Sequence[Record]) -> list[Miss]:
    """One for each reading within the time in which the log plays the tickets."""
    records, period = RecordsByType(log), scenario.day
    if scenario.actual is None or (end := min(period.end, recorded_until(records))) < period.start:
        return []
    levels, misses = levels_after(scenario, records[Deliver]), []
    dropped = {
        (ticket.station, name, ticket.time) for ticket in scenario.actual.tickets for name in ticket.volumes
    }
    for station, product, readings, *_ in scenario.actual.tanks:
        tank = levels[station][product]
        for time, level in readings:
            if period.start <= time <= end:
                modelled = (
                    _level_before(tank, time) if (station, product, time) in dropped else tank.level_at(time)
                )
                misses.append(Miss(abs(modelled - level), station, product, time))
    return misses


def _level_before(tank: TankLevel, time: float) -> float:
    return tank.level_at(time - 1e-9) if time > tank.start else tank.tank.level


def fit_text(scenario: Scenario, log: Sequence[Record]) -> str:
    """A sentence or two on how far the model is from the readings. Empty if there are none."""
    if not (misses := reading_misses(scenario, log)):
        return ""
    unit, far = scenario.units.volume, [miss for miss in misses if miss.volume >= LEAST_MISS]
    if not far:
        return f"The model agrees with {'all ' * (len(misses) > 1)}{count_text(len(misses), 'reading')}."
    mean, worst = fsum(miss.volume for miss in misses) / len(misses), max(far)
    return (
        f"The model agrees with {len(misses) - len(far):,} of {count_text(len(misses), 'reading')}."
        f" It is {volume_text(mean, unit)} off on average, and at most {volume_text(worst.volume, unit)}"
        f" ({worst.product} at {worst.station}, {scenario.clock.text(round(worst.time))})."
    )


def by_kind(discrepancies: Sequence[RecordContradicts]) -> dict[str, int]:
    """How many there are of each kind, in words, the most frequent first."""
    counts = Counter(DISCREPANCY_KINDS.get(each["kind"], each["kind"]) for each in discrepancies)
    return dict(counts.most_common())


def row_text(discrepancy: RecordContradicts) -> str:
    """Its file and line."""
    return discrepancy["file"] + (f":{discrepancy['line']}" if discrepancy["line"] else "")
