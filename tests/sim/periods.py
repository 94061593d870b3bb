"""Random periods of up to four days, with the fields of the calendar and of supply."""

from random import Random

from scenarios.clock import parse_clock
from tests.sim.days import clock, emergency

POLICIES = "detour", "reoptimize", "reoptimize", "cold", "rolling", "hindsight", "reorder_point"
SHIFTS = (
    [["06:00", "14:00"]],
    [["06:00", "11:00"], ["11:00", "16:00"]],
    [["07:00", "17:00"], ["18:00", "05:00"]],
    [["22:00", "09:00"]],
)
HOURS = ["04:00", "22:00"], ["08:00", "10:00"], ["20:00", "09:30"], [["06:00", "08:00"], ["09:00", "23:00"]]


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
    return document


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
    told = ({} if "repeat" in e else {"reported": "01:00", "end_known": True} for e in document["events"])
    return document | {"events": [event | more for event, more in zip(document["events"], told, strict=True)]}
