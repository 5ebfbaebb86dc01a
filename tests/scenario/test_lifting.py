"""Zones that are lifted by their dates, and the days and farms that stand in the way."""

import datetime
import random

import pytest
import shapely

import epiroute
from epiroute.errors import InputError
from epiroute.scenario.lifting import Surveillance
from epiroute.zones import Zone
from tests.maps import World, lon_lat, warned

TODAY = datetime.date(2026, 3, 2)
OLD = {"confirmed": "2026-01-10", "disinfected": "2026-01-12"}
BOTH = {**OLD, "quarantine_lifted": "2026-02-01", "surveillance_lifted": "2026-02-20"}


@pytest.fixture
def world(tmp_path):
    world = World(tmp_path)
    world.road((0, 0), (20_000, 0))
    for name, east in (("near", 1000), ("ring", 6000), ("far", 15_000)):
        world.farm(name, (east, 0), last_visit="2026-01-20")
    return world


def zones_of(scenario):
    return [scenario.farm_by_id[farm].zone.label for farm in ("near", "ring", "far")]


def with_list(world, text, **settings):
    (world.folder / "cases.csv").write_text(text)
    return world.scenario(outbreaks="cases.csv", **settings)


def test_quarantine_becomes_surveillance_and_then_free_and_the_history_stays(world):
    world.case((0, 0), **BOTH)
    scenario = world.scenario()
    seen = {
        day: zones_of(scenario.on(datetime.date(2026, *day))) for day in ((1, 31), (2, 1), (2, 19), (2, 20))
    }
    assert seen == {
        (1, 31): ["quarantine", "surveillance", "free"],
        (2, 1): ["surveillance", "surveillance", "free"],
        (2, 19): ["surveillance", "surveillance", "free"],
        (2, 20): ["free", "free", "free"],
    }
    farm = scenario.farm_by_id["case1"]
    assert (farm.status, farm.confirmed) == ("infected", datetime.date(2026, 1, 10))
    assert (scenario.warnings, scenario.infected_farms) == ((), {})


def test_another_date_gives_what_the_files_give_on_that_date(world):
    world.case((0, 0), **BOTH)
    path = world.write()
    moved = epiroute.load_scenario(path).on(datetime.date(2026, 2, 5))
    path.write_text(path.read_text().replace("2026-03-02", "2026-02-05"))
    loaded = epiroute.load_scenario(path)
    assert (moved.situation, moved.warnings) == (loaded.situation, loaded.warnings)
    assert [each.code for each in loaded.warnings] == ["lifting-ahead"]


@pytest.mark.parametrize("seed", range(4))
def test_overlapping_zones_keep_what_the_others_cover(tmp_path, seed):
    chance = random.Random(seed)
    world = World(tmp_path)
    world.road((0, 0), (1000, 0))
    points = [(chance.uniform(0, 20_000), chance.uniform(0, 20_000)) for _ in range(206)]
    stages = [OLD, {**OLD, "quarantine_lifted": "2026-02-01"}, BOTH] * 2
    for point, dates in zip(points, stages, strict=False):
        world.case(point, **dates)
    for number, point in enumerate(points[6:]):
        world.farm(f"F{number}", point)
    scenario = world.scenario()
    outlines = [scenario.zones.outline(zone) for zone in (Zone.SURVEILLANCE, Zone.QUARANTINE)]
    for number, point in enumerate(points[6:]):
        away_m = [shapely.Point(point).distance(shapely.Point(case)) for case in points[:6]]
        in_quarantine = min(away_m[0::3]) <= 3000
        in_surveillance = min(away_m[0::3] + away_m[1::3]) <= 10_000
        assert scenario.farm_by_id[f"F{number}"].zone == in_quarantine + in_surveillance
        assert [shapely.intersects_xy(each, *lon_lat(point)) for each in outlines] == [
            in_surveillance,
            in_quarantine,
        ]


def test_an_early_lifting_is_followed_and_names_the_day_and_the_farms(world):
    world.farms[0]["last_visit"] = "2026-02-19"
    world.farm("waiting", (0, 900))
    world.farm("cows", (0, 1200), species="cattle")
    world.case((0, 0), confirmed="2026-02-20", disinfected="2026-02-22", quarantine_lifted="2026-03-02")
    (world.folder / "calls.csv").write_text("farm,arrive,result\nwaiting,2026-02-25 10:00,pending\n")
    scenario = world.scenario(calls="calls.csv")
    [warning] = scenario.warnings
    assert (warning.code, warning.farms) == ("early-lifting", ("waiting", "near"))
    assert "The earliest day is 2026-03-09" in warning.message
    assert "waiting (result awaited); near (not visited)" in warning.message
    assert zones_of(scenario)[0] == "surveillance"


