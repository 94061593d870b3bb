"""The base of every mapping in the file: it refuses unknown fields, and remembers where it was written."""

from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ModelWrapValidatorHandler, PrivateAttr, model_validator

from scenarios.errors import Location
from scenarios.findings import unknown
from scenarios.reading.tree import Fields, locate

NOT_YET = "is not supported yet"


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    planned: ClassVar[tuple[str, ...]] = ()  # fields of the format that do not work yet
    _written: Fields | None = PrivateAttr(default=None)

    def where(self, *path: str | int) -> Location:
        return Location("defaults") if self._written is None else locate(self._written, *path)

    @classmethod
    def field_names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, written: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        if not isinstance(written, Fields):
            return validate(written)
        names = cls.field_names()
        # A field with no value counts as left out. A refused field's value is replaced by the
        # cause, which pydantic hands back with its error: only here are the right names known.
        given = {
            key: value if key in names else cls._refuse(key)
            for key, value in written.items()
            if value is not None or key not in names
        }
        section = validate(given)
        section._written = written
        return section

    @classmethod
    def _refuse(cls, key: str) -> str:
        return f"{key!r} {NOT_YET}" if key in cls.planned else unknown("field", key, cls.field_names())
