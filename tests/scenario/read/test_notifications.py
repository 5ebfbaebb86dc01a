"""Exports of ADIS and EMPRES-i, and the account of every row."""

import datetime

import pytest

from epiroute.scenario import account_for_cases
from epiroute.scenario.cells.disease_names import diseases_named
from tests.scenario.exports import (
    APPROXIMATE,
    FIRST_TEST_NEGATIVE,
    NEVER_CONFIRMED,
    RESOLVED,
    WILD_BOAR,
    adis,
    of_disease,
)
from tests.scenario.folders import CASE, codes, east_of

ASF = 'disease = "ASF"\noutbreaks = "cases.csv"'
SECTION = 'disease = "ASF"\n[outbreaks]\nfile = "cases.csv"\n'
MAP = (-0.8, 52.5, -0.4, 52.8)


def at(metres):
    return "{:.7f},{:.7f}".format(*east_of(CASE, metres))


FARMS = f"id,lon,lat\nA,{at(0)}\nB,{at(900)}\nC,{at(5000)}\n"
AT_A = east_of(CASE, 30)
FIELD = east_of(CASE, 3000)


def infected(scenario):
    return [farm.id for farm in scenario.farms if farm.infected]


def told(scenario, code):
    return " ".join(warning.message for warning in scenario.warnings if warning.code == code)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("A.S.F. in wild boar", "african-swine-fever"),
        ("Classical swine fever virus (Inf. with) ", "classical-swine-fever"),
        ("Swine fever", "african-swine-fever classical-swine-fever"),
        ("Foot and mouth disease virus (Inf. with) / SAT 1", "foot-and-mouth"),
        ("Foot & mouth", "foot-and-mouth"),
        ("HPAI(NON-P) in Wild Birds / H5N1", "avian-influenza"),
        ("High pathogenicity avian influenza viruses (poultry) (Inf. with)", "avian-influenza"),
        ("Influenza A viruses of high pathogenicity (Inf. with) (non-poultry) (2017-)", "avian-influenza"),
        ("Influenza - Avian", "avian-influenza"),
        ("Geflügelpest", "avian-influenza"),
        ("Influenza - Avian / H9N2 LPAI", "low-pathogenic-avian-influenza"),
        ("Low pathogenic avian influenza (poultry)", "low-pathogenic-avian-influenza"),
        ("Influenza - Avian / H5N1 HPAI; H9N2 LPAI", "avian-influenza"),
        ("Swine influenza H1N1", "other-influenza"),
        ("Sheep pox and goat pox", "sheep-pox"),
        ("Peste des petits ruminants virus (Inf. with)", "peste-des-petits-ruminants"),
        ("Mycobacterium tuberculosis complex (Inf. with)(2019-)", "tuberculosis"),
        ("Aethina tumida (Inf. with)(Small hive beetle)(2006-)", "of-bees"),
        ("Code 17", ""),
    ],
)
def test_names_of_diseases(text, names):
    assert diseases_named(text) == set(names.split())


def test_every_row_has_one_outcome(folder):
    cases = adis(
        (AT_A, {}),
        (FIELD, FIRST_TEST_NEGATIVE),
        (FIELD, NEVER_CONFIRMED),
        (None, of_disease("Rabies virus (Inf. with)")),
        ((21.25123, 45.51234), {}),
        (None, {}),
        (east_of(CASE, 7000), {"Country/Territory": "Elsewhere"}),
    )
    filters = 'except = { Reference = ["X-6"], "Country/Territory" = "elsewhere" }'
    scenario = folder.load(SECTION + filters, farms=FARMS, cases=cases)
    (account,) = account_for_cases(scenario, MAP)
    assert account.summary == (
        "cases.csv, 7 rows: 2 used, 1 filtered out, 1 negative, 1 another disease, 1 off the map, "
        "1 without a position."
    )
    assert [line.partition(": row ")[2] for line in account.lines] == [
        *("2 (X-1, A)", "3 (X-2)", "8 (X-7)", "4 (X-3)", "5 (X-4)", "6 (X-5)", "7 (X-6)")
    ]
    assert "7 (X-6), 8 (X-7)" in told(scenario, "filtered-out")
    assert "X-4" in told(scenario, "other-disease") and "row 4," in told(scenario, "doubtful-status")


def test_a_long_account_is_not_cut_short(folder):
    rabies = [(FIELD, of_disease("Rabies"))] * 12
    scenario = folder.load(ASF, cases=adis(*rabies, (AT_A, {}), *rabies[:1]))
    assert account_for_cases(scenario, MAP)[0].lines[1] == "another disease, Rabies: rows 2-13, 15"
    assert "X-11" not in told(scenario, "other-disease")


@pytest.mark.parametrize(
    "setting",
    [
        "",
        'columns.status = "Result type 1"',
        'columns.status = ""',
        'columns.status = "Status Continuing/Resolved"',
        'columns.status = "Status Continuing/Resolved"\nvalues.status.Resolved = "cleared"',
    ],
)
def test_a_confirmed_case_counts_whichever_column_is_the_status(folder, setting):
    cases = adis((FIELD, FIRST_TEST_NEGATIVE), (east_of(CASE, 7000), RESOLVED))
    scenario = folder.load(SECTION + setting, farms=FARMS, cases=cases)
    assert len(scenario.zones.centres) == 2
    assert "row 3 (X-2)" in told(scenario, "resolved-case")


