"""The files of a report, for a result in memory or one saved in a folder."""

from collections.abc import Callable
from pathlib import Path

from jinja2 import UndefinedError

from scenarios.faults.errors import Location, ScenarioError, refusal
from sim.report import routing
from sim.report.day.report import day_page
from sim.report.day.results import DayResults
from sim.report.day.road_limits import trip_warnings
from sim.report.exports import geojson, tables
from sim.report.page import render
from sim.report.studies.alliances import alliances_page
from sim.report.studies.evaluation import evaluation_page
from sim.report.studies.risks import risks_page
from sim.results.result import Result
from sim.results.storage import files
from sim.results.storage.agreement import check_one_run
from sim.results.storage.folder import read_document, read_folder, read_results


def result_report_files(result: Result) -> dict[str, str | bytes]:
    """The text of the report and the exports of a run or plan, by file name."""
    if result.origin is None:
        return routing.routing_report_files(result.summary, result.plan)
    day = DayResults.from_result(result)
    contents: dict[str, str | bytes] = {
        files.REPORT: day_page(day),
        files.DRIVERS: render(
            "drivers.html", day=day, directions=day.directions, warnings=trip_warnings(day)
        ),
        files.DELIVERIES: tables.deliveries(day),
        files.TRIPS: tables.trips(day),
        files.ROUTES: geojson.routes(day),
        files.CLOSURES: geojson.closures(day),
    }
    if day.scenario.actual:
        contents[files.DISCREPANCIES] = tables.discrepancies(day)
    return contents


def folder_report_files(folder: Path, read: Callable[[Path], Result] = read_folder) -> dict[str, str | bytes]:
    """The report's files by name, for a saved run, plan or study. `read` opens the folder of a run or plan.

    Raises `ScenarioError` with the file and the cause.
    """
    try:
        return _folder_report_files(folder, read)
    except ScenarioError:
        raise
    except OSError as error:
        raise refusal(Location(str(folder)), f"cannot be read: {error.strerror}") from None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, UndefinedError) as error:
        cause = f"damaged: its files lack a field or do not agree ({type(error).__name__}: {error})"
        raise refusal(Location(str(folder)), cause) from None


def _folder_report_files(folder: Path, read: Callable[[Path], Result]) -> dict[str, str | bytes]:
    if (folder / files.EVALUATION).exists():
        page = evaluation_page(read_document(folder / files.EVALUATION), folder / files.RUNS)
        check_one_run(folder)
        return {files.REPORT: page}
    if (folder / files.ALLIANCES).exists():
        page = alliances_page(read_document(folder / files.ALLIANCES))
        check_one_run(folder)
        return {files.REPORT: page}
    if (folder / files.RISKS).exists():
        page = risks_page(read_document(folder / files.RISKS), read_document(folder / files.RISKS_MAP))
        check_one_run(folder)
        return {files.REPORT: page}
    if (folder / files.STUDY).exists():
        raise refusal(Location(str(folder)), "this study is not finished; the command that began it goes on")
    if (folder / files.SUMMARY).exists() and not (folder / files.RUN).exists():
        summary, plan = read_results(folder)
        if summary["policy"] is not None:  # only a VRPLIB or Solomon plan has none
            raise refusal(Location(str(folder)), f"{files.RUN} is missing")
        result = Result(summary, plan, [], {})
    else:
        result = read(folder)
    check_one_run(folder, result)
    return result_report_files(result)
