import numpy as np
import pytest

from epiroute.solver import Search, solve
from epiroute.solver.paper.threshold import split
from tests.solver.problems import (
    assert_valid,
    best_cutting,
    brute_force,
    cost_of,
    countryside,
    is_feasible,
    random_problem,
)

# The paper's Table 5 in its own order: litres by zone, from free to quarantine.
TABLE_5 = [
    [2551, 2259, 2137, 1861, 1844, 1990, 2534, 2075, 2606, 1850, 2264, 1812, 2515, 2689, 2240],
    [
        *[2440, 2224, 2354, 1804, 2251, 2106, 1978, 1876, 2396, 2531, 1913],
        *[2630, 2458, 2111, 2155, 2688, 1806, 1911, 2486, 1886],
    ],
    [2079, 2352, 1926, 1864, 2286, 2244, 2535, 2493, 2296, 1804, 1810, 1812, 2446, 2063],
]


def table_5(seed, **fixed):
    load = np.array([0, *(litres for zone in TABLE_5 for litres in zone)])
    rank = np.array([0, *(rank for rank, zone in enumerate(TABLE_5) for _ in zone)])
    limits = {"capacity": 20_000, "max_duration": None, "order_across": "schedule"}
    return random_problem(seed, 49, load=load, rank=rank, **limits, **fixed)


def test_split_equals_the_best_of_all_cuttings():
    for seed in range(150):
        problem = random_problem(seed, 1 + seed % 9, order_across="trip")
        tour = (np.random.default_rng(seed).permutation(problem.size) + 1).tolist()
        trips = split(problem, tour)
        assert [stop for trip in trips for stop in trip] == tour
        assert is_feasible(problem, trips)
        assert cost_of(problem, trips) == best_cutting(problem, tour)


@pytest.mark.parametrize("method", ["auto", "threshold"])
@pytest.mark.parametrize("seed", range(3))
def test_table_5_comes_out_in_tanker_loads_in_zone_order(method, seed):
    problem = table_5(seed)
    assert_valid(problem, solve(problem, Search(method, iterations=5)))


def test_table_5_needs_no_more_than_its_seven_trips():
    a_trip_costs_one = np.zeros((50, 50), np.int64)
    a_trip_costs_one[0] = 1
    problem = table_5(0, cost=a_trip_costs_one)
    trips = split(problem, range(1, 50))
    assert is_feasible(problem, trips)
    assert len(trips) <= 7


@pytest.mark.parametrize("one_trip", [False, True])
def test_every_rule_is_kept_and_no_proof_is_claimed(one_trip):
    for seed in range(60):
        problem = random_problem(seed, 1 + seed % 30, one_trip=one_trip)
        solution = solve(problem, Search("threshold", iterations=5))
        assert_valid(problem, solution)
        assert not solution.optimal


def test_small_countrysides_come_within_one_percent_of_the_optimum():
    problems = [countryside(seed, 7, visit=200) for seed in range(10)]
    found = sum(solve(problem, Search("threshold")).cost for problem in problems)
    assert found <= 1.01 * sum(map(brute_force, problems))


def test_more_iterations_go_on_from_where_fewer_end():
    problem = countryside(0, 60)
    few, many = (solve(problem, Search("threshold", iterations)).cost for iterations in (1, 100))
    assert many < few
