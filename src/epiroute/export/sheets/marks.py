"""The marks that tie a sheet's map, table and directions together. They differ by shape, not by colour."""

import numpy as np

from epiroute.export.sheets.pen import BLACK, WHITE, Pen, Type
from epiroute.export.waypoints import Role

MARK_RADIUS = 7.5


def draw_mark(pen: Pen, x: float, y: float, role: Role, mark: str = "", radius: float = MARK_RADIUS) -> None:
    match role:
        case "site":
            pen.symbol(x, y, "square", 1.15 * radius, BLACK)
            house = np.array([(-1, -1), (1, -1), (1, 0.2), (0, 1.2), (-1, 0.2)]) * 0.42 * radius
            pen.area([house + np.array([x, y])], WHITE)
        case "unattended-crossing":
            pen.symbol(x, y, "saltire", radius, BLACK)
        case "resumption":
            pen.symbol(x, y, "diamond", 1.25 * radius, BLACK)
            pen.symbol(x, y, "dot", 0.5 * radius, WHITE)
        case "farm":
            pen.symbol(x, y, "dot", 1.08 * radius, WHITE)
        case "disinfection":
            pen.symbol(x, y, "hexagon", 1.1 * radius, BLACK)
    if mark:
        size = radius * min(1.15, 2.1 / len(mark))
        pen.text(x, y - 0.36 * size, mark, Type(size, True, BLACK if role == "farm" else WHITE), "centre")


def draw_no_entry(pen: Pen, x: float, y: float, radius: float) -> None:
    pen.symbol(x, y, "dot", radius, BLACK)
    pen.box(x - 0.6 * radius, y - 0.17 * radius, 1.2 * radius, 0.34 * radius, fill=WHITE)


def draw_hazard(pen: Pen, x: float, y: float, radius: float) -> None:
    pen.symbol(x, y - 0.2 * radius, "triangle", radius, WHITE)
    pen.text(x, y - 0.55 * radius, "!", Type(1.1 * radius, bold=True), "centre")


def draw_arrowhead(
    pen: Pen, x: float, y: float, bearing_deg: float, size: float, *, cased: bool = False
) -> None:
    with pen.at(x, y, turned_deg=bearing_deg):
        head = np.array([(0, 1), (-0.8, -0.7), (0, -0.35), (0.8, -0.7)]) * size
        pen.area([head], BLACK, 0.5 if cased else 0, WHITE)


def draw_turn(pen: Pen, x: float, y: float, turn_deg: float, *, roundabout: bool) -> None:
    """Draw an arrow that comes from below and turns at x, y."""
    if abs(turn_deg) > 170 and not roundabout:
        pen.lines([[(x - 2.5, y - 4), (x - 2.5, y + 4), (x + 2.5, y + 4), (x + 2.5, y)]], 1.2)
        draw_arrowhead(pen, x + 2.5, y - 2, 180, 3)
        return
    shown_deg = float(np.clip(45 * round(turn_deg / 45), -135, 135))
    if not roundabout:  # So small an arrow cannot show a sharp turn; the words do.
        shown_deg = float(np.clip(shown_deg, -90, 90))
    ahead = np.array([np.sin(np.radians(shown_deg)), np.cos(np.radians(shown_deg))])
    corner = np.array([x - 3 * ahead[0], y + 1.5 - 2.5 * ahead[1]])
    tip_x, tip_y = corner + (5.6 if roundabout else 4.6) * ahead
    pen.lines([[(corner[0], y - 5), tuple(corner), (tip_x, tip_y)]], 1.2)
    draw_arrowhead(pen, tip_x, tip_y, shown_deg, 2.8)
    if roundabout:
        pen.symbol(corner[0], corner[1], "dot", 2.5, WHITE)
