"""One small day, and records to write its log by hand, so that no simulation decides what a test expects.

Depots D and Q are allied. D has the trucks X, Y and Z, and Q has the truck W. Each truck has compartments of
2,000 and 1,000. Station S belongs to D and wants 1,000 of `a`. Station T belongs to Q and has no order.
The day runs from 360 to 1440. Roads take these minutes:

    D --10-- A --10-- S --5-- T
             |
             5
             |
             Q
"""

from dataclasses import replace
from itertools import pairwise
from math import inf

from scenarios.model.events import Breakdown, Closure, NewOrder, Outage, PowerCut, Slowdown, Surge
from tests.sim.days import load as load_scenario

_MINUTES_AND_KM = {"AD": (10, 6), "AS": (10, 8), "AQ": (5, 3), "ST": (5, 2)}
_DAY = load_scenario(
    {
        "name": "by hand",
        "roads": {
            "edges": [
                {"from": tail, "to": head, "minutes": minutes, "km": km}
                for (tail, head), (minutes, km) in _MINUTES_AND_KM.items()
            ]
        },
        "truck_types": {"k": {"compartments": [2000, 1000]}},
        "depots": [
            {"id": "D", "node": "D", "trucks": [{"id": key, "type": "k"} for key in "XYZ"]},
            {"id": "Q", "node": "Q", "trucks": [{"id": "W", "type": "k"}]},
        ],
        "stations": [
            {"id": "S", "node": "S", "depot": "D", "demand": {"a": 1000}},
            {"id": "T", "node": "T", "depot": "Q"},
        ],
    }
)


def day(*events, truck=None, allied=True, **changes):
    """The day with these events. `truck` changes every truck's type, and `S={...}` changes the site S."""
    depots = {
        key: replace(depot, alliance=depot.alliance if allied else (key,), **changes.pop(key, {}))
        for key, depot in _DAY.depots.items()
    }
    stations = {key: replace(station, **changes.pop(key, {})) for key, station in _DAY.stations.items()}
    trucks = {key: replace(own, type=replace(own.type, **truck or {})) for key, own in _DAY.trucks.items()}
    return replace(_DAY, events=events, depots=depots, stations=stations, trucks=trucks, **changes)


def faults(check, scenario, *log):
    """What one check finds in a log. Each line begins with the type and time of the record that it blames."""
    return [f"{blamed['type']} {blamed['t']}: {fault}" for blamed, fault in check(scenario, log)]


def _times(at, until, more):
    return {"id": "e", "at": at, "until": until, "reported": at} | more


def closure(edge, at, until=inf, **more):
    return Closure(edges=((*edge, 0),), **_times(at, until, more))


def slowdown(edge, factor, at, until=inf, **more):
    return Slowdown(edges=((*edge, 0),), factor=factor, **_times(at, until, more))


def breakdown(truck, at, until=inf, **more):
    return Breakdown(truck=truck, **_times(at, until, more))


def outage(kind, site, at, until=inf, **more):
    return Outage(site_kind=kind, site=site, **_times(at, until, more))


def surge(factor, at, until=inf, tanks=(("S", "a"),), **more):
    return Surge(tanks=tanks, factor=factor, **_times(at, until, more))


def power_cut(sites, at, until=inf, **more):
    """It names nobody as stopped, since the audit must work that out from the sites."""
    depots, stations = (tuple(site for site in sites if site in known) for known in ("DQ", "ST"))
    return PowerCut(
        depots=depots, stations=stations, stopped_depots=(), stopped_stations=(), **_times(at, until, more)
    )


def new_order(demand, at, opens=360, closes=1440, **more):
    return NewOrder(station="S", demand=demand, opens=opens, closes=closes, **_times(at, inf, more))


def record(kind, t, **fields):
    return {"t": t, "type": kind, **fields}


def load(t, *held, truck="X", depot="D", start=None, asked=None):
    """Each of `held` is a product and a volume, or None for an empty compartment."""
    start = t if start is None else start
    compartments = [part and {"product": part[0], "volume": part[1]} for part in held or (("a", 1000), None)]
    asked = start if asked is None else asked
    return record("load", t, truck=truck, depot=depot, asked=asked, start=start, compartments=compartments)


def depart(t, planned_end=0, *, truck="X", depot="D", loaded=True):
    return record("depart", t, truck=truck, depot=depot, loaded=loaded, planned_end=planned_end)


def drive(nodes, *times, truck="X", **more):
    """`drive("DAS", 480, 490, 500)` is at each node at its time, and reports the true distance."""
    km = sum(_MINUTES_AND_KM.get("".join(sorted(ends)), (0, 0))[1] for ends in pairwise(nodes))
    way = {"nodes": list(nodes), "keys": [0] * (len(nodes) - 1), "times": list(times), "km": km}
    return record("drive", times[-1], truck=truck, **way) | more


def deliver(start, volumes=None, **more):
    """Truck X unloads at S on arrival and in no time, in a window as long as the day."""
    visit = {"truck": "X", "station": "S", "visit": 1, "arrived": start, "start": start}
    return record("deliver", start, **visit, opens=360, closes=1440, volumes=volumes or {"a": 1000}) | more


def back(t, *, truck="X", depot="D"):
    return record("return", t, truck=truck, depot=depot)


def unload(t, volumes, *, truck="X", depot="D"):
    return record("unload", t, truck=truck, depot=depot, volumes=volumes)


def order(t, volumes, withdrawn, window=(360, 1440), event="e"):
    return record("order", t, id=event, station="S", volumes=volumes, window=[*window], withdrawn=withdrawn)


def shortfall(t, volumes, reason="no_truck", station="S"):
    return record("shortfall", t, station=station, volumes=volumes, reason=reason)
