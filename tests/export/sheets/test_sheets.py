import re
from typing import get_args

import pytest
from pypdf import PdfReader

import epiroute
from epiroute.export.left_out import _REASONS
from epiroute.export.names import file_names
from epiroute.export.pdf.style import Type
from epiroute.plan import Failure, Rule
from tests.export.country import NAMES, PRACTICES, write_country, write_table
from tests.export.reading import pdf_sheets, stored_events, stored_trips


def pack_of(written, site):
    [path] = written.site_folder(site).glob("*.pdf")
    return path


@pytest.fixture(scope="module")
def sheets(written):
    """Each trip's text by its id, and each cover's by its site."""
    texts = {}
    for schedule in written.stored["schedules"]:
        cover, *others = pdf_sheets(pack_of(written, schedule["site"])).values()
        texts[schedule["site"]] = cover
        texts.update(zip((trip["id"] for trip in schedule["trips"]), others, strict=True))
    return texts


def sheet_calling_at(written, sheets, farm, kind="vet"):
    [trip] = [
        trip
        for schedule, trip in stored_trips(written.stored)
        if schedule["kind"] == kind and any(stop["farm"] == farm for stop in trip["stops"])
    ]
    return sheets[trip["id"]]


def in_order(text, *parts):
    return re.search(".*".join(map(re.escape, parts)), text) is not None


def test_each_sheet_lists_its_stops_in_order_with_zone_time_and_load(written, sheets):
    for _, trip in stored_trips(written.stored):
        expected = [f"trip {trip['id']}", trip["date"], f"{trip['km']:.1f} km", "signature"]
        for stop in trip["stops"]:
            expected += [stop["farm"], stop["zone"], stop["arrive"][-5:]]
            expected += [f"{stop['load_l']:,.0f} L"] if "load_l" in stop else []
        assert in_order(sheets[trip["id"]].lower(), *map(str.lower, expected)), expected


def test_directions_hold_every_event_and_arrival_in_its_place(written, sheets):
    told = {
        "ENTER THE SURVEILLANCE ZONE": "enter-surveillance",
        "ENTER THE QUARANTINE ZONE": "enter-quarantine",
        "Leave the surveillance zone": "leave-surveillance",
        "Leave the quarantine zone": "leave-quarantine",
        "STOP. Disinfection": "disinfection",
        "STOP. Quarantine border": "unattended-crossing",
        "Arrive at": "arrival",
    }
    met = set()
    for schedule, trip in stored_trips(written.stored):
        found = [told[words] for words in re.findall("|".join(told), sheets[trip["id"]])]
        expected = [kind for leg in trip["legs"] for kind in (*(e["kind"] for e in leg["events"]), "arrival")]
        if schedule["kind"] == "carcass":  # At a station, the arrival comes before the disinfection.
            found = sorted(found)
            expected = sorted(expected)
        assert found == expected
        met.update(found)
    assert met == set(told.values())


def test_a_border_stands_between_the_turns_before_and_after_it(written, sheets):
    text = sheet_calling_at(written, sheets, "F-spur")
    assert in_order(text, "onto Spur", "STOP. Quarantine border", "ENTER THE QUARANTINE", "Arrive at F-spur")


def test_each_cleaning_has_a_row_to_sign(written, sheets):
    for _, trip in stored_trips(written.stored):
        table = sheets[trip["id"]].partition("Signature")[2].partition("Vehicle")[0]
        assert table.count("Disinfection") == len(stored_events(trip, "disinfection"))


def test_the_cover_bears_the_packs_code_and_every_other_page_its_trips_version(written):
    for schedule in written.plan.schedules:
        cover, *pages = (page.extract_text() for page in PdfReader(pack_of(written, schedule.site)).pages)
        assert re.search(r"Pack \w{8}, newest sheet of 2026-03-02 00:00", cover)
        assert "valid only with the version and code" in " ".join(cover.split())
        for text in pages:
            edition = re.search(r"Version 1 (\(\w{4}\)), issued 2026-03-02 00:00", text)
            assert edition[1] in cover
            assert re.search(r"Page \d+ of \d+", text)


def test_warnings_head_the_sheets_that_they_concern(written, sheets):
    assert in_order(sheet_calling_at(written, sheets, "F-spur"), "NO STATION", "2 crossings", "Signature")
    assert in_order(sheet_calling_at(written, sheets, "F-doubt"), "SUSPECTED FARM", "Signature")
    assert in_order(sheet_calling_at(written, sheets, "F-sick", "carcass"), "INFECTED FARM", "SEALED LOAD")
    assert "NO STATION" not in sheet_calling_at(written, sheets, "007")
    assert in_order(sheets["D1"], "DO NOT CALL AT", "Suspected: F-doubt")
    assert in_order(sheets["con"], "NOT PLANNED", "F-nowhere", "no position")


