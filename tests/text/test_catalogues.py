"""Every shipped language has every message of the source, with its placeholders."""

import pytest

from epiroute.text import Locale, _, ngettext, use_locale
from epiroute.text.catalogue import catalogue_faults
from epiroute.text.languages import SHIPPED, languages
from epiroute.text.po_files import TEMPLATE, english_forms, key_of, read_po_file, template, translated_forms
from tools.messages import as_text, collected, javascript_calls, python_calls

# Those of the EU's animal health law: its protection zone, and its surveillance zone.
ZONES = {
    "nl": ("beschermingszone", "bewakingszone"),
    "fr": ("zone de protection", "zone de surveillance"),
    "de": ("Schutzzone", "Überwachungszone"),
    "es": ("zona de protección", "zona de vigilancia"),
    "it": ("zona di protezione", "zona di sorveglianza"),
    "pl": ("zapowietrzon", "zagrożon"),
}
REMEDY = "Run `make messages`, and translate what is new."


def test_the_languages_that_are_shipped():
    assert set(languages()) == {"en", *ZONES}


def test_the_template_holds_the_messages_of_the_source():
    assert TEMPLATE.read_text("utf-8") == as_text(collected()), REMEDY


@pytest.mark.parametrize("language", ZONES)
def test_a_language_lacks_no_message_and_changes_no_placeholder(language):
    path = SHIPPED / f"{language}.po"
    catalog = read_po_file(path)
    given = {key_of(each): each for each in catalog if each.id and translated_forms(each)}
    wanted = {key_of(each): english_forms(each) for each in template() if each.id}
    assert {key: english_forms(each) for key, each in given.items()} == wanted, REMEDY
    assert list(catalogue_faults(path, catalog)) == []
    assert {len(each.string) for each in given.values() if each.pluralizable} == {catalog.num_plurals}
    assert "not yet reviewed by a native speaker" in catalog.header_comment


@pytest.mark.parametrize("language", ZONES)
def test_the_zones_have_their_legal_names(language):
    protection, surveillance = ZONES[language]
    with use_locale(Locale(language)):
        assert protection in _("Now in the quarantine zone: {farms}.")
        assert surveillance in _("Now in the surveillance zone: {farms}.")


def test_polish_has_three_plurals():
    with use_locale(Locale("pl")):
        said = [ngettext("{count} animal", "{count} animals", count) for count in (1, 3, 5, 12, 22)]
    assert said == ["1 zwierzę", "3 zwierzęta", "5 zwierząt", "12 zwierząt", "22 zwierzęta"]


def test_a_message_inside_another_is_collected_too():
    script = 'h("p", _("To " +\n "{place}", { place: `${ngettext("a", "b", n)}` }), _(code))'
    assert [call[2] for call in javascript_calls(script)] == [["To {place}"], ["a", "b"]]
    source = "_(\"To {place}\", place=f\"{ngettext('a', 'b', n)}\")"
    assert [call[2] for call in python_calls(source)] == [["To {place}"], ["a", "b"]]
