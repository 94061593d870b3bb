"""Scenarios for tests: random small days, and short ones written out."""

import json
from random import Random

from scenarios.loader import parse_scenario

PRODUCTS = "a", "b", "c"


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def load(document):
    return parse_scenario(json.dumps({"version": 1, **document}, indent=1))


def roads(*edges):
    """Each edge is written `D-A:10`, or `D>A:10` if it is one way."""
    parsed = []
    for edge in edges:
        ends, minutes = edge.split(":")
        tail, head = ends.replace(">", "-").split("-")
        parsed.append({"from": tail, "to": head, "minutes": float(minutes), "km": 0, "oneway": ">" in ends})
    return {"edges": parsed}


def small_day(edges, stations, *, truck=None, depot=None, **fields):
    """One depot D with one truck D-k-1 that holds 2,000 and costs 1 a minute. Stations want 1,000 of `a`."""
    document = {
        "roads": roads(*edges),
        "truck_types": {"k": {"compartments": [2000], "cost_per_hour": 60, **(truck or {})}},
        "depots": [{"id": "D", "node": "D", "trucks": {"k": 1}, **(depot or {})}],
        "stations": [
            {"id": key, "node": key, "demand": {"a": 1000}, **more} for key, more in stations.items()
        ],
    }
    return load(document | fields)


def random_day(seed, events=True):
    return load(_random_document(seed, events))


def _random_document(seed, events):
    """A small day that may use any feature: one-way and parallel roads, short stock, tight hours."""
    random = Random(seed)

    def maybe(chance, **fields):
        return fields if random.random() < chance else {}

    def span(earliest, latest, lengths):
        start = random.randrange(earliest, latest, 5)
        return [clock(start), clock(start + random.choice(lengths))]

    nodes = [f"n{index}" for index in range(random.randint(3, 9))]
    pairs = [(node, random.choice(nodes[:index])) for index, node in enumerate(nodes) if index]
    pairs += [random.sample(nodes, 2) for _ in range(random.randint(0, 7))]
    edges = [
        {"from": tail, "to": head, "name": f"road {index}", "km": random.randint(0, 20)}
        | {"minutes": random.choice([5, 10, 15, 30, round(random.uniform(0.1, 40), 2)])}
        | maybe(0.15, oneway=True)
        for index, (tail, head) in enumerate(pairs)
    ]
    kinds = {
        f"k{index}": {"compartments": random.choice([[2000], [1500, 1500], [2000, 1000, 500], [1000] * 3])}
        | {"cost_per_hour": random.choice([0, 60, 300]), "metered": random.random() < 0.7}
        | maybe(0.7, fixed_cost=40, trip_cost=20)
        | maybe(0.3, cost_per_km=1.5)
        | maybe(0.5, load_per_minute=300, unload_per_minute=70)
        | maybe(0.3, max_shift_minutes=random.choice([90, 240]))
        for index in range(random.randint(1, 2))
    }
    depots = [
        {
            "id": f"D{index}",
            "node": random.choice(nodes),
            "trucks": {kind: random.randint(0, 2) for kind in kinds},
        }
        | maybe(0.3, stock={product: random.choice([0, 800, 2500, 9000]) for product in PRODUCTS})
        | maybe(0.25, hours=span(360, 480, [120, 600]))
        | maybe(0.5, load_minutes=15, fixed_cost=100)
        for index in range(random.randint(1, 3))
    ]
    depots[0]["trucks"]["k0"] = random.randint(1, 2)
    stations = [
        {"id": f"S{index}", "node": random.choice(nodes), "depot": random.choice(depots)["id"]}
        | {
            "demand": {
                p: random.choice([300, 500, 1000, 1000, 733.3, 3500]) for p in random.sample(PRODUCTS, count)
            }
        }
        | maybe(0.6, window=span(360, 660, [10, 60, 180]))
        | maybe(0.6, service_minutes=10)
        | maybe(0.2, priority=4)
        for index, count in enumerate(random.choices([1, 1, 2, 3], k=random.randint(1, 7)))
    ]
    document = {
        "day": {"start": "06:00", "end": random.choice(["11:30", "14:00", "24:00"])},
        "roads": {"edges": edges},
        "truck_types": kinds,
        "depots": depots,
        "stations": stations,
        "penalties": maybe(0.25, hard_windows=True) | maybe(0.3, early_per_hour=random.choice([0, 200])),
        "cooperation": {"alliances": random.choice(["all", "all", "none"]), "subsidy": 0.1}
        | maybe(0.5, tanker={"capacity": 2000, "cost_per_hour": 120}),
        "dispatch": {"prefer": random.choice(["cost", "cost", "time", "balanced"])},
    }
    closures = []
    for edge in random.choices(edges, k=random.randint(1, 5)):
        at, until = span(340, 640, [5, 45, 200, 900])
        ends = {"from": edge["from"], "to": edge["to"]}
        place = random.choice([{"road": edge["name"]}, {"between": list(ends.values())}, ends])
        closures.append({"at": at, "block": place} | maybe(0.6, until=until))
    return document | {"events": closures if events else []}


