"""Shared yards, suspects, dirty vehicles, sites at risk, and what counts as a finished zone."""

import datetime
from dataclasses import replace

import numpy as np
import pytest

import epiroute
from epiroute.scenario import Case, assemble, read_inputs
from epiroute.transports.reports.summary import summarise
from tests.maps import lon_lat, reasons, stops, verified_plan, warned


@pytest.fixture
def road(world):
    """One road from west to east, with a practice and a dairy in the free zone."""
    world.road(*((east, 0) for east in range(-20_000, 20_001, 1000)))
    world.site("V", (15_000, 20))
    world.site("D", (15_000, 20), "dairy")
    return world


def calls(plan, kind):
    """Return the team, date and zone of each call, in driving order."""
    return [
        ((each.site, trip.team), stop.arrive.date(), stop.zone)
        for each, trip in plan.trips()
        if each.kind == kind
        for stop in trip.stops
    ]


def shortest_rest_days(plan, kind):
    """Return the fewest whole days from a vehicle's call in quarantine to a later one in the free zone."""
    made = calls(plan, kind)
    return min(
        (
            (later - day).days - 1
            for index, (team, day, zone) in enumerate(made)
            for other, later, then in made[index:]
            if (team, zone, then) == (other, "quarantine", "free")
        ),
        default=np.inf,
    )


@pytest.mark.parametrize("status", ["infected", "culled", "suspected"])
@pytest.mark.parametrize("assign", ["own", "pooled"])
def test_a_farm_in_the_same_yard_is_handled_as_suspected(road, status, assign):
    road.farm("SOURCE", (0, 30), species="pigs", status=status)
    road.farm("COWS", (49, 30), species="cattle", status="cleared", vet="V", dairy="D", milk_l=1000)
    road.farm("PIGS", (0, 30), species="pigs", vet="V", last_visit="2026-03-01")
    road.farm("NEXT", (-51, 30), species="pigs", vet="V", dairy="D", milk_l=1000)
    plan = road.plan(vets={"visit_hours": 1, "assign": assign, "stand_down_days": 1})
    assert stops(plan, "milk") == [["NEXT"]]
    assert reasons(plan) == {"COWS": "same-yard"}
    *alone, last = stops(plan, "vet")
    assert ["COWS"] in alone and ["PIGS"] in alone and last == ["NEXT"]
    days = [trip.date.day for each, trip in plan.trips() if each.kind == "vet"]
    assert set(np.diff(days)) == {2}
    (warning,) = (each for each in plan.warnings if each.code == "same-yard")
    assert warning.farms == ("SOURCE", "COWS", "PIGS")
    assert all(farm in warning.message for farm in warning.farms)


@pytest.mark.parametrize(("yard_m", "collected"), [(0, ["A", "B", "C"]), (50, ["B", "C"]), (120, ["C"])])
def test_a_yard_reaches_as_far_as_the_setting_and_no_further(road, yard_m, collected):
    road.case((0, 30))
    for name, east in (("A", 0), ("B", 100), ("C", 200)):
        road.farm(name, (east, 30), dairy="D", milk_l=1)
    assert sorted(stops(road.plan(biosecurity={"yard_m": yard_m}), "milk")[0]) == collected


def test_a_suspected_farm_is_visited_whatever_it_keeps(road):
    road.farm("S", (0, 30), species="cattle", status="suspected", vet="V")
    road.farm("C", (1000, 30), species="cattle", vet="V")
    plan = road.plan()
    assert (stops(plan), reasons(plan)) == ([["S"]], {"C": "not-susceptible"})
    assert "S (cattle)" in warned(plan, "suspect-species")[0]


@pytest.mark.parametrize(
    ("settings", "visited"),
    [
        ({"disease": "FMD"}, {"deer", "alpaca", "bison", "goats"}),
        ({"disease": "PPR"}, {"goats"}),
        ({"disease": "sheep-pox"}, {"goats"}),
        ({"disease": "rift-valley-fever"}, {"alpaca", "bison", "goats"}),
        ({"disease": "FMD", "species": ["Cows", "horses"]}, {"bison", "horses"}),
    ],
)
def test_the_susceptible_species_follow_the_disease_or_the_setting(road, settings, visited):
    for east, species in enumerate(("deer", "alpaca", "bison", "goats", "horses")):
        road.farm(species, (1000 * east, 30), species=species, vet="V")
    assert {farm for trip in stops(road.plan(**settings)) for farm in trip} == visited


def test_a_species_that_is_not_known_is_refused(road):
    with pytest.raises(epiroute.InputError, match="unicorns"):
        road.scenario(species=["unicorns"])


