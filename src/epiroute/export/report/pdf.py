"""The report on one or two A4 pages."""

import io
from collections.abc import Sequence

from reportlab.lib.colors import HexColor
from reportlab.lib.utils import ImageReader

from epiroute.export.report.chart import CHART_HEIGHT, CHART_WIDTH, LABEL, Box, chart_shapes
from epiroute.export.report.document import Chart, Charts, Document, Map, Paragraph, Table, Tile, Tiles
from epiroute.export.report.picture import MAP_HEIGHT
from epiroute.export.report.words import MAX_ROWS, document_of, page_number
from epiroute.export.sheets.flow import BOTTOM, LEFT, TOP, WIDTH, Block, Flow, gap, heading, text_block
from epiroute.export.sheets.pen import FONTS_IN_USE, Pen, Type, new_canvas
from epiroute.export.sheets.table import HEADER, NOTE, PLAIN, STRONG, Cell, PdfTable
from epiroute.tracing.report.model import Report

_MAX_PAGES = 2
_FEWEST_ROWS = 2
_ROWS_UNDER_A_HEADING = 3
_TILE_HEIGHT = 36
_RIGHT = LEFT + WIDTH


def report_pdf(report: Report, map_png: bytes) -> bytes:
    """The long tables get as many rows as fit on two pages."""
    content = io.BytesIO()
    with FONTS_IN_USE:
        for most_rows in range(MAX_ROWS, _FEWEST_ROWS - 1, -1):
            document = document_of(report, most_rows)
            pages = _laid_out(document, map_png).pages
            if len(pages) <= _MAX_PAGES:
                break
        pen = Pen(new_canvas(content, document.title, document.date))
        for number, page in enumerate(pages, 1):
            large = Type(14, bold=True)
            pen.text(LEFT, TOP + 14, large.cut(document.title, WIDTH - 150), large)
            pen.text(_RIGHT, TOP + 14, document.date, Type(9, bold=True), "right")
            pen.lines([[(LEFT, TOP + 6), (_RIGHT, TOP + 6)]], 1.2)
            for x, top, block in page:
                with pen.at(x, top):
                    block.draw(pen)
            pen.text(LEFT, BOTTOM - 14, document.footer, NOTE)
            pen.text(_RIGHT, BOTTOM - 14, page_number(number, len(pages)), NOTE, "right")
            pen.canvas.showPage()
        pen.canvas.save()
    return content.getvalue()


def _laid_out(document: Document, map_png: bytes) -> Flow:
    """A heading, and a short section as a whole, stay on one page."""
    flow = Flow()
    for section in document.sections:
        blocks = [heading(section.heading)] if section.heading else []
        for part in section.parts:
            match part:
                case Paragraph():
                    blocks.append(_paragraph(part))
                case Tiles(tiles):
                    blocks.append(_tiles(tiles))
                case Map():
                    blocks.append(_map(map_png))
                case Charts(charts):
                    blocks.append(_charts(charts))
                case Table():
                    header, rows = _table(part)
                    first = _stacked(rows[:_ROWS_UNDER_A_HEADING])
                    flow.add_table(_stacked(blocks), header, [first, *rows[_ROWS_UNDER_A_HEADING:]])
                    blocks = [gap(3)]
        flow.add([_stacked(blocks)])
    return flow


def _stacked(blocks: Sequence[Block]) -> Block:
    def draw(pen: Pen) -> None:
        top = 0.0
        for block in blocks:
            with pen.at(0, top):
                block.draw(pen)
            top -= block.height

    return Block(sum(block.height for block in blocks), draw)


def _paragraph(paragraph: Paragraph) -> Block:
    if paragraph.tone != "warning":
        return text_block(paragraph.text, NOTE if paragraph.tone == "note" else Type(9))
    lines = STRONG.wrap(paragraph.text, WIDTH - 12)
    height = len(lines) * STRONG.leading + 7

    def draw(pen: Pen) -> None:
        pen.box(0, -height, WIDTH, height, fill=0.92, edge_pt=0.8)
        pen.paragraph(6, -3.5, lines, STRONG)

    return Block(height + 4, draw)


def _tiles(tiles: Sequence[Tile]) -> Block:
    width = WIDTH / len(tiles)

    def draw(pen: Pen) -> None:
        for index, tile in enumerate(tiles):
            middle = (index + 0.5) * width
            pen.box(index * width, -2 - _TILE_HEIGHT, width, _TILE_HEIGHT, edge_pt=0.5)
            pen.text(middle, -20, tile.figure, Type(15, bold=True), "centre")
            pen.text(middle, -32, NOTE.cut(tile.label, width - 2), NOTE, "centre")

    return Block(_TILE_HEIGHT + 9, draw)


def _map(map_png: bytes) -> Block:
    def draw(pen: Pen) -> None:
        pen.canvas.drawImage(ImageReader(io.BytesIO(map_png)), 0, -MAP_HEIGHT, WIDTH, MAP_HEIGHT)

    return Block(MAP_HEIGHT, draw)


def _charts(charts: Sequence[Chart]) -> Block:
    captions = [NOTE.wrap(chart.caption, CHART_WIDTH) for chart in charts]
    above = heading(charts[0].title).height

    def draw(pen: Pen) -> None:
        for x, chart, caption in zip((0, WIDTH - CHART_WIDTH), charts, captions, strict=True):
            with pen.at(x, 0):
                heading(chart.title).draw(pen)
                for each in chart_shapes(chart):
                    if isinstance(each, Box):
                        pen.canvas.setFillColor(HexColor(each.colour))
                        pen.canvas.rect(each.x, -above - each.top, each.width, -each.height, stroke=0, fill=1)
                    else:
                        pen.text(each.x, -above - each.baseline, each.text, LABEL, each.align)
                pen.paragraph(0, -above - CHART_HEIGHT - 2, caption, NOTE)

    return Block(above + CHART_HEIGHT + 2 + max(map(len, captions)) * NOTE.leading, draw)


def _table(table: Table) -> tuple[Block, list[Block]]:
    """Return its header and its rows."""
    ruled = PdfTable([(column.title, column.width_pt) for column in table.columns])
    rows = (
        [
            Cell(entry.text, STRONG if entry.strong else PLAIN, entry.note, flush_right=column.is_number)
            for entry, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows
    )
    header = [Cell(column.title, HEADER, flush_right=column.is_number) for column in table.columns]
    return ruled.row(header), [ruled.row(cells) for cells in rows]
