"""The planner's plans with listed vehicles: each passes, and is then broken in one way."""

import datetime
import shutil
from pathlib import Path

import pytest

import epiroute
from epiroute.plan import Break, LeftOut
from tests.maps import stops
from tests.verify.fleet_world import add_detour, valley_in
from tests.verify.one_road import moved, with_trip

BREAKS = {"break_after_hours": 2, "loading_minutes": 60}


@pytest.fixture
def valley(tmp_path):
    return valley_in(tmp_path)


def verdict(world, plan, **settings):
    """Judge the plan as if it had been made for the world as it now is."""
    scenario = world.scenario(**settings)
    return epiroute.verify_plan(scenario, plan.model_copy(update={"situation": scenario.situation}))


def broken(world, plan, **settings):
    return {breach.rule for breach in verdict(world, plan, **settings).breaches}


def trips(plan):
    return plan.schedules[0].trips


def minutes(count):
    return datetime.timedelta(minutes=count)


@pytest.mark.parametrize(
    ("row", "cells", "rule"),
    [
        ("T", {"id": "U"}, "team"),
        ("T", {"capacity": 5999}, "over-capacity"),
        ("T", {"hours": "06:01-18:00"}, "vehicle-hours"),
        ("T", {"hours": "05:00-06:20"}, "vehicle-hours"),
        ("T", {"off": "2026-02-27..2026-03-02"}, "day-off"),
        ("T", {"zones": "free;quarantine"}, "vehicle-zone"),
        ("F5", {"max_weight_t": 17}, "yard"),
        ("F5", {"max_length_m": 9}, "yard"),  # A truck with no length counts as 10 m.
        ("F5", {"milk_window": "04:00-06:05;07:00-09:00"}, "window"),
    ],
)
def test_each_limit_of_a_vehicle_or_a_farm_has_its_rule(valley, row, cells, rule):
    valley.vehicle("T", "D", capacity=6000, weight_t=18, hours="06:00-18:00", off="2026-03-03")
    valley.milk(5, max_weight_t=18, max_length_m=10)
    plan = valley.plan()
    valley.change(row, **cells)
    assert broken(valley, plan) == {rule}


def test_the_rows_of_the_table_may_be_moved(valley):
    valley.vehicle("small", "D", capacity=1000)
    valley.vehicle("large", "D", capacity=9000)
    valley.milk(12)
    plan = valley.plan()
    valley.vehicles.reverse()
    assert epiroute.verify_plan(valley.scenario(), plan) == epiroute.Verdict((), ())


def test_a_site_with_no_teams_makes_no_trip(valley):
    valley.client(12)
    plan = valley.plan()
    valley.change("V", teams=0)
    assert broken(valley, plan) == {"team"}


def test_a_tanker_with_hours_works_on_the_plans_day_only(valley):
    valley.vehicle("T", "D", hours="06:00-18:00")
    valley.milk(12)
    assert broken(valley, moved(valley.plan(), 0, days=1)) == {"vehicle-hours"}


def test_a_tanker_with_no_hours_does_not_go_on_into_a_day_off(valley):
    valley.vehicle("T", "D", off="2026-03-03")
    valley.milk(12)
    plan = valley.plan(milk={"start": "06:00"})
    assert broken(valley, moved(plan, 0, hours=23), milk={"start": "06:00"}) == set()
    assert broken(valley, moved(plan, 0, hours=23.75), milk={"start": "06:00"}) == {"day-off"}


@pytest.mark.parametrize(
    ("hours", "rules"), [(3.5, set()), (4, set()), (4.1, {"window"}), (-0.1, {"window"})]
)
def test_a_window_crosses_midnight(valley, hours, rules):
    valley.milk(12, milk_window="22:00-02:00")
    plan = valley.plan()
    late = trips(plan)[0].stops[0].arrive - datetime.datetime(2026, 3, 2, 22)
    assert broken(valley, moved(plan, 0, seconds=3600 * hours - late.total_seconds())) == rules


