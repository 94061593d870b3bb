"""When a site or a truck cannot work, as the optimiser takes it."""

from collections.abc import Iterable

from optimizer.problem import AFTER_CLOSING, MARGIN, Periods
from scenarios.model.scenario import Span, merged
from sim.planning.travel import last_planned_time
from sim.rules.snapshot import Snapshot


def closed_hours(closed: Iterable[Span]) -> list[Span]:
    """The times outside a site's opening hours, without the closing times themselves."""
    return [Span(span.start + AFTER_CLOSING, span.end) for span in closed]


def downtime(snapshot: Snapshot, kind: str, name: str) -> list[Span]:
    """The known outages of a "depot" or "station", or breakdowns of a "truck", with a margin before each."""
    return [Span(event.at - MARGIN, event.until) for event in snapshot.known.downtime.of(kind, name)]


def as_periods(snapshot: Snapshot, spans: Iterable[Span]) -> Periods:
    """Those of the spans that a plan can meet, joined and in order."""
    last = last_planned_time(snapshot)
    return tuple(
        (s.start, s.end) for s in merged(s for s in spans if s.end > snapshot.now and s.start < last)
    )
