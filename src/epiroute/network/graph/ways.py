"""What a map reader hands over: lines with their rules, not yet cut into roads."""

from dataclasses import dataclass, field
from typing import NamedTuple

from epiroute.arrays import Floats, Int32s, Int64s
from epiroute.errors import Notice
from epiroute.network.graph.landmarks import Landmarks
from epiroute.network.graph.rules import RoadRules

NO_WAY_ID = -(2**63)  # For a line of a layer that gives no OpenStreetMap id.


class TurnRestriction(NamedTuple):
    """A banned turn or, with `only`, the one allowed. It runs via one node or via ways, given by id."""

    from_way: int
    via_node: int | None
    via_ways: tuple[int, ...]
    to_way: int
    only: bool
    binds_cars: bool
    binds_trucks: bool


@dataclass(frozen=True)
class Ways:
    """Way w runs through the nodes first_node[w] up to first_node[w + 1]. Ways join where ids are equal."""

    first_node: Int64s
    node_id: Int64s
    lon: Floats  # Degrees on WGS84; NaN for a node that the map lacks, which cuts the way.
    lat: Floats
    way_id: Int64s
    way_rules: Int32s  # Index into `rules`.
    way_label: Int32s  # Index into `labels`.
    rules: list[RoadRules]
    labels: list[tuple[str, str]]  # A road's name and its number, either of which may be empty.
    credit: str
    landmarks: Landmarks
    barriers: dict[int, RoadRules] = field(default_factory=dict)  # By node id.
    restrictions: list[TurnRestriction] = field(default_factory=list)
    malformed_restrictions: int = 0
    warnings: tuple[Notice, ...] = ()
