"""Plans that are judged from some moment on, and plans that continue another. All are built by hand.

On the one road the vet visits Q1 and Q2 on the first day, from 08:17 and 12:19, and is back at 17:08.
The tanker calls at F1 and S1 on the first day, from 08:05 and 08:23.
"""

import datetime
from dataclasses import replace

import pytest

from epiroute import InputError, verify_plan
from epiroute.plan import Memory, PastCall, Resumption
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.vehicle import Vehicle, Window
from tests.verify.one_road import (
    DATE,
    KM,
    MILK_TRIPS,
    VET_TRIPS,
    event,
    faults,
    leg,
    moved,
    place,
    plan_for,
    schedule,
    with_trip,
)


def at(time, day=0):
    return datetime.datetime.combine(DATE + datetime.timedelta(day), datetime.time.fromisoformat(time))


def recorded(scenario, *calls):
    return replace(scenario, calls=calls)


def status(**by_farm):
    return {farm: {"status": value} for farm, value in by_farm.items()}


def blamed(verdict, *rules):
    return {(trip, rule) for trip, rule in faults(verdict) if rule in rules}


def missing(verdict):
    return {breach.farm for breach in verdict.breaches if breach.rule == "missing-farm"}


def continued(scenario, plan, now, **changes):
    """Return the plan that follows at `now`, and keeps every trip that has not ended."""
    past = []
    schedules = []
    for each in plan.schedules:
        trips = []
        for trip in each.trips:
            call = {"vehicle": trip.vehicle, "trip": trip.id, "kind": each.kind, "presumed": True}
            call["back"] = trip.end if trip.end <= now else None
            past += [
                PastCall(farm=stop.farm, arrive=stop.arrive, zone=stop.zone, **call)
                for stop in trip.stops
                if stop.arrive < now
            ]
            if trip.end > now:
                state = "under-way" if trip.start < now else "planned"
                trips.append(trip.model_copy(update={"state": state, "change": "kept", "version": 1}))
        schedules.append(each.model_copy(update={"trips": trips, "cost": sum(trip.cost for trip in trips)}))
    fields = {"number": 2, "now": now, "date": now.date(), "follows": "earlier", "past": past}
    fields |= {"schedules": schedules, "situation": scenario.situation}
    return plan.model_copy(update=fields | changes)


def with_events(origin, destination, *events, **changes):
    """Each event is its kind, and how far east it is. The leg runs straight."""
    placed = [event(kind, east).model_copy(update={"km": abs(east - KM[origin])}) for kind, east in events]
    return leg(origin, destination, events=placed, **changes)


def vet_legs():
    return [
        with_events("V", "Q1", ("enter-surveillance", -10), ("enter-quarantine", -3)),
        with_events("V", "S1", ("enter-surveillance", -10)),
        with_events("Q2", "V", ("disinfection", -3)),
    ]


@pytest.fixture
def vets(world):
    return plan_for(world(), schedule("vet", VET_TRIPS, legs=vet_legs()))


@pytest.fixture
def milk(world):
    """Both trips are on the first day, the second from 11:00."""
    legs = [with_events("F1", "S1", ("enter-surveillance", -10))]
    return moved(plan_for(world(), schedule("milk", MILK_TRIPS, legs=legs)), 1, hours=-21)


@pytest.mark.parametrize("day", [0, 1, 5])
@pytest.mark.parametrize("time", ["00:00", "08:00", "08:10", "08:16", "11:00", "16:30", "16:50", "23:00"])
def test_with_nothing_changed_a_plan_passes_at_any_moment_and_so_does_the_next(world, vets, time, day):
    assert faults(verify_plan(world(), vets, now=at(time, day))) == set()
    assert faults(verify_plan(world(), continued(world(), vets, at(time, day)))) == set()


def test_a_moment_before_the_plans_own_is_refused_with_the_remedy(world, vets):
    with pytest.raises(InputError, match="Give 2026-03-02T11:00 or a later time"):
        verify_plan(world(), continued(world(), vets, at("11:00")), now="10:59")


