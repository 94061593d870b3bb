"""Scripted events, with their places found on the roads and their references checked."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

from frozendict import frozendict

from scenarios.faults.errors import Location
from scenarios.faults.findings import refusal, unknown
from scenarios.faults.limits import EVENTS
from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    NewOrder,
    Outage,
    Restock,
    Slowdown,
    Surge,
    Volumes,
    Waiver,
)
from scenarios.model.scenario import Depot, Station
from scenarios.model.size import thresholds_text
from scenarios.resolve.context import Context
from scenarios.resolve.daily_events import daily_repeats
from scenarios.resolve.fleet import truck_homes
from scenarios.resolve.network import Network
from scenarios.resolve.power_cuts import resolve_power_cut
from scenarios.roads.places import PlaceFinder
from scenarios.schema.events import EventSpec, OrderSpec, OutageSpec, RestockSpec, SurgeSpec, WaiverSpec

Timing = dict[str, Any]


def resolve_events(
    context: Context, depots: Mapping[str, Depot], stations: Mapping[str, Station], network: Network | None
) -> list[tuple[Event, Location]]:
    """Return the scripted events in the order of the file, each with its place there.

    A daily event gives one for each day. Faults go to `context.findings`.
    `network` is None if the roads have a fault, and road events are then left out.
    """
    specs = context.spec.events
    ids = [spec.id or f"{spec.kind}-{number}" for number, spec in enumerate(specs, start=1)]
    context.refuse_repeats("event", [(name, spec.where("id")) for name, spec in zip(ids, specs, strict=True)])
    events: list[tuple[Event, Location]] = []
    places = PlaceFinder(network.graph, network.shapes, context.findings) if network else None
    resolver = EventResolver(context, depots, stations, truck_homes(context), network, places)
    for name, spec in zip(ids, specs, strict=True):
        with context.findings.collecting():
            events += [(event, spec.where()) for event in resolver.resolve(name, spec)]
            EVENTS.check(len(events), spec.where())
    if len({event.id for event, _ in events}) < len(events) and len(set(ids)) == len(ids):
        context.refuse_repeats("event", [(event.id, where) for event, where in events])
    return events


def _timing(context: Context, name: str, spec: EventSpec) -> Timing:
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
    """Resolves one event at a time."""

    context: Context
    depots: Mapping[str, Depot]
    stations: Mapping[str, Station]
    trucks: Collection[str]
    network: Network | None
    places: PlaceFinder | None

    def resolve(self, name: str, spec: EventSpec) -> list[Event]:
        """The event, or one for each day. There is none if it depends on something with a fault."""
        event = self._event(spec, _timing(self.context, name, spec))
        if event is None:
            return []
        return list(daily_repeats(self.context, event, spec)) if spec.repeat else [event]

    def _event(self, spec: EventSpec, timing: Timing) -> Event | None:
        if spec.order:
            return self._order(spec.order, timing)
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

    def _order(self, spec: OrderSpec, timing: Timing) -> NewOrder:
        self.context.exists("station", spec.station, self.stations, spec.where("station"))
        self.context.refuse_later_day(spec, "window", 0)
        day, (first, last) = self.context.day, spec.window
        opens = self.context.minute(first, max(timing["at"], day.start))
        closes = self.context.minute(last, max(opens, day.end))
        if closes < opens:
            cause = self.context.describe_backward(opens, closes)
            raise refusal(spec.where("window"), f"{timing['id']}: its window {cause}")
        demand = frozendict({product: volume for product, volume in spec.demand.items() if volume > 0})
        cancels = tuple(product for product in spec.demand if product not in demand)
        acts = [f"orders {_words(demand)}"] if demand else []
        acts += [f"cancels {', '.join(cancels)}"] if cancels else []
        return NewOrder(
            **timing,
            subject=f"{spec.station} {' and '.join(acts) or 'cancels'}",
            cancels=cancels,
            gives_window=spec.window != (None, None),
            station=spec.station,
            demand=demand,
            opens=opens,
            closes=closes,
        )

    def _outage(self, spec: OutageSpec, timing: Timing) -> Outage:
        kind, site = spec.site
        self.context.exists(kind, site, self.depots if kind == "depot" else self.stations, spec.where(kind))
        return Outage(**timing, subject=f"{kind} {site}", site_kind=kind, site=site)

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
        stations = ", ".join(spec.stations or ["every station"])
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

    def _restock(self, spec: RestockSpec, timing: Timing) -> Restock:
        exists = self.context.exists("depot", spec.depot, self.depots, spec.where("depot"))
        if exists and self.depots[spec.depot].stock is None:
            cause = f"{timing['id']} changes nothing: depot {spec.depot} has no limit on its stock"
            self.context.findings.warn(spec.where("depot"), cause)
        subject = f"depot {spec.depot} gets {_words(spec.volumes)}"
        return Restock(**timing, subject=subject, depot=spec.depot, volumes=frozendict(spec.volumes))


def _waiver(spec: WaiverSpec, timing: Timing) -> Waiver:
    limits = {"driving": spec.max_driving_minutes, "shifts": spec.max_shift_minutes}
    return Waiver(
        **timing,
        subject=" and ".join(f"{name} of up to {most:g} minutes" for name, most in limits.items() if most),
        max_driving_minutes=spec.max_driving_minutes or 0.0,
        max_shift_minutes=spec.max_shift_minutes or 0.0,
    )


def _words(volumes: Volumes) -> str:
    return ", ".join(f"{volume:,.10g} of {product}" for product, volume in volumes.items())
