"""Which of a publisher's headings may hold one of our fields. It only suggests: no reader goes by it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence

from scenarios.reading.tables.layout import plain_heading
from scenarios.roads.names import normalize_name

_SITE = "(site|station|stn|impianto|posto|estacion|pdv|place|facility)"
_STARTS, _ENDS = (
    "start|starts|begin|from|inicio|inizio|debut|beginn|von",
    "end|ends|until|to|fim|fin|fine|ende|bis",
)
_WHEN = "(date|time|datetime|dt|data|fecha|hora|datum)"
# In English and the larger languages of Europe, on a heading in snake case with no accents.
_PATTERNS = {
    "id": rf"(object_?)?id|({_SITE}|ref)_?(id|no|number|code)|(id|no?|cod\w*)_?({_SITE}|regist\w+)",
    "name": rf"(({_SITE}|trading|business)_?)?name|nom(e|bre)?(_{_SITE})?|designacao|rotulo",
    "lat": r"(\w+_)?(lat|latitud|latitude|latitudine|breitengrad)(_\w+)?|y_wgs_?84|coord_y",
    "lon": r"(\w+_)?(lon|lng|long|longitud|longitude|longitudine|langengrad)(_\w+)?|x_wgs_?84|coord_x",
    "road": r"((on|main)_?)?(road|street|route|highway)(_?name)?|local|logradouro|rua|calle|via|rue|strasse",
    "start": rf"(\w+_)?({_STARTS})(_?{_WHEN})+|{_WHEN}_(de_)?({_STARTS})|inicio|inizio|debut|beginn",
    "end": rf"(\w+_)?({_ENDS})(_?{_WHEN})+|{_WHEN}_(de_)?({_ENDS})|fim|fin|fine|ende",
    "date": rf"{_WHEN}_(da_|de_)?(ocorr\w*|evento?|incident)|data|fecha|datum|(event|incident)_?date",
    "from": r"(from|start|source|origin)(_?(node|id|junction))+|source|origin|u",
    "to": r"(to|end|target|destination)(_?(node|id|junction))+|target|destination|v",
}


def candidates(field: str, headings: Iterable[str]) -> list[str]:
    """Return the headings that are usual names for the field."""
    pattern = _PATTERNS.get(field, field)
    words = {own: re.sub(r"[\W_]+", "_", normalize_name(plain_heading(own))).strip("_") for own in headings}
    return [heading for heading, plain in words.items() if re.fullmatch(pattern, plain)]


def columns_line(columns: Mapping[str, str | None]) -> str:
    """Return the YAML of a `columns` mapping, on one line."""
    pairs = (f"{field}: {_scalar(heading)}" for field, heading in columns.items())
    return f"columns: {{{', '.join(pairs)}}}"


def mending_line(fields: Sequence[str], headings: Sequence[str]) -> str:
    """Return a `columns` line for these fields, with HEADING wherever there is not just one candidate."""
    found = {field: candidates(field, headings) for field in fields}
    return columns_line({field: own[0] if len(own) == 1 else "HEADING" for field, own in found.items()})


def _scalar(text: str | None) -> str:
    is_plain = text and re.fullmatch(r"\w([\w ]*\w)?", text) and text.lower() != "null"
    return text if text and is_plain else json.dumps(text, ensure_ascii=False)
