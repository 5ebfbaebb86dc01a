"""Text and shapes as PDF's drawing operators. Text is never read as markup, so a name cannot break a page."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from epiroute.arrays import Floats
from epiroute.export.names import printable
from epiroute.export.pdf.document import PdfDocument
from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.symbols import OUTLINES
from epiroute.scenario.model.job import MarkerShape

Align = Literal["left", "centre", "right"]


class Sketch:
    """Shapes without text. Positions are in points, with y upwards."""

    def __init__(self) -> None:
        self._operators: list[str] = []

    @property
    def drawing(self) -> str:
        return "\n".join(self._operators)

    @contextmanager
    def at(self, x: float, y: float) -> Iterator[None]:
        """Move the origin for a while."""
        self._operators.append(f"q 1 0 0 1 {x:.2f} {y:.2f} cm")
        yield
        self._operators.append("Q")

    def paste(self, x: float, y: float, drawing: str) -> None:
        """Add another's `drawing`, which is quicker than drawing it again."""
        self._operators.append(f"q 1 0 0 1 {x:.2f} {y:.2f} cm {drawing} Q")

    def clip(self, width: float, height: float) -> None:
        """Hide all that lies outside this box, until the origin moves back."""
        self._operators.append(f"0 0 {width:.2f} {height:.2f} re W n")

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
        self._paint(f"{x:.2f} {y:.2f} {width:.2f} {height:.2f} re ", fill, edge_pt, BLACK)

    def coloured_box(self, x: float, y: float, width: float, height: float, colour: str) -> None:
        """`colour` is #rrggbb."""
        shares = " ".join(f"{each / 255:.3f}" for each in bytes.fromhex(colour[1:]))
        self._operators.append(f"{shares} rg {x:.2f} {y:.2f} {width:.2f} {height:.2f} re f")

    def area(
        self, rings: Iterable[ArrayLike], fill: float | None, edge_pt: float = 0, edge: float = BLACK
    ) -> None:
        if points := [np.asarray(ring) for ring in rings]:
            template = "".join("%.2f %.2f m " + "%.2f %.2f l " * (len(ring) - 1) + "h " for ring in points)
            self._paint(template % tuple(np.concatenate(points).ravel().tolist()), fill, edge_pt, edge)

    def _paint(self, path: str, fill: float | None, edge_pt: float, edge: float) -> None:
        self._operators.append(_painting(fill, edge_pt, edge) % path)

    def rule(self, x: float, y: float, length: float, width_pt: float, grey: float = BLACK) -> None:
        self._operators.append(f"{grey} G {width_pt} w {x:.2f} {y:.2f} m {x + length:.2f} {y:.2f} l S")

    def lines(
        self, lines: Sequence[ArrayLike], width_pt: float, grey: float = BLACK, dashes: Sequence[float] = ()
    ) -> None:
        if len(lines):
            sizes = [*map(len, lines)]  # type: ignore[arg-type]
            self.packed_lines(np.concatenate(lines), sizes, width_pt, grey, dashes)

    def packed_lines(
        self,
        points: Floats,
        sizes: list[int],
        width_pt: float,
        grey: float = BLACK,
        dashes: Sequence[float] = (),
    ) -> None:
        """`sizes` count each line's points. Whole tenths of a point are twice as quick to write."""
        if not sizes:
            return
        template = "".join(map(_line_template, sizes))
        tenths = np.rint(10 * points).astype(np.int64)
        pattern = " ".join(f"{10 * each:g}" for each in dashes)
        look = f"{grey} G {10 * width_pt:g} w 1 J 1 j [{pattern}] 0 d"
        self._operators.append(f"q .1 0 0 .1 0 0 cm {look} {template % tuple(tenths.ravel().tolist())}S Q")

    def symbol(self, x: float, y: float, shape: MarkerShape, radius: float, fill: float) -> None:
        self.paste(x, y, _symbol(shape, radius, fill))


class Pen(Sketch):
    """Draws one page of a document."""

    def __init__(self, document: PdfDocument) -> None:
        super().__init__()
        self._document = document

    def text(
        self, x: float, y: float, text: str, style: Type, align: Align = "left", paragraph: Sequence[str] = ()
    ) -> None:
        if not text:
            return
        if align != "left":
            x -= style.width(text) / (2 if align == "centre" else 1)
        written = self._document.text(x, y, printable(text), style.size, style.bold, paragraph)
        self._operators.append(f"{style.grey} g {written}")

    def paragraph(
        self, x: float, top: float, lines: Sequence[str], style: Type, align: Align = "left"
    ) -> None:
        for number, line in enumerate(lines):
            self.text(x, top - 0.93 * style.size - number * style.leading, line, style, align, lines)

    def image(self, x: float, y: float, width: float, height: float, pixels: NDArray[np.uint8]) -> None:
        self.paste(x, y, f"{width:.2f} 0 0 {height:.2f} 0 0 cm {self._document.image(pixels)}")


@lru_cache(maxsize=256)
def _painting(fill: float | None, edge_pt: float, edge: float) -> str:
    if fill is None:
        paint = "S"  # PDF's operator to stroke.
    elif edge_pt:
        paint = "B*"  # Fill by the even-odd rule, and stroke.
    else:
        paint = "f*"  # Only fill.
    return f"{fill or 0:g} g {edge:g} G {edge_pt:g} w %s{paint}"


@lru_cache(maxsize=256)
def _line_template(points: int) -> str:
    return "%d %d m " + "%d %d l " * (points - 1)


@lru_cache(maxsize=256)
def _symbol(shape: MarkerShape, radius: float, fill: float) -> str:
    sketch = Sketch()
    edge = WHITE if fill == BLACK else BLACK
    sketch.area([np.array(OUTLINES[shape]) * radius], fill, 0.8 if fill == BLACK else 1.2, edge)
    return sketch.drawing
