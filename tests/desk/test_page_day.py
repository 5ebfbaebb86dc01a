"""An operator's day on the desk's page: a new case, whom to ring, and the record of calls."""

import io
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser import LAPTOP, PHONE
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, register
from tests.desk.pages import (
    answer,
    button,
    count_clicks,
    find,
    go,
    open_desk,
    serving,
    set_time,
    shows,
    tab_to,
)

ALL_CLEAR = "Nobody has to be told anything."


def test_the_operators_morning(tab, county):
    page = tab.page
    with serving(tab, county) as server:
        page.goto(server.link)
        shows(page, "Plan 1 is up to date")
        assert "token" not in page.url
        [calling] = server.caller().trips(1, farm=FAR_FARM, kind="vet")
        button(page, "Download").click()
        with page.expect_download():
            answer(page, "Download")

        find(page, "farm 8-8")
        button(page, "Infected").click()
        page.get_by_label("Note for the log").fill("Laboratory result 17")
        answer(page, "Mark as infected")
        shows(page, "Plan 1 is outdated")
        go(page, "Changes")
        trip = page.locator(".withdrawn", has_text="V2").get_by_role("button", name=f"{calling['id']} ")
        expect(trip).to_contain_text(f"{FAR_FARM} (Farm 8-8), which is infected")
        expect(page.get_by_text(ALL_CLEAR)).to_have_count(0)
        set_time(page, "05:30")
        shows(page, "Under way")
        button(page, "Re-plan").click()
        shows(page, "Plan 2 against plan 1")

        expect(page.locator(".tell").first).to_contain_text("Vehicle D1/1Urgent")
        shows(page, f"Its load comes from {FAR_FARM}.")
        page.get_by_text("Exposed vehicles").click()
        expect(page.locator(".folder", has_text="Exposed vehicles")).to_contain_text("D1/1")
        practice = page.locator(".tell", has_text="Vehicle V2/1")
        practice.get_by_role("button", name="Site’s pack").click()
        with page.expect_download() as download:
            answer(page, "Download")
        pack = " ".join(
            sheet.extract_text() for sheet in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
        )
        assert "F86" in pack
        practice.get_by_role("button", name="Mark as told").click()
        expect(practice).to_have_count(0)

    with serving(tab, county, port=server.port) as again:
        assert again.link is None
        page.goto(again.url)
        shows(page, "Drivers have yet to be told")
        go(page, "Changes")
        expect(page.locator(".tell", has_text="D1/1")).to_be_visible()
        expect(practice).to_have_count(0)
        for left in reversed(range(page.locator(".tell").count())):
            expect(page.get_by_text(ALL_CLEAR)).to_have_count(0)
            page.get_by_role("button", name="Mark as told").first.dblclick(delay=150)
            expect(page.locator(".tell")).to_have_count(left)
        shows(page, ALL_CLEAR)
        shows(page, "Plan 2 is up to date")
        find(page, FAR_FARM)
        expect(button(page, "Infected")).to_have_attribute("aria-pressed", "true")
        shows(page, "Laboratory result 17")
        go(page, "History")
        page.get_by_role("button", name="Plan 1").click()
        shows(page, "You are looking back at plan 1")
        expect(page.get_by_role("heading", name="Plan 1", exact=True)).to_be_visible()
        find(page, FAR_FARM)
        shows(page, "Farm to visit · Free zone")
        expect(button(page, "Infected")).to_have_count(0)


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_case_takes_three_clicks_and_a_day_at_most_five(tab, county, size):
    tab.page.set_viewport_size(size)
    with serving(tab, county) as server:
        operator = server.caller()
        page = open_desk(tab.page, server)
        clicks = count_clicks(page)
        button(page, "New case").click()
        page.keyboard.type("farm 8-8")
        page.get_by_role("option", name=FAR_FARM).click()
        answer(page, "Confirm the case")
        expect(page.locator(".tell", has_text="Vehicle V2/1")).to_be_visible()
        assert clicks() == 3
        assert [operator.farms()[FAR_FARM][name] for name in ("status", "rendering")] == ["infected", "R1"]

        planned = operator.get("open-calls")["calls"]
        go(page, "Calls")
        button(page, "Record the day").click()
        shows(page, f"0 calls done, {len(planned)} left open")
        page.get_by_label("The day is over").check()
        answer(page, "Record")
        assert clicks() == 3 + 4
        assert len(operator.calls(only="recorded")) == len(planned) > 5
        assert operator.get("status")["now"] > planned[-1]["planned"]


