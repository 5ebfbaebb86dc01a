"""Each operator gets their own language, and nothing that is kept depends on who asked."""

import ast
import html
import io
import re
from pathlib import Path
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

import epiroute
from epiroute.desk.phases import PHASES, phase_words
from epiroute.desk.store import log
from epiroute.text import Locale, use_locale
from epiroute.text.locales import PSEUDO
from tests.desk.clients import Caller, opened_desk
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, place, register, write_county
from tests.desk.phones import Phone
from tests.desk.test_setup import FILES, setting_up


def speaking(language, caller):
    class Speaker(Caller):
        def send(self, method, path, status=None, **options):
            return super().send(method, path, status, {"Accept-Language": language}, **options)

    return Speaker(caller.http, caller.secret)


def english_in(*texts):
    """The farms of the county are called "Farm 2-2"."""
    assert texts
    return set(re.findall(r"\b[A-Za-z]{3,}\b", re.sub(r"Farm \d-\d|\w+\.csv", "", " ".join(texts))))


def shown_text(page):
    return html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL))


@pytest.fixture
def english(county):
    with opened_desk(county) as operator:
        yield operator


def test_the_log_is_told_in_each_readers_language_whoever_wrote_it(operator):
    other = speaking(PSEUDO, operator.colleague("Ñ", "operator"))
    other.change("status", FAR_FARM, "", "suspected")
    operator.record("F44", f"{DATE}T09:00", result="pending", vehicle="V1/1")
    other.change("farm", "F99", None, {"position": place(9, 9), "milk_l": 10, "dairy": "D1"})
    other.change("setting", "units", "metric", "imperial")
    other.change("status", FIRST_CASE, "infected", "cleared", confirm=True)
    assert not english_in(other.get("undo")["words"])
    other.post("undo", {"number": other.get("undo")["number"]})
    with operator.desk.database.writing() as connection:
        log.record(connection, "Ann", "status", "As an earlier release wrote it.")

    old, *entries = other.get("log", most=8)
    assert (old["message"], old["language"]) == ("As an earlier release wrote it.", "en")
    assert {entry["language"] for entry in entries} == {PSEUDO}
    assert not english_in(*(entry["message"] for entry in entries))
    [entry] = operator.get("log", subject=FAR_FARM)
    assert (entry["message"], entry["language"]) == (
        "Status of F88 (Farm 8-8): not examined → suspected.",
        "en",
    )


def test_two_operators_share_a_preview_and_a_conflict_each_in_their_own_words(english):
    other = speaking(PSEUDO, english)
    english.change("status", FAR_FARM, "", "cleared")
    newer = register(without=["F44"], F88={"status": "suspected", "milk_l": 1200.5}, F22={"status": ""})
    preview = other.preview("farms", newer)
    assert not english_in(preview["title"], *(each["message"] for each in preview["differences"]))
    assert not english_in(*preview["lifts"])
    assert other.post(f"loads/{preview['id']}", status=409)["problems"] == preview["lifts"]
    english.post(f"loads/{preview['id']}", {"confirm": True})

    [theirs] = other.get("conflicts")
    [own] = english.get("conflicts")
    assert not english_in(theirs["subject"], theirs["desk_words"], theirs["register_words"])
    assert (own["subject"], own["desk_words"]) == ("Status of F88 (Farm 8-8)", "cleared")
    assert not english_in(*(setting["label"] for setting in other.get("settings")))
    assert not english_in(*other.change("status", "F89", "", "infected", 422)["problems"])
    assert not english_in(*other.record("F44", "1026-03-02T09:00", 422)["problems"])


def test_a_task_and_what_it_withdraws_are_told_to_each_who_asks(english):
    other = speaking(PSEUDO, english)
    other.plan(now=f"{DATE}T06:00")
    job = other.finish(other.post("plans", {"now": f"{DATE}T05:00"}))
    assert not english_in(job["phase"], *job["problems"])
    assert english.get(f"jobs/{job['number']}")["problems"][0].startswith(
        f"Give {DATE} 06:00 or a later time."
    )

    english.change("status", FAR_FARM, "", "infected")
    assert not english_in(other.get("withdrawn")[0]["reasons"][0]["headline"])
    assert english.get("withdrawn")[0]["reasons"][0]["headline"] == "Calls at a farm that is closed to it"


def test_a_plan_and_its_files_are_the_same_whoever_asks(tmp_path):
    def files(language):
        with opened_desk(write_county(tmp_path / language)) as operator:
            operator = speaking(language, operator)
            operator.plan()
            operator.change("status", FAR_FARM, "", "infected")
            operator.plan(now=f"{DATE}T06:00")
            assert operator.get("tells")
            plan, tables = (
                operator.send("GET", "plans/2/download", params={"format": each}).content
                for each in ("json", "csv")
            )
            with ZipFile(io.BytesIO(tables)) as packed:
                return plan, [packed.read(name) for name in packed.namelist()]

    assert files("en") == files("pl")


