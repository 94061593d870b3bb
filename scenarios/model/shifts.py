"""The rules of a driver's time: shifts, their limits, waivers and breaks.

`scenarios.model.schedule` applies them.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from math import ceil, inf
from operator import attrgetter
from typing import NamedTuple

from scenarios.model.events import Waiver
from scenarios.model.scenario import ALWAYS, TOLERANCE, BreakRule, Span, Truck, TruckType


class Waived(NamedTuple):
    """The limits that waivers grant to a trip. Zero raises nothing."""

    shift_minutes: float = 0.0
    driving_minutes: float = 0.0


def waived_at(waivers: Iterable[Waiver], time: float) -> Waived:
    """What these waivers grant to a trip that leaves at `time`."""
    holding = [waiver for waiver in waivers if waiver.holds(time)]
    return Waived(
        max((waiver.max_shift_minutes for waiver in holding), default=0.0),
        max((waiver.max_driving_minutes for waiver in holding), default=0.0),
    )


class Stretch(NamedTuple):
    """An edge of a truck's way. On a ferry the driver rests."""

    minutes: float
    is_ferry: bool = False


class Shift(NamedTuple):
    """What a driver has used of a shift."""

    began: float | None = None  # when the truck first left a depot
    span: Span = ALWAYS  # as `shifts` has it
    driven: float = 0.0
    unbroken: float = 0.0  # the driving since the last break, when the driver last began to rest
    stopped: float = -inf  # when that was
    waived: Waived = Waived()  # for the latest trip

    def departing(self, time: float, waivers: Sequence[Waiver] = ()) -> "Shift":
        """The shift once the truck leaves a depot at `time`."""
        began = time if self.began is None else self.began
        waived = waived_at(waivers, time) if waivers else Waived()
        return Shift(began, self.span, self.driven, self.unbroken, self.stopped, waived)

    def unbroken_at(self, time: float, rule: BreakRule | None) -> float:
        """The driving since the last break, if the driver has rested until `time`."""
        return 0.0 if rule is None or time - self.stopped >= rule.minutes - TOLERANCE else self.unbroken

    def working(self, start: float, end: float, rule: BreakRule | None) -> "Shift":
        """The shift once the driver has loaded or unloaded between the two times."""
        if rule is None or rule.work_counts or not end > start:
            return self
        return self._replace(unbroken=self.unbroken_at(start, rule), stopped=end)

    def drives_on_at(self, time: float, minutes: float, rule: BreakRule | None) -> float:
        """When the driver may enter an edge of `minutes`: at `time`, or else after a break.

        Rest that has begun counts toward it. An edge that is too long for any driver has its break along it.
        """
        before = self.unbroken_at(time, rule)
        if rule is None or min(before, minutes) <= 0 or before + minutes <= rule.after_minutes + TOLERANCE:
            return time
        if minutes > rule.after_minutes + TOLERANCE and before < rule.after_minutes - TOLERANCE:
            return time
        return self.stopped + rule.minutes

    def lengthened(
        self, time: float, way: Iterable[Stretch], rule: BreakRule | None, *, ends_trip: bool
    ) -> float:
        """When a driver who has rested until `time` sets off on that way: then, or after a whole break.

        The rest is lengthened if the way then ends sooner. An early break also brings the next one nearer,
        so before the trip's last leg it must save the share of a break that it gives up of the driving.
        """
        before, rested = self.unbroken_at(time, rule), time - self.stopped
        if rule is None or before <= 0 or rested <= TOLERANCE:
            return time
        if not ends_trip and rested / rule.minutes + before / rule.after_minutes < 1 - TOLERANCE:
            return time
        way, later = list(way), self.stopped + rule.minutes
        return later if self._arrival(later, way, rule) < self._arrival(time, way, rule) - TOLERANCE else time

    def breaks_along(self, time: float, minutes: float, rule: BreakRule | None) -> list[Span]:
        """The breaks in `minutes` of driving from `time`, if each is taken just as the limit is reached."""
        before = self.unbroken_at(time, rule)
        if rule is None or before + minutes <= rule.after_minutes + TOLERANCE:
            return []
        first, cycle = time + rule.after_minutes - before, rule.after_minutes + rule.minutes
        starts = (
            first + number * cycle
            for number in range(ceil((before + minutes - TOLERANCE) / rule.after_minutes) - 1)
        )
        return [Span(start, start + rule.minutes) for start in starts]

    def driving(self, time: float, minutes: float, rule: BreakRule | None) -> "Shift":
        """The shift after driving `minutes` from `time`, with `breaks_along`. `stopped` is the arrival."""
        if minutes == 0:
            return self
        unbroken, arrival = self.unbroken_at(time, rule) + minutes, time + minutes
        if rule and (breaks := len(self.breaks_along(time, minutes, rule))):
            unbroken, arrival = unbroken - breaks * rule.after_minutes, arrival + breaks * rule.minutes
        return Shift(self.began, self.span, self.driven + minutes, unbroken, arrival, self.waived)

    def _arrival(self, time: float, way: Sequence[Stretch], rule: BreakRule) -> float:
        shift = self
        for minutes, is_ferry in way:
            if is_ferry or minutes == 0:
                time += minutes
            else:
                shift = shift.driving(shift.drives_on_at(time, minutes, rule), minutes, rule)
                time = shift.stopped
        return time


