"""What every step of resolving needs."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field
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
    # By section, with those of the parts left out.
    written_names: Mapping[str, Set[str]] = field(default_factory=dict)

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
        section = SECTION_OF[kind]
        if name not in known and self.sound(section):
            self.findings.fault(where, unknown(kind, name, known))
        elif name not in known and kind != "truck" and name not in self.written_names.get(section, {name}):
            self.findings.fault(where, unknown(kind, name, sorted(self.written_names[section])))
        return name in known

    def refuse_repeats(self, kind: str, ids: Iterable[tuple[str, Location]]) -> None:
        first: dict[str, Location] = {}
        for name, where in ids:
            if name in first:
                self.findings.fault(
                    where, f"the {kind} id {name!r} is repeated; it is first at {first[name]}"
                )
            first.setdefault(name, where)

    def span(self, site: SiteSpec, name: str) -> Span:
        """A site's window or hours, with the day's start and end for those left out."""
        start, end = getattr(site, name)
        span = Span(self.day.start if start is None else start, self.day.end if end is None else end)
        if span.end < span.start and self.sound("day"):
            cause = ends_too_soon(span.start, span.end)
            self.findings.fault(site.where(name), f"{site.kind}s.{site.id}.{name}: {cause}")
        return span