def test_a_call_that_is_made_exposes_the_vehicle_and_one_that_is_not_is_forbidden(world, vets):
    later = world(farms=status(Q1="infected"), biosecurity={"exposed_days": 2})
    before = verify_plan(later, vets, now="08:10")
    assert blamed(before, "excluded-farm", "exposed") == {("V-1", "excluded-farm")}
    after = verify_plan(later, vets, now="11:00")
    assert blamed(after, "excluded-farm", "exposed") == {(f"V-{day}", "exposed") for day in (1, 2, 3)}


def test_the_farms_called_at_since_are_named(world, vets):
    later = world(farms=status(Q1="infected"), biosecurity={"exposed_days": 1})
    warnings = verify_plan(later, vets, now=at("00:00", 3)).warnings
    assert [each.farms for each in warnings if each.code == "exposed"] == [("Q1", "Q2", "S1", "S2")]


@pytest.mark.parametrize(
    "cells", [{"outcome": "missed"}, {"vehicle": "other"}, {"vehicle": "B", "trip": "V-1"}]
)
def test_a_call_that_the_vehicle_did_not_make_does_not_expose_it(world, vets, cells):
    later = recorded(world(farms=status(Q1="infected")), Call("Q1", at("09:00"), kind="vet", **cells))
    assert blamed(verify_plan(later, vets, now="11:00"), "exposed") == set()


def test_a_first_plan_is_held_to_the_record(world, vets):
    call = Call("X", at("15:00", -2), "V/1", kind="vet")
    assert faults(verify_plan(recorded(world(), call), vets)) == {("V-1", "exposed"), ("V-2", "exposed")}


def test_exposure_counts_whole_days_from_a_call_on_a_night_shift(world, milk):
    later = replace(world(), vehicles=(Vehicle("D/1", "D", hours=Window(6 * 60, 28 * 60)),))
    later = recorded(later, Call("X", at("01:00", -3), "D/1", kind="milk"))
    assert faults(verify_plan(later, milk)) == {("D-1", "exposed"), ("D-2", "exposed")}


def test_a_missed_call_is_due_again_even_in_a_plan_that_took_it_as_made(world, vets):
    later = recorded(world(), Call("Q2", at("12:00"), kind="vet", outcome="missed"))
    assert missing(verify_plan(later, vets, now=at("07:00", 1))) == {"Q2"}
    assert missing(verify_plan(later, continued(later, vets, at("07:00", 1)))) == {"Q2"}


def test_a_visit_holds_a_farm_off_for_the_repeat_days(world, vets):
    assert missing(verify_plan(world(), continued(world(), vets, at("07:00", 6)))) == set()
    assert missing(verify_plan(world(), continued(world(), vets, at("07:00", 7)))) == {"Q1", "Q2"}


def test_a_driver_may_be_early(world, milk):
    later = recorded(world(farms=status(S1="suspected")), Call("S1", at("08:15"), "D/1", kind="milk"))
    assert blamed(verify_plan(later, milk, now="08:20"), "excluded-farm", "repeated-farm") == set()


def test_the_way_to_a_call_made_early_is_behind_too(world, milk):
    later = world(zones={"quarantine_km": 0, "surveillance_km": 4})
    early = recorded(later, Call("S1", at("08:15"), "D/1", kind="milk"))
    assert ("D-1", "lower-risk") in faults(verify_plan(later, milk, now="08:15"))
    assert ("D-1", "lower-risk") not in faults(verify_plan(early, milk, now="08:15"))


def test_a_record_that_follows_the_plan_is_no_fault_in_it(world, milk):
    later = recorded(world(), Call("F1", at("08:07"), kind="milk"), Call("S1", at("08:30"), kind="milk"))
    assert faults(verify_plan(later, milk)) == set()


