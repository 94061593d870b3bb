"""Sites, events and forecasts in a duty officer's words, and the times that one types."""

import re
from collections.abc import Iterable
from math import fsum, inf
from typing import NamedTuple

from scenarios.model.clock import MINUTES_PER_DAY, ON_A_DAY, parse_clock
from scenarios.model.events import (
    Breakdown,
    Closure,
    Event,
    GaugeReading,
    NewOrder,
    Outage,
    PowerCut,
    Restock,
    Slowdown,
    Surge,
    Volumes,
)
from scenarios.model.scenario import Scenario, Span
from sim.dispatch.policy import Forecast
from sim.exercise.actions import RefusedError
from sim.wording import clock_text, dated_clock, fuel_text, list_text, minutes_text, number_text, volume_text

_COORDINATES = re.compile(r" \((within [^()]*|in a polygon|way \d+)\)")


class Figure(NamedTuple):
    """Something of which less is better. `kind` is minutes, volume, money or count."""

    label: str
    kind: str


FIGURES = {
    "critical_dry_minutes": Figure("Critical sites without fuel", "minutes"),
    "unserved_volume": Figure("Ordered fuel not delivered", "volume"),
    "lost_sales": Figure("Sales lost", "volume"),
    "stranded": Figure("Trucks stranded", "count"),
    "late_minutes": Figure("Deliveries late, in all", "minutes"),
    "cost": Figure("Cost", "money"),
}
NOTICEABLE = 0.5  # in any figure


def forecast_figures(forecast: Forecast) -> dict[str, float]:
    """The forecast's value of each of the `FIGURES`."""
    late = {"late_minutes": fsum(forecast.late.values())}
    return {key: late[key] if key in late else getattr(forecast, key) for key in FIGURES}