def test_a_filter_on_the_first_test_names_the_confirmed_case_that_it_drops(folder):
    cases = adis((AT_A, {}), (FIELD, FIRST_TEST_NEGATIVE), (FIELD, NEVER_CONFIRMED))
    scenario = folder.load(SECTION + 'where."Result type 1" = "Positive"', farms=FARMS, cases=cases)
    assert "row 3 (X-2):" in told(scenario, "filtered-out")


def test_filters_that_together_keep_nothing_name_the_rows(folder):
    toml = SECTION + 'where = { "Disease name" = "Rabies", "Status Continuing/Resolved" = "Resolved" }'
    scenario = folder.load(toml, farms=FARMS, cases=adis((AT_A, RESOLVED), (FIELD, of_disease("Rabies"))))
    assert codes(scenario) == ["filtered-out"] and "2 (X-1), 3 (X-2)" in scenario.warnings[0].message


def test_a_second_test_that_is_positive_makes_a_case(folder):
    cases = "id,Result type 1,Result type 2\nA,Negative,Positive\nB,Negative,\n"
    assert infected(folder.load(ASF, farms=FARMS, cases=cases)) == ["A"]


@pytest.mark.parametrize(
    ("cases", "is_wild"),
    [
        (adis((AT_A, WILD_BOAR)), True),
        (adis((AT_A, of_disease("A.S.F. in wild boar"))), True),
        (adis((AT_A, WILD_BOAR | {"Wildlife type 1": "Captive"})), False),
        (f"lon,lat,Animal.type,Species\n{at(30)},Wild,Sus scrofa", True),
        (f"lon,lat,Animal type,Species\n{at(30)},Domestic,Wild boar", False),
        (f"lon,lat,Animal.type\n{at(30)},Wild - Swan", True),
        (f'lon,lat,speciesDescription\n{at(30)},"wild, wild boar"', True),
        (f'lon,lat,speciesDescription\n{at(30)},"domestic, swine, wild, wild boar"', False),
        (f"lon,lat,is_wild\n{at(30)},TRUE", True),
        (f"lon,lat,Wild\n{at(30)},no", False),
        ("id,Species\nA,Wild boar", False),
        ("id,Wildlife\nA,yes", True),
    ],
)
def test_a_case_in_wildlife_has_zones_and_infects_no_farm(folder, cases, is_wild):
    scenario = folder.load(ASF, farms=FARMS, cases=cases)
    assert infected(scenario) == ([] if is_wild else ["A"])
    assert scenario.farm_by_id["A"].zone.label == "quarantine"
    assert [each.farms for each in scenario.warnings if each.code == "wildlife-case"] == [("A",)] * is_wild


@pytest.mark.parametrize(
    "cases",
    [
        adis((AT_A, APPROXIMATE)),
        adis(*[(AT_A, {})] * 4),
        f"lon,lat,localityQuality\n{at(30)},Centroid Admin2",
        f"lon,lat,Exact location\n{at(30)},no",
    ],
)
def test_an_approximate_position_has_zones_and_infects_no_farm(folder, cases):
    scenario = folder.load(ASF, farms=FARMS, cases=cases)
    assert (infected(scenario), len(scenario.zones.centres)) == ([], 1)
    assert codes(scenario) == ["approximate-position"]


def test_several_rows_of_one_case_are_not_many_cases(folder):
    cases = adis(*[(AT_A, {"Reference": "X-1"})] * 5)
    assert infected(folder.load(ASF, farms=FARMS, cases=cases)) == ["A"]


def test_a_coarse_position_infects_no_farm_that_is_near_it_by_chance(folder):
    farms = "id,lon,lat\nA,-0.620412,52.620311\n"
    assert infected(folder.load(ASF, farms=farms, cases="lon,lat\n-0.62,52.62")) == []
    assert infected(folder.load(ASF, farms="id,lon,lat\nA,-0.62,52.62\n")) == ["A"]


def test_empres_i_needs_no_setting(folder):
    cases = (
        '"","Event.ID","Disease","Serotype","Longitude","Latitude","Diagnosis.status","Animal.type"\n'
        f'"1",9001,"Influenza - Avian","H5N1 HPAI",{at(30)},"Confirmed","Domestic"\n'
        f'"2",9002,"Influenza - Avian","H9N2 LPAI",{at(900)},"Confirmed","Domestic"\n'
        f'"3",9003,"Influenza - Avian",NA,{at(5000)},"Suspected","Captive"\n'
        f'"4",9004,"Influenza - Avian","H5N1 HPAI",{at(900)},"Denied","Domestic"\n'
    )
    scenario = folder.load(ASF.replace("ASF", "HPAI"), farms=FARMS, cases=cases)
    assert [farm.status for farm in scenario.farms] == ["infected", "", "suspected"]
    assert [row.outcome for row in scenario.case_rows] == ["used", "another disease", "used", "negative"]


