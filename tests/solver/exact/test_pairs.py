import numpy as np

from epiroute.solver import Solution
from epiroute.solver.exact.pairs import best_pairs, has_only_pairs
from tests.solver.problems import assert_valid, brute_force, countryside, random_problem


def test_pairs_equal_brute_force_unless_they_rule_each_other_out():
    given_up = 0
    for seed in range(150):
        size = 3 + seed % 4
        problem = random_problem(seed, size, load=np.arange(size + 1) + 20, capacity=48)
        assert has_only_pairs(problem)
        if (trips := best_pairs(problem)) is None:
            assert problem.order_across == "schedule"
            given_up += 1
            continue
        solution = Solution.of(problem, trips)
        assert_valid(problem, solution)
        assert solution.cost == brute_force(problem), seed
    assert 0 < given_up < 30


def test_room_for_three_stops_is_no_case_for_pairs():
    assert has_only_pairs(countryside(0, 20, visit=221))
    assert not has_only_pairs(countryside(0, 20, visit=220))


def test_among_equal_pairs_the_same_are_chosen_each_time():
    problem = countryside(0, 40, visit=270, cost=np.ones((41, 41), np.int64), rank=np.zeros(41, np.int64))
    assert len({tuple(best_pairs(problem)) for _ in range(5)}) == 1
