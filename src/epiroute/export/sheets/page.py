"""Prints a flow's pages in the middle of the paper, each with its head and its foot."""

from collections.abc import Callable

from epiroute.export.pdf.document import PAPER_SIZES, PdfDocument
from epiroute.export.pdf.missing_fonts import font_to_install
from epiroute.export.pdf.style import Type
from epiroute.export.sheets.flow import FOOT_PT, WIDTH, Flow
from epiroute.export.sheets.pen import Pen
from epiroute.text import _

_GAP = 10
_NOTICE_Y = 46


def print_pages(
    document: PdfDocument, flow: Flow, head: Callable[[Pen], None], foot: Callable[[Pen, int, int], None]
) -> None:
    """`head` draws upwards from the flow's top. `foot` draws downwards, given the page's number and count."""
    left = (PAPER_SIZES[document.paper][0] - WIDTH) / 2
    for number, page in enumerate(flow.pages, 1):
        pen = Pen(document)
        known = len(document.lacking)
        with pen.at(left, FOOT_PT + flow.height):
            head(pen)
            pen.rule(0, 6, WIDTH, 1.2)
            for x, top, block in page:
                with pen.at(x, top):
                    block.draw(pen)
            with pen.at(0, -flow.height):
                foot(pen, number, len(flow.pages))
            _name_fonts(pen, "".join(characters for _line, characters in document.lacking[known:]))
        document.add_page(pen.drawing)


def _name_fonts(pen: Pen, missing: str) -> None:
    """Whoever prints a download of the desk sees no warning but this."""
    if fonts := ", ".join(dict.fromkeys(filter(None, map(font_to_install, missing)))):
        notice = _("Some letters are printed as boxes. The crisis centre must install: {fonts}", fonts=fonts)
        one_line(pen, _NOTICE_Y, notice, Type(7, bold=True))


def one_line(pen: Pen, y: float, text: str, style: Type, width: float = WIDTH) -> None:
    style = style.for_line(text, width)
    pen.text(0, y, style.cut(text, width), style)


def left_and_right(pen: Pen, y: float, left: tuple[str, Type], right: tuple[str, Type]) -> None:
    """The right one is ours and is printed whole. The left one may hold a name of any length."""
    text, style = right
    style = style.for_line(text, 0.6 * WIDTH)
    one_line(pen, y, *left, WIDTH - style.width(text) - _GAP)
    pen.text(WIDTH, y, text, style, "right")
