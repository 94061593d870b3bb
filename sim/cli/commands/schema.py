"""`tankroute schema`."""

from scenarios.schema import JSON_SCHEMA


def schema() -> None:
    """Print the JSON Schema of a scenario file, for editors."""
    print(JSON_SCHEMA.read_text("utf-8"), end="")
