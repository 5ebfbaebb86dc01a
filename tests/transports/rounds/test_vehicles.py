"""Listed vehicles, their hours and the farms' windows. Every plan here has also passed `verify`."""

import datetime
import random
import re

import pytest
from pytest import approx

from tests.maps import reasons, stops, verified_plan, warned
from tests.verify.fleet_world import FleetWorld, add_detour, valley_in

EXISTING = {"trips": "existing"}


@pytest.fixture
def valley(tmp_path):
    return valley_in(tmp_path)


def trips(plan):
    return [trip for _, trip in plan.trips()]


def served_by(plan):
    return {stop.farm: trip.vehicle for trip in trips(plan) for stop in trip.stops}


def begins(plan):
    """Return the day and time of each call, as "02 14:00"."""
    return {stop.farm: f"{stop.arrive:%d %H:%M}" for trip in trips(plan) for stop in trip.stops}


def follow_advice(world, plan):
    rows = {row["id"]: row for row in world.vehicles}
    for count, name in re.findall(r"(\d+) more tankers? like (\w+)", plan.left_out[0].message):
        world.vehicles += [rows[name] | {"id": f"{name}_{number}"} for number in range(int(count))]


def test_each_load_goes_to_a_tanker_that_holds_it(valley):
    valley.vehicle("small", "D", capacity=5000)
    valley.vehicle("large", "D", capacity=12_000)
    valley.milk(12, 12_000)
    valley.milk(13, 12_001)
    plan = valley.plan()
    assert (served_by(plan), reasons(plan)) == ({"F12": "large"}, {"F13": "too-heavy"})


def test_windows_decide_the_order_of_calls(valley):
    valley.milk(12, milk_window="10:00-10:10")
    valley.milk(14, milk_window="10:40-10:50")
    valley.milk(16, milk_window="10:20-10:30")
    assert stops(valley.plan()) == [["F12", "F16", "F14"]]


def test_a_tanker_leaves_late_rather_than_wait(valley):
    valley.milk(5, milk_window="14:00-15:00")
    (trip,) = trips(valley.plan())
    assert trip.stops[0].arrive.hour == 14 and trip.stops[0].wait_minutes < 1


def test_of_several_windows_the_one_within_the_hours_is_used(valley):
    valley.vehicle("T", "D", hours="12:00-20:00")
    valley.milk(12, milk_window="06:00-07:00;15:00-16:00;22:00-23:00")
    assert "02 15:00" <= begins(valley.plan())["F12"] <= "02 15:01"


def test_a_night_shift_serves_a_window_across_midnight(valley):
    valley.vehicle("day", "D", hours="06:00-18:00")
    valley.vehicle("night", "D", hours="23:59-08:00")
    valley.milk(12, milk_window="22:00-02:00")
    plan = valley.plan()
    assert served_by(plan) == {"F12": "night"}
    assert "03 00:00" < begins(plan)["F12"] < "03 00:15"


def test_a_night_visit_after_midnight_has_the_next_date(valley):
    valley.vehicle("N", "V", hours="20:00-08:00", off="2026-03-03")
    valley.client(12, visit_window="02:00-03:00")
    assert trips(valley.plan())[0].date == datetime.date(2026, 3, 3)


def test_a_team_with_no_hours_does_not_leave_before_its_start(valley):
    valley.client(12, visit_window="06:00-07:00")
    (entry,) = valley.plan(vets={"start": "08:00", "visit_hours": 0.5}).left_out
    assert entry.reason == "no-vehicle" and "from 08:00 (start under [vets])" in entry.message
    assert reasons(valley.plan(vets={"start": "05:00", "visit_hours": 0.5})) == {}


def test_a_window_outside_all_hours_is_named(valley):
    valley.vehicle("T", "D", hours="06:00-12:00")
    valley.milk(12, milk_window="14:00-15:00")
    (entry,) = valley.plan().left_out
    assert entry.reason == "no-vehicle" and "14:00-15:00" in entry.message and "06:00-12:00" in entry.message


def test_visits_go_to_later_days_and_skip_days_off(valley):
    valley.vehicle("A", "V", hours="08:00-13:00", off="2026-03-02;2026-03-04..2026-03-05")
    for km in (12, 13, 14):
        valley.client(km)
    assert [trip.date.day for trip in trips(valley.plan(vets={"visit_hours": 4}))] == [3, 6, 7]


