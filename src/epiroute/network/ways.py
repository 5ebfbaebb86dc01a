"""What a map reader hands over: lines with their rules, not yet cut into roads."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epiroute.errors import Notice
from epiroute.network.rules import RoadRules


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

    first_node: NDArray[np.int64]
    node_id: NDArray[np.int64]
    lon: NDArray[np.float64]  # Degrees on WGS84; NaN for a node that the map lacks, which cuts the way.
    lat: NDArray[np.float64]
    way_id: NDArray[np.int64]
    way_rules: NDArray[np.int32]  # Index into `rules`.
    way_label: NDArray[np.int32]  # Index into `labels`.
    rules: list[RoadRules]
    labels: list[tuple[str, str]]  # A road's name and its number, either of which may be empty.
    credit: str
    barriers: dict[int, RoadRules] = field(default_factory=dict)  # By node id.
    restrictions: list[TurnRestriction] = field(default_factory=list)
    malformed_restrictions: int = 0
    warnings: tuple[Notice, ...] = ()
