from dataclasses import replace

import numpy as np
import pytest

from epiroute.solver import Search, Solution, solve
from epiroute.solver.effort import Effort
from epiroute.solver.search.tour import best_tour
from epiroute.solver.vrplib.instances import read_instance
from tests.solver.problems import assert_valid, countryside, random_problem


def test_short_tours_reach_their_proved_optimum():
    for seed in range(30):
        problem = (countryside if seed % 2 else random_problem)(seed, 10, one_trip=True)
        tour = best_tour(problem, Effort(100, None, 0), np.random.default_rng(0))
        assert_valid(problem, Solution.of(problem, [tour]))
        assert problem.cost_of([tour]) == solve(problem, Search()).cost, seed


def test_a_grid_is_toured_along_its_lines():
    points = np.random.default_rng(0).permutation(np.indices((12, 12)).reshape(2, -1).T)
    cost = (1000 * np.hypot(*(points[:, None] - points).T)).astype(np.int64)
    problem = random_problem(0, 143, cost=cost, rank=np.zeros(144, np.int64), one_trip=True)
    assert solve(problem, Search()).cost == 144_000


@pytest.mark.parametrize("order_across", ["schedule", "trip"])
def test_limits_that_never_bind_cost_no_more_than_one_tour(order_across):
    problem = countryside(0, 60, visit=0, capacity=10**9, max_duration=10**9, order_across=order_across)
    solution = solve(problem, Search())
    assert_valid(problem, solution)
    assert solution.cost <= 1.002 * solve(replace(problem, one_trip=True), Search()).cost


def test_a_public_asymmetric_tour_comes_within_half_a_percent(shared):
    problem = read_instance(shared / "data/vrp/atsp/ftv70.atsp").problem
    assert 1950 <= solve(problem, Search()).cost <= 1950 * 1.005
