"""An OpenStreetMap file's roads, barriers and relations as lines of text, in osmium's OPL format.

osmium decodes and filters in C++, and the lines are then split in bulk. Visiting each way's tags
and nodes as Python objects takes about ten times as long.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import osmium
from numpy.typing import NDArray

from epiroute.errors import InputError
from epiroute.network.rules import CLASSES

_FORMAT = "opl,add_metadata=false,locations_on_ways=true"
_FORMAT_BY_ENDING = {".pbf": "pbf", ".osm": "osm", ".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2"}
_BATCH_BYTES = 16_000_000
_ESCAPE = re.compile(r"%([0-9a-f]+)%")
_SEPARATORS_TO_SPACES = bytes.maketrans(b"nxy,N", b"     ")


def osm_format(path: Path) -> str | None:
    """Return osmium's name for the file's format, or None if it is not an OpenStreetMap file."""
    return next((name for end, name in _FORMAT_BY_ENDING.items() if path.name.lower().endswith(end)), None)


def line_batches(path: Path) -> Iterator[list[bytes]]:
    """Yield the file's wanted objects, one a line, with each way's positions filled in."""
    with TemporaryDirectory(prefix="epiroute-") as scratch:
        lines_path = Path(scratch, "roads.opl")
        try:
            _write_lines(path, lines_path)
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise InputError(
                f"{path}: is not a whole OpenStreetMap file ({error}). Download or export the map again."
            ) from None
        with lines_path.open("rb") as lines:
            while batch := lines.readlines(_BATCH_BYTES):
                yield batch


def _write_lines(path: Path, lines_path: Path) -> None:
    source = osmium.io.File(str(path), osm_format(path) or "")
    positions = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    positions.ignore_errors()
    wanted = osmium.filter.TagFilter(
        *(("highway", name) for name in CLASSES),
        ("route", "ferry"),
        *(("type", f"restriction{vehicle}") for vehicle in ("", ":hgv", ":motorcar", ":motor_vehicle")),
    )
    with osmium.SimpleWriter(osmium.io.File(str(lines_path), _FORMAT)) as writer:
        # Nodes get a pass of their own, so that the order of the file does not matter.
        with osmium.io.Reader(source, osmium.osm.NODE) as reader:
            osmium.apply(
                reader, positions, osmium.filter.KeyFilter("barrier", "maxheight", "maxweight"), writer
            )
        with osmium.io.Reader(source, osmium.osm.WAY | osmium.osm.RELATION) as reader:
            osmium.apply(reader, wanted, positions, writer)


def generator(path: Path) -> str:
    """Return the name of the program that made the file."""
    with osmium.io.Reader(osmium.io.File(str(path), osm_format(path) or ""), osmium.osm.NOTHING) as reader:
        return reader.header().get("generator")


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


def unsaved_node_positions(path: Path) -> dict[int, tuple[float, float]]:
    """Return the nodes with negative ids, which editors give to new nodes and osmium's index drops."""
    nodes = osmium.FileProcessor(osmium.io.File(str(path), osm_format(path) or ""), osmium.osm.NODE)
    return {n.id: (n.lon, n.lat) for n in nodes if isinstance(n, osmium.osm.Node) and n.id < 0}