def test_a_night_shift_is_one_working_day_with_the_date_of_its_evening(valley):
    valley.vehicle("N", "V", hours="20:00-08:00")
    valley.client(12)
    valley.client(13)
    vets = {"visit_hours": 2, "trip_hours": 3}
    plan = valley.plan(vets=vets)
    assert broken(valley, moved(plan, 1, hours=-19), vets=vets) == {"team"}
    after_midnight = moved(plan, 1, hours=5)
    valley.change("N", off="2026-03-04")
    assert broken(valley, after_midnight, vets=vets) == set()
    valley.change("N", off="2026-03-03")
    assert broken(valley, after_midnight, vets=vets) == {"day-off"}


@pytest.mark.parametrize(
    ("km", "cells", "settings", "rule"),
    [
        (13, {"status": "suspected"}, {"vets": {"stand_down_days": 1}}, "stand-down"),
        (2, {}, {"biosecurity": {"quarantine_rest_days": 1}}, "quarantine-rest"),
    ],
)
def test_rests_go_by_vehicle_and_working_day(valley, km, cells, settings, rule):
    valley.vehicle("N", "V", hours="20:00-08:00")
    valley.client(km, **cells)
    valley.client(15)
    plan = valley.plan(**settings)
    assert [trip.date.day for trip in trips(plan)] == [2, 4]
    # It starts on the same date, but in the working day before.
    too_soon = moved(plan, 1, hours=-19)
    assert broken(valley, too_soon, **settings) == {rule}
    valley.vehicle("M", "V", hours="20:00-08:00")
    assert broken(valley, with_trip(too_soon, 1, vehicle="M"), **settings) == set()


def test_exposure_follows_the_vehicle_and_not_its_number(valley):
    valley.vehicle("A", "V")
    for km in (12, 13, 14):
        valley.client(km)
    vets = {"visit_hours": 8}
    plan = with_trip(valley.plan(vets=vets), 1, vehicle="B")
    (first,), _, (last,) = stops(plan)
    valley.vehicle("B", "V")
    valley.change(first, status="infected")
    (warning,) = (each for each in verdict(valley, plan, vets=vets).warnings if each.code == "exposed")
    assert warning.farms == (first, last)


@pytest.mark.parametrize(("sooner", "rule"), [(3, "turnaround"), (45, "turnaround"), (50, "team")])
def test_a_tanker_is_washed_between_trips_and_is_on_one_at_a_time(valley, sooner, rule):
    valley.milk(12, 15_000)
    valley.milk(13, 15_000)
    assert broken(valley, moved(valley.plan(), 1, minutes=-sooner)) == {rule}


def test_only_listed_vehicles_or_windows_let_a_later_trip_start_first(valley):
    valley.change("D", teams=2)
    valley.milk(12, 15_000)
    valley.milk(5, 15_000)
    plan = with_trip(with_trip(valley.plan(), 0, team=1, vehicle="D/1"), 1, team=2, vehicle="D/2")
    overtaken = moved(plan, 0, hours=5)
    assert broken(valley, overtaken) == {"order"}
    valley.change("F5", milk_window="00:00-23:00")
    assert broken(valley, overtaken) == set()
    assert broken(valley, with_trip(overtaken, 1, team=1, vehicle="D/1")) == {"order"}


def test_a_load_holds_one_zone_unless_zones_may_be_mixed(valley):
    valley.milk(12)
    valley.milk(5)
    assert broken(valley, valley.plan(), milk={"mix_zones": False}) == {"mixed-load"}


def test_an_existing_trip_is_driven_once_for_each_zone_only_where_they_may_not_be_mixed(valley):
    valley.milk(12, milk_trip="a")
    valley.milk(5, milk_trip="a")
    plan = valley.plan(milk={"trips": "existing", "mix_zones": False})
    assert broken(valley, plan, milk={"trips": "existing"}) == {"milk-trip"}


