"""What drivers and the crisis centre are told of shared yards, infected gates and dirty vehicles."""

import re
from dataclasses import replace

import pytest

import epiroute
from epiroute.scenario import assemble, read_inputs
from tests.export.reading import csv_rows, pdf_sheets, xlsx_rows
from tests.maps import World, verified_plan

UNSERVED = [f"N{number:02}" for number in range(15)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("risks"))
    world.road((-3000, 0), (0, 0), (1000, 0), (16_000, 0), name="Long Lane")
    world.road((1000, 0), (1000, 800), highway="service")
    world.site("V", (15_000, 20))
    world.site("W", (15_000, 20))
    world.site("D", (15_000, 20), "dairy")
    world.farm("OTHERS", (0, 30), status="infected")
    world.farm("OWN", (1010, 400), status="infected", vet="V")
    world.farm("YARD", (20, 30), vet="W", dairy="D", milk_l=1000)
    world.farm("BEHIND", (990, 790), vet="V")
    world.farm("FREE", (14_000, 30), vet="V")
    for number, name in enumerate(UNSERVED):
        world.farm(name, (4000 + 100 * number, 30))
    inputs = read_inputs(world.write(crisis_phone="+44 1572 000 111", vets={"visit_hours": 5}))
    contact = {"address": "1 Mill Lane, <b>Oxmead", "phone": "01572 000222", "notes": "=Ring at the gate"}
    farms = tuple(replace(farm, **contact) if farm.id == "FREE" else farm for farm in inputs.farms)
    scenario = assemble(replace(inputs, farms=farms))
    epiroute.write_plan(scenario, verified_plan(scenario), world.folder / "out", formats=["all"])
    return world.folder / "out"


def sheets(folder, site):
    return list(pdf_sheets(folder / "sites" / site / f"{site}.pdf").values())


def test_the_team_cleans_and_signs_before_it_leaves_a_yard_under_suspicion(folder):
    _, sheet = sheets(folder, "W")
    assert "SAME YARD" in sheet and "Clean and disinfect before you leave YARD" in sheet
    assert "Same yard: YARD" in sheets(folder, "D")[0]


def test_a_driver_is_told_of_an_infected_gate_and_drive_and_of_a_dirty_vehicle(folder):
    _, behind, free = sheets(folder, "V")
    assert "private road beside an infected farm (OWN) on the way to BEHIND" in behind
    assert "DIRTY TO CLEAN" in free and "DIRTY TO CLEAN" not in behind
    assert "You pass close to an infected farm (a star on the map)" in sheets(folder, "W")[1]


def test_a_sites_folder_names_no_infected_farm_of_another(folder):
    for site in ("V", "W", "D"):
        tables = [path.read_text("utf-8") for path in (folder / "sites" / site).glob("*.csv")]
        assert not any("OTHERS" in text for text in (*sheets(folder, site), *tables))


def test_sheets_hold_contact_details_and_the_crisis_phone(folder):
    assert all("Crisis centre: +44 1572 000 111" in sheet for sheet in sheets(folder, "V"))
    assert re.search("1 Mill Lane, <b>Oxmead.*Tel. 01572 000222.*=Ring at the gate", sheets(folder, "V")[2])
    (row,) = (row for row in csv_rows(folder / "schedule.csv") if row["farm"] == "FREE")
    assert (row["phone"], row["notes"]) == ("01572 000222", "'=Ring at the gate")


def test_the_tables_hold_every_farm_of_a_warning(folder):
    for rows in (
        csv_rows(folder / "warned-farms.csv"),
        xlsx_rows(folder / "schedule.xlsx", "Farms in warnings"),
    ):
        assert [row["farm"] for row in rows if row["code"] == "no-vet"] == UNSERVED
