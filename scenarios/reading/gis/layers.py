"""Reads one layer of a shapefile or a GeoPackage as GeoJSON features in longitude and latitude."""

import re
import shutil
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from scenarios.faults.errors import Location, ScenarioError, refusal, unknown
from scenarios.faults.limits import ARCHIVE_FILES, CELLS, GIS_MB, MB, ROWS
from scenarios.reading.text import require_file

Feature = dict[str, Any]

_NAMED = re.compile(r"(.*\.(?:shp|gpkg|zip))(?:#(.+))?", re.IGNORECASE)  # and the name of a layer
_PARTS = ".shp", ".shx", ".dbf", ".prj", ".cpg", ".gpkg"
# GDAL goes by a file's content, and some of its other formats can name further files or addresses to open.
_MARKS = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}


def is_gis_file(path: Path) -> bool:
    """Tell whether the path names a shapefile, a GeoPackage or a zip archive, with or without `#layer`."""
    return bool(_NAMED.fullmatch(path.name))


def read_layer(path: Path, named_at: Location, encoding: str | None) -> list[Feature]:
    """Return the features of the layer that `file#layer` names, or of the file's only layer.

    `encoding` overrules a shapefile's own. Raises `ScenarioError` if the layer cannot be read, has no
    coordinate system, or needs the `gis` extra.
    """
    named = _NAMED.fullmatch(path.name)
    path, wanted = (path.with_name(named[1]), named[2]) if named else (path, None)
    require_file(path, named_at)
    where = Location(str(path))
    try:
        pyogrio = import_module("pyogrio")
    except ImportError:
        raise refusal(named_at, f'{path.name} needs the gis extra: pip install "tankroute[gis]"') from None
    try:
        with warnings.catch_warnings(action="ignore"), _unpacked(path, where) as files:
            layers = {
                name if file.suffix.lower() == ".gpkg" else stem: (file, name)
                for stem, file in files.items()
                for name, shape in pyogrio.list_layers(_checked(file, stem, where))
                if shape or name == wanted
            }
            return _features(pyogrio, *layers[_chosen(list(layers), wanted, path)], encoding, where)
    except ScenarioError:
        raise
    except Exception as error:  # zipfile, zlib, GDAL, PROJ and GEOS share no class of error.
        cause = str(error).partition("\n")[0]
        raise refusal(where, f"not readable as a shapefile or GeoPackage, zipped or not: {cause}") from None


@contextmanager
def _unpacked(path: Path, where: Location) -> Iterator[dict[str, Path]]:
    """The shapefiles and GeoPackages by name. An archive's names never become paths on the disk."""
    if path.suffix.lower() != ".zip":
        GIS_MB.check(path.stat().st_size / MB, where)
        yield {path.stem: path.absolute()}
        return
    with TemporaryDirectory() as folder, zipfile.ZipFile(path) as archive:
        ARCHIVE_FILES.check(len(archive.infolist()), where)
        members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in archive.infolist()}
        members = {
            name: member
            for name, member in members.items()
            if name.suffix.lower() in _PARTS and name.name[0] != "."
        }
        GIS_MB.check(
            sum(member.file_size for member in members.values()) / MB, where
        )  # zipfile unpacks no more
        numbers, files = dict[PurePosixPath, int](), dict[str, Path]()
        for name, member in members.items():
            target = Path(
                folder, f"{numbers.setdefault(name.with_suffix(''), len(numbers))}{name.suffix.lower()}"
            )
            with archive.open(member) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            if target.suffix in _MARKS:
                files[name.stem if name.stem not in files else f"{name.stem}-{len(files) + 1}"] = target
        if not files:
            raise refusal(where, "the archive holds no shapefile or GeoPackage; unpack it, and name the file")
        yield files


def _checked(file: Path, stem: str, where: Location) -> Path:
    ending = file.suffix.lower()
    with file.open("rb") as stream:
        if not stream.read(16).startswith(_MARKS[ending]):
            raise refusal(
                where, f"{stem}{ending} is not a {'shapefile' if ending == '.shp' else 'GeoPackage'}"
            )
    beside = {part.suffix.lower() for part in file.parent.iterdir() if part.stem == file.stem}
    if ending == ".shp" and (missing := [stem + part for part in (".shx", ".dbf") if part not in beside]):
        raise refusal(where, f"a shapefile is several files, and this one lacks {' and '.join(missing)}")
    return file


def _chosen(layers: list[str], wanted: str | None, path: Path) -> str:
    where = Location(str(path))
    if wanted is not None:
        if found := [name for name in layers if name.casefold() == wanted.strip().casefold()]:
            return wanted if wanted in found else found[0]
        raise refusal(where, unknown("layer", wanted, layers))
    if not layers:
        raise refusal(where, "the file has no layer with shapes")
    if len(layers) > 1:
        listed = ", ".join(map(repr, layers[:15]))
        raise refusal(where, f"the file has the layers {listed}; name one, as in {path.name}#{layers[0]}")
    return layers[0]


def _features(pyogrio: Any, file: Path, layer: str, encoding: str | None, where: Location) -> list[Feature]:
    import numpy as np
    import shapely
    from pyproj import CRS, Transformer

    encoding = encoding if file.suffix.lower() == ".shp" else None  # A GeoPackage is always in UTF-8.
    info = pyogrio.read_info(file, layer=layer, encoding=encoding, force_feature_count=True)
    ROWS.check(info["features"], where)
    CELLS.check(info["features"] * len(info["fields"]), where)
    meta, keys, binary, columns = pyogrio.raw.read(
        file, layer=layer, encoding=encoding, force_2d=True, datetime_as_string=True, return_fids=True
    )
    names = meta["fields"].tolist()
    if (key := info["fid_column"]) and key != "fid" and key not in names:  # `fid` only counts the rows
        names, columns = [key, *names], [keys, *columns]
    shapes = [None] * info["features"]
    if binary is not None:
        # A GeoPackage has two entries that stand for no system.
        if not meta["crs"] or CRS(meta["crs"]).name.lower().startswith("undefined"):
            advice = "its .prj file is missing" if file.suffix.lower() == ".shp" else "set one in a GIS"
            raise refusal(where, f"the layer has no coordinate system, so its places are unknown; {advice}")
        convert = Transformer.from_crs(meta["crs"], "EPSG:4326", always_xy=True).transform
        shapes = shapely.transform(
            shapely.from_wkb(binary, on_invalid="ignore"),
            lambda points: np.column_stack(convert(*points.T.tolist())),
        )
    values = [list(map(_plain_value, column.tolist())) for column in columns]
    return [
        {
            "geometry": None if shape is None or shape.is_empty else shapely.geometry.mapping(shape),
            "properties": {name: column[row] for name, column in zip(names, values, strict=True)},
        }
        for row, shape in enumerate(shapes)
    ]


def _plain_value(value: object) -> object:
    """GDAL gives a column of whole numbers with gaps as fractions, with NaN in the gaps."""
    if isinstance(value, float):
        with suppress(ValueError, OverflowError):
            return int(value) if value == int(value) else value
        return None
    return value if isinstance(value, str | int) else None
