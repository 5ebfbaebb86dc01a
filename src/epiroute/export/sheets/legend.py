"""A map's legend, in as many rows as its words need."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from epiroute.export.pdf.style import Type
from epiroute.export.sheets.flow import WIDTH
from epiroute.export.sheets.pen import Pen

LEGEND_ROW_PT = 13
_GAP = 10
_LABEL = Type(7)


class Key(NamedTuple):
    """`draw` draws a sign to the right of the origin, within `sign_width`."""

    label: str
    sign_width: float
    draw: Callable[[Pen], None]

    @property
    def width(self) -> float:
        return self.sign_width + _LABEL.width(self.label)


def legend_rows(keys: Iterable[Key]) -> list[list[Key]]:
    rows: list[list[Key]] = []
    room = 0.0
    for key in keys:
        if key.width > room:
            rows.append([])
            room = WIDTH
        rows[-1].append(key)
        room -= key.width + _GAP
    return rows


def draw_legend(pen: Pen, y: float, rows: Iterable[Iterable[Key]]) -> None:
    for row in rows:
        x = 0.0
        for key in row:
            with pen.at(x, y):
                key.draw(pen)
                pen.text(key.sign_width, -2.5, key.label, _LABEL)
            x += key.width + _GAP
        y -= LEGEND_ROW_PT
