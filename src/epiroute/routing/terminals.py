"""What a search across the core starts from, ends at, and returns."""

from typing import NamedTuple

from epiroute.arrays import Int64s
from epiroute.routing.weights import Weights


class Terminals(NamedTuple):
    """Nodes, each with the weight between it and the end of the leg that it serves."""

    node: Int64s
    weight: Weights


class CorePath(NamedTuple):
    """The cheapest way between two sets of terminals, theirs included in `weight`."""

    weight: int
    start: int  # The nodes at its ends.
    end: int
    arcs: Int64s
