"""Trips keep to depots' hours and to their plan, and loading and unloading take their time."""

from collections import Counter
from collections.abc import Iterator

from scenarios.model.events import PowerCut, Surge
from scenarios.model.scenario import Scenario
from sim.model.records import Deliver, Depart, Load, RecordsByType, Return
from sim.results.audit.common import Faults, Log, differs, exceeds, is_closed

# After a record of one of these types, no trip under way need end as it was planned.
_DISRUPTIONS = {"block", "reopen", "slow", "order", "breakdown", "outage", "surge", "end", "report", "replan"}
_DISRUPTIONS |= {"power_cut", "gauge"}


def depot_hours_faults(scenario: Scenario, log: Log) -> Faults:
    """Find loaded trips that left a depot outside its hours, or were planned to end at one after them."""
    for departure in RecordsByType(log)[Depart]:
        is_loaded = departure["loaded"] and "under_way" not in departure
        if is_loaded and is_closed(scenario.depots[departure["depot"]], departure["t"]):
            yield departure, f"{departure['truck']} left {departure['depot']} outside its hours"
    # A departure does not name the depot that it is bound for. Only a trip that went as planned shows it.
    for departure, arrival in _undisturbed_trips(scenario, log):
        depot, time = scenario.depots[arrival["depot"]], arrival["t"]
        is_night = time > depot.hours.start and is_closed(depot, time)
        if departure["loaded"] and (is_night or exceeds(time, depot.hours.end)):
            yield arrival, f"{arrival['truck']} began a trip planned to end after the hours of {depot.id}"


def planned_end_faults(scenario: Scenario, log: Log) -> Faults:
    """Find trips that did not end when they were planned to, although nothing disturbed them."""
    for departure, arrival in _undisturbed_trips(scenario, log):
        planned = departure["planned_end"]
        if differs(arrival["t"], planned):
            yield arrival, f"with no news, {arrival['truck']} was not back at {planned} as planned"


def handling_time_faults(scenario: Scenario, log: Log) -> Faults:
    """Find loadings and unloadings that took the wrong time, and loadings outside their depot's hours."""
    by_type = RecordsByType(log)
    for load in by_type[Load]:
        depot, truck = scenario.depots[load["depot"]], scenario.trucks[load["truck"]]
        volume = sum(held["volume"] for held in load["compartments"] if held)
        if differs(load["t"] - load["start"], depot.load_minutes + volume / truck.type.load_per_minute):
            yield load, f"{truck.id} loaded in the wrong time"
        is_outside = exceeds(depot.hours.start, load["start"]) or exceeds(load["t"], depot.hours.end)
        if is_outside or is_closed(depot, load["start"], load["t"]):
            yield load, f"{truck.id} loaded outside the hours of {depot.id}"
        for span in depot.outside_loading_hours:
            if exceeds(load["t"], span.start) and exceeds(span.end, load["start"]):
                yield load, f"{truck.id} loaded outside the loading hours of {depot.id}"
    for visit in by_type[Deliver]:
        station, truck = scenario.stations[visit["station"]], scenario.trucks[visit["truck"]]
        pumping_minutes = sum(visit["volumes"].values()) / truck.type.unload_per_minute
        if differs(visit["t"] - visit["start"], station.service_minutes + pumping_minutes):
            yield visit, f"{truck.id} unloaded in the wrong time"


def _undisturbed_trips(scenario: Scenario, log: Log) -> Iterator[tuple[Depart, Return]]:
    """The two ends of each trip whose driver could foresee all of it."""
    if not _has_unforeseeable_tank_levels(scenario, log):
        yield from trips_with_no_news(scenario, log)


def trips_with_no_news(scenario: Scenario, log: Log) -> Iterator[tuple[Depart, Return]]:
    """The two ends of each trip whose driver could foresee its driving, if not its waits at stations."""
    if scenario.noise:
        return
    reported = {event.id: event.reported for event in scenario.events}
    under_way: dict[str, Depart] = {}
    for record in log:
        if record["type"] in _DISRUPTIONS:
            under_way.clear()
        elif record["type"] == "depart" and "under_way" not in record:
            under_way[record["truck"]] = record
        elif record["type"] == "drive":
            unknown_slowdown = any(reported[key] > record["times"][0] for key in record.get("slowed", ()))
            if unknown_slowdown or record.get("led_back"):
                under_way.pop(record["truck"], None)
        elif record["type"] == "return" and record["truck"] in under_way:
            yield under_way[record["truck"]], record


def _has_unforeseeable_tank_levels(scenario: Scenario, log: Log) -> bool:
    """A driver cannot foresee gauged demand, an unreported event, or the other deliveries to a tank."""
    if scenario.actual and scenario.actual.tanks:
        return True
    if any(isinstance(event, Surge | PowerCut) and event.reported > event.at for event in scenario.events):
        return True
    parts = Counter(r["station"] for r in log if r["type"] == "deliver" or r["type"] == "shortfall")
    return any(map(scenario.dispatch.replenishes, scenario.stations.values())) or any(
        count > 1 and scenario.stations[station].tanks for station, count in parts.items()
    )