@pytest.fixture
def dirty_and_clean(road):
    road.case((0, 500))
    for name, east in (("Q1", 1000), ("Q2", 2000), ("F1", 13_000), ("F2", 14_000)):
        road.farm(name, (east, 30), vet="V", dairy="D", milk_l=15_000 if name[0] == "Q" else 5000)
    return road


def test_a_vehicle_that_goes_from_quarantine_to_the_free_zone_warns(dirty_and_clean):
    plan = dirty_and_clean.plan(vets={"visit_hours": 4}, milk={"order_across": "trip"})
    team, tanker = warned(plan, "dirty-to-clean")
    assert "Vehicle V/1 of V" in team and "Vehicle D/1 of D" in tanker


def test_a_whole_day_between_is_no_warning(dirty_and_clean):
    dirty_and_clean.farm("S", (8000, 30), vet="V")
    plan = dirty_and_clean.plan(vets={"visit_hours": 5})
    assert shortest_rest_days(plan, "vet") == 1
    assert not warned(plan, "dirty-to-clean")


@pytest.mark.parametrize("seed", range(12))
def test_with_rest_days_no_vehicle_calls_in_the_free_zone_too_soon(world, seed):
    rng = np.random.default_rng(seed)
    world.road(*((east, 0) for east in range(-20_000, 20_001, 1000)))
    world.case((0, 500))
    for name in ("V", "W"):
        world.site(name, (rng.uniform(-19_000, 19_000), 20), teams=rng.integers(1, 3))
    world.site("D", (15_000, 20), "dairy", teams=rng.integers(1, 3))
    for number in range(14):
        east = rng.uniform(*[(-2500, 2500), (4000, 9000), (11_000, 19_000)][rng.choice(3, p=[0.4, 0.1, 0.5])])
        status = "suspected" if rng.random() < 0.15 else ""
        cells = {"dairy": "D", "milk_l": 4000, "milk_trip": number % 4, "status": status}
        world.farm(f"F{number}", (east, 30), vet=rng.choice(["V", "W"]), **cells)
    rest_days = int(rng.integers(1, 4))
    plan = world.plan(
        biosecurity={"quarantine_rest_days": rest_days},
        vets={
            "visit_hours": 1,
            "rounds": 2,
            "repeat_days": 2,
            "start": ["08:00", "21:00"][seed % 2],
            "assign": str(rng.choice(["own", "pooled"])),
            "order": str(rng.choice(["high-risk-first", "low-risk-first"])),
            "order_across": str(rng.choice(["schedule", "trip"])),
        },
        milk={"trips": str(rng.choice(["new", "existing"])), "order_across": "trip"},
    )
    assert min(shortest_rest_days(plan, "vet"), shortest_rest_days(plan, "milk")) >= rest_days
    assert not warned(plan, "dirty-to-clean")
    assert len(calls(plan, "vet")) == 2 * 14


def test_a_rest_is_no_longer_than_asked_and_delays_no_milk_needlessly(dirty_and_clean):
    plan = dirty_and_clean.plan(
        biosecurity={"quarantine_rest_days": 2}, vets={"visit_hours": 1}, milk={"order_across": "trip"}
    )
    assert [sorted(trip) for trip in stops(plan, "vet")] == [["Q1", "Q2"], ["F1", "F2"]]
    assert shortest_rest_days(plan, "vet") == 2
    assert {day for _, day, _ in calls(plan, "milk")} == {plan.date}
    # The milk is put in a stricter order than the scenario asks for, so nothing proves it the cheapest.
    assert {schedule.kind: schedule.optimal for schedule in plan.schedules} == {"vet": True, "milk": False}


def test_a_clean_tanker_takes_the_existing_trip_that_a_dirty_one_may_not(world):
    world.road(*((east, 0) for east in range(0, 16_001, 1000)))
    world.case((0, 500))
    world.site("D", (15_000, 20), "dairy")
    for trip in (1, 2):
        world.farm(f"Q{trip}", (1000 * trip, 30), dairy="D", milk_l=1, milk_trip=trip)
        world.farm(f"F{trip}", (12_000 + 1000 * trip, 30), dairy="D", milk_l=1, milk_trip=trip)
    settings = {"biosecurity": {"quarantine_rest_days": 1}, "milk": {"trips": "existing"}}
    plan = world.plan(**settings)
    assert [trip.start for _, trip in plan.trips()] == [datetime.datetime(2026, 3, day, 5) for day in (2, 4)]
    assert "2 tankers would do" in warned(plan, "late-collection")[0]
    world.sites[0]["teams"] = 2
    assert {trip.date for _, trip in world.plan(**settings).trips()} == {plan.date}


