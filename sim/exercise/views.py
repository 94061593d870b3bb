"""What each page is told, as JSON data.

`known_view` reads the snapshot, the news and where the trucks are, and never the script. It names no event
by its id, since the number in an id tells of others.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import Any

from scenarios.model.events import Closure, Event, NewOrder, Outage, PowerCut, Slowdown, Volumes
from scenarios.model.scenario import Scenario, Station, Truck
from scenarios.roads.graph import has_straight_lines
from sim.dispatch.policy import Forecast
from sim.exercise.edits import editable_trips, trip_key
from sim.exercise.play import INSTANT, Exercise
from sim.exercise.road_map import RoadMap
from sim.exercise.words import FIGURES, NOTICEABLE, Words, forecast_figures
from sim.model.orders import NO_ORDER
from sim.model.records import Deliver, RecordsByType
from sim.model.trips import Plan, Trip
from sim.rules.cargo import aboard
from sim.rules.costs import late_minutes
from sim.rules.snapshot import Snapshot
from sim.rules.tanks import TankLevel
from sim.wording import minutes_text

Data = dict[str, Any]


def setting(scenario: Scenario, words: Words, road_map: RoadMap) -> Data:
    """What never changes: the roads, sites and trucks. The scenario's name could give its events away."""
    stations, depots = scenario.stations.values(), scenario.depots.values()
    return road_map.data | {
        "start": scenario.day.start,
        "end": scenario.day.end,
        "events": [],
        "replans": [],
        "hasStraightLines": has_straight_lines(scenario.roads),
        "unit": scenario.units.volume,
        "clockChanges": [list(change) for change in scenario.clock.changes],
        "depots": [
            {
                "id": depot.id,
                "label": words.depot(depot.id),
                "at": road_map.point(depot.node),
                "node": depot.node,
            }
            for depot in depots
        ],
        "stations": [_site(scenario, words, road_map, station) for station in stations if not station.is_new],
        "trucks": [
            {
                "id": truck.id,
                "holds": " + ".join(map(words.volume, truck.type.compartments)),
                "depots": list(dict.fromkeys([truck.home, *scenario.depots[truck.home].alliance])),
            }
            for truck in scenario.trucks.values()
        ],
    }


def known_view(exercise: Exercise, road_map: RoadMap, snapshot: Snapshot, expected: Forecast) -> Data:
    """What the team knows, with the forecast that is `expected` of the plan in force."""
    scenario, words = snapshot.scenario, exercise.words
    coming = sorted(RecordsByType(expected.log)[Deliver], key=lambda stop: stop["start"])
    done_at, coming_to = _grouped(exercise.deliveries), _grouped(coming)
    trips = editable_trips(snapshot)
    return {
        "now": round(snapshot.now, 3),
        "time": words.time(snapshot.now),
        "revision": exercise.revision,
        "news": [[words.time(item.at), item.text, item.detail] for item in exercise.news],
        "choices": [[words.time(choice.at), choice.text, choice.effect] for choice in exercise.choices],
        "forecast": list(_forecast_rows(snapshot, words, expected)),
        "events": list(_on_the_map(words, road_map, snapshot.known.events, snapshot.now)),
        "stock": [
            "no limit" if stock is None else words.fuel(stock) or "empty" for stock in snapshot.stock.values()
        ],
        "newSites": [
            _site(scenario, words, road_map, each) for each in scenario.stations.values() if each.is_new
        ],
        "stations": [
            _station(snapshot, words, station, done_at[key], coming_to[key])
            for key, station in scenario.stations.items()
        ],
        "trucks": [
            _truck(exercise, road_map, snapshot, truck)
            | {"trips": _trips(words, snapshot.now, [trip for trip in trips if trip.truck == key], coming)}
            for key, truck in scenario.trucks.items()
        ],
    }


def true_view(exercise: Exercise, road_map: RoadMap) -> Data:
    """What only the controller sees: the script, and the true roads and tanks in place of the known."""
    script, words, now = exercise.script, exercise.words, exercise.now
    scenario = exercise.simulation.scenario
    ordered = (event.demand for event in script.played if isinstance(event, NewOrder))
    stocks = (depot.stock or () for depot in scenario.depots.values())
    products = {name for station in scenario.stations.values() for name in (*station.demand, *station.tanks)}
    return {
        "products": sorted(products.union(*ordered, *stocks)),
        "script": script_view(exercise),
        "next": words.time(exercise.next_event) if exercise.next_event < inf else None,
        "events": list(_on_the_map(words, road_map, scenario.events, now)),
        "tanks": {key: _tanks(words, tanks, now) for key, tanks in exercise.dispatcher.true_levels.items()},
    }


def script_view(exercise: Exercise) -> list[Data]:
    """Every event in order of time, with what has become of it."""
    return [_scripted(exercise, key) for key in sorted(exercise.script.parts, key=exercise.script.due)]


