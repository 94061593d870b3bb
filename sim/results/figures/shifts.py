"""The shifts that were worked, read from the log."""

from collections.abc import Sequence
from dataclasses import dataclass

from scenarios.model.events import Waiver
from scenarios.model.scenario import ALWAYS, Scenario, Span
from scenarios.model.shifts import Shift, opening_shift, shift_limits
from sim.model.records import Record


@dataclass
class WorkedShift:
    """One driver's work on a `truck`, from the first departure to the last return or other move."""

    truck: str
    span: Span  # as `shifts` has it
    began: float
    ended: float
    due: float  # when it was to end, with any waiver

    @property
    def overtime(self) -> float:
        """The minutes worked past its end."""
        return max(0.0, self.ended - self.due)


def worked_shifts(scenario: Scenario, log: Sequence[Record]) -> list[WorkedShift]:
    """Every shift in which a truck left a depot, in order of their beginnings."""
    waivers = [event for event in scenario.events if isinstance(event, Waiver)]
    worked: list[WorkedShift] = []
    latest: dict[str, WorkedShift] = {}
    for record in log:
        if record["type"] == "depart":
            truck = record["truck"]
            time = record["t"]
            span = Span(*record["shift"]) if "shift" in record else ALWAYS
            if truck not in latest or latest[truck].span != span:
                opening = opening_shift(scenario.trucks[truck], scenario.day.start)
                began = opening.began if opening.began is not None and opening.span == span else time
                latest[truck] = WorkedShift(truck, span, began, time, time)
                worked.append(latest[truck])
            own, known = latest[truck], [waiver for waiver in waivers if waiver.reported <= time]
            limits = shift_limits(scenario.trucks[truck].type, Shift(own.began, span).departing(time, known))
            own.due = max(own.due, min(limits.deadline, scenario.day.end))
        elif record["type"] == "drive" or record["type"] == "return":
            latest[record["truck"]].ended = record["t"]
    return worked
