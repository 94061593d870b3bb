"""Reads a scenario file as one tree, merged with the files that it `extends`."""

import os
from pathlib import Path
from typing import NamedTuple

from scenarios.composing.merging import apply_without, merge, prefix_paths
from scenarios.composing.station_table import as_source, names_a_station, with_station_rows
from scenarios.faults.errors import Findings, Location, refusal
from scenarios.reading.text import read_text
from scenarios.reading.tree import Fields, Items
from scenarios.reading.yaml_tree import read_yaml

MAX_BASES = 10
LINKS = "extends", "without"  # fields about the base, which merging uses up


class Document(NamedTuple):
    """A scenario's tree after merging, and the paths of the files that it extends."""

    root: Fields  # its paths are relative to the file that was asked for
    bases: tuple[Path, ...]  # the nearest first


def read_document(text: str, name: str, findings: Findings, extended_by: tuple[str, ...] = ()) -> Document:
    """Parse `text`, the content of the file `name`, and merge it with its bases.

    `extended_by` lists the files whose `extends` led here. Raises `ScenarioError` if a file cannot be read;
    lesser faults go to `findings`.
    """
    derived = _read_fields(text, name, findings)
    written, without = derived.pop("extends", None), derived.pop("without", None)
    if written is None:
        if without:
            findings.fault(
                derived.places["without"], "without: leaves out parts of a base, so needs `extends`"
            )
        return Document(derived, ())
    where, chain, folder = derived.places["extends"], (*extended_by, name), Path(name).parent
    if not isinstance(written, str) or not written.strip():
        raise refusal(where, "extends: expected the path of one scenario file")
    base_text = read_text(folder / written, where, findings)
    path = _shortened(folder / written)
    _check_chain(chain, path, where)
    base, earlier = read_document(base_text, str(path), findings, chain)
    base = prefix_paths(Path(written).parent, base)
    base.pop("name", None)  # Or every drill of a region would go by the region's name.
    roads = merge(base, derived, Findings()).get("roads")
    if without:
        paths = _listed(without, derived.places["without"])
        if any(names_a_station(base, dotted) for dotted in paths):
            base = with_station_rows(base, folder, findings, roads)
        base = apply_without(base, paths, findings)
    if isinstance(changes := derived.get("stations"), Fields) and changes and "file" not in changes:
        base = as_source(base)  # It changes how the base's table is read.
    elif base.get("stations") and changes:
        base, derived = (with_station_rows(each, folder, findings, roads) for each in (base, derived))
    if base.get("version") not in (None, "1"):  # This file's version must not hide one that is unknown.
        derived.pop("version", None)
    return Document(merge(base, derived, findings), (path, *earlier))


def _read_fields(text: str, name: str, findings: Findings) -> Fields:
    root = read_yaml(text, lambda line: Location(name, line), findings)
    if root is None:
        raise refusal(Location(name, 1), "the file is empty")
    if not isinstance(root, Fields):
        raise refusal(Location(name, 1), "a scenario is a mapping of fields that begins with `version: 1`")
    return root


def _shortened(path: Path) -> Path:
    """For messages, `drills/../region.yaml` as `region.yaml`, unless a link makes them differ."""
    short = Path(os.path.normpath(path))
    return short if os.path.realpath(short.parent) == os.path.realpath(path.parent) else path


def _check_chain(chain: tuple[str, ...], base: Path, where: Location) -> None:
    files = " extends ".join([*chain, str(base)])
    if os.path.realpath(base) in map(os.path.realpath, chain):
        raise refusal(where, f"extends: the files form a cycle: {files}")
    if len(chain) > MAX_BASES:
        raise refusal(where, f"extends: a scenario may stand on at most {MAX_BASES} others: {files}")


def _listed(without: object, where: Location) -> dict[str, Location]:
    if not isinstance(without, Items) or not all(isinstance(path, str) for path in without):
        raise refusal(where, "without: expected a list of dotted paths, such as [stations.S1, events]")
    return dict(zip(map(str, without), without.places, strict=True))
