"""Says which text no font can print, and which font to install."""

import logging
import unicodedata
from collections.abc import Iterable

from epiroute.errors import listed
from epiroute.export.pdf.shaping import script_of

_CJK = "Noto Sans CJK"
_FONTS = {"Hani": _CJK, "Hira": _CJK, "Kana": _CJK, "Hang": _CJK, "Bopo": _CJK}
_FONTS |= dict.fromkeys(("Latn", "Grek", "Cyrl", "Zinh"), "Noto Sans")
_FIRST_EMOJI = "\U0001f300"
_MAX_TEXTS_NAMED = 5


def font_to_install(character: str) -> str | None:
    """The Noto fonts are free, and cover nearly all scripts. A code that Unicode leaves open has none."""
    from fontTools.unicodedata import script_name

    script = script_of(character)
    if script == "Zzzz":
        return None
    if script != "Zyyy":
        return _FONTS.get(script) or f"Noto Sans {script_name(script)}"
    if character >= _FIRST_EMOJI:
        return "Noto Emoji"
    return _CJK if unicodedata.east_asian_width(character) in "WFH" else "Noto Sans Symbols 2"


def warn_of_missing_fonts(lacking: Iterable[tuple[str, str]], document: str) -> None:
    """`lacking` holds each text with those of its characters that were printed as boxes."""
    by_font: dict[str | None, dict[str, str]] = {}
    for text, characters in lacking:
        for character in characters:
            texts = by_font.setdefault(font_to_install(character), {})
            # A name recurs in many lines, of which the shortest shows it best.
            texts[characters] = min(texts.get(characters, text), text, key=len)
    for font, texts in by_font.items():
        named = listed([f'"{text}"' for text in texts.values()], _MAX_TEXTS_NAMED)
        remedy = f'Install the font "{font}", and start epiroute again.' if font else "Correct the text."
        logging.getLogger("epiroute").warning(
            "Warning (no-font): %s: %s No font on this computer has all the letters of %s, so boxes are "
            "printed in their place.",
            document,
            remedy,
            named,
        )
