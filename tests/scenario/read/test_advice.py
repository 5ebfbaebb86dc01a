"""An office's own export: its words and units are understood, or the advice works as it is given."""

import re

import pytest

from tests.scenario.folders import CLEAN, codes

FARMS = '[farms]\nfile = "farms.csv"\n'
SITES = (
    "Code,Facility,Type,Latitude,Longitude,Crews\n"
    "MID,Middlebury Large Animal,Vet clinic,44.015,-73.167,2\n"
    "AGM,Valley Milk,Milk plant,44.03,-73.172,3\n"
)
REGISTER = (
    "Premises ID,Operation Name,Livestock,GPS Lat,GPS Long,Test Status,Herd Vet,Milk Handler,Milk (lbs)\n"
    "A,Hill,Dairy,44.05404,-73.17335,,Middlebury Large Animal,Valley Milk,2270\n"
    "B,Dale,Hogs,44.01682,-73.16754,Presumptive,Middlebury Large Animal,,\n"
)


def advised(message):
    return FARMS + re.search(r"set (.*?) under \[farms\]", message)[1]


def test_an_american_register_needs_no_setting(folder):
    scenario = folder.load('disease = "FMD"', farms=REGISTER, sites=SITES)
    assert scenario.settings.disease == "foot-and-mouth"
    assert [(f.name, f.species, f.status, f.vet, f.dairy) for f in scenario.farms] == [
        ("Hill", {"cattle"}, "", "MID", "AGM"),
        ("Dale", {"pigs"}, "suspected", "MID", ""),
    ]
    assert scenario.farms[0].milk_l == pytest.approx(1000, abs=1)
    assert [(site.kind, site.teams) for site in scenario.sites] == [("vet", 2), ("dairy", 3)]
    (warning,) = scenario.warnings
    assert folder.load(f'disease = "FMD"\n{advised(warning.message)}').farms[1].status == "infected"


@pytest.mark.parametrize(
    ("header", "amount"),
    [
        ("Yield (lbs)", 22_700),
        ("milk_cwt", 227),
        ("MilkKg", 10_300),
        ("Tonnes", 10.3),
        ("Milk (US gal.)", 2642),
        ("Imperial gallons", 2200),
        ("Pickup hl", 100),
        ("Pickup", 10_000),
    ],
)
def test_milk_is_converted_from_the_unit_in_its_header(folder, header, amount):
    toml = f'{FARMS}columns.milk_l = "{header}"'
    scenario = folder.load(toml, farms=f"id,lon,lat,dairy,{header}\nA,1.5,52.5,D1,{amount}\n")
    assert scenario.farms[0].milk_l == pytest.approx(10_000, rel=0.001)


@pytest.mark.parametrize("header", ["Milk (gallons)", "Milk (tons)", "Milk (1000 lbs)"])
def test_a_unit_with_several_meanings_is_refused(folder, header):
    farms = f"id,lon,lat,dairy,{header}\nA,1.5,52.5,D1,500\n"
    assert 'milk_l = "HEADER"' in folder.refusal(farms=farms)
    assert "more than one amount" in folder.refusal(f'{FARMS}columns.milk_l = "{header}"')


def test_a_tankers_capacity_is_converted_too(folder):
    toml = '[sites]\nfile = "sites.csv"\ncolumns.capacity_l = "Load kg"'
    sites = "id,kind,lon,lat,Load kg\nV1,vet,1.5,52.5,\nD1,dairy,1.5,52.6,20600\n"
    assert folder.load(toml, sites=sites).sites[1].capacity_l == 20_000


def test_the_line_for_an_unknown_word_can_be_pasted(folder):
    refusal = folder.refusal(farms=CLEAN.replace("cleared", '"on ""hold"""'))
    assert 'remove the line farms = "farms.csv"' in refusal
    assert folder.load(advised(refusal).replace("MEANING", "suspected")).farms[2].status == "suspected"


def test_a_column_of_sites_is_known_by_its_cells(folder):
    (warning,) = folder.load(farms=CLEAN.replace(",vet", ",Seen by")).warnings
    assert [farm.vet for farm in folder.load(advised(warning.message)).farms] == ["", "V1", "V1"]


def test_a_misspelt_name_of_a_site_gets_a_suggestion(folder):
    refusal = folder.refusal(farms=REGISTER.replace("Middlebury", "Midlebury"), sites=SITES)
    assert 'Did you mean "Middlebury Large Animal"?' in refusal


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        ('farms = "farms.csv"\n[farms]\nlayer = "A"', "remove the line farms = "),
        ('farms = "farms.csv"\nfarms.layer = "A"', "remove the line farms = "),
        (FARMS + 'columns = { id = "A" }\ncolumns = { vet = "B" }', "Join the two"),
    ],
)
def test_a_setting_given_twice_is_explained(folder, toml, said):
    assert said in folder.refusal(toml)


def test_a_disease_that_fits_few_farms_is_doubted_unless_it_is_named(folder):
    cattle = "id,lon,lat,species,vet\nA,1.5,52.5,cattle,V1\nB,1.6,52.5,sheep,V1\nC,1.7,52.5,pigs,V1\n"
    assert codes(folder.load(farms=cattle)) == ["doubtful-disease"]
    assert codes(folder.load('disease = "CSF"')) == []
    assert codes(folder.load('disease = "bird flu"', farms=CLEAN)) == ["doubtful-disease"]  # 007 has pigs.


def test_a_datum_that_cannot_be_shifted_is_reported(folder):
    farms = "id,x,y\nA,155010,463010\n"
    bare = "+proj=sterea +lat_0=52.156 +lon_0=5.388 +k=0.9999079 +x_0=155000 +y_0=463000 +ellps=bessel"
    assert codes(folder.load(f'crs = "{bare}"', farms=farms)) == ["no-datum-shift"]
    assert codes(folder.load('crs = "EPSG:28992"')) == []
