"""map.html in its reader's language and the scenario's units."""

import re
from dataclasses import replace

from playwright.sync_api import expect

from epiroute.export.page import render_page
from epiroute.export.page.render import STATIC
from epiroute.network.prepare import load_network
from epiroute.text import Locale, _, use_locale
from epiroute.text.measures import amount, duration, road_distance
from epiroute.text.wording import said
from epiroute.warning_codes import WARNING_CODES
from tests.browser import Tab, pseudo_faults


def users_texts(scenario):
    places = (*scenario.farms, *scenario.sites)
    texts = [text for each in places for text in (each.id, each.name, each.address, each.phone, each.notes)]
    return texts + [name for label in load_network(scenario.roads).labels for name in label]


def test_no_word_is_left_in_english_or_clipped(tab, continued):
    page = tab.page
    names = users_texts(continued.scenario)
    page.goto(f"{(continued.folder / 'map.html').as_uri()}?language=en-XA")
    for control in (
        "[data-key=changes]",
        "[data-key=left]",
        "[data-key=warnings]",
        "[data-key=trips]",
        "[data-key='trip D1-3']",
        ".steps button:has-text('F-formula')",
    ):
        page.locator(control).click()
        assert pseudo_faults(page, names) == []


def test_it_follows_the_browser_until_the_switch_chooses_another_language(browser, continued):
    tab = Tab(browser, locale="nl-BE")
    page = tab.page
    page.goto((continued.folder / "map.html").as_uri())
    expect(page.locator("h1")).to_contain_text("maandag 2 maart 2026")
    expect(page.locator("html")).to_have_attribute("lang", "nl")
    page.locator("select.language").select_option(label="Polski")
    expect(page.locator("h1")).to_contain_text("2 marca 2026")
    page.reload()
    expect(page.locator("select.language")).to_have_value("pl")
    tab.context.close()
    assert not tab.errors


def test_measures_and_messages_are_worded_as_on_paper_for_the_reader_and_the_driver(tab, continued, tmp_path):
    settings = continued.scenario.settings.model_copy(update={"language": "en-XA", "units": "imperial"})
    scenario = replace(continued.scenario, settings=settings)
    plan = continued.plan
    path = tmp_path / "map.html"
    path.write_text(render_page(scenario, load_network(scenario.roads), plan), encoding="utf-8")
    trip = next(trip for _schedule, trip in plan.trips() if trip.id == "D1-3")
    page = tab.page

    for language in ("en", "en-XA"):
        with use_locale(Locale(language, "imperial")):
            measures = [road_distance(trip.km), duration(trip.hours), amount(trip.load, "L")]
            messages = [said(each.wording) for each in (*plan.to_tell, *plan.withdrawn)]
            title = _("Changes")
        page.goto(f"{path.as_uri()}?language={language}")
        expect(page.locator("[data-key='trip D1-3']")).to_contain_text(" · ".join(measures))
        page.get_by_role("button", name=title).click()
        expect(page.locator(".row p:not(.for-driver)")).to_have_text(messages)
        if language == "en":
            with use_locale(Locale("en-XA", "imperial")):
                for_drivers = [said(each.wording) for each in plan.to_tell]
            expect(page.locator(".for-driver[lang=en-XA]")).to_contain_text(for_drivers)
            expect(page.locator(".leaflet-control-scale")).to_have_text(re.compile("mi|ft"))
    expect(page.locator(".for-driver")).to_have_count(0)


def test_each_warning_that_a_page_can_show_has_a_title():
    only_printed = ("Checking a plan", "Files and languages", "Running the desk", "Benchmark instances")
    codes = {code for subject, each in WARNING_CODES.items() if subject not in only_printed for code in each}
    titled = set(re.findall(r"[\w-]+", (STATIC / "warnings.js").read_text("utf-8")))
    assert len(codes) > 80
    assert {code for code in codes - titled if code.islower()} == {"desk-edits", "no-case", "no-vehicle"}
