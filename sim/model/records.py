"""The records of the event log. The actors write them, and the summary, audit and report read them.

Each is a plain dictionary, as on one line of `events.jsonl`, with its keys in the order in which they are
written. Times are minutes after midnight of the first day. docs/results.md describes them for users.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf
from typing import (
    Any,
    Literal,
    NotRequired,
    TypeAlias,
    TypedDict,
    TypeGuard,
    TypeVar,
    cast,
    get_args,
    get_type_hints,
)

from scenarios.model.actual import Discrepancy

EdgeRecord: TypeAlias = list[str | int]  # from, to, and the key that tells parallel edges apart


class TripRecord(TypedDict):
    """A planned trip, in the log and in plan.json. `volumes` has one entry for each of the `stops`."""

    truck: str
    depot: str | None  # None for the cargo already aboard
    depart: float
    stops: list[str]
    volumes: list[dict[str, float]]
    set_off: NotRequired[float]
    load_at: NotRequired[float]
    orders: NotRequired[list[str | None]]  # for each stop, the announced order that it is for
    top_ups: NotRequired[list[bool]]
    locked: NotRequired[bool]


class CompartmentRecord(TypedDict):
    """What one compartment holds after loading."""

    product: str
    volume: float


class FrontPoint(TypedDict):
    """The two objectives of one plan on a re-plan's Pareto front."""

    cost: float
    delivery_minutes: float


# `from` is a keyword, so this one cannot be written as a class.
Move = TypedDict("Move", {"station": str, "from": list[str], "to": list[str]})


class Reassignments(TypedDict):
    """The stations that a new plan gives to another truck, takes up, and leaves out."""

    moved: list[str]
    moves: list[Move]  # the trucks before and after, for each station moved
    added: list[str]
    dropped: list[str]


class _Timed(TypedDict):
    t: float


class FirstPlan(_Timed):
    """The day starts with these trips."""

    type: Literal["plan"]
    given: bool  # by the scenario's own `plan:`
    in_the_way: dict[str, list[str]]  # by closure, the stations that it puts further off
    trips: list[TripRecord]
    recorded: NotRequired[bool]  # they are the tickets'; a policy that takes over logs a second such record


class Replan(_Timed, Reassignments):
    """A new plan takes effect. `before` is the forecast of the old plan, and `after` that of the new."""

    type: Literal["replan"]
    trigger: str
    disturbed: dict[str, list[str]]  # by event, the trucks whose plans it touched
    in_the_way: dict[str, list[str]]  # by closure, the orders left out whose quickest way it bars
    kept: bool
    cost_before: float
    cost_after: float
    minutes_before: float
    minutes_after: float
    unserved_before: float
    unserved_after: float
    shortage_before: NotRequired[float]  # from now to the end of the look-ahead; not in older folders
    shortage_after: NotRequired[float]
    stranded_before: int
    stranded_after: int
    front: list[FrontPoint]
    trips: list[TripRecord]


class Precaution(_Timed):
    """The plan just made holds orders back `until` a time, or advances deliveries `against` likely events."""

    type: Literal["precaution"]
    action: Literal["hold", "advance"]
    until: NotRequired[float]
    against: NotRequired[list[str]]
    futures: int  # that were tried
    paid: dict[str, int]  # by station, in how many of them


class Release(_Timed):
    """A locked trip of the truck, with these `stops` to go, cannot be driven as it is, and is free again."""

    type: Literal["release"]
    truck: str
    stops: list[str]
    reason: str  # as for an order that is left out, or `order` if that has changed


class Load(_Timed):
    """A loading ends. The truck `asked` for a bay, and got it at `start`."""

    type: Literal["load"]
    truck: str
    depot: str
    asked: float
    start: float
    compartments: list[CompartmentRecord | None]


class Queue(_Timed):
    """A truck leaves the queue for a bay without loading."""

    type: Literal["queue"]
    truck: str
    depot: str
    asked: float


