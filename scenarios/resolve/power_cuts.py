"""The sites that a power cut touches."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from scenarios.faults.findings import refusal
from scenarios.model.events import PowerCut
from scenarios.model.scenario import Depot, Point, Station
from scenarios.resolve.context import Context
from scenarios.resolve.network import Network
from scenarios.roads.places import circle_words
from scenarios.schema.events import PowerCutSpec

_MOST_NAMED = 5  # sites, in a subject or a message


class _Extent(NamedTuple):
    labels: set[str]  # of the sites, such as `depot D`
    words: str
    outline: tuple[Point, ...] = ()


def resolve_power_cut(
    context: Context, spec: PowerCutSpec, timing: Mapping[str, Any], depots: Mapping[str, Depot],
    stations: Mapping[str, Station], network: Network | None,
) -> PowerCut | None:  # fmt: skip
    """Return the event, or None if a fault in the roads or the sites keeps its area from being searched.

    Faults go to `context.findings`, or are raised as `ScenarioError`.
    """
    sites: dict[str, Depot | Station] = {f"depot {name}": depot for name, depot in depots.items()}
    sites |= {f"station {name}": station for name, station in stations.items()}
    if spec.all:
        extent = _Extent(set(sites), "every site")
    elif spec.stations or spec.depots:
        extent = _by_id(context, spec, depots, stations)
    elif network and context.is_valid("depots", "stations") and all(site.node for site in sites.values()):
        extent = _by_area(spec, sites, network)
    else:
        return None
    cut_stations = [site for site in stations.values() if f"station {site.id}" in extent.labels]
    cut_depots = [site for site in depots.values() if f"depot {site.id}" in extent.labels]
    return PowerCut(
        **timing,
        subject=extent.words,
        stations=tuple(site.id for site in cut_stations),
        depots=tuple(site.id for site in cut_depots),
        stopped_stations=tuple(site.id for site in cut_stations if not (site.backup_power or site.critical)),
        stopped_depots=tuple(site.id for site in cut_depots if not site.backup_power),
        outline=extent.outline,
    )


def _by_id(
    context: Context, spec: PowerCutSpec, depots: Mapping[str, Depot], stations: Mapping[str, Station]
) -> _Extent:
    labels = []
    for kind, names, known in (("depot", spec.depots, depots), ("station", spec.stations, stations)):
        for position, name in enumerate(names or ()):
            context.exists(kind, name, known, spec.where(f"{kind}s", position))
            labels.append(f"{kind} {name}")
    return _Extent(set(labels), _some(list(dict.fromkeys(labels))))


def _by_area(spec: PowerCutSpec, sites: Mapping[str, Depot | Station], network: Network) -> _Extent:
    # These need shapely and pyproj.
    from scenarios.roads.areas import place_point, polygon_points
    from scenarios.roads.site_areas import Area

    graph, where = network.graph, spec.where("near" if spec.near else "polygon")
    points: dict[str, Any] = {
        label: site.point or graph.nodes[site.node].get("point") for label, site in sites.items()
    }
    if unplaced := [label for label, point in points.items() if point is None]:
        cause = f"the area cannot tell whether it holds {_some(unplaced)}, for lack of coordinates"
        raise refusal(where, f"{cause}; give them under roads.nodes, or name the `stations` and `depots`")
    system = graph.graph["system"]
    if spec.near:
        area = Area(system, [place_point(graph, spec.near, where)], spec.near.radius_m)
    else:
        area = Area(system, polygon_points(graph, spec.polygon or [], where))
    inside = area.holds(points, where)
    words = circle_words(spec.near) if spec.near else "in a polygon"
    return _Extent(inside, f"{_some([label for label in points if label in inside])} ({words})", area.outline)


def _some(labels: list[str]) -> str:
    more = len(labels) - _MOST_NAMED
    return ", ".join(labels[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
