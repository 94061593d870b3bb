"""Builds the located tree from YAML's event stream.

PyYAML's own loaders guess types (`10:30` is 630, `010` is 8, `NO` is false) and let a repeated key
replace the first. Here a scalar stays text until the schema says what it is, and no tag builds anything.
"""

import re
from collections.abc import Callable, Iterator

import yaml

from scenarios.faults.errors import Findings, Location, refusal
from scenarios.faults.limits import YAML_VALUES
from scenarios.reading.spelling import INVISIBLE_CHARACTERS, normalize_text
from scenarios.reading.tree import Fields, Items, Value

MAX_DEPTH = 50
MAX_ALIASED_VALUES = 200_000
NULLS = ("", "~", "null", "Null", "NULL")
PLAIN_TAGS = (None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")))
ADVICE = {
    "\t": "indent with spaces, not tabs",
    "\u201c\u201d": 'type straight quotes ("), not curly ones',
    "\uff1a\uff0c\u3000": "type colons, commas and spaces in their narrow forms",
}
DOUBLE, SINGLE = "\u201c\u201d\u201e", "\u2018\u2019"
CURLY_QUOTED = re.compile(rf'[{DOUBLE}]([^{DOUBLE}]*)[{DOUBLE}"]|\u2018([^{SINGLE}]*)\u2019')
CURLY_UNCLOSED = re.compile(rf'[{DOUBLE}][^{DOUBLE}"]*')
FILE_NAME = re.compile(r"\.[A-Za-z]{2,7}(#.*)?$")


def read_yaml(text: str, at_line: Callable[[int], Location], findings: Findings) -> Value:
    """Return the tree of the one YAML document in `text`, or None if it is empty.

    `at_line` gives the location of a line. Raises `ScenarioError` for bad syntax; repeated keys go to
    `findings`.
    """
    text = text if text.isascii() else text.translate(INVISIBLE_CHARACTERS)
    parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        return _Builder(yaml.parse(text, parser), at_line, findings).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise refusal(at_line(line), _syntax_cause(error, text)) from None
    except (yaml.YAMLError, UnicodeError):
        forbidden = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, forbidden.start() if forbidden else 0) + 1
        character = f" {forbidden[0]!a}" if forbidden else ""
        raise refusal(at_line(line), f"not valid YAML: unprintable character{character}") from None


def _syntax_cause(error: yaml.MarkedYAMLError, text: str) -> str:
    cause = f"not valid YAML: {error.problem}"
    line = "".join(text.split("\n")[error.problem_mark.line :][:1]) if error.problem_mark else ""
    for marks, advice in ADVICE.items():
        if any(mark in line for mark in marks):
            return f"{cause}; {advice}"
    if error.context and error.context_mark:
        return f"{cause}, {error.context} from line {error.context_mark.line + 1}"
    return cause


