"""An OpenStreetMap file's roads, barriers and relations as lines of text, in osmium's OPL format.

osmium decodes and filters in C++, and the lines are then split in bulk. Visiting each way's tags
and nodes as Python objects takes about ten times as long.
"""

import bz2
import ctypes
import gzip
import re
import shutil
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import gettempdir
from typing import Any, NamedTuple

import numpy as np
import osmium

from epiroute.arrays import Floats, Ints
from epiroute.disk import scratch_folder
from epiroute.errors import InputError
from epiroute.network.graph.rules import CLASSES
from epiroute.network.osm.pbf import has_whole_blocks
from epiroute.network.road_rules import DIVIDE_TAGS, LIMITS, TRUCK_KEYS, TURNING_PLACES, WAIT_S
from epiroute.scenario.model.sources import osm_format

_FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_WAY_KEYS = tuple(dict.fromkeys(("highway", "route", *(key for key, _ in DIVIDE_TAGS))))
_BATCH_BYTES = 16_000_000
_REMARK_BYTES = 2000
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_SEPARATORS_TO_SPACES = bytes.maketrans(b"nxy,N", b"     ")
_DELETED = re.compile(rb"""<(way|relation)\s([^>]*\b(?:action=["']delete|visible=["']false)[^>]*)""")
_ID = re.compile(rb"""\bid=["'](-?\d+)""")
# osmium opens files by their narrow names, which Windows reads in the system's code page.
_NAME_ENCODING = "mbcs" if sys.platform == "win32" else sys.getfilesystemencoding()
_SCRATCH_SETTING = "TEMP" if sys.platform == "win32" else "TMPDIR"


class OsmFile(NamedTuple):
    """A map, under a name that osmium can open, with a folder for scratch files."""

    path: Path
    source: osmium.io.File
    generator: str  # The program that made it.
    scratch: Path


@contextmanager
def opened(path: Path) -> Iterator[OsmFile]:
    """Yield the map, and turn what osmium cannot read into an InputError."""
    with scratch_folder() as scratch:
        if not _narrow_name(Path(scratch)):
            raise InputError(
                f"Set the environment variable {_SCRATCH_SETTING} to another folder. The folder for "
                f"temporary files, {gettempdir()}, has letters in its name that the map reader cannot take."
            )
        if osm_format(path) == "pbf" and not has_whole_blocks(path):
            raise _not_whole_error(path, "it is cut short, or is no .pbf file")
        source = _source(path, Path(scratch, "map"))
        with _blaming(path), osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
            header = reader.header()
        if header.has_multiple_object_versions:
            raise InputError(
                f"{path}: Choose a plain extract. This file holds a map's history or changes, not a map."
            )
        if header.get("generator").startswith("Overpass") and _ends_in_server_error(path):
            raise InputError(f"{path}: Export the map again. It is not whole: the server gave up part-way.")
        yield OsmFile(path, source, header.get("generator"), Path(scratch))


def line_batches(file: OsmFile) -> Iterator[list[bytes]]:
    """Yield the file's wanted objects, one a line, with each way's positions filled in."""
    lines_path = file.scratch / "roads.opl"
    with _blaming(file.path), _writing(lines_path) as writer:
        _write_lines(file.source, writer)
    gone = _deleted_in_editor(file.path) if file.generator == "JOSM" else set()
    with lines_path.open("rb") as lines:
        while batch := lines.readlines(_BATCH_BYTES):
            yield [line for line in batch if line.partition(b" ")[0] not in gone] if gone else batch


def _source(path: Path, copy: Path) -> osmium.io.File:
    """Return the map as osmium can read it, which may take a copy."""
    file_format = osm_format(path) or ""
    try:
        if file_format == "osm.bz2":
            # osmium can miss the last of several streams, as pbzip2 writes them. gzip is also read faster.
            with gzip.open(copy, "wb", compresslevel=1) as packed:
                packed.writelines(_unpacked(path))
            return osmium.io.File(_narrow_name(copy), "osm.gz")  # type: ignore[arg-type]
        name = _narrow_name(path) or _narrow_name(shutil.copyfile(path, copy))
    except OSError:
        raise _no_room_error() from None
    return osmium.io.File(name, file_format)  # type: ignore[arg-type]


def _narrow_name(path: Path) -> bytes | None:
    try:
        return str(path).encode(_NAME_ENCODING)
    except UnicodeEncodeError:
        return None


def _no_room_error() -> InputError:
    return InputError(
        f"Free some disk space, or set the environment variable {_SCRATCH_SETTING} to a folder on "
        f"another disk. The folder for temporary files, {gettempdir()}, has no room to read the map."
    )


def _not_whole_error(path: Path, fault: object) -> InputError:
    return InputError(
        f"{path}: Download or export the map again. This is not a whole OpenStreetMap file ({fault})."
    )


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        if "Write failed" in f"{error} {error.__context__}":
            raise _no_room_error() from None
        raise _not_whole_error(path, error) from None


@contextmanager
def _writing(path: Path) -> Iterator[osmium.SimpleWriter]:
    writer = osmium.SimpleWriter(osmium.io.File(_narrow_name(path), _FORMAT))  # type: ignore[arg-type]
    try:
        yield writer
    finally:
        # A writer that failed to close tries again when it is freed, and that aborts the process.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(writer))
        writer.close()
        ctypes.pythonapi.Py_DecRef(ctypes.py_object(writer))


