"""The type of saved JSON that has no class of its own. The log's types are in `sim.model.records`."""

from collections.abc import Mapping
from typing import Any, TypeAlias

JsonObject: TypeAlias = Mapping[str, Any]  # a summary, a plan, a study, or a part of one
