"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ScenarioFile = Annotated[
    Path, Argument(metavar="SCENARIO", help="A scenario file (YAML).", show_default=False)
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The folder for the result files.", show_default="results/NAME")
]
Seed = Annotated[int, Option(metavar="N", help="The same scenario and seed give the same results.")]
Policy = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="detour, reoptimize, cold, rolling, anticipate or module:Class.",
        show_default="the scenario's",
    ),
]
Algorithm = Annotated[
    str, Option(metavar="NAME", help="imopso, exact (small days), imopso-paper, mopso, pso, nsga2 or aco.")
]
Overrides = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Change a field, such as dispatch.prefer=time.", show_default=False
    ),
]
Effort = Annotated[float, Option(metavar="X", help="Multiply the search budget of the first plan.")]
ReplanEffort = Annotated[float, Option(metavar="X", help="Multiply the search budget of each re-plan.")]
TimeLimit = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        help="Bound each search by the clock instead; results then vary.",
        show_default=False,
    ),
]
Threads = Annotated[int, Option(metavar="N", help="Threads for the swarm. The results do not depend on it.")]
PlanFile = Annotated[
    Path, Argument(metavar="SCENARIO", help="A scenario, or a VRPLIB or Solomon file.", show_default=False)
]
Rounding = Annotated[
    str | None,
    Option(
        "--round",
        metavar="NAME",
        help="VRPLIB and Solomon arcs: exact (3 decimals), dimacs (truncated to 1), nearest or none.",
        show_default="dimacs for Solomon, else exact",
    ),
]
Report = Annotated[
    bool, Option("--report/--no-report", help="Also write report.html and the files for other tools.")
]
Json = Annotated[bool, Option("--json", help="Print JSON instead of tables.")]
Workers = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Local processes. The results do not depend on it.",
        show_default="the cores, up to 8",
    ),
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.", show_default=False)
]
