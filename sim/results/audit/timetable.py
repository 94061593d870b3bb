"""Hours, shifts, and the time that loading and unloading take."""

from collections import Counter

from scenarios.events import Surge
from scenarios.model import Scenario
from sim.results.audit.terms import MARGIN, Faults, Log, Record, differs

_NEWS = {"block", "reopen", "slow", "order", "breakdown", "outage", "surge", "end", "report", "replan"}


def timetable_faults(scenario: Scenario, log: Log) -> Faults:
    reported = {event.id: event.reported for event in scenario.events}
    foreseeable = not scenario.noise and not _tanks_may_surprise(scenario, log)
    first_departure: dict[str, float] = {}
    departure: dict[str, Record] = {}  # of the trips that nothing has disturbed
    for record in log:
        truck = record.get("truck", "")
        if record["type"] in _NEWS:
            departure.clear()
        elif record["type"] == "drive":
            if record.get("led_back") or any(
                reported[name] > record["times"][0] for name in record.get("slowed", ())
            ):
                departure.pop(truck, None)
        elif record["type"] == "load":
            yield from _loading_faults(scenario, record)
        elif record["type"] == "deliver":
            yield from _unloading_faults(scenario, record)
        elif record["type"] == "depart":
            departure[truck] = record
            shift_ends = (
                first_departure.setdefault(truck, record["t"]) + scenario.trucks[truck].type.max_shift_minutes
            )
            if record["loaded"] and record["planned_end"] > min(scenario.day.end, shift_ends) + MARGIN:
                yield record, f"{truck} began a trip planned to end after the day or its shift"
        elif record["type"] == "return" and foreseeable and (left := departure.get(truck)):
            if differs(record["t"], left["planned_end"]):
                yield record, f"with no news, {truck} was not back at {left['planned_end']} as planned"
            if left["loaded"] and record["t"] > scenario.depots[record["depot"]].hours.end + MARGIN:
                yield record, f"{truck} began a trip planned to end after the hours of {record['depot']}"


def _loading_faults(scenario: Scenario, load: Record) -> Faults:
    depot, kind = scenario.depots[load["depot"]], scenario.trucks[load["truck"]].type
    volume = sum(held["volume"] for held in load["compartments"] if held)
    if differs(load["t"] - load["start"], depot.load_minutes + volume / kind.load_per_minute):
        yield load, f"{load['truck']} loaded in the wrong time"
    if load["start"] < depot.hours.start - MARGIN or load["t"] > depot.hours.end + MARGIN:
        yield load, f"{load['truck']} loaded outside the hours of {depot.id}"


def _unloading_faults(scenario: Scenario, visit: Record) -> Faults:
    station, kind = scenario.stations[visit["station"]], scenario.trucks[visit["truck"]].type
    volume = sum(visit["volumes"].values())
    if differs(visit["t"] - visit["start"], station.service_minutes + volume / kind.unload_per_minute):
        yield visit, f"{visit['truck']} unloaded in the wrong time"


def _tanks_may_surprise(scenario: Scenario, log: Log) -> bool:
    """A driver cannot foresee an unreported surge, or the other pieces of an order that share a tank."""
    parts = Counter(record["station"] for record in log if record["type"] in ("deliver", "shortfall"))
    hidden = any(isinstance(event, Surge) and event.reported > event.at for event in scenario.events)
    return hidden or any(count > 1 and scenario.stations[station].tanks for station, count in parts.items())
