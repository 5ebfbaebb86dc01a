"""Draws a warning in its box."""

from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.caution import Caution
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.pen import Pen


def caution_block(caution: Caution) -> Block:
    title = Type(9.5, bold=True, grey=WHITE if caution.grave else BLACK)
    body = Type(8.5, bold=caution.grave)
    side = 118
    title = title.for_words(caution.title.upper(), side - 10)
    titles = title.wrap(caution.title.upper(), side - 10)
    lines = body.wrap(caution.text, WIDTH - side - 12)
    height = max(len(titles) * title.leading, len(lines) * body.leading) + 9

    def draw(pen: Pen) -> None:
        pen.box(0, -height, side, height, fill=BLACK if caution.grave else 0.85)
        pen.box(0, -height, WIDTH, height, edge_pt=2.2 if caution.grave else 0.8)
        pen.paragraph(6, (len(titles) * title.leading - height) / 2, titles, title)
        pen.paragraph(side + 7, (len(lines) * body.leading - height) / 2, lines, body)

    return Block(height + 5, draw)
