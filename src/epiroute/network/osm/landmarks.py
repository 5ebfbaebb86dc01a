"""Picks the divides and the settlements out of an OpenStreetMap file's lines of text."""

import re
from collections.abc import Mapping

import numpy as np

from epiroute.network.graph.landmarks import (
    DIVIDE_KINDS,
    SETTLEMENT_KINDS,
    Landmarks,
    build_divides,
    build_settlements,
)
from epiroute.network.graph.lines import distinct
from epiroute.network.osm import opl
from epiroute.network.road_rules import DIVIDE_TAGS, LOW_BRIDGES

_DIVIDE_TAG = re.compile(rb",((?:highway|railway|waterway|tunnel|bridge|location|disused|abandoned)=[^,]*)")
_SETTLEMENT = re.compile(f",place=({'|'.join(SETTLEMENT_KINDS)})(?:,|$)".encode())
_NAME = re.compile(rb",name=([^,]*)")


class LandmarkReader:
    def __init__(self) -> None:
        self._kind_by_tags: dict[bytes, int | None] = {}
        self._ways: list[tuple[int, int, int]] = []  # id, kind, number of nodes
        self._node_fields: list[bytes] = []
        self._settlements: list[tuple[str, int, float, float]] = []

    def add_way(self, way_id: int, tags: bytes, nodes: bytes) -> None:
        """`tags` start with a comma."""
        deciding = b",".join(_DIVIDE_TAG.findall(tags))
        if deciding not in self._kind_by_tags:
            self._kind_by_tags[deciding] = _divide_kind(opl.parse_tags(b"T" + deciding))
        if (kind := self._kind_by_tags[deciding]) is not None:
            self._ways.append((way_id, kind, nodes.count(b"n")))
            self._node_fields.append(nodes)

    def add_node(self, tags: bytes, position: bytes) -> None:
        if b"place=" not in tags:
            return
        tags = b"," + tags[1:]
        kind = _SETTLEMENT.search(tags)
        named = _NAME.search(tags)
        lon, lat = (field[1:] for field in position.split())
        if kind and named and lon and (name := " ".join(opl.unescape(named[1]).split())):
            self._settlements.append((name, SETTLEMENT_KINDS.index(kind[1].decode()), float(lon), float(lat)))

    def finish(self, file: opl.OsmFile) -> Landmarks:
        way_id, kind, node_counts = np.array(self._ways, np.int64).reshape(-1, 3).T
        nodes = opl.parse_nodes(self._node_fields)
        node_id, lon, lat = nodes.T
        if (node_id < 0).any():
            opl.fill_in(node_id, lon, lat, opl.unsaved_node_positions(file))
        # A few gaps are rivers that leave the map. They are not worth reading the file again.
        if np.isnan(lon).sum() > len(lon) / 2:
            opl.fill_in(node_id, lon, lat, opl.positions_on_ways(file, distinct(way_id)))
        return Landmarks(build_divides(node_counts, nodes[:, 1:], kind), build_settlements(self._settlements))


def _divide_kind(tags: Mapping[str, str]) -> int | None:
    kind = next((DIVIDE_TAGS[tag] for tag in tags.items() if tag in DIVIDE_TAGS), None)
    is_below = tags.get("tunnel", "no") != "no" or tags.get("location") == "underground"
    is_above = tags.get("bridge", "no") not in ("no", *LOW_BRIDGES)
    # A canal that is out of use still holds water.
    is_out_of_use = kind == "railway" and "yes" in (tags.get("disused"), tags.get("abandoned"))
    if kind is None or is_below or is_above or is_out_of_use:
        return None
    return DIVIDE_KINDS.index(kind)
