"""Ruled tables whose cells hold wrapped text, a mark, or room to write in."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.marks import draw_mark
from epiroute.export.sheets.pen import WHITE, Pen, Type
from epiroute.export.waypoints import Waypoint

_PADDING = 3
PLAIN = Type(8.5)
STRONG = Type(8.5, bold=True)
NOTE = Type(7)
HEADER = Type(7.5, bold=True)


class Cell(NamedTuple):
    """`note` stands under the text in small print. `fill` is a grey.

    A new line starts wherever `break_before` is found in the text.
    """

    text: str = ""
    style: Type = PLAIN
    note: str = ""
    fill: float = WHITE
    waypoint: Waypoint | None = None
    break_before: re.Pattern[str] | None = None
    flush_right: bool = False

    def lines(self, width: float, most: int) -> list[str]:
        parts = self.break_before.split(self.text) if self.break_before else [self.text]
        lines = [line for part in parts for line in self.style.wrap(part, width, most)]
        return lines if len(lines) <= most else self.style.wrap(self.text, width, most)


class PdfTable:
    """Columns are given by title and width. The one of width 0 takes the rest."""

    def __init__(self, columns: Sequence[tuple[str, float]]) -> None:
        rest = WIDTH - sum(width for _, width in columns)
        self._widths = [width or rest for _, width in columns]
        self.header = self.row([Cell(title, HEADER) for title, _ in columns])

    def row(self, cells: Sequence[Cell], least_height: float = 0, most_lines: int = 8) -> Block:
        wrapped = [
            (
                cell.lines(width - 2 * _PADDING, most_lines),
                NOTE.wrap(cell.note, width - 2 * _PADDING, most_lines=8) if cell.note else [],
            )
            for cell, width in zip(cells, self._widths, strict=True)
        ]
        heights = [
            len(lines) * cell.style.leading + len(notes) * NOTE.leading
            for cell, (lines, notes) in zip(cells, wrapped, strict=True)
        ]
        height = max(least_height, max(heights) + 2 * _PADDING)

        def draw(pen: Pen) -> None:
            x = 0.0
            for cell, width, (lines, notes), used in zip(cells, self._widths, wrapped, heights, strict=True):
                pen.box(x, -height, width, height, fill=cell.fill, edge_pt=0.5)
                top = (used - height) / 2
                if cell.flush_right:
                    pen.paragraph(x + width - _PADDING, top, lines, cell.style, "right")
                else:
                    pen.paragraph(x + _PADDING, top, filter(None, lines), cell.style)
                pen.paragraph(x + _PADDING, top - len(lines) * cell.style.leading, notes, NOTE)
                if cell.waypoint:
                    draw_mark(pen, x + width / 2, -height / 2, cell.waypoint.role, cell.waypoint.mark)
                x += width

        return Block(height, draw)
