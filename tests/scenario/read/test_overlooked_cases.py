"""Lists that could lose a case, or pin it on the wrong farm."""

import pytest

import epiroute
from tests.maps import lon_lat, reasons, stops, verified_plan

NEAR_H1 = "{:.6f},{:.6f}".format(*lon_lat((1000, 60)))


@pytest.fixture
def load(world):
    world.road((0, 0), (16_000, 0))
    world.site("V", (15_000, 20))
    world.site("D", (15_000, 20), "dairy")
    for number, east in enumerate((1000, 2000, 6000, 14_000), 1):
        world.farm(f"H{number}", (east, 30), vet="V", dairy="D", milk_l=1)

    def with_cases(text, zones=None, **source):
        (world.folder / "cases.csv").write_text(text + "\n", "utf-8")
        return world.scenario(disease="ASF", zones=zones or {}, outbreaks={"file": "cases.csv", **source})

    return with_cases


def infected(scenario):
    return [farm.id for farm in scenario.farms if farm.infected]


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("H1", {}),
        ("H1\nH2", {}),
        ("H1\nH2", {"columns": {"id": "H1"}}),
        ("H1,positive\nH2,negative", {}),
        ("5.0146,52.0003\n5.0291,52.0003", {}),
        ("5.0146,52.0003\n5.0291,52.0003", {"columns": {"lon": "5.0146", "lat": "52.0003"}}),
    ],
)
def test_a_list_with_no_header_is_refused(load, text, source):
    with pytest.raises(epiroute.InputError, match="Put a row of headers"):
        load(text, **source)


@pytest.mark.parametrize("rows", ['H1,x\nH2,"\nH3,"\nH4,x', 'H1,x,x\nH2,",x\nH3,",x'])
def test_ditto_marks_swallow_no_row(load, rows):
    with pytest.raises(epiroute.InputError, match="Close the quote"):
        load("Farm ID,Notes,More\n" + rows)


@pytest.mark.parametrize(
    "text",
    [
        "Farm ID,Test result,PCR result\nH1,negative,positive\nH2,negative,negative",
        "Farm ID,Result,Confirmatory test\nH1,negative,positive\nH2,negative,",
        "Farm ID,Result,Date of official confirmation\nH1,negative,2026-02-27\nH2,negative,",
        "Farm ID,Befund,Datum der Bestätigung\nH1,negativ,27.02.2026\nH2,negativ,",
        "Farm ID,Result,Confirmed\nH1,negative,yes\nH2,negative,no",
        "Farm ID,Pathogen\nH1,ASF\nH2,Rabies",
        "Farm ID,Disease type\nH1,ASF\nH2,Rabies",
    ],
)
def test_the_first_row_is_a_case_and_the_second_is_not(load, text):
    assert infected(load(text)) == ["H1"]


@pytest.mark.parametrize("text", ["Farm ID,Wynik\nH1,dodatni\nH2,ujemny", "Farm ID,PCR\nH1,+\nH2,-"])
def test_results_under_a_header_that_is_not_known_are_not_all_cases(load, text):
    with pytest.raises(epiroute.InputError, match="status"):
        load(text)


@pytest.mark.parametrize(
    ("text", "source", "code"),
    [
        ("Farm ID,Status,Result\nH1,confirmed,positive\nH2,suspected,positive", {}, "doubtful-status"),
        ("Farm ID,Status,Serology\nH1,confirmed,\nH2,ruled out,positive", {}, "doubtful-status"),
        (
            "Farm ID,Result,Before\nH1,positive,positive\nH2,positive,negative",
            {"where": {"Before": ["positive"]}},
            "filtered-out",
        ),
    ],
)
def test_a_row_that_looks_like_a_case_and_draws_no_zones_is_named(load, text, source, code):
    scenario = load(text, **source)
    assert infected(scenario) == ["H1"]
    assert any(each.code == code and "H2" in each.message for each in scenario.warnings)


@pytest.mark.parametrize(
    "cells",
    [
        "ID,Disease,lon,lat\nWB-17,ASF in wild boar",
        "ID,Animal type,lon,lat\n1,Wild boar",
        "Reference,Species,lon,lat\nX,Wildschweine",
        "Reference,Tierart,lon,lat\nX,Wildschwein",
        "Reference,Host,lon,lat\nX,wild boar",
        "Reference,Wildlife,lon,lat\nX,tak",
    ],
)
def test_a_wild_boar_infects_no_farm(load, cells):
    scenario = load(f"{cells},{NEAR_H1}")
    assert (infected(scenario), len(scenario.zones.centres)) == ([], 1)


def test_a_short_numbering_beside_other_columns_warns(load, world):
    for number, farm in enumerate(world.farms, 1):
        farm["id"] = number
    assert "doubtful-id" in [each.code for each in load("ID,CHR\n1,4\n2,3").warnings]


def test_the_advised_filter_drops_only_the_row_that_it_is_for(load):
    with pytest.raises(epiroute.InputError, match=r'Reference = \["R2"\]'):
        load("Reference,Farm ID,lon,lat\nR1,H1,,\nR2,H9,,\nR3,H9,5.131283,52.000813")


def test_a_farm_beside_the_notified_position_shares_the_yard(load, world):
    world.farm("Y", (1000, 115), dairy="D", milk_l=1)
    scenario = load("Farm ID,lon,lat\nH1,{:.6f},{:.6f}".format(*lon_lat((1000, 95))))
    plan = verified_plan(scenario)
    assert reasons(plan)["Y"] == "same-yard"
    assert any("Y" in each.farms for each in epiroute.verify_plan(scenario, plan).warnings)


def square(west, east):
    corners = [(west, -500), (east, -500), (east, 500), (west, 500), (west, -500)]
    return "POLYGON (({}))".format(", ".join("{:.6f} {:.6f}".format(*lon_lat(each)) for each in corners))


def test_a_farm_on_an_infected_farms_land_shares_the_yard(load, world):
    world.farms[0] = {"id": "H1", "geometry": square(500, 2100)}
    assert reasons(verified_plan(load("Farm ID\nH1")))["H2"] == "same-yard"


def test_an_official_zone_began_with_the_first_case_in_it(load, world):
    world.farm("N", (13_000, 30), vet="V", last_visit="2026-02-26")
    world.farms[1]["last_visit"] = "2026-02-26"
    rows = "".join(f'quarantine,"{square(*ends)}"\n' for ends in ((0, 3000), (12_000, 14_500)))
    (world.folder / "zones.csv").write_text("zone,WKT\n" + rows, "utf-8")
    zones = {"quarantine_km": 0, "surveillance_km": 0, "polygons": "zones.csv"}
    plan = verified_plan(load("Farm ID,Confirmed\nH1,2026-02-10\nH4,2026-03-01", zones), only=["vet"])
    assert ["N"] in [trip[:1] for trip in stops(plan)]
    assert reasons(plan)["H2"] == "not-due"
