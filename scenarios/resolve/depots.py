"""Resolves the depots and their alliances."""

from frozendict import frozendict

from scenarios.model.calendar import closed_between
from scenarios.model.scenario import Depot, Span
from scenarios.resolve.context import Context
from scenarios.resolve.hours import opening_hours, outside_loading_hours
from scenarios.resolve.network import Network


def resolve_depots(context: Context, network: Network | None) -> dict[str, Depot]:
    """Return the depots by id. Faults go to `context.findings`.

    `network` is None if the roads have a fault.
    """
    specs = context.spec.depots
    if not specs and context.is_valid("depots"):
        context.findings.fault(context.spec.where("depots"), "depots: needs at least one depot")
    context.refuse_repeats("depot", [(spec.id, spec.where("id")) for spec in specs])
    alliances = _alliances(context, list(dict.fromkeys(spec.id for spec in specs)))
    hours = {spec.id: opening_hours(context, spec, network) for spec in specs}
    return {
        spec.id: Depot(
            id=spec.id,
            name=spec.name or "",
            node=network.nodes.get(spec.label, "") if network else "",
            hours=Span(hours[spec.id][0].start, hours[spec.id][-1].end),
            closed=closed_between(hours[spec.id], context.day),
            outside_loading_hours=outside_loading_hours(context, spec, network),
            stock=None if spec.stock is None else frozendict(spec.stock),
            load_minutes=spec.load_minutes,
            bays=spec.bays,
            fixed_cost=spec.fixed_cost,
            backup_power=spec.backup_power,
            point=spec.point if spec.has_point else None,
            alliance=alliances[spec.id],
        )
        for spec in specs
    }


def _alliances(context: Context, depots: list[str]) -> dict[str, tuple[str, ...]]:
    cooperation = context.spec.cooperation
    groups = cooperation.alliances
    if isinstance(groups, str):
        groups = [depots] if groups == "all" else []
    allies: dict[str, tuple[str, ...]] = {}
    for number, group in enumerate(groups):
        members = tuple(depot for depot in depots if depot in group)
        for position, depot in enumerate(group):
            where = cooperation.where("alliances", number, position)
            if depot in allies:
                context.findings.fault(
                    where, f"depot {depot} is listed twice; it can be in only one alliance"
                )
            elif context.exists("depot", depot, depots, where):
                allies[depot] = members
    return {depot: allies.get(depot, (depot,)) for depot in depots}
