"""What every step of resolving needs."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from scenarios.clock import ends_too_soon
from scenarios.errors import Location
from scenarios.findings import Findings, unknown
from scenarios.model import Span
from scenarios.schema.scenario import ScenarioSpec
from scenarios.schema.sites import SiteSpec

SECTION_OF = {"truck type": "truck_types", "depot": "depots", "truck": "depots", "station": "stations"}


@dataclass(frozen=True)
class Context:
    spec: ScenarioSpec
    file: Path
    findings: Findings
    faulty: frozenset[str]  # sections with parts left out of `spec`; checks that lean on them would mislead

    @property
    def day(self) -> Span:
        return Span(self.spec.day.start, self.spec.day.end)

    @property
    def sites(self) -> list[SiteSpec]:
        return [*self.spec.depots, *self.spec.stations]

    def sound(self, *sections: str) -> bool:
        return self.faulty.isdisjoint(sections)

    def exists(self, kind: str, name: str, known: Collection[str], where: Location) -> bool:
        """Whether a reference leads somewhere. It is a fault if it does not."""
        if name not in known and self.sound(SECTION_OF[kind]):
            self.findings.fault(where, unknown(kind, name, known))
        return name in known

    def refuse_repeats(self, kind: str, ids: Iterable[tuple[str, Location]]) -> None:
        first: dict[str, Location] = {}
        for name, where in ids:
            if name in first:
                self.findings.fault(
                    where, f"the {kind} id {name!r} is repeated; it is first at {first[name]}"
                )
            first.setdefault(name, where)

    def span(self, site: SiteSpec, field: str) -> Span:
        """A site's window or hours, with the day's start and end for those left out."""
        start, end = getattr(site, field)
        span = Span(self.day.start if start is None else start, self.day.end if end is None else end)
        if span.end < span.start and self.sound("day"):
            cause = ends_too_soon(span.start, span.end)
            self.findings.fault(site.where(field), f"{site.kind}s.{site.id}.{field}: {cause}")
        return span
