"""Users' text in a Matplotlib figure: in fonts that have its letters, and never read as a formula."""

from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text

from epiroute.export.names import printable
from epiroute.export.pdf.fonts import Font
from epiroute.export.pdf.missing_fonts import warn_of_missing_fonts
from epiroute.export.pdf.shaping import clusters, shaped

_BOX = "\N{WHITE SQUARE}"
_LEFT_TO_RIGHT = "\N{LEFT-TO-RIGHT MARK}"


def set_fonts(figure: Figure, document: str) -> None:
    """Call it when all text is in the figure. Matplotlib shapes the text, and we choose its fonts."""
    lacking = []
    for text in figure.findobj(Text):
        if text.get_text().isascii():
            continue
        fonts: dict[Font, None] = {}
        lines = []
        for line in map(printable, text.get_text().split("\n")):
            runs = shaped(line, text.get_fontweight() == "bold")
            fonts |= dict.fromkeys(glyph.font for run in runs for glyph in run.glyphs)
            if missing := "".join(run.missing for run in runs):
                lacking.append((line, missing))
            # Matplotlib would take the direction of the whole line from a name at its start.
            start = _LEFT_TO_RIGHT if any(run.glyphs for run in runs) else ""
            lines.append(
                start + "".join(_BOX if set(each) & set(missing) else each for each in clusters(line))
            )
        text.set(text="\n".join(lines), fontfamily=["DejaVu Sans", *map(_family, fonts)], parse_math=False)
    warn_of_missing_fonts(lacking, document)


def _family(font: Font) -> str:
    """Matplotlib's own list lacks every font that was installed after its first run."""
    path = str(font.path)
    if all(entry.fname != path for entry in fontManager.ttflist):
        fontManager.addfont(path)
    return next(entry.name for entry in fontManager.ttflist if entry.fname == path)
