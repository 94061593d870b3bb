"""Fill a template, with its styles, scripts and data inside the one file."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from sim import wording
from sim.results.figures import descriptions, study_descriptions

_HERE = Path(__file__).parent


def render(template: str, **values: Any) -> str:
    """The HTML of the named file in `templates`, filled with these values. Text in them is escaped."""
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals |= {
        "embed": _embed,
        "chart_library": _chart_library,
        "fuel_text": wording.fuel_text,
        "descriptions": descriptions,
        "study_descriptions": study_descriptions,
    }
    environment.filters |= {
        "clock": _clock,
        "number": wording.number_text,
        "volume": wording.volume_text,
        "labelled": wording.label_text,
        "counted": wording.count_text,
        "listed": wording.list_text,
        "figure": _figure,
        "script_data": _script_data,
    }
    return environment


def _embed(name: str) -> Markup:
    return Markup((_HERE / name).read_text("utf-8"))


def _chart_library() -> Markup:
    """plotly.js, found without the time that importing its Python package takes."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("reports need the package plotly; install it, or use --no-report")
    return Markup((Path(package.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8"))


@pass_context
def _clock(page: Context, minutes: float) -> str:
    return wording.clock_text(minutes, page["day"].scenario.clock)


def _figure(value: float | None, decimals: int = 0, sign: str = "") -> str:
    return "none" if value is None else f"{value:{sign}z,.{decimals}f}"


def _script_data(value: object) -> Markup:
    """With no `<` in it, no name can end the script element or open a comment."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))
