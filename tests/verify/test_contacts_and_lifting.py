"""Contact farms, lifted zones, disinfected farms, and the farms that vets are spared."""

import datetime
from dataclasses import replace
from random import Random

import pytest
import shapely

from epiroute import make_plan, verify_plan
from epiroute.plan import Memory
from epiroute.scenario import Farm, Inputs, assemble
from epiroute.scenario.model.calls import Call
from epiroute.scenario.model.orders import OrderRow
from epiroute.verify.report import describe
from epiroute.verify.sample import sampled_farms
from epiroute.zones import Zone
from tests.verify.one_road import DATE, MILK_TRIPS, VET_TRIPS, faults, place, plan_for, schedule, with_trip
from tests.verify.test_from_now import at, missing, recorded, status, vet_legs

ONE_BY_ONE = (("Q1",), ("Q2",), ("S1", "S2"), ("F1", "F2"), ("E",))


def day(number):
    return DATE + datetime.timedelta(number)


def lifted(quarantine, surveillance=None):
    dates = {"confirmed": day(-60), "disinfected": day(-58), "quarantine_lifted": day(quarantine)}
    return {"X": dates | {"surveillance_lifted": None if surveillance is None else day(surveillance)}}


def flagged(plan, farm):
    """Return the plan as one that knows the farm to be a contact."""
    for index, trip in enumerate(plan.schedules[0].trips):
        stops = [stop.model_copy(update={"contact": stop.farm == farm}) for stop in trip.stops]
        plan = with_trip(plan, index, stops=tuple(stops))
    return plan.model_copy(update={"memory": Memory(contacts=(farm,))})


def test_a_contact_takes_the_place_of_a_farm_in_quarantine(world):
    scenario = world(
        farms={"E": {"status": "contact", "species": frozenset({"poultry"}), "last_visit": DATE}}
    )
    first = plan_for(scenario, schedule("vet", (("E",), *VET_TRIPS[:3])))
    assert verify_plan(scenario, flagged(first, "E")).ok
    assert faults(verify_plan(scenario, first)) == {("V-1", "zone")}
    last = flagged(plan_for(scenario, schedule("vet", VET_TRIPS)), "E")
    (breach,) = verify_plan(scenario, last).breaches
    assert (breach.trip, breach.rule) == ("V-4", "order")
    assert "E (a contact farm) comes after" in breach.message
    for reason in ("not-due", "not-susceptible"):
        without = plan_for(scenario, schedule("vet", VET_TRIPS[:3]), left_out={"E": reason})
        assert faults(verify_plan(scenario, without)) == {(None, "left-out")}


def test_a_flag_on_a_farm_that_is_no_contact_is_untrue(world):
    scenario = world()
    plan = flagged(plan_for(scenario, schedule("vet", VET_TRIPS)), "Q1")
    assert faults(verify_plan(scenario, plan)) == {("V-1", "figure")}


@pytest.mark.parametrize(("now", "rule"), [("cleared", "lower-risk"), ("suspected", "zone")])
def test_a_contact_that_has_another_status_by_now(world, now, rule):
    scenario = world(farms=status(Q1="contact"))
    plan = flagged(plan_for(scenario, schedule("vet", ONE_BY_ONE)), "Q1")
    assert faults(verify_plan(world(farms=status(Q1=now)), plan)) == {("V-1", rule)}


def test_only_the_trip_of_a_new_contact_is_blamed(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS))
    verdict = verify_plan(world(farms=status(F2="contact")), plan, now=at("09:00"))
    assert faults(verdict) == {("V-3", "zone"), ("V-3", "order")}


def test_a_tanker_calls_at_a_contact_last_and_mixes_no_other_milk_with_it(world):
    def rules(contact, trips, **milk):
        scenario = world(farms=status(**{contact: "contact"}), milk=milk)
        plan = flagged(plan_for(scenario, schedule("milk", trips)), contact)
        return {rule for _, rule in faults(verify_plan(scenario, plan))}

    assert rules("S2", MILK_TRIPS) == set()
    assert rules("F1", MILK_TRIPS) == {"order"}
    assert rules("S2", (("F1",), ("S1",), ("S2", "Q1")), mix_zones=False) == set()
    assert rules("S2", (("F1",), ("S1", "S2"), ("Q1",)), mix_zones=False) == {"mixed-load"}


