"""Scripted events with their places found and their references checked."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Any, NamedTuple

from frozendict import frozendict

from scenarios.faults.errors import Location, listing, refusal, unknown
from scenarios.faults.limits import EVENTS
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    GaugeReading,
    NewOrder,
    Outage,
    PowerCut,
    Restock,
    Slowdown,
    Surge,
    Volumes,
    Waiver,
)
from scenarios.model.scenario import Depot, Point, Station
from scenarios.model.size import thresholds_text
from scenarios.resolve.context import Context
from scenarios.resolve.network import Network
from scenarios.roads.floods import depth_words, even_water, flood_events
from scenarios.roads.places import PlaceFinder, circle_words
from scenarios.schema.events import (
    EventSpec,
    FloodSpec,
    GaugeSpec,
    HappeningSpec,
    OrderSpec,
    OutageSpec,
    PowerCutSpec,
    RestockSpec,
    SurgeSpec,
    WaiverSpec,
)

Timing = dict[str, Any]
_MOST_NAMED = 5  # sites, in a subject or a message


def resolve_events(resolver: "EventResolver") -> list[tuple[Event, Location]]:
    """Return the scripted events in the order of the file, each with its place there.

    A daily event gives one for each day. Faults go to the findings of the resolver's context.
    """
    context = resolver.context
    specs = context.spec.events
    ids = [spec.id or f"{spec.kind}-{number}" for number, spec in enumerate(specs, start=1)]
    context.refuse_repeats("event", [(name, spec.where("id")) for name, spec in zip(ids, specs, strict=True)])
    events: list[tuple[Event, Location]] = []
    for name, spec in zip(ids, specs, strict=True):
        with context.findings.collecting():
            events += [(event, spec.where()) for event in resolver.resolve(name, spec)]
            EVENTS.check(len(events), spec.where())
    if len({event.id for event, _ in events}) < len(events) and len(set(ids)) == len(ids):
        context.refuse_repeats("event", [(event.id, where) for event, where in events])
    return events


def event_timing(context: Context, name: str, spec: EventSpec) -> Timing:
    """Return the fields that every event has."""
    at, until = context.clock.elapsed(spec.at), context.minute(spec.until, inf)
    if at == until and not spec.repeat:
        raise refusal(spec.where("at"), f"{name} lies in the hour that the clocks skip, so it never holds")
    is_outside = at >= context.day.end or (until <= context.day.start and not spec.repeat)
    if not context.refuse_later_day(spec, "at") and is_outside:
        day = f"{context.clock.text(context.day.start)} to {context.clock.text(context.day.end)}"
        context.findings.warn(spec.where("at"), f"{name} falls outside the day ({day})")
    return {
        "id": name,
        "at": at,
        "until": until,
        "reported": context.minute(spec.reported, at),
        "end_known": spec.end_known,
        "note": spec.note,
    }


@dataclass(frozen=True)
class EventResolver:
    """Resolves one event at a time. `network` is None if the roads have a fault; road events are left out."""

    context: Context
    depots: Mapping[str, Depot]
    stations: Mapping[str, Station]
    trucks: Collection[str]
    network: Network | None
    places: PlaceFinder | None

    def resolve(self, name: str, spec: EventSpec) -> list[Event]:
        """Its `happening`, once or for each day."""
        events = self.happening(spec, event_timing(self.context, name, spec))
        if spec.repeat:
            return [repeat for event in events for repeat in daily_repeats(self.context, event, spec)]
        return events

    def happening(self, spec: HappeningSpec, timing: Timing) -> list[Event]:
        """The event with this id and these times, or a flood's. None depends on something with a fault."""
        if spec.flood:
            return list(self._flood(spec.flood, timing))
        return list(filter(None, [self._event(spec, timing)]))

    def _flood(self, spec: FloodSpec, timing: Timing) -> Sequence[Event]:
        if self.places is None:
            return []
        graph, findings = self.places.graph, self.context.findings
        if spec.depth_m is None:
            from scenarios.roads.footprints import read_water  # This needs shapely and pyproj.

            path = self.places.folder / str(spec.file)
            water = read_water(path, spec.where("file"), graph, findings)
            subject = f"the water in {path.name}"
        else:
            edges, words = self.places.find(spec)
            water = even_water(graph, edges, spec.depth_m, is_named=bool(spec.road) or not spec.is_area)
            subject = f"{words}, {depth_words(spec.depth_m)}"
        events = flood_events(
            graph, water, self.context.max_water_m, timing | {"subject": subject}, spec.where()
        )
        if not events:
            cause = "no road there is faster than its water allows" if water.edges else "it wets no road"
            findings.warn(spec.where(), f"{timing['id']} changes nothing: {cause}")
        return events

    def _event(self, spec: HappeningSpec, timing: Timing) -> Event | None:
        if spec.order:
            self.context.exists("station", spec.order.station, self.stations, spec.order.where("station"))
            return self.new_order(spec.order, timing)
        if spec.outage:
            return self._outage(spec.outage, timing)
        if spec.surge:
            return self._surge(spec.surge, timing)
        if spec.power_cut:
            return resolve_power_cut(
                self.context, spec.power_cut, timing, self.depots, self.stations, self.network
            )
        if spec.restock:
            return self._restock(spec.restock, timing)
        if spec.gauge:
            return self._gauge(spec.gauge, timing)
        if spec.waiver:
            return _waiver(spec.waiver, timing)
        if spec.breakdown:
            truck = spec.breakdown.truck
            self.context.exists("truck", truck, self.trucks, spec.breakdown.where("truck"))
            return Breakdown(**timing, subject=f"truck {truck}", truck=truck)
        if self.places is None or spec.place is None:
            return None
        edges, words = self.places.find(spec.place)
        if spec.slow:
            subject = f"{words}, {spec.slow.factor:g} times as slow"
            return Slowdown(**timing, subject=subject, edges=edges, factor=spec.slow.factor)
        over = spec.block.over if spec.block else ()
        return Closure(**timing, subject=words + thresholds_text(over), edges=edges, over=over)

    def new_order(self, spec: OrderSpec, timing: Timing) -> NewOrder:
        """The order, whether or not its station exists."""
        self.context.refuse_later_day(spec, "window", 0)
        day, (first, last) = self.context.day, spec.window
        opens = self.context.minute(first, max(timing["at"], day.start))
        closes = self.context.minute(last, max(opens, day.end))
        if closes < opens:
            cause = self.context.describe_backward(opens, closes)
            raise refusal(spec.where("window"), f"{timing['id']}: its window {cause}")
        demand = frozendict({product: volume for product, volume in spec.demand.items() if volume > 0})
        cancels = tuple(product for product in spec.demand if product not in demand)
        acts = [f"orders {volume_words(demand)}"] if demand else []
        if cancels:
            acts.append(f"cancels {', '.join(cancels)}")
        return NewOrder(
            **timing,
            subject=f"{_label(self.stations, spec.station)} {' and '.join(acts) or 'cancels'}",
            cancels=cancels,
            gives_window=spec.window != (None, None),
            station=spec.station,
            demand=demand,
            opens=opens,
            closes=closes,
        )

    def _outage(self, spec: OutageSpec, timing: Timing) -> Outage:
        kind, site = spec.site
        sites = self.depots if kind == "depot" else self.stations
        self.context.exists(kind, site, sites, spec.where(kind))
        return Outage(**timing, subject=f"{kind} {_label(sites, site)}", site_kind=kind, site=site)

    def _surge(self, spec: SurgeSpec, timing: Timing) -> Surge | None:
        for position, name in enumerate(spec.stations or ()):
            where = spec.where("stations", position)
            exists = self.context.exists("station", name, self.stations, where)
            if exists and not self.stations[name].tanks and self.context.is_valid("stations"):
                self.context.findings.fault(
                    where, f"station {name} has no tanks, so it has no sales to surge"
                )
        chosen = [self.stations[name] for name in spec.stations or self.stations if name in self.stations]
        tanks = list(dict.fromkeys((station.id, product) for station in chosen for product in station.tanks))
        if not self.context.is_valid("stations") or (spec.stations and not tanks):
            return None
        if not tanks:
            raise refusal(spec.where(), "no station has tanks, so there are no sales to surge")
        sold = sorted({product for _, product in tanks})
        for position, product in enumerate(spec.products or ()):
            if product not in sold:
                raise refusal(spec.where("products", position), unknown("tank product", product, sold))
        tanks = [tank for tank in tanks if not spec.products or tank[1] in spec.products]
        stations = ", ".join(_label(self.stations, name) for name in spec.stations or ()) or "every station"
        goods = f" of {', '.join(spec.products)}" if spec.products else ""
        if not spec.stations:  # a rush of customers does not make a hospital burn more
            tanks = [(name, product) for name, product in tanks if not self.stations[name].burns(product)]
            if not tanks:
                cause = f"every tank{goods} is of a critical site or a generator"
                raise refusal(spec.where(), f"{cause}, which a surge touches only if it names its `stations`")
        return Surge(
            **timing,
            subject=f"{spec.factor:g} times the sales{goods} at {stations}",
            tanks=tuple(tanks),
            factor=spec.factor,
        )

    def _gauge(self, spec: GaugeSpec, timing: Timing) -> GaugeReading:
        if self.context.exists("station", spec.station, self.stations, spec.where("station")):
            tanks = self.stations[spec.station].tanks
            for product, level in spec.levels.items():
                where = spec.where("levels", product)
                if product not in tanks:
                    raise refusal(where, f"station {spec.station}: {unknown('tank product', product, tanks)}")
                if level > (capacity := tanks[product].capacity):
                    raise refusal(where, f"the level, {level:g}, is above the tank's capacity, {capacity:g}")
        subject = f"{_label(self.stations, spec.station)} has {volume_words(spec.levels)}"
        return GaugeReading(**timing, subject=subject, station=spec.station, levels=frozendict(spec.levels))

    def _restock(self, spec: RestockSpec, timing: Timing) -> Restock:
        exists = self.context.exists("depot", spec.depot, self.depots, spec.where("depot"))
        if exists and self.depots[spec.depot].stock is None:
            cause = f"{timing['id']} changes nothing: depot {spec.depot} has no limit on its stock"
            self.context.findings.warn(spec.where("depot"), cause)
        subject = f"depot {_label(self.depots, spec.depot)} gets {volume_words(spec.volumes)}"
        return Restock(**timing, subject=subject, depot=spec.depot, volumes=frozendict(spec.volumes))


