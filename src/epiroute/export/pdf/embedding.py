"""Fonts inside a PDF file, with only the glyphs that it uses. Text in them can be searched and copied."""

import hashlib
import zlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from string import ascii_uppercase

import numpy as np
import pydyf
import uharfbuzz as hb

from epiroute.export.pdf.fonts import Font, usual_font
from epiroute.export.pdf.shaping import plain_widths

GLYPHS_A_FONT = 255
GlyphKey = tuple[Font, int, str]
"""A glyph's font, its number there, and the characters that it stands for."""

_ZLIB_LEVEL = 2  # The usual level takes three times as long, for a file that is a tenth smaller.
_UNUSED_TABLES = ("GSUB", "GPOS", "GDEF", "MATH", "kern", "FFTM")
_MAX_IN_A_CMAP_BLOCK = 100
_MAX_A_GLYPH = 24  # Characters. Readers refuse many more.
_ASCII = frozenset(map(chr, range(0x20, 0x7F)))


def add(pdf: pydyf.PDF, item: pydyf.Object) -> bytes:
    """Return a reference to it."""
    pdf.add_object(item)
    return bytes(item.reference)


def add_stream(pdf: pydyf.PDF, content: bytes, **entries: object) -> bytes:
    return _add_deflated(pdf, zlib.compress(content, _ZLIB_LEVEL), **entries)


def _add_deflated(pdf: pydyf.PDF, content: bytes, **entries: object) -> bytes:
    return add(pdf, pydyf.Stream([content], {"Filter": "/FlateDecode", **entries}))


def add_usual_font(pdf: pydyf.PDF, bold: bool, used: Iterable[str]) -> bytes:
    """Its codes are those of UTF-16, so plain text needs no conversion."""
    characters = "".join(sorted(_ASCII.union(used)))  # With all of ASCII, many files share one subset.
    size, program, glyph_by_code = _subset(bold, characters)
    tag = "".join(ascii_uppercase[byte % 26] for byte in hashlib.sha256(characters.encode()).digest()[:6])
    name = f"/{tag}+{usual_font(bold).path.stem}"
    widths = plain_widths(bold)
    descriptor = {
        "Type": "/FontDescriptor",
        "FontName": name,
        "Flags": 4,
        "FontBBox": "[-1070 -463 1975 1233]",
        "ItalicAngle": 0,
        "Ascent": 760,
        "Descent": -240,
        "CapHeight": 729,
        "StemV": 165 if bold else 87,
        "FontFile2": _add_deflated(pdf, program, Length1=size),
    }
    glyphs = {
        "Type": "/Font",
        "Subtype": "/CIDFontType2",
        "BaseFont": name,
        "CIDSystemInfo": "<</Registry (Adobe) /Ordering (Identity) /Supplement 0>>",
        "FontDescriptor": add(pdf, pydyf.Dictionary(descriptor)),
        "CIDToGIDMap": _add_deflated(pdf, glyph_by_code),
        "W": pydyf.Array(f"{ord(each)} [{1000 * widths[each]:.1f}]" for each in characters),
    }
    font = {
        "Type": "/Font",
        "Subtype": "/Type0",
        "BaseFont": name,
        "Encoding": "/Identity-H",
        "DescendantFonts": pydyf.Array([add(pdf, pydyf.Dictionary(glyphs))]),
        "ToUnicode": add_stream(pdf, _to_unicode({ord(each): each for each in characters}, digits=4)),
    }
    return add(pdf, pydyf.Dictionary(font))


@lru_cache(maxsize=64)
def _subset(bold: bool, characters: str) -> tuple[int, bytes, bytes]:
    """Return the font's size, and deflated, the font and the number of its glyph for each code."""
    wanted = hb.SubsetInput()
    wanted.unicode_set.update(map(ord, characters))
    wanted.flags = hb.SubsetFlags.NO_HINTING
    wanted.drop_table_tag_set.update(int.from_bytes(table.encode()) for table in _UNUSED_TABLES)
    face = hb.subset(usual_font(bold).face, wanted)
    glyph_of = hb.Font(face).get_nominal_glyph
    glyph_by_code = np.zeros(ord(characters[-1]) + 1, ">u2")
    for code in map(ord, characters):
        glyph_by_code[code] = glyph_of(code)
    program = face.blob.data
    return len(program), zlib.compress(program), zlib.compress(glyph_by_code.tobytes())


def add_outline_font(pdf: pydyf.PDF, glyphs: Sequence[GlyphKey]) -> bytes:
    """Their codes count from 1. A font of Type 3 holds bare outlines, so any kind of font file can serve."""
    outlines = [_outline(font, number) for font, number, _ in glyphs]
    names = [f"g{code}" for code in range(1, len(glyphs) + 1)]
    font = {
        "Type": "/Font",
        "Subtype": "/Type3",
        "FontBBox": "[-1500 -1000 3000 1500]",
        "FontMatrix": "[0.001 0 0 0.001 0 0]",
        "CharProcs": pydyf.Dictionary(
            {name: add_stream(pdf, drawing) for name, (_, drawing) in zip(names, outlines, strict=True)}
        ),
        "Encoding": f"<</Type /Encoding /Differences [1 /{' /'.join(names)}]>>",
        "FirstChar": 1,
        "LastChar": len(glyphs),
        "Widths": pydyf.Array(width for width, _ in outlines),
        "Resources": "<<>>",
        "ToUnicode": add_stream(
            pdf, _to_unicode({code: text for code, (_, _, text) in enumerate(glyphs, 1)}, digits=2)
        ),
    }
    return add(pdf, pydyf.Dictionary(font))


@cache
def _outline(font: Font, number: int) -> tuple[int, bytes]:
    """Return a glyph's advance, and the operators that draw it, in thousandths of an em."""
    scale = 1000 / font.units_per_em
    path: list[str] = []

    def step(operator: str, *numbers: float) -> None:
        path.append(" ".join([*(f"{scale * each:.0f}" for each in numbers), operator]))

    # Without a function for quadratic curves, HarfBuzz gives them as cubic ones.
    functions = hb.DrawFuncs()
    functions.set_move_to_func(lambda *point: step("m", *point[:2]))
    functions.set_line_to_func(lambda *point: step("l", *point[:2]))
    functions.set_cubic_to_func(lambda *points: step("c", *points[:6]))
    functions.set_close_path_func(lambda _: step("h"))
    advance = font.shaper.get_glyph_h_advance(number)
    left, top, width, height = font.shaper.get_glyph_extents(number) or (0, 0, 0, 0)
    step("d1", advance, 0, left, top + height, left + width, top)
    font.shaper.draw_glyph(number, functions)
    if len(path) > 1:
        step("f")
    return round(scale * advance), "\n".join(path).encode()


def _to_unicode(texts: Mapping[int, str], digits: int) -> bytes:
    pairs = [
        f"<{code:0{digits}x}> <{text[:_MAX_A_GLYPH].encode('utf-16-be').hex()}>"
        for code, text in texts.items()
    ]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        f"1 begincodespacerange <{'0' * digits}> <{'f' * digits}> endcodespacerange",
    ]
    for first in range(0, len(pairs), _MAX_IN_A_CMAP_BLOCK):
        block = pairs[first : first + _MAX_IN_A_CMAP_BLOCK]
        lines += [f"{len(block)} beginbfchar", *block, "endbfchar"]
    return "\n".join([*lines, "endcmap CMapName currentdict /CMap defineresource pop end end"]).encode()
