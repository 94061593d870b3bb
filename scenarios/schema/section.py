"""The base of every mapping in the file: it refuses unknown fields, and remembers where it was written."""

from functools import cache, lru_cache
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ModelWrapValidatorHandler, PrivateAttr, model_validator

from scenarios.faults.errors import Location, unknown
from scenarios.reading.tree import Fields, Value, child, locate


@lru_cache(maxsize=1000)  # A typo is often copied into every item.
def _unknown_field(key: str, names: tuple[str, ...]) -> str:
    return unknown("field", key, names)


class Section(BaseModel):
    """The base model of every mapping in the file. It refuses unknown fields, and null means left out."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    _written: Fields | None = PrivateAttr(default=None)

    def where(self, *path: str | int) -> Location:
        """Return where the value at `path` below this section was written, or else its nearest parent."""
        return Location("defaults") if self._written is None else locate(self._written, *path)

    def written(self, *path: str | int) -> Value:
        """Return the value at `path` below this section as it was written, or None."""
        value: Value = self._written
        for step in path:
            value = found[0] if (found := child(value, step)) else None
        return value

    @classmethod
    @cache
    def field_names(cls) -> tuple[str, ...]:
        """Return the names of the fields as they are written in the file."""
        return tuple(field.alias or name for name, field in cls.model_fields.items())

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, written: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(written, Fields):
            return validate(written)
        names = cls.field_names()
        # A field with no value counts as left out. A refused field's value is replaced by the
        # cause, which pydantic hands back with its error: only here are the right names known.
        given = {
            key: value if key in names else _unknown_field(key, names)
            for key, value in written.items()
            if value is not None or key not in names
        }
        section = validate(given)
        section._written = written
        return section
