"""Picks the method for a problem."""

import time

from epiroute.rounds.effort import Effort, Watch, unwatched
from epiroute.rounds.listing import list_trips
from epiroute.rounds.problem import Problem, Search, Solution


def solve(problem: Problem, search: Search, watch: Watch = unwatched) -> Solution:
    """Schedule the stops of `problem`, on one core."""
    from epiroute.rounds.subsets import FEW_STOPS, best_by_subsets
    from epiroute.rounds.threshold import threshold_accepting

    if problem.size == 0:
        return Solution((), 0, optimal=True)
    effort = Effort(search.iterations, search.seconds, time.perf_counter(), watch)
    if (
        search.method == "auto"
        and problem.size <= FEW_STOPS
        and not problem.one_trip
        and (table := list_trips(problem, 200_000))
    ):
        return Solution.of(problem, best_by_subsets(problem, table), optimal=True)
    return Solution.of(problem, threshold_accepting(problem, effort, search.generator()))