def test_each_vehicle_keeps_to_its_zones(valley):
    valley.vehicle("clean", "D", zones="free")
    valley.vehicle("dirty", "D", zones="surveillance")
    for km in (12, 5, 2):
        valley.milk(km)
    plan = valley.plan()
    assert (served_by(plan), reasons(plan)) == ({"F12": "clean", "F5": "dirty"}, {"F2": "no-vehicle"})


@pytest.mark.parametrize(("yard", "too_small"), [("max_weight_t", 17), ("max_length_m", 7)])
def test_a_small_yard_gets_a_small_tanker_or_none(valley, yard, too_small):
    valley.vehicle("large", "D", weight_t=40, length_m=16)
    valley.vehicle("small", "D", weight_t=18, length_m=8)
    valley.milk(12, **{yard: too_small + 1})
    valley.milk(13, **{yard: too_small})
    plan = valley.plan()
    assert (served_by(plan), reasons(plan)) == ({"F12": "small"}, {"F13": "no-vehicle"})


def test_each_size_gets_the_roads_that_it_fits(tmp_path):
    world = valley_in(tmp_path, {"maxweight": "10"})
    add_detour(world)
    world.vehicle("small", "D", weight_t=10, capacity=5000)
    world.vehicle("large", "D", weight_t=40, capacity=20_000)
    world.milk(12, 20_000)
    world.milk(13, 5000)
    assert {trip.vehicle: trip.km for trip in trips(world.plan())} == approx(
        {"small": 14, "large": 24}, abs=0.01
    )


def test_breaks_lengthen_a_trip_by_no_more_than_is_due(valley):
    for km in (12, 13, 14):
        valley.milk(km)
    (plain,) = trips(valley.plan(milk={"loading_minutes": 60}))
    (rested,) = trips(valley.plan(milk={"loading_minutes": 60, "break_after_hours": 2.5}))
    assert len(rested.breaks) == 1 and rested.hours == approx(plain.hours + 0.75, abs=0.001)


@pytest.mark.parametrize(
    ("milk", "pause_minutes"),
    [({}, 45), ({"turnaround_minutes": 10}, 10), ({"turnaround_minutes": 0}, 0)],
)
def test_a_tanker_goes_out_again_after_its_turnaround(valley, milk, pause_minutes):
    valley.milk(12, 15_000)
    valley.milk(13, 15_000)
    first, second = trips(valley.plan(milk=milk))
    assert (second.start - first.end).total_seconds() / 60 == approx(pause_minutes, abs=1)


@pytest.mark.parametrize(
    ("milk", "count"),
    [
        ({}, 1),
        ({"mix_zones": False}, 3),
        ({"licensed": True}, 3),
        ({"licensed": True, "mix_zones": True}, 1),
        ({"mix_zones": False, **EXISTING}, 3),
    ],
)
def test_zones_share_a_load_only_where_they_may(valley, milk, count):
    for km in (12, 5, 2):
        valley.milk(km, milk_trip="a")
    assert len(trips(valley.plan(milk=milk))) == count


def test_a_site_with_no_teams_leaves_its_farms_out(valley):
    valley.change("V", teams=0)
    valley.change("D", teams=0)
    valley.client(12)
    valley.milk(13)
    assert reasons(valley.plan()) == {"F12": "no-vehicle", "F13": "no-vehicle"}


def test_milk_cannot_wait_for_tankers_that_are_all_off(valley):
    valley.vehicle("T", "D", off="2026-03-02")
    valley.milk(12)
    (entry,) = valley.plan().left_out
    assert entry.reason == "no-vehicle" and "off on 2026-03-02" in entry.message


def test_a_tanker_with_no_hours_stops_at_midnight_before_a_day_off(valley):
    valley.vehicle("T", "D", off="2026-03-03")
    valley.milk(12, milk_window="02:00-03:00")
    valley.milk(13, milk_window="22:00-23:00")
    assert reasons(valley.plan(milk={"start": "06:00"})) == {"F12": "no-vehicle"}


@pytest.mark.parametrize("milk", [{}, EXISTING])
def test_the_tankers_that_the_message_asks_for_would_do(valley, milk):
    valley.vehicle("T", "D", capacity=6000, hours="06:00-08:00")
    for km in range(11, 17):
        valley.milk(km, milk_trip=str(km))
    plan = valley.plan(milk=milk)
    assert list(reasons(plan).values()) == ["no-vehicle"] * 4
    follow_advice(valley, plan)
    assert (len(valley.vehicles), reasons(valley.plan(milk=milk))) == (3, {})


