"""What is still allowed is kept, and only those whose work differs are told."""

import pytest

import epiroute
from tests.transports.commitments.crisis import ahead, at, told, trip_to, trips, warning

ALL_DAY = {"visit_hours": 7}


def a_week_of_visits(crisis, **vets):
    for km in (55, 54, 53, 52, 51):
        crisis.client(km)
    return trips(crisis.begin(vets=ALL_DAY | vets))


def days(plan):
    return {id: trip.date.day for id, trip in trips(plan).items()}


@pytest.mark.parametrize("assign", ["own", "pooled"])
@pytest.mark.parametrize(("day", "time"), [(2, "00:00"), (2, "11:00"), (3, "08:00"), (5, "23:59")])
def test_with_nothing_changed_every_trip_stays_as_it_is(crisis, assign, day, time):
    before = a_week_of_visits(crisis, assign=assign)
    plan = crisis.go_on(day, time)
    left = {id: trip for id, trip in before.items() if trip.end > at(day, time)}
    same = {"state": "planned", "change": "new"}
    assert {id: trip.model_copy(update=same) for id, trip in trips(plan).items()} == left
    assert {trip.change for trip in trips(plan).values()} == {"kept"} and plan.to_tell == ()


def test_a_new_suspect_pushes_one_trip_aside_and_the_message_says_so(crisis):
    a_week_of_visits(crisis)
    crisis.client(40, status="suspected")
    plan = crisis.go_on(2, "07:00")
    assert days(plan) == {"V-6": 2, "V-2": 3, "V-3": 4, "V-4": 5, "V-5": 6, "V-1": 7}
    assert [trip.change for trip in trips(plan).values()] == ["new", *["kept"] * 4, "moved"]
    (tell,) = plan.to_tell
    assert tell.urgent and "to make room for a visit to the suspected farm F40" in tell.message


def test_a_new_suspect_goes_to_a_team_that_is_idle(crisis):
    crisis.change("V", teams=2)
    crisis.client(55)
    crisis.begin(vets={"visit_hours": 2})
    crisis.client(50, status="suspected")
    plan = crisis.go_on(2, "09:00")
    assert (trip_to(plan, "F50").start, list(told(plan))) == (at(2, "09:00"), ["V/2"])


def test_nobody_is_sent_out_for_the_night(crisis):
    crisis.begin(vets={"visit_hours": 2})
    crisis.client(50, status="suspected")
    assert trip_to(crisis.go_on(2, "17:00"), "F50").start == at(3, "08:00")


def test_a_new_farm_in_surveillance_leaves_todays_trip_alone(crisis):
    a_week_of_visits(crisis)
    crisis.client(8)
    plan = crisis.go_on(2, "07:00")
    assert (days(plan)["V-1"], trip_to(plan, "F8").date.day) == (2, 3)


def test_a_routine_repeat_moves_nothing_and_is_warned_of(crisis):
    crisis.client(2)
    before = a_week_of_visits(crisis, repeat_days=2)
    crisis.record("F2", "2026-03-02T09:00", trip="V-1")
    plan = crisis.go_on(4, "07:00")
    assert {trips(plan)[id].change for id in before if id in trips(plan)} == {"kept"}
    assert trip_to(plan, "F2").date.day == 8 and warning(plan, "repeat-waits").farms == ("F2",)


def test_a_trip_takes_another_way_before_it_changes_its_day_or_stops(crisis):
    crisis.road(
        (46_000, 0), (46_000, 5000), (34_000, 5000), (34_000, 0), highway="secondary", name="Hill Road"
    )
    crisis.client(20)
    crisis.begin()
    crisis.case((40_000, -1000))
    plan = crisis.go_on(2, "07:00")
    assert [(trip.id, trip.change, trip.start) for trip in trips(plan).values()] == [
        ("V-1", "rerouted", at(2, "08:00"))
    ]
    assert "Hill Road" in told(plan)["V/1"].message


def test_a_day_off_moves_just_that_days_trip(crisis):
    crisis.vehicle("Ann", "V")
    a_week_of_visits(crisis)
    crisis.change("Ann", off="2026-03-04")
    assert days(crisis.go_on(2, "11:00")) == {"V-1": 2, "V-2": 3, "V-4": 5, "V-5": 6, "V-3": 7}


