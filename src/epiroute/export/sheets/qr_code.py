"""The head of a sheet that has a QR code for the driver's page."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import segno

from epiroute.export.pdf.style import BLACK, Type
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import Pen, Sketch
from epiroute.text import N_, _

_MODULE_PT = 1.7  # 0.6 mm, which an office printer and a phone's camera both manage.
_QUIET_MODULES = 4  # The white margin that the standard asks for.
_HOW_TO_USE = N_(
    "Scan the code with your phone. It shows this vehicle's newest work, and reports your calls to the "
    "crisis centre. Keep this sheet to yourself: anyone who has the code can report for this vehicle."
)


def beside_qr_code(texts: Sequence[tuple[str, Type]], link: str) -> Block:
    size, drawing = _code(link)
    side = (size + 2 * _QUIET_MODULES) * _MODULE_PT
    paragraphs = [
        (style.wrap(text, WIDTH - side), style) for text, style in (*texts, (_(_HOW_TO_USE), Type(8)))
    ]
    heights = [len(lines) * style.leading + 3 for lines, style in paragraphs]

    def draw(pen: Pen) -> None:
        for index, paragraph in enumerate(paragraphs):
            pen.paragraph(0, -sum(heights[:index]), *paragraph)
        # The page's own margin is the white margin on the right.
        pen.paste(WIDTH - size * _MODULE_PT, -_QUIET_MODULES * _MODULE_PT, drawing)

    return Block(max(side, sum(heights)), draw)


@lru_cache(maxsize=16)  # A vehicle's sheets share one code.
def _code(link: str) -> tuple[int, str]:
    """Return its size in modules, and its drawing. Each run of dark modules is one box."""
    matrix = segno.make_qr(link, error="M").matrix
    runs = []
    for y, row in enumerate(matrix):
        edges = [x for x, pair in enumerate(zip([0, *row], [*row, 0], strict=True)) if pair[0] != pair[1]]
        runs += [(y, start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]
    sketch = Sketch()
    boxes = [[(a, -y), (b, -y), (b, -y - 1), (a, -y - 1)] for y, a, b in runs]
    sketch.area(_MODULE_PT * np.array(boxes), BLACK)
    return len(matrix), sketch.drawing
