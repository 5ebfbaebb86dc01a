"""Culling, and the carcass trucks that follow the crews."""

import datetime
from itertools import pairwise

import pytest

from epiroute.scenario.model.vehicle import Window
from epiroute.transports.reports.summary import summarise
from tests.maps import warned
from tests.poultry import DATE, at, calls_of, left_out, sites_of, trips_of

CULLING = {"jobs": {"culling": {}}}
HOUR = datetime.timedelta(hours=1)


@pytest.fixture
def outbreak(district):
    return district.with_culling()


def infect(district, name, km, **fields):
    district.farm(name, km, 400, **{"status": "infected", "confirmed": DATE, "animals": 10_000} | fields)


def test_the_truck_comes_when_the_crew_is_done(outbreak):
    plan = outbreak.plan(**CULLING)
    (culling,) = calls_of(plan, "culling")
    assert culling.leave - culling.arrive == 5 * HOUR and culling.due == at(3, 23, 59)
    assert [(stop.arrive, stop.amount) for stop in calls_of(plan, "carcass")] == [(culling.leave, 10_000)]
    assert not any(leg.infected_passed for _, trip in plan.trips() for leg in trip.legs)


def test_crews_work_only_at_infected_farms(outbreak):
    outbreak.farm("F", 14)
    outbreak.order("culling", "F")
    assert left_out(outbreak.plan(**CULLING), "culling") == {"F": "not-infected"}


def test_the_oldest_case_goes_first_and_the_summary_counts_the_crews_that_are_lacking(outbreak):
    for number in range(4):
        infect(outbreak, f"Y{number}", 1 + number)
    infect(outbreak, "OLD", 5, confirmed=DATE - 24 * HOUR)
    plan = outbreak.plan(**CULLING)
    assert calls_of(plan, "culling")[0].farm == "OLD" and "Add 2 crews" in warned(plan, "late")[0]
    summary = summarise(outbreak.scenario(**CULLING), plan)
    assert "The work is finished on day 6" in summary
    assert "Due Tue 2026-03-03 at 23:59: 4 of 5 farms LATE. 2 more crews would meet it." in summary
    for teams, is_late in ((2, True), (3, False)):
        outbreak.site("C", 12, "crew", teams=teams)
        assert bool(warned(outbreak.plan(**CULLING), "late")) == is_late


def test_a_crew_that_is_farther_away_is_sent_if_it_can_come_sooner(outbreak):
    infect(outbreak, "Y", 4)
    outbreak.site("D", 36, "crew")
    plan = outbreak.plan(**CULLING)
    assert {trip.date for trip in trips_of(plan, "culling")} == {DATE}
    assert set(sites_of(plan, "culling").values()) == {"C", "D"}


def test_a_flock_that_takes_days_is_culled_in_parts_and_its_trucks_wait_for_the_last(outbreak):
    outbreak.change("X", animals=80_000)
    plan = outbreak.plan(**CULLING, carcasses={"capacity": 30_000, "loading_minutes": 60})
    parts = calls_of(plan, "culling")
    assert len(parts) == 3 and sum(stop.amount for stop in parts) == 80_000
    loads = calls_of(plan, "carcass")
    assert [stop.amount for stop in loads] == [30_000, 30_000, 20_000]
    assert [stop.arrive for stop in loads] == [parts[-1].leave + number * HOUR for number in range(3)]


def test_no_truck_is_sent_where_no_crew_can_go(outbreak):
    outbreak.site("C", 12, "crew", teams=0)
    plan = outbreak.plan(**CULLING)
    assert (left_out(plan, "culling"), left_out(plan, "carcass")) == ({"X": "no-vehicle"}, {"X": "not-ready"})


def test_a_truck_of_a_fleet_comes_empty_and_is_cleaned_between_its_loads(outbreak):
    outbreak.vehicle("T", "R", capacity=4000, hours=Window(6 * 60, 18 * 60))
    trips = trips_of(outbreak.plan(**CULLING), "carcass")
    assert [trip.load for trip in trips] == [4000, 4000, 2000]
    for trip in trips:
        assert [(leg.origin, leg.destination) for leg in trip.legs] == [("R", "X"), ("X", "R")]
        assert trip.vehicle == "T" and trip.start.hour >= 6 and trip.end.hour < 18
    assert all(other.start >= one.end + HOUR for one, other in pairwise(trips))


def test_a_truck_goes_to_a_healthy_farm_first_or_waits_for_days(outbreak):
    outbreak.vehicle("T", "R")
    outbreak.change("X", rendering="R")
    outbreak.farm("F", 14, rendering="R")
    first = outbreak.plan()
    assert [stop.farm for stop in calls_of(first, "carcass")] == ["F", "X"]
    outbreak.farm("G", 16, rendering="R")
    (stop,) = calls_of(outbreak.plan(after=first, now="20:00"), "carcass")
    assert (stop.farm, stop.arrive.day) == ("G", 6)


def test_a_crew_goes_on_to_the_next_infected_farm_and_is_not_stopped(outbreak):
    first = outbreak.plan(**CULLING)
    infect(outbreak, "Y", 4)
    plan = outbreak.plan(**CULLING, after=first, now="20:00")
    assert [(stop.farm, stop.arrive.day) for stop in calls_of(plan, "culling")] == [("Y", 3)]
    assert not warned(plan, "exposed") and [stop.farm for stop in calls_of(plan, "carcass")] == ["Y"]


@pytest.mark.parametrize("has_fleet", [False, True])
def test_the_truck_moves_with_a_culling_that_was_missed(outbreak, has_fleet):
    settings = CULLING | {"carcasses": {"limited_fleet": has_fleet}}
    first = outbreak.plan(**settings)
    outbreak.call("X", calls_of(first, "culling")[0].arrive, "culling", outcome="missed")
    plan = outbreak.plan(**settings, after=first, now="10:00")
    (culling,) = (stop for stop in calls_of(plan, "culling") if stop.arrive >= plan.now)
    (truck,) = trips_of(plan, "carcass")
    assert truck.change == "moved" and truck.stops[0].arrive >= culling.leave


def test_carcasses_still_wait_at_a_farm_that_is_marked_as_culled(outbreak):
    first = outbreak.plan(**CULLING)
    outbreak.change("X", status="culled")
    plan = outbreak.plan(**CULLING, after=first, now="12:00")
    assert [trip.change for trip in trips_of(plan, "carcass")] == ["kept"]


@pytest.mark.parametrize("minutes", [5, 45, 70])
def test_a_truck_of_a_fleet_is_led_on_from_where_it_is(outbreak, minutes):
    outbreak.vehicle("T", "R")
    outbreak.change("X", rendering="R")
    settings = {"carcasses": {"loading_minutes": 30}}
    first = outbreak.plan(**settings)
    infect(outbreak, "Y", 18, rendering="")
    (trip,) = trips_of(outbreak.plan(**settings, after=first, now=at(2, 8) + minutes / 60 * HOUR), "carcass")
    assert (trip.state, trip.change, trip.load) == ("under-way", "rerouted", 10_000)
    assert [leg.destination for leg in trip.legs] == ["X", "R"] and trip.legs[1].disinfections == 1
