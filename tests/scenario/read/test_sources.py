"""Registers as authorities keep them, and the settings that fit them."""

import random

import pytest
import shapely

from epiroute.network.graph.rules import CLASSES
from epiroute.network.prepare import load_network
from epiroute.scenario import assemble, read_inputs
from epiroute.scenario.cells.words import read_zone
from tests.scenario.folders import CASE, CLEAN, codes, east_of, geojson

FARMS = '[farms]\nfile = "farms.csv"\n'
SEVERAL = FARMS + "several_places = true\n"
CASES = 'outbreaks = "cases.csv"\n'
PLACES = [
    "H4,1.51234,52.61234,pigs",
    "H4,1.51234,52.61234,cattle",
    "H4,1.53234,52.59234,pigs",
    "H4,1.49234,52.57234,pigs",
    "H5,1.41234,52.51234,pigs",
]


def register(rows):
    return "\n".join(["id,lon,lat,species", *rows])


def infected(scenario):
    return [farm.id for farm in scenario.farms if farm.infected]


def test_places_are_numbered_whatever_the_order_of_the_rows(folder):
    scenario = folder.load(SEVERAL, farms=register(PLACES))
    assert [(farm.id, farm.position[1], len(farm.species)) for farm in scenario.farms] == [
        *(("H4", 52.61234, 2), ("H4/2", 52.59234, 1), ("H4/3", 52.57234, 1), ("H5", 52.51234, 1))
    ]
    for seed in range(3):
        shuffled = random.Random(seed).sample(PLACES, len(PLACES))
        assert folder.load(SEVERAL, farms=register(shuffled)).situation == scenario.situation


def test_a_place_never_takes_the_id_of_another_farm(folder):
    scenario = folder.load(SEVERAL, farms=register([*PLACES, "H4/2,1.31234,52.51234,pigs", "H4,,,goats"]))
    assert [farm.id for farm in scenario.farms] == ["H4", "H4/3", "H4/4", "H5", "H4/2"]


@pytest.mark.parametrize(
    ("cases", "farms"),
    [
        ("id\nH4", ["H4", "H4/2", "H4/3"]),
        ("id\nh4", ["H4", "H4/2", "H4/3"]),
        ("id,lon,lat\nH4,1.49234,52.57234", ["H4", "H4/2", "H4/3"]),
        ("id\nH4/2", ["H4/2"]),
    ],
)
def test_a_case_of_the_id_infects_all_its_places(folder, cases, farms):
    scenario = folder.load(CASES + SEVERAL, farms=register(PLACES), cases=cases)
    assert (infected(scenario), len(scenario.zones.centres)) == (farms, len(farms))


def test_one_infected_place_names_the_others(folder):
    scenario = folder.load(CASES + SEVERAL, farms=register(PLACES), cases="lon,lat\n1.53234,52.59234")
    assert (infected(scenario), scenario.warnings[0].farms) == (["H4/2"], ("H4/2", "H4", "H4/3"))
    farms = "id,lon,lat,status\nH4,1.51234,52.61234,\nH4,1.53234,52.59234,infected\n"
    assert [warning.farms for warning in folder.load(SEVERAL, farms=farms).warnings] == [("H4",)]


def test_numbered_rows_keep_their_numbers_under_a_filter(folder):
    farms = "county,lon,lat\n17,1.51234,52.5\n18,1.61234,52.5\n17,1.71234,52.5\n"
    assert 'set columns = { id = "#" } under [farms]' in folder.refusal(farms=farms)
    scenario = folder.load(FARMS + 'columns.id = "#"\nexcept.county = 18')
    assert [farm.id for farm in scenario.farms] == ["1", "3"]


def test_the_numbers_of_a_case_lists_rows_are_no_farms(folder):
    toml = '[outbreaks]\nfile = "cases.csv"\ncolumns.id = "#"'
    scenario = folder.load(toml, farms="id,lon,lat\n1,1.51234,52.5\n", cases="lon,lat\n1.52234,52.5\n")
    assert (infected(scenario), len(scenario.zones.centres)) == ([], 1)


def test_except_drops_a_row_that_matches_under_any_header_and_names_the_infected(folder):
    scenario = folder.load(FARMS + 'except = { species = ["Sheep"], id = ["7"] }')
    assert [farm.id for farm in scenario.farms] == ["12/345/6789"]
    assert [(warning.code, warning.farms) for warning in scenario.warnings] == [("filtered-out", ("007",))]
    assert 'Did you mean "species"?' in folder.refusal(FARMS + 'except.speceis = "sheep"')
    assert 'Did you mean "except"?' in folder.refusal(FARMS + 'exept.species = "sheep"')


