"""What one cell of a table says, and how strongly."""

from typing import NamedTuple

from epiroute.export.pdf.style import WHITE, Type
from epiroute.export.waypoints import Waypoint

PLAIN = Type(8.5)
STRONG = Type(8.5, bold=True)
NOTE = Type(7)
HEADER = Type(7.5, bold=True)


class Cell(NamedTuple):
    """`note` stands under the text in small print. `fill` is a grey. `more` are further paragraphs."""

    text: str = ""
    style: Type = PLAIN
    note: str = ""
    fill: float = WHITE
    waypoint: Waypoint | None = None
    more: tuple[str, ...] = ()
    flush_right: bool = False
