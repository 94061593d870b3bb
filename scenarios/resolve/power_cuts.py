"""The sites that a power cut touches."""

from collections.abc import Mapping
from typing import Any

from scenarios.events import PowerCut
from scenarios.model import Depot, Station
from scenarios.resolve.context import Context
from scenarios.schema.events import PowerCutSpec


def resolve_power_cut(
    context: Context, spec: PowerCutSpec, timing: Mapping[str, Any], depots: Mapping[str, Depot],
    stations: Mapping[str, Station],
) -> PowerCut:  # fmt: skip
    """Return the event. Faults go to `context.findings`."""
    for kind, known in (("station", stations), ("depot", depots)):
        for position, name in enumerate(getattr(spec, f"{kind}s") or ()):
            context.exists(kind, name, known, spec.where(f"{kind}s", position))
    cut_stations = [own for own in stations.values() if spec.all or own.id in (spec.stations or ())]
    cut_depots = [own for own in depots.values() if spec.all or own.id in (spec.depots or ())]
    return PowerCut(
        **timing,
        subject="every site" if spec.all else ", ".join([*(spec.depots or ()), *(spec.stations or ())]),
        stations=tuple(own.id for own in cut_stations),
        depots=tuple(own.id for own in cut_depots),
        stopped_stations=tuple(own.id for own in cut_stations if not (own.backup_power or own.critical)),
        stopped_depots=tuple(own.id for own in cut_depots if not own.backup_power),
    )