def test_milk_that_another_tanker_has_fetched_is_not_fetched_again(world, milk):
    later = recorded(world(), Call("S1", at("07:00"), "other", kind="milk"))
    assert faults(verify_plan(later, milk, now="07:30")) == {("D-1", "repeated-farm")}


def test_milk_is_due_every_day_and_carcasses_once(world, milk):
    assert faults(verify_plan(world(), continued(world(), milk, at("20:00")))) == set()
    assert missing(verify_plan(world(), continued(world(), milk, at("04:00", 1)))) == {"F1", "S1", "S2", "Q1"}
    hauled = continued(world(), plan_for(world(), schedule("carcass", [("X",)])), at("07:00", 40))
    assert missing(verify_plan(world(), hauled.model_copy(update={"past": ()}))) == {"X"}
    remembered = hauled.model_copy(update={"past": (), "memory": Memory(older=hauled.past)})
    assert faults(verify_plan(world(), remembered)) == set()


@pytest.mark.parametrize(
    ("suspects", "result", "due"), [((), "", {"E"}), (("E",), "", set()), ((), "pending", set())]
)
def test_a_suspect_is_due_unless_it_was_visited_as_one(world, vets, suspects, result, due):
    later = world(farms=status(E="suspected"))
    later = recorded(later, Call("E", at("10:00", 3), kind="vet", result=result))
    plan = vets.model_copy(update={"number": 1, "memory": Memory(suspects=suspects)})
    assert missing(verify_plan(later, plan, now=at("07:00", 4))) == due


def test_a_vehicle_that_has_been_at_a_suspect_goes_home_and_stands_down(world, vets):
    later = world(farms=status(Q1="suspected"), vets={"stand_down_days": 2})
    verdict = verify_plan(later, vets, now="11:00")
    assert set(verdict.trips_not_allowed) == {"V-1", "V-2", "V-3"}
    assert blamed(verdict, "own-trip") == {("V-1", "own-trip")}
    assert blamed(verify_plan(later, vets, now=at("07:00", 2)), "stand-down") == {("V-3", "stand-down")}


def test_a_load_from_a_suspect_must_be_flagged(world, milk):
    later = world(farms=status(S1="suspected"))
    plan = continued(later, milk, at("08:30"))
    assert faults(verify_plan(later, plan)) == {("D-1", "figure")}
    assert faults(verify_plan(later, with_trip(plan, 0, flagged=("S1",)))) == set()


def test_rest_days_count_from_calls_that_are_past(world, vets):
    later = world(biosecurity={"quarantine_rest_days": 2})
    assert faults(verify_plan(later, continued(later, vets, at("07:00", 2)))) == {("V-3", "quarantine-rest")}


def test_a_team_that_has_been_out_makes_no_second_trip_that_day(world, vets):
    plan = moved(continued(world(), vets, at("17:30")), 0, hours=-14)
    assert faults(verify_plan(world(), plan)) == {("V-2", "team")}


def test_a_tanker_is_washed_after_a_trip_that_has_left_the_plan(world, milk):
    plan = continued(world(), milk, at("09:00"))
    assert faults(verify_plan(world(), plan)) == set()
    assert faults(verify_plan(world(), moved(plan, 0, minutes=-110))) == {("D-2", "turnaround")}


def test_a_tanker_does_not_go_back_to_a_lower_risk(world, milk):
    later = recorded(world(), Call("Q2", at("06:00"), "D/1", kind="milk"))
    verdict = verify_plan(later, continued(later, milk, at("07:00")))
    assert {each.farm for each in verdict.breaches if each.rule == "order"} == {"F1", "S1", "S2"}


def test_last_nights_call_does_not_bind_the_order_of_today(world, milk):
    night = {"farm": "Q1", "vehicle": "D/1", "trip": "D-0", "kind": "milk", "arrive": at("03:30")}
    past = PastCall(**night, zone="quarantine", presumed=False, day=DATE - datetime.timedelta(1))
    later = recorded(world(), Call(**night))
    assert faults(verify_plan(later, continued(later, milk, at("07:00"), past=[past]))) == set()


