"""Roads joined into long lines tile by tile, once for all the maps that show them.

A country has millions of roads, so they stay in plain arrays, and never become shapely's objects.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Int64s, Ints
from epiroute.export.road_shapes import road_ranks
from epiroute.kernels import kernel
from epiroute.network.graph.lines import distinct, first_of_each, spans
from epiroute.network.graph.network import Network

_TILE_DEG = 0.1
_RANKS = 4
_TOLERANCE_DEG = 1e-5
_NO_END = -1


class _Tile(NamedTuple):
    """By point: where it is, its line, and the tolerance at which it is dropped. By line: box and size."""

    lon_lat: Floats
    line: Ints
    detail_deg: Floats
    boxes: Floats  # Four rows: west, south, east and north.
    size_deg: Floats


class RoadTiles:
    def __init__(self, network: Network) -> None:
        self._network = network
        lines = network.lines
        start = network.lines.first_point[:-1]
        column, row = (
            ((degrees[start] + 180) // _TILE_DEG).astype(np.int32) for degrees in (lines.lon, lines.lat)
        )
        self._key = (column * round(360 / _TILE_DEG + 1) + row) * _RANKS + road_ranks(network).astype(
            np.int32
        )
        self._by_key = np.argsort(self._key, kind="stable")
        self._sorted_keys = self._key[self._by_key]
        self._joined: dict[int, _Tile] = {}

    def keys_in(self, bounds: Sequence[float]) -> dict[int, list[int]]:
        """Return by rank, main roads first, the tiles that have a road within the bounds."""
        keys = distinct(self._key[self._network.tree.lines_in(bounds)[1]])
        return {rank: keys[keys % _RANKS == rank].tolist() for rank in distinct(keys % _RANKS).tolist()}

    def lines(self, keys: Sequence[int], bounds: Sequence[float], least_deg: float) -> tuple[Floats, Int64s]:
        """Return the lines of these tiles that reach into the bounds, without what is too small to see.

        They come as rows of lon, lat, and the row at which each line starts.
        """
        west, south, east, north = bounds
        points = []
        is_first = []
        for tile in map(self._tile, keys):
            boxes = tile.boxes
            is_within = (boxes[0] <= east) & (boxes[1] <= north) & (boxes[2] >= west) & (boxes[3] >= south)
            is_shown = is_within & (tile.size_deg >= least_deg)
            shown = np.flatnonzero(is_shown.take(tile.line) & (tile.detail_deg > least_deg))
            line = tile.line[shown]
            points.append(tile.lon_lat.take(shown, axis=0))
            is_first += [line[:1] >= 0, line[1:] != line[:-1]]
        return np.concatenate(points), np.flatnonzero(np.concatenate(is_first))

    def _tile(self, key: int) -> _Tile:
        if key not in self._joined:
            first, stop = np.searchsorted(self._sorted_keys, np.array([key, key + 1], np.int32))
            self._joined[key] = _joined(self._network, self._by_key[first:stop])
        return self._joined[key]


def _joined(network: Network, roads: Int64s) -> _Tile:
    lines = network.lines
    order, is_first = _chains(_partners(network.roads.directed_edge_start.reshape(-1, 2)[roads].ravel()))
    road = roads[order >> 1]
    counts = lines.first_point[road + 1] - lines.first_point[road]
    points = spans(lines.first_point[road], counts)
    mirror = np.repeat(lines.first_point[road] + lines.first_point[road + 1] - 1, counts)
    points = np.where(np.repeat(order & 1, counts), mirror - points, points)
    lon = lines.lon[points]
    lat = lines.lat[points]
    first = first_of_each(counts)[np.append(is_first, True)]
    detail_deg = _details(lon, lat, first)
    lon_lat = np.column_stack([lon, lat])
    low = np.minimum.reduceat(lon_lat, first[:-1])
    high = np.maximum.reduceat(lon_lat, first[:-1])
    line = np.repeat(np.arange(len(low), dtype=np.int32), np.diff(first))
    kept = detail_deg > _TOLERANCE_DEG
    boxes = np.ascontiguousarray(np.hstack([low, high]).T)
    return _Tile(lon_lat[kept], line[kept], detail_deg[kept], boxes, (high - low).max(axis=1))


def _partners(junction: Ints) -> Int64s:
    """Return for each end of a road the other end at its junction, if there are just these two."""
    by_junction = np.argsort(junction, kind="stable")
    is_same = np.r_[False, np.diff(junction[by_junction]) == 0, False]
    pair = np.flatnonzero(is_same[1:-1] & ~is_same[:-2] & ~is_same[2:])
    partner = np.full(len(junction), _NO_END, np.int64)
    partner[by_junction[pair]] = by_junction[pair + 1]
    partner[by_junction[pair + 1]] = by_junction[pair]
    return partner


@kernel
def _chains(partner: Int64s) -> tuple[Int64s, np.ndarray]:
    """Road r has the ends 2r and 2r + 1. Return the roads chain by chain, each as the end that it starts at.

    The second array tells which of them begin a chain.
    """
    order = np.empty(len(partner) // 2, np.int64)
    is_first = np.zeros(len(order), np.bool_)
    is_taken = np.zeros(len(order), np.bool_)
    count = 0
    for takes_rings in range(2):
        for start in range(len(partner)):
            if is_taken[start >> 1] or (partner[start] != _NO_END and not takes_rings):
                continue
            is_first[count] = True
            end = start
            while end != _NO_END and not is_taken[end >> 1]:
                is_taken[end >> 1] = True
                order[count] = end
                count += 1
                end = partner[end ^ 1]
    return order, is_first


@kernel
def _details(x: Floats, y: Floats, first: Int64s) -> Floats:
    """Return for each point the tolerance at which Douglas and Peucker's method drops it from its line.

    Line i runs from the point first[i] up to first[i + 1]. Its ends are never dropped.
    """
    detail = np.zeros(len(x))
    stack = np.empty((len(x), 2), np.int64)
    for line in range(len(first) - 1):
        stack[0, 0] = first[line]
        stack[0, 1] = first[line + 1] - 1
        detail[stack[0, 0]] = np.inf
        detail[stack[0, 1]] = np.inf
        height = 1
        while height:
            height -= 1
            a = stack[height, 0]
            b = stack[height, 1]
            dx = x[b] - x[a]
            dy = y[b] - y[a]
            farthest = a
            most = 0.0
            for point in range(a + 1, b):
                px = x[point] - x[a]
                py = y[point] - y[a]
                share = min(max((px * dx + py * dy) / (dx * dx + dy * dy + 1e-30), 0.0), 1.0)
                away = (px - share * dx) ** 2 + (py - share * dy) ** 2
                if away > most:
                    most = away
                    farthest = point
            if farthest != a:
                detail[farthest] = min(np.sqrt(most), detail[a], detail[b])
                stack[height, 1] = farthest
                stack[height + 1, 0] = farthest
                stack[height + 1, 1] = b
                height += 2
    return detail
