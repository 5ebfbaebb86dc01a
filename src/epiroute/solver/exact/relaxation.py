"""The linear relaxation of choosing trips from a table: a lower bound, and how promising each trip is."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import highspy
import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Mask
from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.problem import Problem

TOLERANCE = 1e-6
MAX_CUT_ROUNDS = 30
MAX_RANKS_CUT = 4
COLUMNS_PER_STOP_AT_ONCE = 30
"""A table with more trips than this enters the model bit by bit, as they prove promising."""

_new_highs: Callable[[], highspy.Highs] = highspy.Highs  # Its constructor has no annotations.


class Relaxation:
    """Each trip is a column. The rows serve each stop once, let one trip cross each border, and hold cuts."""

    def __init__(self, problem: Problem, table: TripTable, cost: Floats) -> None:
        self.problem = problem
        self.cost = cost
        self.calls = np.ascontiguousarray(table.stops.T, np.int64)  # A row for each place in a trip.
        precedence = problem.precedence
        spans = precedence.span(problem.dense_rank[self.calls[0]], problem.dense_rank[table.last_stops()])
        self.side_rows: Mask = precedence.crosses.take(spans, axis=1)
        self.lower = np.append(np.ones(problem.size), np.full(precedence.border_count, -np.inf))
        self.upper = np.ones(len(self.lower))
        self.share: Floats = np.zeros(len(cost))
        self.reduced_cost: Floats = np.zeros(len(cost))
        self.bound = -np.inf
        self._cut_sets: dict[int, Mask] = {}  # By row.

    def block(self, columns: Int64s) -> Mask:
        """Return these columns of the matrix."""
        serves = np.zeros((self.problem.size + 1, len(columns)), np.bool_)
        np.put_along_axis(serves, self.calls[:, columns], True, axis=0)
        return np.vstack([serves[1:], self.side_rows[:, columns]])

    def model(self, columns: Int64s, effort: Effort) -> highspy.Highs:
        """Return a model of all rows so far, with only these columns."""
        highs = _new_highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("time_limit", effort.seconds_left())
        highs.addRows(
            len(self.lower), self.lower, self.upper, *_sparse(np.zeros((len(self.lower), 0), np.bool_))
        )
        self._add_columns(highs, columns)
        return highs

    def solve(self, schedule: Int64s, effort: Effort) -> bool:
        """Start from the trips of one `schedule`, and take in trips and cuts while they help.

        Return False if the time ran out.
        """
        is_small = len(self.cost) <= COLUMNS_PER_STOP_AT_ONCE * self.problem.size
        columns = np.arange(len(self.cost)) if is_small else schedule
        for inside in self._rank_sets():
            self._cut(inside)
        highs = self.model(columns, effort)
        for _ in range(MAX_CUT_ROUNDS):
            while True:
                effort.check()
                highs.run()
                if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal or not effort.seconds_left():
                    return False
                solution = highs.getSolution()
                duals = np.array(solution.row_dual)
                self.bound = highs.getObjectiveValue()
                self.share[columns] = solution.col_value
                if not len(entering := self._price(duals, columns)):
                    break
                self._add_columns(highs, entering)
                columns = np.append(columns, entering)
            known = len(self.lower)
            for inside in self._fractional_sets(duals):
                if self._cut(inside):
                    self._cut_sets[len(self.lower) - 1] = inside
            if len(self.lower) == known:
                break
            cuts = self.side_rows[known - self.problem.size :, columns]
            highs.addRows(len(cuts), self.lower[known:], self.upper[known:], *_sparse(cuts))
        return True

    def _add_columns(self, highs: highspy.Highs, columns: Int64s) -> None:
        lower = np.zeros(len(columns))
        upper = np.full(len(columns), np.inf)
        highs.addCols(len(columns), self.cost[columns], lower, upper, *_sparse(self.block(columns).T))

    def _price(self, duals: Floats, columns: Int64s) -> Int64s:
        """Work out the reduced costs, and return the trips outside `columns` that promise most."""
        size = self.problem.size
        self.reduced_cost = self.cost - np.append(0, duals[:size])[self.calls].sum(axis=0)
        for row in np.flatnonzero(duals[size:]):
            self.reduced_cost -= duals[size + row] * self.side_rows[row]
        self.reduced_cost[columns] = self.reduced_cost[columns].clip(0)
        gaining = np.flatnonzero(self.reduced_cost < -TOLERANCE / size)
        best_first: Int64s = self.reduced_cost[gaining].argsort(kind="stable")
        return gaining[best_first[: 100 + 2 * size]]

    def _rank_sets(self) -> list[Mask]:
        """Entering a zone is dear, so the relaxation would cheat most on the number of trips that do."""
        rank = np.append(-1, self.problem.dense_rank[1:])
        ranges = combinations_with_replacement(range(min(rank.max() + 1, MAX_RANKS_CUT)), 2)
        return [(low <= rank) & (rank <= high) for low, high in ranges]

    def _fractional_sets(self, duals: Floats) -> list[Mask]:
        """Return the groups of stops that partly chosen trips connect, with and without the binding cuts."""
        partly = np.flatnonzero((self.share > TOLERANCE) & (self.share < 1 - TOLERANCE))
        groups = _merged([set(trip) - {0} for trip in self.calls[:, partly].T.tolist()])
        binding = [
            set(np.flatnonzero(cut).tolist()) for row, cut in self._cut_sets.items() if duals[row] > TOLERANCE
        ]
        grown = [group.union(*(cut for cut in binding if cut & group)) for group in groups]
        sets = dict.fromkeys(map(frozenset, groups + grown + _merged(grown)))
        masks = np.zeros((len(sets), self.problem.size + 1), np.bool_)
        for mask, stops in zip(masks, sets, strict=True):
            mask[list(stops)] = True
        return list(masks)

    def _cut(self, inside: Mask) -> bool:
        """Ask for more trips into a set, if too few go. For pairs these are Edmonds's odd sets."""
        held = inside[self.calls].sum(axis=0)
        by_load = -(-int(self.problem.load[inside].sum()) // max(1, self.problem.load_limit))
        fewest = max(by_load, np.ceil(inside.sum() / held.max()))
        if self.share[held > 0].sum() > fewest - 0.01:
            return False
        self.side_rows = np.vstack([self.side_rows, held > 0])
        self.lower = np.append(self.lower, fewest)
        self.upper = np.append(self.upper, np.inf)
        return True


def _merged(sets: list[set[int]]) -> list[set[int]]:
    """Unite the sets that overlap."""
    merged: list[set[int]] = []
    for stops in sets:
        united = stops.union(*(other for other in merged if not other.isdisjoint(stops)))
        merged = [*(other for other in merged if other.isdisjoint(stops)), united]
    return merged


def _sparse(lines: Mask) -> tuple[int, Int32s, Int32s, Floats]:
    """Return rows or columns of ones as HiGHS takes them."""
    line, index = np.nonzero(lines)
    starts = line.searchsorted(np.arange(len(lines)))
    return len(index), starts.astype(np.int32), index.astype(np.int32), np.ones(len(index))