def test_a_new_language_reaches_the_downloads_and_phones_of_the_plan_that_stands(english):
    def change_row(kind, id, **cells):
        [row] = english.get("rows", kind=kind, id=id)
        english.change(kind, id, row["value"], row["value"] | cells)

    def sheets(**more):
        return english.send("GET", "plans/1/download", params={"format": "pdf", "site": "V1", **more}).content

    english.plan()
    phone = Phone(english, "V1/1")
    seen = [sheets()]
    for change, language in (
        (lambda: english.change("setting", "language", None, PSEUDO), PSEUDO),
        (lambda: change_row("site", "V1", language="en"), "en"),
        (lambda: change_row("vehicle", "V1/1", language=PSEUDO), PSEUDO),
        (lambda: english.change("setting", "paper", "a4", "letter"), PSEUDO),
        (lambda: english.change("setting", "units", "metric", "imperial"), PSEUDO),
    ):
        change()
        assert not english.get("status")["outdated"]
        assert phone.work()["language"] == language
        seen.append(sheets())
        assert seen[-1] != seen[-2]
    assert phone.work()["units"] == "imperial"
    english.change("status", FAR_FARM, "", "infected")
    assert sheets(outdated=True) == seen[-1]


def test_a_plan_whose_fingerprint_counted_a_teams_row_is_still_up_to_date(county):
    plan = epiroute.make_plan(epiroute.load_scenario(county))
    county.with_name("vehicles.csv").write_text("id,site,language\nV1/1,V1,nl\n", encoding="utf-8")
    county.write_text(f'vehicles = "vehicles.csv"\n{county.read_text(encoding="utf-8")}', encoding="utf-8")
    scenario = epiroute.load_scenario(county)
    assert scenario.is_situation_of(plan)
    earlier = "bd379c36c86f07b7565809c7e3949e3e"
    assert scenario.is_situation_of(plan.model_copy(update={"situation": earlier}))

    county.with_name("vehicles.csv").write_text("id,site,hours\nV1/1,V1,08:00-12:00\n", encoding="utf-8")
    assert not epiroute.load_scenario(county).is_situation_of(plan)


def test_the_report_is_in_the_operators_language_and_its_file_in_the_scenarios(english, county, tmp_path):
    english.plan()
    theirs = speaking(PSEUDO, english).get("report/page")["html"]
    assert not english_in(shown_text(theirs))
    own = english.get("report/page")["html"]
    assert "Progress of the vets' visits" in shown_text(own)
    assert re.findall('src="[^"]*"', own) != re.findall('src="[^"]*"', theirs)  # The map's legend.
    english.change("setting", "paper", "a4", "letter")
    [page, *_] = PdfReader(io.BytesIO(english.send("GET", "report/download").content)).pages
    assert (page.mediabox.width, page.mediabox.height) == (612, 792)

    county.write_text(f'language = "{PSEUDO}"\n{county.read_text(encoding="utf-8")}', encoding="utf-8")
    scenario = epiroute.load_scenario(county)
    page = epiroute.write_report(scenario, epiroute.make_report(scenario), tmp_path)[0].read_text("utf-8")
    assert f'<html lang="{PSEUDO}">' in page
    assert not english_in(shown_text(page))


def test_the_set_up_words_its_own_sentences_and_marks_those_of_the_readers(county, tmp_path):
    county.with_name("farms.csv").write_text(register(F44={"status": "poorly"}), encoding="utf-8")
    with setting_up(tmp_path / "new") as user:
        other = speaking(PSEUDO, user)
        needs = other.get("setup")["findings"]
        assert not english_in(*(each["text"] for each in needs))
        assert not any(each["english"] for each in needs)
        assert "Choose the disease." in [each["text"] for each in user.get("setup")["findings"]]

        user.add(county.parent, *FILES)
        state = other.get("setup")
        [finding] = [each for each in state["findings"] if each["level"] == "error"]
        assert finding["english"]
        assert english_in(*(remedy["label"] for remedy in finding["remedies"])) == {"poorly"}
        assert not english_in(state["map"]["phase"], *(role["label"] for role in state["roles"].values()))


def reported_phases():
    """Yield the text that is given to `progress`, or kept for it, with "Milk" for each value."""
    package = Path(epiroute.__file__).parent
    parts = (
        "api.py",
        "desk/**/*.py",
        "network/**/*.py",
        "solver/parallel/*.py",
        "stations/*.py",
        "transports/**/*.py",
    )
    for path in (path for part in parts for path in package.glob(part)):
        source = path.read_text(encoding="utf-8")
        for found in re.finditer(
            r'(?:progress\(\s*|(?:phase|PHASE) = |def phase_of.*\s+return )(f?"[^"]*")', source
        ):
            text = ast.literal_eval(found[1].removeprefix("f"))
            if not text.endswith("{phase}"):
                yield re.sub(r"\{.*?\}", "Milk", text)


def test_every_phase_of_a_task_has_a_translation():
    phases = set(reported_phases())
    assert len(phases) >= len(PHASES) - 1
    with use_locale(Locale(PSEUDO)):
        assert not english_in(
            *map(phase_words, phases), phase_words("Scheduling (compiling, on the first run only)")
        )
