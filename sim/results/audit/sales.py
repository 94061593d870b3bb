"""The summary's sales are those that the tanks' levels allow."""

from collections.abc import Iterator, Mapping
from typing import Any

from scenarios.events import Surge
from scenarios.model import Scenario
from sim.model.records import Deliver, RecordsByType
from sim.results.audit.common import Log, differs
from sim.results.audit.levels import gauges


def sales_faults(scenario: Scenario, log: Log, summary: Mapping[str, Any]) -> Iterator[str]:
    """Find the stations whose sold or lost volume in the summary is not what their deliveries lead to."""
    surges, end = [event for event in scenario.events if isinstance(event, Surge)], scenario.day.end
    tanks = {name: gauges(scenario, name, surges) for name in scenario.stations}
    for visit in sorted(RecordsByType(log)[Deliver], key=lambda visit: visit["start"]):
        for product in visit["volumes"].keys() & tanks[visit["station"]].keys():
            tanks[visit["station"]][product].fill(visit["volumes"][product], min(end, visit["start"]))
    for name, own in tanks.items():
        for gauge in own.values():
            gauge.fill(0.0, end)
        sold, lost = sum(gauge.sold for gauge in own.values()), sum(gauge.lost for gauge in own.values())
        figures = summary["stations"][name]
        if differs(figures["sold_volume"], sold) or differs(figures["lost_sales"], lost):
            yield f"{name} sold {sold} and lost {lost}, which the summary does not say"
