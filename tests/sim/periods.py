"""Random periods of up to four days, with the fields of the calendar, of supply and of blackouts."""

from functools import partial
from random import Random

from scenarios.model.clock import parse_clock
from tests.sim.days import PRODUCTS, clock, emergency

POLICIES = "detour", "reoptimize", "reoptimize", "cold", "rolling", "hindsight", "reorder_point"
SHIFTS = (
    [["06:00", "14:00"]],
    [["06:00", "11:00"], ["11:00", "16:00"]],
    [["07:00", "17:00"], ["18:00", "05:00"]],
    [["22:00", "09:00"]],
)
HOURS = ["04:00", "22:00"], ["08:00", "10:00"], ["20:00", "09:30"], [["06:00", "08:00"], ["09:00", "23:00"]]
# Each is a Saturday or a Sunday, and the clocks change early on the Sunday.
CLOCK_CHANGES = (
    ("2026-03-28", "Europe/Berlin"),
    ("2026-03-29", "Europe/Lisbon"),
    ("2026-10-24", "Europe/Berlin"),
    ("2026-11-01", "America/Chicago"),
    ("2026-04-04", "Australia/Lord_Howe"),  # by half an hour
    ("2026-09-05", "America/Santiago"),  # at midnight
)
WEEKDAY_HOURS = "Mo-Sa 05:00-20:00", "Sa,Su 07:00-09:00,10:00-02:30", "24/7; Su off", "Fr 08:00-12:00"
WEEKDAY_SHIFTS = "Mo-Sa 06:00-11:00,11:00-16:00", "Sa-Mo 20:00-10:00", "Mo-Fr 06:00-14:00; Su 02:30-12:00"


def crisis(seed):
    """The document of `emergency(seed)`, spread over days, with any of the rules on time and on supply."""
    random, document = Random(f"crisis {seed}"), emergency(seed)
    days, kinds, stations = random.choice([1, 1, 2, 3, 4]), document["truck_types"], document["stations"]

    def maybe(chance, **fields):
        return fields if random.random() < chance else {}

    weights = [random.choice([0, 1, 1, 5]) for _ in range(23)]
    document["day"] |= {"days": days} | maybe(0.3, sales_by_hour=[*weights, 1])
    for kind in kinds.values():
        kind |= maybe(0.5, shifts=random.choice(SHIFTS))
        kind |= maybe(0.3, max_driving_minutes=random.choice([60, 200]))
        rule = {"after_minutes": random.choice([20, 70]), "minutes": random.choice([10, 45])}
        kind |= maybe(0.3, **{"break": rule})
    for site in document["depots"] + stations:
        site |= maybe(0.2, hours=random.choice(HOURS))
    for station in stations:
        station |= maybe(0.15, truck_types=[random.choice(list(kinds))])
        if "window" in station and random.random() < 0.5:
            station["window"] = _later(station["window"], random.randrange(days))
    document["dispatch"] |= maybe(0.3, split_orders=True) | maybe(0.3, min_drop=random.choice([400, 1000]))
    document["dispatch"] |= maybe(0.3, lookahead_hours=24) | maybe(0.2, min_saving=random.choice([0, 0.2]))
    if any("tanks" in station for station in stations) and random.random() < 0.6:
        document["dispatch"] |= {"replenish": True} | maybe(0.4, reserve_hours=random.choice([0, 3]))
        for station in stations:
            station |= maybe(0.5 * ("tanks" in station), demand={})
    at = random.randrange(340, 640, 10)
    waiver = random.choice([{"max_driving_minutes": 300}, {"max_shift_minutes": 400}])
    document["events"] += [{"at": clock(at), "until": clock(at + 200), "waiver": waiver}] * (at % 3 == 0)
    for event in document["events"]:
        _spread(event, random, days)
    _add_blackouts(document, Random(f"blackout {seed}"), days)
    _add_orders_by_product(document, Random(f"orders {seed}"), days)
    _add_payloads(document, Random(f"payloads {seed}"))
    _add_local_time(document, Random(f"local time {seed}"))
    _add_present_state(document, Random(f"present {seed}"), days)
    return document


