"""The case list."""

import pytest
import shapely

from tests.scenario.folders import CASE, codes, east_of, geojson

TOML = 'outbreaks = "cases.csv"'


def at(metres):
    return "{:.7f},{:.7f}".format(*east_of(CASE, metres))


def statuses(scenario):
    return [farm.status for farm in scenario.farms]


def test_a_case_infects_the_nearest_farm_and_names_the_others(folder):
    farms = f"id,lon,lat,status\nA,{at(90)},\nB,{at(-40)},cleared\nC,{at(110)},\n"
    scenario = folder.load(TOML, farms=farms, cases=f"lon,lat\n{at(0)}\n")
    assert statuses(scenario) == ["", "infected", ""]
    assert [case.farm for case in scenario.cases] == ["B"]
    assert len(scenario.zones.centres) == 2
    (warning,) = scenario.warnings
    assert warning.code == "case-near-farm"
    assert "B (40 m)" in warning.message and "A (90 m)" in warning.message and "C (" not in warning.message


def test_a_case_far_from_any_farm_still_has_zones(folder):
    scenario = folder.load(TOML, farms=f"id,lon,lat\nA,{at(101)}\n", cases=f"lon,lat\n{at(0)}\n")
    assert (statuses(scenario), scenario.farms[0].zone.label, codes(scenario)) == ([""], "quarantine", [])


def test_a_case_on_a_farms_land_infects_it(folder):
    folder.write("a.json", geojson(({"id": "A"}, shapely.Point(east_of(CASE, 600)).buffer(0.008))))
    assert statuses(folder.load(f'{TOML}\nfarms = "a.json"', cases=f"lon,lat\n{at(0)}\n")) == ["infected"]


@pytest.mark.parametrize(
    "cases", ["lon,lat\n-0.62,52.62", "grid ref\nSK 93 03", "x,y\n494000,303000", "lon,lat\n0°37'W,52°37'N"]
)
def test_a_coarse_case_warns_and_names_the_farms_that_it_may_be(folder, cases):
    scenario = folder.load(
        f'crs = "EPSG:27700"\n{TOML}', farms=f"id,lon,lat\nA,{at(0)}\nB,{at(3000)}\n", cases=cases
    )
    assert (statuses(scenario), codes(scenario)) == (["", ""], ["case-near-farm", "coarse-position"])
    assert "at A (" in scenario.warnings[0].message and "B (" not in scenario.warnings[0].message


def test_zeros_that_are_written_show_a_fine_position(folder):
    assert (
        codes(
            folder.load(farms="id,lon,lat,status\nA,1.500000,52.500000,infected\nB,1.5,52.61234,infected\n")
        )
        == []
    )


def test_cases_by_id_never_lift_a_status(folder):
    farms = f"id,lon,lat,status\nA,{at(0)},\nB,{at(500)},infected\nC,{at(900)},culled\nD,{at(1300)},\n"
    cases = "ID,Farm ID,status\n1,a,\n2,B,negative\n3,C,confirmed\n4,D,suspected\n"
    assert statuses(folder.load(TOML, farms=farms, cases=cases)) == [
        "infected",
        "infected",
        "culled",
        "suspected",
    ]


def test_an_id_that_lost_its_zeros_is_matched_aloud(folder):
    scenario = folder.load(f'{TOML}\ndisease = "FMD"', cases="id\n10\n")
    assert (scenario.farm_by_id["010"].status, codes(scenario)) == ("infected", ["near-id"])


def test_a_case_gives_its_farm_the_position_that_it_lacks(folder):
    scenario = folder.load(TOML, farms="id,lon,lat\nA,,\n", cases="id,lon,lat\nA,1.51234,52.5\n")
    assert scenario.zones.centres == (scenario.farms[0].position,) == ((1.51234, 52.5),)


def test_an_id_that_is_the_cases_own_is_passed_over(folder):
    scenario = folder.load(TOML, cases="id,lon,lat\nCSF-1,1.51234,52.5\n10,1.61234,52.5\n")
    assert (len(scenario.zones.centres), scenario.farm_by_id["010"].status) == (3, "cleared")


@pytest.mark.parametrize(
    ("cases", "said"),
    [
        ("id\n12/345/6798", 'is no farm in the register. Did you mean "12/345/6789"?'),
        ("id,lon,lat,date\n,,,2026-02-21", "has neither a farm's id nor a position"),
        ("id,lon,lat\n010,1.51234,52.5", 'names farm "010", but lies'),
        ("Reference,Place\n1,Oakham", "has no position"),
    ],
)
def test_a_case_is_never_dropped(folder, cases, said):
    assert said in folder.refusal(TOML, cases=cases)


def test_a_filter_that_drops_every_case_warns(folder):
    toml = '[outbreaks]\nfile = "cases.csv"\nwhere = { disease = ["CSF"] }'
    assert codes(folder.load(toml, cases="id,disease\n010,Classical swine fever\n")) == ["filtered-out"]


THREE = f"id,lon,lat\nA,{at(0)}\nB,{at(500)}\nC,{at(900)}\n"


def listing(header, *cells):
    return f"Premises ID,{header}\n" + "".join(
        f"{id},{cell}\n" for id, cell in zip("ABC", cells, strict=False)
    )


@pytest.mark.parametrize("header", ["Result", "Lab result", "Test Status"])
def test_a_list_of_results_infects_only_the_positive(folder, header):
    scenario = folder.load(TOML, farms=THREE, cases=listing(header, "Positive", "Negative", "Pending"))
    assert (statuses(scenario), codes(scenario)) == (["infected", "cleared", "suspected"], [])


@pytest.mark.parametrize(
    "cases",
    [
        listing("ELISA", "Pos", "Neg"),
        listing("Confirmed?", "yes", "no"),
        listing("Stage", "Confirmed", "Suspected"),
        listing("CONFIRMED", "1", "0"),
        listing("Outcome of test", "reactor", "inconclusive"),
        listing("Result", "Positive", "not tested"),
    ],
)
def test_a_list_with_rows_that_may_be_no_cases_is_refused(folder, cases):
    assert "under [outbreaks]" in folder.refusal(TOML, farms=THREE, cases=cases)


@pytest.mark.parametrize(
    ("cases", "warned"),
    [
        (listing("Cull", "Pending", "Done"), []),
        (listing("Infected species", "pigs", "cattle"), []),
        (listing("Reason", "Suspicion", "Tracing"), ["unread-column"]),
        (listing("Source", "unknown", "market"), []),
        (listing("Confirmed on", "1 March", "2026-03-01"), []),
        (listing("Confirmed by", "Weybridge", "Pirbright"), []),
        (listing("Confirmed", "yes", "Y"), []),
        (listing("Status Continuing/Resolved", "Continuing", "Resolved"), ["resolved-case"]),
        (listing("Result", "Positive", ""), ["doubtful-status"]),
    ],
)
def test_other_columns_leave_the_cases_infected(folder, cases, warned):
    scenario = folder.load(TOML, farms=THREE, cases=cases)
    assert (statuses(scenario), codes(scenario)) == (["infected", "infected", ""], warned)


def test_results_that_where_has_dropped_are_no_fault(folder):
    toml = '[outbreaks]\nfile = "cases.csv"\nwhere.ELISA = "Pos"'
    scenario = folder.load(toml, farms=THREE, cases=listing("ELISA", "Pos", "Neg"))
    assert (statuses(scenario), codes(scenario)) == (["infected", "", ""], [])
