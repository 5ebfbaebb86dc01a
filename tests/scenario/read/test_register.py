"""Rows to farms and sites, and what must hold between the tables."""

from dataclasses import FrozenInstanceError, replace

import pytest

from epiroute.errors import InputError
from epiroute.scenario import Farm, assemble, read_inputs
from tests.scenario.folders import CLEAN, MEANT, SITES, codes, meaning

SOURCE = '[farms]\nfile = "farms.csv"\n'


def test_a_farm_that_is_read_is_like_any_other(folder):
    farm = folder.load(farms="id,lon,lat\n1,1.5,52.5\n").farms[0]
    assert {farm} == {Farm("1", (1.5, 52.5))}
    with pytest.raises(FrozenInstanceError):
        farm.status = "infected"


def test_rows_of_one_holding_are_one_farm(folder):
    rows = "1,1.51234,52.5,pigs,suspected,,500\n2,1.6,52.5,,,,\n"
    rows += "1,1.51234,52.5,cattle,infected,D1,250.5\n1,,,goats,cleared,,\n"
    first, _ = folder.load(farms=f"id,lon,lat,species,status,dairy,milk_l\n{rows}").farms
    assert (first.species, first.status, first.dairy, first.milk_l) == (
        {"pigs", "cattle", "goats"},
        "infected",
        "D1",
        750.5,
    )


def test_a_copied_row_that_doubles_the_milk_is_warned_of(folder):
    assert codes(folder.load(farms="id,lon,lat,milk_l\n1,1.5,52.5,500\n1,1.5,52.5,500\n")) == ["repeated-row"]


@pytest.mark.parametrize(
    ("farms", "said"),
    [
        (
            "id,lon,lat\n1,1.5,52.5\n1,1.501,52.5",
            'rows 2, 3, column "id": To make a stop of each place, set several_places',
        ),
        ("id,lon,lat,vet\n1,1.5,52.5,V1\n1,1.5,52.5,V2", 'farm "1" has V1 and V2'),
        (
            "id,lon,lat,Practice\n1,1.5,52.5,V9",
            'row 2, column "Practice": Correct it, or add it to the sites',
        ),
        ("id,lon,lat,vet\n1,1.5,52.5,D1", '"D1" is a dairy site, not a vet site'),
        ("id,lon,lat,dairy\n1,1.5,52.5,D1", 'row 2, column "milk_l": Give its litres'),
        ("id,lon,lat,status\n1,,,infected", 'farm "1" is infected but has no position'),
        ("id,lon,lat,status\n1,0,0,culled", 'farm "1" is culled but has no position'),
        ("id,lon,lat\n1,1.5,", 'column "lat": Fill it in, or empty both'),
        ("id,lon,lat\n1,-37.5,145.1", "whether lon and lat are swapped"),
        ("id,lon,lat\nV1,1.5,52.5", 'both have the id "V1"'),
        ("id,lon,lat,State\n1,1.5,52.5,Infected", 'has "Infected" in it, but was not read as the status'),
    ],
)
def test_faults_of_the_register(folder, farms, said):
    assert said in folder.refusal(farms=farms)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("V2,vte,1.5,52.5,,", 'Did you mean "vet"?'),
        ("V2,,1.5,52.5,,", 'column "kind": Use vet, dairy'),
        ("V2,vet,,,,", "the site has no position"),
        ("V2,vet,1.5,52.5,1.5,", "is not a number of teams"),
        ("D2,dairy,1.5,52.5,,0", "is 0"),
        ("V1,vet,1.5,52.5,,", "stands for different sites"),
    ],
)
def test_faults_of_the_sites(folder, row, said):
    assert said in folder.refusal(sites=SITES.replace("lat", "lat,teams,capacity_l") + row)


def test_existing_trips_need_a_trip_for_each_farm(folder):
    farms = "id,lon,lat,dairy,milk_l,milk_trip\n1,1.5,52.5,D1,9,1\n2,1.5,52.5,D1,9,1.0\n"
    assert [farm.milk_trip for farm in folder.load(farms=farms).farms] == ["1", "1"]
    assert 'row 4, column "milk_trip"' in folder.refusal(
        'milk.trips = "existing"', farms=f"{farms}3,1.5,52.5,D1,9,\n"
    )


