"""What has been driven stands, and the record corrects what was presumed."""

import datetime

import pytest

import epiroute
from tests.maps import reasons
from tests.transports.commitments.crisis import ahead, at, told, trip_to, trips, warning

MINUTE = datetime.timedelta(minutes=1)


def milk_run(crisis):
    for km in (55, 50, 45, 40):
        crisis.milk(km, 12_000)
    return crisis.begin(milk={"capacity_l": 12_000})


def test_a_first_plan_is_number_one_and_tells_nobody(crisis):
    plan = milk_run(crisis)
    assert (plan.number, plan.now, plan.follows, plan.to_tell) == (1, at(2, "00:00"), None, ())
    assert {(trip.state, trip.change, trip.version) for trip in trips(plan).values()} == {
        ("planned", "new", 1)
    }


def test_milk_that_is_presumed_collected_is_not_collected_again(crisis):
    first, second, *others = trips(milk_run(crisis)).values()
    plan = crisis.go_on(2, f"{second.stops[0].arrive + MINUTE:%H:%M}")
    done = [first.stops[0].farm, second.stops[0].farm]
    assert [(call.farm, call.presumed) for call in plan.past] == [(farm, True) for farm in done]
    assert sorted(warning(plan, "unconfirmed").farms) == sorted(done)
    assert {id: trip.state for id, trip in trips(plan).items()} == {
        second.id: "under-way",
        **{trip.id: "planned" for trip in others},
    }
    assert (plan.number, plan.to_tell, plan.withdrawn) == (2, (), ())


def test_a_missed_call_is_planned_again_once(crisis):
    first, *_ = trips(milk_run(crisis)).values()
    farm = first.stops[0].farm
    crisis.record(farm, first.stops[0].arrive, kind="milk", outcome="missed")
    again = trip_to(crisis.go_on(2, "06:00"), farm)
    assert (again.id, again.change, again.version) == ("D-5", "new", 2)
    # The same row must not cancel the second call too.
    later = crisis.go_on(2, "22:00")
    assert ahead(later) == [] and [call.trip for call in later.past if call.farm == farm] == ["D-5"]


def test_a_call_recorded_late_replaces_the_presumed_one(crisis):
    crisis.client(50)
    crisis.begin()
    assert "F50" not in reasons(crisis.go_on(3, "09:00"))
    crisis.record("F50", "2026-03-02T09:15", vehicle="V/1")
    plan = crisis.go_on(4, "09:00")
    assert [(call.arrive, call.trip, call.presumed) for call in plan.past] == [(at(2, "09:15"), "V-1", False)]
    assert reasons(plan)["F50"] == "not-due"


def test_a_farm_that_somebody_else_has_served_leaves_its_trip(crisis):
    *_, last = trips(milk_run(crisis)).values()
    crisis.record(last.stops[0].farm, "2026-03-02T04:00", kind="milk")
    plan = crisis.go_on(2, "04:30")
    assert [(each.trip, each.reason) for each in plan.withdrawn] == [(last.id, "no-call-left")]


def test_carcasses_are_fetched_once_even_past_the_tracing_days(crisis):
    crisis.change("case1", rendering="R")
    assert list(trips(crisis.begin())) == ["R-1"]
    for day in (3, 25, 31):
        plan = crisis.go_on(day, "06:00")
        assert not plan.schedules
    assert plan.past == ()
    crisis.case((1000, 0), rendering="R")
    assert {id: trip.vehicle for id, trip in trips(crisis.go_on(31, "10:20")).items()} == {"R-2": "R/2"}
    assert trips(crisis.latest)["R-2"].start == at(31, "10:20")


def test_a_suspect_waits_for_its_result_and_then_comes_round_again(crisis):
    crisis.client(50, status="suspected")
    crisis.client(2)
    first = crisis.begin(vets={"stand_down_days": 3})
    assert (trip_to(first, "F50").date.day, trip_to(first, "F2").date.day) == (2, 6)
    for day in (3, 4):
        plan = crisis.go_on(day, "07:00")
        assert (ahead(plan), trip_to(plan, "F2").date.day) == (["F2"], 6)
    assert ahead(crisis.go_on(9, "07:00")) == ["F50"]


def test_a_pending_result_holds_off_a_first_plans_visit(crisis):
    crisis.client(50, status="suspected")
    crisis.record("F50", "2026-03-01T10:00", result="pending")
    (entry,) = (each for each in crisis.begin().left_out if each.farm == "F50")
    assert entry.reason == "not-due" and "result is awaited" in entry.message


def test_a_farm_that_is_suspected_after_its_ordinary_visit_is_visited_again(crisis):
    crisis.client(50)
    crisis.begin()
    crisis.change("F50", status="suspected")
    plan = crisis.go_on(2, "15:00")
    assert trip_to(plan, "F50").date.day == 3 and "the suspected farm F50" in told(plan)["V/1"].message