class Aboard(_Timed):
    """A truck has this cargo at the period's start."""

    type: Literal["aboard"]
    truck: str
    compartments: list[CompartmentRecord | None]


class Depart(_Timed):
    """A truck leaves a depot, and expects to reach the next one at `planned_end`.

    One that is on a trip at the period's start has this record then, with the node that it is `under_way` at.
    """

    type: Literal["depart"]
    truck: str
    depot: str
    loaded: bool
    planned_end: float
    shift: NotRequired[list[float]]  # its start and end, for a truck with `shifts`
    under_way: NotRequired[str]


class Drive(_Timed):
    """A stretch of driving ends. The truck was at `nodes[i]` at `times[i]`, and left it by edge `keys[i]`."""

    type: Literal["drive"]
    truck: str
    nodes: list[str]
    keys: list[int]
    times: list[float]
    km: float
    led_back: NotRequired[bool]  # it ran against its edges
    slowed: NotRequired[list[str]]  # the slowdowns that it met
    breaks: NotRequired[list[list[float]]]  # the start and end of each that was taken between two junctions
    ferry_minutes: NotRequired[float]
    minutes: NotRequired[float]  # of driving, where tickets have set the `times`


class Stand(_Timed):
    """A wait at a junction ends: for `closures` to reopen, to be led back, or a break."""

    type: Literal["stand"]
    truck: str
    node: str
    since: float
    cause: Literal["closure", "turn_back", "break"]
    closures: list[str]


class Detour(_Timed):
    """A truck at `node` takes another way to the site `to` than it would on open roads."""

    type: Literal["detour"]
    truck: str
    node: str
    to: str
    closures: list[str]  # slowdowns too
    extra_minutes: float
    given_up: list[EdgeRecord]


class Blocked(_Timed):
    """Closures keep a truck at `node` from the site `to`."""

    type: Literal["blocked"]
    truck: str
    node: str
    to: str
    closures: list[str]


class Deliver(_Timed):
    """An unloading ends. It began at `start`, and its window ran from `opens` to `closes`."""

    type: Literal["deliver"]
    truck: str  # empty for a ticket that names none
    station: str
    visit: int  # 1 for the first to begin at this station
    arrived: float
    start: float
    opens: float
    closes: float
    volumes: dict[str, float]
    top_up: NotRequired[bool]  # no order's window bound it


class Wait(_Timed):
    """A truck is called away while it waits at a station."""

    type: Literal["wait"]
    truck: str
    station: str
    arrived: float
    opens: float


class Return(_Timed):
    """A truck reaches a depot, which ends its trip."""

    type: Literal["return"]
    truck: str
    depot: str


class Unload(_Timed):
    """Fuel that was not delivered goes back into a depot's stock."""

    type: Literal["unload"]
    truck: str
    depot: str
    volumes: dict[str, float]


class RoadChange(_Timed):
    """A closure begins or ends, or a slowdown begins."""

    type: Literal["block", "reopen", "slow"]
    id: str
    note: str
    place: str
    edges: list[EdgeRecord]
    factor: NotRequired[float]  # of a slowdown


class BreakdownBegins(_Timed):
    """A truck breaks down."""

    type: Literal["breakdown"]
    id: str
    note: str
    truck: str


class OutageBegins(_Timed):
    """A depot or a station goes out of action. The record names one of the two."""

    type: Literal["outage"]
    id: str
    note: str
    depot: NotRequired[str]
    station: NotRequired[str]


class SurgeBegins(_Timed):
    """Tanks begin to drain `factor` times as fast."""

    type: Literal["surge"]
    id: str
    note: str
    factor: float
    tanks: list[list[str]]  # each a station and a product


class PowerCutBegins(_Timed):
    """These sites lose mains power."""

    type: Literal["power_cut"]
    id: str
    note: str
    stations: list[str]
    depots: list[str]


class WaiverBegins(_Timed):
    """Drivers' limits are raised."""

    type: Literal["waiver"]
    id: str
    note: str


class End(_Timed):
    """Any event but a closure ends."""

    type: Literal["end"]
    id: str