def _write_lines(source: osmium.io.File, writer: osmium.SimpleWriter) -> None:
    positions = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    positions.ignore_errors()
    wanted = osmium.filter.TagFilter(
        *(("highway", name) for name in CLASSES),
        ("route", "ferry"),
        *DIVIDE_TAGS,
        *(("type", f"restriction{vehicle}") for vehicle in ("", ":hgv", ":motorcar", ":motor_vehicle")),
    )
    limits = (key for limit in LIMITS.values() for sign in limit.osm_signs for key in sign)
    keys = (*TRUCK_KEYS, *limits, "place")
    obstacles = osmium.filter.KeyFilter("barrier", "ford", *keys, *(f"{key}:conditional" for key in keys))
    # Nodes get a pass of their own, so that the order of the file does not matter.
    with osmium.io.Reader(source, osmium.osm.NODE) as reader:
        osmium.apply(reader, positions, obstacles, writer)
    with osmium.io.Reader(source, osmium.osm.NODE) as reader:
        furniture = osmium.filter.TagFilter(
            *(("highway", name) for name in ("ford", *TURNING_PLACES, *WAIT_S))
        )
        osmium.apply(reader, furniture, writer)
    with osmium.io.Reader(source, osmium.osm.WAY | osmium.osm.RELATION) as reader:
        # Most ways are buildings, and a few keys turn them away sooner than many tags do.
        osmium.apply(reader, osmium.filter.KeyFilter(*_WAY_KEYS, "type"), wanted, positions, writer)


def _ends_in_server_error(path: Path) -> bool:
    """Whether Overpass ran out of time or memory, which it says in a remark after what it had found."""
    tail = b""
    for batch in _unpacked(path):
        tail = (tail + batch)[-_REMARK_BYTES:]
    return b"<remark> runtime error" in tail


def _unpacked(path: Path) -> Iterator[bytes]:
    """Yield an XML file's text in batches."""
    unpack: Any = {".gz": gzip.open, ".bz2": bz2.open}.get(path.suffix.lower(), open)
    try:
        with unpack(path, "rb") as file:
            while batch := file.read(_BATCH_BYTES):
                yield batch
    except (OSError, EOFError, zlib.error) as error:
        raise _not_whole_error(path, error) from None


def _deleted_in_editor(path: Path) -> set[bytes]:
    """Return names such as `w12`. JOSM keeps what its user has deleted, with a mark that osmium ignores."""
    marked = _DELETED.findall(b"".join(_unpacked(path)))
    return {kind[:1] + number for kind, attributes in marked for number in _ID.findall(attributes)}


def unescape(text: bytes) -> str:
    decoded = text.decode(errors="replace")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), decoded) if "%" in decoded else decoded


def parse_tags(field: bytes) -> dict[str, str]:
    """Read a field such as `Thighway=primary,name=High%20%Street`."""
    pairs = (pair.partition(b"=") for pair in field[1:].split(b","))
    return {unescape(key): unescape(value) for key, _, value in pairs}


def parse_nodes(fields: list[bytes]) -> Floats:
    """Read fields such as `Nn1x8.5y49.1,n2xy` into rows of id, lon, lat; NaN where the node is missing."""
    text = b" ".join(fields).replace(b"xy", b"x999y999").translate(_SEPARATORS_TO_SPACES)
    nodes = np.fromstring(text, sep=" ").reshape(-1, 3) if text.strip() else np.empty((0, 3))
    nodes[(np.abs(nodes[:, 1]) > 180) | (np.abs(nodes[:, 2]) > 90), 1:] = np.nan
    return nodes


def positions_on_ways(file: OsmFile, way_ids: Ints) -> Floats:
    """Return rows of id, lon, lat for the nodes whose positions these ways carry themselves.

    `osmium add-locations-to-ways` and Overpass's `out geom` write such ways, and leave out plain nodes.
    """
    lines_path = file.scratch / "ways.opl"
    lines_path.unlink(missing_ok=True)  # osmium overwrites no file.
    wanted: osmium.BaseFilter = osmium.filter.KeyFilter(*_WAY_KEYS)
    if (way_ids > 0).all():  # The quicker filter takes no negative ids.
        wanted = osmium.filter.IdFilter(way_ids.tolist())
    with (
        _blaming(file.path),
        _writing(lines_path) as writer,
        osmium.io.Reader(file.source, osmium.osm.WAY) as reader,
    ):
        osmium.apply(reader, wanted, writer)
    found = [np.empty((0, 3))]
    with lines_path.open("rb") as lines:
        while batch := lines.readlines(_BATCH_BYTES):
            nodes = parse_nodes([line.rpartition(b" ")[2] for line in batch])
            found.append(nodes[~np.isnan(nodes[:, 1])])
    return np.concatenate(found)


def unsaved_node_positions(file: OsmFile) -> Floats:
    """Return rows of id, lon, lat for the negative ids, which editors give and osmium's index drops."""
    nodes = (n for n in osmium.FileProcessor(file.source, osmium.osm.NODE) if isinstance(n, osmium.osm.Node))
    return np.array([(n.id, n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()]).reshape(-1, 3)


def fill_in(node_id: Floats, lon: Floats, lat: Floats, known: Floats) -> None:
    """Give the nodes that have no position the one in `known`, which has rows of id, lon, lat."""
    known = known[np.argsort(known[:, 0], kind="stable")]
    lacking = np.flatnonzero(np.isnan(lon) & np.isin(node_id, known[:, 0]))
    lon[lacking], lat[lacking] = known[np.searchsorted(known[:, 0], node_id[lacking]), 1:].T
