"""What tanks sold and lacked in a span of time, for the summary's stations and days alike."""

from collections.abc import Collection, Iterable
from math import fsum

from scenarios.model.scenario import Span
from sim.rules.tanks import MOMENT, TankLevel, dark_minutes


def supply_figures(tanks: Collection[TankLevel], span: Span) -> dict[str, float]:
    """The figures of one station's tanks. They add up over stations and over spans."""
    begin, end = span.start, span.end
    lost = fsum(tank.lost_sales(begin, end) for tank in tanks)
    return {
        "lost_sales": lost,
        "lost_without_power": fsum(tank.unpowered_demand(begin, end) for tank in tanks),
        "sold_volume": fsum(tank.whole_demand(begin, end) for tank in tanks) - lost,
        "critical_dry_minutes": dark_minutes((tank for tank in tanks if tank.critical), begin, end),
    }


def ran_dry(tanks: Iterable[TankLevel], span: Span) -> bool:
    """Whether any was empty while its fuel was wanted, which that of an idle generator is not."""
    return any(
        refilled - dry > MOMENT and tank.whole_demand(dry, refilled) > 0
        for tank in tanks
        for dry, refilled in tank.dry_periods(span.end, span.start)
    )
