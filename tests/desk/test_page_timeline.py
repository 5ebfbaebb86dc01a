"""The timeline on the desk's page: moving by keyboard and by dragging, pinning, and on a phone."""

from playwright.sync_api import expect

from tests.browser import PHONE, serious_findings, sideways_scroll
from tests.desk.county import ODD_FARM, ODD_NAME
from tests.desk.pages import answer, button, find, go, open_desk, serving, shows


def test_from_a_refused_move_to_a_pin(tab, county):
    page = tab.page
    dialog = page.get_by_role("dialog").last

    def trip(id):
        return page.locator(".trip-bar").filter(has=page.get_by_text(id, exact=True))

    def press(control, key="Enter"):
        control.focus()
        page.keyboard.press(key)

    with serving(tab, county) as server:
        operator = server.caller()
        open_desk(page, server)
        go(page, "Timeline")
        press(trip("V1-1").get_by_role("button"), "ArrowDown")
        expect(trip("V2-1").get_by_role("button")).to_be_focused()
        page.get_by_role("combobox", name="Show").select_option("14")
        press(trip("V2-5").get_by_role("button"))
        expect(dialog).to_contain_text(ODD_NAME)
        press(button(page, f"Move {ODD_FARM} from trip V2-5"))
        dialog.get_by_label("Day", exact=True).fill("2026-03-04")
        expect(dialog.get_by_label("Vehicle")).to_contain_text("V2/1: 2 calls")
        press(button(page, "Show the cost"))
        shows(page, "Takes too long")
        dialog.get_by_label("Day", exact=True).fill("2026-03-07")
        press(button(page, "Show the cost"))
        shows(page, "1 driver to tell")
        assert operator.get("status")["plan"]["number"] == 1
        press(button(page, "Move the farm"))
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(trip("V2-5")).to_contain_text("Sat 7 Mar")

        friday = page.get_by_role("row").filter(has=trip("V2-5")).get_by_role("cell").nth(4)
        trip("V2-2").locator(".call-mark").last.drag_to(friday)
        shows(page, "2 trips change")
        page.set_viewport_size(PHONE)
        assert serious_findings(page) + sideways_scroll(page) == []
        answer(page, "Move the farm")
        expect(trip("V2-6")).to_contain_text("Fri 6 Mar")

        trip("V2-6").click()
        answer(page, "Pin the trip")
        expect(trip("V2-6")).to_contain_text("Pinned")
        assert serious_findings(page) + sideways_scroll(page) == []
        trip("V2-6").click()
        answer(page, "Show on the map")
        expect(page.locator(".row[aria-expanded=true]")).to_contain_text("Pinned")
        [farm] = [stop["farm"] for stop in operator.trips(3, id="V2-6")[0]["stops"]]
        expect(button(page, f"Move {farm} from trip V2-6")).to_be_visible()
        operator.change("status", "F88", "", "suspected")
        operator.post("plans/3/pins", {"trip": "V2-1"})
        operator.plan()
        shows(page, "A pin delays urgent visits")
        page.goto(f"{server.url}/#/trip/V2-1")
        button(page, "Unpin the trip").click()
        expect(button(page, "Pin the trip")).to_be_visible()
        assert operator.get("plans/4/pins") == ["V2-6"]
        find(page, "F44")
        expect(button(page, "Move F44 from trip V1-2")).to_be_visible()
