"""The data that the page's scripts play the day from. Times are minutes; null is never."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from math import ceil, inf
from typing import Any

from scenarios.model.calendar import closed_between
from scenarios.model.events import Closure, Event, Outage, PowerCut, Slowdown
from scenarios.model.scenario import Span, Station, Truck, merged
from sim.model.records import Deliver, Drive, Release, Replan
from sim.model.trucks import Cargo
from sim.report.day.activity import DrivenDetour, activity_periods, detours
from sim.report.day.results import DayResults
from sim.report.day.road_limits import limit_lines
from sim.report.day.stations import status_history
from sim.report.day.supply import early_in
from sim.report.day.trips import cargo_of, edge_traversals
from sim.report.map.lines import MapLines
from sim.results.figures.descriptions import release_text, shortage_text
from sim.rules.tanks import TankLevel, levels_after

Data = dict[str, Any]


def playback(day: DayResults, map_lines: MapLines) -> Data:
    """The sites, trucks, events and map lines of the day, as the JSON data that `scripts/day.js` reads."""
    scenario, levels = day.scenario, levels_after(day.scenario, day.by_type[Deliver])
    data = _as_json_data(
        {
            "depots": [
                {
                    "id": depot.id,
                    "label": depot.label,
                    "at": map_lines.point(depot.node),
                    "hours": [depot.hours.start, depot.hours.end],
                    "bays": depot.bays,
                    "closed": _spans(depot.closed),
                    "noLoading": _spans(depot.outside_loading_hours),
                    "cuts": _cuts([cut for cut in day.power_cuts if depot.id in cut.depots]),
                    "stopsInCuts": any(depot.id in cut.stopped_depots for cut in day.power_cuts),
                }
                for depot in scenario.depots.values()
            ],
            "stations": [
                _station(day, map_lines, station, levels.get(key, {}))
                for key, station in scenario.stations.items()
            ],
            "trucks": [_truck(day, map_lines, truck) for truck in scenario.trucks.values()],
            "events": [_event(map_lines, event) for event in scenario.events],
            **limit_lines(scenario, map_lines),
            "replenish": scenario.dispatch.replenish,
            "unit": scenario.units.volume,
            "clockChanges": [list(change) for change in scenario.clock.changes],
            "replans": [(record["t"], _replan_text(record)) for record in day.by_type[Replan]],
            "releases": [
                (record["t"], record["truck"], release_text(scenario, record))
                for record in day.by_type[Release]
            ],
        }
    )
    start, end = scenario.day.start, _end_time(day, data)
    clock = {"start": start, "end": end, "opening": min(end, _initial_time(day, data))}
    return {**_as_json_data(clock), **data, **map_lines.as_data()}


def _replan_text(replan: Replan) -> str:
    return "Plan kept" if replan["kept"] else ": ".join(filter(None, ("Re-plan", shortage_text(replan))))


def _truck(day: DayResults, map_lines: MapLines, truck: Truck) -> Data:
    drives = [drive for trip in day.trips[truck.id] for drive in trip.drives]
    driven = [traversal for drive in drives for traversal in edge_traversals(drive)]
    return {
        "id": truck.id,
        "type": truck.type.name,
        "home": truck.home,
        "at": map_lines.point((truck.start and truck.start.node) or day.scenario.depots[truck.home].node),
        "compartments": truck.type.compartments,
        "passages": [
            (traversal.entered, traversal.left, map_lines.line_index(traversal.edge, traversal.backward))
            for traversal in driven
        ],
        "breaksAlong": [span for drive in drives for span in drive.get("breaks", ())],
        "off": _spans(_off_shift(day, truck)),
        "departures": [trip.depart["t"] for trip in day.trips[truck.id]],
        "spells": activity_periods(day, truck.id),
        "cargo": sorted(_cargo_changes(day, truck.id), key=lambda change: change[0]),
        "detours": [_detour(day, map_lines, detour) for detour in detours(day, truck.id)],
        "sheets": [(sheet.end, sheet.number) for sheet in day.sheets if sheet.truck == truck.id],
        "loads": [
            (record["start"], record["t"], record["depot"])
            for record in day.by_truck[truck.id]
            if record["type"] == "load"
        ],
        "returns": [(trip.end["t"], trip.end["depot"]) for trip in day.trips[truck.id] if trip.end],
        "stops": [
            {
                "station": stop.record["station"],
                "arrived": stop.record["arrived"],
                "start": stop.record["start"],
                "t": stop.record["t"],
                "volumes": stop.record["volumes"],
                "late": stop.late_minutes,
            }
            for trip in day.trips[truck.id]
            for stop in trip.stops
        ],
    }


def _detour(day: DayResults, map_lines: MapLines, detour: DrivenDetour) -> Data:
    record, given_up, taken = detour
    roads = (stretch.road for stretch in day.directions.stretches(record["truck"], detour.way_round))
    return {
        "start": record["t"],
        "end": taken[-1].left,
        "middle": (detour.way_round[0].entered + detour.way_round[-1].left) / 2,
        "to": record["to"],
        "extra": record["extra_minutes"],
        "around": record["closures"],
        "roads": list(roads),
        "givenUp": [map_lines.line_index(edge) for edge in given_up],
        "taken": [map_lines.line_index(traversal.edge, traversal.backward) for traversal in taken],
    }


def _off_shift(day: DayResults, truck: Truck) -> Sequence[Span]:
    if truck.shifts is None:
        return ()
    return closed_between(truck.shifts, day.scenario.day) if truck.shifts else [day.scenario.day]


def _spans(spans: Sequence[Span]) -> list[tuple[float, float]]:
    return [(span.start, span.end) for span in spans]


def _cuts(cuts: Sequence[PowerCut]) -> list[tuple[float, float]]:
    return _spans(merged(Span(cut.at, cut.until) for cut in cuts))


def _cargo_changes(day: DayResults, truck: str) -> Iterator[tuple[float, Cargo]]:
    after = {id(stop.record): stop.after for trip in day.trips[truck] for stop in trip.stops}
    for record in day.by_truck[truck]:
        if record["type"] == "load" or record["type"] == "aboard":
            yield record["t"], cargo_of(record)
        elif record["type"] in ("deliver", "unload"):
            yield record["t"], after.get(id(record), ())


def _station(day: DayResults, map_lines: MapLines, station: Station, tanks: dict[str, TankLevel]) -> Data:
    return {
        "id": station.id,
        "label": station.label,
        "at": map_lines.point(station.node),
        "depot": station.depot,
        "closed": _spans(station.closed),
        "critical": station.critical,
        "replenished": day.scenario.dispatch.replenishes(station),
        "dark": _spans(next((site.dark for site in day.critical_sites if site.station is station), ())),
        "cuts": _cuts([cut for cut in day.power_cuts if station.id in cut.stations]),
        "stopsInCuts": any(station.id in cut.stopped_stations for cut in day.power_cuts),
        "standings": status_history(day, station, tanks),
        "tanks": [
            {
                "product": name,
                "capacity": level.tank.capacity,
                "generator": level.tank.generator,
                "levels": level.curve(day.scenario.day.end),
            }
            for name, level in tanks.items()
        ],
    }


def _event(map_lines: MapLines, event: Event) -> Data:
    data: Data = {"id": event.id, "kind": event.kind, "start": event.at, "end": event.until}
    data["text"] = event.text
    if isinstance(event, Closure | Slowdown):
        data["ways"] = [map_lines.line_index(edge) for edge in event.edges]
    elif isinstance(event, Outage):
        data[event.site_kind] = event.site
    elif isinstance(event, PowerCut):
        data["outline"] = map_lines.ring(event.outline)
    return data


def _end_time(day: DayResults, data: Data) -> float:
    """The whole hour after the last thing that there is to see."""
    hours = day.scenario.day
    within = [time for event in data["events"] for time in (event["start"], event["end"])]
    within += [time for time, _ in data["replans"]]
    times = [time for time in within if time is not None and time < hours.end]
    times += [record["t"] for record in day.log if "truck" in record and record["type"] != "breakdown"]
    times += [status[0] for station in data["stations"] for status in station["standings"][1:]]
    times += [hours.end] if any(station["replenished"] for station in data["stations"]) else []
    return 60.0 * ceil(max([hours.start + 1, *times]) / 60)


def _initial_time(day: DayResults, data: Data) -> float:
    """The time that the page opens at: when a critical site first goes dark.

    If none does, it is when most power cuts hold, then most detours are under way, then most trucks drive.
    """
    if dark := [span for site in day.critical_sites for span in site.dark]:
        first = min(dark, key=lambda span: span.start)
        return early_in(first.start, first.end)
    hours = day.scenario.day
    cut_spans = [(max(cut.at, hours.start), min(cut.until, hours.end)) for cut in day.power_cuts]
    detour_spans = [(d["start"], d["end"]) for truck in data["trucks"] for d in truck["detours"]]
    drive_spans = [(drive["times"][0], drive["times"][-1]) for drive in day.by_type[Drive]]
    spans_shown = [*(span for span in cut_spans if span[0] < span[1]), *(detour_spans or drive_spans)]
    moments = sorted({round((start + end) / 2) for start, end in spans_shown})

    edges = [
        (sorted(start for start, _ in spans), sorted(max(span) for span in spans))
        for spans in (cut_spans, detour_spans, drive_spans)
    ]

    def under_way(time: float) -> list[int]:
        return [bisect_right(starts, time) - bisect_right(ends, time) for starts, ends in edges]

    return max(moments, key=under_way, default=day.scenario.day.start)


def _as_json_data(value: Any) -> Any:
    """As JSON data, which is the same whether a number was read as 5 or as 5.0."""
    if isinstance(value, float):
        return None if abs(value) == inf else int(value) if value.is_integer() else round(value, 4)
    if isinstance(value, tuple | list):
        return [_as_json_data(part) for part in value]
    return {key: _as_json_data(part) for key, part in value.items()} if hasattr(value, "items") else value
