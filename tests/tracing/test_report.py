"""The situation report's numbers, against answers counted by hand and against the plan's own summary."""

import datetime
import json
import random

import pytest
import shapely

import epiroute
from epiroute.errors import InputError
from epiroute.transports.reports.zone_coverage import zone_coverage
from tests.maps import World, lon_lat

HEADER = "farm,arrive,vehicle,kind,outcome,result\n"


def march(day):
    return datetime.date(2026, 3, day)


@pytest.fixture
def world(tmp_path):
    """Four farms in quarantine and three in surveillance. One team visits two a day."""
    world = World(tmp_path)
    world.road(*((east, 0) for east in range(0, 21_000, 1000)))
    world.site("V", (12_000, 0))
    world.case((0, 0), confirmed="2026-02-25", disinfected="2026-02-27")
    for number, east in enumerate((600, 1200, 1800, 2400), 1):
        world.farm(f"Q{number}", (east, 0), vet="V")
    for number, east in enumerate((5000, 6000, 7000), 1):
        world.farm(f"S{number}", (east, 0), vet="V")
    return world


def with_calls(world, *rows, **settings):
    (world.folder / "calls.csv").write_text(HEADER + "".join(f"{row}\n" for row in rows))
    return world.scenario(calls="calls.csv", **settings)


def counts(progress):
    names = ("farms", "visited", "negative", "pending", "planned", "presumed", "unplanned")
    return tuple(getattr(progress, name) for name in names)


def test_only_visits_on_record_since_the_case_count(world):
    world.farm("cows", (900, 0), species="cattle")
    world.farm("lost", None)
    scenario = with_calls(
        world,
        "Q1,2026-02-26 09:00,V/1,vet,done,pending",
        "Q1,2026-02-26 09:00,V/1,vet,done,negative",
        "Q2,2026-02-26 14:00,V/1,vet,done,pending",
        "Q3,2026-02-24 09:00,V/1,vet,done,negative",
        "Q4,2026-02-27 09:00,V/1,vet,missed,",
        "S1,2026-02-27 14:00,V/1,vet,done,",
    )
    report = epiroute.make_report(scenario)
    assert [counts(zone) for zone in report.zones] == [(4, 2, 1, 1, 0, 0, 2), (3, 1, 0, 0, 0, 0, 2)]
    assert (report.plan, report.no_position) == (None, ["lost"])
    assert [(day.date.day, day.recorded, day.missed) for day in report.visits_by_day] == [
        (24, 1, 0),
        (26, 2, 0),
        (27, 1, 1),
    ]
    assert [(each.zone, each.earliest, each.blocking) for each in report.lifting] == [
        ("quarantine", march(14), {"pending": ["Q2"], "unvisited": ["Q3", "Q4"]}),
        ("surveillance", march(29), {"pending": ["Q2"], "unvisited": ["Q3", "Q4", "S2", "S3"]}),
    ]


def test_a_stop_that_has_passed_is_presumed_and_no_visit(world):
    scenario = world.scenario()
    plan = epiroute.make_plan(scenario)
    days = {stop.farm: trip.date for _, trip in plan.trips() for stop in trip.stops}
    fresh = epiroute.make_report(scenario, plan=plan)
    assert [zone.finishes for zone in fresh.zones] == [
        max(day for farm, day in days.items() if farm.startswith(letter)) for letter in "QS"
    ]
    assert [(each.job, each.available, each.in_plan) for each in fresh.teams] == [("vet", 1, 1)]
    passed = sum(day == march(2) for day in days.values())
    later = epiroute.make_report(scenario, plan=plan, now="2026-03-03T00:00")
    assert counts(later.zones[0]) == (4, 0, 0, 0, 4 - passed, passed, 0)
    assert (later.zones[0].finishes, later.plan.is_outdated) == (None, False)
    assert later.lifting[0].blocking == {"unvisited": ["Q1", "Q2", "Q3", "Q4"]}


def test_an_outdated_plan_shows_the_missed_farm_and_the_exposed_vehicle(world):
    plan = world.plan()
    first, second, third, *_ = (stop for _, trip in plan.trips() for stop in trip.stops)
    next(row for row in world.farms if row["id"] == first.farm).update(status="infected")
    scenario = with_calls(
        world,
        f"{second.farm},{second.arrive},V/1,vet,done,",
        f"{third.farm},{third.arrive},V/1,vet,missed,",
    )
    report = epiroute.make_report(scenario, plan=plan, now=third.arrive)
    assert (report.plan.is_outdated, report.plan.zones_changed) == (True, True)
    assert (report.zones[0].unplanned_reasons, report.zones[0].finishes) == ({"missed": 1}, None)
    [exposed] = report.exposed
    assert (exposed.vehicle, exposed.farms, exposed.presumed) == ("V/1", [first.farm], True)
    assert (exposed.went_on_to, report.teams[0].stopped) == ([second.farm], 1)
    assert (report.undated_cases, [day.cases for day in report.cases_by_day]) == (1, [1])


