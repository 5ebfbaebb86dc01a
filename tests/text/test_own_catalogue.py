"""Correcting a language and adding one, without touching code."""

import pytest

from epiroute.text import Locale, _, ngettext, use_locale
from epiroute.text.languages import find_language
from epiroute.text.own_catalogue import renew_own_catalogue

ORDER = "Do not call at {farms}."


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIROUTE_LANGUAGES", str(tmp_path))
    return tmp_path


def write(path, translation, head=""):
    path.write_text(f'{head}msgid "{ORDER}"\nmsgstr "{translation}"\n', "utf-8")


def order(language):
    with use_locale(Locale(language)):
        return _(ORDER, farms="F1")


def test_a_new_language_has_its_own_plurals_and_says_what_is_missing(run, folder, caplog):
    assert run("language", "cs")[0] == 0
    path = folder / "cs.po"
    empty = 'msgid_plural "{count} eggs"\nmsgstr[0] ""\nmsgstr[1] ""\nmsgstr[2] ""'
    filled = (
        empty.replace('""', '"{count} A"', 1).replace('""', '"{count} B"', 1).replace('""', '"{count} C"')
    )
    path.write_text(path.read_text("utf-8").replace(empty, filled), "utf-8")
    code, out, _err = run("language", "cs")
    assert code == 0 and "It holds 1 translation of your own." in out
    assert find_language("Czech") == "cs"
    with use_locale(Locale("cs")):
        assert [ngettext("{count} egg", "{count} eggs", count) for count in (1, 3, 5)] == [
            "1 A",
            "3 B",
            "5 C",
        ]
    assert order("cs") == "Do not call at F1."
    assert "not-translated" in caplog.text


def test_a_correction_replaces_one_message_and_outlasts_a_renewal(run, folder):
    write(folder / "nl.po", "Blijf weg van {farms}.")
    assert run("language", "Dutch")[0] == 0
    assert "#. Now: " in (folder / "nl.po").read_text("utf-8")
    assert order("nl") == "Blijf weg van F1."
    with use_locale(Locale("nl")):
        assert _("Language") == "Taal"


@pytest.mark.parametrize(
    ("translation", "head", "remedy"),
    [
        ("Blijf daar weg.", "", "Put {farms} into the translation."),
        ("Blijf weg van {farms} en {meer}.", "", "Take {meer} out of the translation."),
        ("Blijf weg van {farms}.", "not a PO file\n", "Mend this file"),
    ],
)
def test_a_faulty_correction_is_told_of_and_not_used(run, folder, caplog, translation, head, remedy):
    write(folder / "nl.po", translation, head)
    before = (folder / "nl.po").read_bytes()
    assert "F1" in order("nl") and "Blijf" not in order("nl")
    assert remedy in caplog.text
    code, _out, err = run("language", "nl")
    assert code == 2 and remedy in err
    assert (folder / "nl.po").read_bytes() == before


def test_a_translation_cannot_look_into_a_value_and_a_value_is_no_message(folder):
    write(folder / "nl.po", "{farms} {farms.__class__} {0!r}")
    with use_locale(Locale("nl")):
        assert _(ORDER, farms="{farms}") == "{farms} {farms.__class__} {0!r}"


@pytest.mark.parametrize("code", ["xx", "en", "../x"])
def test_a_code_that_is_no_language_writes_nothing(run, folder, code):
    status, _out, err = run("language", code)
    assert status == 2 and "nl (Dutch)" in err
    assert not list(folder.iterdir())


def test_a_file_shows_no_translation_of_the_language_that_was_written_before_it(folder):
    assert "Now: Taal" in renew_own_catalogue("nl").path.read_text("utf-8")
    assert "#. Now: " not in renew_own_catalogue("cs").path.read_text("utf-8")