def suggestion_view(snapshot: Snapshot, words: Words, plan: Plan, before: Forecast, after: Forecast) -> Data:
    """What a plan would change for each truck, and in each figure of the forecast."""
    old, new = forecast_figures(before), forecast_figures(after)
    changes = []
    for truck in snapshot.trucks:
        now, then = ([trip for trip in trips if trip.truck == truck] for trips in (snapshot.plan, plan))
        texts = [[_trip_text(words, snapshot.now, trip) for trip in trips] for trips in (now, then)]
        if texts[0] != texts[1]:
            changes.append([truck, *texts])
    return {
        "changes": changes,
        "figures": [
            [
                _forecast_label(snapshot, key),
                words.figure(key, old[key]),
                words.figure(key, new[key]),
                words.difference(key, new[key] - old[key]),
            ]
            for key in FIGURES
            if key == "cost" or max(old[key], new[key]) >= NOTICEABLE
        ],
    }


def _site(scenario: Scenario, words: Words, road_map: RoadMap, station: Station) -> Data:
    return {
        "id": station.id,
        "label": words.station(station.id),
        "at": road_map.point(station.node),
        "node": station.node,
        "critical": station.critical,
        "replenished": scenario.dispatch.replenishes(station),
    }


def _forecast_label(snapshot: Snapshot, key: str) -> str:
    """Tanks are forecast only as far as a plan looks."""
    if key in ("lost_sales", "critical_dry_minutes") and snapshot.horizon < snapshot.scenario.day.end:
        return f"{FIGURES[key].label}, in the next {minutes_text(snapshot.horizon - snapshot.now)}"
    return FIGURES[key].label


def _forecast_rows(snapshot: Snapshot, words: Words, expected: Forecast) -> Iterator[tuple[str, str]]:
    for key, value in forecast_figures(expected).items():
        if key == "cost" or value >= NOTICEABLE:
            yield _forecast_label(snapshot, key), words.figure(key, value)


def _grouped(deliveries: Iterable[Deliver]) -> dict[str, list[Deliver]]:
    by_station = defaultdict(list)
    for delivery in deliveries:
        by_station[delivery["station"]].append(delivery)
    return by_station


def _on_the_map(words: Words, road_map: RoadMap, events: Iterable[Event], now: float) -> Iterator[Data]:
    for event in events:
        if not event.holds(now + INSTANT / 2):
            continue
        shown: Data = {"kind": event.kind, "text": words.event(event)}
        if isinstance(event, Closure | Slowdown):
            yield shown | {"lines": [road_map.line(edge) for edge in event.edges]}
        elif isinstance(event, Outage):
            yield shown | {event.site_kind: event.site}
        elif isinstance(event, PowerCut):
            cut = {"stations": event.stations, "depots": event.depots}
            stopped = {"stations": event.stopped_stations, "depots": event.stopped_depots}
            yield shown | {"outline": road_map.lines.ring(event.outline), "cut": cut, "stopped": stopped}


def _station(
    snapshot: Snapshot, words: Words, station: Station, done: Sequence[Deliver], coming: Sequence[Deliver]
) -> Data:
    now, order = snapshot.now, snapshot.orders.get(station.id, NO_ORDER)
    levels = snapshot.levels.get(station.id, {})
    if any(tank.dry_at <= now for tank in levels.values()):
        state = "dry"
    elif order.volumes:
        state = "late" if now > order.window.end else "waiting"
    elif done:
        state = "served-late" if late_minutes(done) >= NOTICEABLE else "served"
    else:
        state = "no-order"
    dry = min((tank.dry_at for tank in levels.values()), default=inf)
    needed = min(dry, order.window.end if order.volumes else inf)
    wanted = f"{words.fuel(order.volumes)} {words.window(order.window, now)}".rstrip()
    if coming:
        is_at_risk = coming[0]["start"] > needed + NOTICEABLE
        next_stop = f"{coming[0]['truck']} {_delivery_text(words, coming[0])}"
        if now < dry < coming[0]["start"] - NOTICEABLE:
            next_stop += ", after a tank runs dry"
    else:
        next_stop = ""
        is_at_risk = bool(order.volumes) or dry < snapshot.horizon
    return {
        "id": station.id,
        "state": state,
        "order": wanted if order.volumes else "",
        "wants": order.volumes or _room(levels, now),
        "tanks": _tanks(words, levels, now),
        "needed": round(needed) if needed < inf else None,
        "next": next_stop,
        "last": f"{words.fuel(done[-1]['volumes'])} at {words.time(done[-1]['start'])}" if done else "",
        "isAtRisk": is_at_risk,
    }


def _room(levels: Mapping[str, TankLevel], now: float) -> Volumes:
    room = {product: tank.tank.capacity - tank.level_at(now) for product, tank in levels.items()}
    return {product: int(volume) if volume < inf else 0 for product, volume in room.items()}


