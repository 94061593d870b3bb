"""Studies in words, for the terminal and the report alike."""

from collections.abc import Iterator

from sim.results.storage.files import JsonObject

MEASURES = {
    "critical_dry_minutes": "Critical minutes dark",
    "cost": "Cost",
    "unserved_volume": "Unserved volume",
    "delivery_minutes": "Delivery minutes",
    "late_minutes": "Minutes late",
    "dry_minutes": "Minutes dry",
    "stations_moved": "Stations moved",
    "lost_sales": "Sales lost",
    "shortage": "Shortage",
    "low_minutes": "Minutes below the reserve",
    "overtime_minutes": "Minutes of overtime",
}
# Each is shown only if the figure beside it is ever above zero.
_SHOWN_IF_ANY = {"shortage": "lost_sales"} | {
    name: name for name in ("critical_dry_minutes", "lost_sales", "low_minutes", "overtime_minutes")
}


def shown_measures(study: JsonObject) -> dict[str, str]:
    """The labels of an evaluation's measures, without those on tanks and shifts if they are all zero."""
    found = [days for variant in study["variants"] for days in variant["policies"].values()]
    return {
        name: label
        for name, label in MEASURES.items()
        if name not in _SHOWN_IF_ANY or any(days.get(_SHOWN_IF_ANY[name], {}).get("mean") for days in found)
    }


def units_text(study: JsonObject) -> str:
    """Sentences on the units of a study's figures, each after a space. Empty if it names none."""
    units = study.get("units", {})
    subjects = {"volume": "Volumes", "currency": "Costs"}
    return "".join(f" {subject} are in {units[key]}." for key, subject in subjects.items() if units.get(key))


def setting_text(variant: JsonObject) -> str:
    """The swept fields of one variant of an evaluation, such as "dispatch.prefer=time"."""
    return ", ".join(f"{key}={value}" for key, value in variant["setting"].items())


def comparisons(study: JsonObject, variant: JsonObject) -> Iterator[tuple[str, str, JsonObject]]:
    """The variant's paired differences, each with the names of its two sides."""
    for pair in variant["differences"]:
        yield pair["policy"], pair["against"], pair
    for pair in variant.get("against_first_setting", ()):
        yield pair["policy"], f"the same with {setting_text(study['variants'][0])}", pair


def figure_text(value: float | None, sign: str = "") -> str:
    """A figure to one decimal, or "none". A `sign` of "+" also marks positive figures."""
    return "none" if value is None else f"{value:{sign},.1f}"


def interval_text(figure: JsonObject, sign: str = "") -> str:
    """The confidence interval of a figure as "LOW to HIGH", or "none" if it has none."""
    return (
        "none"
        if figure["low"] is None
        else f"{figure_text(figure['low'], sign)} to {figure_text(figure['high'], sign)}"
    )


def verdict_text(difference: JsonObject) -> str:
    """Whether a paired difference shows the policy to be "lower" or "higher", or shows no difference."""
    if difference["low"] is None:
        return "cannot tell"
    return ("lower" if difference["mean"] < 0 else "higher") if difference["shown"] else "no difference shown"


def failure_text(failure: JsonObject) -> str:
    """A sentence on one entry of an evaluation's `failures`: the day, the policy and the error."""
    day = "the undisturbed day" if failure["replication"] is None else f"replication {failure['replication']}"
    setting = "".join(f", {key}={value}" for key, value in failure["setting"].items())
    return f"{day} (seed {failure['seed']}{setting}) failed under {failure['policy']}: {failure['error']}"


def saving_steps(grand_coalition: JsonObject) -> dict[str, tuple[JsonObject, JsonObject | None]]:
    """Direct trips, routing and cooperation by label, each with its figures and those of the step before."""
    return {
        "One station a trip": (grand_coalition["one_station_a_trip"], None),
        "Each depot routed alone": (grand_coalition["alone"], grand_coalition["one_station_a_trip"]),
        "The alliance": (grand_coalition, grand_coalition["alone"]),
    }


def saving(now: JsonObject, before: JsonObject | None, figure: str) -> float | None:
    """The share by which a figure is lower `now` than `before`. None if there was nothing to save on."""
    return float(1 - now[figure] / before[figure]) if before and before[figure] else None


def sampling_text(study: JsonObject) -> str | None:
    """A note that the Shapley shares are estimates, or None if they are exact."""
    if not study["sampled_orders"]:
        return None
    return (
        f"With this many depots the shares are estimates from {study['sampled_orders']} sampled orders of"
        " joining, and only the sampled groups are tested for leaving."
    )


def remarks(game: JsonObject) -> Iterator[str]:
    """Sentences on a cost game: which coalitions would leave, and whether the costs can be compared."""
    coalitions = game["coalitions"]
    leaving = [f"{'+'.join(group['depots'])} by {group['gain']:,.0f}" for group in game["would_leave"]]
    more = f", and {len(leaving) - 5} more" if len(leaving) > 5 else ""
    yield (
        f"Better off leaving: {', '.join(leaving[:5])}{more}."
        if leaving
        else "No group would do better by leaving."
    )
    everyone = coalitions[-1]
    dark = [round(each.get("critical_dry_minutes", 0)) for each in (everyone, everyone["alone"])]
    if any(dark):
        yield f"Critical sites are dark for {dark[0]:,} minutes in the alliance, and {dark[1]:,} without it."
    if abs(everyone.get("lost_sales", 0) - everyone["alone"].get("lost_sales", 0)) >= 0.5:
        together, alone = everyone["lost_sales"], everyone["alone"]["lost_sales"]
        yield f"The alliance loses sales of {together:,.0f}, and its depots alone lose {alone:,.0f}."
    if any(abs(each["unserved_volume"] - each["alone"]["unserved_volume"]) > 0.01 for each in coalitions):
        yield "Coalitions serve other volumes than their depots alone, so these costs are not like for like."
