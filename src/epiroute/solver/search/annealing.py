"""Ruin and recreate under a falling temperature, in a few runs whose best trips are then combined."""

from typing import NamedTuple

import numpy as np

from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.exact.partition import Limits, best_partition
from epiroute.solver.problem import Problem, Trip
from epiroute.solver.search.run import SearchRun, problem_data
from epiroute.solver.search.state import AnnealingParams, ProblemData

STEPS_IN_A_BATCH = 6000
MIN_STEPS = 320
SHORT_TRIP_STEPS = 640
MAX_STEPS_PER_STOP = 16
STOPS_PER_STEP_PER_STOP = 100
MAX_STEPS = 24_000
"""In each iteration. The cap keeps the wait for the very largest schedules in bounds."""
STAGE_STEPS_PER_STOP = 3
MAX_STAGE_STEPS = 2000
STEPS_AT_ONCE = 20_000
"""Stages are run together, since a thread that returns to Python may wait long for its turn."""
REHEAT_TEMPERATURE = 0.2
LAST_TEMPERATURE = 0.03
"""Temperatures, in legs between neighbours."""
PENALTY_CHANGE_PER_RUN = 150
MIN_PENALTY_CHANGE = 3e-4
MAX_PENALTY_CHANGE = 0.05
"""Penalties that change slowly search best, but a short run must still come back within the limits."""
MAX_TO_COMBINE = 350
MIN_STEPS_PER_STOP_TO_COMBINE = 800
"""With fewer in all, one run does as well as several that are combined, in half the time."""
FIRST_SAMPLE = 0.35
SAMPLE_EVERY = 0.01
"""When trips are taken for combining, as shares of a run."""
COMBINING_COLUMNS_PER_TRIP = 30
COMBINING_CHECKS_PER_ITERATION = 0.15


class _Tuning(NamedTuple):
    first_temperature: float
    first_infeasible_share: float
    last_infeasible_share: float
    max_runs: int
    stops_in_all_runs: int  # A small problem gains more from several runs than from one slow one.


_PLAIN = _Tuning(
    first_temperature=1.3,
    first_infeasible_share=0.7,
    last_infeasible_share=0.3,
    max_runs=4,
    stops_in_all_runs=650,
)
_ZONED = _Tuning(
    first_temperature=4,
    first_infeasible_share=0.9,
    last_infeasible_share=0.3,
    max_runs=6,
    stops_in_all_runs=1100,
)
"""Which trips cross between zones is settled early, and needs a higher temperature and more runs."""
_VISITS = _ZONED._replace(first_infeasible_share=0.1, last_infeasible_share=0.05)
"""Visits of equal length leave nothing to pack more tightly, so passing a limit only misleads."""