def test_fixed_gives_a_field_to_every_row(folder):
    toml = (
        f'{FARMS}fixed = {{ species = "sows", vet = "V1" }}\n[sites]\nfile = "sites.csv"\nfixed.kind = "vet"'
    )
    scenario = folder.load(toml, farms="id,lon,lat\nA,1.51234,52.5\n", sites="id,lon,lat\nV1,1.5,52.6\n")
    assert (scenario.farms[0].species, scenario.farms[0].vet, codes(scenario)) == ({"pigs"}, "V1", [])


def test_fixed_hides_no_column_in_silence(folder):
    assert codes(folder.load(FARMS + 'fixed.status = "cleared"')) == ["unread-column"]
    assert "Correct farms.fixed.status" in folder.refusal(FARMS + 'fixed.status = "soso"')
    assert "is not a field" in folder.refusal(FARMS + 'fixed.colour = "red"')


def test_each_zone_may_come_in_a_file_of_its_own(folder):
    for name, degrees in (("PZ", 0.01), ("surveillance_zone", 0.2)):
        folder.write(f"{name}.json", geojson(({"OBJECTID": 1}, shapely.Point(CASE).buffer(degrees))))
    radii = "[zones]\nquarantine_km = 0\nsurveillance_km = 0\n"
    refusal = folder.refusal(radii + 'polygons = ["PZ.json", "surveillance_zone.json"]')
    assert 'fixed = { zone = "quarantine" } under the [[zones.polygons]] of PZ.json' in refusal
    assert 'fixed = { zone = "surveillance" } under the [[zones.polygons]] of surveillance_zone' in refusal
    sections = (
        '[[zones.polygons]]\nfile = "PZ.json"\nfixed.zone = "quarantine"\n'
        '[[zones.polygons]]\nfile = "surveillance_zone.json"\nfixed.zone = "surveillance"\n'
    )
    zones = [farm.zone.label for farm in folder.load(radii + sections).farms]
    assert zones == ["quarantine", "surveillance", "surveillance"]


@pytest.mark.parametrize(
    ("title", "zone"),
    [
        ("3km Protection Zone", "quarantine"),
        ("Protection zone (3 km)", "quarantine"),
        ("10 km SZ", "surveillance"),
        ("AIV 2026/04 Surveillance Zone", "surveillance"),
        ("Former protection zone", None),
        ("Protection and surveillance zone", None),
        ("3 km", None),
    ],
)
def test_the_titles_of_zones(title, zone):
    if zone:
        assert read_zone(title) == zone
    else:
        with pytest.raises(ValueError, match="is not a zone"):
            read_zone(title)


@pytest.mark.parametrize(
    "headers",
    ["Site location X-coordinate;Site location Y-coordinate", "X_RD;Y_RD", "FarmEasting;FarmNorthing"],
)
def test_long_headers_of_x_and_y_are_read(folder, headers):
    scenario = folder.load('crs = "EPSG:27700"', farms=f"id;{headers}\nA;493760;303130\n")
    assert scenario.farms[0].position == pytest.approx(CASE, abs=1e-4)


@pytest.mark.parametrize(
    ("headers", "advised"),
    [("Site X;Site Y;Owner X;Owner Y", ("Site X", "Site Y")), ("a;b;KO;KN", ("KO", "KN"))],
)
def test_doubtful_headers_of_x_and_y_are_named_in_the_advice(folder, headers, advised):
    refusal = folder.refusal(farms=f"id;{headers}\nA;493760;303130;493761;303131\n")
    assert 'columns = {{ x = "{}", y = "{}" }}'.format(*advised) in refusal
    assert 'set crs = "EPSG:27700"' in refusal


@pytest.mark.parametrize(
    "cases",
    [
        "Case no (agency);Register entry;First signs;Free range (y/n)\n1;010;25/02/2026;y\n",
        "Report of today\nRegister entry;Kind of unit;Finding\n010;Farm;Confirmed\n",
        "Register entry;Sector\n010;dairy\n",
    ],
)
def test_a_row_of_data_is_not_taken_for_the_header(folder, cases):
    assert 'set columns = { id = "Register entry" }' in folder.refusal(CASES, cases=cases)


