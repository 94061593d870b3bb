"""Each detour of a truck: the way that it gave up, and the way that it took."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from scenarios.model.events import Edge
from sim.model.records import Detour
from sim.report.day.results import DayResults
from sim.report.day.trips import EdgeTraversal, edge_traversals


class DrivenDetour(NamedTuple):
    """A logged detour, with the edges that the truck gave up and those that it drove instead."""

    record: Detour
    given_up: list[Edge]
    taken: list[EdgeTraversal]


def detours(day: DayResults, truck: str) -> Iterator[DrivenDetour]:
    """A truck's detours in order. Each ends at its destination, or at the next stop or detour."""
    records = day.by_truck[truck]
    turns = [record for record in records if record["type"] in ("detour", "deliver", "wait", "return")]
    driven = [
        traversal for record in records if record["type"] == "drive" for traversal in edge_traversals(record)
    ]
    for index, record in enumerate(turns):
        if record["type"] != "detour":
            continue
        given_up = [(str(start), str(end), int(key)) for start, end, key in record.get("given_up", ())]
        until = turns[index + 1]["t"] if index + 1 < len(turns) else inf
        taken = []
        for traversal in (traversal for traversal in driven if record["t"] <= traversal.entered < until):
            taken.append(traversal)
            if given_up and traversal.edge[1] == given_up[-1][1]:
                break
        # The road may reopen, or the plan change, before the two ways part.
        if [traversal.edge for traversal in taken] != given_up[: len(taken)]:
            yield DrivenDetour(record, given_up, taken)