@pytest.fixture
def busy(valley):
    """A plan of one trip with windows, breaks and a disinfection."""
    valley.milk(12, milk_window="08:00-08:10")
    valley.milk(5, milk_window="10:00-10:10")
    valley.milk(2)
    plan = valley.plan(milk=BREAKS)
    (trip,) = trips(plan)
    assert trip.breaks and trip.legs[-1].disinfections
    return plan


def changed(values, index, **changes):
    values = list(values)
    values[index] = values[index].model_copy(update=changes)
    return tuple(values)


def with_disinfection_at(trip, time):
    events = trip.legs[-1].events
    index = [event.kind for event in events].index("disinfection")
    return {"legs": changed(trip.legs, -1, events=changed(events, index, time=time))}


@pytest.mark.parametrize(
    "wrong",
    [
        lambda trip: {"end": trip.end + minutes(3)},
        lambda trip: {"hours": trip.hours - 0.75},
        lambda trip: {"stops": changed(trip.stops, 2, arrive=trip.stops[2].arrive - minutes(3))},
        lambda trip: {"stops": changed(trip.stops, 0, leave=trip.stops[0].leave + minutes(3))},
        lambda trip: {"stops": changed(trip.stops, 0, wait_minutes=trip.stops[0].wait_minutes + 3)},
        lambda trip: {"breaks": changed(trip.breaks, 0, start=trip.breaks[0].start - minutes(3))},
        lambda trip: with_disinfection_at(trip, trip.end - minutes(20)),
        lambda trip: with_disinfection_at(trip, trip.stops[-1].arrive),
        lambda trip: with_disinfection_at(trip, None),
        lambda trip: {"stops": changed(trip.stops, 0, leave=None)},
        lambda trip: {"vehicle": None},
    ],
)
def test_a_time_that_does_not_add_up_is_found(valley, busy, wrong):
    assert broken(valley, with_trip(busy, 0, **wrong(trips(busy)[0])), milk=BREAKS) == {"figure"}


def test_an_absurd_wait_is_a_breach_and_no_crash(valley, busy):
    plan = with_trip(busy, 0, stops=changed(trips(busy)[0].stops, 1, wait_minutes=1e300))
    assert "figure" in broken(valley, plan, milk=BREAKS)


def test_trip_hours_count_waits_and_breaks(valley, busy):
    milk = BREAKS | {"trip_hours": trips(busy)[0].hours - 0.1}
    assert broken(valley, busy, milk=milk) == {"over-hours"}


@pytest.mark.parametrize("stricter", [{"break_after_hours": 1.1}, {"break_minutes": 46}])
def test_breaks_must_be_soon_enough_and_long_enough(valley, busy, stricter):
    assert broken(valley, busy, milk=BREAKS | stricter) == {"break"}


def test_a_break_is_at_a_farm_of_the_trip_or_at_its_site(valley, busy):
    trip = trips(busy)[0]
    elsewhere = Break(at="case1", start=trip.end, minutes=45)
    assert broken(valley, with_trip(busy, 0, breaks=(*trip.breaks, elsewhere)), milk=BREAKS) == {"break"}


def test_work_adds_up_over_trips_unless_the_pause_is_as_long_as_a_break(valley):
    valley.milk(12, 15_000)
    valley.milk(13, 15_000)
    milk = {"loading_minutes": 60, "turnaround_minutes": 20}
    plan = valley.plan(milk=milk)
    assert broken(valley, plan, milk=milk | BREAKS) == {"break"}
    assert broken(valley, moved(plan, 1, minutes=25), milk=milk | BREAKS) == set()


def test_a_call_that_is_longer_than_the_limit_needs_a_break_on_each_side(valley):
    valley.client(12)
    vets = {"visit_hours": 4, "break_after_hours": 3}
    assert len(trips(valley.plan(vets=vets))[0].breaks) == 2
    assert broken(valley, valley.plan(vets={"visit_hours": 4}), vets=vets) == {"break"}


def started_sooner(plan, by):
    """Return the plan in which the first trip leaves sooner, and waits at its first farm instead."""
    trip = trips(plan)[0]
    waiting = changed(trip.stops, 0, wait_minutes=trip.stops[0].wait_minutes + by)
    return with_trip(plan, 0, start=trip.start - minutes(by), hours=trip.hours + by / 60, stops=waiting)


