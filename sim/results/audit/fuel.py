"""Fuel is conserved from a depot's stock, through a truck's compartments, to the stations and lenders."""

from collections import defaultdict
from itertools import combinations
from math import ceil

from scenarios.model.events import Restock, Volumes
from scenarios.model.scenario import Scenario, Tanker, Truck, TruckType
from sim.model.records import Aboard, Deliver, Load, RecordsByType, StockArrives, Transfer, Unload
from sim.results.audit.common import TOLERANCE, Faults, Log, differs, exceeds, start_time


def cargo_faults(scenario: Scenario, log: Log) -> Faults:
    """Find loads that a truck may not take, and fuel given out that it did not hold or could not measure."""
    cargoes = {key: _Cargo(truck) for key, truck in scenario.trucks.items()}
    for record in log:
        if record["type"] == "load":
            yield from cargoes[record["truck"]].load(record)
        elif record["type"] == "aboard":
            yield from cargoes[record["truck"]].start_with(record, scenario.day.start)
        elif record["type"] == "deliver" or record["type"] == "unload":
            yield from cargoes[record["truck"]].give_out(record)
        elif record["type"] == "depart" and not record["loaded"] and cargoes[record["truck"]].has_fuel():
            yield record, f"{record['truck']} left with a load that is not counted as a trip"


class _Cargo:
    """What one truck has aboard. Its methods enter a record, and yield the faults in it."""

    def __init__(self, truck: Truck) -> None:
        self._truck = truck
        self._aboard: dict[str, float] = defaultdict(float)
        # The log does not say which compartments were emptied. So for each product, this keeps the volumes
        # of the compartments still full, under every choice that explains the records so far.
        self._still_full: dict[str, set[tuple[float, ...]]] = {}

    def has_fuel(self) -> bool:
        return any(exceeds(volume, 0) for volume in self._aboard.values())

    def start_with(self, record: Aboard, begins: float) -> Faults:
        given, logged = self._truck.start.cargo if self._truck.start else {}, _loaded_volumes(record)
        is_other = any(differs(given.get(name, 0.0), logged.get(name, 0.0)) for name in {*given, *logged})
        if is_other or record["t"] != begins:
            yield record, f"{self._truck.id} did not start with that cargo"
        yield from self.load(record)

    def load(self, load: Load | Aboard) -> Faults:
        truck, sizes = self._truck.id, self._truck.type.compartments
        if self.has_fuel():
            yield load, f"{truck} loaded on top of cargo"
        if len(load["compartments"]) != len(sizes):
            yield load, f"{truck} has {len(sizes)} compartments"
        for size, held in zip(sizes, load["compartments"], strict=False):
            if held and (held["volume"] <= 0 or exceeds(held["volume"], size)):
                yield load, f"{truck} put {held['volume']} in a compartment of {size}"
        self._aboard = defaultdict(float, _loaded_volumes(load))
        yield from ((load, f"{truck} {fault}") for fault in burden_faults(self._truck.type, self._aboard))
        self._still_full = {product: {tuple(sorted(held))} for product, held in _by_product(load).items()}

    def give_out(self, record: Deliver | Unload) -> Faults:
        truck = self._truck.id
        for product, volume in record["volumes"].items():
            self._aboard[product] -= volume
            if volume <= 0 or exceeds(0, self._aboard[product]):
                yield record, f"{truck} gave out {volume} of {product}, which it did not have"
            elif not self._truck.type.metered and not self._empty_compartments(product, volume):
                yield record, f"{truck} has no meter, yet gave out part of a compartment of {product}"

    def _empty_compartments(self, product: str, volume: float) -> bool:
        """Take `volume` out in whole compartments, and return whether any that are full add up to it."""
        left = {
            kept
            for full in self._still_full.get(product, ())
            for count in range(len(full))
            for kept in combinations(full, count)
            if not differs(sum(full) - sum(kept), volume)
        }
        if left:
            self._still_full[product] = left
        return bool(left)


