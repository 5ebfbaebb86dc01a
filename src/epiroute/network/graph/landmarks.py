"""What a map holds beside its roads: the lines that no vehicle can cross, and the towns and villages."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints, UInt8s
from epiroute.network.graph.lines import Lines, first_of_each, measure_lines, spans, z_order
from epiroute.network.graph.rtree import RTree, build_rtree

DIVIDE_KINDS = ("motorway", "railway", "river", "canal")
SETTLEMENT_KINDS = ("city", "town", "village", "hamlet")
_PIECE_STEPS = 16  # The box round a whole river would meet every search in its valley.


class Divides(NamedTuple):
    """Motorways, railways, rivers and canals in short pieces, without their tunnels and bridges."""

    lines: Lines
    tree: RTree
    kind: UInt8s  # By line, its index in DIVIDE_KINDS.


class Settlements(NamedTuple):
    names: list[str]
    kind: UInt8s  # Index into SETTLEMENT_KINDS.
    lon_lat: Floats


class Landmarks(NamedTuple):
    divides: Divides
    settlements: Settlements

    def arrays(self) -> dict[str, np.ndarray]:
        """Return all but the settlements' names, for the cache."""
        divides, settlements = self
        return {
            **{f"divides.{name}": array for name, array in divides.lines._asdict().items()},
            **{f"divides.{name}": array for name, array in divides.tree._asdict().items()},
            "divides.kind": divides.kind,
            "settlements.kind": settlements.kind,
            "settlements.lon_lat": settlements.lon_lat,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray], names: list[str]) -> "Landmarks":
        lines = Lines._make(arrays[f"divides.{name}"] for name in Lines._fields)
        tree = RTree._make(arrays[f"divides.{name}"] for name in RTree._fields)
        return cls(
            Divides(lines, tree, arrays["divides.kind"]),
            Settlements(names, arrays["settlements.kind"], arrays["settlements.lon_lat"]),
        )


def build_divides(point_counts: Ints, lon_lat: Floats, kind: Ints) -> Divides:
    """Take lines whose points follow each other in `lon_lat`. A point that is NaN cuts its line."""
    line = np.repeat(np.arange(len(point_counts)), point_counts)
    is_known = np.isfinite(lon_lat[:, 0])
    step = np.flatnonzero(is_known[:-1] & is_known[1:] & (line[:-1] == line[1:]))
    starts = np.flatnonzero((np.diff(step, prepend=-2) > 1) | (step % _PIECE_STEPS == 0))
    first = step[starts]
    counts = np.diff(starts, append=len(step)) + 1
    order = np.argsort(z_order(*lon_lat[first].T), kind="stable")
    lines = measure_lines(first_of_each(counts[order]), *lon_lat[spans(first[order], counts[order])].T)
    return Divides(lines, build_rtree(lines), kind[line[first[order]]].astype(np.uint8))


def build_settlements(rows: Sequence[tuple[str, int, float, float]]) -> Settlements:
    """Take rows of name, kind, lon and lat. The order of the map's file has no effect."""
    rows = sorted(set(rows))
    return Settlements(
        [row[0] for row in rows],
        np.array([row[1] for row in rows], np.uint8),
        np.array([row[2:] for row in rows], np.float64).reshape(-1, 2),
    )
