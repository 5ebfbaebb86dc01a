"""Milk collection, in new trips and in the dairy's own."""

import pytest
from pytest import approx

from epiroute.transports.reports.summary import summarise
from tests.maps import reasons, stops, verified_plan, warned


def farms(world, kms, milk_l=6000, **cells):
    for km in kms:
        world.farm(f"F{km}", (1000 * km, 0), dairy="D", milk_l=milk_l, **cells)


def test_new_trips_keep_capacity_and_go_from_free_to_quarantine(valley):
    valley.site("D", (20_000, 0), "dairy")
    farms(valley, [1, 2, 5, 6, 12, 15])
    plan = valley.plan()
    assert [stop.zone for _, trip in plan.trips() for stop in trip.stops] == ["free"] * 2 + [
        "surveillance"
    ] * 2 + ["quarantine"] * 2
    assert [[stop.load_l for stop in trip.stops] for _, trip in plan.trips()] == [[6000, 12_000, 18_000]] * 2


@pytest.mark.parametrize(("dairy_m", "warnings"), [(2900, 1), (3100, 0)])
def test_a_dairy_inside_quarantine_is_warned_of(valley, dairy_m, warnings):
    valley.site("D", (dairy_m, 0), "dairy")
    farms(valley, [12])
    assert len(warned(valley.plan(), "site-in-quarantine")) == warnings


def test_who_is_left_out(valley):
    valley.site("D", (20_000, 0), "dairy", capacity_l=9000)
    farms(valley, [11], status="suspected")
    farms(valley, [12], milk_l=9001)
    farms(valley, [13], milk_l=9000, species="cattle")
    plan = valley.plan()
    assert (stops(plan), reasons(plan)) == ([["F13"]], {"F11": "suspected", "F12": "too-heavy"})
    assert "9,001 L" in plan.left_out[1].message
    assert "9,000 L" in plan.left_out[1].message


@pytest.mark.parametrize(("licensed", "banned"), [(False, ["F2", "F5"]), (True, [])])
def test_a_disease_of_cattle_bans_movement_from_both_zones(valley, licensed, banned):
    valley.site("D", (20_000, 0), "dairy")
    farms(valley, [2, 5, 12])
    plan = valley.plan(disease="foot-and-mouth", milk={"licensed": licensed})
    assert reasons(plan) == dict.fromkeys(banned, "movement-ban")


def test_each_trip_goes_to_the_first_free_tanker_and_a_late_end_is_told(valley):
    valley.site("D", (20_000, 0), "dairy", teams=2)
    farms(valley, range(11, 16), milk_l=20_000)
    plan = valley.plan(milk={"loading_minutes": 600})
    trips = plan.schedules[0].trips
    assert [trip.team for trip in trips[:2]] == [1, 2]
    first_back = min(trips[:2], key=lambda trip: trip.hours)
    assert trips[2].team == first_back.team
    assert (trips[2].start - first_back.start).total_seconds() / 3600 == approx(
        first_back.hours + 0.75, abs=1 / 60
    )
    assert "3 tankers would do" in warned(plan, "late-collection")[0]


def test_existing_trips_keep_their_farms_and_limits_only_warn(valley):
    valley.site("D", (20_000, 0), "dairy")
    farms(valley, [2, 15, 5, 13], milk_trip="west")
    farms(valley, [12, 18, 11], milk_trip="east")
    scenario = valley.scenario(milk={"trips": "existing"}, costs={"by": "distance"})
    plan = verified_plan(scenario)
    (schedule,) = plan.schedules
    assert [trip.milk_trip for trip in schedule.trips] == ["east", "west"]
    assert stops(plan)[1] == ["F15", "F13", "F5", "F2"]
    assert schedule.before.km == approx((18 + 13 + 10 + 8 + 7) + (8 + 6 + 7 + 9), abs=0.01)
    assert "24,000 L" in warned(plan, "over-capacity")[0]
    assert "before 86 km" in summarise(scenario, plan)
    assert "after 54 km" in summarise(scenario, plan)
