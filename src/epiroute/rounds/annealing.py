"""Ruin and recreate under a falling temperature, in a few runs whose best trips are then combined."""

import numpy as np

from epiroute.rounds.chain import Chain, rules_of
from epiroute.rounds.drafts import Mood
from epiroute.rounds.effort import Effort
from epiroute.rounds.listing import TripTable
from epiroute.rounds.partition import Limits, best_partition
from epiroute.rounds.problem import Problem, Trip

STEPS_A_STOP = 16
"""In each iteration."""
BATCH_STEPS_A_STOP, LARGEST_BATCH = 5, 2000
HOT, WARM, COLD = 0.7, 0.1, 0.015
"""Temperatures, in mean legs."""
FIRST_LAXITY, LAST_LAXITY = 0.7, 0.3
FINE_CHANGE_A_RUN, SLOWEST_FINE, FASTEST_FINE = 200, 3e-4, 0.05
"""Slow fines search best, but a short run must still come back within the limits."""
MOST_RUNS, STOPS_IN_ALL_RUNS = 4, 650
"""A small problem gains more from several runs than from one slow one."""
MOST_TO_COMBINE = 350
FIRST_LOOK, LOOK_EVERY = 0.35, 0.01
"""When trips are taken for combining, as shares of a run."""
COMBINING_COLUMNS_A_STOP, COMBINING_NODES = 3, 50


def ruin_and_recreate(
    whole: Problem, start: list[Trip], effort: Effort, random: np.random.Generator
) -> list[Trip]:
    """Return a schedule that is no dearer than the one to `start` from."""
    # Numbered along the trips, near stops lie near in memory.
    original = [stop for trip in start for stop in trip]
    number = {stop: index for index, stop in enumerate(original, 1)}
    problem, first = whole.restricted_to(original), [tuple(number[stop] for stop in trip) for trip in start]
    np.fill_diagonal(problem.cost, 0)
    np.fill_diagonal(problem.clock, 0)
    problem.service[0] = problem.load[0] = 0
    annealer = _Annealer(problem, random)
    if problem.size > MOST_TO_COMBINE:
        trips = annealer.anneal(first, effort, HOT)
    else:
        runs = effort.part(0, 0.8).parts(min(MOST_RUNS, STOPS_IN_ALL_RUNS // problem.size))
        trips = min((annealer.anneal(first, run, HOT) for run in runs), key=problem.cost_of)
        limits = Limits(COMBINING_COLUMNS_A_STOP * problem.size, COMBINING_NODES)
        seen = TripTable.joined(*annealer.seen).cheapest_orders()
        trips = best_partition(problem, seen, trips, limits, effort.part(0.8, 0.9)).trips
        trips = annealer.anneal(trips, effort.part(0.8, 1), WARM)
    return [tuple(original[stop - 1] for stop in trip) for trip in trips]


class _Annealer:
    """Makes runs on one problem, and keeps the trips that they see once they have cooled."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem, self._rules, self._random = problem, rules_of(problem), random
        self.seen: list[TripTable] = []

    def anneal(self, start: list[Trip], effort: Effort, hottest: float) -> list[Trip]:
        size = self._problem.size
        chain = Chain(self._problem, self._rules, start, self._random)
        taken, next_look = 0, FIRST_LOOK if size <= MOST_TO_COMBINE else 1
        for steps, done in effort.batches(STEPS_A_STOP * size, min(BATCH_STEPS_A_STOP * size, LARGEST_BATCH)):
            heat = chain.best_cost / (size + len(start)) * hottest * (COLD / hottest) ** done
            laxity = FIRST_LAXITY + done * (LAST_LAXITY - FIRST_LAXITY)
            fine_change = min(FINE_CHANGE_A_RUN * done / taken, FASTEST_FINE) if taken else FASTEST_FINE
            chain.run(steps, Mood(heat, laxity, max(fine_change, SLOWEST_FINE)))
            taken += steps
            if done > next_look:
                self.seen.append(chain.lawful_trips())
                next_look = done + LOOK_EVERY
        self.seen.append(TripTable.of(self._problem, chain.best_trips()))
        return chain.best_trips()
