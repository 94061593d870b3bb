"""The rows of a table that stands in the place of a list."""

from pathlib import Path

from pydantic import ValidationError

from scenarios.composing.merging import merge
from scenarios.faults.errors import Findings, Location
from scenarios.faults.limits import Limit
from scenarios.reading.table import TableReader
from scenarios.reading.tables.layout import Layout
from scenarios.reading.tree import Fields
from scenarios.schema.messages import faults_of
from scenarios.schema.sources import SourceSpec


def source_at(parent: Fields, key: str, *, is_always_a_table: bool = False) -> Fields | None:
    """Return the field as a source if it names a table. A count of the trucks of a type `file` does not."""
    written = parent.get(key)
    if isinstance(written, str) and (is_always_a_table or Path(written.partition("#")[0]).suffix):
        source = Fields(parent.places[key])
        source.put("file", written, source.where)
        return source
    return written if isinstance(written, Fields) and not str(written.get("file", 0)).isdigit() else None


def source_rows(
    source: Fields, folder: Path, layout: Layout, limit: Limit, findings: Findings, section: str
) -> list[Fields]:
    """Return its rows by column, with its `defaults`. Faults go to `findings`, and leave `section` unread."""
    rows, is_complete = [], False
    with findings.collecting():
        try:
            spec = SourceSpec.model_validate(source)
        except ValidationError as error:
            findings.add(faults_of(error, source))
        else:
            reader = TableReader(folder / spec.file, spec.where("file"), layout, findings, spec)
            kept, defaults = reader.kept_rows(), spec.written("defaults")
            limit.check(len(kept), Location(reader.where.file))
            table = reader.read(kept, spec.dates)
            rows = [
                merge(defaults, row, findings) if isinstance(defaults, Fields) else row for row in table.rows
            ]
            is_complete = table.is_complete
    if not is_complete:
        findings.unread.add(section)
    return rows
