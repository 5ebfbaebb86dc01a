"""Practices that share their farms, against brute force."""

from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pytest
from pytest import approx

import epiroute
from tests.maps import reasons, stops, verified_plan, warned

POOLED = {"assign": "pooled"}


def brute_force(scenario):
    """Return the least (days by zone, cost) over every share of the farms, and each share's schedules."""
    vets = scenario.settings.vets
    practices = scenario.sites_of("vet")
    farms = [farm for farm in scenario.farms if farm.vet]
    leg = cache(lambda start, end: epiroute.find_route(scenario, start, end))

    @cache
    def schedules(site, share):
        suspected = sorted(
            (farm for farm in share if farm.status == "suspected"), key=lambda farm: rank(vets, farm.zone)
        )
        others = [farm for farm in share if farm.status != "suspected"]
        found = {}
        for order, cuts in product(
            permutations(others), product((False, True), repeat=max(0, len(others) - 1))
        ):
            trips = [[farm] for farm in (*suspected, *order[:1])]
            for farm, cut in zip(order[1:], cuts, strict=True):
                if cut:
                    trips.append([farm])
                else:
                    trips[-1].append(farm)
            ordered = [order] if vets.order_across == "schedule" else trips
            if any(rank(vets, a.zone) > rank(vets, b.zone) for part in ordered for a, b in pairwise(part)):
                continue
            free_on = [0] * site.teams
            visits = []
            cost = 0
            for trip in trips:
                legs = [leg(*ends) for ends in pairwise([site.id, *(farm.id for farm in trip), site.id])]
                if (
                    sum(each.drive_hours + each.disinfections / 2 for each in legs)
                    + vets.visit_hours * len(trip)
                    > vets.trip_hours
                ):
                    break
                free_on.sort()
                visits += [(farm, free_on[0] + 1) for farm in trip]
                free_on[0] += 1 + vets.stand_down_days * (trip[0].status == "suspected")
                cost += sum(each.cost for each in legs)
            else:
                days = days_by_zone(vets, visits)
                found[days] = min(cost, found.get(days, np.inf))
        return list(found.items())

    return min(
        (tuple(np.max([days for days, _ in choice], axis=0)), sum(cost for _, cost in choice))
        for owners in product(practices, repeat=len(farms))
        for choice in product(
            *(
                schedules(
                    site, tuple(farm for farm, owner in zip(farms, owners, strict=True) if owner is site)
                )
                for site in practices
            )
        )
    )


def rank(vets, zone):
    return -zone if vets.order == "high-risk-first" else zone


def days_by_zone(vets, visits):
    lowest_zones = (2, 1, 0) if vets.order == "high-risk-first" else (0,)
    by_zone = [
        max((day for farm, day in visits if farm.zone >= lowest), default=0) for lowest in lowest_zones
    ]
    return *by_zone, max((day for farm, day in visits if farm.status == "suspected"), default=0)


@pytest.mark.parametrize("seed", range(24))
def test_small_pools_equal_brute_force(world, seed):
    rng = np.random.default_rng(seed)
    world.grid(5, 4000)
    world.case((4000, 4000))
    practices = 2 + seed % 2
    for number in range(practices):
        world.site(
            f"V{number}", (4000 * rng.integers(5), rng.uniform(0, 16_000)), teams=1 + (rng.random() < 0.3)
        )
    for number in range(8 - practices):
        point = (
            (4000, rng.uniform(1500, 6500))
            if number < 2
            else (rng.uniform(0, 16_000), 4000 * rng.integers(5))
        )
        world.farm(f"F{number}", point, vet="V0", status="suspected" if rng.random() < 0.2 else "")
    vets = {
        "visit_hours": [4.5, 2.8, 6.0][seed % 3],
        "order": "low-risk-first" if seed % 5 == 4 else "high-risk-first",
        "order_across": "trip" if seed % 4 == 3 else "schedule",
        "stand_down_days": seed // 12,
    }
    scenario = world.scenario(vets=POOLED | vets)
    plan = verified_plan(scenario)
    visits = [
        (scenario.farm_by_id[stop.farm], (trip.date - plan.date).days + 1)
        for _, trip in plan.trips()
        for stop in trip.stops
    ]
    days, cost = brute_force(scenario)
    assert days_by_zone(scenario.settings.vets, visits) == days
    assert sum(schedule.cost for schedule in plan.schedules) == approx(cost, abs=0.002)


def test_suspected_farms_do_not_queue_at_the_nearest_practice(valley):
    valley.site("near", (11_000, 0))
    valley.site("far", (20_000, 0))
    for km in (11, 12, 18, 19):
        valley.farm(f"F{km}", (1000 * km, 0), vet="near", status="suspected" if km < 15 else "")
    plan = valley.plan(vets=POOLED | {"visit_hours": 6})
    assert [trip.stops[0].farm for _, trip in plan.trips() if trip.date == plan.date] == ["F11", "F12"]


def test_a_farm_keeps_its_own_vet_where_that_costs_nothing(valley):
    for number in range(4):
        valley.site(f"V{number}", (15_000, 0))
        valley.farm(f"F{number}", (11_000 + 1000 * number, 0), vet=f"V{3 - number}")
    plan = valley.plan(vets=POOLED | {"visit_hours": 6})
    assert stops(plan) == [["F3"], ["F2"], ["F1"], ["F0"]]


def test_farms_with_no_vet_are_visited_and_islands_keep_to_themselves(valley):
    valley.road((12_000, 5000), (16_000, 5000))
    valley.road((12_000, 9000), (16_000, 9000))
    valley.site("V", (6000, 0))
    valley.site("W", (12_000, 5000))
    valley.farm("unnamed", (5000, 0))
    valley.farm("free and unnamed", (15_000, 0))
    valley.farm("islander", (15_000, 5000), vet="V")
    valley.farm("castaway", (15_000, 9000), vet="V")
    plan = valley.plan(vets=POOLED)
    assert (stops(plan), reasons(plan)) == ([["unnamed"], ["islander"]], {"castaway": "unreachable"})
    assert not warned(plan, "no-vet")


def test_a_practice_off_the_map_is_named_and_no_farm_is_lost(valley):
    valley.site("V", (6000, 9000))
    valley.farm("F", (5000, 0), vet="V")
    plan = valley.plan(vets=POOLED)
    assert reasons(plan) == {"F": "unreachable"}
    assert warned(plan, "practice-off-network")[0].startswith("V: Check its position")


def test_inspections_are_pooled_too(valley):
    valley.site("V", (12_000, 0))
    valley.site("W", (18_000, 0))
    for km in range(11, 17):
        valley.farm(f"F{km}", (1000 * km, 0), vet="V", last_visit="2026-03-01" if km == 11 else "")
    plan = valley.plan(vets=POOLED | {"rounds": 2, "inspection_hours": 3})
    assert [len(trip.stops) for _, trip in plan.trips() if trip.round == 2] == [3, 3]
    assert sum(len(trip.stops) for _, trip in plan.trips() if trip.round == 1) == 5


def test_very_short_visits_make_one_long_trip(world):
    world.grid(12, 300)
    world.site("V", (0, 0))
    for number in range(144):
        world.farm(f"F{number}", (number // 12 * 300, number % 12 * 300), vet="V")
    plan = verified_plan(world.scenario(vets=POOLED | {"visit_hours": 0}), iterations=10)
    assert sum(map(len, stops(plan))) == 144
    assert {trip.date for _, trip in plan.trips()} == {plan.date}
