"""Fill the exercise's templates, which build on the report's."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, FileSystemLoader

from sim.report.page import environment

_HERE = Path(__file__).parent


def render(template: str, **values: Any) -> bytes:
    """The named file in `templates` as UTF-8, filled with these values. Text in them is escaped."""
    return _environment().get_template(template).render(values, here=_HERE).encode()


@cache
def _environment() -> Environment:
    report = environment()
    assert report.loader is not None
    return report.overlay(loader=ChoiceLoader([FileSystemLoader(_HERE / "templates"), report.loader]))