def test_a_zone_may_be_lifted_and_then_leaves_its_farms_to_surveillance(world):
    rows = [f"Q{number},2026-02-26 09:00,V/1,vet,done,negative" for number in range(1, 5)]
    scenario = with_calls(world, *rows)
    for day, is_ready in ((13, False), (14, True)):
        report = epiroute.make_report(scenario, now=f"2026-03-{day}T08:00")
        assert [each.may_be_lifted(report.date) for each in report.lifting] == [is_ready, False]
    assert (report.zones[0].visited, report.zones[0].due_again) == (4, 4)
    world.farms[0].update(quarantine_lifted="2026-03-14", surveillance_lifted="2026-04-01")
    scenario = with_calls(world, *rows)
    report = epiroute.make_report(scenario, now="2026-03-14T08:00")
    assert [(each.zone, each.farms, each.visited) for each in (*report.zones, *report.lifting)] == [
        ("surveillance", 7, 4)
    ] * 2
    report = epiroute.make_report(scenario, now="2026-04-01T08:00")
    assert (report.lifting, report.cases[0].is_former) == ([], True)


def test_official_polygons_have_a_row_and_no_earliest_day(world):
    square = shapely.Polygon([lon_lat(each) for each in ((4500, -99), (6500, -99), (6500, 99), (4500, 99))])
    feature = {"type": "Feature", "properties": {"zone": "quarantine"}, "geometry": square.__geo_interface__}
    (world.folder / "zones.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    report = epiroute.make_report(world.scenario(zones={"polygons": "zones.geojson"}))
    official = report.lifting[0]
    assert (official.case, official.earliest, official.blocking) == (None, None, {"unvisited": ["S1", "S2"]})
    assert [zone.farms for zone in report.zones] == [6, 1]


@pytest.mark.parametrize("seed", range(2))
def test_the_counts_add_up_and_agree_with_the_summary_day_after_day(world, seed):
    chance = random.Random(seed)
    for number in range(8):
        status = chance.choice(["", "", "", "contact", "suspected"])
        world.farm(
            f"F{number}", (chance.randrange(300, 20_000), 0), vet=chance.choice(["V", ""]), status=status
        )
    if seed % 2:
        world.farms[0].update(confirmed="", disinfected="")
    vets = {"surveillance_sample": 0.6, "zones": ["quarantine", "surveillance"], "repeat_days": 3}
    plan = None
    rows = []
    for day in (2, 4, 6):
        scenario = with_calls(world, *rows, vets=vets) if rows else world.scenario(vets=vets)
        plan = epiroute.make_plan(scenario, after=plan, now=f"2026-03-0{day}T00:00", iterations=1)
        report = epiroute.make_report(scenario, plan=plan)
        assert not report.plan.is_outdated
        assert sum(zone.farms + zone.not_chosen for zone in report.zones) == len(world.farms) - 1
        for each in (*report.zones, *report.lifting):
            assert each.farms == each.visited + each.planned + each.presumed + each.unplanned
        assert [
            (zone.zone, zone.farms, zone.not_chosen, zone.last_visit_planned, zone.finishes)
            for zone in report.zones
            if zone.farms
        ] == [
            (each.zone, each.farms, each.spared, each.last_day, each.last_day if each.is_finished else None)
            for each in zone_coverage(scenario.as_planned(plan), plan)
        ]
        done = {row.split(",")[0] for row in rows if ",done," in row}
        visited = ("negative", "pending", "no-result")
        assert {
            id for zone in report.zones for state in visited for id in zone.farm_ids.get(state, ())
        } == done
        for _, trip in plan.trips():
            for stop in trip.stops if trip.date < march(day + 2) else ():
                if end := chance.choice(["done,", "done,negative", "done,pending", "missed,", ""]):
                    rows.append(f"{stop.farm},{stop.arrive},V/1,vet,{end}")


def test_a_time_before_the_plan_or_the_record_is_refused(world):
    with pytest.raises(InputError, match="Give 2026-03-02T00:00 or later"):
        epiroute.make_report(world.scenario(), plan=world.plan(), now="2026-03-01T08:00")
    with pytest.raises(InputError, match="report on a later day"):
        epiroute.make_report(with_calls(world, "Q1,2026-03-03 09:00,V/1,vet,done,"))
