"""What all actors share: the clock, the log, the state of the roads, and the news."""

from math import inf
from typing import Any, NamedTuple

from scenarios.model import Closure, Scenario
from sim.roads.atlas import Atlas
from sim.roads.travel import Travel
from sim.world.clock import SCRIPT, Clock, Process

Record = dict[str, Any]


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
        self.clock.process(self._follow_script())

    @property
    def now(self) -> float:
        return self.clock.now

    def log(self, kind: str, **fields: Any) -> None:
        self.records.append({"t": self.now, "type": kind, **fields})

    def sleep(self, until: float, rank: int) -> Process:
        """Wait until then or until news comes, whichever is first, and then for one's turn."""
        yield self.news if until == inf else self.news | self.clock.at(until, rank)
        yield self.clock.at(self.now, rank)

    def _follow_script(self) -> Process:
        closures = self.scenario.closures
        for instant in sorted({time for closure in closures for time in (closure.at, closure.until)} - {inf}):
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
