"""The dates, weekdays and times of day in a map's tags, as mappers write them, for one period."""

from dataclasses import dataclass, field

from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.scenario import Span
from scenarios.model.wall_clock import WallClock


@dataclass(frozen=True)
class MapTimes:
    """Places a map's times in a `period`. The latitude and longitude give the holidays and the sun."""

    clock: WallClock = field(default_factory=WallClock)
    period: Span = field(default_factory=lambda: Span(0.0, MINUTES_PER_DAY))
    position: tuple[float, float] | None = None

    @property
    def window(self) -> Span:
        """The period and the day after it, on which a late truck may still be out."""
        return Span(self.period.start, self.period.end + MINUTES_PER_DAY)

    def spans(self, text: str) -> list[Span] | None:
        """When the times hold; None if they need a date and there is none.

        Raises `ValueError` if they cannot be read.
        """
        from scenarios.model.timetable import timetable_of  # Most maps have no times.

        timetable = timetable_of(text)
        if timetable.needs_date and self.clock.date is None:
            return None
        try:
            return timetable.spans(self.clock, self.period, self.position)
        except OverflowError:  # a `day.date` at the end of the calendar
            return None