class _Builder:
    def __init__(
        self, events: Iterator[yaml.Event], at_line: Callable[[int], Location], findings: Findings
    ) -> None:
        self.events = events
        self.at_line = at_line
        self.findings = findings
        self.anchors: dict[str, tuple[Value, int]] = {}  # each with the number of values that it holds
        self.values = 0
        self.aliased_values = 0

    def document(self) -> Value:
        document = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self.value(event, depth=0)
                if value is not None and document is not None:
                    raise refusal(self.where(event), "a second YAML document begins; a file holds only one")
                document = document if value is None else value
        return document

    def where(self, event: yaml.Event) -> Location:
        return self.at_line(event.start_mark.line + 1 if event.start_mark else 1)

    def value(self, event: yaml.Event, depth: int, key: str = "") -> Value:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        assert isinstance(event, yaml.ScalarEvent | yaml.CollectionStartEvent)
        if event.tag not in PLAIN_TAGS:
            raise refusal(self.where(event), f"the YAML tag {event.tag!r} is not allowed")
        if depth > MAX_DEPTH:
            raise refusal(self.where(event), f"nested more than {MAX_DEPTH} levels deep")
        before = self.values
        self.values += 1
        if self.values - self.aliased_values > YAML_VALUES.maximum:
            YAML_VALUES.check(self.values, self.where(event))
        value: Value
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.value in NULLS and not event.style and not event.tag else self.text(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.items(event, depth + 1, key)
        else:
            value = self.fields(event, depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def text(self, event: yaml.ScalarEvent) -> str:
        try:
            return scalar_text(event)
        except ValueError as error:
            raise refusal(self.where(event), str(error)) from None

    def alias(self, event: yaml.AliasEvent) -> Value:
        if event.anchor not in self.anchors:
            raise refusal(self.where(event), f"*{event.anchor} has no complete &{event.anchor} before it")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased_values += size
        if self.aliased_values > MAX_ALIASED_VALUES:
            raise refusal(self.where(event), f"aliases expand to more than {MAX_ALIASED_VALUES:,} values")
        return value

    def items(self, start: yaml.Event, depth: int, key: str) -> Items:
        items, before = Items(self.where(start)), None
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            # In other lists, and after three digits, two values are the likelier meaning.
            if key == "compartments" and (cause := split_number(before, event, r"(?<!\d{3},)\d{3}")):
                raise refusal(self.where(event), cause)
            items.add(self.value(event, depth), self.where(event))
            before = event
        return items

    def fields(self, start: yaml.Event, depth: int) -> Fields:
        fields, before = Fields(self.where(start)), None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, where = self.key(event, depth), self.where(event)
            value = self.value(written := next(self.events), depth, key)
            if value is None and (cause := split_number(before, event, r"[\d.]+")):
                raise refusal(where, cause)
            before = written
            if key in fields:
                self.findings.fault(where, f"{key!r} is repeated; it is first given at {fields.places[key]}")
            else:
                fields.put(key, value, where)
        if "<<" in fields:
            _merge(fields)
        return fields

    def key(self, event: yaml.Event, depth: int) -> str:
        key = self.value(event, depth)
        if isinstance(event, yaml.ScalarEvent):
            return event.value if key is None else str(key)
        if not isinstance(key, str):
            raise refusal(self.where(event), "a key must be text, not a list or a mapping")
        return key


def _merge(fields: Fields) -> None:
    """Apply `<<`: a mapping's own keys win, then those of the earlier source."""
    merged, where = fields.pop("<<"), fields.places.pop("<<")
    for source in merged if isinstance(merged, Items) else [merged]:
        if not isinstance(source, Fields):
            raise refusal(where, "<< merges a mapping, or a list of mappings")
        for key, value in source.items():
            if key not in fields:
                fields.put(key, value, source.places[key])


def scalar_text(event: yaml.ScalarEvent) -> str:
    """Return a scalar's normalized text, without curly quotes around it.

    Raises `ValueError` if curly quotes were meant to protect a comma, a colon or a #.
    """
    text = event.value
    if text.isascii():
        return text
    if not event.style and CURLY_UNCLOSED.fullmatch(text):
        raise ValueError(f'{text[:60]!r} begins with a curly quote, which YAML takes for a letter; type "')
    if not event.style and (quoted := CURLY_QUOTED.fullmatch(text)):
        text = quoted[1] or quoted[2] or ""
    return text if FILE_NAME.search(text) else normalize_text(text)  # A disk may tell two spellings apart.


def split_number(before: yaml.Event | None, after: yaml.Event, tail: str) -> str | None:
    """Return an error text if two YAML events are one number split at its comma, and else None.

    `tail` is a regular expression for the digits after the comma.
    """
    if not isinstance(before, yaml.ScalarEvent) or not isinstance(after, yaml.ScalarEvent):
        return None
    written = f"{before.value},{after.value}"
    touching = before.end_mark and after.start_mark and after.start_mark.index == before.end_mark.index + 1
    if not touching or before.style or after.style or not re.fullmatch(rf"-?\d+,{tail}", written):
        return None
    return (
        f"YAML reads {written} as two values; write a number with a decimal point and no other mark, "
        "and put a space after a comma between values"
    )