def test_after_today_a_first_visit_in_quarantine_goes_before_ordinary_work(world):
    plan = plan_for(world(), schedule("vet", [VET_TRIPS[number] for number in (1, 2, 0, 3)]))
    assert faults(verify_plan(world(), continued(world(), plan, at("07:00")))) == {("V-2", "order")}


def test_a_farm_that_has_just_become_urgent_blames_its_own_trip(world, vets):
    verdict = verify_plan(world(farms=status(E="suspected")), vets, now="11:00")
    assert faults(verdict) == {("V-4", "own-trip")}


@pytest.mark.parametrize("tampered", [{"state": "planned"}, {"change": "new"}, {"end": at("10:00")}])
def test_nothing_new_starts_before_now(world, vets, tampered):
    plan = with_trip(continued(world(), vets, at("11:00")), 0, **tampered)
    assert faults(verify_plan(world(), plan)) == {("V-1", "past")}


def test_a_plan_cannot_hide_an_exposure_by_forgetting_the_call(world, vets):
    later = world(farms=status(Q1="infected"))
    assert ("V-1", "exposed") in faults(verify_plan(later, continued(later, vets, at("11:00"), past=())))


@pytest.mark.parametrize(("time", "is_allowed"), [("09:00", False), ("09:30", False), ("09:45", True)])
def test_only_the_line_ahead_of_a_vehicle_meets_a_new_zone(world, time, is_allowed):
    """From 09:30 the truck drives east at 50 km/h, and at 09:38 it is in the zone of a case at 10 km."""
    small = {"quarantine_km": 3, "surveillance_km": 3}
    start = event("disinfection", 0)
    haul = schedule("carcass", [("X",)], legs=[leg("X", "R", disinfections=1, events=[start])])
    plan = moved(plan_for(world(zones=small), haul), 0, hours=1)
    later = world(farms={"E": {"status": "infected", "position": place(10)}}, zones=small)
    assert (blamed(verify_plan(later, plan, now=time), "zone-entry") == set()) is is_allowed


def turned_back(world, vets, *events, **changes):
    """At 08:12 the vet is 10 km out, in surveillance, and turns round."""
    resumed = Resumption(km=10, time=at("08:12"))
    back = leg("V", "V", via=[-5], resumed=resumed, **changes)
    entered = event("enter-surveillance", -10).model_copy(update={"km": 5})
    back = back.model_copy(update={"events": (entered, *events)})
    hours = back.drive_hours + back.disinfections / 2
    fields = {"stops": (), "legs": (back,), "km": back.km, "cost": back.cost, "hours": hours}
    fields |= {"end": at("08:00") + datetime.timedelta(hours=hours), "change": "changed", "version": 2}
    return with_trip(continued(world, vets, at("08:12")), 0, **fields)


def test_a_vehicle_that_is_turned_back_only_has_to_get_home(world, vets):
    later = replace(world(), vehicles=(Vehicle("another", "V"),))
    assert "V-1" not in verify_plan(later, turned_back(later, vets)).trips_not_allowed


def test_a_vehicle_is_disinfected_on_its_way_out_of_a_zone_that_has_closed_round_it(world, vets):
    later = world(zones={"quarantine_km": 7})
    assert ("V-1", "disinfection") in faults(verify_plan(later, turned_back(later, vets)))
    washed = event("disinfection", -7).model_copy(update={"km": 12, "time": at("08:14")})
    plan = turned_back(later, vets, washed, disinfections=1)
    assert "V-1" not in verify_plan(later, plan).trips_not_allowed


def test_a_figure_in_a_kept_trip_has_only_gone_out_of_date(world, milk):
    later = world(farms={"S2": {"milk_l": 7000}})
    plan = continued(later, milk, at("07:00"))
    assert faults(verify_plan(later, plan)) == set()
    assert faults(verify_plan(later, with_trip(plan, 1, version=2))) == {("D-2", "figure")}