def test_names_print_as_they_were_written(written, sheets):
    for farm, name in NAMES.items():
        assert name in sheet_calling_at(written, sheets, farm)
    assert "@Cream & <Co>" in sheets["D1"]
    assert "Long <i>Road (N7)" in sheet_calling_at(written, sheets, "F-formula")


def test_an_existing_milk_trip_warns_of_its_limits_and_of_its_usual_farms(tmp_path):
    milk = 'trips = "existing", trip_hours = 1.2, licensed = true, mix_zones = true'
    settings = f'disease = "foot-and-mouth"\nmilk = {{ {milk} }}'
    scenario = epiroute.load_scenario(write_country(tmp_path, settings))
    epiroute.write_plan(scenario, epiroute.make_plan(scenario, only=["milk"]), tmp_path, formats=["pdf"])
    _, free, risky = pdf_sheets(tmp_path / "sites/D1/D1.pdf").values()
    assert in_order(
        risky, "DO NOT CALL AT", "F-doubt", "TOO MUCH MILK", "7,000 L", "TOO LONG", "LICENCE NEEDED"
    )
    assert not re.search("DO NOT CALL|TOO MUCH|TOO LONG|LICENCE NEEDED", free)


def test_a_cover_groups_farms_by_reason_and_names_no_setting(tmp_path):
    scenario = epiroute.load_scenario(write_country(tmp_path, 'disease = "foot-and-mouth"'))
    epiroute.write_plan(scenario, epiroute.make_plan(scenario, only=["milk"]), tmp_path, formats=["pdf"])
    cover, *_ = pdf_sheets(tmp_path / "sites/D1/D1.pdf").values()
    assert in_order(cover, "no milk may leave the zones", "F-formula (=1+1)", "F-markup")
    assert cover.count("no milk may leave") == 1 and "licensed" not in cover


def test_a_cover_has_words_for_every_reason():
    assert set(_REASONS) == {*get_args(Rule), *get_args(Failure)}


def test_a_pooled_practice_is_told_who_visits_its_clients_and_of_no_other_farm(tmp_path):
    scenario = epiroute.load_scenario(write_country(tmp_path, 'vets.assign = "pooled"'))
    plan = epiroute.make_plan(scenario, only=["vet"], iterations=2)
    epiroute.write_plan(scenario, plan, tmp_path, formats=["pdf"])
    visitor = {stop.farm: schedule.site for schedule, trip in plan.trips() for stop in trip.stops}
    farms = [farm for farm in scenario.farms if farm.id.startswith("F-")]
    told = 0
    for practice, name in file_names(PRACTICES).items():
        cover, *sheets = pdf_sheets(tmp_path / f"sites/{name}/{name}.pdf").values()
        for farm in farms:
            is_named = any(farm.id in text for text in (cover, *sheets))
            assert is_named == (practice in (farm.vet, visitor.get(farm.id)))
            if farm.vet == practice != visitor.get(farm.id, practice):
                assert in_order(cover, "others visit", f"({farm.name}) {visitor[farm.id]} ")
                told += 1
        assert all("NO OTHER CALLS" in text for text in sheets if "QUARANTINE" in text)
    assert told


def test_a_long_trip_runs_over_pages_and_loses_no_stop(tmp_path):
    path = write_country(tmp_path, "milk.trip_hours = 100")
    ids = [f"M{number:02}" for number in range(45)]
    # Three farms share each position, and each has a name longer than a page is wide.
    farms = [
        ((300 * (number // 3) + 100, 20), {"id": id, "name": "W" * 400, "dairy": "D1", "milk_l": 1})
        for number, id in enumerate(ids)
    ]
    write_table(tmp_path / "farms.csv", farms)
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario, only=["milk"], iterations=1)
    epiroute.write_plan(scenario, plan, tmp_path, formats=["pdf"])
    _, text = pdf_sheets(tmp_path / "sites/D1/D1.pdf").values()
    table, _, directions = text.partition("Drive only this way")
    driven = [stop.farm for _, trip in plan.trips() for stop in trip.stops]
    assert sorted(driven) == ids
    assert re.findall(r"M\d\d", table) == re.findall(r"Arrive at (M\d\d)", directions) == driven
    assert table.count("Signature") > 1


@pytest.mark.parametrize("text", ["one two three four five six", "x" * 90, "Ферма " * 9, "a\nb\x00c"])
def test_wrapped_text_fits_and_keeps_every_letter(text):
    style = Type(9)
    lines = style.wrap(text, 60)
    assert all(style.width(line) <= 60 for line in lines)
    assert "".join(lines).replace(" ", "") == re.sub(r"[\s\x00]", "", text)