def test_the_tankers_that_a_late_collection_asks_for_would_do(valley):
    # The free zone goes first, and its window opens after the other has closed.
    valley.milk(12, milk_window="20:00-21:00")
    valley.milk(5, 15_000, milk_window="10:00-11:00")
    for message in warned(valley.plan(), "late-collection"):
        if advice := re.search(r"(\d+) tankers would do", message):
            valley.change("D", teams=advice[1])
            assert not warned(valley.plan(), "late-collection")


def test_existing_trips_go_to_tankers_that_hold_them(valley):
    valley.vehicle("small", "D", capacity=6000)
    valley.vehicle("large", "D", capacity=12_000, hours="06:00-07:00")
    valley.milk(12, milk_trip="a")
    valley.milk(13, milk_trip="a")
    valley.milk(14, milk_trip="b")
    plan = valley.plan(milk=EXISTING)
    assert served_by(plan) == {"F12": "large", "F13": "large", "F14": "small"}
    assert not warned(plan, "over-capacity")


def test_of_two_existing_trips_the_one_whose_window_closes_goes_first(valley):
    valley.change("D", teams=1)
    valley.milk(11, milk_trip="a")
    valley.milk(12, milk_trip="b", milk_window="05:00-05:30")
    assert stops(valley.plan(milk=EXISTING)) == [["F12"], ["F11"]]


def test_a_wait_for_the_next_morning_is_not_spent_in_a_zone(valley):
    valley.change("D", teams=1)
    valley.milk(11, 1000, milk_trip="a", milk_window="09:00-09:10")
    for km in (13, 12, 8):
        valley.milk(km, 1000, milk_trip="b", milk_window="06:00-10:50" if km != 13 else "")
    plan = valley.plan(milk=EXISTING | {"loading_minutes": 20})
    assert [stop.wait_minutes for trip in trips(plan) for stop in trip.stops if stop.farm == "F8"] == [0]


def test_an_existing_trip_goes_to_the_tanker_whose_hours_suit_its_window(valley):
    valley.vehicle("early", "D", hours="05:00-12:00")
    valley.vehicle("late", "D", hours="12:00-20:00")
    valley.milk(12, milk_trip="a", milk_window="14:00-17:00")
    assert served_by(valley.plan(milk=EXISTING)) == {"F12": "late"}


def test_an_existing_trip_keeps_a_window_at_the_end_of_the_night(valley):
    valley.milk(12, milk_trip="a", milk_window="03:30-04:00")
    assert reasons(valley.plan(milk={"start": "05:00", "loading_minutes": 90, **EXISTING})) == {}


def test_more_tankers_are_not_advised_for_an_existing_trip_that_is_too_long_for_any(valley):
    valley.vehicle("T", "D", hours="06:00-08:00")
    valley.milk(12, milk_trip="a")
    valley.milk(13, milk_trip="a")
    plan = valley.plan(milk={"loading_minutes": 60, **EXISTING})
    assert plan.left_out and not any(re.search("more tanker|Add tankers", e.message) for e in plan.left_out)


def test_existing_trips_are_in_the_order_of_the_farms_that_they_keep(valley):
    valley.milk(12, milk_trip="a")
    valley.milk(5, milk_trip="a")
    valley.milk(13, milk_trip="b", milk_window="14:00-14:30")
    valley.milk(14, milk_trip="b", milk_window="15:00-15:30")
    valley.milk(2, milk_trip="b", milk_window="08:00-08:30")
    valley.vehicle("A", "D", hours="06:00-18:00")
    valley.vehicle("B", "D", hours="06:00-18:00")
    assert {"F12", "F5"} <= set(served_by(valley.plan(milk=EXISTING)))


def test_pooled_practices_share_farms_by_what_their_teams_can_do(valley):
    valley.site("W", (11_000, 0))
    valley.site("X", (6000, 0), teams=0)
    valley.vehicle("clean", "W", zones="free", hours="08:00-12:00", weight_t=3.5)
    valley.vehicle("late", "V", hours="12:00-22:00", off="2026-03-02")
    valley.client(12, visit_window="09:00-10:00")
    valley.client(13, visit_window="15:00-16:00")
    valley.client(14, max_weight_t=3)
    valley.client(5, vet="X")
    valley.client(15, visit_window="03:00-04:00")
    plan = valley.plan(vets={"assign": "pooled", "visit_hours": 1, "break_after_hours": 2})
    assert served_by(plan) == {"F12": "clean", "F13": "late", "F14": "late", "F5": "late"}
    assert reasons(plan) == {"F15": "no-vehicle"}