def _add_present_state(document, random, days):
    """Trucks that start on the road, loaded or tired, frozen trips, and readings of gauges."""
    maybe, nodes = partial(_maybe, random), list(document["roads"]["nodes"])
    for depot in document["depots"] if random.random() < 0.3 else ():
        kinds = [(kind, number) for kind, count in depot["trucks"].items() for number in range(1, count + 1)]
        depot["trucks"] = [{"id": f"{depot['id']}-{kind}-{number}", "type": kind} for kind, number in kinds]
        for truck in depot["trucks"]:
            kind = document["truck_types"][truck["type"]]
            product, first, *rest = random.choice(kind.get("products", PRODUCTS)), *kind["compartments"]
            held = {product: min(first, kind.get("payload_kg", first), random.choice([300, 1000, 3000]))}
            start = maybe(0.6, node=random.choice(nodes))
            start |= maybe(0.6, cargo=random.choice([held, [held, *(None for _ in rest)]]))
            start |= maybe(0.5, driven_minutes=random.choice([15, 55, 190])) | maybe(0.3, since="02:00")
            truck |= maybe(0.7, start=start)
    document["dispatch"] |= maybe(0.15, freeze_minutes=random.choice([0, 60, 600]))
    for station in document["stations"]:
        for product in station.get("tanks", {}):
            if random.random() < 0.15:
                at = clock(random.randrange(340, 700, 10) + 1440 * random.randrange(days))
                reading = {"station": station["id"], "levels": {product: random.choice([0, 500, 4000])}}
                document["events"].append({"at": at, "gauge": reading})


def _add_local_time(document, random):
    """Changes of the clocks, weekdays, loading hours, and breaks under the American rules."""
    maybe, day = partial(_maybe, random), document["day"]
    if random.random() < 0.5:
        day |= dict(zip(["date", "timezone"], random.choice(CLOCK_CHANGES), strict=True))
        for site in document["depots"] + document["stations"]:
            site |= maybe(0.1, hours=random.choice(WEEKDAY_HOURS))
        for kind in document["truck_types"].values():
            kind |= maybe(0.2, shifts=random.choice(WEEKDAY_SHIFTS))
    for depot in document["depots"]:
        depot |= maybe(0.25, loading_hours=random.choice(HOURS))
    for kind in document["truck_types"].values():
        kind.get("break", {}).update(maybe(0.5, work_counts=True))


def _maybe(random, chance, **fields):
    return fields if random.random() < chance else {}


def _timed(random, happening, days, late):
    """An event that is told on time, ahead, or one of the `late` minutes after it begins."""
    at = random.randrange(340, 640, 10)
    event = {"at": clock(at)} | happening
    until = clock(at + random.choice([10, 45, 200, 900]))
    event |= _maybe(random, 0.7, until=until, end_known=random.random() < 0.5)
    event |= _maybe(random, 0.5, reported=clock(at + random.choice([-120, -20, *late])))
    _spread(event, random, days)
    return event


