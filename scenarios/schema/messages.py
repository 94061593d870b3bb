"""Turns pydantic's errors into faults with a line and a cause in the file's own terms."""

from collections import defaultdict

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from scenarios.faults.errors import Fault
from scenarios.reading.tree import Fields, Value, child, id_of, locate

EXPECTED = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "list": "a list",
    "tuple": "a list",
    "dict": "a mapping of names to values",
    "model": "a mapping of fields",
}
BOUNDS = {"greater_than": "above", "greater_than_equal": "at least", "less_than_equal": "at most"}


def faults_of(error: ValidationError, root: Fields) -> list[Fault]:
    """Return a fault for each error that pydantic found in `root`, at the line of the value."""
    details = error.errors(include_url=False)
    refused = defaultdict(list)
    for item in details:
        if item["type"] == "extra_forbidden":
            refused[item["loc"][:-1]].append(item["input"])
    return [_fault(item, root) for item in details if not _is_misspelt(item, refused[item["loc"][:-1]])]


def _is_misspelt(item: ErrorDetails, refusals: list[str]) -> bool:
    """Then it is missing only because of a fault that is reported."""
    return item["type"] == "missing" and any(cause.endswith(f"{item['loc'][-1]!r}?") for cause in refusals)


def _fault(item: ErrorDetails, root: Fields) -> Fault:
    about_the_parent = item["type"] in ("missing", "extra_forbidden")
    path = _dotted(root, item["loc"][:-1] if about_the_parent else item["loc"])
    return Fault(locate(root, *item["loc"]), f"{path}: {_cause(item)}" if path else _cause(item))


def _dotted(root: Fields, steps: tuple[int | str, ...]) -> str:
    """The path as `--set` takes it. Steps that are not in the file are pydantic's names for union members."""
    value: Value = root
    names = []
    for step in steps:
        if found := child(value, step):
            value = found[0]
            names.append((isinstance(step, int) and id_of(value)) or str(step))
    return ".".join(names)


def _cause(item: ErrorDetails) -> str:
    kind, context, found = item["type"], item.get("ctx", {}), _describe(item["input"])
    if kind == "missing":
        return f"{item['loc'][-1]!r} is missing"
    if kind == "extra_forbidden":
        return str(item["input"])
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        return f"expected {context['expected']}, not {found}"
    if kind == "too_short":
        return f"needs at least {context['min_length']}, and has {context['actual_length']}"
    if kind == "string_pattern_mismatch":
        return "must not be blank"
    if kind in BOUNDS:
        return f"must be {BOUNDS[kind]} {float(next(iter(context.values()))):g}, not {item['input']}"
    expected = EXPECTED.get(kind.partition("_")[0])
    return f"expected {expected}, not {found}" if expected else item["msg"]


def _describe(value: object) -> str:
    if isinstance(value, str):
        return repr(value if len(value) <= 60 else value[:57] + "...")
    return "an empty value" if value is None else "a list" if isinstance(value, list) else "a mapping"
