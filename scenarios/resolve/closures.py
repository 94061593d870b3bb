"""`block` events, with their places found on the roads."""

import math

from scenarios.clock import format_clock
from scenarios.model import Closure
from scenarios.resolve.context import Context
from scenarios.resolve.network import Network
from scenarios.roads.places import Places


def resolve_closures(context: Context, network: Network | None) -> tuple[Closure, ...]:
    events = context.spec.events
    ids = [event.id or f"block-{number}" for number, event in enumerate(events, start=1)]
    context.refuse_repeats(
        "event", [(name, event.where("id")) for name, event in zip(ids, events, strict=True)]
    )
    if network is None:
        return ()
    places = Places(network.graph, network.shapes, context.findings)
    closures = []
    for name, event in zip(ids, events, strict=True):
        until = math.inf if event.until is None else event.until
        if event.at >= context.day.end or until <= context.day.start:
            day = f"{format_clock(context.day.start)} to {format_clock(context.day.end)}"
            context.findings.warn(event.where("at"), f"{name} falls outside the day ({day})")
        with context.findings.collecting():
            edges, words = places.find(event.block)
            closures.append(Closure(name, event.at, until, edges, words, event.note))
    return tuple(closures)