def ruin_and_recreate(
    whole: Problem, start: list[Trip], effort: Effort, random: np.random.Generator, stops_in_batch: int = 0
) -> list[Trip]:
    """Return a schedule that is no dearer than the one to `start` from."""
    # Numbered along the trips, near stops lie near in memory.
    original = [stop for trip in start for stop in trip]
    number = {stop: index for index, stop in enumerate(original, 1)}
    problem = whole.restricted_to(original)
    first = [tuple(number[stop] for stop in trip) for trip in start]
    np.fill_diagonal(problem.cost, 0)
    np.fill_diagonal(problem.duration, 0)
    problem.service[0] = problem.load[0] = 0
    tuning = _tuning_for(problem)
    steps = _steps_per_iteration(problem.size, len(first), stops_in_batch)
    annealer = _Annealer(problem, first, tuning, random, effort, steps)
    if not annealer.combines:
        trips = annealer.anneal(first, effort, tuning.first_temperature)
    else:
        runs = effort.part(0, 0.8).parts(min(tuning.max_runs, tuning.stops_in_all_runs // problem.size))
        trips = min(
            (annealer.anneal(first, run, tuning.first_temperature) for run in runs), key=problem.cost_of
        )
        checks = COMBINING_CHECKS_PER_ITERATION * effort.iterations if effort.seconds is None else np.inf
        limits = Limits(COMBINING_COLUMNS_PER_TRIP * len(trips), checks)
        seen = TripTable.concatenated(*annealer.seen).cheapest_orders()
        trips = best_partition(problem, seen, trips, limits, effort.part(0.8, 0.9)).trips
        trips = annealer.anneal(trips, effort.part(0.8, 1), REHEAT_TEMPERATURE)
    return [tuple(original[stop - 1] for stop in trip) for trip in trips]


def _steps_per_iteration(size: int, trip_count: int, stops_in_batch: int) -> int:
    """The problems of one batch share a number of steps, so a county gets more for each stop than a country.

    A large problem needs more than its share to come as near to the best.
    Trips of one to three stops leave little to choose, at any size.
    """
    share = STEPS_IN_A_BATCH * size / max(size, stops_in_batch)
    for_size = max(share, size * size / STOPS_PER_STEP_PER_STOP)
    for_trips = max(SHORT_TRIP_STEPS, size, size * (size / trip_count) ** 2 / 2)
    return min(max(MIN_STEPS, round(min(for_size, for_trips))), MAX_STEPS_PER_STOP * size, MAX_STEPS)


def _tuning_for(problem: Problem) -> _Tuning:
    if problem.precedence.rank_count == 1:
        return _PLAIN
    if problem.load.any():
        return _ZONED
    return _VISITS


def _short_leg(data: ProblemData, mean_leg: float) -> float:
    """Return what a leg between neighbours costs, which is what most steps gain or lose.

    The mean leg holds the long ways from the site and the zones' penalties. It serves only as a floor, for
    stops that share a position.
    """
    third_nearest = data.near[:, :4][:, -1]
    return max(float(np.median(data.cost[np.arange(len(third_nearest)), third_nearest])), mean_leg / 30)


class _Annealer:
    """Makes runs on one problem. If it `combines`, it keeps the trips that they see once they have cooled."""

    def __init__(
        self,
        problem: Problem,
        first: list[Trip],
        tuning: _Tuning,
        random: np.random.Generator,
        whole: Effort,
        steps: int,
    ) -> None:
        self._problem = problem
        self._data = problem_data(problem)
        self._tuning = tuning
        self._random = random
        self._steps = steps
        steps_per_stop = whole.iterations * self._steps / problem.size
        is_long = whole.seconds is not None or steps_per_stop >= MIN_STEPS_PER_STOP_TO_COMBINE
        self.combines = is_long and problem.size <= MAX_TO_COMBINE
        self._short_leg = _short_leg(self._data, problem.cost_of(first) / (problem.size + len(first)))
        self.seen: list[TripTable] = []

    def anneal(self, start: list[Trip], effort: Effort, first_temperature: float) -> list[Trip]:
        size = self._problem.size
        tuning = self._tuning
        run = SearchRun(self._problem, self._data, start, self._random)
        taken = 0
        next_sample = FIRST_SAMPLE if self.combines else 1
        stage_steps = min(STAGE_STEPS_PER_STOP * size, MAX_STAGE_STEPS)
        stages = []
        for steps, done in effort.batches(self._steps, stage_steps):
            temperature = self._short_leg * first_temperature * (LAST_TEMPERATURE / first_temperature) ** done
            infeasible_share = tuning.first_infeasible_share + done * (
                tuning.last_infeasible_share - tuning.first_infeasible_share
            )
            penalty_change = MAX_PENALTY_CHANGE
            if taken:
                penalty_change = min(PENALTY_CHANGE_PER_RUN * done / taken, MAX_PENALTY_CHANGE)
            penalty_change = max(penalty_change, MIN_PENALTY_CHANGE)
            stages.append(AnnealingParams(steps, temperature, infeasible_share, penalty_change))
            taken += steps
            if done > next_sample or effort.seconds is not None or len(stages) * stage_steps >= STEPS_AT_ONCE:
                run.advance(*stages)
                stages.clear()
            if done > next_sample:
                self.seen.append(run.feasible_trips())
                next_sample = done + SAMPLE_EVERY
        run.advance(*stages)
        self.seen.append(TripTable.of(self._problem, run.best_trips()))
        return run.best_trips()
