"""The parts of an xlsx archive, in Transitional or Strict Open XML, which differ in their namespaces.

openpyxl's own reader does not take Strict, and shows a formula or its saved result but not both.
"""

import posixpath
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

TRUE = "1", "true"
# Chinese, Japanese, Korean and Thai Excel have built-in formats that the file does not spell out.
_DATE_FORMATS = dict.fromkeys([*range(27, 32), 36, *range(50, 59), *range(71, 75), 81], "yyyy-mm-dd")
_TIME_FORMATS = dict.fromkeys([*range(32, 36), 55, 56, *range(75, 81)], "h:mm:ss")


class Sheet(NamedTuple):
    """A worksheet's title, whether it is shown, and its XML."""

    title: str
    is_visible: bool
    xml: bytes


class Book:
    """A workbook, from its archive's `parts` by name. A damaged one raises any of many errors."""

    def __init__(self, parts: Mapping[str, bytes]) -> None:
        self._parts = parts
        named = (target for kind, target in self._links("").values() if kind == "officeDocument")
        self._path = next(named, "xl/workbook.xml")
        if self._path not in parts:
            raise ValueError("the archive holds no workbook")
        self._root: Element = fromstring(parts[self._path])
        self.epoch = MAC_EPOCH if self._is_set("workbookPr", "date1904") else WINDOWS_EPOCH
        # Programs that write formulas without working them out ask for this, and may save 0 as each result.
        self.is_uncalculated = self._is_set("calcPr", "fullCalcOnLoad")

    @cached_property
    def sheets(self) -> list[Sheet]:
        """Those with cells, which a chart's sheet has not."""
        links, found = self._links(self._path), []
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            kind, target = links[next(value for name, value in sheet.items() if name.endswith("}id"))]
            if kind == "worksheet":
                found.append(
                    Sheet(
                        sheet.attrib["name"], sheet.get("state", "visible") == "visible", self._parts[target]
                    )
                )
        return found

    @cached_property
    def strings(self) -> list[str]:
        """The texts that cells share."""
        return [text_of(item) for item in self._part("sharedStrings").iterfind("{*}si")]

    @cached_property
    def formats(self) -> list[str]:
        """The number format of each style of cell."""
        styles = self._part("styles")
        custom = {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        codes = {**_DATE_FORMATS, **_TIME_FORMATS, **BUILTIN_FORMATS, **custom}
        return [
            codes.get(int(each.get("numFmtId", 0)), "") for each in styles.iterfind("{*}cellXfs/{*}xf")
        ] or [""]

    def _is_set(self, tag: str, name: str) -> bool:
        return any(element.get(name) in TRUE for element in self._root.iterfind(f"{{*}}{tag}"))

    def _part(self, kind: str) -> Element:
        targets = [
            *(target for relation, target in self._links(self._path).values() if relation == kind),
            f"xl/{kind}.xml",
        ]
        root: Element = fromstring(next(filter(None, map(self._parts.get, targets)), b"<none/>"))
        return root

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the path of each part that this one refers to."""
        folder, name = posixpath.split(part)
        links = fromstring(self._parts.get(posixpath.join(folder, "_rels", f"{name}.rels"), b"<none/>"))
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in links
        }


def text_of(item: Element) -> str:
    """Return the text of a shared or inline string, without its phonetic guide."""
    return "".join(text.text or "" for text in [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")])
