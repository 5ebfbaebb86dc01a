"""The cheapest schedule that can be made of the trips in a table, by set partitioning with HiGHS."""

import itertools
from typing import NamedTuple

import highspy
import numpy as np

from epiroute.arrays import Int64s
from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.exact.relaxation import TOLERANCE, Relaxation
from epiroute.solver.problem import Problem, Trip

COST_PER_STOP = 1000
"""Costs are scaled to about this, which makes the solver's tolerances a billionth of a schedule's cost."""
RESCALE_BELOW = 0.2
"""Tolerances that suited the known schedule are too coarse for one below this share of its cost."""
COLUMNS_PER_STOP = (4, 20)
_SLOW_HEURISTICS = ("feasibility_jump", "rins", "rens", "root_reduced_cost")


class Choice(NamedTuple):
    trips: list[Trip]
    proved: bool  # That the table holds no cheaper schedule.


class Limits(NamedTuple):
    """Bounds on the solver's work that, unlike a time, give the same answer on every run."""

    columns: int
    checks: float  # How often HiGHS may ask whether to go on. A limit on nodes leaves the root unbounded.


def best_partition(
    problem: Problem, table: TripTable, known: list[Trip], limits: Limits, effort: Effort
) -> Choice:
    """Return a schedule that is no dearer than the `known` one."""
    choice = _choose(problem, table, known, limits, effort)
    if RESCALE_BELOW * problem.cost_of(known) > problem.cost_of(choice.trips):
        return best_partition(problem, table, choice.trips, limits, effort)
    return choice


def _choose(problem: Problem, table: TripTable, known: list[Trip], limits: Limits, effort: Effort) -> Choice:
    table = TripTable.of(problem, known).concatenated(table.take(table.cost <= problem.cost_of(known)))
    best = np.arange(len(known))
    unit = COST_PER_STOP * problem.size / max(1, table.cost[best].sum())
    relaxation = Relaxation(problem, table, table.cost.astype(np.float64) * unit)
    if not relaxation.solve(best, effort):
        return Choice(known, proved=False)

    def cheaper(one: Int64s, other: Int64s) -> Int64s:
        if _is_schedule(relaxation, other) and table.cost[other].sum() < table.cost[one].sum():
            return other
        return one

    def candidates(schedule: Int64s) -> Int64s:
        """Return the trips that a cheaper schedule could hold, the most promising first."""
        # Costs are whole, so a cheaper schedule is cheaper by a unit at least.
        room = relaxation.cost[schedule].sum() - relaxation.bound - max(unit / 2, TOLERANCE)
        if room <= 0:
            return schedule[:0]
        trips = np.flatnonzero(relaxation.reduced_cost <= room)
        return trips[relaxation.reduced_cost[trips].argsort(kind="stable")]

    best = cheaper(best, np.flatnonzero(relaxation.share > 0.5))
    # A small model usually finds a schedule so cheap that few other trips are left to try.
    tried = 0
    for max_columns in sorted({min(count * problem.size, limits.columns) for count in COLUMNS_PER_STOP}):
        if len(columns := candidates(best)[:max_columns]) > tried:
            found, finished = _branch_and_bound(relaxation, columns, best, limits.checks, effort)
            best = cheaper(best, found)
            tried = len(columns)
            if not finished:
                return Choice(table.trips(best), proved=False)
    columns = candidates(best)
    if not tried < len(columns) <= limits.columns:
        return Choice(table.trips(best), proved=len(columns) <= tried)
    found, finished = _branch_and_bound(relaxation, columns, best, limits.checks, effort)
    return Choice(table.trips(cheaper(best, found)), proved=finished)


def _branch_and_bound(
    relaxation: Relaxation, columns: Int64s, start: Int64s, checks: float, effort: Effort
) -> tuple[Int64s, bool]:
    effort.check()
    columns = np.union1d(columns, start)
    highs = relaxation.model(columns, effort)
    count = len(columns)
    every = np.arange(count, dtype=np.int32)
    highs.changeColsIntegrality(count, every, np.ones(count, np.uint8))
    highs.setSolution(count, every, np.isin(columns, start).astype(np.float64))
    highs.setOptionValue("mip_rel_gap", 0.0)
    for heuristic in _SLOW_HEURISTICS:
        highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)
    asked = itertools.count(1)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(next(asked) > checks))
    highs.run()
    solution = highs.getSolution()
    found = columns[np.array(solution.col_value) > 0.5] if solution.value_valid else start
    return found, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _is_schedule(relaxation: Relaxation, trips: Int64s) -> bool:
    rows = relaxation.block(trips).sum(axis=1)
    return bool(((relaxation.lower <= rows) & (rows <= relaxation.upper)).all())
