"""What holds for any small problem."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epiroute.solver import Problem, Search, Solution, solve
from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import enumerate_trips
from epiroute.solver.exact.partition import Limits, best_partition
from tests.solver.problems import assert_valid, brute_force

SEEDS = st.integers(0, 1000)


@st.composite
def problems(draw, min_stops=1, max_stops=6, one_trip=None):
    """Legs may be free, tied or one-way, and a limit may leave no room to spare."""
    places = 1 + draw(st.integers(min_stops, max_stops))

    def numbers(shape, largest):
        return draw(arrays(np.int64, shape, elements=st.integers(0, largest)))

    duration = numbers((places, places), 50)
    service = numbers(places, 20)
    load = numbers(places, 20)
    longest_alone = int((duration[0] + service + duration[:, 0])[1:].max())
    if one_trip is None:
        one_trip = draw(st.sampled_from([False, False, False, True]))
    return Problem(
        cost=numbers((places, places), 100),
        duration=duration,
        service=service,
        load=load,
        rank=np.array(draw(st.lists(st.sampled_from([-1, 2, 3, 7]), min_size=places, max_size=places))),
        max_duration=draw(st.none() | st.integers(longest_alone, longest_alone + 100)),
        capacity=draw(st.none() | st.integers(int(load[1:].max()), 60)),
        order_across=draw(st.sampled_from(["schedule", "trip"])),
        one_trip=one_trip,
    )


@settings(max_examples=100)
@given(problems())
def test_a_few_stops_are_proved_and_equal_brute_force(problem):
    solution = solve(problem, Search())
    assert_valid(problem, solution)
    assert solution.optimal
    assert solution.cost == brute_force(problem)


@settings(max_examples=60)
@given(problems(one_trip=False))
def test_set_partitioning_equals_brute_force_where_it_claims_a_proof(problem):
    alone = [(stop,) for stop in range(1, problem.size + 1)]
    table = enumerate_trips(problem, 10**6)
    choice = best_partition(problem, table, alone, Limits(10_000, 10_000), Effort(1, None, 0))
    solution = Solution.of(problem, choice.trips)
    assert_valid(problem, solution)
    if choice.proved:
        assert solution.cost == brute_force(problem)


@settings(max_examples=40)
@given(problems(min_stops=13, max_stops=20), SEEDS)
def test_more_stops_than_the_subset_search_takes_keep_every_rule(problem, seed):
    assert_valid(problem, solve(problem, Search(iterations=1, seed=seed)))


@settings(max_examples=100)
@given(problems(max_stops=15), SEEDS)
def test_the_papers_method_keeps_every_rule_and_claims_no_proof(problem, seed):
    solution = solve(problem, Search("threshold", iterations=2, seed=seed))
    assert_valid(problem, solution)
    assert not solution.optimal