NUMBERED = FARMS.replace("\nA", "\n1").replace("\nB", "\n2").replace("\nC", "\n3")


def test_the_older_empres_i_has_ids_of_its_own(folder):
    cases = (
        f"Id,longitude,latitude,localityQuality,reportingDate,status\n1,{at(900)},Exact,2026-02-27,Confirmed"
    )
    assert infected(folder.load(ASF, farms=NUMBERED, cases=cases)) == ["2"]


@pytest.mark.parametrize("row", [f"1,{at(900)}", f"001,{at(900)}", f"2,{at(20)}", f"1,{at(450)}"])
def test_a_lists_own_numbers_are_not_taken_for_farms(folder, row):
    refusal = folder.refusal(ASF, farms=NUMBERED, cases=f"ID,lon,lat\n{row}")
    assert 'set columns = { id = "" } under [outbreaks]' in refusal


def test_a_field_away_from_the_named_farm_has_zones_too(folder):
    scenario = folder.load(ASF, farms=FARMS, cases=f"Farm ID,lon,lat\nA,{at(450)}")
    assert (infected(scenario), len(scenario.zones.centres), codes(scenario)) == (["A"], 2, ["doubtful-id"])


def test_two_herds_in_one_yard_do_not_dispute_a_case(folder):
    farms = f"id,lon,lat\nA,{at(0)}\nB,{at(40)}\n"
    assert infected(folder.load(ASF, farms=farms, cases=f"id,lon,lat\nA,{at(60)}")) == ["A"]


def test_case_numbers_beside_the_farms_ids_are_refused(folder):
    refusal = folder.refusal(ASF, farms=NUMBERED, cases="ID,Holding ref\n1,3\n")
    assert 'set columns = { id = "Holding ref" }' in refusal


def test_a_list_of_other_diseases_alone_says_that_no_case_is_left(folder):
    scenario = folder.load(ASF, farms=FARMS, cases=adis((AT_A, of_disease("Classical swine fever"))))
    assert scenario.zones.centres == () and "NO case" in told(scenario, "other-disease")


def test_a_disease_that_is_not_known_keeps_its_zones(folder):
    scenario = folder.load(ASF, farms=FARMS, cases=adis((FIELD, of_disease("Code 17"))))
    assert (len(scenario.zones.centres), codes(scenario)) == (1, ["unknown-disease"])


def test_the_default_disease_takes_no_zones_from_a_list_of_another(folder):
    unnamed = 'outbreaks = "cases.csv"'
    scenario = folder.load(unnamed, farms=FARMS, cases=adis((FIELD, {})))
    assert len(scenario.zones.centres) == 1
    assert 'disease = "african-swine-fever"' in told(scenario, "doubtful-disease")
    mixed = adis((FIELD, {}), (AT_A, of_disease("HPAI")))
    assert 'disease = "african-swine-fever" or disease = "avian' in folder.refusal(unnamed, cases=mixed)


def test_the_earliest_confirmation_goes_to_the_farm(folder):
    farms = f"id,lon,lat,status,Date confirmed\nA,{at(0)},infected,2026-02-20\nB,{at(900)},,\n"
    cases = "id,Confirmed on\nA,2026-02-25\nB,27/02/2026\nB,03/02/2026\n"
    scenario = folder.load(ASF, farms=farms, cases=cases)
    assert [farm.confirmed for farm in scenario.farms] == [datetime.date(2026, 2, day) for day in (20, 3)]
    assert [case.confirmed.day for case in scenario.cases] == [25, 27, 3]


@pytest.mark.parametrize(
    ("header", "cell", "day", "warned"),
    [
        ("Confirmation date", "03/02/2026", None, ["doubtful-date"]),
        ("Confirmation date (dd/mm/yyyy)", "03/02/2026", datetime.date(2026, 2, 3), []),
        ("Confirmation date", "week 9", None, []),
        ("Confirmation date", "#REF!", None, []),
    ],
)
def test_a_date_that_cannot_be_read_loses_no_case(folder, header, cell, day, warned):
    scenario = folder.load(ASF, farms=FARMS, cases=f"id,{header}\nA,{cell}\n")
    assert (infected(scenario), scenario.farms[0].confirmed, codes(scenario)) == (["A"], day, warned)


@pytest.mark.parametrize("never", ["0000-00-00", "9999-12-31", "-", "no"])
def test_a_date_that_means_never_confirms_nothing(folder, never):
    cases = f"id,Result,Confirmation date\nA,Negative,{never}\n"
    assert infected(folder.load(ASF, farms=FARMS, cases=cases)) == []


def test_a_row_that_is_filtered_out_still_settles_the_order_of_dates(folder):
    cases = "id,Confirmation date\nA,03/02/2026\nB,27/02/2026\n"
    scenario = folder.load(SECTION + 'except.id = "B"', farms=FARMS, cases=cases)
    assert scenario.farms[0].confirmed == datetime.date(2026, 2, 3)


def test_a_list_with_no_rows_warns(folder):
    assert codes(folder.load(ASF, cases=adis())) == ["no-cases"]
