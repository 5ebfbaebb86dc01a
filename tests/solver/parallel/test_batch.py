import numpy as np
import pytest

from epiroute.errors import InputError
from epiroute.solver import Search, open_executor, solve, solve_all
from tests.solver.problems import assert_valid, countryside, random_problem


def grid_of_ties(side, **fixed):
    points = np.indices((side, side)).reshape(2, -1).T
    blocks = np.abs(points[:, None] - points).sum(axis=2)
    ones = np.ones(side * side, np.int64)
    return random_problem(0, side * side - 1, cost=blocks, load=ones, max_duration=None, **fixed)


@pytest.mark.parametrize("method", ["auto", "threshold"])
def test_grids_full_of_ties_give_the_same_trips_on_any_number_of_workers(method):
    problems = [grid_of_ties(side, capacity=capacity) for side in (3, 6, 7) for capacity in (2, 8)]
    problems.append(grid_of_ties(6, one_trip=True))
    search = Search(method, iterations=5)
    one_by_one = [solve(problem, search) for problem in problems]
    for count in (1, 2, 5):
        with open_executor(count) as workers:
            assert solve_all(problems, search, workers) == one_by_one


def test_progress_rises_to_its_total():
    reports = []
    with open_executor(2) as workers:
        problems = [countryside(seed, 30) for seed in range(3)]
        solve_all(problems, Search(iterations=5), workers, lambda _, *counts: reports.append(counts))
    assert reports == sorted(reports)
    assert reports[-1] == (90, 90)


def test_an_exception_from_progress_stops_searches_that_would_take_days():
    def interrupt(phase, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), open_executor(2) as workers:
        solve_all([countryside(seed, 60) for seed in range(4)], Search(iterations=10**9), workers, interrupt)


def test_seconds_replace_the_count_of_steps_for_the_whole_batch():
    problems = [countryside(seed, size) for seed, size in enumerate([60, 0, 5, 40, 90])]
    with open_executor(2) as workers:
        solutions = solve_all(problems, Search(iterations=10**9, seconds=0.2), workers)
    for problem, solution in zip(problems, solutions, strict=True):
        assert_valid(problem, solution)


def test_no_workers_is_refused():
    with pytest.raises(InputError, match="--workers: 0 is too few"), open_executor(0):
        pass
