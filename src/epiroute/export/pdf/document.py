"""One PDF file. It holds no date and no random id, so the same drawing gives the same bytes."""

import io
from collections.abc import Iterator, Sequence

import numpy as np
import pydyf
from numpy.typing import NDArray

from epiroute.export.names import printable
from epiroute.export.pdf.embedding import (
    GLYPHS_A_FONT,
    GlyphKey,
    add,
    add_outline_font,
    add_stream,
    add_usual_font,
)
from epiroute.export.pdf.missing_fonts import warn_of_missing_fonts
from epiroute.export.pdf.shaping import Glyph, missing_in, plain_widths, shaped
from epiroute.scenario.model.settings import Paper
from epiroute.text import current_locale

PAPER_SIZES: dict[Paper, tuple[float, float]] = {"a4": (595.2756, 841.8898), "letter": (612, 792)}
_USUAL_FONTS = {False: "Plain", True: "Bold"}


class PdfDocument:
    """`lacking` holds each text that was printed with boxes, and the characters that those stand for."""

    def __init__(self, title: str, subject: str, paper: Paper) -> None:
        self.paper = paper
        self.lacking: list[tuple[str, str]] = []
        self._title = printable(title)
        self._pdf = pydyf.PDF()
        self._pdf.info.update(
            Title=pydyf.String(self._title),
            Subject=pydyf.String(printable(subject)),
            Creator=pydyf.String("epiroute"),
        )
        self._pdf.catalog["Lang"] = pydyf.String(current_locale().language)
        self._resources = pydyf.Dictionary({"XObject": pydyf.Dictionary()})
        self._pdf.add_object(self._resources)
        self._bookmarks: list[tuple[str, int]] = []
        self._plain: dict[bool, set[str]] = {False: set(), True: set()}
        self._glyphs: dict[GlyphKey, int] = {}

    def text(
        self, x: float, y: float, line: str, size: float, bold: bool, paragraph: Sequence[str] = ()
    ) -> str:
        """Return the operators that print one line. Text goes in as numbers, so it can never act as one.

        A warning names the whole `paragraph`, if the line is part of one.
        """
        if plain_widths(bold).keys() >= set(line):
            return f"BT {self._plain_text(x, y, line, size, bold)} ET"
        operators: list[str] = []
        runs = shaped(line, bold)
        for run in runs:
            if run.glyphs:
                operators += self._shaped_text(x, y, run.glyphs, size)
            else:
                operators.append(self._plain_text(x, y, run.text, size, bold))
            x += size * run.width
        if any(run.missing for run in runs):
            whole = " ".join(paragraph) or line
            self.lacking.append((whole, missing_in(whole, bold)))
        return f"BT {' '.join(operators)} ET"

    def _plain_text(self, x: float, y: float, text: str, size: float, bold: bool) -> str:
        self._plain[bold].update(text)
        codes = text.encode("utf-16-be").hex()
        return f"/{_USUAL_FONTS[bold]} {size:.2f} Tf 1 0 0 1 {x:.2f} {y:.2f} Tm <{codes}> Tj"

    def _shaped_text(self, x: float, y: float, glyphs: Sequence[Glyph], size: float) -> Iterator[str]:
        for glyph in glyphs:
            font, code = divmod(self._glyphs.setdefault(glyph[:3], len(self._glyphs)), GLYPHS_A_FONT)
            place = f"{x + size * glyph.x_offset:.2f} {y + size * glyph.y_offset:.2f}"
            yield f"/Other{font} {size:.2f} Tf 1 0 0 1 {place} Tm <{code + 1:02x}> Tj"
            x += size * glyph.advance

    def image(self, pixels: NDArray[np.uint8]) -> str:
        """Return the operator that draws rows of red, green and blue on a square of side 1."""
        images = self._resources["XObject"]
        name = f"Image{len(images)}"
        height, width, _ = pixels.shape
        look = {"Type": "/XObject", "Subtype": "/Image", "ColorSpace": "/DeviceRGB", "BitsPerComponent": 8}
        images[name] = add_stream(self._pdf, pixels.tobytes(), Width=width, Height=height, **look)
        return f"/{name} Do"

    def add_bookmark(self, title: str) -> None:
        """It leads to the next page."""
        self._bookmarks.append((printable(title), self._pdf.pages["Count"]))

    def add_page(self, operators: str) -> None:
        page = {
            "Type": "/Page",
            "Parent": self._pdf.pages.reference,
            "MediaBox": pydyf.Array([0, 0, *PAPER_SIZES[self.paper]]),
            "Resources": self._resources.reference,
            "Contents": add_stream(self._pdf, operators.encode()),
        }
        self._pdf.add_page(pydyf.Dictionary(page))

    def finish(self, *, one_sided: bool = False) -> bytes:
        pdf = self._pdf
        fonts = {name: add_usual_font(pdf, bold, self._plain[bold]) for bold, name in _USUAL_FONTS.items()}
        glyphs = list(self._glyphs)
        for number, first in enumerate(range(0, len(glyphs), GLYPHS_A_FONT)):
            fonts[f"Other{number}"] = add_outline_font(pdf, glyphs[first : first + GLYPHS_A_FONT])
        self._resources["Font"] = pydyf.Dictionary(fonts)
        if self._bookmarks:
            pdf.catalog["Outlines"] = self._add_outline()
        if one_sided:
            pdf.catalog["ViewerPreferences"] = "<</Duplex /Simplex>>"
        warn_of_missing_fonts(self.lacking, self._title)
        content = io.BytesIO()
        pdf.write(content)
        return content.getvalue()

    def _add_outline(self) -> bytes:
        outline = pydyf.Dictionary({"Type": "/Outlines", "Count": len(self._bookmarks)})
        parent = add(self._pdf, outline)
        pages = self._pdf.page_references
        before = None
        for title, page in self._bookmarks:
            entries = {
                "Title": pydyf.String(title),
                "Parent": parent,
                "Dest": pydyf.Array([pages[page], "/Fit"]),
            }
            item = pydyf.Dictionary(entries)
            outline["Last"] = add(self._pdf, item)
            if before is None:
                outline["First"] = item.reference
            else:
                before["Next"] = item.reference
                item["Prev"] = before.reference
            before = item
        return parent
