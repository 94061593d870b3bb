"""A study of risks in words, for the terminal and the report."""

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import yaml

from scenarios.model.scenario import TOLERANCE
from sim.results.storage.files import JsonObject
from sim.wording import count_text, list_text, minutes_text, volume_text

WORST = 5  # losses that are told in sentences
_MOST_NAMED = 3
_COLUMNS = {
    "critical_dry_minutes": "Critical minutes dry",
    "shortage": "Shortage",
    "unserved_volume": "Unserved",
    "cost": "Cost",
    "end_stock_fall": "Fall in end stock",
}
_RUN = itemgetter(*_COLUMNS, "cut_off")


def when_text(study: JsonObject) -> str:
    """When each loss comes, and how long it lasts."""
    lasts = f"for {minutes_text(60 * study['hours'])}" if study["hours"] else "to the end"
    return f"Each loss comes unannounced at {study['from']}, and lasts {lasts}."


def shown_columns(study: JsonObject) -> dict[str, str]:
    """The headings of the figures that any run has, by their field."""
    runs = [study["baseline"], *study["losses"], *study["pairs"], *study["remedies"]]
    return {
        name: words for name, words in _COLUMNS.items() if name == "cost" or any(run[name] for run in runs)
    }


def worst_losses(study: JsonObject) -> list[tuple[int, str]]:
    """The rank and the sentence of each of the worst. Those that end alike share a sentence."""
    numbered = enumerate(study["losses"], start=1)
    found = []
    for _, group in groupby(numbered, lambda each: _RUN(each[1])):
        (rank, loss), *others = group
        same = list_text([other["name"] for _, other in others], _MOST_NAMED)
        found.append((rank, loss_text(study, loss) + (f" The same goes for {same}." if same else "")))
    return found[:WORST]


def loss_text(study: JsonObject, loss: JsonObject) -> str:
    """What the loss does, against the baseline."""
    harms = list(_harms(study, loss))
    if loss["cut_off"]:
        harms.insert(0, f"cuts off {_stations(study, loss['cut_off'])}")
    if not harms:
        return f"Losing {set_off(loss['name'])} does no harm beyond the noise of the search."
    text = f"Losing {set_off(loss['name'])} {_joined(harms)}."
    if dry := list(loss["dry_sooner"].items()):
        (first, hours), more = dry[0], f", the first of {len(dry)} sites" if dry[1:] else ""
        after = f"after {minutes_text(60 * hours)}" if hours else "at once"
        text += f" {study['stations'][first]} runs dry {after}{more}."
    return text


def set_off(name: str) -> str:
    """A name within a sentence. One that says where a road is, after a comma, gets another."""
    return name + "," * (", " in name)


def remedy_text(study: JsonObject, remedy: JsonObject) -> str:
    """What the remedy saves."""
    noise, unit = (study["against"] or study)["noise"], study["units"]
    saved = {name: value for name, value in remedy["saves"].items() if abs(value) > noise[name] + TOLERANCE}
    gains = {
        "critical_dry_minutes": ("minutes", "without fuel at critical sites"),
        "unserved_volume": (unit["volume"], "of unserved orders"),
        "lost_sales": (unit["volume"], "of lost sales"),
        "end_stock": (unit["volume"], "of stock in the tanks"),
        "cost": (unit["currency"], "in cost"),
    }
    parts = [
        f"{volume_text(saved[name], its_unit)} {words}"
        for name, (its_unit, words) in gains.items()
        if saved.get(name, 0) > 0
    ]
    name = remedy["name"][0].upper() + remedy["name"][1:]
    if not parts:
        return f"{name} saves nothing beyond the noise of the search."
    dearer = (
        f", and costs {volume_text(-saved['cost'], unit['currency'])} more"
        if saved.get("cost", 0) < 0
        else ""
    )
    return f"{name} saves {_joined(parts)}{dearer}."


def noise_text(study: JsonObject) -> str:
    """How far the baseline's figures move with the seed."""
    noise = study["noise"]
    moves = [
        f"{words.lower()} by {volume_text(noise[name])}"
        for name, words in _COLUMNS.items()
        if noise.get(name)
    ]
    moves += [f"end stock by {volume_text(noise['end_stock'])}"] * bool(noise["end_stock"])
    if not moves:
        return "Three seeds gave the same baseline, so the search shows no noise here."
    return f"Noise of the search: among three seeds, the baseline varies in {_joined(moves)}."


def screening_text(study: JsonObject) -> str:
    """How many candidates there were."""
    screened, simulated = count_text(study["stretches"], "road section"), len(study["losses"])
    return f"{screened} screened, and {simulated:,} of the losses of all kinds simulated."


def harm_class(study: JsonObject, loss: JsonObject) -> str:
    """Whether a simulated loss leaves sites "short" of fuel, is only "dearer", or is "harmless"."""
    rises = _rises(study, loss)
    return "short" if rises.keys() - {"cost"} else "dearer" if rises else "harmless"


def event_yaml(loss: JsonObject) -> str:
    """Its lines under `events`."""
    events = loss.get("events") or [loss["event"]]
    return "\n".join(f"- {_flow(event)}" for event in events)


def set_text(values: Sequence[str]) -> str:
    """A remedy's values as they are typed in a shell."""
    return " ".join(f"--set {shlex.quote(value)}" for value in values)


def _flow(value: object) -> str:
    return yaml.safe_dump(
        value, default_flow_style=True, sort_keys=False, allow_unicode=True, width=2**20
    ).strip()


def _rises(study: JsonObject, loss: JsonObject) -> dict[str, float]:
    """The figures that are worse than the baseline's by more than the noise."""
    names = "critical_dry_minutes", "unserved_volume", "lost_sales", "cost"
    rises = {name: loss[name] - study["baseline"][name] for name in names} | {
        "end_stock": loss["end_stock_fall"]
    }
    return {name: rise for name, rise in rises.items() if rise > study["noise"][name] + TOLERANCE}


def _harms(study: JsonObject, loss: JsonObject) -> Iterator[str]:
    rises, units = _rises(study, loss), study["units"]
    more = {name: " more" * bool(study["baseline"][name]) for name in rises}
    if minutes := rises.get("critical_dry_minutes"):
        yield f"leaves critical sites without fuel for {minutes_text(minutes)}{more['critical_dry_minutes']}"
    if volume := rises.get("unserved_volume"):
        yield f"leaves {volume_text(volume, units['volume'])}{more['unserved_volume']} of orders unserved"
    if volume := rises.get("lost_sales"):
        yield f"loses {volume_text(volume, units['volume'])}{more['lost_sales']} of sales"
    if volume := rises.get("end_stock"):
        yield f"ends with {volume_text(volume, units['volume'])} less in the tanks"
    if cost := rises.get("cost"):
        yield f"costs {volume_text(cost, units['currency'])} more"


def _stations(study: JsonObject, keys: Sequence[str]) -> str:
    names = [study["stations"][key] for key in keys]
    return _joined(names) if len(names) <= _MOST_NAMED else count_text(len(names), "station")


def _joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
