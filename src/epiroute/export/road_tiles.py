"""Roads joined into long lines tile by tile, once for all the maps that show them."""

from collections.abc import Sequence

import numpy as np
import shapely

from epiroute.arrays import Floats, Geometries
from epiroute.export.road_shapes import joined_shapes, road_ranks
from epiroute.network.graph.lines import distinct
from epiroute.network.graph.network import Network

_TILE_DEG = 0.1
_RANKS = 4
_TOLERANCE_DEG = 1e-5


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
        self._joined: dict[int, tuple[Geometries, Floats]] = {}

    def keys_in(self, bounds: Sequence[float]) -> dict[int, list[int]]:
        """Return by rank, main roads first, the tiles that have a road within the bounds."""
        keys = distinct(self._key[self._network.tree.lines_in(bounds)[1]])
        return {rank: keys[keys % _RANKS == rank].tolist() for rank in distinct(keys % _RANKS).tolist()}

    def shapes(self, keys: Sequence[int], bounds: Sequence[float], least_deg: float) -> Geometries:
        """Return the lines of these tiles that reach into the bounds and are not too small to see."""
        shapes, boxes = (np.concatenate(parts) for parts in zip(*map(self._tile, keys), strict=True))
        low = boxes[:, :2]
        high = boxes[:, 2:]
        is_within = ((low <= bounds[2:]) & (high >= bounds[:2])).all(axis=1)
        return np.asarray(shapes[is_within & ((high - low).max(axis=1) >= least_deg)])

    def _tile(self, key: int) -> tuple[Geometries, Floats]:
        if key not in self._joined:
            first, stop = np.searchsorted(self._sorted_keys, np.array([key, key + 1], np.int32))
            joined = joined_shapes(self._network, self._by_key[first:stop])
            shapes = shapely.simplify(joined, _TOLERANCE_DEG, preserve_topology=False)
            self._joined[key] = shapes, shapely.bounds(shapes)
        return self._joined[key]
