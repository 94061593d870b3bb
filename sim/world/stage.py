"""What all actors share: the clock, the log, the state of the roads, and the news."""

from bisect import bisect_left
from math import inf
from typing import Any, NamedTuple

from scenarios.model import Closure, Scenario
from sim.roads.atlas import Atlas
from sim.roads.travel import Travel
from sim.world.clock import SCRIPT, Clock, Process

Record = dict[str, Any]

_ROUNDING = 1e-9


class News(NamedTuple):
    """All that happens at one instant."""

    begun: tuple[Closure, ...]
    ended: tuple[Closure, ...]
    roads_before: Travel

    @property
    def items(self) -> list[tuple[str, Closure]]:
        return [("reopen", closure) for closure in self.ended] + [
            ("block", closure) for closure in self.begun
        ]

    @property
    def text(self) -> str:
        return ", ".join(f"{kind} {closure.id}" for kind, closure in self.items)


class Stage:
    def __init__(self, scenario: Scenario, atlas: Atlas) -> None:
        self.scenario = scenario
        self.clock = Clock(min([scenario.day.start, *(closure.at for closure in scenario.closures)]))
        self.records: list[Record] = []
        self.travel = Travel(atlas)
        self.news = self.clock.event()  # succeeds with the next News
        self._instants = sorted({time for c in scenario.closures for time in (c.at, c.until)} - {inf})
        self.clock.process(self._follow_script())

    @property
    def now(self) -> float:
        return self.clock.now

    def after(self, minutes: float) -> float:
        """The time that much later. A sum that misses an event's instant by a rounding is that instant."""
        time = self.now + minutes
        index = bisect_left(self._instants, max(self.now, time - _ROUNDING))
        return next((near for near in self._instants[index : index + 1] if near <= time + _ROUNDING), time)

    def log(self, kind: str, **fields: Any) -> None:
        self.records.append({"t": self.now, "type": kind, **fields})

    def sleep(self, until: float, rank: int) -> Process:
        """Wait until then or until news comes, whichever is first, and then for one's turn."""
        yield self.news if until == inf else self.news | self.clock.at(until, rank)
        yield self.clock.at(self.now, rank)

    def _follow_script(self) -> Process:
        closures = self.scenario.closures
        for instant in self._instants:
            yield self.clock.at(instant, SCRIPT)
            begun = tuple(closure for closure in closures if closure.at == instant)
            news = News(
                begun, tuple(closure for closure in closures if closure.until == instant), self.travel
            )
            for kind, closure in news.items:
                edges = [list(edge) for edge in closure.edges]
                self.log(kind, id=closure.id, place=closure.place, note=closure.note, edges=edges)
            self.travel = Travel(self.travel.atlas, holding(self.scenario, instant))
            told, self.news = self.news, self.clock.event()
            told.succeed(news)


def holding(scenario: Scenario, time: float) -> list[Closure]:
    return [closure for closure in scenario.closures if closure.at <= time < closure.until]
