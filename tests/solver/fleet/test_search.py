"""The search for vehicles' schedules, against brute force."""

from dataclasses import replace

import numpy as np
import pytest

from epiroute.solver import Problem, Search, solve
from epiroute.solver.fleet.dispatch import time_trips
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.fleet.problem import FleetProblem, Legs, VehicleType
from tests.solver.fleet.fleets import assert_valid, brute_force, drive, random_problem


@pytest.mark.parametrize("seed", range(60))
def test_small_problems_with_every_rule_equal_brute_force(seed):
    problem = random_problem(seed)
    solution = solve_fleet(problem, Search(seed=seed))
    assert_valid(problem, solution)
    assert (len(solution.missing), solution.cost) == brute_force(problem)


@pytest.mark.parametrize("seed", range(40))
def test_larger_problems_keep_every_rule_and_get_true_timetables(seed):
    problem = random_problem(seed, stops=25)
    problem = replace(
        problem, types=tuple(replace(each, count=1 if each.start else 4) for each in problem.types)
    )
    solution = solve_fleet(problem, Search(iterations=5, seed=seed))
    assert_valid(problem, solution)
    timed = time_trips(problem, solution.trips)
    assert [each.trip for each in timed] == list(solution.trips)
    for trip, timetable, _ in timed:
        assert (
            drive(problem, problem.types[trip.vehicle_type], trip.stops, timetable.start)[0] == timetable.end
        )


def test_the_same_seed_gives_the_same_schedule():
    problem = random_problem(1, stops=30)
    assert solve_fleet(problem, Search(iterations=3)) == solve_fleet(problem, Search(iterations=3))


def on_a_line(positions, types, **rules):
    """The depot is at 0, and each call takes 1 and loads 1."""
    at = np.array([0, *positions])
    legs = np.abs(at[:, None] - at)[None]
    one = (np.arange(len(at)) > 0).astype(np.int64)
    return FleetProblem(
        legs=Legs(legs, legs), types=tuple(types), **{"service": one, "load": one, "rank": 0 * one} | rules
    )


def test_equal_vehicles_get_the_plain_method_and_its_proof():
    problem = on_a_line([3, 9, -4, -8, 5], [VehicleType(count=2, capacity=2, turnaround=5)])
    cost = problem.legs.cost[0]
    plain = Problem(
        cost=cost, duration=cost, service=problem.service, load=problem.load, rank=problem.rank, capacity=2
    )
    solution = solve_fleet(problem, Search())
    assert solution.optimal
    assert sorted(trip.stops for trip in solution.trips) == sorted(solve(plain, Search()).trips)


def test_a_proof_holds_only_while_the_windows_cost_nothing():
    vehicle = VehicleType(turnaround=0)
    loose = solve_fleet(on_a_line([5, 10, -5], [vehicle], windows={1: ((0, 100),)}), Search())
    tight = solve_fleet(on_a_line([5, 10, -5], [vehicle], windows={1: ((5, 5),), 3: ((16, 16),)}), Search())
    assert (loose.cost, loose.optimal) == (30, True)
    assert (tight.cost, tight.optimal) == (40, False)


def test_a_vehicle_under_way_goes_on_with_its_load_and_contamination():
    under_way = VehicleType(capacity=10, opens=50, start=1, turnaround=5)
    problem = on_a_line(
        [20, 21, 22, 19],
        [under_way, VehicleType()],
        load=np.array([0, 8, 2, 2, 1]),
        rank=np.array([0, 1, 1, 1, 0]),
        order_across="trip",
    )
    solution = solve_fleet(problem, Search())
    (own,) = [each for each in time_trips(problem, solution.trips) if each.trip.vehicle_type == 0]
    assert own.timetable.start == 50
    assert own.trip.stops[0] == 1 and len(own.trip.stops) <= 2 and 4 not in own.trip.stops
    assert (solution.cost, solution.missing) == (20 + 44, ())


def test_a_trip_leaves_late_rather_than_wait():
    windows = {1: ((10, 12), (60, 70)), 2: ((50, 90),)}
    problem = on_a_line([5, 8], [VehicleType(turnaround=0)], windows=windows, rank=np.array([0, 0, 1]))
    (timed,) = time_trips(problem, solve_fleet(problem, Search()).trips)
    assert (timed.timetable.start, timed.timetable.wait) == (55, 0)


def test_idle_vehicles_share_the_trips():
    types = [VehicleType(capacity=1, turnaround=5), VehicleType(capacity=1, turnaround=5, opens=1)]
    problem = on_a_line([10, 11, 12, 13] * 4, types, windows={1: ((0, 1000),)})
    used = [trip.vehicle_type for trip in solve_fleet(problem, Search(iterations=3)).trips]
    assert abs(used.count(0) - used.count(1)) <= 2
