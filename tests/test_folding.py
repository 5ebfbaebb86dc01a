"""Names typed without their accents and special letters."""

import re

import pytest

import epiroute
from epiroute.export.page.render import STATIC
from epiroute.folding import PLAIN_LETTERS, folded
from tests.desk.county import register, write_county


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("Łukasz Żółć", "lukasz zolc"),
        ("SØNDERGÅRD Ærø", "sondergard aero"),
        ("Đurđevac", "durdevac"),
        ("Straße", "STRASSE"),
        ("İğdır", "igdir"),
        ("Þórður", "thordur"),
        ("Cœur d’Or", "coeur d'or"),
        ("Ĳssel", "ijssel"),
        ("ΟΔΟΣ", "οδός"),
    ],
)
def test_spellings_fold_alike(name, typed):
    assert folded(name) == folded(typed)


def test_every_letter_of_europes_latin_alphabets_becomes_plain():
    letters = [letter for letter in map(chr, range(0xC0, 0x180)) if letter.isalpha()]
    assert [letter for letter in letters if not folded(letter).isascii()] == []


def test_the_pages_have_the_same_table():
    script = (STATIC / "search.js").read_text(encoding="utf-8")
    table = re.search(r"PLAIN_LETTERS = \{(.*?)\};", script, re.DOTALL)[1]
    assert dict(re.findall(r'"?([^\s":]+)"?: "(.*?)"', table)) == PLAIN_LETTERS


def test_a_route_to_a_name_prefers_the_exact_spelling(tmp_path):
    path = write_county(tmp_path)
    rows = register(F24={"name": "Łukasz"}, F26={"name": "Bør"}, F28={"name": "Bor"})
    path.with_name("farms.csv").write_text(rows, encoding="utf-8")
    scenario = epiroute.load_scenario(path)
    ends = [epiroute.find_route(scenario, "V1", name).destination for name in ("lukasz", "bør", "bor")]
    assert ends == ["F24", "F26", "F28"]
