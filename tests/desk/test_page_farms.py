"""Farms on the desk's page: one at a time, in the table, and from a newer register."""

from playwright.sync_api import expect

from tests.desk.county import DATE, FIRST_CASE, ODD_FARM, ODD_NAME, place, register
from tests.desk.pages import (
    answer,
    button,
    find,
    go,
    open_desk,
    serving,
    shows,
    tab_to,
)


def test_a_farm_is_marked_by_keyboard_alone_and_its_name_stays_text(page, server):
    tab_to(page, page.get_by_role("combobox", name="Find a farm or site"))
    page.keyboard.type("345/67")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name=ODD_NAME)).to_be_focused()
    tab_to(page, button(page, "Suspected"))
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


def test_the_table_sorts_filters_and_changes_many_and_names_are_found(tab, county):
    names = {"F24": "Łukasz", "F26": "Søndergård", "F42": "Đurić", "F44": "Weißhof", "F46": "Kırıkkale"}
    rows = {id: {"name": name} for id, name in names.items()}
    lon, lat = place(2.11, 2.05)
    rows["Next"] = {"lon": lon, "lat": lat, "species": "pigs"}
    rows |= {f"G{number}": {"species": "goats"} for number in range(1, 61)}
    county.with_name("farms.csv").write_text(register(**rows), encoding="utf-8")
    with serving(tab, county) as server:
        operator = server.caller()
        operator.load("cases", "id,disease,result\nF66,CSF,positive\nF64,CSF,negative\nF88,Rabies,positive\n")
        page = open_desk(tab.page, server)
        typed = ["lukasz", "sondergard", "duric", "WEISSHOF", "kirikkale"]
        for words, name in zip(typed, names.values(), strict=True):
            find(page, words)
            expect(page.get_by_role("heading", name=name)).to_be_visible()

        go(page, "Farms")
        shows(page, "newer.csv, 3 rows: 1 used, 1 negative, 1 another disease.")
        page.get_by_text("Every row of newer.csv").click()
        shows(page, "row 3 (F64)")
        ids = page.locator("tbody button.link")
        expect(page.locator("tbody .status").nth(2)).to_have_text("Same yard")
        ids.nth(2).click()
        shows(page, f"Same yard as {FIRST_CASE}. So this farm is handled as suspected.")
        page.go_back()
        expect(ids.nth(2)).to_be_focused()

        search = page.get_by_label("Search the table")
        search.fill("goats")
        button(page, "Id").click()
        button(page, "Id").click()
        expect(ids).to_have_text([f"G{number}" for number in range(60, 10, -1)])
        page.get_by_label("Select all 60 farms").check()
        button(page, "Next").click()
        page.get_by_label("Select G3", exact=True).click()
        page.get_by_label("Select G1", exact=True).click(modifiers=["Shift"])
        search.fill(FIRST_CASE)
        page.get_by_label(f"Select {FIRST_CASE}").check()
        shows(page, "58 farms selected, 57 of them hidden by the filters")
        button(page, "Set the status").click()
        page.get_by_role("dialog").get_by_label("Status").select_option("cleared")
        shows(page, "Left out, since a case is changed on its own page: 1.")
        revision = operator.get("status")["revision"]
        answer(page, "Save")
        assert operator.get("status")["revision"] == revision + 1

        search.fill("goats")
        page.get_by_role("combobox", name="Status").select_option("cleared")
        for action in ("Set the practice", "Record a visit"):
            page.get_by_label("Select all 57 farms").check()
            button(page, action).click()
            answer(page, "Save")
        farms = operator.farms()
        facts = [[farms[id][name] for name in ("status", "vet", "last_visit")] for id in ("G3", "G4", "G60")]
        assert facts == [["", "", None], ["cleared", "V1", DATE], ["cleared", "V1", DATE]]
        assert farms[FIRST_CASE]["status"] == "infected"
