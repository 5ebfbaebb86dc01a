from dataclasses import replace

import numpy as np
import pytest

from epiroute.solver import Search, Solution, solve
from epiroute.solver.problem import MAX_LEG_COST
from tests.solver.problems import assert_valid, brute_force, countryside, random_problem


def test_no_stops_make_an_empty_schedule():
    assert solve(random_problem(0, 0), Search()) == Solution((), 0, optimal=True)


@pytest.mark.parametrize("one_trip", [False, True])
def test_up_to_eight_stops_equal_brute_force(one_trip):
    for seed, size in enumerate([*range(1, 7)] * 15 + [7, 7, 7, 8]):
        problem = random_problem(seed, size, one_trip=one_trip)
        solution = solve(problem, Search())
        assert_valid(problem, solution)
        assert (solution.cost, solution.optimal) == (brute_force(problem), True), seed


def test_every_rule_is_kept_at_every_size():
    for seed in range(60):
        problem = random_problem(seed, 9 + seed, one_trip=seed % 5 == 0)
        assert_valid(problem, solve(problem, Search(iterations=2, seed=seed)))


@pytest.mark.parametrize("visit", [10, 30, 120, 270])
def test_the_papers_method_does_no_better_with_order_across_the_schedule(visit):
    problem = countryside(visit, 40, visit=visit)
    solution = solve(problem, Search())
    assert_valid(problem, solution)
    assert solution.cost <= min(solve(problem, Search("threshold", seed=seed)).cost for seed in range(5))


def test_only_a_proof_is_called_optimal():
    assert solve(countryside(0, 55, visit=270), Search()).optimal
    assert not solve(countryside(0, 55, visit=10), Search(iterations=2)).optimal


@pytest.mark.parametrize("fixed", [{}, {"visit": 270}, {"one_trip": True}, {"capacity": None, "visit": 0}])
@pytest.mark.parametrize("leg", [0, 1, MAX_LEG_COST])
def test_legs_that_all_cost_the_same_need_the_fewest_trips(fixed, leg):
    none = np.zeros((31, 31), np.int64)
    problem = countryside(0, 30, cost=none + leg, duration=none, load=np.full(31, 2000), **fixed)
    solution = solve(problem, Search(iterations=5))
    assert_valid(problem, solution)
    fewest_trips = 3 if not fixed else 15 if fixed.get("visit") else 1
    assert solution.cost == leg * (30 + fewest_trips)


@pytest.mark.parametrize("method", ["auto", "threshold"])
def test_the_seed_decides_the_result(method):
    problem = countryside(1, 150)
    search = Search(method, iterations=1)
    assert solve(problem, search) == solve(problem, search) != solve(problem, replace(search, seed=-1))


@pytest.mark.parametrize("fixed", [{}, {"visit": 270}, {"one_trip": True}])
@pytest.mark.parametrize("method", ["auto", "threshold"])
def test_with_no_time_at_all_the_schedule_is_still_whole(method, fixed):
    problem = countryside(2, 80, **fixed)
    assert_valid(problem, solve(problem, Search(method, iterations=10**9, seconds=1e-6)))


def test_the_problem_is_left_as_it_was():
    problem = random_problem(3, 40, capacity=300, max_duration=900)
    for array in (problem.cost, problem.duration, problem.service, problem.load, problem.rank):
        array.flags.writeable = False
    for method in ("auto", "threshold"):
        assert_valid(problem, solve(problem, Search(method, iterations=1)))
