"""The `roads` section for straight lines and listed edges."""

from collections import defaultdict
from itertools import pairwise
from math import isclose
from typing import cast

import networkx as nx

from scenarios.model.events import Edge
from scenarios.model.scenario import Depot, RoadGraph, Scenario, Station
from scenarios.roads.graph import has_straight_lines, other_lane
from scenarios.roads.restrictions import has_turn_rules
from scenarios.schema.roads import EdgeSpec, RoadsSpec
from scenarios.writing.values import Written, position, section

_MOST_EDGES = 10_000  # nobody edits a longer list


def can_list(graph: RoadGraph) -> bool:
    """Whether the roads can stand in the scenario file. Others need a file of their own."""
    return has_straight_lines(graph) or not (has_turn_rules(graph) or graph.number_of_edges() > _MOST_EDGES)


def written_roads(scenario: Scenario, file: str | None) -> Written:
    """The section, with the name of the `file` if the roads have one."""
    graph = scenario.roads
    if file:
        return section(RoadsSpec, scenario, file=file)
    points = {node: data["point"] for node, data in graph.nodes(data=True) if data.get("point")}
    nodes = {node: position(graph.graph["system"], point) for node, point in points.items()}
    if not has_straight_lines(graph):
        is_priced = any(truck.type.cost_per_km for truck in scenario.trucks.values())
        edges = [_edge(graph, lanes, needs_km=is_priced) for lanes in _in_listed_order(graph)]
        return section(RoadsSpec, scenario, nodes=nodes, edges=edges)
    sites: list[Depot | Station] = [*scenario.depots.values(), *scenario.stations.values()]
    for site in sites:
        if site.point:
            nodes.pop(site.id, None)
    speeds = (60 * data["km"] / data["minutes"] for *_, data in graph.edges(data=True) if data["minutes"])
    speed = next((float(f"{speed:.12g}") for speed in speeds), None)
    return section(RoadsSpec, scenario, nodes=nodes, speed_kmh=speed)


def _edge(graph: RoadGraph, lanes: tuple[Edge, ...], *, needs_km: bool) -> Written:
    data = graph.edges[lanes[0]]
    return section(
        EdgeSpec,
        start=lanes[0][0],
        end=lanes[0][1],
        minutes=data["minutes"],
        km=data["km"] if data["km"] or needs_km else None,
        name=next(iter(data["road"].names), None),
        ref=next(iter(data["road"].refs), None),
        bridge=data["road"].structure == "bridge",
        oneway=len(lanes) == 1,
        **{f"max_{limit.kind}": limit.most for limit in data.get("restrictions", ())},
    )


def _in_listed_order(graph: RoadGraph) -> list[tuple[Edge, ...]]:
    """The lanes of each road, in an order that builds the same graph, by whose order ties break."""
    rank = {node: number for number, node in enumerate(graph)}
    roads: dict[Edge, tuple[Edge, ...]] = {}
    for edge in cast(list[Edge], list(graph.edges(keys=True))):
        if edge not in roads:
            minutes = graph.edges[edge]["minutes"]
            back = (lane for lane in other_lane(graph, edge) if lane not in roads)
            lanes = edge, *[lane for lane in back if isclose(graph.edges[lane]["minutes"], minutes)][:1]
            roads |= dict.fromkeys(lanes, lanes)
    before: nx.DiGraph[tuple[Edge, ...]] = nx.DiGraph()
    before.add_nodes_from(roads.values())
    firsts: dict[str, list[tuple[Edge, ...]]] = defaultdict(list)  # by node, its first road to each neighbour
    for node, neighbours in graph.adjacency():
        for neighbour, keys in neighbours.items():
            listed = [
                roads[node, neighbour, cast(int, key)] for key, data in keys.items() if "part_of" not in data
            ]
            before.add_edges_from(pairwise(listed))
            firsts[node] += listed[:1]
        before.add_edges_from(pairwise(firsts[node]))

    def newest_node_first(lanes: tuple[Edge, ...]) -> tuple[int, int]:
        low, high = sorted(rank[node] for node in lanes[0][:2])
        return high, -low

    return list(nx.lexicographical_topological_sort(before, key=newest_node_first))
