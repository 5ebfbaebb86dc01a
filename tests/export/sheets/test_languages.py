"""Every job's sheets and the report, in the pseudo-language, whose words are a third longer."""

import re
from dataclasses import replace

import pytest

import epiroute
from epiroute.export.report.writing import report_files
from epiroute.export.sheets.pack import pdf_files
from epiroute.export.view import view_plan
from epiroute.scenario import Scenario
from epiroute.text import Locale
from epiroute.text.catalogue import catalogue_of
from epiroute.text.locales import PSEUDO
from tests.export.sheets.printing import Line, Page, misfits, pages_of
from tests.export.test_drivers_words import METRIC, english_in, view_with
from tests.poultry import District, at

JOBS = {"eggs": {"licensed": True}, "slaughter": {"licensed": True}, "vaccination": {}, "culling": {}}
SETTINGS = {"language": PSEUDO, "crisis_phone": "0800 12 34"}
LATIN_WORD = re.compile(r"[^\W\d_\u0370-\u03ff]+")  # The pseudo-language has Greek dates.


@pytest.fixture(scope="module")
def poultry(tmp_path_factory):
    district = District(tmp_path_factory.mktemp("poultry")).with_culling()
    district.change("X", rendering="R")
    district.farm("Q", 2, animals=4000, vet="V")
    district.farm("S", 6, animals=3000, phone="0123", address="Back Lane 1")
    for km, (name, kind) in enumerate({"V": "vet", "M": "mill", "P": "packer", "A": "abattoir"}.items(), 13):
        district.site(name, km, kind, designated=kind == "abattoir")
    district.order("feed", "S", 6000, due=at(2, 5, 10))
    district.order("eggs", "S", 30_000)
    district.order("slaughter", "S")
    plan = district.plan(jobs=JOBS)
    return view_plan(district.scenario(jobs=JOBS, paper="letter", units="imperial", **SETTINGS), plan)


@pytest.fixture(scope="module", params=["poultry", "fleet", "continued"])
def printed(request):
    """The view, and all the pages of its packs. One vehicle's sheets have a QR code."""
    view = request.getfixturevalue(request.param)
    if request.param != "poultry":
        view = replace(view_with(view, **SETTINGS), links={"Late": "https://desk.example/d#abc"})
    return view, [page for _, content in pdf_files(view) for page in pages_of(content)]


def texts_of(pages):
    return [line.text for page in pages for line in page.lines]


def names_in(view):
    scenario = view.scenario
    places = [f"{each.id} {each.name} {each.address}" for each in (*scenario.farms, *scenario.sites)]
    roads = [" ".join(label) for label in view.network.labels]
    return [*places, *roads, view.network.credit, *(each.id for each in scenario.vehicles)]


def test_no_english_word_is_left(printed):
    view, pages = printed
    codes = re.compile(r"\b(?:[0-9a-f]{4}){1,2}\b")
    assert english_in([codes.sub("", text) for text in texts_of(pages)], names_in(view)) == set()


def test_all_text_fits_and_no_word_is_broken(printed):
    view, pages = printed
    assert [fault for page in pages for fault in misfits(page)] == []
    messages = [form for forms in catalogue_of(PSEUDO).forms.values() for form in forms]
    whole = set(LATIN_WORD.findall(" ".join([*messages, *names_in(view)]).upper()))
    words = {word for word in LATIN_WORD.findall(" ".join(texts_of(pages))) if not word.isascii()}
    assert {word for word in words if word.upper() not in whole} == set()


def test_paper_and_units_are_the_scenarios(printed):
    view, pages = printed
    is_american = view.scenario.settings.paper == "letter"
    assert {page.size for page in pages} == {(612, 792) if is_american else (595, 842)}
    if is_american:
        assert {each.job.name for each in view.sites if each.trips} == {"vet", "carcass", "feed", *JOBS}
        assert not [*filter(METRIC.search, texts_of(pages))]


def test_the_report_fits_too(poultry):
    report = epiroute.make_report(poultry.scenario, plan=poultry.plan)
    pages = pages_of(report_files(poultry.scenario, report)["report-2026-03-02.pdf"])
    assert {page.size for page in pages} == {(612, 792)}
    assert [fault for page in pages for fault in misfits(page)] == []


def test_text_that_does_not_fit_is_found():
    lines = [Line("a", 50, 50, 90, 58), Line("b", 80, 52, 99, 60), Line("c…", 570, 90, 590, 98)]
    assert list(misfits(Page((595, 842), lines, [Line("", 40, 40, 95, 70)]))) == [
        "over an edge: b",
        "cut short: c…",
        "off the page: c…",
        "a runs into b",
    ]


def test_a_sheet_is_in_its_vehicles_language_and_the_cover_in_the_sites(fleet):
    vehicles = tuple(replace(each, language=PSEUDO * (each.id == "Late")) for each in fleet.scenario.vehicles)
    [(_, content)] = pdf_files(replace(view_with(fleet, vehicles), only_site="V1"))
    cover, *pages = (" ".join(texts_of([page])) for page in pages_of(content))
    assert "All trips" in cover and "[" not in cover
    assert {("Vehicle Early" in page, "[" in page) for page in pages} >= {(True, False), (False, True)}


def test_the_list_of_changes_has_a_message_in_its_drivers_language_too(continued, monkeypatch):
    tell = next(each for each in continued.plan.to_tell if each.site == "D1")
    view = replace(view_with(continued), only_site="D1")
    monkeypatch.setattr(
        Scenario, "locale_for", lambda _, site="", vehicle="": Locale(PSEUDO if vehicle else "en")
    )
    [(_, content)] = pdf_files(view)
    changes = " ".join(texts_of(pages_of(content)[:1]))
    assert re.search(rf"Tell these drivers.*{re.escape(tell.message)} .*: \[", changes)
