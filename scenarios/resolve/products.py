"""The products that are named under `products` and by truck types, against those that the sites use."""

from math import inf

from scenarios.faults.findings import did_you_mean, unknown
from scenarios.resolve.context import Context


def wanted_products(context: Context) -> list[str]:
    """Return the products that a station orders, at any time, or has a tank for."""
    stations, orders = context.spec.stations, [event.order for event in context.spec.events if event.order]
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
    stocks += [event.restock.volumes for event in spec.events if event.restock]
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
