"""Zones, roads and symbols on Matplotlib axes whose unit is the point. Some yield their legend's entries."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from shapely.geometry.base import BaseGeometry

from epiroute.export import symbols
from epiroute.export.frame import Frame
from epiroute.export.names import printable
from epiroute.export.road_tiles import RoadTiles
from epiroute.plan import ZoneName
from epiroute.scenario.model.premises import Position

_ROAD_LOOKS = {0: (0.9, "#555555"), 1: (0.5, "#999999"), 2: (0.3, "#b0b0b0"), 3: (0.2, "#c0c0c0")}
_FARM_PT = 7
_REGION_M_PER_PT = 80
_CROWD = 400  # With more farms than this, their symbols shrink.


def fineness(frame: Frame) -> float:
    """Lines and symbols shrink on a map of a whole country, or they would bury the zones."""
    return max(0.2, min(1, _REGION_M_PER_PT / frame.m_per_pt))


def draw_zones(
    ground: Axes, frame: Frame, shapes: Mapping[ZoneName, BaseGeometry], titles: Mapping[ZoneName, str]
) -> Iterator[Patch]:
    for zone, shape in shapes.items():
        if rings := frame.rings(shape):
            outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
            fill = symbols.ZONE_FILLS[zone]
            yield ground.add_patch(
                PathPatch(outline, fc=fill, ec=symbols.ZONE_EDGE, lw=0.7, label=titles[zone])
            )
            ground.add_collection(LineCollection(rings, linewidths=0.6, colors="#333333", zorder=3.5))


def draw_roads(ground: Axes, frame: Frame, tiles: RoadTiles) -> None:
    for rank, roads in frame.roads(tiles).items():
        width, colour = _ROAD_LOOKS[rank]
        ground.add_collection(
            LineCollection(roads, linewidths=width * fineness(frame), colors=colour, zorder=2)
        )


def draw_symbols(
    ground: Axes, frame: Frame, places: Iterable[tuple[symbols.Symbol, Sequence[Position]]]
) -> Iterator[Line2D]:
    for symbol, positions in places:
        if len(points := frame.within(positions)):
            size = _FARM_PT * symbol.size
            shrink = max(0.3, min(1, (_CROWD / len(points)) ** 0.5)) * fineness(frame) ** 0.55
            look: dict[str, Any] = {
                "marker": [*symbols.OUTLINES[symbol.shape]],
                "mfc": symbol.fill,
                "mec": symbol.edge,
                "ls": "",
            }
            ground.plot(*points.T, ms=size * shrink, mew=0.4 * shrink**2, zorder=4, **look)
            yield Line2D([], [], ms=size, mew=0.4, label=symbol.label, **look)


def draw_scale_and_credit(ground: Axes, frame: Frame, credit: str) -> None:
    length, label = frame.scale_bar(110)
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
    ground.plot([10, 10, 10 + length, 10 + length], [14, 10, 10, 14], color="black", lw=1, zorder=6)
    ground.text(15 + length, 9, label, size=8, bbox=backing, zorder=6)
    ground.text(
        frame.width_pt - 4, 5, printable(credit), size=6, ha="right", bbox=backing, zorder=6, parse_math=False
    )
