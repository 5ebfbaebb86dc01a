"""Users' text in a Matplotlib figure: in fonts that have its letters, and never read as a formula."""

from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.text import Text

from epiroute.export.names import printable
from epiroute.export.pdf.fonts import Font
from epiroute.export.pdf.missing_fonts import warn_of_missing_fonts
from epiroute.export.pdf.shaping import clusters, missing_in, shaped

_BOX = "\N{WHITE SQUARE}"
_LEFT_TO_RIGHT = "\N{LEFT-TO-RIGHT MARK}"


def set_fonts(figure: Figure, document: str) -> None:
    """Call it when all text is in the figure. Matplotlib shapes the text, and we choose its fonts."""
    lacking = []
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        fonts: dict[Font, None] = {}
        bold = text.get_fontweight() == "bold"
        lines = []
        for line in map(printable, text.get_text().split("\n")):
            runs = shaped(line, bold)
            fonts |= dict.fromkeys(glyph.font for run in runs for glyph in run.glyphs)
            if missing := missing_in(line, bold):
                lacking.append((line, missing))
            # Matplotlib would take the direction of the whole line from a name at its start.
            start = _LEFT_TO_RIGHT if any(run.glyphs for run in runs) else ""
            lines.append(
                start + "".join(_BOX if set(each) & set(missing) else each for each in clusters(line))
            )
        families = ["DejaVu Sans", *(_family(font, bold) for font in fonts)]
        text.set(text="\n".join(lines), fontfamily=families, parse_math=False)
    warn_of_missing_fonts(lacking, document)


def _family(font: Font, bold: bool) -> str:
    """Matplotlib's list lacks the fonts that came after its first run, and it warns if one has no bold."""
    weight = "bold" if bold else "normal"
    entry = FontEntry(fname=str(font.path), name=f"{font.path} as {weight}", weight=weight, size="scalable")
    if entry not in fontManager.ttflist:
        fontManager.ttflist.append(entry)
    return entry.name
