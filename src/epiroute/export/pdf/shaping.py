"""Turns a line of text into glyphs from left to right, each in a font that has it."""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

import uharfbuzz as hb

from epiroute.export.pdf.bidi import in_visual_order, levels_of
from epiroute.export.pdf.fonts import Font, font_folders, font_for, usual_font
from epiroute.text import current_locale

# Latin, Greek, Cyrillic and signs, without what combines, is unseen or has a direction.
_PLAIN_RANGES = (
    (0x20, 0x7E),
    (0xA0, 0xAC),
    (0xAE, 0x2FF),
    (0x370, 0x482),
    (0x48A, 0x52F),
    (0x1E00, 0x1FFF),
    (0x2010, 0x2027),
    (0x202F, 0x205F),
    (0x2070, 0x20CF),
    (0x2100, 0x22FF),
    (0x2C60, 0x2C7F),
)
_OF_ANY_SCRIPT = ("Zyyy", "Zinh", "Zzzz")
_BETWEEN_ITEMS = " · "


class Glyph(NamedTuple):
    """Number 0 is a box, for a character that no font has. Lengths are in ems.

    Where several glyphs stand for the same characters, only the first has them as its `text`.
    """

    font: Font
    number: int
    text: str
    advance: float
    x_offset: float
    y_offset: float


class Run(NamedTuple):
    """Without `glyphs` it is plain: each character is one glyph of the usual font."""

    text: str
    width: float
    glyphs: tuple[Glyph, ...] = ()

    @property
    def missing(self) -> str:
        return "".join(glyph.text for glyph in self.glyphs if not glyph.number)


@cache
def plain_widths(bold: bool) -> dict[str, float]:
    """Return those of the characters that need no shaping. Most lines have no others."""
    font = usual_font(bold)
    codes = (code for first, last in _PLAIN_RANGES for code in range(first, last + 1))
    return {
        chr(code): font.shaper.get_glyph_h_advance(glyph) / font.units_per_em
        for code in codes
        if (glyph := font.shaper.get_nominal_glyph(code))
    }


def width_of(text: str, bold: bool) -> float:
    try:
        return sum(map(plain_widths(bold).__getitem__, text))
    except KeyError:
        return sum(run.width for run in shaped(text, bold))


def shaped(line: str, bold: bool) -> tuple[Run, ...]:
    return _shaped(line, bold, _is_right_to_left(current_locale().cldr_name), font_folders())


def missing_in(text: str, bold: bool) -> str:
    """Return the characters that no font has."""
    return "".join(run.missing for run in shaped(text, bold))


def clusters(text: str) -> list[str]:
    """Return each letter with the marks and joiners that belong to it."""
    found: list[str] = []
    for character in text:
        if found and (unicodedata.category(character) in ("Mn", "Mc", "Me", "Cf")):
            found[-1] += character
        else:
            found.append(character)
    return found


def script_of(character: str) -> str:
    """Return its code in ISO 15924, such as "Arab"."""
    from fontTools.unicodedata import script

    return str(script(character))


@cache
def _is_right_to_left(cldr_name: str) -> bool:
    from babel import Locale

    return Locale.parse(cldr_name).text_direction == "rtl"


@lru_cache(maxsize=8192)
def _shaped(line: str, bold: bool, right_to_left: bool, folders: str) -> tuple[Run, ...]:
    """Each item of a list keeps its place, whichever way its neighbours run."""
    runs: list[Run] = []
    items = line.split(_BETWEEN_ITEMS)
    for item in items[::-1] if right_to_left else items:
        if runs:
            runs.append(Run(_BETWEEN_ITEMS, width_of(_BETWEEN_ITEMS, bold)))
        levels = levels_of(item, right_to_left=right_to_left or _is_all_right_to_left(item))
        pieces = [
            (level, _run(text, font, bold, right_to_left=level == 1))
            for level, word in _words(item, levels)
            for text, font in _by_font(word, bold, folders)
        ]
        runs += in_visual_order(pieces)
    return tuple(runs)


def _is_all_right_to_left(text: str) -> bool:
    """One that starts with an id, or has half a pair of brackets, is a part of one of our sentences."""
    classes = [*map(unicodedata.bidirectional, text)]
    return classes[:1] in (["R"], ["AL"]) and "L" not in classes and text.count("(") == text.count(")")


def _words(text: str, levels: list[int]) -> Iterator[tuple[int, str]]:
    """Yield each stretch that has one level and one script. Spaces and signs count as Latin."""
    keyed: list[tuple[int, str, str]] = []
    place = 0
    for cluster in clusters(text):
        script = script_of(cluster[0])
        if script in _OF_ANY_SCRIPT:
            # Arabic's stretching stroke is a letter of several scripts, and joins its neighbours.
            is_letter = keyed and unicodedata.category(cluster[0]) == "Lm"
            script = keyed[-1][1] if is_letter else "Latn"
        keyed.append((levels[place], script, cluster))
        place += len(cluster)
    for (level, _), same in groupby(keyed, key=lambda each: each[:2]):
        yield level, "".join(cluster for _, _, cluster in same)


def _by_font(word: str, bold: bool, folders: str) -> Iterator[tuple[str, Font]]:
    """Letters join only within one font, so the whole word takes one if there is any."""

    def font_of(text: str) -> Font | None:
        return font_for("".join(each for each in text if _is_seen(each)), bold, folders)

    if script_of(word[0]) not in ("Latn", *_OF_ANY_SCRIPT) and (font := font_of(word)):
        yield word, font
        return
    for font, same in groupby(clusters(word), lambda each: font_of(each) or font_of(each[0])):
        yield "".join(same), font or usual_font(bold)


def _is_seen(character: str) -> bool:
    return unicodedata.category(character) != "Cf" and "VARIATION" not in unicodedata.name(character, "")


def _run(text: str, font: Font, bold: bool, *, right_to_left: bool) -> Run:
    if not right_to_left and plain_widths(bold).keys() >= set(text):
        return Run(text, width_of(text, bold))
    buffer = hb.Buffer()
    buffer.add_codepoints([*map(ord, text)])
    buffer.direction = "rtl" if right_to_left else "ltr"
    buffer.language = "und"  # Or else the machine's language would choose among a font's forms.
    buffer.flags = hb.BufferFlags.REMOVE_DEFAULT_IGNORABLES
    buffer.guess_segment_properties()
    hb.shape(font.shaper, buffer)
    starts = sorted({info.cluster for info in buffer.glyph_infos})
    texts = {start: text[start:end] for start, end in zip(starts, [*starts[1:], None], strict=False)}
    em = font.units_per_em
    glyphs = tuple(
        Glyph(
            font,
            info.codepoint,
            texts.pop(info.cluster, "") if info.codepoint else _lacking(font, text[info.cluster :]),
            place.x_advance / em,
            place.x_offset / em,
            place.y_offset / em,
        )
        for info, place in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True)
    )
    return Run(text if glyphs else "", sum(glyph.advance for glyph in glyphs), glyphs)


def _lacking(font: Font, text: str) -> str:
    return next((each for each in text if _is_seen(each) and not font.has(each)), text[0])