def test_a_header_with_years_in_it_stays_the_header(folder):
    farms = "Register\nid,lon,lat,2022,2023,2024,2025\nA,1.51234,52.5,1,2,3,4\n"
    assert [farm.id for farm in folder.load(farms=farms).farms] == ["A"]


def test_the_population_file_of_a_spread_model(folder):
    states = ("Latent", "Susceptible", "InfectiousClinical", "Destroyed", "Vaccine Immune")
    rows = [f"{n},{'Swine' if n % 2 else 'Cattle'},52.5,1.{n}1234,{each}" for n, each in enumerate(states)]
    farms = "\n".join(["HERDID,PRODUCTION-TYPE,LATITUDE,LONGITUDE,STATUS", *rows])
    scenario = folder.load('disease = "FMD"', farms=farms)
    assert [farm.status for farm in scenario.farms] == ["infected", "", "infected", "culled", ""]
    assert [farm.species for farm in scenario.farms[:2]] == [{"cattle"}, {"pigs"}]


def test_a_production_type_that_is_no_species_is_left_alone(folder):
    scenario = folder.load(farms="id,lon,lat,Production type\nA,1.51234,52.5,Fattening\n")
    assert (scenario.farms[0].species, codes(scenario)) == (set(), [])


def test_contact_details_stay_text_and_change_no_fingerprint(folder):
    plain = folder.load(farms="id,lon,lat\nA,1.51234,52.5\n").situation
    farms = (
        "id,lon,lat,Address,Town,Postcode,Tel,Remarks,Remarks\n"
        "A,1.51234,52.5,1 Mill Lane,Oakby,XX1 1XX,01632 960001,Dog in the yard,x\n"
        "A,1.51234,52.5,,,,+441632960002,Dog in the yard,y\n"
    )
    sites = "id,kind,lon,lat,phone\nV1,vet,-0.585969,52.669378,001632\nD1,dairy,-0.575969,52.659378,\n"
    scenario = folder.load(farms=farms, sites=sites)
    (farm,) = scenario.farms
    assert (farm.address, farm.notes) == ("1 Mill Lane, Oakby, XX1 1XX", "Dog in the yard")
    assert (farm.phone, scenario.sites[0].phone) == ("01632 960001; +441632960002", "001632")
    assert scenario.situation == plain


def test_a_warning_names_ten_farms_and_holds_them_all(folder):
    ids = tuple(f"F{n:02}" for n in range(25))
    farms = "id,lon,lat,species\n" + "".join(f"{id},,,VAR\n" for id in ids)
    warnings = folder.load('disease = "ASF"', farms=farms).warnings
    assert [(each.code, each.farms) for each in warnings] == [("unknown-species", ids), ("no-position", ids)]
    assert "F09" in warnings[1].message and "F10" not in warnings[1].message


def test_advice_keeps_what_the_section_already_says(folder):
    toml = FARMS + 'columns = { id = "key" }'
    (warning,) = folder.load(toml, farms=CLEAN.replace("id,", "key,").replace(",vet", ",Seen by")).warnings
    assert 'set columns = { id = "key", vet = "Seen by" } under [farms]' in warning.message


def test_a_newer_file_replaces_the_list_with_its_headers(folder):
    folder.write("a.csv", "id\n010\n")
    folder.write("b.csv", "lon,lat\n1.51234,52.5\n")
    newer = folder.write("monday.csv", "lon,lat\n{},{}\n".format(*east_of(CASE, 5000)))
    inputs = read_inputs(folder.scenario_file('outbreaks = ["a.csv", "b.csv"]'), outbreaks_file=newer)
    assert [row.case.table for row in assemble(inputs).case_rows] == ["a.csv", "monday.csv"]


def test_a_road_layer_takes_except_and_fixed(folder):
    roads = (
        "name,WKT\n"
        'High Street,"LINESTRING (1.5 52.5, 1.5 52.51)"\n'
        'Towpath,"LINESTRING (1.5 52.51, 1.5 52.53)"\n'
    )
    toml = '[roads]\nfile = "roads.csv"\nexcept.name = "Towpath"\nfixed = { highway = "main", oneway = "no" }'
    network = load_network(folder.load(toml, roads=roads).roads)
    assert network.length_m.sum() == pytest.approx(1113, abs=2)
    assert (network.warnings, [CLASSES[each] for each in network.road_class]) == ((), ["primary"])
