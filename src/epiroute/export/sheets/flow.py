"""Lays blocks down the pages of one sheet, so that its number of pages is known before any is drawn."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from epiroute.export.pdf.document import PAPER_SIZES
from epiroute.export.pdf.style import Type
from epiroute.export.sheets.pen import Pen
from epiroute.scenario.model.settings import Paper

WIDTH = PAPER_SIZES["a4"][0] - 72  # Letter paper is wider, and gets wider margins.
FOOT_PT = 46
_HEAD_PT = 76
_GUTTER = 14
COLUMN_WIDTH = (WIDTH - _GUTTER) / 2
_FEWEST_BEFORE_A_CUT = 3
_HIGHEST_PAGE = max(height for _, height in PAPER_SIZES.values())


class Block(NamedTuple):
    """`draw` works downwards from an origin at the upper left.

    One that `clings` is never last in a column. `lead_in` goes above one that is first in a column.
    """

    height: float
    draw: Callable[[Pen], None]
    clings: bool = False
    lead_in: "Block | None" = None


class Placed(NamedTuple):
    x: float
    top: float
    block: Block


class Flow:
    """Its origin is at the upper left, under the page's head."""

    def __init__(self, paper: Paper) -> None:
        self.height = PAPER_SIZES[paper][1] - _HEAD_PT - FOOT_PT
        self.pages: list[list[Placed]] = [[]]
        self._top = 0.0

    def add(self, blocks: Sequence[Block]) -> None:
        """Add blocks of the full width."""
        for block in blocks:
            self._make_room(block.height)
            self.pages[-1].append(Placed(0, self._top, block))
            self._top -= block.height

    def add_table(self, above: Block, header: Block, rows: Sequence[Block]) -> None:
        """Add a table unless it is empty, with its header on each of its pages."""
        if rows:
            self._make_room(above.height + header.height + rows[0].height)
            self.add([above, header])
        for row in rows:
            self.add([header, row] if self._make_room(row.height) else [row])

    @property
    def room(self) -> float:
        """The height that is left on this page."""
        return self.height + self._top

    def add_columns(self, above: Block, blocks: Sequence[Block]) -> None:
        """End the sheet with blocks in two columns. They start a page unless they fit on this one."""
        self._make_room(above.height + columns_height(blocks))
        self.add([above])
        while True:
            *columns, blocks = _two_columns(blocks, _tidy_height(blocks, self.room))
            for x, column in zip((0, COLUMN_WIDTH + _GUTTER), columns, strict=True):
                top = self._top
                for block in column:
                    self.pages[-1].append(Placed(x, top, block))
                    top -= block.height
            if not blocks:
                return
            self._turn_page()

    def _make_room(self, height: float) -> bool:
        """Return whether that took a new page."""
        if is_full := height > self.room and bool(self.pages[-1]):
            self._turn_page()
        return is_full

    def _turn_page(self) -> None:
        self.pages.append([])
        self._top = 0.0


def columns_height(blocks: Sequence[Block]) -> float:
    """Return how high two columns must be to hold all the blocks. It is rough if no page is so high."""
    height = sum(block.height for block in blocks) / 2
    while height < _HIGHEST_PAGE and _two_columns(blocks, height)[2]:
        height += 4
    return height


def _tidy_height(blocks: Sequence[Block], room: float) -> float:
    """Return a height within `room`; if it can be, one at which the second column starts with a heading."""
    if sum(block.height for block in blocks) > 2 * room or (least := columns_height(blocks)) > room:
        return room
    tops = list(accumulate((block.height for block in blocks), initial=0))
    tidy = (
        max(top, tops[-1] - top)
        for top, block in zip(tops, blocks, strict=False)
        if top and not block.lead_in
    )
    height = min(tidy, default=room + 1) + 0.1
    return height if height <= room else least


def _two_columns(blocks: Sequence[Block], height: float) -> list[Sequence[Block]]:
    """Return the left column, the right one, and what is left over."""
    columns: list[Sequence[Block]] = []
    for _ in range(2):
        lead_in = [blocks[0].lead_in] if blocks and blocks[0].lead_in else []
        bottoms = list(accumulate(block.height for block in (*lead_in, *blocks)))
        count = max(0, bisect_right(bottoms, height) - len(lead_in))
        if count < len(blocks):
            while count and blocks[count - 1].clings:
                count -= 1
            # A section is not cut for the sake of a line or two.
            start = max((at for at in range(count + 1) if not blocks[at].lead_in), default=0)
            if start and count - start <= _FEWEST_BEFORE_A_CUT:
                count = start
        columns.append([*lead_in, *blocks[:count]] if count else [])
        blocks = blocks[count:]
    return [*columns, blocks]


def gap(height: float) -> Block:
    return Block(height, lambda pen: None)


def text_block(text: str, style: Type, *, above: float = 0) -> Block:
    lines = style.wrap(text, WIDTH)
    return Block(above + len(lines) * style.leading + 3, lambda pen: pen.paragraph(0, -above, lines, style))


def heading(text: str) -> Block:
    return text_block(text, Type(10.5, bold=True), above=8)