@pytest.mark.parametrize(("km", "rules"), [(5, {"needless-wait"}), (12, set())])
def test_nobody_waits_inside_a_zone_for_want_of_a_later_start(valley, km, rules):
    valley.milk(km, milk_window="14:00-15:00")
    assert broken(valley, started_sooner(valley.plan(), 5)) == rules


def test_a_wait_is_needless_only_if_the_later_start_keeps_the_windows_and_the_hours(valley):
    valley.vehicle("T", "D", hours="06:00-14:00")
    valley.milk(12, milk_window="08:00-08:10")
    valley.milk(5, milk_window="10:00-10:10;15:00-16:00")
    plan = valley.plan(milk={"trip_hours": 5})
    assert stops(plan) == [["F12", "F5"]] and trips(plan)[0].stops[1].wait_minutes > 60
    valley.change("F12", milk_window="08:00-08:10;14:30-15:30")
    assert broken(valley, plan) == set()
    valley.change("T", hours="06:00-18:00")
    assert broken(valley, plan) == {"needless-wait"}


def test_a_wait_is_not_needless_if_the_later_start_would_hold_up_the_next_trip(valley):
    valley.milk(12, milk_window="08:00-08:10")
    valley.milk(5, milk_window="10:00-10:10")
    valley.milk(2, 20_000, milk_window="12:00-13:00")
    plan = valley.plan()
    assert stops(plan) == [["F12", "F5"], ["F2"]]
    valley.change("F12", milk_window="08:00-08:10;14:30-15:30")
    valley.change("F5", milk_window="10:00-10:10;15:00-16:00")
    assert broken(valley, plan) == set()


def small_tankers_plan(world, **settings):
    world.vehicle("T", "D", weight_t=7, height_m=3)
    world.milk(12)
    return world.plan(**settings)


@pytest.mark.parametrize(
    ("tags", "cells", "legs"),
    [
        ({"maxweight": "10"}, {"weight_t": 10}, 0),
        ({"maxweight": "10"}, {"weight_t": 11}, 2),
        ({"maxweight__backward": "10"}, {"weight_t": 11}, 1),
        ({"maxheight": "3.5"}, {"height_m": 4}, 2),
    ],
)
def test_a_line_keeps_off_roads_that_its_vehicle_does_not_fit(tmp_path, tags, cells, legs):
    world = valley_in(tmp_path, tags)
    plan = small_tankers_plan(world)
    world.change("T", **cells)
    breaches = verdict(world, plan).breaches
    assert [breach.rule for breach in breaches] == ["road-limit"] * legs
    assert not legs or "from D to F12" in breaches[0].message


def test_a_line_does_not_pass_a_barrier_that_is_too_low(valley):
    valley.node((15_000, 0), barrier="height_restrictor", maxheight="3.5")
    plan = small_tankers_plan(valley)
    valley.change("T", height_m=4)
    assert broken(valley, plan) == {"road-limit"}


def test_a_weak_road_above_beside_or_under_a_link_is_not_one_that_the_line_uses(tmp_path):
    world = valley_in(tmp_path, {"maxweight": "10"}, {})
    world.road((14_500, -500), (14_500, 500), maxweight="10", bridge="yes")
    world.road((13_000, 0), (13_000, 60), maxweight="10")
    world.farm("up the lane", (13_000, 60), dairy="D", milk_l=1000)
    world.vehicle("T", "D", weight_t=40)
    assert stops(world.plan()) == [["up the lane"]]


def test_a_drive_is_restricted_only_for_the_vehicles_that_it_limits(tmp_path):
    world = valley_in(tmp_path, {"maxweight": "10", "maxweight__conditional": "none @ destination"})
    add_detour(world)
    world.case((16_500, 30))
    costs = {"infected_pass": 0}
    plan = small_tankers_plan(world, costs=costs)
    assert trips(plan)[0].km < 17
    world.change("T", weight_t=11)
    assert broken(world, plan, costs=costs) == {"infected-drive"}