def emergency(seed):
    """The document of a random day with tanks, bays and every kind of event, told early, late or never.

    Times lie on a coarse grid, so events meet each other, and the beginnings and middles of loadings.
    """
    random, document = Random(f"emergency {seed}"), _random_document(seed, events=False)
    depots, stations, edges = document["depots"], document["stations"], document["roads"]["edges"]

    def maybe(chance, **fields):
        return fields if random.random() < chance else {}

    for depot in depots:
        depot |= maybe(0.5, bays=random.choice([1, 1, 2]), load_minutes=random.choice([0, 20, 20]))
    for edge in edges:
        edge |= maybe(0.1, oneway=True)
    for station in stations:
        tank = {"capacity": random.choice([4000, 9000]), "sales_per_hour": random.choice([0, 100, 700])}
        levels = {product: tank | {"level": random.choice([0, 1000, 3900])} for product in station["demand"]}
        station |= maybe(0.4, tanks=levels)
    document["roads"] |= maybe(0.3, turn_back_minutes=random.choice([0, 40]))
    document["dispatch"] |= maybe(0.3, delay_minutes=random.choice([5, 30])) | maybe(0.3, change_cost=30)
    trucks = [
        f"{d['id']}-{kind}-{n + 1}"
        for d in depots
        for kind, count in d["trucks"].items()
        for n in range(count)
    ]

    def place():
        edge = random.choice(edges)
        ends = {"from": edge["from"], "to": edge["to"]}
        return random.choice([{"road": edge["name"]}, {"between": list(ends.values())}, ends])

    def volumes(count):
        return {product: random.choice([300, 1000, 3500]) for product in random.sample(PRODUCTS, count)}

    def happening(at):
        station, depot = random.choice(stations)["id"], random.choice(depots)["id"]
        window = maybe(0.5, window=[clock(at - 30), clock(at + random.choice([20, 200]))])
        kinds = [
            *[{"block": place()}] * 3,
            {"slow": place() | {"factor": random.choice([1.5, 4])}},
            {"order": {"station": station, "demand": volumes(random.randint(0, 2)), **window}},
            {"breakdown": {"truck": random.choice(trucks)}},
            {"outage": random.choice([{"depot": depot}, {"station": station}])},
            {"restock": {"depot": depot, "volumes": volumes(2)}},
        ]
        if any("tanks" in each for each in stations):
            kinds.append({"surge": {"factor": random.choice([2, 6])}})
        return random.choice(kinds)

    for _ in range(random.randint(1, 8)):
        at = random.choice([random.randrange(340, 440, 10), random.randrange(340, 640, 5)])
        event, length = {"at": clock(at)} | happening(at), random.choice([10, 45, 200, 900])
        if "restock" not in event:
            event |= maybe(0.6, until=clock(at + length), end_known=random.random() < 0.5)
        late = [5] if "order" in event else [5, 30, 300]
        event |= maybe(0.5, reported=clock(at + random.choice([-120, -20, *late])))
        document["events"].append(event)
    return document
