"""A decision as a result folder saves it, and as a replay takes it again."""

from collections.abc import Iterable
from typing import Any, cast

from sim.dispatch.policy import Forecast, Proposal
from sim.model.records import Precaution
from sim.model.trips import Trip
from sim.results.origin import Decision
from sim.world.dispatcher import Dispatcher


def as_decision(dispatcher: Dispatcher, proposal: Proposal) -> Decision:
    """All that the log and plan.json take from a proposal that the dispatcher is about to apply."""
    front: list[dict[str, Any]] = []
    for plan, forecast in proposal.front:
        front.append({"cost": forecast.cost, "delivery_minutes": forecast.minutes})
        if not dispatcher.has_plan:  # plan.json has the trips of the first front
            front[-1]["trips"] = [trip.as_record() for trip in plan]
    return Decision(
        at=dispatcher.now,
        moments=dispatcher.moments,
        trips=[trip.as_record() for trip in proposal.plan],
        cause=dispatcher.cause,
        front=front,
        proof=proposal.proof,
        deferred=tuple(sorted(proposal.deferred)),
        is_unchanged=proposal.is_unchanged,
        precautions=proposal.precautions,
    )


def as_proposal(decision: Decision) -> Proposal:
    """One that gives the same log as the proposal behind the decision."""

    def plan(records: Iterable[Any]) -> tuple[Trip, ...]:
        return tuple(map(Trip.from_record, records))

    return Proposal(
        plan(decision.trips),
        front=tuple(
            (plan(point.get("trips", ())), Forecast(point["cost"], point["delivery_minutes"], {}, 0))
            for point in decision.front
        ),
        proof=decision.proof,
        deferred=frozenset(decision.deferred),
        is_unchanged=decision.is_unchanged,
        precautions=tuple(cast(Precaution, record) for record in decision.precautions),
    )
