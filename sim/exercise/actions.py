"""What the pages may ask for. Times are text, as people type them."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter


class RefusedError(Exception):
    """An action that cannot be taken, and has changed nothing. The message says why, for people."""


class ConflictError(RefusedError):
    """An action on something that has changed since its sender saw it."""


class _Action(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class Suggest(_Action):
    """Ask the optimiser for a plan."""

    do: Literal["suggest"]


class Answer(_Action):
    """Accept or refuse the suggestion with that `key`."""

    do: Literal["accept", "refuse"]
    key: str


class Slot(_Action):
    """Where a stop goes: at a `position` in the `trip` with that key, or alone on a new trip.

    For a new trip, `position` counts the trips still to load that come before it.
    """

    truck: str
    trip: str | None = None
    position: int = Field(default=0, ge=0, le=10_000)
    depot: str | None = None  # of a new trip; by default the truck's own
    depart: str = ""  # of a new trip; by default as soon as it can


class _Edit(_Action):
    revision: int  # of the plan that its sender saw


class Send(_Edit):
    """Send a truck to a station with these volumes."""

    do: Literal["send"]
    station: str
    volumes: dict[str, Annotated[float, Field(ge=0, le=1e12)]]
    to: Slot


class Move(_Edit):
    """Move the `stop` with that index out of a `trip`. With no slot `to` go to, it leaves the plan."""

    do: Literal["move"]
    trip: str
    stop: int = Field(ge=0)
    to: Slot | None


class Lock(_Edit):
    """Lock a trip, or unlock it."""

    do: Literal["lock"]
    trip: str
    locked: bool


class SetClock(_Action):
    """Change any of the clock's settings. `speed` is in minutes a second."""

    do: Literal["clock"]
    running: bool | None = None
    speed: float | None = Field(default=None, ge=0.01, le=240)
    pauses_on_news: bool | None = None


class Jump(_Action):
    """Go to the next event or news, or play the rest with no more decisions."""

    do: Literal["next", "end"]


class Reschedule(_Action):
    """Release a scripted event now, delay it `to` a time, or drop it. Its sender saw it `due` then."""

    do: Literal["release", "delay", "drop"]
    event: str
    due: float
    to: str = ""


class AddEvent(_Action):
    """Add an `event`, written as in a scenario."""

    do: Literal["add"]
    event: dict[str, Any]


class PickRoad(_Action):
    """Find the road that is drawn within `reach` of a point of the map."""

    do: Literal["pick"]
    x: float = Field(ge=-1e9, le=1e9)
    y: float = Field(ge=-1e9, le=1e9)
    reach: float = Field(gt=0)


Edit: TypeAlias = Send | Move | Lock
TeamAction: TypeAlias = Suggest | Answer | Edit
Action: TypeAlias = TeamAction | SetClock | Jump | Reschedule | AddEvent | PickRoad

ACTIONS: TypeAdapter[Action] = TypeAdapter(Annotated[Action, Field(discriminator="do")])
