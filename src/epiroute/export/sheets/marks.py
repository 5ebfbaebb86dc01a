"""The marks that tie a sheet's map, table and directions together. They differ by shape, not by colour."""

import math
from functools import lru_cache

import numpy as np

from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.pen import Pen, Sketch
from epiroute.export.waypoints import Role

MARK_RADIUS = 7.5


def draw_mark(pen: Pen, x: float, y: float, role: Role, mark: str = "", radius: float = MARK_RADIUS) -> None:
    pen.paste(x, y, _mark(role, radius))
    if mark:
        size = radius * min(1.15, 2.1 / len(mark))
        pen.text(x, y - 0.36 * size, mark, Type(size, True, BLACK if role == "farm" else WHITE), "centre")


@lru_cache(maxsize=64)
def _mark(role: Role, radius: float) -> str:
    sketch = Sketch()
    match role:
        case "site":
            sketch.symbol(0, 0, "square", 1.15 * radius, BLACK)
            sketch.area([np.array([(-1, -1), (1, -1), (1, 0.2), (0, 1.2), (-1, 0.2)]) * 0.42 * radius], WHITE)
        case "unattended-crossing":
            sketch.symbol(0, 0, "saltire", radius, BLACK)
        case "resumption":
            sketch.symbol(0, 0, "diamond", 1.25 * radius, BLACK)
            sketch.symbol(0, 0, "dot", 0.5 * radius, WHITE)
        case "farm":
            sketch.symbol(0, 0, "dot", 1.08 * radius, WHITE)
        case "disinfection":
            sketch.symbol(0, 0, "hexagon", 1.1 * radius, BLACK)
    return sketch.drawing


def draw_no_entry(pen: Pen, x: float, y: float, radius: float) -> None:
    pen.symbol(x, y, "dot", radius, BLACK)
    pen.box(x - 0.6 * radius, y - 0.17 * radius, 1.2 * radius, 0.34 * radius, fill=WHITE)


def draw_hazard(pen: Pen, x: float, y: float, radius: float) -> None:
    pen.symbol(x, y - 0.2 * radius, "triangle", radius, WHITE)
    pen.text(x, y - 0.55 * radius, "!", Type(1.1 * radius, bold=True), "centre")


def draw_arrowhead(
    sketch: Sketch, x: float, y: float, bearing_deg: float, size: float, *, cased: bool = False
) -> None:
    sketch.paste(x, y, _arrowhead(round(bearing_deg), size, cased))


@lru_cache(maxsize=1024)
def _arrowhead(bearing_deg: int, size: float, cased: bool) -> str:
    sin = math.sin(math.radians(bearing_deg))
    cos = math.cos(math.radians(bearing_deg))
    head = np.array([(0, 1), (-0.8, -0.7), (0, -0.35), (0.8, -0.7)]) @ [(cos, -sin), (sin, cos)]
    sketch = Sketch()
    sketch.area([size * head], BLACK, 0.5 if cased else 0, WHITE)
    return sketch.drawing


def draw_turn(pen: Pen, x: float, y: float, turn_deg: float, *, roundabout: bool) -> None:
    """Draw an arrow that comes from below and turns at x, y."""
    most_deg = 135 if roundabout else 90  # So small an arrow cannot show a sharp turn; the words do.
    if abs(turn_deg) > 170 and not roundabout:
        pen.paste(x, y, _turn(180, roundabout))
    else:
        pen.paste(x, y, _turn(max(-most_deg, min(45 * round(turn_deg / 45), most_deg)), roundabout))


@lru_cache(maxsize=16)
def _turn(turn_deg: int, roundabout: bool) -> str:
    sketch = Sketch()
    if turn_deg == 180:
        sketch.lines([[(-2.5, -4), (-2.5, 4), (2.5, 4), (2.5, 0)]], 1.2)
        draw_arrowhead(sketch, 2.5, -2, 180, 3)
        return sketch.drawing
    ahead = np.array([np.sin(np.radians(turn_deg)), np.cos(np.radians(turn_deg))])
    corner = np.array([-3 * ahead[0], 1.5 - 2.5 * ahead[1]])
    tip_x, tip_y = corner + (5.6 if roundabout else 4.6) * ahead
    sketch.lines([[(corner[0], -5), tuple(corner), (tip_x, tip_y)]], 1.2)
    draw_arrowhead(sketch, tip_x, tip_y, turn_deg, 2.8)
    if roundabout:
        sketch.symbol(corner[0], corner[1], "dot", 2.5, WHITE)
    return sketch.drawing
