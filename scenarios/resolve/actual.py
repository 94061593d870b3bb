"""The section `actual`: the records, the tanks that they complete, and the fuel that there really was."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf
from statistics import median
from typing import Any

from frozendict import frozendict

from scenarios.faults.errors import listing
from scenarios.model.actual import Actual, Discrepancy, Estimate, TankHistory, Ticket
from scenarios.model.calendar import calendar_days
from scenarios.model.events import Restock
from scenarios.model.sales import Sales, SalesChanges, normal_sales
from scenarios.model.scenario import Scenario, Tank
from scenarios.resolve.context import Context
from scenarios.resolve.events import volume_words
from scenarios.resolve.fleet import wanted_products
from scenarios.resolve.gauged_tank import GaugedTank
from scenarios.resolve.record_rows import RecordTables, TankKey


def with_records(context: Context, scenario: Scenario, tables: RecordTables) -> Scenario:
    """Return the scenario with its records and what follows from them. Faults go to `context.findings`."""
    by_hour = Sales(scenario.sales_by_hour, clock_changes=scenario.clock.changes)
    changes, gauged = SalesChanges(scenario.events), {}
    for station in scenario.stations.values():
        for product, tank in station.tanks.items():
            key = station.id, product
            sales, _ = changes.applied(normal_sales(by_hour, station, product), *key, tank)
            gauged[key] = GaugedTank(
                tables.readings.get(key, ()), tables.drops.get(key, ()), tank.capacity, sales
            )
    _warn_of_strange_products(context, tables)
    tanks = _Estimator(context, scenario, gauged)
    period, discrepancies, histories = scenario.day, list(tables.discrepancies), []
    for (name, product), each in gauged.items():
        discrepancies += (
            Discrepancy(reading.time, kind, name, tables.file("gauges"), reading.line, f"{product}: {cause}")
            for reading, kind, cause in each.doubts
            if period.start <= reading.time <= period.end
        )
        if each.readings:
            readings = tuple((reading.time, reading.level) for reading in each.readings)
            rises = tuple(rise for rise in each.rises if period.start < rise[0] <= period.end)
            demand = each.demand(tanks.found[name, product].sales_per_hour)
            histories.append(TankHistory(name, product, readings, demand, rises))
    stations = {
        name: replace(station, tanks=frozendict({key: tanks.found[name, key] for key in station.tanks}))
        for name, station in scenario.stations.items()
    }
    actual = Actual(
        tables.deliveries,
        tables.gauges,
        tables.tickets,
        tuple(histories),
        tuple(sorted(discrepancies, key=lambda each: (each.time, each.file, each.line or 0))),
        tuple(sorted(tanks.estimates)),
        tuple(key for key, depot in scenario.depots.items() if depot.stock is None and tables.tickets),
    )
    return _with_real_fuel(replace(scenario, stations=frozendict(stations), actual=actual), actual)


def _warn_of_strange_products(context: Context, tables: RecordTables) -> None:
    """The two tables may call one product by two names."""
    wanted = wanted_products(context)
    strange = {name: None for ticket in tables.tickets for name in ticket.volumes if name not in wanted}
    if wanted and strange and context.spec.actual:
        cause = f"no station has a tank or an order for {listing(list(map(repr, strange)), 5)}"
        where = context.spec.actual.where("deliveries")
        context.findings.warn(where, f"{tables.file('deliveries')}: {cause}, so that fuel is never sold")


class _Estimator:
    """Has `found` every tank, with `estimates` for the fields that the scenario leaves out."""

    def __init__(self, context: Context, scenario: Scenario, gauged: Mapping[TankKey, GaugedTank]) -> None:
        self._context, self._scenario, self._gauged = context, scenario, gauged
        self._specs = {
            (station.id, product): tank
            for station in context.spec.stations
            for product, tank in station.tanks.items()
        }
        self.found: dict[TankKey, Tank] = {
            (name, product): scenario.stations[name].tanks[product] for name, product in gauged
        }
        self.estimates: list[Estimate] = []
        self._estimate_rates()
        self._estimate_levels()
        self._estimate_capacities()

    def _estimate_rates(self) -> None:
        rates = {key: self._gauged[key].usual_rate() for key in self._lacking("sales_per_hour")}
        medians = self._medians("sales_per_hour", rates)
        for key, rate in rates.items():
            if rate is None and key[1] in medians:
                self._set(key, Estimate(*key, "sales_per_hour", medians[key[1]], "median"))
            elif (rate := self._gauged[key].mean_rate() if rate is None else rate) is not None:
                self._set(key, Estimate(*key, "sales_per_hour", rate, "records"))

    def _estimate_levels(self) -> None:
        start = self._scenario.day.start
        levels = {
            key: self._gauged[key].begin_at(start, self.found[key].sales_per_hour)
            for key in self._lacking("level")
        }
        medians = self._medians("level", levels)
        for key, level in levels.items():
            if level is not None:
                self._set(key, Estimate(*key, "level", level, "records"))
            elif key[1] in medians:
                self._set(
                    key, Estimate(*key, "level", min(medians[key[1]], self.found[key].capacity), "median")
                )
            else:
                cause = f"`level` is missing, and no tank of {key[1]} has a reading in or near the period"
                self._context.findings.fault(self._specs[key].where(), f"station {key[0]}: {cause}")

    def _estimate_capacities(self) -> None:
        """What a tank has held is a fair guess at its size only if it has been filled."""
        highest = {key: self._highest(key) for key in self._lacking("capacity")}
        filled = {key: most if self._gauged[key].has_drops else None for key, most in highest.items()}
        medians = self._medians("capacity", filled)
        for key, most in highest.items():
            if filled[key] is None and medians.get(key[1], -inf) >= most:
                self._set(key, Estimate(*key, "capacity", medians[key[1]], "median"))
            elif most and (filled[key] or self._gauged[key].readings):
                self._set(key, Estimate(*key, "capacity", most, "records"))

    def _highest(self, key: TankKey) -> float:
        (name, product), tank = key, self.found[key]
        ordered = self._scenario.stations[name].demand.get(product, 0.0)
        return max(ordered, self._gauged[key].highest(self._scenario.day, tank.level, tank.sales_per_hour))

    def _lacking(self, field: str) -> list[TankKey]:
        return [key for key in self.found if field not in self._specs[key].model_fields_set]

    def _medians(self, field: str, estimated: Mapping[TankKey, float | None]) -> dict[str, float]:
        """By product, over the tanks that state the field or have it `estimated`."""
        values: dict[str, list[float]] = defaultdict(list)
        for key, tank in self.found.items():
            if (value := estimated.get(key, getattr(tank, field))) is not None:
                values[key[1]].append(value)
        return {product: median(each) for product, each in values.items()}

    def _set(self, key: TankKey, estimate: Estimate) -> None:
        change: dict[str, Any] = {estimate.field: estimate.value}
        self.found[key] = replace(self.found[key], **change)
        self.estimates.append(estimate)


def _with_real_fuel(scenario: Scenario, actual: Actual) -> Scenario:
    """A depot with no `stock` gets the fuel of its tickets, each from the start of its day."""
    tickets, unlimited = actual.tickets, actual.with_real_fuel
    period, days = scenario.day, calendar_days(scenario.day, scenario.clock)
    fuel: dict[tuple[str, int], dict[str, float]] = defaultdict(dict)
    for ticket, product, volume in _from_depots(scenario, tickets):
        day = min(max(days), scenario.clock.day_number(ticket.time))
        held = fuel[scenario.source_of(ticket), day]
        held[product] = held.get(product, 0.0) + volume
    depots = {key: replace(scenario.depots[key], stock=frozendict(fuel[key, min(days)])) for key in unlimited}
    restocks = (
        Restock(
            id=f"fuel-{key} day {number}",
            at=day.start,
            reported=period.start,
            subject=f"depot {key} gets {volume_words(fuel[key, number])}",
            note="the fuel that was really delivered",
            depot=key,
            volumes=frozendict(fuel[key, number]),
        )
        for number, day in days.items()
        for key in unlimited
        if number > min(days) and fuel[key, number]
    )
    written = (
        event for event in scenario.events if not (isinstance(event, Restock) and event.depot in depots)
    )
    return replace(scenario, depots=frozendict({**scenario.depots, **depots}), events=(*written, *restocks))


def _from_depots(scenario: Scenario, tickets: Sequence[Ticket]) -> Iterable[tuple[Ticket, str, float]]:
    """Each product and volume of the tickets, but for what their trucks have aboard at the start."""
    aboard = {key: dict(truck.start.cargo) for key, truck in scenario.trucks.items() if truck.start}
    for ticket in tickets:
        cargo = aboard.get(ticket.truck or "", {})
        for product, volume in ticket.volumes.items():
            carried = min(volume, cargo.get(product, 0.0))
            if carried:
                cargo[product] -= carried
            if volume > carried:
                yield ticket, product, volume - carried
