"""Writes the JSON Schema again from the models."""

import json

from scenarios.schema import JSON_SCHEMA
from scenarios.schema.for_editors import json_schema

if __name__ == "__main__":
    JSON_SCHEMA.write_text(json.dumps(json_schema(), indent=1) + "\n", encoding="utf-8", newline="\n")
