"""The report of `risks`: the worst losses in sentences and on the map, then pairs and remedies."""

from sim.report.page import render
from sim.results.figures import risk_descriptions
from sim.results.storage.files import JsonObject


def risks_page(study: JsonObject, drawn: JsonObject) -> bytes:
    """The text of report.html for the contents of a risks.json and its risks-map.json."""
    # The scripts of a day's map draw this one too, as a day on which nothing moves.
    sites = {kind: [site | {"cuts": []} for site in drawn[kind]] for kind in ("depots", "stations")}
    nothing: dict[str, list[object]] = {name: [] for name in ("trucks", "events", "replans", "ferries")}
    still = {**drawn, **sites, **nothing, "barred": {}, "clockChanges": [], "start": 0, "end": 1}
    return render("risks.html", study=study, drawn=still, words=risk_descriptions)