class Report(_Timed):
    """An event becomes known at another time than it begins, or the driver of `truck` finds it."""

    type: Literal["report"]
    id: str
    truck: str | None


class OrderChange(_Timed):
    """A station's open order becomes `volumes`. All that was open is `withdrawn`, also what stays open."""

    type: Literal["order"]
    id: str | None  # the event, or `reorder_point`; None when the day's own order comes back
    station: str
    volumes: dict[str, float]
    window: list[float]
    withdrawn: dict[str, float]


class GaugeRead(_Timed):
    """A station's tanks are found to hold these `levels`, by product."""

    type: Literal["gauge"]
    id: str
    station: str
    levels: dict[str, float]


class StockArrives(_Timed):
    """A restock reaches a depot."""

    type: Literal["restock"]
    id: str
    depot: str
    volumes: dict[str, float]


class RecordContradicts(_Timed):
    """The ticket or reading on a `line` of a `file` contradicts the model, or another record."""

    type: Literal["discrepancy"]
    kind: str
    station: str
    file: str
    line: int | None
    cause: str


def discrepancy_record(discrepancy: Discrepancy) -> RecordContradicts:
    """The discrepancy as the log holds it."""
    time, kind, station, file, line, cause = discrepancy
    return RecordContradicts(
        t=time, type="discrepancy", kind=kind, station=station, file=file, line=line, cause=cause
    )


class Shortfall(_Timed):
    """An order lapses, or the run ends, with `volumes` not delivered."""

    type: Literal["shortfall"]
    station: str
    volumes: dict[str, float]
    reason: str
    rule: NotRequired[str]  # the field of the scenario that is behind the reason


class Transfer(_Timed):
    """After the day, a tanker takes back to `lender` what it gave the stations of `debtor`."""

    type: Literal["transfer"]
    debtor: str
    lender: str
    product: str
    volume: float
    runs: int
    minutes: float | None  # of one run; None if no road joins the two, and then it has no price
    cost: float


TruckRecord: TypeAlias = (
    Aboard
    | Release
    | Load
    | Queue
    | Depart
    | Drive
    | Stand
    | Detour
    | Blocked
    | Deliver
    | Wait
    | Return
    | Unload
)
EventRecord: TypeAlias = (
    RoadChange
    | BreakdownBegins
    | OutageBegins
    | SurgeBegins
    | PowerCutBegins
    | WaiverBegins
    | End
    | Report
    | OrderChange
    | StockArrives
    | GaugeRead
)
Record: TypeAlias = (
    FirstPlan | Replan | Precaution | TruckRecord | EventRecord | Shortfall | Transfer | RecordContradicts
)

RECORD_CLASSES: dict[str, type] = {
    name: record for record in get_args(Record) for name in get_args(get_type_hints(record)["type"])
}

_TRUCK_RECORD_CLASSES = frozenset(get_args(TruckRecord))

Kind = TypeVar("Kind")


def is_truck_record(record: Record) -> TypeGuard[TruckRecord]:
    """Whether the record tells what a truck did. An event that only names a truck does not count."""
    return RECORD_CLASSES.get(record["type"]) in _TRUCK_RECORD_CLASSES


class RecordsByType:
    """A log sorted by the class of its records: `RecordsByType(log)[Load]` lists the loadings in order."""

    def __init__(self, log: Iterable[Record]) -> None:
        self._groups: dict[type | None, list[Any]] = defaultdict(list)
        for record in log:
            self._groups[RECORD_CLASSES.get(record["type"])].append(record)

    def __getitem__(self, kind: type[Kind]) -> Sequence[Kind]:
        return cast(Sequence[Kind], self._groups.get(kind, ()))


def recorded_until(log: RecordsByType) -> float:
    """Up to when the deliveries are those of tickets: minus infinity if none are, and infinite if all."""
    plans = log[FirstPlan]
    if not (plans and plans[0].get("recorded")):
        return -inf
    return plans[1]["t"] if plans[1:] else inf
