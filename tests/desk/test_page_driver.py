"""The driver's page in Chromium, on a phone that loses its signal and a desk that is killed."""

import re
from contextlib import closing

from playwright.sync_api import expect

from epiroute.text.locales import PSEUDO
from tests.browser import PHONE, clipped_texts, serious_findings, sideways_scroll, untranslated_words
from tests.desk.clients import Server, ThreadServer
from tests.desk.county import ODD_NAME
from tests.desk.pages import answer, button, go, shows


def press(page, stop, deed):
    page.get_by_role("group", name=stop).get_by_role("button", name=deed).first.press("Enter")


def is_sound(page):
    return not (serious_findings(page) + sideways_scroll(page))


def test_a_day_with_a_poor_signal(tab, county):
    page = tab.page
    page.set_viewport_size(PHONE)
    status = page.get_by_role("status")
    with Server(county) as server:
        operator = server.caller()
        page.goto(server.link)
        go(page, "Drivers")
        shows(page, "No phone can reach the desk")
        button(page, "New link: V2/1").click()
        link = page.get_by_label("Link", exact=True).input_value()
        assert is_sound(page)
        answer(page, "Close")

        page.goto(link)
        page.locator("summary", has_text="Directions: To F62").press("Enter")
        expect(page.get_by_role("img", name="Map: To F62")).to_be_visible()
        page.get_by_text("Trip V2-5").click()
        shows(page, ODD_NAME)
        press(page, "F62", "Arrived")
        shows(page, "Arrived08:14")
        assert is_sound(page)
        page.evaluate("navigator.serviceWorker.ready.then(() => null)")

    page.reload()
    expect(page.get_by_role("img", name="Map: Trip V2-1")).to_be_visible()
    press(page, "F62", "Done")
    press(page, "F82", "Missed")
    press(page, "F82", "Undo")
    page.reload()
    expect(status).to_have_text("No signal · 3 reports not sent yet")
    page.goto("about:blank")

    with Server(county, port=server.port) as server:
        operator = server.caller(operator.secret)
        operator.send("DELETE", "drivers/links", params={"vehicle": "V2/1"})
        page.goto(f"{server.url}/driver/")
        expect(status).to_have_text("Link ended · 3 reports not sent yet")
        operator.change("status", "F82", "", "infected")
        page.goto(operator.post("drivers/links", {"vehicle": "V2/1"})["url"])
        shows(page, "Do not drive V2-1")
        assert is_sound(page)
        button(page, "I have read this").click()
        shows(page, "Infected. Do not call here.")
        expect(status).to_have_text("Up to date")
        expect(page.get_by_role("img", name="Map: Trip V2-1")).to_have_count(0)
        [call] = operator.calls(only="recorded")
        assert (call["call"]["farm"], call["stage"]) == ("F62", "done")
        assert len(operator.get("drivers/entries", kind="missed")) == 2

        operator.plan(now="2026-03-02T10:00")
        page.evaluate("dispatchEvent(new Event('online'))")
        shows(page, "Your work has changed")
        button(page, "I have read this").click()
        shows(page, "Last message")
        expect(status).to_have_text("Up to date")
        assert "V2/1" not in {each["vehicle"] for each in operator.get("tells")}
        page.goto("about:blank")
    tab.forgive("401")
    tab.forgive("net::ERR_")


def test_the_page_is_in_the_vehicles_language_and_units_also_with_no_signal(browser, tab, county):
    page = tab.page
    page.set_viewport_size({"width": 360, "height": 640})
    county.write_text(f'language = "{PSEUDO}"\nunits = "imperial"\n{county.read_text()}')

    def faults():
        names = [ODD_NAME, "Farm", *page.locator("figcaption small").all_inner_texts()]
        names += re.findall(r"\(\w{4}\)", page.inner_text("main"))  # A sheet's code may be four letters.
        metric = re.findall(r"\bkm\b|\d (?:m|L|t)\b", page.inner_text("main"))
        return untranslated_words(page, names) + clipped_texts(page) + sideways_scroll(page) + metric

    with ThreadServer(county) as server:
        operator = server.caller()
        operator.plan()
        operator.change("status", "F82", "", "infected")
        operator.plan(now="2026-03-02T08:01")
        with closing(browser.new_context(locale=PSEUDO)) as other_phone:
            unlinked = other_phone.new_page()
            unlinked.goto(f"{server.url}/driver/")
            expect(unlinked).to_have_title(re.compile(r"^\["))

        page.goto(operator.post("drivers/links", {"vehicle": "V2/1"})["url"])
        expect(page.locator(".notice p")).to_have_count(3)  # One for each trip that changes.
        assert not faults()
        page.locator(".notice button").click()
        expect(page.locator("header p")).not_to_contain_text("·")  # The answer is sent.
        page.locator(".leg > summary").first.press("Enter")
        expect(page.locator(".steps")).to_be_visible()
        assert not faults()
        page.evaluate("navigator.serviceWorker.ready.then(() => null)")

    page.reload()
    page.locator("button.arrived").first.click()
    expect(page.locator("header.offline")).to_be_visible()
    assert page.locator("html").get_attribute("lang") == PSEUDO
    assert not faults()
    page.goto("about:blank")
    tab.forgive("net::ERR_")