def _tanks(words: Words, levels: Mapping[str, TankLevel], now: float) -> list[Data]:
    tanks = []
    for product, tank in levels.items():
        level, capacity, minutes = tank.level_at(now), tank.tank.capacity, tank.dry_at - now
        if minutes <= 0:
            left = "dry"
        elif minutes == inf:
            left = "not being used"
        else:
            left = f"{minutes_text(minutes if minutes < 600 else 60 * round(minutes / 60))} left"
        share = round(level / capacity, 2) if 0 < capacity < inf else None
        tanks.append(
            {
                "holds": words.fuel({product: round(level)}),
                "share": share,
                "left": left,
                "isDry": minutes <= 0,
            }
        )
    return tanks


def _delivery_text(words: Words, stop: Deliver) -> str:
    late = late_minutes([stop])
    return f"at {words.time(stop['start'])}" + (f", {minutes_text(late)} late" if late >= 1 else "")


def _truck(exercise: Exercise, road_map: RoadMap, snapshot: Snapshot, truck: Truck) -> Data:
    words, now, state = exercise.words, snapshot.now, snapshot.trucks[truck.id]
    crossing, repaired = exercise.dispatcher.crossing(truck.id), snapshot.known.downtime.free_from
    stops = [trip.visits[0].station for trip in snapshot.plan if trip.truck == truck.id and not trip.depot]
    here = [
        key for key in (*stops, *state.visited[-1:]) if snapshot.scenario.stations[key].node == state.node
    ]
    if (free := repaired("truck", truck.id, now + INSTANT / 2)) > now + INSTANT:
        spell, doing = "broken", "Broken down" + (f" until {words.time(free)}" if free < inf else "")
    elif state.is_loading:
        spell, doing = "load", f"Loading at {words.depot(state.standing_at or truck.home)}"
    elif state.asked_for_bay is not None:
        spell, doing = "queue", f"Queuing at {words.depot(state.standing_at or truck.home)}"
    elif state.standing_at:
        off_shift = not any(span.start <= now < span.end for span in truck.shift_spans)
        spell, doing = None, f"At {words.depot(state.standing_at)}" + ", with no driver on shift" * off_shift
    elif crossing:
        spell, doing = "drive", f"Driving to {words.station(stops[0]) if stops else 'a depot'}"
    elif here and state.available > now:
        spell, doing = "unload", f"Unloading at {words.station(here[-1])}"
    else:
        spell, doing = "wait", f"At {words.station(here[0])}" if here else "On the road"
    point = road_map.point(state.node)
    return {
        "spell": spell,
        "doing": doing,
        "aboard": words.fuel(aboard(state.cargo)),
        "way": road_map.position(crossing) if crossing else [*point, point[0] + 1, point[1]],
    }


def _trips(words: Words, now: float, trips: Sequence[Trip], coming: Sequence[Deliver]) -> list[Data]:
    """Those of one truck. Each stop is matched to the truck's next delivery there in the forecast."""
    left, shown = [stop for stop in coming if trips and stop["truck"] == trips[0].truck], []
    for trip in trips:
        stops = []
        for visit in trip.visits:
            made = next((stop for stop in left if stop["station"] == visit.station), None)
            if made:
                left.remove(made)
            stops.append(
                {
                    "station": visit.station,
                    "fuel": words.fuel(visit.volumes),
                    "when": _delivery_text(words, made) if made else "cannot be delivered",
                    "isAtRisk": not made or late_minutes([made]) >= 1,
                }
            )
        heading = _trip_heading(words, now, trip)
        shown.append(
            {
                "key": trip_key(trip),
                "text": heading,
                "depot": trip.depot,
                "locked": trip.locked,
                "stops": stops,
            }
        )
    return shown


def _trip_heading(words: Words, now: float, trip: Trip) -> str:
    if trip.depot is None:
        return "With the fuel aboard"
    leaves = f"at {words.time(trip.depart)}" if trip.depart > now else "as soon as it can"
    return f"From {words.depot(trip.depot)} {leaves}"


def _trip_text(words: Words, now: float, trip: Trip) -> str:
    stops = (f"{words.station(visit.station)} ({words.volume(visit.volume)})" for visit in trip.visits)
    return f"{_trip_heading(words, now, trip)}: {', then '.join(stops)}"


def _scripted(exercise: Exercise, key: str) -> Data:
    script, words, now = exercise.script, exercise.words, exercise.now
    event = script.parts[key][0]
    if key in script.dropped:
        status = "Dropped"
    elif any(part.id in exercise.known for part in script.parts[key]):
        status = "Over" if event.until <= now else "Known to the team"
    elif event.until <= now:
        status = "Over, and the team never knew"
    else:
        status = "Under way, and the team does not know" if event.at <= now + INSTANT else "To come"
    if event.reported >= min(event.until, exercise.day.end):
        told = "The team is not told"
    else:
        told = f"The team is told at {words.time(event.reported)}" if event.reported != event.at else ""
    parts = event.note.rstrip("."), words.period(event, "with no end"), told
    return {
        "id": key,
        "due": script.due(key),
        "time": words.time(script.due(key)),
        "text": "Flood. " * script.is_flood(key) + words.event(event),
        "detail": ". ".join(filter(None, parts)) + ".",
        "status": status,
        "isWaiting": key in script.waiting,
    }