def _add_blackouts(document, random, days):
    """Critical sites, generators, power cuts of every form, and the settings of the dispatcher's ranking."""
    maybe, depots, stations = partial(_maybe, random), document["depots"], document["stations"]
    document |= maybe(0.2, units={"volume": "gal", "currency": "USD"})
    document["penalties"] |= maybe(0.2, lost_sale=random.choice([0.01, 3, 1000]))
    document["day"] |= maybe(0.3, open_ended=False)
    for site in depots + stations:
        site |= maybe(0.2, backup_power=True)
    for station in stations:
        station |= maybe(0.2, critical=True)
        for tank in station.get("tanks", {}).values():
            tank |= maybe(0.4 if "critical" in station else 0.1, generator=True)
    with_tanks = [station for station in stations if "tanks" in station]
    for surge in (event["surge"] for event in document["events"] if "surge" in event):
        sells = any(
            "critical" not in own and "generator" not in tank
            for own in with_tanks
            for tank in own["tanks"].values()
        )
        surge |= maybe(0.3 if sells else 1, stations=[random.choice(with_tanks)["id"]])
    if "replenish" not in document["dispatch"]:
        document["dispatch"] |= maybe(0.2, replenish=False)
        if with_tanks and random.random() < 0.2:  # with no order, tanks are kept supplied by default
            document["events"] = [event for event in document["events"] if "order" not in event]
            for station in stations:
                station["demand"] = {}
    ends = sorted({edge[end] for edge in document["roads"]["edges"] for end in ("from", "to")})
    nodes = document["roads"]["nodes"] = {
        n: {"x": random.randint(0, 9), "y": random.randint(0, 9)} for n in ends
    }
    for _ in range(random.choice([0, 0, 1, 1, 3])):
        centre = nodes[random.choice(depots + stations)["node"]]
        x, y = centre.values()
        forms = (
            {"all": True},
            {"stations": [random.choice(stations)["id"]]} | maybe(0.5, depots=[random.choice(depots)["id"]]),
            {"near": centre | {"radius_m": random.choice([100, 5000])}},
            {"polygon": [[x - 1, y - 1], [x + 8, y - 1], [x - 1, y + 8]]},
        )
        document["events"].append(_timed(random, {"power_cut": random.choice(forms)}, days, [5, 30, 300]))


def _add_orders_by_product(document, random, days):
    """Several orders of one station, which add, change and cancel single products."""
    station = random.choice(document["stations"])
    for _ in range(random.choice([0, 0, 1, 2, 4]) if station["demand"] else 0):
        products = random.sample(PRODUCTS, random.choice([1, 1, 2]))
        order = {"station": station["id"], "demand": {p: random.choice([0, 300, 1000]) for p in products}}
        opens = random.randrange(400, 700, 10)
        order |= _maybe(random, 0.3, window=[clock(opens), clock(opens + 120)])
        document["events"].append(_timed(random, {"order": order}, days, [5]))


def _add_payloads(document, random):
    """Trucks that fill by weight before they do by volume, and trucks for certain products."""
    document["products"] = {name: {"kg_per_unit": random.choice([0.74, 0.84, 1])} for name in PRODUCTS}
    for kind in document["truck_types"].values():
        kind |= _maybe(random, 0.25, payload_kg=random.choice([1200, 1700, 2500]))
        kind |= _maybe(random, 0.2, products=random.sample(PRODUCTS, random.choice([1, 2, 2])))


def _later(times, days):
    return [clock(int(parse_clock(time)) + 1440 * days) for time in times]


def _spread(event, random, days):
    """Make the event daily, or move it to any day."""
    if "surge" in event and random.random() < 0.3:
        event["surge"] = {"factor": 0.5}
    if random.random() < 0.2 and parse_clock(event.get("until", "0:00")) < 1440:
        event["repeat"] = "daily"
        event.pop("reported", None)
        if not event.keys() & {"restock", "order"}:
            event.setdefault("until", "23:00")
        return
    later = random.choice([0, random.randrange(days)])
    for key in event.keys() & {"at", "until", "reported"}:
        (event[key],) = _later([event[key]], later)
    if "window" in event.get("order", {}):
        event["order"]["window"] = _later(event["order"]["window"], later)


def announced(document):
    """The same with every event known from the start, with its end."""
    document["events"] = [event for event in document["events"] if "gauge" not in event]  # never announced
    told = ({} if "repeat" in e else {"reported": "01:00", "end_known": True} for e in document["events"])
    return document | {"events": [event | more for event, more in zip(document["events"], told, strict=True)]}
