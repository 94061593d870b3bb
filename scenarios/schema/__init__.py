"""The scenario as it is written: its fields, their types and their defaults."""

from pathlib import Path

# `python -m scenarios.schema` writes it again from the models.
JSON_SCHEMA = Path(__file__).with_name("tankroute.schema.json")