def test_a_pool_shares_out_a_new_quarantine_zone_as_fast_as_afresh(crisis):
    crisis.site("W", (58_000, 0))
    crisis.site("X", (20_000, 0))
    for km in (55, 54, 53, 52, 51, 31, 30, 29):
        crisis.client(km)
    first = crisis.begin(vets=ALL_DAY | {"assign": "pooled"})
    crisis.case((30_000, 1000))
    last_days = []
    for afresh in (False, True):
        crisis.latest = first
        plan = crisis.go_on(2, "07:00", afresh=afresh)
        last_days.append(max(trip_to(plan, farm).date for farm in ("F29", "F30", "F31")))
    assert (last_days[0] - last_days[1]).days <= 1


def test_a_milk_trip_that_loses_a_farm_keeps_its_id_and_the_next_its_time(crisis):
    for km in (55, 54, 45, 44):
        crisis.milk(km, 6000)
    first, second = trips(crisis.begin(milk={"capacity_l": 12_000})).values()
    gone, staying = (stop.farm for stop in first.stops)
    crisis.change(gone, status="suspected")
    plan = crisis.go_on(2, "04:00")
    assert [(trip.id, trip.change, trip.start) for trip in trips(plan).values()] == [
        (first.id, "changed", first.start),
        (second.id, "kept", second.start),
    ]
    assert f"Do not call at {gone}" in told(plan)["D/1"].message and staying in ahead(plan)


def test_milk_from_a_new_zone_is_fetched_after_the_free_zones(crisis):
    crisis.milk(20, 12_000, milk_window="05:00-23:00")
    crisis.milk(55, 12_000, milk_window="10:00-11:00")
    before = trips(crisis.begin(milk={"capacity_l": 12_000}))
    crisis.case((18_000, 0))
    plan = crisis.go_on(2, "04:00")
    assert ahead(plan) == ["F55", "F20"] and trips(plan).keys() == before.keys()


def test_a_cleared_farm_joins_its_usual_trip(crisis):
    crisis.milk(55, milk_trip="A")
    crisis.milk(50, milk_trip="A", status="suspected")
    crisis.begin(milk={"trips": "existing"})
    crisis.change("F50", status="cleared")
    (trip,) = trips(crisis.go_on(2, "04:00")).values()
    assert sorted(stop.farm for stop in trip.stops) == ["F50", "F55"]


def test_the_id_of_a_withdrawn_trip_is_never_used_again(crisis):
    crisis.client(50, status="suspected")
    crisis.begin()
    crisis.change("F50", status="infected")
    assert [each.trip for each in crisis.go_on(2, "06:00").withdrawn] == ["V-1"]
    crisis.go_on(2, "06:30")
    crisis.client(30)
    assert list(trips(crisis.go_on(2, "07:00"))) == ["V-2"]


def test_afresh_joins_trips_that_keeping_leaves_apart(crisis):
    crisis.client(30)
    first = crisis.begin(vets={"visit_hours": 1})
    crisis.client(31)
    assert len(trips(crisis.go_on(2, "07:00"))) == 2
    crisis.latest = first
    plan = crisis.go_on(2, "07:00", afresh=True)
    assert (list(trips(plan)), [each.reason for each in plan.withdrawn]) == (["V-2"], ["afresh"])


def test_the_same_input_gives_the_same_bytes(crisis):
    a_week_of_visits(crisis)
    crisis.case((52_000, 1000))
    plans = [
        epiroute.make_plan(crisis.today(), after=crisis.latest, now="11:00", workers=workers)
        for workers in (1, 2)
    ]
    assert plans[0].to_json() == plans[1].to_json()


def test_a_farm_that_falls_into_quarantine_comes_before_the_rest_of_the_week(crisis):
    for km in (55, 54, 30, 31):
        crisis.client(km, visit_window="08:00-10:00")
    before = crisis.begin(vets=ALL_DAY)
    last = list(trips(before).values())[-1].stops[0].farm
    crisis.case((1000 * int(last[1:]), 2900))
    assert trip_to(crisis.go_on(2, "11:00"), last).date.day == 3


def test_a_farm_that_has_a_trip_of_its_own_is_brought_forward_when_it_is_suspected(crisis):
    last = list(a_week_of_visits(crisis).values())[-1]
    crisis.change(last.stops[0].farm, status="suspected")
    assert days(crisis.go_on(2, "11:00"))[last.id] == 3
