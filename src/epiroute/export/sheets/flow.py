"""Lays blocks down the pages of one sheet, so that its number of pages is known before any is drawn."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from reportlab.lib.pagesizes import A4

from epiroute.export.sheets.pen import Pen, Type

LEFT = 36.0
WIDTH = A4[0] - 2 * LEFT
TOP, BOTTOM = A4[1] - 76, 46.0
_GUTTER = 14
COLUMN_WIDTH = (WIDTH - _GUTTER) / 2
_LEAST_FOR_COLUMNS = 90


class Block(NamedTuple):
    """`draw` works downwards from an origin at the upper left. A `heading` is never last in a column."""

    height: float
    draw: Callable[[Pen], None]
    heading: bool = False


class Placed(NamedTuple):
    x: float
    top: float
    block: Block


class Flow:
    def __init__(self) -> None:
        self.pages: list[list[Placed]] = [[]]
        self._top = TOP

    def add(self, blocks: Sequence[Block]) -> None:
        """Add blocks of the full width."""
        for block in blocks:
            self._make_room(block.height)
            self.pages[-1].append(Placed(LEFT, self._top, block))
            self._top -= block.height

    def add_table(self, above: Block, header: Block, rows: Sequence[Block]) -> None:
        """Add a table unless it is empty, with its header on each of its pages."""
        if rows:
            self._make_room(above.height + header.height + rows[0].height)
            self.add([above, header])
        for row in rows:
            self.add([header, row] if self._make_room(row.height) else [row])

    def add_columns(self, above: Block, blocks: Sequence[Block]) -> None:
        """End the sheet with blocks in two columns, which are of about one length on the last page."""
        self._make_room(_LEAST_FOR_COLUMNS)
        self.add([above])
        while True:
            room = self._top - BOTTOM
            height = min(room, sum(block.height for block in blocks) / 2)
            while (columns := _two_columns(blocks, height))[2] and height < room:
                height = min(room, height + 4)
            for x, column in zip((LEFT, LEFT + COLUMN_WIDTH + _GUTTER), columns, strict=False):
                top = self._top
                for block in column:
                    self.pages[-1].append(Placed(x, top, block))
                    top -= block.height
            if not (blocks := columns[2]):
                return
            self._turn_page()

    def _make_room(self, height: float) -> bool:
        """Return whether that took a new page."""
        if is_full := self._top - height < BOTTOM:
            self._turn_page()
        return is_full

    def _turn_page(self) -> None:
        self.pages.append([])
        self._top = TOP


def _needed(blocks: Sequence[Block], index: int) -> float:
    block = blocks[index]
    return block.height + (_needed(blocks, index + 1) if block.heading and index + 1 < len(blocks) else 0)


def _two_columns(blocks: Sequence[Block], height: float) -> list[Sequence[Block]]:
    """Return the left column, the right one, and what is left over."""
    parts = []
    for _ in range(2):
        count, used = 0, 0.0
        while count < len(blocks) and used + _needed(blocks, count) <= height:
            used += blocks[count].height
            count += 1
        parts.append(blocks[:count])
        blocks = blocks[count:]
    return [*parts, blocks]


def gap(height: float) -> Block:
    return Block(height, lambda pen: None)


def text_block(text: str, style: Type, *, above: float = 0) -> Block:
    lines = style.wrap(text, WIDTH)
    return Block(above + len(lines) * style.leading + 3, lambda pen: pen.paragraph(0, -above, lines, style))


def heading(text: str) -> Block:
    return text_block(text, Type(10.5, bold=True), above=8)