def left_out_as(plan, reason):
    entry = LeftOut(farm="F12", kind="milk", reason=reason, message="")
    return plan.model_copy(update={"schedules": (), "left_out": (entry,)})


@pytest.mark.parametrize(
    ("reason", "tankers", "farm", "is_untrue"),
    [
        ("no-vehicle", [], {}, True),
        ("no-vehicle", [{"zones": "quarantine"}, {}], {}, True),
        ("no-vehicle", [], {"max_weight_t": 5}, False),
        ("no-vehicle", [], {"milk_window": "08:00-09:00"}, False),
        ("no-vehicle", [{"hours": "08:00-08:10"}], {}, False),
        ("no-vehicle", [{"off": "2026-03-02"}], {}, False),
        ("too-heavy", [{"capacity": 5000}], {}, False),
        ("too-heavy", [{"capacity": 5000}, {"capacity": 6000, "weight_t": 10}], {}, True),
        ("too-heavy", [{"capacity": 5000, "weight_t": 10}, {"capacity": 6000}], {}, False),
        ("too-heavy", [{"capacity": 5000}, {"weight_t": 10, "zones": "quarantine"}], {}, False),
        ("unreachable", [], {}, False),
        ("unreachable", [{}, {"weight_t": 10}], {}, True),
        ("unreachable", [{}, {"weight_t": 10, "off": "2026-03-02"}], {}, False),
    ],
)
def test_reasons_are_held_against_the_listed_vehicles(tmp_path, reason, tankers, farm, is_untrue):
    world = valley_in(tmp_path, {"maxweight": "10"})
    world.milk(12, **farm)
    for number, cells in enumerate(tankers):
        world.vehicle(f"T{number}", "D", **cells)
    assert broken(world, left_out_as(world.plan(), reason)) == ({"left-out"} if is_untrue else set())


def test_a_carcass_truck_that_a_yard_cannot_take_is_warned_of(valley):
    valley.site("R", (20_000, 0), "rendering")
    valley.change("case1", rendering="R")
    plan = valley.plan()
    valley.change("case1", max_weight_t=20)
    assert "yard" in [warning.code for warning in verdict(valley, plan).warnings]


def as_release_1_wrote_it(world, plan, **settings):
    fields = plan.model_dump(exclude={"rules_version"})
    for trip in fields["schedules"][0]["trips"]:
        del trip["vehicle"], trip["end"]
        for stop in trip["stops"]:
            del stop["leave"]
    # With no windows, yards or vehicles to add, the fingerprint is the one that release 1.0 made.
    return epiroute.Plan.model_validate(fields | {"situation": world.scenario(**settings).situation})


def test_turnaround_and_mixing_only_warn_about_a_plan_of_release_1(valley):
    for km in (13, 12, 5, 4):
        valley.milk(km, 6000)
    settings = {"disease": "foot-and-mouth", "milk": {"licensed": True}}
    plan = valley.plan(milk={"turnaround_minutes": 0})
    found = epiroute.verify_plan(valley.scenario(**settings), as_release_1_wrote_it(valley, plan, **settings))
    said = " ".join(warning.message for warning in found.warnings if warning.code == "newer-rule")
    assert found.ok and "(turnaround)" in said and "(mixed-load)" in said


def test_vehicles_that_are_listed_later_bind_a_plan_of_release_1(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "release" / "1.0", tmp_path, dirs_exist_ok=True)
    plan = epiroute.read_plan(tmp_path / "plan.json")
    (tmp_path / "vehicles.csv").write_text(f"id,site,off\nA,{plan.schedules[0].site},{plan.date}\n")
    path = tmp_path / "scenario.toml"
    path.write_text('vehicles = "vehicles.csv"\n' + path.read_text("utf-8"), "utf-8")
    assert "day-off" in {
        each.rule for each in epiroute.verify_plan(epiroute.load_scenario(path), plan).breaches
    }