class Words:
    """Writes for one scenario, in its units and local times. It reads none of the scenario's events."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._clock = dated_clock(scenario.clock, scenario.day.end - scenario.day.start)

    def time(self, minutes: float) -> str:
        """A local time, to the minute."""
        return clock_text(minutes, self._clock)

    def typed_time(self, text: str, now: float) -> float:
        """The minute that a typed time stands for. One with no day is today's, and the present one is now."""
        clock, local = self._scenario.clock, parse_clock(text)
        if local is None:
            raise RefusedError(f'"{text}" is not a time. Write it like 14:30, or like day 2 08:00.')
        if not ON_A_DAY.fullmatch(text.strip()) and local <= MINUTES_PER_DAY:
            local += (clock.day_number(now) - 1) * MINUTES_PER_DAY
        minute = clock.elapsed(local)
        if minute <= now - 1:
            raise RefusedError(f"{self.time(minute)} is past. It is now {self.time(now)}.")
        return max(minute, now)

    def station(self, key: str) -> str:
        """Its id, with its name if it has one."""
        return self._scenario.stations[key].label

    def depot(self, key: str) -> str:
        """Its id, with its name if it has one."""
        return self._scenario.depots[key].label

    def stations(self, keys: Iterable[str]) -> str:
        """Their names in order."""
        return list_text([self.station(key) for key in keys])

    def volume(self, volume: float) -> str:
        """With its unit."""
        return volume_text(volume, self._scenario.units.volume)

    def fuel(self, volumes: Volumes) -> str:
        """Such as "800 L of diesel, 500 L of petrol"."""
        return ", ".join(fuel_text(*part, self._scenario.units.volume) for part in volumes.items())

    def window(self, window: Span, now: float) -> str:
        """When a delivery may start, such as "by 09:00". It is empty if any time will do."""
        opens_later, closes = window.start > now, window.end < self._scenario.day.end
        if opens_later and closes:
            return f"between {self.time(window.start)} and {self.time(window.end)}"
        if opens_later:
            return f"from {self.time(window.start)}"
        return f"by {self.time(window.end)}" if closes else ""

    def figure(self, key: str, value: float) -> str:
        """A value of one of the `FIGURES`, with its unit."""
        kind = FIGURES[key].kind
        if kind == "money":
            return number_text(round(value), self._scenario.units.currency)
        if value < NOTICEABLE:
            return "none"
        if kind == "count":
            return number_text(value)
        return minutes_text(value) if kind == "minutes" else self.volume(value)

    def difference(self, key: str, change: float) -> str:
        """A change in one of the `FIGURES`, such as "40 min less"."""
        if abs(change) < NOTICEABLE:
            return "no change"
        return f"{self.figure(key, max(1.0, abs(change)))} {'more' if change > 0 else 'less'}"

    def differences(self, before: dict[str, float], after: dict[str, float]) -> list[str]:
        """Each of the `FIGURES` that differs, such as "Cost: 40 EUR less"."""
        return [
            f"{figure.label}: {self.difference(key, after[key] - before[key])}"
            for key, figure in FIGURES.items()
            if abs(after[key] - before[key]) >= NOTICEABLE
        ]

    def event(self, event: Event) -> str:
        """What it is, such as "Road closed: Town Bridge"."""
        match event:
            case Closure():
                return f"Road closed: {place_text(event.subject)}"
            case Slowdown():
                return f"Slow traffic: {place_text(event.subject)}"
            case NewOrder():
                return self._order(event)
            case Breakdown():
                return f"Breakdown: truck {event.truck}"
            case Outage(site_kind="depot"):
                return f"Depot cannot load: {self.depot(event.site)}"
            case Outage():
                return f"Station cannot take deliveries: {self.station(event.site)}"
            case Surge():
                return self._surge(event)
            case PowerCut():
                return self._power_cut(event)
            case Restock():
                return f"New stock: depot {self.depot(event.depot)} gets {self.fuel(event.volumes)}"
            case GaugeReading():
                return f"Tank reading: {self.station(event.station)} has {self.fuel(event.levels)}"
        return f"Drivers may work longer: {event.subject}"

    def ending(self, event: Event) -> str:
        """That it is over."""
        if isinstance(event, Closure):
            return f"Road open again: {place_text(event.subject)}"
        if isinstance(event, Breakdown):
            return f"Repaired: truck {event.truck}"
        return f"Now over. {self.event(event)}"

    def period(self, event: Event, no_end: str) -> str:
        """When it holds. `no_end` is what to say if it has no end."""
        if event.until < inf:
            return f"From {self.time(event.at)} until {self.time(event.until)}"
        if isinstance(event, NewOrder | Restock | GaugeReading):
            return f"At {self.time(event.at)}"
        return f"From {self.time(event.at)}, {no_end}"

    def _order(self, event: NewOrder) -> str:
        station = self.station(event.station)
        if not event.demand:
            return f"Order cancelled: {station} wants no {' or '.join(event.cancels) or 'fuel'}"
        window = self.window(Span(event.opens, event.closes), event.at)
        return f"New order: {station} wants {self.fuel(event.demand)} {window}".rstrip()

    def _power_cut(self, event: PowerCut) -> str:
        sites = [(f"depot {self.depot(key)}", key in event.stopped_depots) for key in event.depots]
        sites += [(self.station(key), key in event.stopped_stations) for key in event.stations]
        stopped = list_text([name for name, is_stopped in sites if is_stopped])
        going_on = list_text([name for name, is_stopped in sites if not is_stopped])
        parts = "Power cut", stopped and f"Stopped: {stopped}", going_on and f"On their own power: {going_on}"
        return ". ".join(filter(None, parts))

    def _surge(self, event: Surge) -> str:
        products = list_text(list(dict.fromkeys(product for _, product in event.tanks)))
        return f"Sales at {event.factor:g} times the usual: {products} at {self.stations(event.stations)}"


def place_text(subject: str) -> str:
    """A road event's subject without its coordinates, unless the road has no name."""
    return (
        f"a road {subject}"
        if subject.startswith(("within ", "in a polygon"))
        else _COORDINATES.sub("", subject)
    )
