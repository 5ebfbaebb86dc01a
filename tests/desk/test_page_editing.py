"""An operator enters what the files lack, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.browser import PHONE, serious_findings, sideways_scroll
from tests.desk.county import DATE, FIRST_CASE, place
from tests.desk.pages import answer, button, find, go, serving, shows


def test_a_farm_a_sick_vet_a_closure_an_order_and_a_case_are_entered_and_one_is_undone(tab, county):
    page = tab.page

    def box(label):
        return page.get_by_label(label, exact=True)

    def save(message):
        assert (serious_findings(page, "main"), sideways_scroll(page)) == ([], [])
        button(page, "Save").click()
        shows(page, message)

    with serving(tab, county) as server:
        api = server.caller()
        page.goto(server.link)
        shows(page, "Plan 1 is up to date")

        go(page, "Vehicles")
        button(page, "Take off V1/1 today").click()
        shows(page, "V1/1 is off today.")
        assert api.get("rows", kind="vehicle", id="V1/1")[0]["value"]["off"] == DATE
        button(page, "Undo").click()
        shows(page, "Your last change is undone.")
        assert not api.get("status")["outdated"]

        go(page, "Places")
        button(page, "Add a farm").click()
        box("Id").fill("<b>N1")
        page.get_by_role("region", name="Map").press("Enter")
        box("Pigs").check()
        page.get_by_role("combobox", name="Dairy").select_option("D1")
        save("Litres to collect: Give its litres.")
        box("Litres to collect").fill("900")
        save("Farm <b>N1 is saved.")
        assert api.farms()["<b>N1"]["position"] == pytest.approx(place(6, 6), abs=0.003)

        button(page, "Add an order").click()
        page.get_by_role("combobox", name="Job").select_option("feed")
        shows(page, "There is no site of the kind “Mill” yet.")
        with page.expect_event("load"):  # The map gets a new job.
            button(page, "Save").click()
        shows(page, "Feed · <b>N1")

        [site] = api.get("rows", kind="site", id="V1")
        api.change("site", "V1", site["value"], site["value"] | {"language": "nl-BE"})
        language = page.get_by_role("main").get_by_role("combobox", name="Language")
        page.goto(f"{server.url}/#/places/edit/site/V1")
        expect(language).to_have_value("nl-BE")
        language.select_option(label="Polski")
        box("Longitude, latitude").fill("{:.5f}; {:.5f}".format(*place(1, 1)).replace(".", ","))
        save("Site V1 is saved.")
        [site] = api.get("rows", kind="site", id="V1")
        assert site["value"]["language"] == "pl"
        assert site["value"]["position"] == pytest.approx(place(1, 1), abs=1e-5)

        page.set_viewport_size(PHONE)
        go(page, "Roads")
        button(page, "Add a closure").click()
        box("Name").fill("Bridge")
        page.get_by_role("combobox", name="Shape").select_option("LineString")
        page.get_by_label("Points").fill("{}, {}\n{}, {}".format(*place(1, 0), *place(3, 0)))
        shows(page, "It closes: 2.0 km")
        box("Until").fill("2026-03-05")
        save("Closure Bridge is saved.")
        page.get_by_role("button", name="Bridge").click()
        expect(box("Until")).to_have_value("2026-03-05")
        button(page, "Lift").click()
        answer(page, "Lift")
        button(page, "Undo my last change").click()
        answer(page, "Undo it")
        assert api.get("closures")[0]["value"]["until"] == "2026-03-06T00:00"

        find(page, FIRST_CASE)
        button(page, "Move the case").click()
        page.get_by_role("combobox", name="The right farm").fill("F44")
        page.keyboard.press("Enter")
        button(page.get_by_role("dialog"), "Move the case").click()
        answer(page, "Lift the zone")
        shows(page, "The case is now at F44.")
        assert [each["farm"] for each in api.get("cases")] == ["F44"]
    tab.forgive("422")
    tab.forgive("409")