def _label(sites: Mapping[str, Depot | Station], key: str) -> str:
    """An unknown id has been reported as a fault already."""
    return sites[key].label if key in sites else key


def _waiver(spec: WaiverSpec, timing: Timing) -> Waiver:
    limits = {"driving": spec.max_driving_minutes, "shifts": spec.max_shift_minutes}
    return Waiver(
        **timing,
        subject=" and ".join(f"{name} of up to {most:g} minutes" for name, most in limits.items() if most),
        max_driving_minutes=spec.max_driving_minutes or 0.0,
        max_shift_minutes=spec.max_shift_minutes or 0.0,
    )


def volume_words(volumes: Volumes) -> str:
    """Return words such as `1,000 of diesel, 800 of petrol`."""
    return ", ".join(f"{volume:,.10g} of {product}" for product, volume in volumes.items())


def daily_repeats(context: Context, event: Event, spec: EventSpec) -> Iterator[Event]:
    """Yield the repeats that reach into the period, each known from its start and with its end.

    Their ids end in the day on which they begin, as in `block-1 day 2`. Day 0 is the night before the first.
    """
    period, clock = context.day, context.clock
    if spec.reported is not None:
        cause = f"{event.id} is routine and so known from the start; `reported` is not used"
        context.findings.warn(spec.where("reported"), cause)
    # An order that is not served by the next one's time lapses, and so shows as unserved.
    lapses = spec.at + MINUTES_PER_DAY if isinstance(event, NewOrder) else inf
    until = lapses if spec.until is None else spec.until
    overnight = spec.at < MINUTES_PER_DAY and spec.until is not None
    for day in range(-1 if overnight else 0, ceil((clock.local(period.end) - spec.at) / MINUTES_PER_DAY)):
        later = day * MINUTES_PER_DAY
        at, ends = clock.elapsed(spec.at + later), clock.elapsed(until + later)
        if at < period.start if isinstance(event, Restock) else ends <= max(at, period.start):
            continue
        repeat = replace(
            event,
            id=f"{event.id} day {clock.day_number(at)}",
            at=max(at, period.start),
            until=inf if spec.until is None and ends >= period.end else ends,
            reported=period.start,
            end_known=True,
        )
        if isinstance(repeat, NewOrder) and spec.order:
            first, last = (None if time is None else time + later for time in spec.order.window)
            opens = context.minute(first, repeat.at)
            repeat = replace(
                repeat, opens=opens, closes=context.minute(last, max(opens, min(ends, period.end)))
            )
        yield repeat