def burden_faults(truck_type: TruckType, volumes: Volumes) -> list[str]:
    """What a truck of this type would do wrong by loading these volumes, apart from its compartments."""
    barred = [name for name in volumes if name not in (truck_type.products or volumes)]
    faults = [f"loaded {name}, which its type may not carry" for name in barred]
    weight = sum(volumes.get(name, 0.0) * kg for name, kg in truck_type.kg_per_unit)
    if exceeds(weight, truck_type.payload_kg):
        faults.append(f"loaded {weight} kg, with a payload of {truck_type.payload_kg}")
    return faults


def _by_product(load: Load | Aboard) -> dict[str, list[float]]:
    """The volume in each compartment that holds the product."""
    volumes: dict[str, list[float]] = defaultdict(list)
    for held in filter(None, load["compartments"]):
        volumes[held["product"]].append(held["volume"])
    return volumes


def _loaded_volumes(load: Load | Aboard) -> dict[str, float]:
    return {product: sum(volumes) for product, volumes in _by_product(load).items()}


def stock_faults(scenario: Scenario, log: Log) -> Faults:
    """Find the records that leave a depot with less than no stock. Restocks are read from the scenario."""
    stocks = {key: dict(depot.stock) for key, depot in scenario.depots.items() if depot.stock is not None}
    restocks = [_restock_record(event) for event in scenario.events if isinstance(event, Restock)]
    by_type = RecordsByType(log)
    # The sort is stable, so fuel that comes in at the instant when a loading starts is there for it.
    changes: list[Unload | StockArrives | Load] = [*by_type[Unload], *restocks, *by_type[Load]]
    for record in sorted(changes, key=start_time):
        if (stock := stocks.get(record["depot"])) is None:
            continue
        sign, volumes = (-1, _loaded_volumes(record)) if record["type"] == "load" else (1, record["volumes"])
        for product, volume in volumes.items():
            stock[product] = stock.get(product, 0.0) + sign * volume
            if exceeds(0, stock[product]):
                yield record, f"{record['depot']} gave out more {product} than it had"


def _restock_record(event: Restock) -> StockArrives:
    time = max(event.at, event.reported)
    return StockArrives(t=time, type="restock", id=event.id, depot=event.depot, volumes=dict(event.volumes))


def transfer_faults(scenario: Scenario, log: Log) -> Faults:
    """Find transfers of the wrong size or price, and debts left unpaid. With no tanker, none is due."""
    if scenario.tanker is None:
        return
    owed: dict[tuple[str, str, str], float] = defaultdict(float)  # by debtor, lender and product
    loaded_at = {key: truck.home for key, truck in scenario.trucks.items()}
    for record in log:
        if record["type"] == "load":
            loaded_at[record["truck"]] = record["depot"]
        elif record["type"] == "deliver":
            debtor, lender = scenario.stations[record["station"]].depot, loaded_at[record["truck"]]
            for product, volume in record["volumes"].items():
                owed[debtor, lender, product] += volume
                owed[lender, debtor, product] -= volume
        elif record["type"] == "transfer":
            debt = owed.pop((record["debtor"], record["lender"], record["product"]), 0.0)
            yield from _repayment_faults(scenario.tanker, record, debt)
    for (debtor, lender, product), volume in owed.items():
        if exceeds(volume, 0):
            yield log[-1], f"{debtor} never paid {lender} back {volume} of {product}"


def _repayment_faults(tanker: Tanker, transfer: Transfer, debt: float) -> Faults:
    runs = transfer["runs"]
    fewest, most = (ceil((debt + error) / tanker.capacity) for error in (-TOLERANCE, TOLERANCE))
    if differs(debt, transfer["volume"]) or not fewest <= runs <= most:
        yield transfer, f"{transfer['debtor']} owes {transfer['lender']} {debt} of {transfer['product']}"
    if differs(transfer["cost"], runs * (transfer["minutes"] or 0) / 60 * tanker.cost_per_hour):
        yield transfer, "the tanker is wrongly priced"
