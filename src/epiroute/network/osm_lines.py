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
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import NamedTuple

import numpy as np
import osmium
from numpy.typing import NDArray

from epiroute.errors import InputError
from epiroute.network.rules import CLASSES
from epiroute.scenario.sources import osm_format

_FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_BATCH_BYTES = 16_000_000
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_SEPARATORS_TO_SPACES = bytes.maketrans(b"nxy,N", b"     ")
_DELETED = re.compile(rb"""<(way|relation)\s([^>]*\b(?:action=["']delete|visible=["']false)[^>]*)""")
_ID = re.compile(rb"""\bid=["'](-?\d+)""")
# osmium opens files by their narrow names, which Windows reads in the system's code page.
_NAME_ENCODING = "mbcs" if sys.platform == "win32" else sys.getfilesystemencoding()


class OsmFile(NamedTuple):
    """A map, under a name that osmium can open, with a folder for scratch files."""

    path: Path
    source: osmium.io.File
    generator: str  # The program that made it.
    scratch: Path


@contextmanager
def opened(path: Path) -> Iterator[OsmFile]:
    """Yield the map, and turn what osmium cannot read into an InputError."""
    with TemporaryDirectory(prefix="epiroute-", ignore_cleanup_errors=True) as scratch:
        if not _narrow_name(Path(scratch)):
            raise _scratch_error("has letters in its name that the map reader cannot take")
        name = _narrow_name(path) or _narrow_name(shutil.copyfile(path, Path(scratch, "map")))
        source = osmium.io.File(name, osm_format(path) or "")  # type: ignore[arg-type]
        with _blaming(path), osmium.io.Reader(source, osmium.osm.NOTHING) as reader:
            header = reader.header()
        if header.has_multiple_object_versions:
            raise InputError(f"{path}: holds a map's history or changes, not a map. Choose a plain extract.")
        if header.get("generator").startswith("Overpass") and _ends_in_server_error(path):
            raise InputError(f"{path}: is not whole, as the server gave up part-way. Export the map again.")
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


def _narrow_name(path: Path) -> bytes | None:
    try:
        return str(path).encode(_NAME_ENCODING)
    except UnicodeEncodeError:
        return None


def _scratch_error(fault: str) -> InputError:
    setting = "TEMP" if sys.platform == "win32" else "TMPDIR"
    return InputError(f"The folder for temporary files, {gettempdir()}, {fault}. Set {setting} to another.")


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        if "Write failed" in f"{error} {error.__context__}":
            raise _scratch_error("has no room to read the map") from None
        raise InputError(
            f"{path}: is not a whole OpenStreetMap file ({error}). Download or export the map again."
        ) from None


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
        *(("type", f"restriction{vehicle}") for vehicle in ("", ":hgv", ":motorcar", ":motor_vehicle")),
    )
    obstacles = osmium.filter.KeyFilter("barrier", "maxheight", "maxweight", "maxwidth")
    # Nodes get a pass of their own, so that the order of the file does not matter.
    with osmium.io.Reader(source, osmium.osm.NODE) as reader:
        osmium.apply(reader, positions, obstacles, writer)
    with osmium.io.Reader(source, osmium.osm.WAY | osmium.osm.RELATION) as reader:
        osmium.apply(reader, wanted, positions, writer)


def _ends_in_server_error(path: Path) -> bool:
    """Whether Overpass ran out of time or memory, which it says in a remark after what it had found."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 2000))
        return b"<remark> runtime error" in file.read()


def _deleted_in_editor(path: Path) -> set[bytes]:
    """Return names such as `w12`. JOSM keeps what its user has deleted, with a mark that osmium ignores."""
    text = path.read_bytes()
    if unpack := {".gz": gzip.decompress, ".bz2": bz2.decompress}.get(path.suffix.lower()):
        text = unpack(text)
    marked = _DELETED.findall(text)
    return {kind[:1] + number for kind, attributes in marked for number in _ID.findall(attributes)}


def unescape(text: bytes) -> str:
    decoded = text.decode(errors="replace")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), decoded) if "%" in decoded else decoded


def parse_tags(field: bytes) -> dict[str, str]:
    """Read a field such as `Thighway=primary,name=High%20%Street`."""
    pairs = (pair.partition(b"=") for pair in field[1:].split(b","))
    return {unescape(key): unescape(value) for key, _, value in pairs}


def parse_nodes(fields: list[bytes]) -> NDArray[np.float64]:
    """Read fields such as `Nn1x8.5y49.1,n2xy` into rows of id, lon, lat; NaN where the node is missing."""
    text = b" ".join(fields).replace(b"xy", b"x999y999").translate(_SEPARATORS_TO_SPACES)
    nodes = np.fromstring(text, sep=" ").reshape(-1, 3) if text.strip() else np.empty((0, 3))
    nodes[(np.abs(nodes[:, 1]) > 180) | (np.abs(nodes[:, 2]) > 90), 1:] = np.nan
    return nodes


def unsaved_node_positions(file: OsmFile) -> dict[int, tuple[float, float]]:
    """Return the nodes with negative ids, which editors give to new nodes and osmium's index drops."""
    nodes = (n for n in osmium.FileProcessor(file.source, osmium.osm.NODE) if isinstance(n, osmium.osm.Node))
    return {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
