"""Steers ruin and recreate for vehicles: first every stop is fitted in, and then the cost is lowered."""

import numpy as np

from epiroute.arrays import Ints
from epiroute.solver.effort import Effort
from epiroute.solver.fleet.kernel.state import FleetData, StepParams
from epiroute.solver.fleet.problem import NO_LEG, NONE, FleetProblem, FleetTrip
from epiroute.solver.fleet.run import FleetRun

STEPS_PER_STOP = 16
MIN_STEPS = 200
MAX_STEPS = 24_000
"""In each iteration. The cap keeps the wait for the very largest schedules in bounds."""
POOLED_SHARE = 0.25
"""Of those steps, where only neighbours have legs. The caller then solves each depot again, with all legs."""
LONG_TRIP_STOPS = 25
MIN_SHORT_TRIP_SHARE = 0.1
"""Of the steps. Where vehicles reload after a few stops, a step rebuilds whole trips, and fewer steps do."""
BATCH_STEPS = 500
FIRST_TEMPERATURE = 3.0
LAST_TEMPERATURE = 0.03
"""Temperatures, in legs between neighbours."""
FIRST_INFEASIBLE_SHARE = 0.7
LAST_INFEASIBLE_SHARE = 0.3
PENALTY_CHANGE_PER_RUN = 150
MIN_PENALTY_CHANGE = 3e-4
MAX_PENALTY_CHANGE = 0.05
ABSENCE_GROWTH = 0.02
"""As a share of what a missing stop costs at first."""
FEW_MISSING = 10


class Annealer:
    """Makes runs on one problem. `data` may be replaced between them, to give the vehicles other room."""

    def __init__(self, problem: FleetProblem, data: FleetData, random: np.random.Generator) -> None:
        self.problem = problem
        self.data = data
        self._random = random

    def by_need(self, stops: Ints) -> Ints:
        """Return the stops in the order in which they choose: by rank, and then those with few vehicles."""
        choices = (self.data.choices[stops] != NONE).sum(axis=1)
        chance = self._random.random(len(stops))
        order: Ints = stops[
            np.lexsort((chance, -self.problem.load[stops], choices, self.problem.rank[stops]))
        ]
        return order

    def start(self, trips: list[FleetTrip], by_need: Ints) -> FleetRun:
        """Return a run with what fits of these trips, and with the other stops placed where they can be."""
        run = FleetRun(self.problem, self.data, trips, self._random)
        run.place_missing(by_need)
        return run

    def fit_in(self, run: FleetRun, effort: Effort, *, gives_up: bool) -> float:
        """Search until no stop is missing. Those that have been missing for long count most.

        Return the share of the effort that it took.
        """
        params = StepParams(0.1 * self._short_leg(run), absence_growth=ABSENCE_GROWTH * run.absence_cost)
        history = []
        for steps, done in effort.batches(self._steps(run), BATCH_STEPS):
            missing = run.best[0]
            if not missing:
                return done
            history.append((done, missing))
            # Gains only slow down, so give up once the latest would not do in the time that is left.
            earlier = next((count for share, count in reversed(history) if share <= done - 0.1), None)
            if gives_up and earlier and missing > FEW_MISSING + (earlier - missing) * (1 - done) / 0.1:
                return done
            run.advance(steps, params)
        return 1.0

    def cheapest(self, trips: list[FleetTrip], stops: Ints, effort: Effort) -> list[FleetTrip]:
        """Return a schedule of these stops that misses no more of them than `trips` do, and costs no more."""
        run = self.start(trips, stops)
        self._anneal(run, effort)
        return run.best_trips()

    def _anneal(self, run: FleetRun, effort: Effort) -> None:
        short_leg = self._short_leg(run)
        is_soft = not run.missing_count and self.problem.load.any()
        if is_soft:
            run.allow_overloads()
        taken = 0
        for steps, done in effort.batches(self._steps(run), BATCH_STEPS):
            temperature = short_leg * FIRST_TEMPERATURE * (LAST_TEMPERATURE / FIRST_TEMPERATURE) ** done
            share = FIRST_INFEASIBLE_SHARE + done * (LAST_INFEASIBLE_SHARE - FIRST_INFEASIBLE_SHARE)
            change = PENALTY_CHANGE_PER_RUN * done / taken if taken else MAX_PENALTY_CHANGE
            change = min(max(change, MIN_PENALTY_CHANGE), MAX_PENALTY_CHANGE)
            run.advance(steps, StepParams(temperature, share, change * is_soft))
            taken += steps

    def _steps(self, run: FleetRun) -> int:
        steps = min(STEPS_PER_STOP * self.problem.size, MAX_STEPS)
        if self.problem.legs.neighbours is not None:
            steps = round(steps * POOLED_SHARE)
        if any(each.turnaround is not None for each in self.problem.types):
            stops_a_trip = self.problem.size / max(1, len(run.best_trips()))
            steps = round(steps * min(1, max(stops_a_trip / LONG_TRIP_STOPS, MIN_SHORT_TRIP_SHARE)))
        return max(steps, MIN_STEPS)

    def _short_leg(self, run: FleetRun) -> float:
        """Return what a leg between neighbours costs, which is what most steps gain or lose.

        The mean cost of a stop serves only as a floor, for stops that share a position.
        """
        data = self.data
        floor = run.best[1] / self.problem.size / 30
        if not data.near.shape[1]:
            return floor
        rows = np.array(self.problem.stops)
        third = min(2, data.near.shape[1] - 1)
        columns = (
            data.near[rows, third] if self.problem.legs.neighbours is None else data.direct_columns + third
        )
        legs = data.cost_from[:, rows, columns].min(axis=0)
        usual = float(np.median(np.where(legs < NO_LEG, legs, 0)))
        return max(usual * float(data.vehicles.unit_cost.mean()), floor)
