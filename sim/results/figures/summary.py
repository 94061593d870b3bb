"""The day's figures, from the event log and the scenario's prices and tanks alone."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import fsum, inf
from typing import Any

from scenarios.model.events import Waiver
from scenarios.model.scenario import ALWAYS, Scenario, Span, Truck
from scenarios.model.shifts import Shift, opening_shift, shift_limits
from sim.model.orders import REORDER
from sim.model.records import (
    BreakdownBegins,
    Deliver,
    Depart,
    Drive,
    End,
    Load,
    OrderChange,
    Queue,
    Record,
    RecordContradicts,
    RecordsByType,
    Replan,
    Return,
    Shortfall,
    Transfer,
    recorded_until,
)
from sim.results.figures.days import figures_by_day, ran_dry, supply_figures
from sim.rules import costs
from sim.rules.tanks import TankLevel, TankLevels, levels_after, shortage

FORMAT = 1
_DECIMALS = 6  # hides rounding error in sums; the log keeps every digit


def summarise(scenario: Scenario, records: Sequence[Record], policy: str, seed: int) -> dict[str, Any]:
    """The contents of summary.json for a day's log. `policy` and `seed` are only copied into it."""
    log = RecordsByType(records)
    moves: dict[str, list[Depart | Return]] = defaultdict(list)
    by_station: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        if record["type"] == "depart" or record["type"] == "return":
            moves[record["truck"]].append(record)
        elif record["type"] == "deliver" or record["type"] == "shortfall" or record["type"] == "order":
            by_station[record["station"]].append(record)
    levels = levels_after(scenario, log[Deliver])
    dry = {key for key, tanks in levels.items() if ran_dry(tanks.values(), scenario.day)}
    dry -= ordering_stations(scenario, log)
    stations = {
        key: _station(RecordsByType(by_station[key]), key in dry)
        | _tank_figures(scenario, levels.get(key, {}))
        for key in scenario.stations
    }
    parts = costs.cost_parts(scenario, log) | {"depots": costs.depot_cost(scenario)}
    cost, delivered = fsum(parts.values()), _volume(log[Deliver])
    carried = _volume(visit for visit in log[Deliver] if visit["truck"])
    ended = {record["id"] for record in log[End]}
    broken = {record["truck"] for record in log[BreakdownBegins] if record["id"] not in ended}
    summary = {
        "format": FORMAT,
        "name": scenario.name,
        "policy": policy,
        "seed": seed,
        "cost": {"total": cost, **parts},
        "cost_per_volume": cost / carried if carried else None,
        "delivery_minutes": fsum(
            costs.trip_minutes(scenario, [move["t"] for move in in_turn]) for in_turn in moves.values()
        ),
        "driving_minutes": fsum(map(costs.driving_minutes, log[Drive])),
        "km": fsum(drive["km"] for drive in log[Drive]),
        "early_minutes": costs.early_minutes(log),
        "held_minutes": costs.held_minutes(log),
        "late_minutes": costs.late_minutes(log[Deliver]),
        "queue_minutes": _queue_minutes(log),
        "break_minutes": costs.break_minutes(log),
        "overtime_minutes": fsum(shift.overtime for shift in worked_shifts(scenario, records)),
        **{key: fsum(station[key] for station in stations.values()) for key in _tank_figures(scenario, {})},
        "shortage": _shortage(scenario, levels, log[Shortfall]),
        "delivered_volume": delivered,
        "unserved_volume": _volume(log[Shortfall]),
        "unsettled_volume": fsum(debt["volume"] for debt in unsettled_debts(log)),
        "trucks_used": len(moves),
        "trips": sum(depart["loaded"] for depart in log[Depart]),
        "replans": len(log[Replan]),
        "discrepancies": len(log[RecordContradicts]),
        "days": figures_by_day(scenario, records, levels),
        "stations": stations,
        "trucks": {
            key: _truck(truck, moves.get(key, []), key in broken, recorded_until(log))
            for key, truck in scenario.trucks.items()
        },
    }
    return {key: rounded(value) for key, value in summary.items()}


def rounded(value: Any) -> Any:
    """A number, or the numbers in nested dictionaries, to the six decimals that result files show."""
    if isinstance(value, dict):
        return {key: rounded(part) for key, part in value.items()}
    return round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value


def ordering_stations(scenario: Scenario, log: RecordsByType) -> set[str]:
    """The ids of the stations that ordered fuel. What a policy orders for a tank is not their order."""
    later = {order["station"] for order in log[OrderChange] if order["volumes"] and order["id"] != REORDER}
    return later | {key for key, station in scenario.stations.items() if station.demand}


def unsettled_debts(log: RecordsByType) -> list[Transfer]:
    """The debts between depots that no tanker can pay back, and that are therefore in no cost."""
    return [transfer for transfer in log[Transfer] if transfer["minutes"] is None]


