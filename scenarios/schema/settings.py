"""The sections that hold for the whole day."""

import datetime
from functools import cached_property
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from scenarios.faults.errors import unknown
from scenarios.model.calendar import MAX_DAYS
from scenarios.model.clock import MINUTES_PER_DAY, describe_backward_span
from scenarios.model.policies import DEFAULT_POLICY, POLICIES
from scenarios.model.scenario import Preference, Span
from scenarios.model.wall_clock import WallClock
from scenarios.schema.events import HappeningSpec
from scenarios.schema.section import Section
from scenarios.schema.sources import TableSource
from scenarios.schema.values import Amount, Clock, Name, Positive, Window, known_zone, list_of_two


def _iso_date(text: object) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(text))
    except ValueError:
        raise ValueError(f"expected a date such as 2026-03-31, not {text!r}") from None


class DaySpec(Section):
    """The `day` section: the simulated period in local times, and its date and time zone."""

    start: Clock = 6 * 60.0
    end: Clock = 24 * 60.0
    days: int = Field(default=1, ge=1, le=MAX_DAYS)
    sales_by_hour: list[Amount] | None = None
    date: Annotated[datetime.date, BeforeValidator(_iso_date)] | None = None
    timezone: Name | None = None
    open_ended: bool = True

    @cached_property
    def clock(self) -> WallClock:
        """The local clock, by which every time is written."""
        return WallClock(self.date, self.timezone)

    @cached_property
    def period(self) -> Span:
        """From `start` on the first day to `end` on the last, in the simulation's minutes."""
        return Span(self.clock.elapsed(self.start), self.clock.elapsed(self._last_end))

    @property
    def _last_end(self) -> float:
        return self.end + (self.days - 1) * MINUTES_PER_DAY

    @field_validator("sales_by_hour")
    @classmethod
    def _one_for_each_hour(cls, weights: list[float]) -> list[float]:
        if len(weights) != 24:
            raise ValueError(f"needs 24 weights, the first for 00:00 to 01:00, and has {len(weights)}")
        if sum(weights) < 1e-9:
            raise ValueError("the weights are all zero, so nothing would be sold")
        return weights

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        return known_zone(zone)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self._last_end <= self.start:
            raise ValueError(describe_backward_span(self.start, self._last_end))
        if self.period.end == self.period.start:
            raise ValueError("the period lies in the hour that the clocks skip")
        if self._last_end - self.start > MAX_DAYS * MINUTES_PER_DAY:
            raise ValueError(f"the period is longer than {MAX_DAYS} days")
        return self


class PenaltiesSpec(Section):
    """The `penalties` section: the price of lost sales and of missed windows, and whether windows bind."""

    early_per_hour: Amount = 60.0
    late_per_hour: Amount = 90.0
    hard_windows: bool = False
    lost_sale: Positive | None = None


class UnitsSpec(Section):
    """The `units` section: the names that reports and sheets give to volumes and to money."""

    volume: Name = ""
    currency: Name = ""


class TankerSpec(Section):
    """`cooperation.tanker`: the vehicle that pays fuel back between allied depots."""

    capacity: Positive
    cost_per_hour: Amount = 0.0


Alliances: TypeAlias = Annotated[
    Annotated[Literal["all", "none"], Tag("<word>")] | Annotated[list[list[Name]], Tag("<lists>")],
    Discriminator(lambda alliances: "<word>" if isinstance(alliances, str) else "<lists>"),
]


class CooperationSpec(Section):
    """The `cooperation` section: which depots work together, and the share off their fixed costs."""

    alliances: Alliances = "all"
    subsidy: float = Field(default=0.0, ge=0, le=1)
    tanker: TankerSpec | None = None


Replenish: TypeAlias = Annotated[
    Annotated[Literal["critical"], Tag("<word>")] | Annotated[bool, Tag("<truth>")],
    Discriminator(lambda replenish: "<word>" if replenish == "critical" else "<truth>"),
]


class DispatchSpec(Section):
    """The `dispatch` section: the built-in policy that re-plans the day, and its settings."""

    policy: str = DEFAULT_POLICY
    prefer: Preference = "cost"
    delay_minutes: Amount = 0.0
    change_cost: Amount = 0.0
    every_minutes: Annotated[Amount, Field(ge=1)] = 60.0
    horizon_minutes: Amount = 240.0
    freeze_minutes: Amount | None = None
    min_saving: float = Field(default=0.005, ge=0, le=1)
    lookahead_hours: Annotated[Amount, Field(ge=24)] = 48.0
    split_orders: bool = False
    min_drop: Amount = 0.0
    replenish: Replenish | None = None
    reserve_hours: Amount = 12.0

    @field_validator("policy")
    @classmethod
    def _known_policy(cls, policy: str) -> str:
        if ":" in policy:
            raise ValueError("a scenario runs no code; name your own policy with --policy")
        if policy not in POLICIES:
            raise ValueError(unknown("policy", policy, POLICIES))
        return policy


def _shortest_first(minutes: tuple[float, float]) -> tuple[float, float]:
    if minutes[0] > minutes[1]:
        raise ValueError(f"the shortest, {minutes[0]:g}, is above the longest, {minutes[1]:g}")
    return minutes


Minutes: TypeAlias = Annotated[
    tuple[Amount, Amount],
    list_of_two("numbers: the shortest and the longest"),
    AfterValidator(_shortest_first),
]


class RandomOrdersSpec(Section):
    """`random.orders`: how many to sample, between which times, and the range of their durations."""

    count: int = Field(ge=0, le=1000)
    between: Window = (None, None)
    minutes: Minutes | None = None


class RandomBlocksSpec(RandomOrdersSpec):
    """`random.blocks` or `random.breakdowns`, which also have a range for the delay of their reports."""

    report_minutes: Minutes = (0.0, 0.0)


class RandomEventSpec(HappeningSpec):
    """An item of `random.events`: what may happen, how likely that is, and the ranges of its times."""

    chance: float = Field(default=1.0, ge=0, le=1)
    between: Window = (None, None)
    minutes: Minutes | None = None
    report_minutes: Minutes = (0.0, 0.0)

    @model_validator(mode="before")
    @classmethod
    def _has_no_fixed_time(cls, written: object) -> object:
        for fixed, drawn in (("at", "between"), ("until", "minutes"), ("reported", "report_minutes")):
            if isinstance(written, dict) and fixed in written:
                raise ValueError(f"a random event has the range `{drawn}` in place of `{fixed}`")
        return written

    @model_validator(mode="after")
    def _times_suit_the_kind(self) -> Self:
        if (self.restock or self.gauge) and self.minutes:
            raise ValueError(f"a {self.kind} happens at once, so it has no `minutes`")
        if (self.gauge or self.order) and any(self.report_minutes):
            raise ValueError("an order or a gauge is news at once, so it has no `report_minutes`")
        return self


class RandomSpec(Section):
    """The `random` section: what `evaluate` draws for each day, and what `anticipate` plans against."""

    blocks: RandomBlocksSpec | None = None
    orders: RandomOrdersSpec | None = None
    breakdowns: RandomBlocksSpec | None = None
    events: list[RandomEventSpec] = Field(default_factory=list, max_length=1000)
    history: TableSource | None = None
    travel_noise: float = Field(default=0.0, ge=0, le=2)
