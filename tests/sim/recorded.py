"""Random periods whose own results are played again as records."""

import json
from random import Random

import sim
from scenarios import load_scenario
from sim.model.records import Deliver, RecordsByType
from sim.progress import silent
from sim.report.day.results import DayResults
from sim.report.exports.tables import deliveries, hours_text
from sim.results.origin import Switch
from sim.rules.tanks import levels_after
from sim.runner.day import Runner
from sim.settings import Settings
from tests.sim.days import load
from tests.sim.periods import crisis
from tests.sim.test_random_days import played


def with_records(document, folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8", newline="")
    document = {"version": 1, **document, "actual": {name: f"{name}.csv" for name in tables}}
    (folder / "day.yaml").write_text(json.dumps(document, indent=1), encoding="utf-8")
    return load_scenario(folder / "day.yaml")


def own_tickets(seed, folder):
    """A run, and the scenario that has its deliveries.csv as tickets."""
    document = crisis(seed)
    first = played(load(document), "reoptimize")
    return first, with_records(document, folder, deliveries=deliveries(DayResults.from_result(first)))


def own_readings(seed, folder, minutes=360):
    """A run, and the scenario with its tickets and a reading every so many minutes, but no rates."""
    document = crisis(seed)
    document["events"] = [event for event in document["events"] if "gauge" not in event]
    first = played(scenario := load(document), "reoptimize")
    period, rows = scenario.day, ["time,station,product,level"]
    times = [*range(int(period.start), int(period.end), minutes), period.end]
    for station, tanks in levels_after(scenario, RecordsByType(first.log)[Deliver]).items():
        for product, tank in tanks.items():
            rows += (
                f"{hours_text(time, scenario.clock)},{station},{product},{tank.level_at(time - 1e-7):.4f}"
                for time in times
            )
    for station in document["stations"]:
        for tank in station.get("tanks", {}).values():
            tank.pop("sales_per_hour", None)
    tickets = deliveries(DayResults.from_result(first))
    return first, with_records(document, folder, deliveries=tickets, gauges="\n".join(rows))


def taken_over(seed, scenario):
    """The run in which a policy takes over from the records at a random minute, and that minute."""
    random = Random(seed)
    at = float(
        random.randrange(int(scenario.day.start) + 1, int(min(scenario.day.end, scenario.day.start + 500)))
    )
    switch = Switch(at, random.choice(["reoptimize", "detour", "rolling"]))
    return Runner(scenario, Settings(0, 0.05, 0.1), silent).run("actual", switch), at


def demand(summary):
    return summary["sold_volume"] + summary["lost_sales"]


def as_recorded(scenario):
    return sim.run(scenario, policy="actual")
