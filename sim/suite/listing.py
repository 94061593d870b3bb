"""Turns the files and folders on the command line into the drills to run."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from scenarios.composing.document import Document, read_document
from scenarios.faults.errors import Findings, Location, ScenarioError
from scenarios.reading.text import read_text
from sim.settings import SettingError

SUFFIXES = ".yaml", ".yml"


class Listing(NamedTuple):
    """The scenario files to run, and those that are passed over."""

    drills: dict[str, Path]  # by a name that no other has, and that a folder can have
    bases: list[Path]  # found in a folder, but there only to be extended


def list_drills(paths: Sequence[Path]) -> Listing:
    """The scenario files at these paths, each once. A folder with none raises `SettingError`."""
    files: dict[str, Path] = {}  # by real path, so that each runs once
    for file in chain.from_iterable(map(_files_at, paths)):
        files.setdefault(os.path.realpath(file), file)
    documents = {real: document for real, file in files.items() if (document := _document(file))}
    extended = {os.path.realpath(base) for document in documents.values() for base in document.bases}
    unnamed = (extended & documents.keys()) - set(map(os.path.realpath, paths))
    bases = [file for real, file in files.items() if real in unnamed and not _is_a_drill(documents[real])]
    return Listing(_by_name([file for file in files.values() if file not in bases]), bases)


def _files_at(path: Path) -> list[Path]:
    if not os.path.isdir(path):
        return [path]
    try:
        entries = sorted(entry for entry in path.iterdir() if not entry.name.startswith("."))
    except OSError as error:
        raise SettingError(f"cannot read {path}: {error.strerror}") from None
    files = [entry for entry in entries if entry.suffix.lower() in SUFFIXES and not os.path.isdir(entry)]
    if not files:
        raise SettingError(f"{path} holds no .yaml or .yml file")
    return files


def _document(file: Path) -> Document | None:
    """None for a file that cannot be read: running it will say why."""
    if not os.path.isfile(file):  # A pipe can be read only once.
        return None
    try:
        return read_document(read_text(file, Location(str(file))), str(file), Findings())
    except ScenarioError:
        return None


def _is_a_drill(document: Document) -> bool:
    return all(document.root.get(section) for section in ("expect", "truck_types", "depots", "stations"))


def _by_name(files: Sequence[Path]) -> dict[str, Path]:
    """The files by unique names. Names must differ in more than letter case, which some disks ignore."""
    stems = [folder_name(file) for file in files]
    reserved, taken = set(map(str.casefold, stems)), set[str]()
    named = {}
    for stem, file in zip(stems, files, strict=True):
        name = next(name for name in _variants(stem, reserved) if name.casefold() not in taken)
        taken.add(name.casefold())
        named[name] = file
    return named


def folder_name(file: Path) -> str:
    """The name for a drill's folder. Windows takes it too, so that results can be copied there."""
    name = re.sub(r'[<>:"\\|?*\x00-\x1f]', "_", file.stem).strip(". ") or "drill"
    return f"_{name}" if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name, re.IGNORECASE) else name


def _variants(stem: str, reserved: set[str]) -> Iterator[str]:
    yield stem
    yield from (name for number in count(2) if (name := f"{stem}-{number}").casefold() not in reserved)
