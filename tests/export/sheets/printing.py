"""Reads where each line of a PDF stands, with the library that Chrome prints with."""

from itertools import combinations
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

MARGIN_PT = 18  # An office printer reaches to about 5 mm from the edge.
_TOUCH_PT = 0.3


class Line(NamedTuple):
    text: str
    left: float
    bottom: float
    right: float
    top: float


class Page(NamedTuple):
    """`boxes` are the ruled cells."""

    size: tuple[int, int]
    lines: list[Line]
    boxes: list[Line]


def pages_of(content):
    with pypdfium2.PdfDocument(content) as document:
        return [_read(page) for page in document]


def _read(page):
    letters = page.get_textpage()
    lines = []
    boxes = []
    for item in page.get_objects(textpage=letters):
        bounds = item.get_bounds()
        if item.type == raw.FPDF_PAGEOBJ_TEXT:
            lines.append(Line(item.extract().strip(), *bounds))
        elif item.type == raw.FPDF_PAGEOBJ_PATH and _is_cell(item, *bounds):
            boxes.append(Line("", *bounds))
    return Page(tuple(map(round, page.get_size())), [line for line in lines if line.text], boxes)


def _is_cell(path, left, bottom, right, top):
    if right - left < 22 or top - bottom < 12 or raw.FPDFPath_CountSegments(path) != 5:
        return False
    width = raw.c_float()
    raw.FPDFPageObj_GetStrokeWidth(path, width)
    return width.value == 0.5


def misfits(page):
    """Yield the lines that are cut short, or that run off the page, over a cell's edge or into each other."""
    width, height = page.size
    paper = Line("", MARGIN_PT, MARGIN_PT, width - MARGIN_PT, height - MARGIN_PT)
    for line in page.lines:
        if line.text.endswith("…"):
            yield f"cut short: {line.text}"
        if not _is_within(line, paper):
            yield f"off the page: {line.text}"
        if any(_overlap(line, box) and not _is_within(line, box) for box in page.boxes):
            yield f"over an edge: {line.text}"
    for one, other in combinations(page.lines, 2):
        if _overlap(one, other):
            yield f"{one.text} runs into {other.text}"


def _overlap(one, other):
    """An accent may reach a little into the line above."""
    return (
        one.bottom + 1.5 < other.top
        and other.bottom + 1.5 < one.top
        and one.left + _TOUCH_PT < other.right
        and other.left + _TOUCH_PT < one.right
    )


def _is_within(line, box):
    return (
        box.left <= line.left
        and box.bottom <= line.bottom
        and line.right <= box.right
        and line.top <= box.top
    )