class _Extent(NamedTuple):
    labels: set[str]  # of the sites, such as `depot D`
    words: str
    outline: tuple[Point, ...] = ()


def resolve_power_cut(
    context: Context, spec: PowerCutSpec, timing: Mapping[str, Any], depots: Mapping[str, Depot],
    stations: Mapping[str, Station], network: Network | None,
) -> PowerCut | None:  # fmt: skip
    """Return the event, or None if a fault in the roads or the sites keeps its area from being searched.

    Faults go to `context.findings`, or are raised as `ScenarioError`.
    """
    sites: dict[str, Depot | Station] = {f"depot {name}": depot for name, depot in depots.items()}
    sites |= {f"station {name}": station for name, station in stations.items()}
    if spec.all:
        extent = _Extent(set(sites), "every site")
    elif spec.stations or spec.depots:
        extent = _by_id(context, spec, depots, stations)
    elif network and context.is_valid("depots", "stations") and all(site.node for site in sites.values()):
        extent = _by_area(context, spec, sites, network)
    else:
        return None
    cut_stations = [site for site in stations.values() if f"station {site.id}" in extent.labels]
    cut_depots = [site for site in depots.values() if f"depot {site.id}" in extent.labels]
    return PowerCut(
        **timing,
        subject=extent.words,
        stations=tuple(site.id for site in cut_stations),
        depots=tuple(site.id for site in cut_depots),
        stopped_stations=tuple(site.id for site in cut_stations if not (site.backup_power or site.critical)),
        stopped_depots=tuple(site.id for site in cut_depots if not site.backup_power),
        outline=extent.outline,
    )


