"""Parses the XML of Open511 and CIFS, and converts it to the structure of their JSON."""

from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from scenarios.faults.errors import Location, refusal

LISTS = (
    "roads",
    "impacted_systems",
    "intervals",
    "recurring_schedules",
    "exceptions",
    "days",
    "restrictions",
)
ROOTS = "open511", "incidents"
MAX_DEPTH = 50


@dataclass
class Element:
    """An XML element that knows its line, which ElementTree's elements do not."""

    name: str  # without its prefix; an extension's begins with +, as in the JSON form
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def below(self, name: str) -> list["Element"]:
        """Return the descendants with this name, without looking inside those that it finds."""
        return [found for c in self.children for found in ([c] if c.name == name else c.below(name))]


def parse_xml(text: str, file: str) -> Element:
    """Return the root of Open511 or CIFS text. Raises `ScenarioError` with `file` and the line otherwise."""
    parser, path = expat.ParserCreate(), [Element("", 0, {})]
    prefixes: list[str] = []  # the first is the root's
    # Blank lines before the declaration are harmless, though not XML.
    skipped = text[: text.index("<")].count("\n")

    def here() -> Location:
        return Location(file, parser.CurrentLineNumber + skipped)

    def enter(name: str, attributes: dict[str, str]) -> None:
        if len(path) > MAX_DEPTH:
            raise refusal(here(), f"the elements are nested more than {MAX_DEPTH} deep")
        prefix, _, name = name.rpartition(":")
        prefixes.append(prefix)
        is_shape = any(parent.name.endswith("geography") for parent in path)
        is_extension = prefix not in ("", prefixes[0]) and not is_shape
        element = Element("+" * is_extension + name, parser.CurrentLineNumber + skipped, attributes)
        if len(path) == 1 and element.name not in ROOTS:
            raise refusal(
                here(), f"this begins with <{name}>, and a feed in XML begins with <open511> or <incidents>"
            )
        path[-1].children.append(element)
        path.append(element)

    def add_text(more: str) -> None:
        path[-1].text += more

    def refuse_entity(name: str, *_: object) -> None:
        raise refusal(here(), f"the XML declares an entity, {name}; write its text in place")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: path.pop()
    parser.CharacterDataHandler, parser.EntityDeclHandler = add_text, refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)} at column {error.offset + 1}"
        raise refusal(Location(file, error.lineno + skipped), cause) from None
    return path[0].children[0]


def as_json(element: Element) -> Any:
    """Convert an element to the dicts, lists and text of its JSON form.

    A `<geography>` stays an `Element`, so that a fault in it is reported for its event alone.
    """
    text = element.text.strip()
    if element.name in ("geography", "closure_geography", "+closure_geography"):
        return element
    if element.name in LISTS and not text:
        return [as_json(child) for child in element.children]
    if element.children:
        if element.name == "schedule" and all(
            child.name.lower().endswith("day") for child in element.children
        ):
            return {child.name: _joined(element, child.name) for child in element.children}
        # A text is repeated for each language, and the first is kept.
        return {child.name: as_json(child) for child in reversed(element.children)}
    return int(text) if element.name == "day" and len(text) == 1 and text.isdecimal() else text


def _joined(schedule: Element, day: str) -> str:
    """CIFS may repeat a weekday for each span of hours."""
    return ",".join(child.text for child in schedule.below(day))
