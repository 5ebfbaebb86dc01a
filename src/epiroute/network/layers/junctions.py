"""Finds where the lines of a layer join, which a layer does not say.

Lines at one level join at a vertex that they share. A line's end also joins any end or line within
the tolerance. Lines that merely cross do not join.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from epiroute.arrays import Floats, Int64s, Ints
from epiroute.geodesy import MEAN_RADIUS_M
from epiroute.network.graph.lines import first_of_each, spans

_STEPS_PER_DEGREE = 1e7
_BATCH_ENDS = 100_000


class Noded(NamedTuple):
    """Line i runs through the points first_point[i] up to first_point[i + 1]. Lines join at equal nodes."""

    first_point: Int64s
    node: Int64s
    lon_lat: Floats

    @property
    def ends(self) -> Int64s:
        """The first and the last point of line 0, then those of line 1, and so on."""
        return np.column_stack([self.first_point[:-1], self.first_point[1:] - 1]).ravel()

    @property
    def line_of_point(self) -> Int64s:
        return np.repeat(np.arange(len(self.first_point) - 1), np.diff(self.first_point))


def join_lines(first_point: Ints, lon_lat: Floats, level: Ints, within_m: float, at_ends_only: bool) -> Noded:
    lines = Noded(first_point.astype(np.int64), np.arange(len(lon_lat)), lon_lat)
    xy = _flat_m(lon_lat)
    near = lines.ends[
        KDTree(xy[lines.ends], balanced_tree=False).query_pairs(within_m, output_type="ndarray")
    ]
    pairs = near if at_ends_only else np.vstack([near, _shared_vertices(lines, level)])
    group = _groups(pairs, len(lon_lat))
    # A node is named after its first point, and lies there.
    node = np.unique(group, return_index=True)[1][group]
    lines = Noded(lines.first_point, node, lon_lat[node])
    if at_ends_only or not within_m:
        return lines
    return _with_t_junctions(lines, xy[node], level, within_m)


def piece_of_line(lines: Noded) -> Ints:
    """Number the parts of the network that do not join each other."""
    with_first = np.column_stack([lines.first_point[lines.line_of_point], lines.node])
    return _groups(with_first, len(lines.node))[lines.first_point[:-1]]


def _groups(pairs: Ints, count: int) -> Ints:
    links = coo_array((np.ones(len(pairs), np.bool_), tuple(pairs.T)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def _flat_m(lon_lat: Floats) -> Floats:
    """Return metres east and north that are true enough between neighbours."""
    lon, lat = np.radians(lon_lat).T
    east = (lon - (lon.min() + lon.max()) / 2) * np.cos(lat)
    return np.asarray(np.column_stack([east, lat]) * MEAN_RADIUS_M)


def _shared_vertices(lines: Noded, level: Ints) -> Ints:
    """Return pairs of points at one place. A bridge ends on a road at another level, but passes over one."""
    steps = np.rint(lines.lon_lat * _STEPS_PER_DEGREE).astype(np.int64)
    place = (steps[:, 0] << 32) + steps[:, 1]
    point_level = level[lines.line_of_point]
    order = np.lexsort((point_level, place))
    pairs = np.column_stack([order[:-1], order[1:]])[np.diff(place[order]) == 0]
    at_an_end = np.isin(place[pairs[:, 0]], place[lines.ends])
    at_one_level = point_level[pairs[:, 0]] == point_level[pairs[:, 1]]
    return np.asarray(pairs[at_an_end | at_one_level])


def _with_t_junctions(lines: Noded, xy: Floats, level: Ints, within_m: float) -> Noded:
    """Lead each line through the ends that stop just short of it, or just past it."""
    line_of_point = lines.line_of_point
    end, line = _ends_near_lines(lines, xy, within_m)
    is_loose = np.bincount(lines.node)[lines.node[end]] == 1
    is_met = np.isin(line * len(xy) + lines.node[end], line_of_point * len(xy) + lines.node)
    is_own_loop = is_loose & (line_of_point[end] == line)
    wanted = is_own_loop | (~is_met & (is_loose | (level[line] == level[line_of_point[end]])))
    end = end[wanted]
    line = line[wanted]

    counts = np.diff(lines.first_point)[line] - 1
    pair = np.repeat(np.arange(len(end)), counts)
    start = spans(lines.first_point[line], counts)
    step = xy[start + 1] - xy[start]
    to_end = xy[end[pair]] - xy[start]
    share = ((step * to_end).sum(axis=1) / (step * step).sum(axis=1).clip(min=1e-12)).clip(0, 1)
    gap_m = np.hypot(*(to_end - share[:, None] * step).T)
    # A line may curl round to meet itself, but its end is not joined to its own last few metres.
    along_m = np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()]
    loop_m = np.abs(along_m[start] + share * np.hypot(*step.T) - along_m[end[pair]])
    hits = np.flatnonzero(
        (gap_m <= within_m) & ((line_of_point[end[pair]] != line[pair]) | (loop_m > 10 * within_m))
    )

    hits = hits[np.argsort(gap_m[hits], kind="stable")]
    hits = hits[np.unique(line[pair[hits]] * len(xy) + lines.node[end[pair[hits]]], return_index=True)[1]]
    hits = hits[np.lexsort((share[hits], start[hits]))]
    before = start[hits] + 1
    joining = end[pair[hits]]
    added = np.bincount(line[pair[hits]], minlength=len(level))
    # Nodes are named after points, which the new points push along.
    moved = np.arange(len(xy)) + np.searchsorted(before, np.arange(len(xy)), side="right")
    return Noded(
        lines.first_point + first_of_each(added),
        moved[np.insert(lines.node, before, lines.node[joining])],
        np.insert(lines.lon_lat, before, lines.lon_lat[joining], axis=0),
    )


def _ends_near_lines(lines: Noded, xy: Floats, within_m: float) -> tuple[Ints, Ints]:
    tree = shapely.STRtree(shapely.linestrings(xy, indices=lines.line_of_point))
    found = []
    for ends in np.array_split(lines.ends, len(lines.first_point) // _BATCH_ENDS + 1):
        near, line = tree.query(shapely.points(xy[ends]), "dwithin", within_m)
        found.append(np.column_stack([ends[near], line]))
    end, line = np.vstack(found).T
    return end, line