def test_a_team_rests_after_a_contact_until_that_is_cleared(world):
    settings = {"biosecurity": {"quarantine_rest_days": 1}}
    scenario = world(farms=status(E="contact"), **settings)
    trips = (("Q1", "Q2"), ("E",), ("F1", "F2"), ("S1", "S2"))
    plan = flagged(plan_for(scenario, schedule("vet", trips)), "E")
    for now in (None, at("23:00", 1)):
        rests = [
            each for each in verify_plan(scenario, plan, now=now).breaches if each.rule == "quarantine-rest"
        ]
        assert {each.trip for each in rests} == {"V-3"}
        assert "the contact farm E" in rests[0].message
    cleared = world(farms=status(E="cleared"), **settings)
    assert ("V-3", "quarantine-rest") not in faults(verify_plan(cleared, plan, now=at("23:00", 1)))


def test_a_visit_counts_for_a_contact_only_if_it_was_made_as_one(world):
    scenario = world(farms=status(Q1="contact"))
    plan = plan_for(scenario, schedule("vet", VET_TRIPS))
    now = at("20:00")
    assert missing(verify_plan(scenario, plan, now=now)) == {"Q1"}
    assert missing(verify_plan(scenario, flagged(plan, "Q1"), now=now)) == set()
    sampled = recorded(scenario, Call("Q1", at("08:20"), kind="vet", result="pending"))
    assert missing(verify_plan(sampled, plan, now=now)) == {"Q1"}
    unplanned = recorded(scenario, Call("Q1", at("19:00"), trip="other", kind="vet"))
    assert missing(verify_plan(unplanned, plan, now=now)) == {"Q1"}
    knowing = plan.model_copy(update={"memory": Memory(contacts=("Q1",))})
    assert missing(verify_plan(unplanned, knowing, now=now)) == set()


def test_a_plan_is_judged_by_the_zones_that_stand_at_the_given_time(world):
    scenario = world(farms=lifted(1))
    plan = plan_for(scenario, schedule("vet", (("Q1",), ("Q2",), *VET_TRIPS[1:])))
    assert verify_plan(scenario, plan, now=at("23:59")).ok
    for each in (plan, plan.model_copy(update={"memory": Memory(dated_by_now=True)})):
        verdict = verify_plan(scenario, each, now=at("00:00", 1))
        assert verdict.trips_not_allowed == ("V-2", "V-5")
        assert ("V-2", "lower-risk") in faults(verdict)
        assert "figure" not in {rule for _, rule in faults(verdict)}


def test_a_lifted_zone_is_no_danger_to_a_trip(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS, legs=vet_legs()))
    later = world(farms=lifted(0))
    verdict = verify_plan(later, plan)
    assert {rule for trip, rule in faults(verdict) if trip == "V-1"} == {"lower-risk"}
    assert "These are no danger, and only do more than is now needed: V-1" in describe(later, plan, verdict)


def test_an_exit_that_a_new_case_has_moved_is_still_a_danger_after_a_lifting(world):
    plan = plan_for(world(), schedule("vet", VET_TRIPS, legs=vet_legs()))
    later = world(farms=lifted(0) | status(S2="infected"))
    assert ("V-1", "disinfection") in faults(verify_plan(later, plan))


def test_a_plan_that_continues_after_a_lifting_passes_although_the_scenario_keeps_its_date(world):
    scenario = world(farms=lifted(1, 2) | {"Q1": {"position": place(0.03)}})
    plan = make_plan(scenario, iterations=1, workers=1)
    assert "same-yard" in {each.code for each in verify_plan(scenario, plan).warnings}
    for number in (1, 2):
        plan = make_plan(scenario, after=plan, now=at("06:00", number), iterations=1, workers=1)
        verdict = verify_plan(scenario, plan)
        assert verdict.breaches == ()
        assert "other-situation" not in {each.code for each in verdict.warnings}
    assert "same-yard" not in {each.code for each in verdict.warnings}


