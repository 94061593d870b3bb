"""What a day costs and how long its trips take. A summary and a forecast both read them from a log."""

from collections.abc import Iterable, Sequence, Set
from math import fsum, inf

from scenarios.model.scenario import Scenario, TruckType
from scenarios.model.shifts import opening_shift
from sim.model.records import Deliver, Depart, Drive, RecordsByType, Stand, Transfer, Wait


def driving_cost(truck_type: TruckType, minutes: float, km: float) -> float:
    """The cost of driving so long and so far."""
    return minutes / 60 * truck_type.cost_per_hour + km * truck_type.cost_per_km


def trip_cost(truck_type: TruckType, minutes: float, km: float, *, begins_shift: bool) -> float:
    """The cost of a loaded trip with that much driving and no penalty. The first bears the fixed cost."""
    fixed = truck_type.fixed_cost if begins_shift else 0
    return driving_cost(truck_type, minutes, km) + truck_type.trip_cost + fixed


def cost_parts(
    scenario: Scenario, log: RecordsByType, paid: Set[tuple[str, float]] = frozenset()
) -> dict[str, float]:
    """Each part of a log's cost by its name in the summary, all but the depots' part.

    The shifts in `paid`, each as `shift_of` names it, have had their fixed cost before the log begins. So
    have the shifts and trips that began before the period.
    """
    trucks, penalties = scenario.trucks, scenario.penalties
    opening = {key: opening_shift(truck, scenario.day.start) for key, truck in trucks.items() if truck.start}
    paid = paid | {(key, shift.span.start) for key, shift in opening.items() if shift.began is not None}
    loaded = (depart for depart in log[Depart] if depart["loaded"] and "under_way" not in depart)
    return {
        "transport": fsum(
            driving_cost(trucks[drive["truck"]].type, driving_minutes(drive), drive["km"])
            for drive in log[Drive]
        ),
        "fixed": fsum(trucks[key].type.fixed_cost for key, _ in set(map(shift_of, log[Depart])) - paid),
        "trips": fsum(trucks[depart["truck"]].type.trip_cost for depart in loaded),
        "early": early_minutes(log) / 60 * penalties.early_per_hour,
        "late": late_minutes(log[Deliver]) / 60 * penalties.late_per_hour,
        "transfer": fsum(transfer["cost"] for transfer in log[Transfer]),
    }


def unpriced_tickets(log: RecordsByType) -> int:
    """How many deliveries name no truck. Their cost is unknown, and in none of the `cost_parts`."""
    return sum(not visit["truck"] for visit in log[Deliver])


def shift_of(depart: Depart) -> tuple[str, float]:
    """The truck that departs, and the start of its shift, which is minus infinity if it has no `shifts`."""
    return depart["truck"], depart["shift"][0] if "shift" in depart else -inf


def depot_cost(scenario: Scenario) -> float:
    """The depots' fixed costs, less the subsidy of those in an alliance. No plan changes it."""
    return fsum(
        depot.fixed_cost * (1 - scenario.subsidy if len(depot.alliance) > 1 else 1)
        for depot in scenario.depots.values()
    )


def driving_minutes(drive: Drive) -> float:
    """The time from the first junction of a stretch to its last, without the breaks along it."""
    if "minutes" in drive:
        return drive["minutes"]
    breaks = sum(end - start for start, end in drive.get("breaks", ()))
    return float(drive["times"][-1] - drive["times"][0] - breaks)


def wheel_minutes(drive: Drive) -> float:
    """The part of that which counts toward the driver's limits."""
    return driving_minutes(drive) - drive.get("ferry_minutes", 0.0)


def break_minutes(log: RecordsByType) -> float:
    """The time that drivers stand for nothing but a break."""
    stands = (stand["t"] - stand["since"] for stand in log[Stand] if stand["cause"] == "break")
    return fsum([*stands, *(end - start for drive in log[Drive] for start, end in drive.get("breaks", ()))])


def early_minutes(log: RecordsByType) -> float:
    """The time that trucks wait at stations before the window opens. It has a penalty."""
    return fsum(max(0.0, min(ends, opens) - arrived) for arrived, opens, ends in _waits(log))


def held_minutes(log: RecordsByType) -> float:
    """The time that trucks wait within an open window, for room in a tank or an outage's end. It is free."""
    return fsum(max(0.0, ends - max(arrived, opens)) for arrived, opens, ends in _waits(log))


def _waits(log: RecordsByType) -> list[tuple[float, float, float]]:
    """When each wait at a station began, when the window opened, and when the wait ended."""
    served = [(visit["arrived"], visit["opens"], visit["start"]) for visit in log[Deliver]]
    return served + [(wait["arrived"], wait["opens"], wait["t"]) for wait in log[Wait]]


def late_minutes(visits: Iterable[Deliver]) -> float:
    """The time by which these unloadings began after their windows had closed."""
    return fsum(max(0.0, visit["start"] - visit["closes"]) for visit in visits)


def trip_minutes(scenario: Scenario, times: Sequence[float]) -> float:
    """A truck's delivery time, from the `times` of its departures and returns in turn.

    A trip that never ends counts to the day's end.
    """
    ends = [*times[1::2], *([max(times[-1], scenario.day.end)] if len(times) % 2 else [])]
    return fsum(back - out for out, back in zip(times[::2], ends, strict=True))
