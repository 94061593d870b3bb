"""What `replay` prints."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rich.table import Table

from scenarios.model.scenario import Scenario, Units
from scenarios.model.wall_clock import WallClock
from sim.cli.layout import capped, show, table
from sim.cli.tables import cost_label, replans
from sim.model.records import Record, RecordsByType
from sim.replay.differences import Difference, log_difference
from sim.results.figures.descriptions import FIGURES, figure_label, shortage_text, site_label
from sim.results.origin import Origin, Switch, installed_version
from sim.results.storage.files import JsonObject
from sim.rules.costs import unpriced_tickets
from sim.wording import clock_text, count_text

if TYPE_CHECKING:
    from sim.replay.rerun import Replay

_MOST_ROWS = 20
_OF_TRUCKS = "delivery_minutes", "driving_minutes", "held_minutes", "km", "trucks_used", "trips"
_MOST_CHARACTERS = 80  # of one value


class Branch(NamedTuple):
    switch: Switch
    out: Path


def verdict(replay: Replay, branch: Branch | None) -> dict[str, Any]:
    """For `--json`."""
    fields = {
        "identical": replay.difference is None,
        "records": replay.records,
        "difference": replay.difference and asdict(replay.difference),
        "versions": {"saved": replay.origin.version, "installed": installed_version()},
        "notes": replay.notes,
    }
    if branch is None or replay.difference:
        return fields
    parting = _parting(replay)
    return fields | {
        "policy": branch.switch.policy,
        "from": branch.switch.at,
        "parting": parting and asdict(parting),
        "original": replay.saved.summary,
        "alternative": replay.replayed.summary,
        "out": str(branch.out),
    }


def show_replay(replay: Replay, folder: Path, branch: Branch | None) -> None:
    title, notes = _title(replay.origin), "\n".join(replay.notes) or None
    clock = replay.origin.scenario.clock
    if difference := replay.difference:
        what = f"The history before {clock.text(branch.switch.at)}" if branch else "The replay"
        place = f"{folder / difference.file}" + (f":{difference.line}" if difference.line else "")
        found = f"{what} differs, first at {place}" + (
            f"\n{_records(difference, clock)}" if difference.line else ""
        )
        show(
            f"{title}\n{found}", _fields(difference), notes, "No alternative was written." if branch else None
        )
    elif branch:
        _show_branch(replay, branch, notes)
    else:
        log = f"{count_text(replay.records, 'record')} of the log, " if replay.records else ""
        show(f"{title}\nThe replay is identical: {log}the plan and the summary.", notes)


def _show_branch(replay: Replay, branch: Branch, notes: str | None) -> None:
    (at, policy), original, alternative = branch.switch, replay.saved.summary, replay.replayed.summary
    units, clock = replay.origin.scenario.units, replay.origin.scenario.clock
    lines = [_title(replay.origin), f"The alternative: policy {policy} from {clock.text(at)}."]
    is_priced = not unpriced_tickets(RecordsByType(replay.saved.log))
    if not is_priced:
        lines.append("Some tickets name no truck, so costs and distances cannot be compared.")
    if replay.records:
        lines.append(f"The history before then is identical: {count_text(replay.records, 'record')}.")
    if parting := _parting(replay):
        lines.append(f"The two days part at line {parting.line} of the log.")
        lines.append(_records(parting, clock, ("original", "alternative")))
    else:
        lines.append("The rest of the day goes just as it did.")
    show(
        "\n".join(lines),
        replans([record for record in replay.replayed.log if record["t"] >= at], units, clock),
        _figures(original, alternative, units, is_priced=is_priced),
        _stations(replay.origin.scenario, original["stations"], alternative["stations"]),
        notes,
        f"The audit of the log found no fault. The alternative is in {branch.out}",
    )


def _parting(replay: Replay) -> Difference | None:
    return log_difference(replay.saved, replay.replayed)


def _title(origin: Origin) -> str:
    policies = ", then ".join(
        [
            origin.policy,
            *(f"{policy} from {origin.scenario.clock.text(at)}" for at, policy in origin.switches),
        ]
    )
    what = "the plan" if origin.command == "plan" else f"policy {policies}"
    return f"{origin.scenario.name}: {what}, seed {origin.settings.seed}"


def _records(difference: Difference, clock: WallClock, sides: tuple[str, str] = ("saved", "replayed")) -> str:
    records = zip(sides, (difference.saved, difference.replayed), strict=True)
    return "\n".join(f"  {side}: {_record(record, clock)}" for side, record in records)


def _record(record: Record | None, clock: WallClock) -> str:
    if record is None:
        return "the log has ended"
    names = "".join(
        f", {key} {name}" for key in ("id", "truck", "station", "depot") if (name := record.get(key))
    )
    shortage = shortage_text(record) if record["type"] == "replan" else ""
    return f"{record['type']} at {clock_text(record['t'], clock)}{names}" + (shortage and f", {shortage}")


def _fields(difference: Difference) -> Table | None:
    rows = [[field["path"], _value(field, "saved"), _value(field, "replayed")] for field in difference.fields]
    return table("Fields that differ", ["Field", "Saved", "Replayed"], capped(rows, _MOST_ROWS))


def _value(field: JsonObject, side: str) -> str:
    text = json.dumps(field[side], ensure_ascii=False) if side in field else "(absent)"
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:_MOST_CHARACTERS]}..."


def _figures(original: JsonObject, alternative: JsonObject, units: Units, *, is_priced: bool) -> Table | None:
    figures = [
        (cost_label(part, units), original["cost"].get(part), cost)
        for part, cost in alternative["cost"].items()
        if is_priced
    ]
    figures += [
        (figure_label(key, label, units), original.get(key), alternative[key])
        for key, label in FIGURES.items()
        if is_priced or key not in _OF_TRUCKS
    ]
    rows = []
    for label, old, new in figures:
        # An older folder may lack a figure, and a day with no delivery has no cost for each unit.
        if isinstance(old, int | float) and new is not None and (old or new):
            style, change = (
                ",d" if isinstance(new, int) and isinstance(old, int) else ",.2f",
                round(new - old, 2),
            )
            rows.append([label, f"{old:{style}}", f"{new:{style}}", f"{change:+{style}}" if change else ""])
    return table("The day in figures", ["", ">Original", ">Alternative", ">Change"], rows)


def _stations(
    scenario: Scenario, original: Mapping[str, JsonObject], alternative: Mapping[str, JsonObject]
) -> Table | None:
    """Those whose orders end another way come first."""
    pairs = {name: (original.get(name, {}), new) for name, new in alternative.items()}
    ranked = sorted(pairs, key=lambda name: pairs[name][0].get("status") == pairs[name][1]["status"])
    rows = [
        [site_label(scenario, name), *(_service(station, scenario.clock) for station in pairs[name])]
        for name in ranked
    ]
    changed = [row for row in rows if row[1] != row[2]]
    return table(
        "Stations served otherwise", ["Station", "Original", "Alternative"], capped(changed, _MOST_ROWS)
    )


def _service(station: JsonObject, clock: WallClock) -> str:
    start, reason = station.get("start"), station.get("reason")
    visit = (
        f" by {station.get('truck')} at {clock_text(start, clock)}" if isinstance(start, int | float) else ""
    )
    return f"{station.get('status')}{visit}" + (f" ({reason})" if reason else "")