def test_a_second_suspicion_gets_a_second_visit(crisis):
    crisis.client(50, status="suspected")
    crisis.begin()
    crisis.change("F50", status="cleared")
    assert ahead(crisis.go_on(3, "07:00")) == []
    crisis.change("F50", status="suspected")
    assert ahead(crisis.go_on(4, "07:00")) == ["F50"]


def test_a_visit_counts_unless_the_farms_zone_began_after_it(crisis):
    crisis.client(2)
    crisis.client(40)
    crisis.begin(vets={"visit_hours": 1})
    crisis.case((1000, 0), confirmed="2026-03-04")
    crisis.case((42_000, 0), confirmed="2026-03-04")
    assert ahead(crisis.go_on(4, "07:00")) == ["F40"]


def test_each_days_milk_repeats_the_day_befores_under_new_ids(crisis):
    monday = list(trips(milk_run(crisis)).values())
    crisis.go_on(2, "20:00")
    tuesday = list(trips(crisis.go_on(3, "00:00")).values())
    assert [trip.id for trip in tuesday] == ["D-5", "D-6", "D-7", "D-8"]
    assert [trip.legs for trip in tuesday] == [trip.legs for trip in monday]
    assert not told(crisis.latest)["D/1"].urgent


def test_milk_collected_after_midnight_is_due_again_that_day(crisis):
    for km in (55, 50):
        crisis.milk(km, 12_000)
    first = crisis.begin(milk={"capacity_l": 12_000, "start": "23:30"})
    assert [trip.date.day for trip in trips(first).values()] == [2, 3]
    assert sorted(ahead(crisis.go_on(3, "12:00"))) == ["F50", "F55"]


def test_a_job_that_is_set_aside_is_taken_up_again(crisis):
    crisis.client(50)
    milk = trips(milk_run(crisis), "milk")
    plan = crisis.go_on(2, "01:00", only=["vet"])
    assert "4 trips" in warning(plan, "job-set-aside").message and plan.withdrawn == ()
    again = trips(crisis.go_on(2, "02:00"), "milk")
    assert {id: trip.change for id, trip in again.items()} == dict.fromkeys(milk, "kept")


def test_a_first_plan_can_start_late(crisis):
    crisis.milk(50)
    scenario = crisis.today()
    plan = epiroute.make_plan(scenario, now="2026-03-05 14:10")
    assert (plan.number, plan.date.day, trips(plan)["D-1"].start) == (1, 5, at(5, "14:10"))
    assert epiroute.verify_plan(scenario, plan).ok


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"now": "2026-03-02T10:59"}, "Give 2026-03-02T11:00 or later"),
        ({}, "Give 2026-03-02T11:00 or later"),
        ({"now": "noonish"}, "Write a date and a time"),
        ({"after": "plan.json"}, "Give a Plan"),
        ({"after": None, "afresh": True}, "Name the plan to continue"),
    ],
)
def test_a_start_that_cannot_follow_is_refused(crisis, options, words):
    milk_run(crisis)
    with pytest.raises(epiroute.InputError, match=words):
        epiroute.make_plan(crisis.today(), **{"after": crisis.go_on(2, "11:00")} | options)


def test_a_plan_of_another_region_is_refused_although_its_ids_fit(crisis):
    plan = milk_run(crisis)
    for farm in crisis.farms:
        farm["lon"] = float(farm["lon"]) - 0.4
    with pytest.raises(epiroute.InputError, match="made for this region"):
        epiroute.make_plan(crisis.today(), after=plan, now="11:00")


def test_a_call_on_a_later_day_is_refused(crisis):
    milk_run(crisis)
    crisis.record("F50", "2027-03-02T09:00", kind="milk")
    with pytest.raises(epiroute.InputError, match="row 2: Correct the date"):
        crisis.go_on(2, "11:00")


def test_a_plan_whose_trip_has_lost_a_leg_is_refused(crisis):
    plan = milk_run(crisis)
    (schedule,) = plan.schedules
    cut = schedule.trips[0].model_copy(update={"legs": ()})
    broken = plan.model_copy(update={"schedules": (schedule.model_copy(update={"trips": (cut,)}),)})
    with pytest.raises(epiroute.InputError, match="D-1"):
        epiroute.make_plan(crisis.today(), after=broken, now="05:05")


@pytest.mark.parametrize(("confirmed", "hauls"), [(5, []), (30, ["again"])])
def test_a_farm_that_is_infected_again_has_its_carcasses_fetched_again(crisis, confirmed, hauls):
    crisis.farm("again", (30_000, 0), status="infected", rendering="R", confirmed="2026-03-02")
    assert "again" in {stop.farm for trip in trips(crisis.begin(), "carcass").values() for stop in trip.stops}
    crisis.change("again", confirmed=f"2026-03-{confirmed:02}")
    assert ahead(crisis.go_on(30, "06:00"), "carcass") == hauls
