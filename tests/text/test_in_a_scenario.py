"""Whose language counts, and what it does to a plan."""

import re

import pytest

import epiroute
from epiroute.scenario.model.jobs import known_jobs
from epiroute.scenario.model.local_labels import local_labels
from epiroute.text import Locale, use_locale
from epiroute.text.locales import PSEUDO
from epiroute.text.wording import retold
from epiroute.transports.reports.changes import change_lines
from tests.transports.commitments.crisis import told

CHOICES = "en (English), de (German), es (Spanish), fr (French), it (Italian), nl (Dutch), pl (Polish)"


def test_a_vehicle_goes_before_its_site_and_a_site_before_the_scenario(crisis):
    crisis.milk(20)
    crisis.change("D", language="French")
    crisis.vehicle("T1", "D", language="polski")
    crisis.vehicle("T2", "D")
    scenario = crisis.scenario(language="nl-BE", units="imperial")
    readers = [("D", "T1"), ("D", "T2"), ("D", "D/1"), ("V", "V/1"), ("", "")]
    assert [scenario.locale_for(*reader).language for reader in readers] == ["pl", "fr", "fr", "nl", "nl"]
    assert scenario.locale_for("D", "T1").units == "imperial"


def test_an_unknown_language_exits_2_and_lists_those_that_there_are(crisis, run):
    crisis.milk(20)
    code, _, err = run("plan", crisis.write(language="Klingon"))
    assert code == 2 and CHOICES in err
    crisis.vehicle("T1", "D", language="Klingon")
    code, _, err = run("plan", crisis.write(language="en"))
    assert code == 2 and CHOICES in err and "T1" in err


def test_a_scenario_from_when_the_column_was_free_text_still_opens(crisis):
    crisis.milk(20)
    crisis.vehicle("T1", "D", language="Welsh, some English")
    scenario = crisis.scenario()
    (warning,) = (each for each in scenario.warnings if each.code == "unknown-language")
    assert CHOICES in warning.message and scenario.locale_for("D", "T1").language == "en"


def replanned(crisis, **settings):
    """A zone closes round a tanker that is on its way."""
    crisis.milk(20)
    crisis.begin(**settings)
    crisis.case((41_000, 1000))
    return crisis.go_on(2, "05:20")


def test_paper_and_units_never_change_the_plan_and_a_language_only_its_messages(crisis):
    crisis.milk(20)
    first = crisis.begin()
    crisis.case((41_000, 1000))

    def plan(**settings):
        return epiroute.make_plan(crisis.scenario(**settings), after=first, now="05:20")

    usual = plan()
    assert plan(paper="letter", units="imperial").to_json() == usual.to_json()
    other = plan(language=PSEUDO)
    assert other.to_tell[0].message != usual.to_tell[0].message
    assert other.model_copy(update={"to_tell": usual.to_tell}) == usual


def test_a_stored_message_can_be_said_again_in_another_language_and_other_units(crisis):
    tell = told(replanned(crisis, language=PSEUDO))["D/1"]
    assert set(re.findall(r"\b[A-Za-z]{2,}\b", tell.message)) == {"Valley", "Road"}
    with use_locale(Locale("en", "imperial")):
        assert "be disinfected on Valley Road, 13.6 mi after D." in retold(tell.wording, tell.message)


def test_the_command_line_gives_a_message_in_english_and_then_in_the_drivers_language(crisis):
    plan = replanned(crisis, language="pl")
    english, polish = " ".join(" ".join(change_lines(plan)).split()).split("In the driver's language: ")
    assert "be disinfected on Valley Road" in english
    assert polish.split() == told(plan)["D/1"].message.split()


def test_a_label_that_a_language_shares_with_english_is_kept(crisis):
    crisis.milk(20)
    with use_locale(Locale("fr")):
        assert local_labels(known_jobs(crisis.scenario().settings)["vaccination"]).work == "Vaccination"


@pytest.mark.parametrize(
    "wording", [None, ["phrase", "A sentence of another release.", {}], ["day", "soon"], ["km"], [[[]]]]
)
def test_a_wording_that_cannot_be_used_leaves_the_message_as_it_was_said(wording):
    with use_locale(Locale(PSEUDO)):
        assert retold(wording, "Stop.") == "Stop."