def counts_driving(truck_type: TruckType) -> bool:
    """Whether any rule depends on how long a driver of this type has driven."""
    return truck_type.break_rule is not None or truck_type.max_driving_minutes < inf


def shift_at(shifts: Sequence[Span] | None, shift: Shift, time: float) -> Shift:
    """The shift of a truck that is at home at `time`: still `shift`, or else the next with a fresh driver.

    After the last one comes a shift that never begins.
    """
    if shifts is None or (shift.span != ALWAYS and time < shift.span.end):
        return shift
    index = bisect_right(shifts, time, key=attrgetter("end"))
    return Shift(span=shifts[index] if index < len(shifts) else Span(inf, inf))


def opening_shift(truck: Truck, time: float) -> Shift:
    """What the truck's driver has used by `time`, the period's start.

    A driver who is still on the road after the shift has a shift that ends at that time.
    """
    start = truck.start
    if start is None or start.since is None:
        return Shift()
    span = (
        ALWAYS if truck.shifts is None else next((span for span in truck.shifts if span.start <= time), None)
    )
    if span is None and start.node is None:
        return Shift()
    driven = start.driven_minutes, start.since_break_minutes
    stopped = (start.free_at or time) if start.resting_since is None else start.resting_since
    return Shift(start.since, span or Span(time, time), *driven, stopped)


class ShiftLimits(NamedTuple):
    """What a shift still allows. Each field goes to the field of that name in the optimiser's `Vehicle`."""

    deadline: float  # for the end of every trip
    shift_minutes: float  # from a first departure that is still to come
    driving_minutes: float


def shift_limits(truck_type: TruckType, shift: Shift) -> ShiftLimits:
    """What is left of the type's limits, for a truck that has used `shift`."""
    longest = max(truck_type.max_shift_minutes, shift.waived.shift_minutes)
    driving = max(truck_type.max_driving_minutes, shift.waived.driving_minutes) - shift.driven
    if shift.began is None:
        return ShiftLimits(shift.span.end, longest, driving)
    return ShiftLimits(min(shift.span.end, shift.began + longest), inf, driving)


def volume_in(
    truck: Truck, period: Span, driving: float, handling: float, products: Collection[str] = ()
) -> float:
    """An estimate of what the truck delivers in the period, in full loads.

    Each trip has `driving` minutes on the road and `handling` minutes at its sites, and then the pumping.
    If `products` are given, a load is of the heaviest of them that the truck may carry.
    """
    kind, volume = truck.type, 0.0
    load, rule = kind.full_load(products) if products else sum(kind.compartments), kind.break_rule
    minutes = driving + handling + load / kind.load_per_minute + load / kind.unload_per_minute
    minutes += driving * rule.minutes / rule.after_minutes if rule else 0.0
    for span in truck.shift_spans:
        if (within := min(span.end, period.end) - max(span.start, period.start)) > 0:
            by_time = min(within, kind.max_shift_minutes) / max(minutes, TOLERANCE)
            volume += load * min(by_time, kind.max_driving_minutes / max(driving, TOLERANCE))
    return volume
