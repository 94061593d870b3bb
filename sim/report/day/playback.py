"""The data that the page's scripts play the day from. Times are minutes; null is never."""

from collections.abc import Iterator
from math import ceil, inf
from typing import Any

from scenarios.events import Closure, Event, Outage, Slowdown
from scenarios.model import Station, Truck
from sim.model.records import Deliver, Drive, Replan
from sim.model.trucks import Cargo
from sim.report.day.activity import spells
from sim.report.day.detours import detours
from sim.report.day.journeys import cargo_of, passages
from sim.report.day.record import Day
from sim.report.day.stations import standings
from sim.report.map.drawing import Drawing
from sim.rules.tanks import TankLevel, levels_after

Data = dict[str, Any]


def playback(day: Day, drawing: Drawing) -> Data:
    scenario, levels = day.scenario, levels_after(day.scenario, day.by_type[Deliver])
    data = _plain(
        {
            "depots": [
                {
                    "id": depot.id,
                    "at": drawing.point(depot.node),
                    "hours": [depot.hours.start, depot.hours.end],
                    "bays": depot.bays,
                }
                for depot in scenario.depots.values()
            ],
            "stations": [
                _station(day, drawing, station, levels.get(key, {}))
                for key, station in scenario.stations.items()
            ],
            "trucks": [_truck(day, drawing, truck) for truck in scenario.trucks.values()],
            "events": [_event(drawing, event) for event in scenario.events],
            "replans": [record["t"] for record in day.by_type[Replan]],
        }
    )
    start, end = scenario.day.start, _end(day, data)
    clock = {"start": start, "end": end, "opening": min(end, _opening(day, data))}
    return {**_plain(clock), **data, **drawing.as_data()}


def _truck(day: Day, drawing: Drawing, truck: Truck) -> Data:
    driven = [step for r in day.by_truck[truck.id] if r["type"] == "drive" for step in passages(r)]
    return {
        "id": truck.id,
        "type": truck.type.name,
        "home": truck.home,
        "at": drawing.point(day.scenario.depots[truck.home].node),
        "compartments": truck.type.compartments,
        "passages": [(step.entered, step.left, drawing.way(step.edge, step.backward)) for step in driven],
        "departures": [journey.depart["t"] for journey in day.journeys[truck.id]],
        "spells": spells(day, truck.id),
        "cargo": sorted(_cargo_changes(day, truck.id), key=lambda change: change[0]),
        "detours": [
            {
                "start": record["t"],
                "end": taken[-1].left,
                "to": record["to"],
                "extra": record["extra_minutes"],
                "givenUp": [drawing.way(edge) for edge in given_up],
                "taken": [drawing.way(step.edge, step.backward) for step in taken],
            }
            for record, given_up, taken in detours(day, truck.id)
        ],
        "stops": [
            {
                "station": stop.record["station"],
                "arrived": stop.record["arrived"],
                "start": stop.record["start"],
                "t": stop.record["t"],
                "volumes": stop.record["volumes"],
                "late": stop.late_minutes,
            }
            for journey in day.journeys[truck.id]
            for stop in journey.stops
        ],
    }


def _cargo_changes(day: Day, truck: str) -> Iterator[tuple[float, Cargo]]:
    after = {id(stop.record): stop.after for journey in day.journeys[truck] for stop in journey.stops}
    for record in day.by_truck[truck]:
        if record["type"] == "load":
            yield record["t"], cargo_of(record)
        elif record["type"] in ("deliver", "unload"):
            yield record["t"], after.get(id(record), ())


def _station(day: Day, drawing: Drawing, station: Station, tanks: dict[str, TankLevel]) -> Data:
    return {
        "id": station.id,
        "at": drawing.point(station.node),
        "depot": station.depot,
        "standings": standings(day, station, tanks),
        "tanks": [
            {"product": name, "capacity": gauge.tank.capacity, "levels": gauge.curve(day.scenario.day.end)}
            for name, gauge in tanks.items()
        ],
    }


def _event(drawing: Drawing, event: Event) -> Data:
    data: Data = {"id": event.id, "kind": event.kind, "start": event.at, "end": event.until}
    data["text"] = ": ".join(filter(None, (event.subject, event.note)))
    if isinstance(event, Closure | Slowdown):
        data["ways"] = [drawing.way(edge) for edge in event.edges]
    elif isinstance(event, Outage):
        data[event.site_kind] = event.site
    return data


def _end(day: Day, data: Data) -> float:
    """The whole hour after the last thing that there is to see."""
    hours = day.scenario.day
    within = [time for event in data["events"] for time in (event["start"], event["end"])] + data["replans"]
    times = [time for time in within if time is not None and time < hours.end]
    times += [record["t"] for record in day.log if "truck" in record and record["type"] != "breakdown"]
    times += [standing[0] for station in data["stations"] for standing in station["standings"][1:]]
    return 60.0 * ceil(max([hours.start + 1, *times]) / 60)


def _opening(day: Day, data: Data) -> float:
    """The page opens on the most telling moment: most detours under way, then most trucks on the road."""
    rounds = [(d["start"], d["end"]) for truck in data["trucks"] for d in truck["detours"]]
    drives = [(drive["times"][0], drive["times"][-1]) for drive in day.by_type[Drive]]
    moments = sorted({round((start + end) / 2) for start, end in rounds or drives})

    def under_way(time: float) -> list[int]:
        return [sum(start <= time < end for start, end in spans) for spans in (rounds, drives)]

    return max(moments, key=under_way, default=day.scenario.day.start)


def _plain(value: Any) -> Any:
    """As JSON data, which is the same whether a number was read as 5 or as 5.0."""
    if isinstance(value, float):
        return None if abs(value) == inf else int(value) if value.is_integer() else round(value, 4)
    if isinstance(value, tuple | list):
        return [_plain(part) for part in value]
    return {key: _plain(part) for key, part in value.items()} if hasattr(value, "items") else value
