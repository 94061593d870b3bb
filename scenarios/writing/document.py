"""A whole `Scenario` as the fields of its file."""

from math import ceil

from scenarios.model.calendar import MAX_DAYS
from scenarios.model.clock import MINUTES_PER_DAY
from scenarios.model.random_events import EventDistribution
from scenarios.model.scenario import Depot, Scenario, Station
from scenarios.roads.graph import has_straight_lines
from scenarios.schema import settings
from scenarios.schema.scenario import ScenarioSpec
from scenarios.schema.sites import DepotSpec, StationSpec, TankSpec
from scenarios.writing.events import written_events
from scenarios.writing.fleet import written_trip, written_truck, written_types
from scenarios.writing.hours import written_hours
from scenarios.writing.roads import written_roads
from scenarios.writing.values import Times, Written, amount, amounts, local_text, position, section


def written_scenario(scenario: Scenario, roads_file: str | None, times: Times) -> Written:
    """All but its name, records and expectations. A feed's closures are among its events."""
    weights = (weight for truck in scenario.trucks.values() for weight in truck.type.kg_per_unit)
    return section(
        ScenarioSpec,
        version=1,
        units=section(settings.UnitsSpec, scenario.units),
        day=_day(scenario, times),
        roads=written_roads(scenario, roads_file),
        products={product: {"kg_per_unit": kg} for product, kg in weights},
        truck_types=written_types(scenario),
        depots=[_depot(scenario, depot, times) for depot in scenario.depots.values()],
        stations=[_station(scenario, station, times) for station in scenario.stations.values()],
        penalties=section(settings.PenaltiesSpec, scenario.penalties),
        cooperation=_cooperation(scenario),
        dispatch=_dispatch(scenario),
        plan=[written_trip(scenario, trip, times) for trip in scenario.plan],
        events=written_events(scenario, times),
        random=_random(scenario, times) or None,
    )


def _day(scenario: Scenario, times: Times) -> Written:
    """Days keep their numbers, so times read as they did."""
    clock, end = scenario.clock, scenario.clock.local(scenario.day.end)
    days = min(MAX_DAYS, ceil(end / MINUTES_PER_DAY))
    return section(
        settings.DaySpec,
        start=times(scenario.day.start),
        end=local_text(end - (days - 1) * MINUTES_PER_DAY),
        days=days,
        sales_by_hour=scenario.sales_by_hour or None,
        date=clock.date and clock.date.isoformat(),
        timezone=clock.timezone,
        open_ended=scenario.open_ended,
    )


def _site(scenario: Scenario, site: Depot | Station, times: Times) -> Written:
    """On roads it keeps its node, since a second placing could choose another."""
    graph = scenario.roads
    point = site.point if has_straight_lines(graph) else None
    place = {"node": None} | position(graph.graph["system"], point) if point else {}
    return place | {"name": site.name or None, "hours": written_hours(site.closed, times)}


def _depot(scenario: Scenario, depot: Depot, times: Times) -> Written:
    trucks = [truck for truck in scenario.trucks.values() if truck.home == depot.id]
    fields = section(
        DepotSpec,
        depot,
        **_site(scenario, depot, times),
        stock=None if depot.stock is None else amounts(depot.stock),
        loading_hours=written_hours(depot.outside_loading_hours, times),
    )
    return {"id": depot.id} | fields | {"trucks": [written_truck(scenario, truck, times) for truck in trucks]}


def _station(scenario: Scenario, station: Station, times: Times) -> Written:
    window, day = station.window, scenario.day
    has_window = station.demand and (window.start > day.start or window.end != day.end)
    tanks = {
        product: section(TankSpec, tank, level=min(amount(tank.level), tank.capacity))
        for product, tank in station.tanks.items()
    }
    return {"id": station.id} | section(
        StationSpec,
        station,
        **_site(scenario, station, times),
        window=[times(window.start), times(window.end)] if has_window else None,
        demand=amounts(station.demand),
        tanks=tanks,
    )


def _cooperation(scenario: Scenario) -> Written:
    alliances = [list(allies) for allies in dict.fromkeys(d.alliance for d in scenario.depots.values())]
    return section(
        settings.CooperationSpec,
        alliances=alliances if len(alliances) > 1 else None,
        subsidy=scenario.subsidy,
        tanker=scenario.tanker and section(settings.TankerSpec, scenario.tanker),
    )


def _dispatch(scenario: Scenario) -> Written:
    """`replenish` is written out, since its default changes once the last order is served."""
    dispatch, replenish = scenario.dispatch, None
    if any(station.tanks for station in scenario.stations.values()):
        replenish = dispatch.replenish or (dispatch.replenish_critical and "critical")
    # Older results looked ahead without end.
    lookahead = min(dispatch.lookahead_hours, 24 * MAX_DAYS)
    return section(settings.DispatchSpec, dispatch, replenish=replenish, lookahead_hours=lookahead)


def _random(scenario: Scenario, times: Times) -> Written:
    def part(spec: type[settings.RandomOrdersSpec], events: EventDistribution) -> Written | None:
        first, last = max(scenario.day.start, events.between[0]), events.between[1]
        return (
            section(spec, events, between=[times(first), times(last)])
            if events.count and first <= last
            else None
        )

    chance = scenario.chance
    return section(
        settings.RandomSpec,
        blocks=part(settings.RandomBlocksSpec, chance.blocks),
        orders=part(settings.RandomOrdersSpec, chance.orders),
        breakdowns=part(settings.RandomBlocksSpec, chance.breakdowns),
        travel_noise=chance.travel_noise,
    )
