"""Each depot's trucks, by count or by name, and the products that they may carry."""

from collections.abc import Collection, Iterator
from math import inf

from scenarios.faults.errors import Location, did_you_mean, unknown
from scenarios.faults.limits import TRUCKS
from scenarios.model.scenario import BreakRule, Truck, TruckType, extra_truck_id
from scenarios.model.size import Size, size_for
from scenarios.resolve.context import Context
from scenarios.resolve.hours import Position, resolve_shifts
from scenarios.schema.sites import DepotSpec, TruckTypeSpec

MAX_LOADS = 50  # for one order; more is a mistake in units, and would stall the search


def resolve_trucks(context: Context, position: Position | None) -> dict[str, Truck]:
    """Return the trucks of all depots by id. Faults go to `context.findings`.

    Shifts have the public holidays of that `position`.
    """
    fleets = [depot.trucks for depot in context.spec.depots]
    count = sum(len(fleet) if isinstance(fleet, list) else sum(fleet.values()) for fleet in fleets)
    count += sum(len(depot.extra_trucks) for depot in context.spec.depots)
    TRUCKS.check(count, context.spec.where("depots"))
    types = {name: _truck_type(context, name, spec) for name, spec in context.spec.truck_types.items()}
    shifts = {
        name: resolve_shifts(context, spec, position) for name, spec in context.spec.truck_types.items()
    }
    trucks = {}
    for depot in context.spec.depots:
        listed = depot.trucks if isinstance(depot.trucks, list) else []
        listed_shifts = {
            truck.id: resolve_shifts(context, truck, position) for truck in listed if truck.shifts is not None
        }
        listed_shifts |= {
            name: listed_shifts[like] for name, like, _ in _extras(depot) if like in listed_shifts
        }
        written = [name for name, _, _ in _written_fleet(depot)]
        for _, like, where in _extras(depot):
            if like not in written:
                context.findings.fault(where, f"depot {depot.id}: {unknown('truck', like, written)}")
        for name, type_name, where in _fleet(depot):
            if context.exists("truck type", type_name, types, where):
                trucks[name] = Truck(
                    name, types[type_name], depot.id, listed_shifts.get(name, shifts[type_name])
                )
    # Trucks of a repeated depot repeat too, and that fault is reported with the depot.
    depots = {depot.id: depot for depot in context.spec.depots}.values()
    context.refuse_repeats("truck", [(name, at) for depot in depots for name, _, at in _fleet(depot)])
    if not trucks:
        context.findings.warn(context.spec.where("depots"), "no depot has a truck")
    return trucks


def _truck_type(context: Context, name: str, spec: TruckTypeSpec) -> TruckType:
    fields = {key: value for key, value in spec if key != "shifts"}
    rule = spec.break_rule and BreakRule(**dict(spec.break_rule))
    weights = context.spec.products.items() if spec.payload_kg < inf else ()
    fields.update(
        _size(context, spec)._asdict(),
        compartments=tuple(spec.compartments),
        break_rule=rule,
        products=spec.products and tuple(spec.products),
        kg_per_unit=tuple((product, weight.kg_per_unit) for product, weight in weights),
    )
    return TruckType(name=name, **fields)


def _size(context: Context, spec: TruckTypeSpec) -> Size:
    given = {measure: getattr(spec, measure) for measure in spec.model_fields_set.intersection(Size._fields)}
    return size_for(given, sum(spec.compartments), context.spec.units.volume)


def refuse_huge_drop(context: Context, trucks: dict[str, Truck]) -> None:
    """Record a fault if no truck can carry `dispatch.min_drop`."""
    dispatch = context.spec.dispatch
    largest = _largest_load({truck.type for truck in trucks.values()}, wanted_products(context))
    if dispatch.min_drop > largest and context.is_valid("truck_types", "depots"):
        cause = f"dispatch.min_drop: no truck can carry {dispatch.min_drop:g}; the largest holds {largest:g}"
        context.findings.fault(dispatch.where("min_drop"), cause)


def refuse_huge_orders(context: Context, trucks: dict[str, Truck]) -> None:
    """Record a fault for each order of more than `MAX_LOADS` loads of the largest truck for each day."""
    if not context.is_valid("truck_types", "depots"):
        return
    most = MAX_LOADS * context.spec.day.days
    types = {truck.type for truck in trucks.values()}
    orders = [(station.id, station.demand, station.where("demand")) for station in context.spec.stations]
    orders += [(o.station, o.demand, o.where("demand")) for event in context.happenings if (o := event.order)]
    for station, demand, where in orders:
        largest = _largest_load(types, demand)
        if (volume := sum(demand.values())) > most * largest:
            cause = f"station {station} orders {volume:g}, over {most} loads of {largest:g}"
            context.findings.fault(where, f"{cause}, the largest truck; are both in the same unit?")


