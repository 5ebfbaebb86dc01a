"""Ruled tables whose cells hold wrapped text, a mark, or room to write in."""

from collections.abc import Sequence
from typing import NamedTuple

from epiroute.export.pdf.style import LEAST_SHARE, Type
from epiroute.export.sheets.cell import HEADER, NOTE, PLAIN, Cell
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.marks import draw_mark
from epiroute.export.sheets.pen import Pen

_PADDING = 3
_MAX_WIDENING = 0.5
_MAX_LINES = 24  # Of a cell's text and of its note, so that a row fits a page.


class _Wrapped(NamedTuple):
    lines: Sequence[str]
    style: Type
    notes: Sequence[str]
    note_style: Type

    @property
    def height(self) -> float:
        return len(self.lines) * self.style.leading + len(self.notes) * self.note_style.leading


_EMPTY = _Wrapped(("",), PLAIN, (), NOTE)


class PdfTable:
    """Columns are given by title and width. The one of width 0 takes the rest.

    The others widen for long words in their titles and in `samples`. Where that would leave less than
    `least_rest`, those words are first set smaller.
    """

    def __init__(
        self,
        columns: Sequence[tuple[str, float]],
        samples: Sequence[Sequence[Cell]] = (),
        least_rest: float = 80,
    ) -> None:
        titles = [Cell(title, HEADER) for title, _ in columns]
        words = [*map(_widest_word, zip(titles, *samples, strict=True))]
        widths = [width for _, width in columns]
        for share, kept in ((LEAST_SHARE, LEAST_SHARE * least_rest), (1, least_rest)):
            wanted = [_widening(width, share * word) for width, word in zip(widths, words, strict=True)]
            granted = min(1, max(0, WIDTH - sum(widths) - kept) / (sum(wanted) or 1))
            widths = [width + granted * more for width, more in zip(widths, wanted, strict=True)]
        self._widths = [width or WIDTH - sum(widths) for width in widths]
        self.header = self.row(titles)

    def row(self, cells: Sequence[Cell], least_height: float = 0, most_lines: int = _MAX_LINES) -> Block:
        texts = [
            _wrapped(cell, width - 2 * _PADDING, most_lines)
            for cell, width in zip(cells, self._widths, strict=True)
        ]
        height = max(least_height, max(text.height for text in texts) + 2 * _PADDING)

        def draw(pen: Pen) -> None:
            x = 0.0
            for cell, width, text in zip(cells, self._widths, texts, strict=True):
                pen.box(x, -height, width, height, fill=cell.fill, edge_pt=0.5)
                if text is not _EMPTY:
                    _write(pen, x, (text.height - height) / 2, width, text, flush_right=cell.flush_right)
                if cell.waypoint:
                    draw_mark(pen, x + width / 2, -height / 2, cell.waypoint.role, cell.waypoint.mark)
                x += width

        return Block(height, draw)


def _wrapped(cell: Cell, width: float, most_lines: int) -> _Wrapped:
    if not (cell.text or cell.note):
        return _EMPTY
    whole = " ".join([cell.text, *cell.more])
    style = cell.style.for_words(whole, width)
    lines = [line for part in (cell.text, *cell.more) for line in style.wrap(part, width, most_lines)]
    if len(lines) > most_lines:
        lines = [*style.wrap(whole, width, most_lines)]
    small = NOTE.for_words(cell.note, width)
    return _Wrapped(lines, style, small.wrap(cell.note, width, _MAX_LINES) if cell.note else (), small)


def _widest_word(cells: Sequence[Cell]) -> float:
    return max(cell.style.widest_word(cell.text) for cell in set(cells))


def _widening(width: float, word: float) -> float:
    return min(max(0, word + 2 * _PADDING + 0.01 - width), _MAX_WIDENING * width)


def _write(pen: Pen, x: float, top: float, width: float, text: _Wrapped, *, flush_right: bool) -> None:
    if flush_right:
        pen.paragraph(x + width - _PADDING, top, text.lines, text.style, "right")
    else:
        pen.paragraph(x + _PADDING, top, text.lines, text.style)
    pen.paragraph(x + _PADDING, top - len(text.lines) * text.style.leading, text.notes, text.note_style)
