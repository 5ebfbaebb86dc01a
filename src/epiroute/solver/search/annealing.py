"""Ruin and recreate under a falling temperature, in a few runs whose best trips are then combined."""

from typing import NamedTuple

import numpy as np

from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.exact.partition import Limits, best_partition
from epiroute.solver.problem import Problem, Trip
from epiroute.solver.search.run import Chain, rules_of
from epiroute.solver.search.state import AnnealingParams, Rules

STEPS_A_STOP = 16
MAX_STEPS = 24_000
"""In each iteration. The cap keeps the wait for the very largest schedules in bounds."""
BATCH_STEPS_A_STOP = 3
LARGEST_BATCH = 2000
WARM = 0.2
COLD = 0.03
"""Temperatures, in legs between neighbours."""
FINE_CHANGE_A_RUN = 150
SLOWEST_FINE = 3e-4
FASTEST_FINE = 0.05
"""Slow fines search best, but a short run must still come back within the limits."""
MAX_TO_COMBINE = 350
FIRST_LOOK = 0.35
LOOK_EVERY = 0.01
"""When trips are taken for combining, as shares of a run."""
COMBINING_COLUMNS_A_TRIP = 30
COMBINING_CHECKS_AN_ITERATION = 0.15


class _Style(NamedTuple):
    hot: float
    first_laxity: float
    last_laxity: float
    most_runs: int
    stops_in_all_runs: int  # A small problem gains more from several runs than from one slow one.


_PLAIN = _Style(hot=1.3, first_laxity=0.7, last_laxity=0.3, most_runs=4, stops_in_all_runs=650)
_ZONED = _Style(hot=4, first_laxity=0.9, last_laxity=0.3, most_runs=6, stops_in_all_runs=1100)
"""Which trips cross between zones is settled early in a run, and needs more heat and more tries."""
_VISITS = _ZONED._replace(first_laxity=0.1, last_laxity=0.05)
"""Visits of equal length leave nothing to pack more tightly, so passing a limit only misleads."""


def ruin_and_recreate(
    whole: Problem, start: list[Trip], effort: Effort, random: np.random.Generator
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
    style = _PLAIN if not problem.level.any() else _ZONED if problem.load.any() else _VISITS
    annealer = _Annealer(problem, first, style, random)
    if problem.size > MAX_TO_COMBINE:
        trips = annealer.anneal(first, effort, style.hot)
    else:
        runs = effort.part(0, 0.8).parts(min(style.most_runs, style.stops_in_all_runs // problem.size))
        trips = min((annealer.anneal(first, run, style.hot) for run in runs), key=problem.cost_of)
        checks = COMBINING_CHECKS_AN_ITERATION * effort.iterations if effort.seconds is None else np.inf
        limits = Limits(COMBINING_COLUMNS_A_TRIP * len(trips), checks)
        seen = TripTable.joined(*annealer.seen).cheapest_orders()
        trips = best_partition(problem, seen, trips, limits, effort.part(0.8, 0.9)).trips
        trips = annealer.anneal(trips, effort.part(0.8, 1), WARM)
    return [tuple(original[stop - 1] for stop in trip) for trip in trips]


def _short_leg(rules: Rules, mean_leg: float) -> float:
    """Return what a leg between neighbours costs, which is what most steps gain or lose.

    The mean leg holds the long ways from the site and the zones' penalties. It serves only as a floor, for
    stops that share a position.
    """
    third_nearest = rules.near[:, :4][:, -1]
    return max(float(np.median(rules.cost[np.arange(len(third_nearest)), third_nearest])), mean_leg / 30)


class _Annealer:
    """Makes runs on one problem, and keeps the trips that they see once they have cooled."""

    def __init__(
        self, problem: Problem, first: list[Trip], style: _Style, random: np.random.Generator
    ) -> None:
        self._problem = problem
        self._rules = rules_of(problem)
        self._style = style
        self._random = random
        self._short_leg = _short_leg(self._rules, problem.cost_of(first) / (problem.size + len(first)))
        self.seen: list[TripTable] = []

    def anneal(self, start: list[Trip], effort: Effort, hottest: float) -> list[Trip]:
        size = self._problem.size
        style = self._style
        chain = Chain(self._problem, self._rules, start, self._random)
        taken = 0
        next_look = FIRST_LOOK if size <= MAX_TO_COMBINE else 1
        batch = min(BATCH_STEPS_A_STOP * size, LARGEST_BATCH)
        for steps, done in effort.batches(min(STEPS_A_STOP * size, MAX_STEPS), batch):
            heat = self._short_leg * hottest * (COLD / hottest) ** done
            laxity = style.first_laxity + done * (style.last_laxity - style.first_laxity)
            fine_change = min(FINE_CHANGE_A_RUN * done / taken, FASTEST_FINE) if taken else FASTEST_FINE
            chain.run(steps, AnnealingParams(heat, laxity, max(fine_change, SLOWEST_FINE)))
            taken += steps
            if done > next_look:
                self.seen.append(chain.lawful_trips())
                next_look = done + LOOK_EVERY
        self.seen.append(TripTable.of(self._problem, chain.best_trips()))
        return chain.best_trips()
