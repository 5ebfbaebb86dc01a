"""The rules of the road are left out of a re-plan's check only where the planner has surely kept them."""

import datetime
from dataclasses import replace

import epiroute
from epiroute.scenario.model.vehicle import Size, Vehicle, Window
from epiroute.verify.checks import breaches_by_trips
from epiroute.zones import Zones
from tests.maps import lon_lat, verified_plan
from tests.verify.test_roads import Ring, at, closure, corridor, with_legs


def rules_broken(scenario, plan, now):
    plain = [each for each in epiroute.verify_plan(scenario, plan, now=now).breaches if each.trip]
    assert breaches_by_trips(scenario, plan, now) == plain
    return {each.rule for each in plain}


def test_a_trip_that_goes_to_a_night_shift_keeps_off_a_road_that_is_banned_at_night(tmp_path):
    ring = Ring(tmp_path)
    ring.tag_short_lane({"motor_vehicle:conditional": "no @ (20:00-06:00)"})
    by_day = Vehicle("A", "V", hours=Window(8 * 60, 16 * 60))
    scenario = replace(ring.scenario(), vehicles=(by_day,))
    first = verified_plan(scenario, only="vet")
    off = replace(by_day, off=((first.date, first.date),))
    by_night = Vehicle("B", "V", hours=Window(20 * 60, 28 * 60))
    second = verified_plan(replace(scenario, vehicles=(off, by_night)), only="vet", after=first, now=at(7))
    assert [trip.vehicle for _, trip in second.trips()] == ["B"]


def too_short_sighted(monkeypatch):
    monkeypatch.setattr("epiroute.transports.context.days_of_work", lambda *_: 1)


def test_a_visit_that_waits_for_its_team_keeps_off_a_ban_of_that_season(tmp_path, monkeypatch):
    ring = Ring(tmp_path)
    ring.tag_short_lane({"motor_vehicle:conditional": "no @ (May-Jun)"})
    team = Vehicle("A", "V")
    scenario = replace(ring.scenario(), vehicles=(team,))
    first = verified_plan(scenario, only="vet")
    later = replace(scenario, vehicles=(replace(team, off=((first.date, datetime.date(2026, 5, 10)),)),))
    for after in (None, first):
        assert not rules_broken(later, epiroute.make_plan(later, only="vet", after=after, now=at(7)), at(7))
    too_short_sighted(monkeypatch)
    for after in (None, first):
        faulty = epiroute.make_plan(later, only="vet", after=after, now=at(7))
        assert rules_broken(later, faulty, at(7)) == {"timed-ban"}


def test_a_collection_that_runs_into_the_next_day_keeps_off_its_closures(tmp_path, monkeypatch):
    ring = Ring(tmp_path)
    for number in range(4):
        ring.farm(f"G{number}", (3100 + 100 * number, 20), dairy="D", milk_l=1000)
    milk = {"start": "08:00", "trip_hours": 8, "loading_minutes": 420}
    scenario = ring.ordered(closures=[closure(since=at(9, day=3))], milk=milk)
    assert not rules_broken(scenario, epiroute.make_plan(scenario, only="milk"), at(0))
    too_short_sighted(monkeypatch)
    assert rules_broken(scenario, epiroute.make_plan(scenario, only="milk"), at(0)) == {"closed-road"}


def test_the_seal_holds_the_km_off_the_corridors(tmp_path):
    scenario = Ring(tmp_path).ordered(corridors=[corridor((-3000, 0), (0, 0))])
    scenario = replace(scenario, zones=Zones((lon_lat((3000, 2000)),), 300, 2500))
    plan = with_legs(verified_plan(scenario, only="milk"), lambda _: {"off_corridor_km": None})
    assert rules_broken(scenario, plan, at(0)) == {"off-corridor"}


def test_the_seal_holds_the_size_only_of_a_vehicle_that_serves_the_job(tmp_path):
    ring = Ring(tmp_path)
    ring.tag_short_lane({"maxweight": "12"})
    small = Vehicle("T1", "D", size=Size(weight_t=10))
    scenario = replace(ring.scenario(), vehicles=(small,))
    plan = verified_plan(scenario, only="milk")
    later = replace(scenario, vehicles=(replace(small, jobs=frozenset({"other"})),))
    assert "road-limit" in rules_broken(later, plan, at(0))
