"""What every step of resolving needs."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import dataclass, field
from pathlib import Path

from scenarios.clock import describe_backward_span
from scenarios.errors import Location
from scenarios.findings import Findings, unknown
from scenarios.model import Span
from scenarios.schema.scenario import ScenarioSpec
from scenarios.schema.sites import SiteSpec

SECTION_OF = {"truck type": "truck_types", "depot": "depots", "truck": "depots", "station": "stations"}


@dataclass(frozen=True)
class Context:
    """The validated file, its path and the findings so far, which every step of resolving takes."""

    spec: ScenarioSpec
    file: Path
    findings: Findings
    faulty: frozenset[str]  # sections with parts left out of `spec`; checks that need them would mislead
    # By section, with those of the parts left out.
    written_names: Mapping[str, Set[str]] = field(default_factory=dict)

    @property
    def day(self) -> Span:
        return Span(self.spec.day.start, self.spec.day.end)

    @property
    def sites(self) -> list[SiteSpec]:
        return [*self.spec.depots, *self.spec.stations]

    def is_valid(self, *sections: str) -> bool:
        """Tell whether all these top-level sections passed validation with nothing left out."""
        return self.faulty.isdisjoint(sections)

    def exists(self, kind: str, name: str, known: Collection[str], where: Location) -> bool:
        """Tell whether `name` is among the `known` names of its `kind`, and record a fault if it is not.

        No fault is recorded if the name may belong to an item that was left out for a fault of its own.
        """
        section = SECTION_OF[kind]
        if name not in known and self.is_valid(section):
            self.findings.fault(where, unknown(kind, name, known))
        elif name not in known and kind != "truck" and name not in self.written_names.get(section, {name}):
            self.findings.fault(where, unknown(kind, name, sorted(self.written_names[section])))
        return name in known

    def refuse_repeats(self, kind: str, ids: Iterable[tuple[str, Location]]) -> None:
        """Record a fault for each id that occurs again."""
        first: dict[str, Location] = {}
        for name, where in ids:
            if name in first:
                self.findings.fault(
                    where, f"the {kind} id {name!r} is repeated; it is first at {first[name]}"
                )
            first.setdefault(name, where)

    def span(self, site: SiteSpec, name: str) -> Span:
        """Return the site's `window` or `hours`, with the day's start and end for those left out."""
        start, end = getattr(site, name)
        span = Span(self.day.start if start is None else start, self.day.end if end is None else end)
        if span.end < span.start and self.is_valid("day"):
            cause = describe_backward_span(span.start, span.end)
            self.findings.fault(site.where(name), f"{site.kind}s.{site.id}.{name}: {cause}")
        return span
