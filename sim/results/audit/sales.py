"""The summary's sales and critical dry time are those that the tanks' levels allow."""

from collections.abc import Iterable, Iterator, Mapping
from math import inf
from typing import Any

from scenarios.model.events import GaugeReading, PowerCut, Surge
from scenarios.model.scenario import Scenario, Span
from sim.model.records import Deliver, RecordsByType
from sim.results.audit.common import Log, differs
from sim.results.audit.levels import gauges


def sales_faults(scenario: Scenario, log: Log, summary: Mapping[str, Any]) -> Iterator[str]:
    """Find the stations whose sales or critical dry time in the summary do not follow from the deliveries."""
    events = [event for event in scenario.events if isinstance(event, Surge | PowerCut | GaugeReading)]
    tanks = {name: gauges(scenario, station, events) for name, station in scenario.stations.items()}
    end, all_dark = scenario.day.end, 0.0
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
        lacking = (span for gauge in own.values() for span in gauge.lacking)
        all_dark += (dark := _covered_minutes(lacking) if scenario.stations[name].critical else 0.0)
        if differs(figures.get("critical_dry_minutes", 0.0), dark):
            yield f"{name} has {dark} critical dry minutes, which the summary does not say"
    if differs(summary.get("critical_dry_minutes", 0.0), all_dark):
        yield f"the critical sites were dry for {all_dark} minutes in all, which the summary does not say"


def _covered_minutes(spans: Iterable[Span]) -> float:
    minutes, reached = 0.0, -inf
    for span in sorted(spans, key=lambda span: span.start):
        minutes, reached = minutes + max(0.0, span.end - max(span.start, reached)), max(reached, span.end)
    return minutes
