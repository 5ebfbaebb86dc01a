"""Plans worked out by arithmetic, each broken in one way: who is called at, in which order, and when."""

import datetime

import pytest

from epiroute.verify import verify_plan
from epiroute.verify.report import describe
from tests.verify.one_road import DATE, MILK_TRIPS, VET_TRIPS, faults, moved, plan_for, schedule, with_trip


def check(scenario, kind, trips, left_out=None):
    return verify_plan(scenario, plan_for(scenario, schedule(kind, trips), left_out=left_out))


def test_a_sound_plan_passes_with_nothing_to_say(world):
    schedules = schedule("vet", VET_TRIPS), schedule("milk", MILK_TRIPS), schedule("carcass", [["X"]])
    verdict = verify_plan(world(), plan_for(world(), *schedules))
    assert (verdict.ok, verdict.breaches, verdict.warnings) == (True, (), ())


def test_a_pass_says_which_kinds_the_plan_does_not_cover(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS))
    assert "does not cover milk or carcass" in describe(world(), plan, verify_plan(world(), plan))


def test_swapped_stops_break_the_order_and_name_both_farms(world):
    (breach,) = check(world(), "milk", [("F1", "S1"), ("Q1", "S2")]).breaches
    assert (breach.trip, breach.rule) == ("D-2", "order")
    assert "Q1" in breach.message and "S2" in breach.message


def test_order_holds_across_trips_unless_the_scenario_says_each_trip(world):
    trips = [("Q1", "Q2"), ("F1", "F2"), ("E",), ("S1", "S2")]
    assert faults(check(world(), "vet", trips)) == {("V-4", "order")}
    assert check(world(vets={"order_across": "trip"}), "vet", trips).ok


def test_low_risk_first_reverses_the_order(world):
    scenario = world(vets={"order": "low-risk-first"})
    assert check(scenario, "vet", VET_TRIPS[::-1]).ok
    assert {rule for _, rule in faults(check(scenario, "vet", VET_TRIPS))} == {"order"}


def test_a_dropped_farm_is_named_with_its_place(world):
    (breach,) = check(world(), "vet", VET_TRIPS[:-1]).breaches
    assert (breach.trip, breach.rule, breach.farm) == (None, "missing-farm", "E")
    assert breach.position == world().farm_by_id["E"].position


def test_a_farm_may_not_be_called_at_twice(world):
    assert faults(check(world(), "vet", [*VET_TRIPS, ("F1",)])) == {("V-5", "repeated-farm")}


@pytest.mark.parametrize(
    "reason",
    ["infected", "not-due", "not-susceptible", "no-position", "off-network", "unreachable", "too-heavy"],
)
def test_an_untrue_reason_does_not_excuse_a_dropped_farm(world, reason):
    assert faults(check(world(), "vet", VET_TRIPS[:-1], {"E": reason})) == {(None, "left-out")}


def test_a_true_failure_passes_with_a_warning(world):
    verdict = check(world(farms={"E": {"position": None}}), "vet", VET_TRIPS[:-1], {"E": "no-position"})
    assert verdict.ok
    assert "E (no-position)" in verdict.warnings[0].message


@pytest.mark.parametrize(
    ("kind", "trip", "changes"),
    [
        ("vet", "V-3", {"species": frozenset({"sheep"})}),
        ("vet", "V-3", {"last_visit": DATE - datetime.timedelta(6)}),
        ("milk", "D-1", {"status": "suspected"}),
    ],
)
def test_a_call_that_a_rule_excludes_fails(world, kind, trip, changes):
    verdict = check(world(farms={"F1": changes}), kind, VET_TRIPS if kind == "vet" else MILK_TRIPS)
    assert faults(verdict) == {(trip, "excluded-farm")}


def test_the_movement_ban_holds_in_both_zones_unless_licensed(world):
    verdict = check(world(disease="foot-and-mouth"), "milk", MILK_TRIPS)
    assert [breach.farm for breach in verdict.breaches] == ["S1", "S2", "Q1"]
    licensed = world(disease="foot-and-mouth", milk={"licensed": True})
    assert check(licensed, "milk", [("F1",), ("S1", "S2"), ("Q1",)]).ok


def test_a_farm_that_names_no_vet_is_visited_only_by_pooled_practices(world):
    farms = {"S1": {"vet": ""}}
    assert faults(check(world(farms=farms), "vet", VET_TRIPS)) == {("V-2", "wrong-site")}
    pooled = world(farms=farms, vets={"assign": "pooled"})
    assert check(pooled, "vet", VET_TRIPS).ok
    assert faults(check(pooled, "vet", [VET_TRIPS[0], ("S2",), *VET_TRIPS[2:]])) == {(None, "missing-farm")}


