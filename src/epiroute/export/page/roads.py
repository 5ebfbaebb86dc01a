"""The roads as a drawing: joined, simplified, and cut into patches that a page unpacks when in view."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
from pydantic import BaseModel
from pypolyline.cutil import decode_polyline, encode_coordinates

from epiroute.arrays import Floats, Geometries, Ints
from epiroute.export import road_shapes
from epiroute.export.page import packing, road_chains
from epiroute.export.page.road_chains import chained_shapes
from epiroute.export.road_shapes import road_ranks
from epiroute.network.cache import Bundle, cached, code_version
from epiroute.network.graph.network import Network
from epiroute.network.prepare import NETWORK_VERSION

_SOURCES = (__file__, road_shapes.__file__, road_chains.__file__, packing.__file__)
_VERSION = code_version(map(Path, _SOURCES)) ^ NETWORK_VERSION
_PRECISION = 5
_TOLERANCE_DEG = 3e-5  # About 3 m.
_COARSE_TOLERANCE_DEG = 1e-3
_PATCH_DEG = (0.4, 0.2, 0.1, 0.1)  # By rank. Sparse roads need larger patches.
_RANKS_WITH_COARSE = 2
_GRAINS = (1, 2, 3, 4, 6)
_MAX_PACKED_BYTES = 5_000_000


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


def packed_roads(network: Network) -> bytes:
    """Return the drawing for a page that stands alone, as deflated JSON. It is made once for each map.

    A country's points are rounded to a `grain` of a few metres, and are written in that unit.
    """

    def build() -> Bundle:
        patches = road_patches(network)
        for grain in _GRAINS:
            text = json.dumps([_at_grain(patch, grain) for patch in patches])
            packed = packing.deflated_coordinates(text.encode())
            if len(packed) <= _MAX_PACKED_BYTES:
                break
        return Bundle({"packed": np.frombuffer(packed, np.uint8)}, {})

    return cached(f"{network.digest}.packed", _VERSION, build).arrays["packed"].tobytes()


def _at_grain(patch: RoadPatch, grain: int) -> dict[str, object]:
    def rounded(lines: str) -> str:
        points = np.array(decode_polyline(lines.encode(), _PRECISION)).reshape(-1, 2)
        is_repeat = np.r_[False, (np.diff(points, axis=0) == 0).all(axis=1)][: len(points)]
        return _encoded(points[~is_repeat] / grain, np.cumsum(is_repeat)[~is_repeat])

    coarse = patch.coarse and rounded(patch.coarse)
    return patch.model_dump() | {"grain": grain, "lines": rounded(patch.lines), "coarse": coarse}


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
                joined = chained_shapes(network, members)
                yield {
                    "rank": rank,
                    "bounds": shapely.total_bounds(joined).round(_PRECISION).tolist(),
                    "lines": _packed(joined, _TOLERANCE_DEG),
                    "coarse": _packed(joined, _COARSE_TOLERANCE_DEG) if rank < _RANKS_WITH_COARSE else None,
                }


def _packed(shapes: Geometries, tolerance_deg: float) -> str:
    simple = shapely.simplify(shapes, tolerance_deg, preserve_topology=False)
    return _encoded(*shapely.get_coordinates(simple, return_index=True))


def _encoded(points: Floats, line: Ints) -> str:
    """`line` is for each point the number of its line."""
    if not len(points):
        return ""
    points = points.round(_PRECISION)
    moves = np.append(True, (np.diff(points, axis=0) != 0).any(axis=1) | (np.diff(line) != 0))
    points = points[moves]
    line = line[moves]
    ends_line = np.append(np.diff(line) != 0, True)
    return str(encode_coordinates(np.repeat(points, 1 + ends_line, axis=0).data, _PRECISION).decode())