def test_a_zone_began_with_the_first_case_that_still_has_it(world):
    def due(quarantine_lifted):
        farms = lifted(quarantine_lifted) | {"Q2": {"status": "infected", "confirmed": day(-1)}}
        scenario = world(farms=farms | {farm: {"last_visit": day(-2)} for farm in ("Q1", "S1")})
        return missing(verify_plan(scenario, plan_for(scenario, schedule("vet", ())))) & {"Q1", "S1"}

    assert due(1) == set()
    assert due(0) == {"Q1"}


@pytest.mark.parametrize(
    ("dates", "is_emptied"),
    [
        ({"disinfected": day(-1)}, True),
        ({"disinfected": DATE}, False),
        (lifted(-9, 0)["X"] | {"disinfected": None}, True),
    ],
)
def test_no_truck_goes_to_a_farm_that_is_emptied(world, dates, is_emptied):
    scenario = world(farms={"X": dates})
    haul = plan_for(world(), schedule("carcass", [["X"]]))
    assert (("R-1", "needless-call") in faults(verify_plan(scenario, haul))) == is_emptied
    without = plan_for(scenario, schedule("carcass", []), left_out={"X": "disinfected"})
    assert faults(verify_plan(scenario, without)) == (set() if is_emptied else {(None, "left-out")})
    ordered = replace(scenario, orders=(OrderRow("carcass", "X"),))
    assert faults(verify_plan(ordered, without)) == {(None, "left-out")}


def test_vets_keep_to_their_zones_but_for_a_contact_or_an_order(world):
    vets = {"zones": ["quarantine", "surveillance"]}
    scenario = world(vets=vets)
    spared = dict.fromkeys(("F1", "F2", "E"), "other-zone")
    plan = plan_for(scenario, schedule("vet", VET_TRIPS[:2]), left_out=spared)
    assert verify_plan(scenario, plan).ok
    assert faults(verify_plan(scenario, plan_for(scenario, schedule("vet", VET_TRIPS[:2])))) == {
        (None, "figure")
    }
    everywhere = plan_for(scenario, schedule("vet", VET_TRIPS))
    assert faults(verify_plan(scenario, everywhere)) == {("V-3", "needless-call"), ("V-4", "needless-call")}
    asked = replace(world(vets=vets, farms=status(F1="contact")), orders=(OrderRow("vet", "E"),))
    assert {(each.farm, each.rule) for each in verify_plan(asked, plan).breaches} == {
        ("F1", "left-out"),
        ("E", "left-out"),
    }


def test_the_sample_is_that_of_the_plans_seed(world):
    scenario = world(vets={"surveillance_sample": 0.5})

    def passes(seed, drawn, spared):
        trips = schedule("vet", (VET_TRIPS[0], (drawn,), *VET_TRIPS[2:]))
        plan = plan_for(scenario, trips, left_out={spared: "not-sampled"})
        verdict = verify_plan(scenario, plan.model_copy(update={"memory": Memory(sample_seed=seed)}))
        assert faults(verdict) in (set(), {("V-2", "needless-call"), (None, "left-out")})
        return verdict.ok

    first = [passes(seed, "S1", "S2") for seed in range(6)]
    assert set(first) == {True, False}
    assert [not passes(seed, "S2", "S1") for seed in range(6)] == first


@pytest.mark.parametrize("seed", range(6))
def test_the_sample_agrees_with_the_planners(world, seed):
    random = Random(seed)
    base = world(vets={"surveillance_sample": random.choice([0.1, 0.35, 0.7])})
    farms = [Farm(f"F{n}", place(random.uniform(-15, 15), random.uniform(-15, 15))) for n in range(150)]
    for index, dates in enumerate([{}, lifted(-1)["X"], lifted(-9, -1)["X"]]):
        farms[index] = replace(farms[index], status="infected", **dates)
    polygons = ((Zone.SURVEILLANCE, shapely.box(*place(0, 0), *place(15, 15))),) * (seed % 2)
    scenario = assemble(Inputs(base.settings, base.roads, tuple(farms), base.sites, polygons=polygons))
    scenario = scenario.sampled_by(seed)
    drawn = sampled_farms(scenario)
    assert 0 < len(drawn) < len(farms)
    assert drawn == {farm.id for farm in scenario.farms if scenario.in_sample(farm)}
