"""The roads as a drawing: joined, simplified, and cut into patches that a page unpacks when in view."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from pydantic import BaseModel
from pypolyline.cutil import encode_coordinates

from epiroute.arrays import Geometries
from epiroute.export import road_shapes
from epiroute.export.road_shapes import joined_shapes, road_ranks
from epiroute.network.cache import Bundle, cached, code_version
from epiroute.network.graph.network import Network
from epiroute.network.prepare import NETWORK_VERSION

_VERSION = code_version([Path(__file__), Path(road_shapes.__file__)]) ^ NETWORK_VERSION
_PRECISION = 5
_TOLERANCE_DEG = 3e-5  # About 3 m.
_COARSE_TOLERANCE_DEG = 1e-3
_PATCH_DEG = (0.4, 0.2, 0.1, 0.1)  # By rank. Sparse roads need larger patches.
_RANKS_WITH_COARSE = 2


class RoadPatch(BaseModel):
    """The roads of one rank in one part of the map.

    Ranks: 0 main roads, 1 secondary and tertiary, 2 other public roads, 3 service roads and tracks.
    `lines` is one encoded polyline of precision 5, in which a repeated point ends a line.
    `coarse` is the same for a view from far away.
    """

    rank: int
    bounds: tuple[float, float, float, float]
    lines: str
    coarse: str | None = None


def road_patches(network: Network) -> list[RoadPatch]:
    """Return the drawing, which is made once for each map."""
    bundle = cached(
        f"{network.digest}.drawing", _VERSION, lambda: Bundle({}, {"patches": list(_draw(network))})
    )
    return [RoadPatch(**patch) for patch in bundle.facts["patches"]]


def _draw(network: Network) -> Iterator[dict[str, object]]:
    lines = network.lines
    ranks = road_ranks(network)
    for rank, size_deg in enumerate(_PATCH_DEG):
        roads = np.flatnonzero(ranks == rank)
        start = lines.first_point[roads]
        patch = (lines.lon[start] + 180) // size_deg * 10_000 + (lines.lat[start] + 90) // size_deg
        order = np.argsort(patch, kind="stable")
        for members in np.split(roads[order], np.flatnonzero(np.diff(patch[order])) + 1):
            if len(members):
                joined = joined_shapes(network, members)
                yield {
                    "rank": rank,
                    "bounds": shapely.total_bounds(joined).round(_PRECISION).tolist(),
                    "lines": _packed(joined, _TOLERANCE_DEG),
                    "coarse": _packed(joined, _COARSE_TOLERANCE_DEG) if rank < _RANKS_WITH_COARSE else None,
                }


def _packed(shapes: Geometries, tolerance_deg: float) -> str:
    simple = shapely.simplify(shapes, tolerance_deg, preserve_topology=False)
    points, line = shapely.get_coordinates(simple, return_index=True)
    if not len(points):
        return ""
    points = points.round(_PRECISION)
    moves = np.append(True, (np.diff(points, axis=0) != 0).any(axis=1) | (np.diff(line) != 0))
    points = points[moves]
    line = line[moves]
    ends_line = np.append(np.diff(line) != 0, True)
    return str(encode_coordinates(np.repeat(points, 1 + ends_line, axis=0).data, _PRECISION).decode())
