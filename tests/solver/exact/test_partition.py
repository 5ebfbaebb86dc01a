import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from epiroute.solver import Search, Solution, solve
from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import enumerate_trips
from epiroute.solver.exact.partition import Limits, best_partition
from tests.solver.problems import assert_valid, brute_force, cost_of, countryside, is_feasible, random_problem


def partition(problem, limits):
    alone = [(stop,) for stop in range(1, problem.size + 1)]
    choice = best_partition(problem, enumerate_trips(problem, 10**6), alone, limits, Effort(1, None, 0))
    solution = Solution.of(problem, choice.trips, optimal=choice.proved)
    assert_valid(problem, solution)
    return solution


def best_pairing(problem):
    """A plain model of trips with one or two stops: no cuts, no pricing."""
    stops = range(1, problem.size + 1)
    trips = [(a,) for a in stops] + [(a, b) for a in stops for b in stops if a != b]
    ranks = {trip: (problem.rank[trip[0]], problem.rank[trip[-1]]) for trip in trips}
    trips = [trip for trip in trips if is_feasible(problem, [trip]) and ranks[trip] != (0, 2)]
    once = LinearConstraint([[stop in trip for trip in trips] for stop in stops], 1, 1)
    spans = LinearConstraint([[ranks[trip] == (low, low + 1) for trip in trips] for low in (0, 1)], 0, 1)
    costs = [cost_of(problem, [trip]) for trip in trips]
    return round(milp(costs, integrality=1, constraints=[once, spans], options={"mip_rel_gap": 0}).fun)


def test_the_choice_equals_brute_force():
    for seed in range(80):
        problem = random_problem(seed, 3 + seed % 4)
        solution = partition(problem, Limits(10_000, 10_000))
        assert (solution.cost, solution.optimal) == (brute_force(problem), True), seed


def test_the_choice_equals_the_search_over_subsets():
    for seed in range(40):
        problem = random_problem(seed, 12, capacity=50)
        assert partition(problem, Limits(10_000, 10_000)).cost == solve(problem, Search()).cost, seed


@pytest.mark.parametrize("seed", range(6))
def test_visits_of_half_a_day_equal_a_plain_model(seed):
    problem = countryside(seed, 41, visit=270)
    solution = solve(problem, Search())
    assert_valid(problem, solution)
    assert (solution.cost, solution.optimal) == (best_pairing(problem), True)
    assert partition(problem, Limits(10_000, 10_000)).cost == solution.cost


def test_huge_penalties_that_can_be_avoided_do_not_blur_the_choice():
    for seed in range(20):
        problem = random_problem(seed, 10, capacity=60, max_duration=None, order_across="trip")
        problem.cost[0, 3] = problem.cost[5, 0] = 2**43
        assert partition(problem, Limits(10_000, 10_000)).cost == pytest.approx(
            solve(problem, Search()).cost, rel=1e-9
        )


def test_a_search_that_is_cut_short_claims_no_proof():
    problems = [countryside(seed, 25, visit=180) for seed in range(8)]
    pairs = [(partition(each, Limits(10, 1)), partition(each, Limits(10_000, 10_000))) for each in problems]
    worse = [short for short, full in pairs if short.cost > full.cost]
    assert worse
    assert not any(solution.optimal for solution in worse)


def test_a_trip_may_be_feasible_although_a_part_of_it_is_not():
    duration = np.full((4, 4), 100)
    duration[0, 1:] = duration[1:, 0] = 10
    duration[1, 2] = duration[2, 3] = 1
    duration[0, 1] = 5
    duration[2, 0] = 24
    duration[0, 2] = 1
    none = np.zeros(4, np.int64)
    problem = random_problem(0, 3, duration=duration, service=none, rank=none, max_duration=25, capacity=None)
    table = enumerate_trips(problem, 1000)
    trips = table.trips(np.arange(len(table.cost)))
    assert (1, 2, 3) in trips
    assert (1, 2) not in trips
