"""Picks the method for a problem."""

import math
import time
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import cache

import numpy as np

from epiroute.cores import count_workers
from epiroute.kernels import compiling_elsewhere
from epiroute.solver.effort import Effort, Watch, unwatched
from epiroute.solver.exact.enumeration import enumerate_trips
from epiroute.solver.exact.pairs import MAX_STOPS_TO_PAIR, best_pairs, has_only_pairs
from epiroute.solver.exact.partition import Limits, best_partition
from epiroute.solver.exact.subsets import FEW_STOPS, best_by_subsets
from epiroute.solver.paper.threshold import split, threshold_accepting
from epiroute.solver.problem import Method, Problem, Search, Solution
from epiroute.solver.search.annealing import ruin_and_recreate
from epiroute.solver.search.kernel import take_steps
from epiroute.solver.search.neighbours import nearest_neighbour_tour
from epiroute.solver.search.tour import best_tour

MAX_PATHS = 300_000
"""Trips are enumerated only if that takes no more paths from the site than this."""


def solve(problem: Problem, search: Search, watch: Watch = unwatched) -> Solution:
    """Schedule the stops of `problem`, on one core."""
    if search.seconds is not None:
        load_kernels(search.method)
    return solve_within(
        problem, search, Effort(search.iterations, search.seconds, time.perf_counter(), watch)
    )


def solve_within(problem: Problem, search: Search, effort: Effort) -> Solution:
    if problem.size == 0:
        return Solution((), 0, optimal=True)
    random = search.generator()
    if search.method == "threshold":
        return Solution.of(problem, threshold_accepting(problem, effort, random))
    if problem.size <= FEW_STOPS and (table := enumerate_trips(problem, 10 * MAX_PATHS)):
        return Solution.of(problem, best_by_subsets(problem, table), optimal=True)
    if problem.one_trip:
        return Solution.of(problem, [best_tour(problem, effort, random)])
    if problem.size <= MAX_STOPS_TO_PAIR and has_only_pairs(problem) and (pairs := best_pairs(problem)):
        return Solution.of(problem, pairs, optimal=True)
    tour = nearest_neighbour_tour(problem)
    trips = split(problem, tour)
    has_short_trips = math.comb(problem.size, problem.size // len(trips)) <= MAX_PATHS
    if has_short_trips and len(trips) > 1 and (table := enumerate_trips(problem, MAX_PATHS)):
        limits = Limits(columns=search.iterations * problem.size, checks=search.iterations)
        trips, proved = best_partition(problem, table, trips, limits, effort.part(0, 0.5))
        if proved:
            return Solution.of(problem, trips, optimal=True)
    elif problem.load[1:].sum() <= problem.load_limit and problem.duration_of(tour) <= problem.duration_limit:
        # One trip could serve all, and the search made for that is far better at it.
        trips = split(problem, best_tour(problem, effort.part(0, 0.7), random))
        effort = effort.part(0.7, 1)
    return Solution.of(problem, ruin_and_recreate(problem, trips, effort, random, search.stops_in_batch))


def compiling_ahead() -> AbstractContextManager[None]:
    """On a first run, compile the search on another core while this one is busy with the roads."""
    if count_workers(None) < 2:
        return nullcontext()
    return compiling_elsewhere(take_steps, f"from {__name__} import load_kernels; load_kernels('auto')")


@cache
def load_kernels(method: Method) -> None:
    """Compile a method's kernels or load them from disk, so that this takes none of a search's time."""
    size = FEW_STOPS + 1
    cost = np.arange((size + 1) ** 2).reshape(size + 1, -1) % 17
    none = np.zeros(size + 1, np.int64)
    problem = Problem(cost=cost, duration=cost, service=none, load=none, rank=none)
    solve(problem, Search(method, iterations=1))
    solve(replace(problem.restricted_to([1]), one_trip=True), Search(method, iterations=1))
