"""Draws a leg's directions in a column."""

from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.flow import COLUMN_WIDTH, Block
from epiroute.export.sheets.marks import draw_hazard, draw_mark, draw_turn
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.export.sheets.way import Way, WayLine
from epiroute.text import pgettext
from epiroute.text.measures import road_number, rough_distance

_KM_RIGHT = 22
_ICON_X = 33
_TEXT_X = 44
_LENGTH_WIDTH = 35
_PLAIN = Type(8)
_STRONG = Type(8, bold=True)
_FIGURES = Type(7.5)


def way_blocks(way: Way) -> list[Block]:
    again = _heading(way.title, pgettext("directions", "continued"))
    blocks = [_row(line, again, clings=index == len(way.lines) - 2) for index, line in enumerate(way.lines)]
    return [_heading(way.title, way.figures), *blocks]


def _heading(title: str, figures: str) -> Block:
    style = Type(9, bold=True)
    lines = style.wrap(title, COLUMN_WIDTH - _FIGURES.width(figures) - 8, most_lines=6)
    height = len(lines) * style.leading + 10

    def draw(pen: Pen) -> None:
        pen.paragraph(0, -7, lines, style)
        pen.text(COLUMN_WIDTH, -15.4, figures, _FIGURES, "right")
        pen.rule(0, 0.8 - height, COLUMN_WIDTH, 1.2)

    return Block(height, draw, clings=True)


def _row(line: WayLine, lead_in: Block, *, clings: bool) -> Block:
    km, text, enters, must_stop, turn, hazard, waypoint = line
    fill = BLACK if must_stop else ZONE_GREYS[enters or "free"]
    style = _PLAIN if turn else _STRONG
    length = rough_distance(turn.length_km) if turn else ""
    ink = WHITE if must_stop else BLACK
    lines = style.wrap(
        text,
        COLUMN_WIDTH - _TEXT_X - (max(_LENGTH_WIDTH, _FIGURES.width(length) + 3) if length else 2),
        most_lines=12,
    )
    height = len(lines) * style.leading + 5

    def draw(pen: Pen) -> None:
        if fill != WHITE:
            pen.box(0, -height, COLUMN_WIDTH, height, fill=fill)
        pen.rule(0, -height, COLUMN_WIDTH, 0.3, 0.6)
        pen.text(_KM_RIGHT, -10, road_number(km), Type(_FIGURES.size, grey=ink), "right")
        pen.paragraph(_TEXT_X, -2.6, lines, Type(style.size, style.bold, ink))
        if length:
            pen.text(COLUMN_WIDTH, -10, length, _FIGURES, "right")
        if waypoint:
            draw_mark(pen, _ICON_X, -7.4, waypoint.role, waypoint.mark, radius=5.8)
        if turn and turn.turn_deg is not None:
            draw_turn(pen, _ICON_X, -7.5, turn.turn_deg, roundabout=turn.roundabout)
        if hazard:
            draw_hazard(pen, _ICON_X, -7.6, 6)

    return Block(height, draw, clings, lead_in)
