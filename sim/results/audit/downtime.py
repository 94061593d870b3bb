"""A truck starts nothing during its breakdown, and a depot no loading during its outage or power cut."""

from collections import defaultdict

from scenarios.model.events import Breakdown, Outage, PowerCut
from scenarios.model.scenario import Scenario
from sim.results.audit.common import Faults, Log, start_time


def downtime_faults(scenario: Scenario, log: Log) -> Faults:
    """Find work that began during a breakdown or a depot's outage or power cut. Earlier work may finish."""
    breakdowns: dict[str, list[Breakdown]] = defaultdict(list)
    outages: dict[str, list[Outage | PowerCut]] = defaultdict(list)
    for event in scenario.events:
        if isinstance(event, Breakdown):
            breakdowns[event.truck].append(event)
        elif isinstance(event, Outage) and event.site_kind == "depot":
            outages[event.site].append(event)
        elif isinstance(event, PowerCut):
            for depot in scenario.depots.values():
                if depot.id in event.depots and not depot.backup_power:
                    outages[depot.id].append(event)
    for record in log:
        match record["type"]:
            case "drive":
                truck, starts = record["truck"], record["times"][:-1]  # one for each edge
            case "load" | "deliver" | "depart" | "unload" if "under_way" not in record:
                truck, starts = record["truck"], [start_time(record)]
            case _:
                continue
        for breakdown in breakdowns[truck]:
            if any(map(breakdown.holds, starts)):
                yield record, f"{truck} began this during {breakdown.id}"
        if record["type"] == "load":
            for outage in outages[record["depot"]]:
                if outage.holds(record["start"]):
                    yield record, f"{record['depot']} began a loading during {outage.id}"
