"""How to read a table, a GIS file or a closure feed that a scenario names."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from scenarios.reading.tree import Fields
from scenarios.schema.section import Section
from scenarios.schema.values import Name, known_zone

Wanted: TypeAlias = Annotated[
    Annotated[str | None, Tag("<value>")] | Annotated[list[str | None], Tag("<values>")],
    Discriminator(lambda wanted: "<values>" if isinstance(wanted, list) else "<value>"),
]


def known_encoding(name: str) -> str:
    """Return the name of a text encoding. Raises `ValueError` if Python knows none by that name."""
    try:
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        examples = "utf-8, windows-1250, gbk or cp932"
        raise ValueError(f"unknown encoding {name!r}; write a name such as {examples}") from None
    return name


class TableSpec(Section):
    """How a file is decoded, and which columns and rows are read. `columns` maps our fields to headings."""

    encoding: Annotated[Name, AfterValidator(known_encoding)] | None = None
    columns: dict[Name, Name | None] | None = None
    keep: dict[Name, Wanted] = Field(default_factory=dict, alias="where")


class SourceSpec(TableSpec):
    """A file of stations or closures, with fields for the rows that lack them and the order of its dates."""

    file: Name
    defaults: dict[Name, Any] = Field(default_factory=dict)
    dates: Literal["day-first", "month-first"] | None = None


class StationSourceSpec(SourceSpec):
    """`stations` as a mapping. With `on_map`, rows that are not near the roads are left out."""

    on_map: bool = False


class FeedSpec(SourceSpec):
    """A closure feed's path and its options, as docs/feeds.md describes them."""

    defaults: dict[Name, Name] = Field(default_factory=dict)
    timezone: Annotated[Name, AfterValidator(known_zone)] | None = None
    tolerance_m: float = Field(default=30.0, ge=1, le=1000)
    closed_if: Annotated[list[Name], Field(min_length=1)] | None = None
    archived: bool = False
    announced: bool = False
    end_known: bool = False


Feed: TypeAlias = Annotated[
    Annotated[Name, Tag("<path>")] | Annotated[FeedSpec, Tag("<options>")],
    Discriminator(lambda feed: "<options>" if isinstance(feed, dict) else "<path>"),
]

TableSource: TypeAlias = Annotated[
    Annotated[Name, Tag("<path>")] | Annotated[SourceSpec, Tag("<options>")],
    Discriminator(lambda source: "<options>" if isinstance(source, dict) else "<path>"),
]
RecordRows: TypeAlias = Mapping[str, Sequence[Fields]]  # of the tables under `actual`, by their field
FIGURES = "figures"  # the key under which such a row has its volumes or levels, by product


class PastOrderRow(NamedTuple):
    """A row of `random.history` as an `event`. If it brings a site, `site` is its id among the stations."""

    sample: str
    event: Fields
    site: str | None


class OrderRows(NamedTuple):
    """The ids of the events and the stations that the table `orders` has added, and the history's rows."""

    event_ids: tuple[str, ...] = ()
    new_sites: frozenset[str] = frozenset()
    history: tuple[PastOrderRow, ...] = ()


class ActualSpec(Section):
    """The `actual` section: the tables of what was really delivered, and of what the gauges read."""

    deliveries: TableSource | None = None
    gauges: TableSource | None = None

    @model_validator(mode="after")
    def _names_a_table(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("needs a table of `deliveries`, one of `gauges`, or both")
        return self
