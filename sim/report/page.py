"""Fill a template, with its styles, scripts and data inside the one file."""

import hashlib
import json
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.bccache import Bucket
from jinja2.runtime import Context
from markupsafe import Markup

from optimizer.jit import disk_cache
from sim import wording
from sim.results.figures import descriptions, study_descriptions

_HERE = Path(__file__).parent
_PLACE_OF_CHART_LIBRARY = b"<!-- plotly.js -->"


def render(template: str, **values: Any) -> bytes:
    """The named file in `templates` as UTF-8, filled with these values. Text in them is escaped."""
    page = environment().get_template(template).render(values).encode()
    # Put in last, since Jinja would copy its megabytes several times.
    before, place, after = page.partition(_PLACE_OF_CHART_LIBRARY)
    return b"".join([before, b"<script>", _chart_library(), b"</script>", after]) if place else page


class _CompiledTemplates(BytecodeCache):
    """Compiling the templates takes longer than filling them. Jinja's own cache fails on a damaged file."""

    def __init__(self) -> None:
        # Jinja notices a change to a template or to Python, but not to itself or to the settings below.
        release = hashlib.sha256(jinja2.__version__.encode() + Path(__file__).read_bytes())
        self._folder = disk_cache.folder() / f"templates-{release.hexdigest()[:16]}"

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(disk_cache.read(self._folder / bucket.key) or b"")

    def dump_bytecode(self, bucket: Bucket) -> None:
        disk_cache.write(self._folder / bucket.key, bucket.bytecode_to_string())


@cache
def environment() -> Environment:
    """The report's templates, with the filters and functions that they use."""
    templates = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        bytecode_cache=_CompiledTemplates(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.globals |= {
        "embed": _embed,
        "fuel_text": wording.fuel_text,
        "descriptions": descriptions,
        "study_descriptions": study_descriptions,
    }
    templates.filters |= {
        "clock": _clock,
        "between": _between,
        "site": _site,
        "distance": wording.distance_text,
        "duration": wording.minutes_text,
        "number": wording.number_text,
        "volume": wording.volume_text,
        "labelled": wording.label_text,
        "counted": wording.count_text,
        "listed": wording.list_text,
        "figure": _figure,
        "script_data": _script_data,
    }
    return templates


def _embed(name: str) -> Markup:
    return Markup((_HERE / name).read_text("utf-8"))


def _chart_library() -> bytes:
    """plotly.js, found without the time that importing its Python package takes."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("reports need the package plotly; install it, or use --no-report")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()


@pass_context
def _clock(page: Context, minutes: float) -> str:
    return wording.clock_text(minutes, page["day"].dated.clock)


@pass_context
def _between(page: Context, times: tuple[float, float]) -> str:
    """Such as "day 2 08:00-09:30", with the day once if it is the same."""
    start, end = (_clock(page, time) for time in times)
    day = re.match(r"day \d+ ", start)
    return f"{start}\N{EN DASH}{end.removeprefix(day[0]) if day else end}"


@pass_context
def _site(page: Context, key: str) -> str:
    return descriptions.site_label(page["day"].scenario, key)


def _figure(value: float | None, decimals: int = 0, sign: str = "") -> str:
    return "none" if value is None else f"{value:{sign}z,.{decimals}f}"


def _script_data(value: object) -> Markup:
    """With no `<` in it, no name can end the script element or open a comment."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))