def test_the_faults_of_all_files_come_together_and_each_once(folder):
    farms = CLEAN.replace("-0.616535", "west").replace("cleared,V1", "cleard,V9")
    said = folder.refusal("max_snap = 5", farms=farms, sites=SITES.replace("dairy", "diary")).splitlines()
    assert len(said) == 5
    assert all(any(word in line for line in said) for word in ("max_snap", "west", "cleard", "V9", "diary"))


def test_only_a_farm_that_names_no_site_is_warned_of_for_having_no_position(folder):
    scenario = folder.load(farms="id,lon,lat,vet\nA,,,V1\nB,0,0,\n")
    assert [farm.position for farm in scenario.farms] == [None, None]
    assert [warning.message[-3:] for warning in scenario.warnings] == [" B."]


def test_a_site_may_be_named_loosely(folder):
    sites = "id,name,kind,lon,lat\n01,,vet,1,52\nNA,,vet,1,52\nV3,Hill Vets,Veterinary practice,1,52\n"
    scenario = folder.load(
        sites=sites, farms="id,lon,lat,vet\nA,1,52,1\nB,1,52,NA\nC,1,52,hill vets\nD,1,52,v3\n"
    )
    assert [farm.vet for farm in scenario.farms] == ["01", "NA", "V3", "V3"]


def test_columns_values_and_where(folder):
    farms = (
        CLEAN.replace("status", "Toestand")
        .replace("infected", "B")
        .replace("\n", ",1\n")
        .replace("vet,1", "vet,Actief")
    )
    toml = SOURCE + (
        'columns = { status = "toestand" }\nvalues = { status = { b = "infected" } }\nwhere = { Actief = 1 }'
    )
    scenario = folder.load(toml, farms=farms + "99,,1.5,52.5,,,,0\n")
    assert (meaning(scenario), codes(scenario)) == (MEANT, [])


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        (
            'columns = { status = "Statsu" }',
            'farms.columns.status. The table has no column "Statsu". Did you mean "status"?',
        ),
        ('columns = { stauts = "status" }', 'Did you mean "status"?'),
        ('where = { region = ["N"] }', 'no column "region"'),
        ('where = { species = ["yaks"] }', "keeps no farm"),
    ],
)
def test_a_setting_that_misses_its_table_is_refused(folder, setting, said):
    assert said in folder.refusal(SOURCE + setting)


def test_a_filter_forgives_spelling_and_warns_of_what_just_misses(folder):
    farms = "id,lon,lat,code\nA,1,52,act\nB,1,52,ACT.\nC,1,52,ＡＣＴ\nD,1,52,A-CT\nE,1,52,STP\n"
    scenario = folder.load(SOURCE + 'where = { code = "ACT" }', farms=farms)
    assert ([farm.id for farm in scenario.farms], codes(scenario)) == (["A", "B", "C"], ["filtered-out"])


def test_a_filter_that_drops_an_infected_farm_warns(folder):
    assert codes(folder.load(SOURCE + 'where = { vet = ["V1"] }')) == ["filtered-out"]


@pytest.mark.parametrize("header", ["Responsible vet", "Infected?", "Milk (gallons)", "speceis"])
def test_a_header_that_just_misses_is_warned_of(folder, header):
    assert codes(folder.load(farms=f"id,lon,lat,{header}\n1,1.5,52.5,1\n")) == ["unread-column"]


def test_a_column_can_be_declared_to_be_no_status(folder):
    assert (
        codes(folder.load(SOURCE + 'columns = { status = "" }', farms="id,lon,lat,TB\n1,1.5,52.5,positive\n"))
        == []
    )


def test_edits_are_checked_as_files_are(folder):
    inputs = read_inputs(folder.scenario_file())
    with pytest.raises(InputError, match='"V1" is no site'):
        assemble(replace(inputs, sites=()))
    cleared = assemble(
        replace(inputs, farms=tuple(replace(farm, status="") for farm in assemble(inputs).farms))
    )
    assert {farm.zone.label for farm in cleared.farms} == {"free"}


def test_another_file_is_read_with_the_same_settings(folder):
    path = folder.scenario_file(SOURCE + 'layer = "Holdings"\nvalues.status.ziek = "infected"')
    newer = folder.write("newer.csv", "id,lon,lat,status\nN,1.5,52.5,ziek\n")
    inputs = read_inputs(path, farms_file=newer, outbreaks_file=folder.write("cases.csv", "id\nN\n"))
    assert ([farm.status for farm in inputs.farms], [case.farm for case in inputs.cases]) == (
        ["infected"],
        ["N"],
    )
