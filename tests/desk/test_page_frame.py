"""What holds for every view of the desk: its address, Back, the keyboard, a phone, and axe-core."""

import re
from urllib.parse import quote

from playwright.sync_api import expect

from tests.browser import LAPTOP, PHONE, serious_findings, sideways_scroll
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, register
from tests.desk.pages import (
    answer,
    button,
    go,
    open_desk,
    serving,
    shows,
)

# By a view's address, the buttons that open its dialogs and forms.
DIALOGS = {
    "plan": ["New case", "Set the time", "Other ways to plan", "Sign out", "Download"],
    "calls": ["Record the day", "Details:"],
    "farm/F24": ["Infected", "Record a call", "Practice and plant"],
    f"farm/{FIRST_CASE}": ["Enter the dates"],
    "people": ["Add a person"],
}
NOTE_CLICK_HANDLERS = """
const listen = EventTarget.prototype.addEventListener;
EventTarget.prototype.addEventListener = function (type, ...more) {
  if (type === "click" && this instanceof Element) this.takesClicks = true;
  return listen.call(this, type, ...more);
};"""
FIND_MOUSE_ONLY = """() => [...document.querySelectorAll(":is(main, dialog, header, nav) *")]
  .filter((each) => each.takesClicks && each.tabIndex < 0)
  .filter((each) => !each.matches("[role=option], [tabindex], :has(> button)"))
  .map((each) => each.outerHTML.slice(0, 120))"""


def faults(page, where, within="main"):
    found = page.evaluate(FIND_MOUSE_ONLY)
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        found += [
            f"{size['width']} px: {each}" for each in sideways_scroll(page) + serious_findings(page, within)
        ]
    return [f"{where}: {each}" for each in found]


def test_every_view_and_dialog_works_by_keyboard_fits_a_phone_and_passes_axe(tab, county):
    tab.context.add_init_script(NOTE_CLICK_HANDLERS)
    with serving(tab, county) as server:
        operator = server.caller()
        operator.plan()
        operator.change("status", FAR_FARM, "", "infected")
        operator.plan(now=f"{DATE}T11:00")
        page = open_desk(tab.page, server)
        main = page.get_by_role("main")
        found = faults(page, "the whole page", None)
        for link in page.get_by_role("navigation").locator("a:not([target])").all()[1:]:
            before = page.title()
            link.press("Enter")
            expect(page).not_to_have_title(before)
            expect(main.locator(":focus")).to_have_count(1)
            assert page.url.endswith(link.get_attribute("href"))
            expect(main.get_by_role("status").filter(has_text="…")).to_have_count(0)
            found += faults(page, page.title())

        def audit_dialog(opener):
            opener.press("Enter")
            expect(page.get_by_role("dialog")).to_be_visible()
            found.extend(faults(page, page.get_by_role("dialog").get_by_role("heading").first.text_content()))
            page.keyboard.press("Escape")
            expect(opener).to_be_focused()

        for address in (f"trip/{operator.trips(2)[0]['id']}", *DIALOGS):
            before = page.title()
            page.goto(f"{server.url}/#/{address}")
            expect(main.locator(".steps")).to_have_count(1 if address.startswith("trip") else 0)
            if address != "plan":
                expect(page).not_to_have_title(before)
            if "/" in address:
                found += faults(page, address)
            for name in DIALOGS.get(address, ()):
                audit_dialog(page.get_by_role("button", name=name).first)
        go(page, "Farms")
        page.get_by_label("Select F24").press("Space")
        for name in ("Set the status", "Set the practice", "Record a visit"):
            audit_dialog(button(page, name))
        page.set_viewport_size(PHONE)
        button(page, "More").press("Enter")
        found += sideways_scroll(page) + serious_findings(page, "nav")
        assert not found, "\n".join(found)


def test_addresses_survive_a_sign_in_and_a_reload_and_back_loses_nothing(tab, county):
    page = tab.page
    odd = "a/b?plan=1#c %2F é&"
    county.with_name("farms.csv").write_text(register(**{odd: {"name": "Odd", "species": "pigs"}}), "utf-8")
    title = page.get_by_role("main").get_by_role("heading", level=2)
    with serving(tab, county) as server:
        operator = server.caller()
        operator.plan()
        operator.change("status", FAR_FARM, "", "suspected")
        operator.plan()
        address = f"{server.url}/#/farm/{quote(odd, safe='')}"
        page.goto(address)
        page.get_by_label("Your sign-in link or token").wait_for()
        page.goto(server.link)
        expect(title).to_have_text(f"{odd} Odd")
        assert page.url == address

        go(page, "History")
        page.get_by_role("button", name="Plan 1").click()
        page.get_by_role("button", name=re.compile("^V1-1 ")).click()
        expect(page).to_have_url(f"{server.url}/#/trip/V1-1?plan=1")
        page.reload()
        shows(page, "You are looking back at plan 1")
        expect(page.locator(".steps")).to_contain_text("F24")
        page.go_back()
        expect(page.locator(".steps")).to_have_count(0)
        page.go_back()
        expect(title).to_have_text("History")
        expect(page.get_by_text("You are looking back")).to_have_count(0)
        page.go_forward()
        expect(title).to_have_text("Plan 1")

        go(page, "Settings")
        radius = page.get_by_label("Quarantine radius")
        radius.fill("2.3")
        for leave in (lambda: go(page, "Calls"), lambda: page.evaluate("history.back()")):
            leave()
            answer(page, "Stay")
            expect(radius).to_have_value("2.3")
            expect(page).to_have_url(f"{server.url}/#/settings")
        page.evaluate("history.back()")
        answer(page, "Leave")
        expect(title).to_have_text("Plan 1")

        page.get_by_role("button", name="Set the time").click()
        page.evaluate("history.back()")
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(title).to_have_text("Plan 1")

        for wrong in ("constructor", "farm/%E0", "plan?plan=9"):
            page.goto(f"{server.url}/#/{wrong}")
            expect(page).to_have_url(f"{server.url}/#/plan")
            expect(title).to_have_text("Plan 2")
