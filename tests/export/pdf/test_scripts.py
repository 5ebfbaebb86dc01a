"""Names in any script. The tests bring their own font, since a machine may have none but DejaVu Sans."""

import io
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pypdf import PdfReader

from epiroute.export.lettering import set_fonts
from epiroute.export.pdf.document import PdfDocument
from epiroute.export.pdf.fonts import fonts_digest
from epiroute.export.pdf.shaping import shaped
from epiroute.export.pdf.style import Type
from epiroute.export.sheets.pack import pdf_files
from epiroute.export.view import view_plan

HAN = "".join(map(chr, range(0x4E00, 0x4E00 + 300)))
FARM = "مزرعة"


@pytest.fixture
def no_fonts(tmp_path, monkeypatch):
    (tmp_path / "broken.ttf").write_bytes(b"not a font")
    monkeypatch.setenv("EPIROUTE_FONTS", str(tmp_path))


@pytest.fixture(scope="module")
def font_folder(tmp_path_factory):
    """Each of its Chinese characters is a black square of one em. Its outlines are of PostScript's kind."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    for corner in ((1000, 0), (1000, 1000), (0, 1000)):
        pen.lineTo(corner)
    pen.closePath()
    names = [".notdef", "square"]
    builder = FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict.fromkeys(map(ord, HAN), "square"))
    builder.setupCFF("Squares", {}, {name: pen.getCharString() for name in names}, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=1000, descent=0)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    folder = tmp_path_factory.mktemp("fonts")
    builder.save(folder / "squares.otf")
    return folder


@pytest.fixture
def squares(font_folder, monkeypatch):
    monkeypatch.setenv("EPIROUTE_FONTS", str(font_folder))


def printed(*lines):
    document = PdfDocument("Test", "", "a4")
    document.add_page(
        "\n".join(document.text(20, 800 - 20 * n, line, 10, False) for n, line in enumerate(lines))
    )
    return document.finish()


def from_left_to_right(line):
    return "".join("".join(each.text for each in run.glyphs) or run.text for run in shaped(line, False))


@pytest.mark.parametrize(
    ("line", "seen"),
    [
        ("Arrive at אבג דה now", "Arrive at הד גבא now"),
        ("F1 (אב 12 גד): 5 km", "F1 (דג 12 בא): 5 km"),
        ("אב (N7) to F2", "בא (N7) to F2"),
        ("007 (אב)", "007 (בא)"),
        ("אב גד!", "!דג בא"),
        ("אב · 52.1° N · גד", "בא · 52.1° N · דג"),
        (f"at {FARM} 1,200.", f"at 1,200 {FARM[::-1]}."),
    ],
)
def test_a_name_runs_from_right_to_left_and_leaves_its_sentence_in_order(no_fonts, line, seen):
    assert from_left_to_right(line) == seen


def test_arabic_letters_are_joined(no_fonts):
    [word] = shaped(FARM, False)
    alone = [shaped(letter, False)[0].glyphs[0].number for letter in FARM[::-1]]
    assert [glyph.number == each for glyph, each in zip(word.glyphs, alone, strict=True)] == [0, 0, 1, 0, 0]


def test_an_installed_font_is_used_and_its_text_can_be_searched(squares, caplog):
    lines = [HAN[first : first + 50] for first in range(0, len(HAN), 50)]
    content = printed(*lines)
    assert PdfReader(io.BytesIO(content), strict=True).pages[0].extract_text().split() == lines
    ink = 1 - pypdfium2.PdfDocument(content)[0].render(2, grayscale=True).to_numpy() / 255
    assert ink.sum() == pytest.approx(len(HAN) * 20**2, rel=0.1)
    assert not caplog.messages


def test_text_without_spaces_is_broken_between_letters_and_never_before_a_mark(squares):
    assert Type(10).wrap(HAN[:7], 31) == (HAN[:3], HAN[3:6], HAN[6])
    assert set(Type(10).wrap("ש\N{HEBREW POINT QAMATS}" * 4, 1)) == {"ש\N{HEBREW POINT QAMATS}"}


def test_text_cannot_act_as_an_operator(no_fonts):
    line = ") Tj ET Q /X Do > endstream \\"
    assert PdfReader(io.BytesIO(printed(line)), strict=True).pages[0].extract_text() == line


def test_a_file_does_not_depend_on_what_was_printed_before(squares):
    first = printed(f"Ä {HAN[5]} {FARM}")
    printed(f"Ж {HAN[:9]} אב")
    assert printed(f"Ä {HAN[5]} {FARM}") == first


def test_a_missing_font_is_named_with_the_farm_in_a_warning_and_on_the_page(no_fonts, written, caplog):
    names = {"007": "农场", "12/345": "ฟาร์ม"}
    farms = tuple(replace(farm, name=names.get(farm.id, "")) for farm in written.scenario.farms)
    [(_, content)] = pdf_files(view_plan(replace(written.scenario, farms=farms), written.plan, site="V1"))
    chinese, thai = sorted(caplog.messages)
    assert 'Install the font "Noto Sans CJK"' in chinese and '"007 (农场)"' in chinese
    assert 'Install the font "Noto Sans Thai"' in thai and '"12/345 (ฟาร์ม)"' in thai
    cover, sheet, *_ = (page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    assert "must install: Noto Sans" in sheet and "must install" not in cover


def test_packs_are_drawn_again_with_other_fonts(no_fonts, font_folder, monkeypatch):
    before = fonts_digest()
    monkeypatch.setenv("EPIROUTE_FONTS", str(font_folder))
    assert fonts_digest() != before


def ink_in_a_picture(text):
    figure = Figure((2, 1), dpi=72)
    figure.text(0.1, 0.3, text, size=20)
    set_fonts(figure, "overview.png")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return (1 - np.asarray(canvas.buffer_rgba())[..., 0] / 255).sum()


def test_a_picture_uses_an_installed_font(squares, caplog):
    assert ink_in_a_picture(HAN[:3]) == pytest.approx(3 * 20**2, rel=0.1)
    assert not caplog.messages


def test_a_picture_warns_of_a_missing_font(no_fonts, caplog):
    assert ink_in_a_picture(HAN[:3]) > 0
    [warning] = caplog.messages
    assert "overview.png" in warning and HAN[:3] in warning and "Noto Sans CJK" in warning
