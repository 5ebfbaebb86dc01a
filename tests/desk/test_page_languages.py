"""The desk in other languages, in real Chromium. The set-up page is in test_setup_page.py."""

import re

import pytest
from playwright.sync_api import expect

from epiroute.text.locales import PSEUDO
from tests.browser import PHONE
from tests.desk.county import DATE, FAR_FARM, ODD_NAME
from tests.desk.pages import language_faults, serving

USERS_TEXT = (ODD_NAME, "Farm", "http")


@pytest.mark.parametrize("tab", [PSEUDO], indirect=True)
def test_the_desk_follows_the_browser_leaves_no_english_and_the_switch_holds(tab, county):
    page = tab.page
    main = page.get_by_role("main")
    switch = page.locator("select.language")
    with serving(tab, county) as server:
        operator = server.caller()
        operator.plan()
        operator.change("status", FAR_FARM, "", "infected")
        operator.plan(now=f"{DATE}T11:00")
        operator.change("setting", "language", None, "nl")
        operator.change("setting", "units", "metric", "imperial")
        allowed = (*USERS_TEXT, operator.get("status")["you"]["name"])

        page.goto(server.url)
        expect(switch).to_be_attached()
        expect(page.locator("html")).to_have_attribute("lang", PSEUDO)
        found = language_faults(page, allowed)
        page.goto(server.link)
        expect(main.locator("h2")).to_be_visible()
        found += language_faults(page, allowed)
        for link in page.get_by_role("navigation").locator("a:not([target])").all()[1:]:
            before = page.title()
            link.click()
            expect(page).not_to_have_title(before)
            expect(main.get_by_role("status").filter(has_text="…")).to_have_count(0)
            found += language_faults(page, allowed)
        assert not found, "\n".join(found)

        page.locator("nav [data-key=changes]").click()
        expect(main.locator(".tell [lang=nl]").first).to_be_visible()

        page.locator("nav [data-key=plan]").click()
        main.locator("[data-key='download ']").click()
        dialog = page.get_by_role("dialog")
        dialog.get_by_role("combobox").last.select_option("gpx")
        dialog.get_by_role("spinbutton").fill("1")
        assert language_faults(page, allowed) == []
        with page.expect_request(re.compile(r"/download\?.*days=1")), page.expect_download():
            dialog.locator("button.primary").click()
        expect(dialog).to_have_count(0)

        page.set_viewport_size(PHONE)
        page.goto(f"{server.url}/#/settings")
        radius = main.locator("[data-key='zones.surveillance_km']")
        radius.fill("4,5")
        expect(switch).to_be_in_viewport()
        switch.select_option("pl")
        expect(dialog).to_be_visible()
        page.keyboard.press("Escape")
        expect(dialog).to_have_count(0)
        expect(radius).to_have_value("4,5")
        switch.select_option("pl")
        page.locator("dialog button.danger").click()
        expect(page.locator("html")).to_have_attribute("lang", "pl")
        expect(radius).to_have_value("3,2")

        radius.fill("4.500")  # To this reader it may mean 4500.
        radius.press("Enter")
        expect(dialog).to_contain_text("1,5")
        page.keyboard.press("Escape")
        expect(dialog).to_have_count(0)
        radius.fill("4,5")
        radius.press("Enter")
        expect(page.locator(".toast")).to_be_visible()
        settings = {each["id"]: each["value"] for each in operator.get("settings")}
        assert settings["zones.surveillance_km"] == 4.5
        page.reload()
        expect(radius).to_have_value("4,5")
        expect(switch).to_have_value("pl")