@pytest.mark.parametrize(
    ("kind", "east", "disease", "codes"),
    [
        *((kind, 1000, "CSF", ["site-in-quarantine"]) for kind in ("vet", "dairy", "rendering", "station")),
        ("station", 2900, "CSF", []),
        ("dairy", 6000, "FMD", ["dairy-in-surveillance"]),
        ("dairy", 6000, "CSF", []),
        ("vet", 6000, "FMD", []),
        ("vet", 200, "CSF", ["site-in-quarantine", "site-near-case"]),
        ("rendering", 17_240, "CSF", ["site-near-case"]),
        ("rendering", 17_260, "CSF", []),
    ],
)
def test_a_site_at_risk_warns_in_the_plan_and_in_verify(road, kind, east, disease, codes):
    road.case((0, 20), vet="V")
    road.farm("S", (17_000, 20), status="suspected")
    road.site("HERE", (east, 20), kind)
    scenario = road.scenario(disease=disease)
    plan = verified_plan(scenario)
    for warnings in (plan.warnings, epiroute.verify_plan(scenario, plan).warnings):
        assert [warning.code for warning in warnings if "HERE" in warning.message] == codes


def test_a_zone_with_farms_left_is_not_called_finished(road):
    road.case((0, 500))
    road.farm("Q", (2000, 30), vet="V")
    road.farm("OFF", (0, 2000), vet="V")
    road.farm("NOBODYS", (1000, 30))
    road.farm("RECENT", (-1000, 30), vet="V", last_visit="2026-02-24")
    road.farm("HORSES", (-2000, 30), species="horses")
    road.farm("S", (6000, 30), vet="V")
    road.farm("NOWHERE", None)
    scenario = road.scenario()
    summary = summarise(scenario, verified_plan(scenario))
    assert "Quarantine zone finished" not in summary
    assert "Quarantine zone: only 1 of 4 farms visited by day 1" in summary
    assert all(why in summary for why in ("1 left out as off-network", "1 with no vet", "1 last visited"))
    assert "Surveillance zone finished on day" in summary
    assert "1 farm with no position, which may lie in any zone" in summary


def test_a_visit_from_before_the_zone_began_does_not_count(road):
    road.farm("BEFORE", (1000, 30), vet="V", last_visit="2026-02-26")
    road.farm("SINCE", (2000, 30), vet="V", last_visit="2026-02-27")
    road.farm("RAISED", (-6000, 30), vet="V", last_visit="2026-02-28")
    road.farm("FREE", (14_000, 30), vet="V", last_visit="2026-02-26")
    inputs = read_inputs(road.write())
    first = Case(position=lon_lat((0, 500)), confirmed=datetime.date(2026, 2, 27))
    second = Case(position=lon_lat((-8000, 500)), confirmed=datetime.date(2026, 3, 1))
    scenario = assemble(replace(inputs, cases=(first, second)))
    plan = verified_plan(scenario)
    assert sorted(farm for trip in stops(plan) for farm in trip) == ["BEFORE", "RAISED"]
    assert reasons(plan) == {"SINCE": "not-due", "FREE": "not-due"}
    assert "Quarantine zone finished" in summarise(scenario, plan)

    undated = assemble(replace(inputs, cases=tuple(Case(position=case.position) for case in (first, second))))
    assert undated.situation != scenario.situation
    breaches = epiroute.verify_plan(scenario, verified_plan(undated)).breaches
    assert {(breach.rule, breach.farm) for breach in breaches} == {
        ("left-out", "BEFORE"),
        ("left-out", "RAISED"),
    }


def test_where_no_farm_names_a_vet_the_farms_are_pooled(road):
    road.case((0, 500))
    road.farm("Q", (1000, 30))
    scenario = road.scenario()
    plan = verified_plan(scenario)
    assert stops(plan) == [["Q"]]
    assert "pooled" in summarise(scenario, plan)
    own = road.scenario(vets={"assign": "own"})
    assert stops(verified_plan(own)) == []
    assert own.situation != scenario.situation


def test_a_warning_names_ten_farms_and_holds_them_all(road):
    road.case((0, 500))
    for number in range(30):
        road.farm(f"Q{number:02}", (100 * number - 1500, 30))
    (warning,) = (each for each in road.plan(vets={"assign": "own"}).warnings if each.code == "no-vet")
    assert len(warning.farms) == 30
    assert sum(farm in warning.message for farm in warning.farms) == 10
    assert warning.message.startswith("Fill in the vet column")