@pytest.mark.parametrize(
    ("settings", "days"),
    [
        ({"disease": "foot-and-mouth"}, [15, 30]),
        ({"disease": "avian-influenza"}, [21, 30]),
        ({"disease": "lumpy-skin"}, [28, 45]),
        ({"zones": {"quarantine_days": 40}}, [40, 40]),
    ],
)
def test_the_earliest_days_count_from_the_disinfection(world, settings, days):
    world.case((0, 0), **OLD)
    scenario = world.scenario(**settings)
    reviews = Surveillance(scenario).reviews(*scenario.infected_places)
    assert [(each.earliest - datetime.date(2026, 1, 12)).days for each in reviews] == days


def test_a_lifting_with_no_disinfection_warns(world):
    world.case((0, 0), confirmed="2026-01-10", quarantine_lifted="2026-02-01")
    assert "no `disinfected` date" in warned(world.scenario(), "early-lifting")[0]


def test_surveillance_is_not_lifted_round_a_quarantine_that_stands(world):
    world.case((0, 0), **OLD, surveillance_lifted="2026-02-20")
    scenario = world.scenario()
    assert zones_of(scenario) == ["quarantine", "surveillance", "free"]
    assert warned(scenario, "lifting-ignored")


LIST = """id,confirmed,disinfected,quarantine lifted,surveillance lifted
A,10/01/2026,12/01/2026,01/02/2026,20/02/2026
"""


@pytest.mark.parametrize(
    ("more", "calls", "codes"),
    [
        ("A,25/02/2026,,,\n", "", []),
        ("A,05/02/2026,,,\n", "", []),
        ("A,,,,\n", "", ["lifting-ignored"]),
        ("", "A,2026-02-25 10:00,positive\n", []),
    ],
)
def test_a_lifting_hides_no_new_infection_at_the_same_farm(world, more, calls, codes):
    world.farm("A", (0, 0))
    assert zones_of(with_list(world, LIST)) == ["free"] * 3
    (world.folder / "calls.csv").write_text("farm,arrive,result\n" + calls)
    scenario = with_list(world, LIST + more, calls="calls.csv")
    assert zones_of(scenario) == ["quarantine", "surveillance", "free"]
    assert [each.code for each in scenario.warnings] == codes
    if not codes:
        [place] = scenario.infected_places
        assert place.dates.confirmed.month == 2
        assert place.dates.disinfected is None


@pytest.mark.parametrize(("lifted", "status"), [("20/02/2026", "cleared"), ("20/03/2026", "infected")])
def test_a_restocked_farm_takes_the_registers_status_once_its_zones_are_lifted(world, lifted, status):
    world.farm("A", (0, 0), status="cleared")
    scenario = with_list(world, LIST.replace("20/02/2026", lifted))
    assert scenario.farm_by_id["A"].status == status
    assert [place.farm for place in scenario.infected_places] == ["A"]


def test_a_case_at_no_farm_is_lifted_too_and_a_neighbour_is_free_of_the_yard(world):
    lon, lat = lon_lat((0, 500))
    world.case((0, 0), **BOTH)
    world.farm("next", (20, 0), last_visit="2026-01-20")
    scenario = with_list(world, f"lon,lat,{','.join(BOTH)}\n{lon:.6f},{lat:.6f},{','.join(BOTH.values())}\n")
    assert (scenario.zones.centres, scenario.infected_farms) == ((), {})
    assert not scenario.farm_by_id["next"].under_suspicion
    assert scenario.on(datetime.date(2026, 2, 19)).farm_by_id["next"].under_suspicion


def test_one_herd_of_a_farm_does_not_lift_the_zones_of_another(world):
    world.farm("A", (0, 0), status="culled", **BOTH)
    world.farm("A", (0, 0), status="infected")
    assert zones_of(world.scenario())[0] == "quarantine"


def test_an_official_polygon_outlasts_the_dates_and_says_so(world):
    world.case((0, 0), **BOTH)
    ring = ", ".join(
        "{} {}".format(*lon_lat(each))
        for each in ((-99, -99), (2000, -99), (2000, 99), (-99, 99), (-99, -99))
    )
    (world.folder / "zones.csv").write_text(f'zone,wkt\nquarantine,"POLYGON(({ring}))"\n')
    scenario = world.scenario(zones={"polygons": "zones.csv"})
    assert zones_of(scenario) == ["quarantine", "free", "free"]
    assert warned(scenario, "official-zone-stays")


def test_dates_that_are_no_dates_or_come_too_soon(world):
    world.case((0, 0), **OLD, quarantine_lifted="yes")
    scenario = world.scenario()
    assert zones_of(scenario)[0] == "quarantine"
    assert '"yes" is no date' in warned(scenario, "doubtful-date")[0]
    world.farms[-1]["quarantine_lifted"] = "2025-02-01"
    with pytest.raises(InputError, match="`quarantine_lifted` if it is left from an earlier infection"):
        world.scenario()
