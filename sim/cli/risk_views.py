"""What `risks` prints."""

from pathlib import Path
from textwrap import indent

from rich.table import Table

from sim.cli.layout import show, table
from sim.results.figures import risk_descriptions as words
from sim.results.figures.study_descriptions import units_text
from sim.results.storage.files import JsonObject


def show_risks(study: JsonObject, folder: Path) -> None:
    """The worst losses in sentences, the tables, the remedies, and the drill of the worst loss."""
    against = f" against losing {study['against']['name']}" if study["against"] else ""
    remedies = [
        f"{rank}. {words.remedy_text(study, remedy)}\n   {words.set_text(remedy['set'])}"
        for rank, remedy in enumerate(study["remedies"], start=1)
    ]
    worst = [indent(words.event_yaml(loss), "  ") for loss in study["losses"][:1]]
    show(
        f"{study['name']}: {words.screening_text(study)} {words.when_text(study)}{units_text(study)}",
        "\n".join(f"{rank}. {sentence}" for rank, sentence in words.worst_losses(study)),
        _table(study, "Single losses", "losses"),
        _table(study, "Pairs of roads, where one is the detour for the other", "pairs"),
        f"{words.noise_text(study)} A loss within the noise is marked ~.",
        "\n".join([f"Remedies{against}", *remedies]) if remedies else None,
        *(f"For a drill of the worst loss, add this under `events`:\n{event}" for event in worst),
        f"Results are in {folder}",
    )


def _table(study: JsonObject, title: str, name: str) -> Table | None:
    if not study[name]:
        return None
    columns = words.shown_columns(study)
    has_tanks = any(run["hours_until_dry"] is not None for run in (study["baseline"], *study[name]))
    columns |= {"hours_until_dry": "Hours until dry"} if has_tanks else {}

    def figures(run: JsonObject) -> list[str]:
        return [
            "" if run[key] is None else f"{run[key]:z,.{int(key == 'hours_until_dry')}f}" for key in columns
        ]

    rows = [["", "The scenario as it is", *figures(study["baseline"]), ""]]
    for rank, loss in enumerate(study[name], start=1):
        label = loss["name"] + " ~" * loss["within_noise"]
        rows.append([str(rank), label, *figures(loss), str(len(loss["cut_off"]) or "")])
    return table(title, [">", "Loss", *(f">{heading}" for heading in columns.values()), ">Cut off"], rows)