def test_a_pooled_team_that_fits_no_road_near_a_farm_is_passed_over(tmp_path):
    world = FleetWorld(tmp_path)
    world.road(*((1000 * km, 0) for km in range(21)), maxweight="7.5")
    world.road((20_000, 0), (30_000, 0))
    world.case((0, 0))
    world.site("V", (12_000, 0))
    world.vehicle("lorry", "V", weight_t=10)
    world.vehicle("car", "V")
    world.client(5)
    assert served_by(world.plan(vets={"assign": "pooled"})) == {"F5": "car"}


def test_a_pool_with_a_night_shift_gives_an_early_window_to_a_team_that_can_keep_it(valley):
    valley.site("W", (11_000, 0))
    valley.vehicle("evening", "W", hours="16:00-01:00")
    valley.client(12, visit_window="05:00-06:00")
    assert served_by(valley.plan(vets={"assign": "pooled", "visit_hours": 2})) == {"F12": "V/1"}


@pytest.mark.parametrize("assign", ["own", "pooled"])
def test_a_later_round_waits_for_a_team_that_is_off(valley, assign):
    valley.vehicle("A", "V", off="2026-03-09")
    valley.client(5, visit_window="10:00-11:00")
    plan = valley.plan(vets={"rounds": 3, "assign": assign})
    assert [trip.date.day for trip in trips(plan)][:2] == [2, 10]
    assert [trip.stops[0].arrive.hour for trip in trips(plan)] == [10] * 3


def test_another_team_works_while_one_stands_down(valley):
    valley.vehicle("A", "V")
    valley.vehicle("B", "V", off="2026-03-02")
    valley.client(12, status="suspected")
    valley.client(13)
    plan = valley.plan(vets={"stand_down_days": 3})
    assert [(trip.vehicle, trip.date.day) for trip in trips(plan)] == [("A", 2), ("B", 3)]


@pytest.mark.parametrize(("zones", "day"), [("free", 2), ("surveillance", 5)])
def test_a_team_rests_after_quarantine_unless_a_clean_one_can_go(valley, zones, day):
    valley.vehicle("A", "V")
    valley.vehicle("B", "V", zones=zones)
    valley.client(2)
    valley.client(12)
    plan = valley.plan(biosecurity={"quarantine_rest_days": 2})
    assert [trip.date.day for trip in trips(plan)] == [2, day]


def some_hours(rng, most):
    opens = rng.randrange(24)
    return f"{opens:02}:00-{(opens + rng.randint(1, most)) % 24:02}:00"


def some_of(rng, **cells):
    return {name: value for name, value in cells.items() if rng.random() < 0.4}


@pytest.mark.parametrize("seed", range(20))
def test_any_fleet_gives_a_plan_that_passes_and_accounts_for_every_farm(tmp_path, seed):
    rng = random.Random(seed)
    world = valley_in(tmp_path, {"maxweight": "20"})
    add_detour(world)
    world.site("W", (11_000, 0))
    for number in range(rng.randint(2, 7)):
        cells = some_of(
            rng,
            hours=some_hours(rng, 14),
            off=f"2026-03-0{rng.randint(2, 4)}",
            zones=rng.choice(["free", "surveillance;quarantine"]),
        )
        if (site := rng.choice("VWDD")) == "D":
            cells |= some_of(rng, capacity=rng.choice([5000, 26_000]), weight_t=rng.choice([18, 40]))
        world.vehicle(f"T{number}", site, **cells)
    kms = rng.sample(range(1, 20), 9)
    for km in kms:
        cells = some_of(
            rng,
            visit_window=some_hours(rng, 8),
            milk_window=f"{some_hours(rng, 4)};{some_hours(rng, 4)}",
            max_weight_t=rng.choice([20, 35]),
        )
        world.milk(km, rng.choice([2000, 7000]), vet=rng.choice("VW"), milk_trip=rng.choice("abc"), **cells)
    scenario = world.scenario(
        vets={"visit_hours": 1, **some_of(rng, assign="pooled", break_after_hours=2, rounds=2)},
        milk=some_of(rng, mix_zones=False, break_after_hours=1, trips="existing"),
        biosecurity=some_of(rng, quarantine_rest_days=1),
    )
    plan = verified_plan(scenario, iterations=10, workers=1)
    for kind in ("vet", "milk"):
        served = {farm for trip in stops(plan, kind) for farm in trip}
        left_out = {entry.farm for entry in plan.left_out if entry.kind == kind}
        assert served ^ left_out == {f"F{km}" for km in kms}
