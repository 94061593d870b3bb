"""Which of a publisher's headings may hold one of our fields. It only suggests: no reader goes by it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from scenarios.reading.spelling import normalize_name
from scenarios.reading.tables.layout import plain_heading

_LONGEST = 100  # characters of a heading
_SITE = "(site|station|stn|impianto|posto|estacion|eess|pdv|place|facility)"
_STARTS = "start(s|ed|ing)?|begins?|began|ini|inicio|inicial|inizio|debut|beginn|anfang|comienzo|desde"
_ENDS = (
    "end(s|ed|ing)?|until|finish(ed)?|re_?open(s|ed|ing)?|cleared|lifted|expir(y|es|ation)"
    "|fim|fin|fine|final|ende|einde?|termino|termine|hasta|liberacao|reabertura|reapertura"
)
_WHEN = "(date|time|datetime|dt|day|hour|data|fecha|hora|horario|hr|ora|heure|datum|zeit|uhrzeit)"
_STAMPS = (
    "creat|updat|modif|edit|chang|revis|publi|insert|export|import|upload|refresh|extract|retriev|sync"
    "|atualiz|actualiz|criad|criac|creac|cread|aggiorn|maj$|mise_a_jour|erstell|geandert|aktualis"
)


def _side(words: str, prepositions: str) -> str:
    """The headings of a start or an end. A preposition counts only at the end, or before a word for time."""
    return rf"(\w+_)?{_WHEN}?(({words}){_WHEN}*(_\w+)?|({prepositions})(_?{_WHEN})*)"


# In English and the larger languages of Europe, on a heading in snake case with no accents.
_PATTERNS = {
    "id": rf"(object_?)?id|({_SITE}|ref)_?(id|no|number|code)|(id|no?|cod\w*)_?({_SITE}|regist\w+)",
    "name": rf"(({_SITE}|trading|business)_?)?name|nom(e|bre)?(_{_SITE})?|designacao|rotulo",
    "lat": r"(\w+_)?(lat|latitud|latitude|latitudine|breitengrad)(_\w+)?|y_wgs_?84|coord_y",
    "lon": r"(\w+_)?(lon|lng|long|longitud|longitude|longitudine|langengrad)(_\w+)?|x_wgs_?84|coord_x",
    "road": r"((on|main)_?)?(road|street|route|highway)(_?name)?|local|logradouro|rua|calle|via|rue|strasse",
    "start": _side(_STARTS, "from|von|van"),
    "end": _side(_ENDS, "to|till|bis|tot|ate"),
    "date": rf"{_WHEN}_(da_|de_)?(ocorr\w*|evento?|incident)|data|fecha|datum|dia|day|(event|incident)_?date",
    "time": rf"(\w+_)?({_STARTS}|{_ENDS})?{_WHEN}+({_STARTS}|{_ENDS})?(_\w+)?",
    "stamp": rf"(\w+_)?(last)?{_WHEN}?({_STAMPS})\w*",
    "duration": r"\w*(durat|durac|duree|dauer|elapsed|delay)\w*",
    "from": r"(from|start|source|origin)(_?(node|id|junction))+|source|origin|u",
    "to": r"(to|end|target|destination)(_?(node|id|junction))+|target|destination|v",
}


def candidates(field: str, headings: Iterable[str]) -> list[str]:
    """Return the headings that are usual names for the field."""
    return [heading for heading in headings if resembles(field, heading)]


@lru_cache(maxsize=4096)
def resembles(field: str, heading: str) -> bool:
    """Tell whether a heading is a usual name for the field, or for a `time`, a `stamp` or a `duration`."""
    plain = re.sub(r"[\W_]+", "_", normalize_name(plain_heading(heading[:_LONGEST]))).strip("_")
    return bool(re.fullmatch(_PATTERNS.get(field, field), plain))


def columns_line(columns: Mapping[str, str | None]) -> str:
    """Return the YAML of a `columns` mapping, on one line."""
    pairs = (f"{field}: {_scalar(heading)}" for field, heading in columns.items())
    return f"columns: {{{', '.join(pairs)}}}"


def mending_line(fields: Sequence[str], headings: Sequence[str]) -> str:
    """Return a `columns` line for these fields, with HEADING wherever there is not just one candidate."""
    found = {field: candidates(field, headings) for field in fields}
    return columns_line({field: names[0] if len(names) == 1 else "HEADING" for field, names in found.items()})


def _scalar(text: str | None) -> str:
    is_plain = text and re.fullmatch(r"\w([\w ]*\w)?", text) and text.lower() != "null"
    return text if text and is_plain else json.dumps(text, ensure_ascii=False)
