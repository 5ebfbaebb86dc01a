"""What one job's trips forbid to another job of the same vehicles."""

import datetime

import pytest

from tests.poultry import at, left_out, trips_of

VISIT = {"shape": "visit", "site_kind": "yard"}


def test_a_team_under_way_stands_down_after_its_visit_for_another_job(district):
    district.site("V", 20, "vet")
    district.farm("F", 14, vet="V")
    district.farm("G", 30)
    district.order("vaccination", "G")
    settings = {"vets": {"stand_down_days": 1}}
    first = district.plan(**settings)
    (trip,) = trips_of(first, "vaccination")
    district.change("F", status="suspected")
    plan = district.plan(**settings, after=first, now=trip.start + datetime.timedelta(minutes=2))
    turned_back, again = trips_of(plan, "vaccination")
    assert not turned_back.stops and again.date > trip.date


@pytest.fixture
def yard(district):
    district.site("Y", 20, "yard")
    for job, name, km in (("advice", "F", 14), ("straw", "G", 30)):
        district.farm(name, km)
        district.order(job, name)
    return district


@pytest.mark.parametrize("now", [None, at(2, 12)])
def test_a_haul_keeps_off_the_day_of_a_visit(yard, now):
    jobs = {"advice": VISIT, "straw": {"shape": "haul", "site_kind": "yard"}}
    earlier = now and yard.plan(jobs=jobs, only=["advice"])
    (haul,) = trips_of(yard.plan(jobs=jobs, after=earlier, now=now), "straw")
    assert haul.date.day == 3


@pytest.mark.parametrize("now", [None, at(2, 12)])
def test_a_delivery_needs_another_vehicle_on_the_day_of_a_visit(yard, now):
    jobs = {"advice": VISIT, "straw": {"shape": "delivery", "site_kind": "yard"}}
    earlier = now and yard.plan(jobs=jobs, only=["advice"])
    assert left_out(yard.plan(jobs=jobs, after=earlier, now=now), "straw") == {"G": "no-vehicle"}
    yard.site("Y", 20, "yard", teams=2)
    assert [trip.vehicle for trip in trips_of(yard.plan(jobs=jobs, after=earlier, now=now), "straw")] == [
        "Y/2"
    ]


def test_a_new_load_goes_to_the_truck_that_no_later_job_is_waiting_for(district):
    jobs = {"straw": {"shape": "delivery", "site_kind": "mill"}}
    district.site("M", 20, "mill", teams=2)
    for job, name, km in (("feed", "F", 18), ("feed", "G", 30), ("straw", "H", 22)):
        district.farm(name, km)
        district.order(job, name, 18_000)
    first = district.plan(jobs=jobs)
    district.order("feed", "H", 1000)
    plan = district.plan(jobs=jobs, after=first, now="05:05")
    assert [trip.change for trip in trips_of(plan, "straw")] == ["kept"]


def test_a_routine_visit_waits_for_the_rest_after_a_kept_trip_of_a_later_job(district):
    district.site("V", 20, "vet")
    district.farm("F", 14, vet="V")
    district.farm("Q", 2)
    district.order("vaccination", "Q")
    settings = {"vets": {"repeat_days": 2}, "biosecurity": {"quarantine_rest_days": 1}}
    plan = district.plan(**settings)
    district.farm("G", 30, vet="V")
    plan = district.plan(**settings, after=plan, now=at(3))
    assert [(trip.change, trip.date.day) for trip in trips_of(plan, "vaccination")] == [("kept", 3)]
    assert [trip.date.day for trip in trips_of(plan, "vet")] == [5]