def _by_id(
    context: Context, spec: PowerCutSpec, depots: Mapping[str, Depot], stations: Mapping[str, Station]
) -> _Extent:
    words = {}
    for kind, names, known in (("depot", spec.depots, depots), ("station", spec.stations, stations)):
        for position, name in enumerate(names or ()):
            context.exists(kind, name, known, spec.where(f"{kind}s", position))
            words[f"{kind} {name}"] = f"{kind} {_label(known, name)}"
    return _Extent(set(words), listing(list(words.values()), _MOST_NAMED))


def _by_area(
    context: Context, spec: PowerCutSpec, sites: Mapping[str, Depot | Station], network: Network
) -> _Extent:
    # These need shapely and pyproj.
    import shapely

    from scenarios.roads.areas import Area, place_point, polygon_points
    from scenarios.roads.footprints import read_footprint

    graph, where = network.graph, spec.where("near" if spec.near else "file" if spec.file else "polygon")
    points: dict[str, Any] = {
        label: site.point or graph.nodes[site.node].get("point") for label, site in sites.items()
    }
    if unplaced := [label for label, point in points.items() if point is None]:
        cause = (
            f"the area cannot tell whether it holds {listing(unplaced, _MOST_NAMED)}, for lack of coordinates"
        )
        raise refusal(where, f"{cause}; give them under roads.nodes, or name the `stations` and `depots`")
    system = graph.graph["system"]
    if spec.near:
        centre = shapely.Point(place_point(graph, spec.near, where))
        area, words = Area(system, centre, spec.near.radius_m), circle_words(spec.near)
    elif spec.file:
        path = context.file.parent / spec.file
        area, words = Area(system, read_footprint(path, where, graph, context.findings)), f"in {path.name}"
    else:
        polygon = shapely.Polygon(polygon_points(graph, spec.polygon or [], where))
        area, words = Area(system, polygon), "in a polygon"
    inside = area.holds(points, where)
    named = listing([f"{key.split()[0]} {sites[key].label}" for key in points if key in inside], _MOST_NAMED)
    return _Extent(inside, f"{named} ({words})", area.outline)
