"""Text and shapes on a ReportLab canvas. Text is never read as markup, so a name cannot break a page."""

import io
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import matplotlib
import numpy as np
from numpy.typing import ArrayLike
from reportlab import rl_config
from reportlab.lib.pagesizes import A4
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from epiroute.export.names import printable
from epiroute.export.symbols import OUTLINES
from epiroute.scenario.model.job import MarkerShape

BLACK = 0.0
WHITE = 1.0
Align = Literal["left", "centre", "right"]
_LEADING = 1.22
# ReportLab's fonts are shared by all documents, and cutting a subset from one moves its read position.
FONTS_IN_USE = threading.Lock()
rl_config.useA85 = 0  # Keeping a PDF to seven bits takes a fifth of the time, and makes it a quarter larger.


class Type(NamedTuple):
    """How text is set. Sizes are in points, and greys run from black at 0 to white at 1."""

    size: float
    bold: bool = False
    grey: float = BLACK

    @property
    def font(self) -> str:
        return _registered("DejaVuSans-Bold" if self.bold else "DejaVuSans")

    @property
    def leading(self) -> float:
        return _LEADING * self.size

    def width(self, text: str) -> float:
        return float(pdfmetrics.stringWidth(printable(text), self.font, self.size))

    def cut(self, text: str, width: float) -> str:
        """Return the text for one line, with "…" where it is too long."""
        return self.wrap(text, width, most_lines=1)[0]

    def wrap(self, text: str, width: float, most_lines: int = 12) -> list[str]:
        lines: list[str] = []
        rest = " ".join(printable(text).split())
        while (fits := self._fitting(rest, width)) < len(rest):
            if len(lines) + 1 == most_lines:
                return [*lines, rest[: self._fitting(rest, width - self.width("…"))] + "…"]
            end = space if (space := rest.rfind(" ", 0, fits + 1)) > 0 else fits
            lines.append(rest[:end])
            rest = rest[end:].lstrip()
        return [*lines, rest]

    def _fitting(self, text: str, width: float) -> int:
        """Return how many of the first characters fit, and at least one."""
        face = pdfmetrics.getFont(self.font).face
        room = 1000 * width / self.size
        for count, character in enumerate(text):
            room -= face.charWidths.get(ord(character), face.defaultWidth)
            if room < 0:
                return max(count, 1)
        return len(text)


@cache
def _registered(font: str) -> str:
    """DejaVu has Latin, Greek and Cyrillic letters, and comes with matplotlib."""
    pdfmetrics.registerFont(TTFont(font, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{font}.ttf")))
    return font


def new_canvas(content: io.BytesIO, title: str, subject: str) -> Canvas:
    """Return an A4 document that gives the same bytes for the same drawing."""
    canvas = Canvas(content, A4, pageCompression=1, invariant=1, initialFontName=Type(8).font, lang="en")
    canvas.setTitle(printable(title))
    canvas.setSubject(subject)
    canvas.setAuthor("")
    canvas.setCreator("epiroute")
    return canvas


class Pen:
    """Positions are in points, with y upwards."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas

    @contextmanager
    def at(self, x: float, y: float, *, turned_deg: float = 0) -> Iterator[None]:
        """Move the origin for a while."""
        self.canvas.saveState()
        self.canvas.translate(x, y)
        if turned_deg:
            self.canvas.rotate(-turned_deg)
        yield
        self.canvas.restoreState()

    def text(self, x: float, y: float, text: str, style: Type, align: Align = "left") -> None:
        if align != "left":
            x -= style.width(text) / (2 if align == "centre" else 1)
        self.canvas.setFillGray(style.grey)
        written = self.canvas.beginText(x, y)
        written.setFont(style.font, style.size)
        written.textLine(printable(text))
        self.canvas.drawText(written)

    def paragraph(
        self, x: float, top: float, lines: Iterable[str], style: Type, align: Align = "left"
    ) -> None:
        for number, line in enumerate(lines):
            self.text(x, top - 0.93 * style.size - number * style.leading, line, style, align)

    def box(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        *,
        fill: float | None = None,
        edge_pt: float = 0,
    ) -> None:
        self.area([[(x, y), (x + width, y), (x + width, y + height), (x, y + height)]], fill, edge_pt)

    def area(
        self, rings: Iterable[ArrayLike], fill: float | None, edge_pt: float = 0, edge: float = BLACK
    ) -> None:
        if path := _path(rings, " h "):
            if fill is None:
                paint = "S"  # PDF's operator to stroke.
            elif edge_pt:
                paint = "B*"  # Fill by the even-odd rule, and stroke.
            else:
                paint = "f*"  # Only fill.
            self.canvas.addLiteral(f"{fill or 0:g} g {edge:g} G {edge_pt:g} w [] 0 d {path}{paint}")

    def lines(
        self, lines: Iterable[ArrayLike], width_pt: float, grey: float = BLACK, dashes: str = ""
    ) -> None:
        if path := _path(lines, " "):
            self.canvas.addLiteral(f"{grey:g} G {width_pt:g} w 1 J 1 j [{dashes}] 0 d {path}S")

    def symbol(self, x: float, y: float, shape: MarkerShape, radius: float, fill: float) -> None:
        edge = WHITE if fill == BLACK else BLACK
        self.area([np.array(OUTLINES[shape]) * radius + (x, y)], fill, 0.8 if fill == BLACK else 1.2, edge)


def _path(lines: Iterable[ArrayLike], ending: str) -> str:
    """Return PDF path operators. ReportLab's own paths, made number by number, are slow for a map."""
    points = [np.asarray(line, np.float64) for line in lines]
    if not points:
        return ""
    template = "".join("%.2f %.2f m" + " %.2f %.2f l" * (len(line) - 1) + ending for line in points)
    return template % tuple(np.concatenate(points).ravel().tolist())
