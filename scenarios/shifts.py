"""The rules of a driver's time: shifts, their limits, waivers and breaks.

`scenarios.schedule` applies them.
"""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from math import inf
from operator import attrgetter
from typing import NamedTuple

from scenarios.events import Waiver
from scenarios.model import ALWAYS, TOLERANCE, BreakRule, Span, Truck, TruckType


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


class Shift(NamedTuple):
    """What a driver has used of a shift."""

    began: float | None = None  # when the truck first left a depot
    span: Span = ALWAYS  # as `shifts` has it
    driven: float = 0.0
    unbroken: float = 0.0  # the driving since the last break, when the truck last stopped
    stopped: float = -inf  # when that was
    waived: Waived = Waived()  # for the latest trip

    def departing(self, time: float, waivers: Sequence[Waiver] = ()) -> "Shift":
        """The shift once the truck leaves a depot at `time`."""
        began = time if self.began is None else self.began
        waived = waived_at(waivers, time) if waivers else Waived()
        return Shift(began, self.span, self.driven, self.unbroken, self.stopped, waived)

    def unbroken_at(self, time: float, rule: BreakRule | None) -> float:
        """The driving since the last break, if the truck has stood until `time`."""
        return 0.0 if rule is None or time - self.stopped >= rule.minutes - TOLERANCE else self.unbroken

    def needs_break(self, time: float, minutes: float, rule: BreakRule | None) -> bool:
        """Whether the driver must have a break before driving for `minutes` from `time`."""
        before = self.unbroken_at(time, rule)
        return (
            rule is not None
            and min(before, minutes) > 0
            and before + minutes > rule.after_minutes + TOLERANCE
        )

    def driving(self, time: float, minutes: float, rule: BreakRule | None) -> "Shift":
        """The shift once the truck has driven for `minutes` from `time`."""
        if minutes == 0:
            return self
        unbroken = self.unbroken_at(time, rule) + minutes
        return Shift(self.began, self.span, self.driven + minutes, unbroken, time + minutes, self.waived)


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
    own, volume = truck.type, 0.0
    load, rule = own.full_load(products) if products else sum(own.compartments), own.break_rule
    minutes = driving + handling + load / own.load_per_minute + load / own.unload_per_minute
    minutes += driving * rule.minutes / rule.after_minutes if rule else 0.0
    for span in [period] if truck.shifts is None else truck.shifts:
        if (within := min(span.end, period.end) - max(span.start, period.start)) > 0:
            by_time = min(within, own.max_shift_minutes) / max(minutes, TOLERANCE)
            volume += load * min(by_time, own.max_driving_minutes / max(driving, TOLERANCE))
    return volume
