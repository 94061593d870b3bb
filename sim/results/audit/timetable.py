"""Windows, hours, shifts, and the time that loading and unloading take."""

from scenarios.model import Scenario
from sim.results.audit.terms import MARGIN, Faults, Log, Record, differs


def timetable_faults(scenario: Scenario, log: Log) -> Faults:
    news = [record["t"] for record in log if record["type"] in ("block", "reopen")]
    first_departure: dict[str, float] = {}
    departure: dict[str, Record] = {}
    for record in log:
        truck = record.get("truck", "")
        if record["type"] == "load":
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
        elif record["type"] == "return" and (left := departure.get(truck)):
            if any(left["t"] < time <= record["t"] for time in news):
                continue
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
    if differs(visit["start"], max(visit["arrived"], station.window.start)):
        yield visit, f"{visit['truck']} did not start at {station.id} on arrival or when the window opened"
    if scenario.penalties.hard_windows and visit["start"] > station.window.end + MARGIN:
        yield visit, f"{visit['truck']} was late for the hard window of {station.id}"