def _largest_load(types: Collection[TruckType], products: Collection[str]) -> float:
    """Of the lightest product. Infinite if no type may carry any, which has a warning of its own."""
    loads = [kind.full_load([name]) for kind in types for name in products]
    return max(loads if products else [sum(kind.compartments) for kind in types], default=0.0) or inf


def truck_homes(context: Context) -> dict[str, str]:
    """Return the depot's id by truck id, for every truck that is written, whether or not its type exists."""
    return {name: depot.id for depot in context.spec.depots for name, _, _ in _fleet(depot)}


def truck_type_names(context: Context) -> dict[str, str]:
    """Return the name of its type by truck id, for every truck that is written."""
    return {name: kind for depot in context.spec.depots for name, kind, _ in _fleet(depot)}


def truck_sizes(context: Context) -> dict[tuple[str, str], Size]:
    """Return the size of each type of truck that a depot has, by the depot's id and the type's name."""
    types = context.spec.truck_types
    return {
        (depot.id, kind): _size(context, types[kind])
        for depot in context.spec.depots
        for _, kind, _ in _fleet(depot)
        if kind in types
    }


def _fleet(depot: DepotSpec) -> Iterator[tuple[str, str, Location]]:
    """The id, type and place in the file of each truck."""
    written = list(_written_fleet(depot))
    yield from written
    types = {name: kind for name, kind, _ in written}
    yield from ((name, types[like], where) for name, like, where in _extras(depot) if like in types)


def _extras(depot: DepotSpec) -> Iterator[tuple[str, str, Location]]:
    """The id of each of its `extra_trucks`, that of the truck that it is like, and its place in the file."""
    taken = {name for name, _, _ in _written_fleet(depot)}
    for position, like in enumerate(depot.extra_trucks):
        taken.add(name := extra_truck_id(like, taken))
        yield name, like, depot.where("extra_trucks", position)


def _written_fleet(depot: DepotSpec) -> Iterator[tuple[str, str, Location]]:
    if isinstance(depot.trucks, list):
        yield from ((truck.id, truck.type, truck.where()) for truck in depot.trucks)
        return
    for type_name, count in depot.trucks.items():
        where = depot.where("trucks", type_name)
        yield from ((f"{depot.id}-{type_name}-{number}", type_name, where) for number in range(1, count + 1))


def wanted_products(context: Context) -> list[str]:
    """Return the products that a station orders, at any time, or has a tank for."""
    stations, orders = context.spec.stations, [event.order for event in context.happenings if event.order]
    demands = [*(station.demand for station in stations), *(order.demand for order in orders)]
    ordered = [name for demand in demands for name, volume in demand.items() if volume > 0]
    return list(dict.fromkeys([*ordered, *(name for station in stations for name in station.tanks)]))


def check_products(context: Context) -> None:
    """Record a fault for each misspelt product, and each that a `payload_kg` needs the weight of.

    A product that no site uses may be meant, since a base file serves many drills.
    """
    if not context.is_valid("products", "stations", "events", "depots"):
        return
    spec, findings, wanted = context.spec, context.findings, wanted_products(context)
    stocks = [depot.stock or {} for depot in spec.depots]
    stocks += [event.restock.volumes for event in context.happenings if event.restock]
    used = list(dict.fromkeys([*wanted, *(name for stock in stocks for name in stock)]))
    weightless = [name for name in wanted if name not in spec.products]
    misspelt = [name for name in spec.products if name not in used and did_you_mean(name, weightless)]
    for name in misspelt:
        findings.fault(spec.where("products", name), f"products: {unknown('product', name, weightless)}")
    for type_name, kind in spec.truck_types.items():
        listed, path = kind.products or [], f"truck_types.{type_name}"
        for position, name in enumerate(listed):
            if name not in used and name not in spec.products:
                where = kind.where("products", position)
                if hint := did_you_mean(name, (other for other in used if other not in listed)):
                    findings.fault(where, f"{path}.products: unknown product {name!r}{hint}")
                else:
                    findings.warn(where, f"{path}.products: no site orders, sells or stocks {name!r}")
        lacking = [name for name in weightless if name in (listed or wanted)]
        if kind.payload_kg < inf and lacking and not misspelt:
            cause = f"{path}.payload_kg: no weight is given for {', '.join(map(repr, lacking))}"
            advice = f"add `products: {{{lacking[0]}: {{kg_per_unit: ...}}}}`, or limit the type's `products`"
            findings.fault(kind.where("payload_kg"), f"{cause}; {advice}")
