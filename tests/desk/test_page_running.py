"""The desk's page as it is set up, shared, cut off, restored and upgraded."""

import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.desk.county import FAR_FARM, place
from tests.desk.pages import (
    answer,
    button,
    find,
    go,
    serving,
    shows,
)


def test_a_station_is_placed_moved_and_removed(page, server):
    def position():
        return next(
            (site["position"] for site in server.caller().get("situation")["sites"] if site["id"] == "Gate"),
            None,
        )

    go(page, "Stations")
    button(page, "Place one").click()
    page.get_by_label("Id", exact=True).fill("Gate")
    page.get_by_role("region", name="Map").click()
    button(page, "Save").click()
    page.get_by_role("button", name="Gate").wait_for()
    assert position() == pytest.approx(place(6, 6), abs=0.003)  # The middle of the map.
    page.get_by_role("button", name="Gate").click()
    page.get_by_label("Longitude, latitude").fill("5.05; 51.02")
    button(page, "Save").click()
    page.get_by_role("button", name="Gate").click()
    assert position() == [5.05, 51.02]
    button(page, "Remove").click()
    answer(page, "Remove")
    assert position() is None


def test_settings_proposals_and_a_route(page, server):
    go(page, "Settings")
    page.get_by_label("Disinfection units").select_option("fixed")
    page.get_by_label("Quarantine radius").fill("2.3")
    page.get_by_label("milk from several zones").select_option("No")
    shows(page, "3 changes not saved")
    button(page, "Save").click()
    shows(page, "Set at the desk; the scenario has 1.5.")
    assert {each["id"]: each["value"] for each in server.caller().get("settings")}["milk.mix_zones"] is False
    go(page, "Stations")
    button(page, "Propose").click()
    page.get_by_role("button", name=re.compile("^Place S")).first.click()
    shows(page, "Placed 1 station.")

    go(page, "Route")
    for end, place_id in (("From", "V1"), ("To", "F42")):
        page.get_by_role("combobox", name=end, exact=True).fill(place_id)
        page.keyboard.press("Enter")
    shows(page, f"{server.caller().get('route', origin='V1', destination='F42')['km']:.1f} km")
    shows(page, "Enter the quarantine zone")


def test_a_viewer_is_let_in_sees_no_tools_and_is_shut_out(tab, page, server):
    go(page, "People")
    button(page, "Add a person").click()
    page.get_by_label("Name").fill("Minister")
    page.get_by_label("Role").select_option("viewer")
    answer(page, "Make a link")
    link = page.get_by_label("Sign-in link").input_value()
    answer(page, "Close")
    button(page, "Sign out").click()
    answer(page, "Sign out")
    page.get_by_label("Your sign-in link or token").fill(link)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=re.compile(r"Plan \d"))).to_be_visible()
    find(page, "F84")
    expect(page.get_by_role("heading", name="Farm 8-4")).to_be_visible()
    for name in ("Re-plan", "Infected", "Record a call", "Other ways to plan", "People", "Load"):
        expect(button(page, name)).to_have_count(0)

    [token] = [token for token in server.caller().get("tokens") if token["name"] == "Minister"]
    server.caller().send("DELETE", f"tokens/{token['number']}")
    expect(page.get_by_label("Your sign-in link or token")).to_be_visible()
    assert "F84" not in page.content()
    tab.forgive("401")


def test_a_lost_connection_is_told_until_it_is_back(tab, page):
    tab.context.set_offline(True)
    shows(page, "No connection to the desk’s server.")
    tab.context.set_offline(False)
    expect(page.get_by_text("No connection")).to_have_count(0)
    tab.forgive("ERR_INTERNET_DISCONNECTED")


def test_the_open_page_goes_back_with_a_restored_database_and_says_so(tab, county):
    page = tab.page
    database = county.with_suffix(".desk.sqlite")
    with serving(tab, county) as server:
        operator = server.caller()
        operator.plan()
        backup = shutil.copyfile(database, county.with_name("backup"))
        operator.change("status", FAR_FARM, "", "infected")
        operator.plan()
        operator.tell_all()
        page.goto(server.link)
        shows(page, "Plan 2 is up to date")
        page.wait_for_load_state("networkidle")  # A request for plan 2 would be refused from now on.
        backup.replace(database)
        shows(page, "The desk has gone back to a backup")
        answer(page, "Close")
        shows(page, "Plan 1 is up to date")


def test_a_database_of_the_first_release_is_shown_and_goes_on(tab, tmp_path):
    page = tab.page
    folder = shutil.copytree(Path(__file__).parents[1] / "release" / "desk-1.0", tmp_path / "desk")
    with serving(tab, folder / "scenario.toml") as server:
        page.goto(f"{server.url}/#token=operator")
        shows(page, "Drivers have yet to be told of 3 changes.")
        button(page, "Re-plan").click()
        shows(page, "Plan 3 against plan 2")
        expect(page.locator(".tell", has_text="All of V2")).to_contain_text("may still work to plan 1")
