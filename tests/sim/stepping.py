"""Random days, stepped with injects and with good and bad plans. The soak plays many more of them."""

from dataclasses import replace
from itertools import accumulate
from math import inf, nan
from random import Random

import pytest

import sim
from scenarios import ScenarioError
from sim.progress import silent
from sim.replay.rerun import SavedRun
from tests.sim.days import PRODUCTS, emergency, load
from tests.sim.periods import crisis

QUICK = {"effort": 0.05, "replan_effort": 0.1}


def document_of(seed):
    return crisis(seed) if seed % 2 else emergency(seed)


def assert_injected_is_as_written(seed):
    """Each event is injected at a random time up to that at which it begins or is reported."""
    random, document = Random(seed), document_of(seed)
    written = load(document)
    day, events = written.day, list(document["events"])
    needed = [_first_needed(written, number + 1) for number in range(len(events))]
    chosen = [min(time, random.choice([time, time - 1, random.uniform(day.start, time)])) for time in needed]
    times = list(accumulate(reversed(chosen), min))[::-1]  # in the order of the file
    kept = [event for event, time in zip(events, times, strict=True) if time <= day.start]
    bare = load(document | {"events": kept})
    if bare.dispatch != written.dispatch:  # its first order would have turned replenishment off
        return
    simulation = sim.Simulation(bare, **QUICK)
    waiting = list(zip(times, events, strict=True))[len(kept) :]
    while snapshot := simulation.advance(waiting[0][0] if waiting else None):
        if waiting and snapshot.now == waiting[0][0]:
            while waiting and snapshot.now == waiting[0][0]:
                simulation.inject(waiting.pop(0)[1])
            snapshot = simulation.advance(snapshot.now)
        if simulation.dispatcher.is_due:
            simulation.apply(simulation.planner.plan(snapshot))
    stepped, whole = simulation.outcome(), sim.run(written, policy="reoptimize", **QUICK)
    assert stepped.summary == whole.summary


def _first_needed(written, number):
    days = [event for event in written.events if event.id.partition(" day ")[0].endswith(f"-{number}")]
    times = [min(event.at, event.reported) for event in days]
    return min(written.day.end, *times) if times else written.day.start


def assert_any_stepping_is_audited_and_replays(seed, folder):
    """A twin that is spared the bad plans and events must give the same log."""
    random, document = Random(seed), document_of(seed)
    scenario = load(document | {"events": document["events"][::2]})
    simulation, twin = sim.Simulation(scenario, **QUICK), sim.Simulation(scenario, **QUICK)
    plans, until = [()], None
    while snapshot := simulation.advance(until):
        assert twin.advance(until).now == snapshot.now
        for _ in range(random.choice([0, 1, 1, 3])):
            if random.random() < 0.3:
                _try(ScenarioError, simulation.inject, twin.inject, _event(random, document, snapshot.now))
            else:
                plans += [simulation.planner.plan(snapshot) if random.random() < 0.4 else snapshot.plan]
                plan = _changed(random, scenario, random.choice([plans[-1], plans[-1], random.choice(plans)]))
                _try(sim.PlanError, simulation.apply, twin.apply, plan)
        until = random.choice([None, None, snapshot.now + random.choice([0, 5, 20, 333.3])])
    assert twin.advance() is None
    outcome = simulation.outcome()
    assert outcome.summary["cost"] == pytest.approx(twin.outcome().summary["cost"])
    outcome.save(folder)
    assert SavedRun(folder).repeat(silent).difference is None


def _try(refusal, step, twins_step, value):
    try:
        step(value)
    except refusal as error:
        assert str(error)  # noqa: PT017
    else:
        twins_step(value)


def _event(random, document, now):
    event = {key: value for key, value in random.choice(document["events"] or [{}]).items() if key != "id"}
    if random.random() < 0.8:
        event = {
            key: value for key, value in event.items() if key not in ("at", "until", "reported", "repeat")
        }
        at = now + random.choice([0, 0, 0, 5, 61.7, -5])
        event |= {} if at == now else {"at": at}
        event |= random.choice([{}, {"until": at + random.choice([10, 200])}])
        event |= random.choice([{}, {}, {"reported": now}, {"reported": at + 5}])
    return event | ({"breakdown": {"truck": "bus"}} if random.random() < 0.1 else {})


def _changed(random, scenario, plan):
    trips = list(plan)
    for _ in range(random.choice([0, 0, 1, 1, 2])):
        if trips and random.random() < 0.8:
            index = random.randrange(len(trips))
            trips[index : index + 1] = _changed_trip(random, scenario, trips[index])
        else:
            visit = sim.Visit(random.choice(list(scenario.stations)), {random.choice(PRODUCTS): 1000})
            truck, depot = random.choice(list(scenario.trucks.values())), random.choice(list(scenario.depots))
            trips.append(
                sim.Trip(truck.id, random.choice([truck.home, depot]), random.randrange(1500), (visit,))
            )
    return trips


def _changed_trip(random, scenario, trip):
    time, visit = trip.depart + random.choice([-500, -30, 30, 500]), random.choice(trip.visits)
    factor, others = random.choice([0.5, 0.9, 2, 0, inf, nan]), [v for v in trip.visits if v is not visit]
    visits = [
        replace(visit, volumes={product: volume * factor for product, volume in visit.volumes.items()}),
        replace(visit, station=random.choice(list(scenario.stations))),
        replace(visit, top_up=not visit.top_up),
        replace(visit, order=None),
    ]
    changes = [
        {"truck": random.choice([*scenario.trucks, "bus"])},
        {"depot": random.choice([*scenario.depots, None])},
        {random.choice(["depart", "set_off", "load_at"]): time},
        {"visits": trip.visits[::-1]},
        {"visits": (*others, random.choice(visits))},
        {"visits": tuple(others) or trip.visits},
    ]
    return random.choice([[], [trip, trip], *([replace(trip, **change)] for change in changes)])
