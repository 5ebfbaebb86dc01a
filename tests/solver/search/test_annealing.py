import numpy as np
import pytest

from epiroute.solver import Problem, Search, Solution, solve
from epiroute.solver.effort import Effort
from epiroute.solver.search.annealing import ruin_and_recreate
from epiroute.solver.search.kernel import MAX_TRIPS_TO_SCAN
from epiroute.solver.search.run import SearchRun, problem_data
from epiroute.solver.search.state import AnnealingParams
from tests.solver.problems import assert_valid, cost_of, countryside, random_problem


def alone(problem):
    return [(stop,) for stop in range(1, problem.size + 1)]


def annealed(problem, iterations):
    trips = ruin_and_recreate(problem, alone(problem), Effort(iterations, None, 0), np.random.default_rng(0))
    solution = Solution.of(problem, trips)
    assert_valid(problem, solution)
    return solution


def test_the_running_sums_equal_recomputed_ones():
    for seed in range(60):
        limits = {"capacity": 200, "max_duration": 700} if seed % 2 else {}
        problem = random_problem(seed, 5 + seed, **limits)
        np.fill_diagonal(problem.cost, 0)
        np.fill_diagonal(problem.duration, 0)
        problem.service[0] = problem.load[0] = 0
        run = SearchRun(problem, problem_data(problem), alone(problem), np.random.default_rng(seed))
        for temperature in (100.0, 10.0, 0.0):
            run.advance(AnnealingParams(500, temperature, 0.5, 0.01))
            assert run.best_cost == cost_of(problem, run.best_trips())
            assert_valid(problem, Solution.of(problem, run.best_trips()))
            table = run.feasible_trips()
            trips = table.trips(np.arange(len(table.cost)))
            assert table.cost.tolist() == [cost_of(problem, [trip]) for trip in trips]


def test_small_problems_reach_their_proved_optimum():
    problems = [countryside(seed, 12, visit=20 * seed, capacity=10_000) for seed in range(12)]
    assert [annealed(each, 50).cost for each in problems] == [solve(each, Search()).cost for each in problems]


@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_which_trips_should_span_the_borders(seed):
    problem = countryside(seed, 55, visit=270)
    assert annealed(problem, 100).cost <= 1.001 * solve(problem, Search()).cost


def test_the_running_count_of_conflicts_equals_a_recount():
    for seed in range(20):
        problem = countryside(seed, 30, visit=100, rank=np.arange(31) % (2 + seed % 3))
        np.fill_diagonal(problem.cost, 0)
        problem.service[0] = problem.load[0] = 0
        precedence = problem.precedence
        run = SearchRun(problem, problem_data(problem), alone(problem), np.random.default_rng(seed))
        for _ in range(30):
            run.advance(AnnealingParams(5, 1e7, 0.5, 0.01))
            schedule = run._accepted
            rows = np.flatnonzero(schedule.length)
            first = problem.dense_rank[schedule.stops[rows, 1]]
            last = problem.dense_rank[schedule.stops[rows, schedule.length[rows]]]
            recount = precedence.conflicts[precedence.span(first, last)].sum(axis=0)
            assert schedule.conflict_count.tolist() == recount.tolist()


def test_among_many_trips_each_stop_finds_the_one_that_shares_its_yard():
    yards = countryside(0, MAX_TRIPS_TO_SCAN + 20)
    yard_of = np.append(0, np.tile(np.arange(1, yards.size + 1), 2))
    legs = yards.cost[np.ix_(yard_of, yard_of)]
    legs = (legs + legs.T) * (yard_of[:, None] != yard_of)
    none = np.zeros_like(yard_of)
    problem = Problem(cost=legs, duration=legs, service=none, load=none + 1, rank=none, capacity=2)
    # No trip is cheaper than the way to its further stop and back.
    assert annealed(problem, 100).cost <= 1.002 * legs[0].sum()