def _queue_minutes(log: RecordsByType) -> float:
    before_loading = [load["start"] - load["asked"] for load in log[Load]]
    return fsum(before_loading + [given_up["t"] - given_up["asked"] for given_up in log[Queue]])


def _volume(records: Iterable[Deliver | Shortfall]) -> float:
    return fsum(volume for record in records for volume in record["volumes"].values())


def _station(log: RecordsByType, dry_with_no_order: bool) -> dict[str, Any]:
    visits, shortfalls = sorted(log[Deliver], key=lambda visit: visit["start"]), log[Shortfall]
    return {
        "status": "ran_dry" if dry_with_no_order and not shortfalls else _order_status(log),
        "reason": shortfalls[-1]["reason"] if shortfalls else None,
        "rule": shortfalls[-1].get("rule") if shortfalls else None,
        "visits": len(visits),
        "truck": (visits[0]["truck"] or None) if visits else None,
        **{field: visits[0].get(field) if visits else None for field in ("arrived", "start")},
        "late_minutes": costs.late_minutes(visits),
        "delivered_volume": _volume(visits),
        "unserved_volume": _volume(shortfalls),
    }


def _order_status(log: RecordsByType) -> str:
    if log[Shortfall]:
        return "partial" if log[Deliver] else "unserved"
    cancelled = False
    for order in log[OrderChange]:
        cancelled = not order["volumes"] and (cancelled or bool(order["withdrawn"]))
    return "cancelled" if cancelled else "served"


def _tank_figures(scenario: Scenario, tanks: Mapping[str, TankLevel]) -> dict[str, float]:
    day, hours = scenario.day, scenario.dispatch.reserve_hours
    periods = (period for tank in tanks.values() for period in tank.dry_periods(day.end))
    low = (period for tank in tanks.values() for period in tank.periods_below(tank.reserve(hours), day.end))
    return {
        "dry_minutes": fsum(refilled - dry for dry, refilled in periods),
        "low_minutes": fsum(refilled - fell for fell, refilled in low),
        **supply_figures(tanks.values(), day),
    }


def _shortage(scenario: Scenario, levels: TankLevels, shortfalls: Iterable[Shortfall]) -> float:
    """As plans are ranked, over the whole period and all stations."""
    day, stations = scenario.day, scenario.stations
    of_tanks = (
        stations[name].priority
        * shortage(tank.lost_sales(day.start, day.end), tank.whole_demand(day.start, day.end))
        for name, tanks in levels.items()
        for tank in tanks.values()
    )
    with_no_tank = (
        stations[record["station"]].priority * volume
        for record in shortfalls
        for product, volume in record["volumes"].items()
        if product not in stations[record["station"]].tanks
    )
    return fsum([*of_tanks, *with_no_tank])


def _truck(truck: Truck, moves: Sequence[Depart | Return], broken: bool, recorded: float) -> dict[str, Any]:
    """Tickets do not show a truck's way home from another depot."""
    returns = (move for move in moves if move["type"] == "return")
    returns_home = [move for move in returns if move["depot"] == truck.home or recorded == inf]
    at_home = bool(returns_home) and returns_home[-1] is moves[-1]
    return {
        "status": "broken" if broken else "home" if at_home else "stranded" if moves else "idle",
        "finished": returns_home[-1]["t"] if returns_home else None,
    }


@dataclass
class WorkedShift:
    """One driver's work on a `truck`, from the first departure to the last return or other move."""

    truck: str
    span: Span  # as `shifts` has it
    began: float
    ended: float
    due: float  # when it was to end, with any waiver

    @property
    def overtime(self) -> float:
        """The minutes worked past its end."""
        return max(0.0, self.ended - self.due)


def worked_shifts(scenario: Scenario, log: Sequence[Record]) -> list[WorkedShift]:
    """Every shift in which a truck left a depot, in order of their beginnings."""
    waivers = [event for event in scenario.events if isinstance(event, Waiver)]
    worked: list[WorkedShift] = []
    latest: dict[str, WorkedShift] = {}
    for record in log:
        if record["type"] == "depart":
            truck = record["truck"]
            time = record["t"]
            span = Span(*record["shift"]) if "shift" in record else ALWAYS
            if truck not in latest or latest[truck].span != span:
                opening = opening_shift(scenario.trucks[truck], scenario.day.start)
                began = opening.began if opening.began is not None and opening.span == span else time
                latest[truck] = WorkedShift(truck, span, began, time, time)
                worked.append(latest[truck])
            shift, known = latest[truck], [waiver for waiver in waivers if waiver.reported <= time]
            limits = shift_limits(
                scenario.trucks[truck].type, Shift(shift.began, span).departing(time, known)
            )
            shift.due = max(shift.due, min(limits.deadline, scenario.day.end))
        elif record["type"] == "drive" or record["type"] == "return":
            latest[record["truck"]].ended = record["t"]
    return worked
