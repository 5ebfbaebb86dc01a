"""The desk's page, in real Chromium against a real server."""

import io
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser import LAPTOP, TABLET
from tests.desk.clients import Server
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, ODD_FARM, ODD_NAME, place, register, write_county
from tests.desk.pages import answer, button, find, go, serving, set_time, shows

VIEWS = (
    "Changes",
    "Calls",
    "Cases",
    "Farms",
    "Report",
    "Stations",
    "Route",
    "Load",
    "Settings",
    "History",
    "People",
    "Plan",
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
        find(page, FAR_FARM)
        shows(page, "Farm to visit · Free zone")
        expect(button(page, "Infected")).to_have_count(0)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Shared, since starting one takes seconds. Each test keeps to farms of its own."""
    with Server(write_county(tmp_path_factory.mktemp("county"))) as server:
        server.caller().plan()
        yield server


@pytest.fixture
def page(tab, server):
    tab.page.goto(server.link)
    expect(tab.page.get_by_role("heading", name=re.compile(r"Plan \d"))).to_be_visible()
    return tab.page


def test_every_view_fits_a_laptop_and_a_tablet_and_names_its_controls(page):
    for size in (LAPTOP, TABLET):
        page.set_viewport_size(size)
        for view in VIEWS:
            go(page, view)
            expect(page.get_by_role("main").get_by_role("heading", level=2).first).to_contain_text(
                re.compile(view, re.I)
            )
            overflow = "boxes => boxes.map((box) => box.scrollWidth - box.clientWidth)"
            assert page.locator("html, main").evaluate_all(overflow) == [0, 0], view
            nameless = re.findall(
                r"- (?:button|textbox|combobox|spinbutton|checkbox)(?! \")",
                page.locator("body").aria_snapshot(),
            )
            assert nameless == [], view


def test_a_farm_is_marked_by_keyboard_alone_and_its_name_stays_text(page, server):
    def tab_to(target):
        for _ in range(40):
            if target.evaluate("element => element === document.activeElement"):
                return
            page.keyboard.press("Tab")
        pytest.fail("The keyboard does not reach it.")

    tab_to(page.get_by_role("combobox", name="Find a farm or site"))
    page.keyboard.type("345/67")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=ODD_NAME)).to_be_focused()
    tab_to(button(page, "Suspected"))
    page.keyboard.press("Enter")
    page.keyboard.type(f"{ODD_NAME}\n")
    expect(button(page, "Suspected")).to_have_attribute("aria-pressed", "true")
    expect(button(page, "Suspected")).to_be_focused()
    shows(page, f"“{ODD_NAME}”")
    assert page.locator("img").count() == 0
    assert server.caller().farms()[ODD_FARM]["status"] == "suspected"


def test_lifting_a_zone_is_asked_about_and_enter_declines(tab, page, server):
    find(page, FIRST_CASE)
    button(page, "Cleared").click()
    button(page, "Mark as cleared").click()
    shows(page, "Lift a zone?")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Lift a zone?")).to_have_count(0)
    assert server.caller().farms()[FIRST_CASE]["status"] == "infected"
    tab.forgive("409")


def test_a_colleagues_change_shows_and_is_not_overwritten(tab, page, server):
    find(page, "F62")
    button(page, "Cleared").click()
    server.caller().colleague("Ada").change("status", "F62", "", "suspected")
    button(page, "Mark as cleared").click()
    shows(page, 'has meanwhile been set to "suspected" by Ada')
    answer(page, "Cancel")
    expect(button(page, "Suspected")).to_have_attribute("aria-pressed", "true")
    tab.forgive("409")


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


def test_a_register_is_previewed_and_its_conflict_settled(page, server):
    server.caller().change("status", "F66", "", "suspected")
    newer = register(F66={"status": "cleared"}, F64={"status": "suspected"})
    go(page, "Load")
    page.get_by_label("Register of farms").set_input_files(
        {"name": "new.csv", "mimeType": "text/csv", "buffer": newer.encode()}
    )
    shows(page, "F64 (Farm 6-4): not examined → suspected.")
    assert server.caller().farms()["F64"]["status"] == ""
    button(page, "Apply").click()
    button(page, "Take the register’s").click()
    shows(page, "The conflict is settled.")
    assert [server.caller().farms()[farm]["status"] for farm in ("F64", "F66")] == ["suspected", "cleared"]


def test_the_cases_section_accounts_for_every_row(tab, county):
    page = tab.page
    with serving(tab, county) as server:
        rows = "id,disease,result\nF66,CSF,positive\nF64,CSF,negative\nF88,Rabies,positive\n"
        server.caller().load("cases", rows)
        page.goto(server.link)
        go(page, "Farms")
        cases = page.locator("section", has=page.get_by_role("heading", name="Cases", exact=True)).last
        expect(cases).to_contain_text("newer.csv, 3 rows: 1 used, 1 negative, 1 another disease.")
        cases.get_by_text("Every row of newer.csv").click()
        expect(cases).to_contain_text("row 3 (F64)")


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


def test_names_are_found_from_a_keyboard_that_lacks_their_letters(tab, county):
    names = {"F24": "Łukasz", "F26": "Søndergård", "F42": "Đurić", "F44": "Weißhof", "F46": "Kırıkkale"}
    typed = ["lukasz", "sondergard", "duric", "WEISSHOF", "kirikkale"]
    rows = register(**{id: {"name": name} for id, name in names.items()})
    county.with_name("farms.csv").write_text(rows, encoding="utf-8")
    with serving(tab, county) as server:
        tab.page.goto(server.link)
        shows(tab.page, "Plan 1 is up to date")
        for words, name in zip(typed, names.values(), strict=True):
            find(tab.page, words)
            expect(tab.page.get_by_role("heading", name=name)).to_be_visible()


def test_a_farm_in_the_yard_of_an_infected_one_stands_out(tab, county):
    lon, lat = place(2.11, 2.05)
    county.with_name("farms.csv").write_text(register(Next={"lon": lon, "lat": lat, "species": "pigs"}))
    with serving(tab, county) as server:
        tab.page.goto(server.link)
        shows(tab.page, "Plan 1 is up to date")
        go(tab.page, "Farms")
        tab.page.locator(".folder", has_text="Same yard").get_by_role("button", name="Next").click()
        shows(tab.page, f"Same yard as {FIRST_CASE}. So this farm is handled as suspected.")


def test_a_database_of_the_first_release_is_shown_and_goes_on(tab, tmp_path):
    page = tab.page
    folder = shutil.copytree(Path(__file__).parents[1] / "release" / "desk-1.0", tmp_path / "desk")
    with serving(tab, folder / "scenario.toml") as server:
        page.goto(f"{server.url}/#token=operator")
        shows(page, "Drivers have yet to be told of 3 changes.")
        button(page, "Re-plan").click()
        shows(page, "Plan 3 against plan 2")
        expect(page.locator(".tell", has_text="All of V2")).to_contain_text("may still work to plan 1")
