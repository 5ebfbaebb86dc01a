"""The report on one or two pages."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.image import imread

from epiroute.export.pdf.document import PdfDocument
from epiroute.export.pdf.style import Type
from epiroute.export.report.chart import CHART_WIDTH, LABEL, Box, chart_height, chart_shapes
from epiroute.export.report.document import Chart, Charts, Document, Map, Paragraph, Table, Tile, Tiles
from epiroute.export.report.picture import MAP_HEIGHT
from epiroute.export.report.words import MAX_ROWS, document_of, page_number
from epiroute.export.sheets.cell import HEADER, NOTE, PLAIN, STRONG, Cell
from epiroute.export.sheets.flow import WIDTH, Block, Flow, gap, heading, text_block
from epiroute.export.sheets.page import left_and_right, print_pages
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.table import PdfTable
from epiroute.scenario.model.settings import Paper
from epiroute.tracing.report.model import Report

_MAX_PAGES = 2
_FEWEST_ROWS = 2
_ROWS_UNDER_A_HEADING = 3
_TILE_HEIGHT = 36


def report_pdf(report: Report, map_png: bytes, paper: Paper) -> bytes:
    """The long tables get as many rows as fit on two pages."""
    for most_rows in range(MAX_ROWS, _FEWEST_ROWS - 1, -1):
        document = document_of(report, most_rows)
        flow = _laid_out(document, map_png, paper)
        if len(flow.pages) <= _MAX_PAGES:
            break

    def head(pen: Pen) -> None:
        left_and_right(pen, 14, (document.title, Type(14, bold=True)), (document.date, Type(9, bold=True)))

    def foot(pen: Pen, number: int, count: int) -> None:
        left_and_right(pen, -14, (document.footer, NOTE), (page_number(number, count), NOTE))

    file = PdfDocument(document.title, document.date, paper)
    print_pages(file, flow, head, foot)
    return file.finish()


def _laid_out(document: Document, map_png: bytes, paper: Paper) -> Flow:
    """A heading, and a short section as a whole, stay on one page."""
    flow = Flow(paper)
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
    styles = [NOTE.for_words(tile.label, width - 4) for tile in tiles]
    labels = [style.wrap(tile.label, width - 4) for tile, style in zip(tiles, styles, strict=True)]
    height = _TILE_HEIGHT + (max(map(len, labels)) - 1) * NOTE.leading

    def draw(pen: Pen) -> None:
        for index, (tile, lines, style) in enumerate(zip(tiles, labels, styles, strict=True)):
            middle = (index + 0.5) * width
            pen.box(index * width, -2 - height, width, height, edge_pt=0.5)
            pen.text(middle, -20, tile.figure, Type(15, bold=True).for_line(tile.figure, width - 4), "centre")
            pen.paragraph(middle, -25.5, lines, style, "centre")

    return Block(height + 9, draw)


def _map(map_png: bytes) -> Block:
    def draw(pen: Pen) -> None:
        pixels = np.rint(255 * imread(io.BytesIO(map_png))[..., :3]).astype(np.uint8)
        pen.image(0, -MAP_HEIGHT, WIDTH, MAP_HEIGHT, pixels)

    return Block(MAP_HEIGHT, draw)


def _charts(charts: Sequence[Chart]) -> Block:
    captions = [NOTE.wrap(chart.caption, CHART_WIDTH) for chart in charts]
    style = Type(10.5, bold=True)
    titles = [style.wrap(chart.title, CHART_WIDTH) for chart in charts]
    above = 11 + max(map(len, titles)) * style.leading
    height = max(map(chart_height, charts))

    def draw(pen: Pen) -> None:
        for x, chart, title, caption in zip((0, WIDTH - CHART_WIDTH), charts, titles, captions, strict=True):
            with pen.at(x, 0):
                pen.paragraph(0, -8, title, style)
                for each in chart_shapes(chart):
                    if isinstance(each, Box):
                        pen.coloured_box(each.x, -above - each.top, each.width, -each.height, each.colour)
                    else:
                        pen.text(each.x, -above - each.baseline, each.text, LABEL, each.align)
                pen.paragraph(0, -above - height - 2, caption, NOTE)

    return Block(above + height + 2 + max(map(len, captions)) * NOTE.leading, draw)


def _table(table: Table) -> tuple[Block, list[Block]]:
    """Return its header and its rows."""
    rows = [
        [
            Cell(entry.text, STRONG if entry.strong else PLAIN, entry.note, flush_right=column.is_number)
            for entry, column in zip(row, table.columns, strict=True)
        ]
        for row in table.rows
    ]
    ruled = PdfTable([(column.title, column.width_pt) for column in table.columns], rows)
    header = [Cell(column.title, HEADER, flush_right=column.is_number) for column in table.columns]
    return ruled.row(header), [ruled.row(cells) for cells in rows]
