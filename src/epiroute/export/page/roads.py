"""The roads as a drawing: joined, simplified, and cut into patches that a page unpacks when in view."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from pydantic import BaseModel
from pypolyline.cutil import encode_coordinates

from epiroute.arrays import Geometries
from epiroute.export import road_shapes
from epiroute.export.page import packing, road_chains
from epiroute.export.page.road_chains import chained_shapes
from epiroute.export.road_shapes import road_ranks
from epiroute.network.cache import NETWORK_VERSION, Bundle, cached, code_version
from epiroute.network.graph.network import Network

_SOURCES = (__file__, road_shapes.__file__, road_chains.__file__, packing.__file__)
_VERSION = code_version(map(Path, _SOURCES)) ^ NETWORK_VERSION
_PRECISION = 5
_TOLERANCE_DEG = 3e-5  # About 3 m.
_COARSE_TOLERANCE_DEG = 1e-3
_PATCH_DEG = (0.4, 0.2, 0.1, 0.1)  # By rank. Sparse roads need larger patches.
_RANKS_WITH_COARSE = 2
_MAX_FINE_POINTS = 3_000_000
_COUNTRY_GRAIN = 5  # In steps of the precision, so about 5 m.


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
        f"{network.digest}.patches", _VERSION, lambda: Bundle({}, {"patches": list(_draw(network))})
    )
    return [RoadPatch(**patch) for patch in bundle.facts["patches"]]


def packed_roads(network: Network) -> bytes:
    """Return the drawing for a page that stands alone, as deflated JSON. It is made once for each map.

    A country's points are rounded to a `grain` of a few metres, and are written in that unit.
    """

    def build() -> Bundle:
        grain = _COUNTRY_GRAIN if len(network.lines.lon) > _MAX_FINE_POINTS else 1
        packed = packing.deflated_coordinates(json.dumps(list(_draw(network, grain))).encode())
        return Bundle({"packed": np.frombuffer(packed, np.uint8)}, {})

    return cached(f"{network.digest}.drawing", _VERSION, build).arrays["packed"].tobytes()


def _draw(network: Network, grain: int = 1) -> Iterator[dict[str, object]]:
    lines = network.lines
    ranks = road_ranks(network)
    for rank, size_deg in enumerate(_PATCH_DEG):
        roads = np.flatnonzero(ranks == rank)
        start = lines.first_point[roads]
        patch = (lines.lon[start] + 180) // size_deg * 10_000 + (lines.lat[start] + 90) // size_deg
        order = np.argsort(patch, kind="stable")
        for members in np.split(roads[order], np.flatnonzero(np.diff(patch[order])) + 1):
            if len(members):
                joined = chained_shapes(network, members)
                has_coarse = rank < _RANKS_WITH_COARSE and grain == 1
                yield {
                    "rank": rank,
                    "bounds": shapely.total_bounds(joined).round(_PRECISION).tolist(),
                    "grain": grain,
                    "lines": _packed(joined, max(_TOLERANCE_DEG, grain / 10**_PRECISION), grain),
                    "coarse": _packed(joined, _COARSE_TOLERANCE_DEG, grain) if has_coarse else None,
                }


def _packed(shapes: Geometries, tolerance_deg: float, grain: int) -> str:
    simple = shapely.simplify(shapes, tolerance_deg, preserve_topology=False)
    points, line = shapely.get_coordinates(simple, return_index=True)
    if not len(points):
        return ""
    points = (points / grain).round(_PRECISION)
    moves = np.append(True, (np.diff(points, axis=0) != 0).any(axis=1) | (np.diff(line) != 0))
    points = points[moves]
    line = line[moves]
    ends_line = np.append(np.diff(line) != 0, True)
    return str(encode_coordinates(np.repeat(points, 1 + ends_line, axis=0).data, _PRECISION).decode())