def test_a_suspected_farm_needs_the_first_trip_to_itself(world):
    scenario = world(farms={"E": {"status": "suspected"}})
    assert check(scenario, "vet", [("E",), *VET_TRIPS[:3]]).ok
    assert faults(check(scenario, "vet", VET_TRIPS)) == {("V-4", "own-trip")}
    assert faults(check(world(farms={"Q1": {"status": "suspected"}}), "vet", VET_TRIPS)) == {
        ("V-1", "own-trip")
    }


def test_a_team_stands_down_after_a_suspected_farm(world):
    scenario = world(farms={"E": {"status": "suspected"}}, vets={"stand_down_days": 2})
    verdict = check(scenario, "vet", [("E",), *VET_TRIPS[:3]])
    assert faults(verdict) == {("V-2", "stand-down"), ("V-3", "stand-down")}


def test_each_round_holds_every_farm_and_waits_for_its_day(world):
    twice = schedule("vet", VET_TRIPS * 2, rounds=[1] * 4 + [2] * 4)
    on_time, early = (world(vets={"rounds": 2, "repeat_days": days}) for days in (4, 5))
    assert verify_plan(on_time, plan_for(on_time, twice)).ok
    assert faults(verify_plan(early, plan_for(early, twice))) == {("V-5", "round")}
    assert all("round 2" in breach.message for breach in check(on_time, "vet", VET_TRIPS).breaches)
    assert len(check(on_time, "vet", VET_TRIPS).breaches) == 7


def test_a_team_must_exist_and_makes_one_trip_a_day(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS))
    assert faults(verify_plan(world(), with_trip(plan, 1, team=2, vehicle="V/2"))) == {("V-2", "team")}
    assert faults(verify_plan(world(), moved(plan, 1, hours=-24))) == {("V-2", "team")}


def test_an_overload_is_found_from_the_register_whatever_the_plan_says(world):
    plan = plan_for(world(), schedule("milk", [("F1", "S1", "S2"), ("Q1",)]))
    assert faults(verify_plan(world(), plan)) == {("D-1", "over-capacity")}
    assert ("D-1", "over-capacity") in faults(verify_plan(world(), with_trip(plan, 0, load_l=16_000)))
    assert verify_plan(world(sites={"D": {"capacity_l": 24_000}}), plan).ok


def test_a_long_day_is_found_from_the_legs_whatever_the_plan_says(world):
    plan = plan_for(world(), schedule("vet", [*VET_TRIPS[:2], ("F1", "F2", "E")]))
    assert faults(verify_plan(world(), plan)) == {("V-3", "over-hours")}
    assert ("V-3", "over-hours") in faults(verify_plan(world(), with_trip(plan, 2, hours=9)))


def test_existing_milk_trips_keep_their_farms_and_limits_only_warn(world):
    farms = {farm: {"milk_trip": trip} for farm, trip in (("F1", "a"), ("S1", "a"), ("S2", "a"), ("Q1", "b"))}
    scenario = world(farms=farms, milk={"trips": "existing"})
    verdict = check(scenario, "milk", [("F1", "S1", "S2"), ("Q1",)])
    assert verdict.ok and [warning.code for warning in verdict.warnings] == ["over-capacity"]
    assert faults(check(scenario, "milk", MILK_TRIPS)) == {("D-2", "milk-trip")}
    assert {rule for _, rule in faults(check(scenario, "milk", [("Q1",), ("F1", "S1", "S2")]))} == {"order"}


def test_a_farm_or_site_that_has_left_the_register_is_named(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS))
    verdict = verify_plan(world(farms={"E": {"id": "E2"}}), plan)
    assert faults(verdict) == {("V-4", "unknown-id"), (None, "missing-farm")}


def test_a_new_case_forbids_only_the_trips_that_it_touches(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS), schedule("milk", MILK_TRIPS))
    verdict = verify_plan(world(farms={"E": {"status": "infected"}}), plan)
    assert verdict.trips_not_allowed == ("V-4",)
    assert {"excluded-farm", "disinfection"} <= {breach.rule for breach in verdict.breaches}
    assert "other-situation" in [warning.code for warning in verdict.warnings]


def test_visits_that_have_been_made_and_recorded_do_not_fail_their_own_plan(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS))
    done = {"last_visit": DATE, "status": "cleared"}
    assert verify_plan(world(date=DATE + datetime.timedelta(1), farms={"Q1": done, "Q2": done}), plan).ok