def test_a_case_and_a_day_with_exceptions_by_keyboard_alone(tab, county):
    with serving(tab, county) as server:
        operator = server.caller()
        page = open_desk(tab.page, server)
        clicks = count_clicks(page)
        keys = page.keyboard

        def press(target, key):
            tab_to(page, target)
            keys.press(key)

        press(button(page, "New case"), "Enter")
        keys.type("F82\n")
        page.get_by_label("The time at the desk").fill("18:00")
        keys.press("Enter")
        shows(page, "Plan 2 against plan 1")
        expect(button(page, "Re-plan")).to_be_visible()
        planned = operator.get("open-calls")["calls"]
        first, second, third, last = (call["farm"] for call in planned if call["trip"] == "D1-1")
        visited = next(call["farm"] for call in planned if call["trip"] == "V1-1")

        press(page.get_by_role("link", name="Calls"), "Enter")
        press(button(page, "Record the day"), "Enter")
        milk = page.get_by_role("dialog").locator(".trip-calls", has_text="Trip D1-1")
        press(milk.get_by_label(f"Outcome at {first}"), "ArrowDown")
        press(milk.get_by_label(f"Outcome at {second}"), "ArrowDown")
        press(milk.get_by_label(f"Vehicle at {third}"), "X")
        press(page.get_by_label(f"Result at {visited}"), "End")
        keys.press("Escape")
        press(button(page, "Stay"), "Enter")
        [taken] = [call for call in planned if (call["trip"], call["farm"]) == ("D1-1", second)]
        operator.colleague("Ada").record(second, taken["planned"], kind="milk", trip="D1-1")
        press(button(page, "Record"), "Enter")
        shows(page, f"The call at {second} has meanwhile been recorded")
        tab.forgive("409")
        keys.press("Enter")
        expect(page.get_by_role("heading", name="Contacts")).to_be_focused()

        recorded = {each["call"]["farm"]: each["call"] for each in operator.calls(trip="D1-1")}
        assert [
            (recorded[farm]["outcome"], recorded[farm]["vehicle"]) for farm in (first, second, third, last)
        ] == [
            ("missed", "D1/1"),
            ("done", ""),
            ("done", "X"),
            ("done", "X"),
        ]
        assert [operator.farms()[visited][name] for name in ("status", "rendering")] == ["infected", "R1"]
        assert clicks() == 0


def test_a_call_is_recorded_from_its_trip_and_corrected(page, server):
    page.get_by_role("button", name=re.compile("^V1-1 ")).click()
    button(page, "Record the call at F24").click()
    page.get_by_label("Arrived").fill(f"{DATE}T08:35")
    answer(page, "Record")
    expect(page.locator(".stop-tools")).to_contain_text("Done")
    [shown] = server.caller().calls(farm="F24")
    assert [shown["call"][name] for name in ("vehicle", "trip", "leave")] == ["V1/1", "V1-1", f"{DATE}T13:05"]
    assert server.caller().farms()["F24"]["last_visit"] == DATE
    button(page, "Correct the call at F24").click()
    page.get_by_label("Outcome").select_option("missed")
    answer(page, "Save")
    expect(page.locator(".stop-tools")).to_contain_text("Missed")

    page.get_by_role("button", name=re.compile("^D1-1 ")).click()
    button(page, "Record the trip").click()
    page.get_by_label("They were made").check()
    answer(page, "Record")
    assert [each["planned_trip"] for each in server.caller().calls()] == ["V1-1", *["D1-1"] * 4]
    assert server.caller().get("status")["now"] == f"{DATE}T00:00"


def test_presumed_calls_are_confirmed_and_results_come_in(tab, county):
    page = tab.page
    county.with_name("farms.csv").write_text(
        register(F24={"status": "suspected"}, F66={"status": "suspected"})
    )
    with serving(tab, county) as server:
        operator = server.caller()
        page.goto(server.link)
        shows(page, "Plan 1 is up to date")
        set_time(page, "18:00")
        go(page, "Calls")
        button(page, "Confirm all 4 calls of D1-1").click()
        shows(page, "4 calls confirmed.")
        page.get_by_role("button", name="Confirm: F24").click()
        find(page, "F66")
        button(page, "Record a call").click()
        expect(page.get_by_label("Vehicle")).to_have_value("V2/1")
        answer(page, "Record")
        assert [each["call"]["farm"] for each in operator.calls(only="unconfirmed")] == [FIRST_CASE]

        go(page, "Calls")
        page.get_by_role("button", name="Pending").click()
        for result in ("Negative: F24", "Positive: F66"):
            page.get_by_role("button", name=result).click()
            answer(page, "Save")
        shows(page, "To trace animals too")
        go(page, "Calls")
        page.get_by_role("button", name="Pending").click()
        shows(page, "No result is awaited.")
        farms = operator.farms()
        assert [farms["F24"]["status"], farms["F66"]["status"], farms["F66"]["rendering"]] == [
            "cleared",
            "infected",
            "R1",
        ]

        page.get_by_role("button", name="Recorded").click()
        page.get_by_role("button", name="Remove: F24").click()
        answer(page, "Remove")
        assert [each["source"] for each in operator.calls(farm="F24")] == ["plan"]

        button(page, "Other ways to plan").click()
        page.get_by_label("Plan afresh").check()
        answer(page, "Make the plan")
        shows(page, "Plan 2 against plan 1")
        assert operator.get("log")[0]["message"].startswith(f"Made plan 2 afresh, from {DATE} 18:00")
