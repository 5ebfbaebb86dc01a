"""The linear relaxation of choosing trips from a table: a lower bound, and how promising each trip is."""

from collections.abc import Callable
from functools import reduce
from itertools import combinations_with_replacement
from operator import or_

import highspy
import numpy as np

from epiroute.arrays import Floats, Int32s, Int64s, Mask
from epiroute.solver.effort import Effort
from epiroute.solver.exact.enumeration import TripTable
from epiroute.solver.problem import Problem

TOLERANCE = 1e-6
MAX_CUT_ROUNDS = 30
MAX_RANKS_CUT = 4
COLUMNS_PER_STOP_AT_ONCE = 60
"""A table with more trips than this enters the model bit by bit, as they prove promising."""

_Set = int
"""A set of stops, with a bit for each."""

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
        self._cut_sets: dict[int, _Set] = {}  # By row.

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
        self._add_cuts(self._rank_sets())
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
            sets = self._fractional_sets(duals)
            for row, number in enumerate(self._add_cuts(_masks(sets, self.problem.size + 1)), known):
                self._cut_sets[row] = sets[number]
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
        by_stop = np.concatenate(([0.0], duals[:size]))
        self.reduced_cost = self.cost - by_stop.take(self.calls).sum(axis=0)
        for row in duals[size:].nonzero()[0].tolist():
            self.reduced_cost -= duals[size + row] * self.side_rows[row]
        self.reduced_cost[columns] = np.maximum(self.reduced_cost[columns], 0)
        gaining = np.flatnonzero(self.reduced_cost < -TOLERANCE / size)
        best_first: Int64s = self.reduced_cost[gaining].argsort(kind="stable")
        return gaining[best_first[: 100 + 2 * size]]

    def _rank_sets(self) -> Mask:
        """Entering a zone is dear, so the relaxation would cheat most on the number of trips that do."""
        rank = np.append(-1, self.problem.dense_rank[1:])
        ranges = combinations_with_replacement(range(min(rank.max() + 1, MAX_RANKS_CUT)), 2)
        return np.array([(low <= rank) & (rank <= high) for low, high in ranges])

    def _fractional_sets(self, duals: Floats) -> list[_Set]:
        """Return the groups of stops that partly chosen trips connect, with and without the binding cuts."""
        (partly,) = ((self.share > TOLERANCE) & (self.share < 1 - TOLERANCE)).nonzero()
        trips = self.calls[:, partly].T.tolist()
        groups = _merged([sum([1 << stop for stop in trip if stop]) for trip in trips])
        binding = [cut for row, cut in self._cut_sets.items() if duals[row] > TOLERANCE]
        grown = [reduce(or_, [cut for cut in binding if cut & group], group) for group in groups]
        return list(dict.fromkeys(groups + grown + _merged(grown)))

    def _add_cuts(self, sets: Mask) -> list[int]:
        """Ask for more trips into each set that too few go to, and return the numbers of those sets.

        `sets` is by set and stop. For pairs these cuts are Edmonds's odd sets.
        """
        if not len(sets):
            return []
        held = sets.take(self.calls, axis=1).sum(axis=1, dtype=np.int16)  # By set and trip.
        enters = held > 0
        by_load = -(-(sets @ self.problem.load) // max(1, self.problem.load_limit))
        fewest = np.maximum(by_load, np.ceil(sets.sum(axis=1) / held.max(axis=1)))
        (chosen,) = (self.share > 0).nonzero()
        going = (enters[:, chosen] * self.share[chosen]).sum(axis=1)
        (too_few,) = (going <= fewest - 0.01).nonzero()
        self.side_rows = np.concatenate([self.side_rows, enters[too_few]])
        self.lower = np.concatenate([self.lower, fewest[too_few]])
        self.upper = np.concatenate([self.upper, [np.inf] * len(too_few)])
        return list(too_few.tolist())


def _merged(sets: list[_Set]) -> list[_Set]:
    """Unite the sets that overlap."""
    merged: list[_Set] = []
    for stops in sets:
        united = stops
        apart = []
        for other in merged:
            if other & stops:
                united |= other
            else:
                apart.append(other)
        merged = [*apart, united]
    return merged


def _masks(sets: list[_Set], places: int) -> Mask:
    """Return a row for each set."""
    width = places // 8 + 1
    packed = np.frombuffer(b"".join([stops.to_bytes(width, "little") for stops in sets]), np.uint8)
    return np.unpackbits(packed.reshape(-1, width), axis=1, count=places, bitorder="little").view(np.bool_)


def _sparse(lines: Mask) -> tuple[int, Int32s, Int32s, Floats]:
    """Return rows or columns of ones as HiGHS takes them."""
    line, index = np.nonzero(lines)
    starts = line.searchsorted(np.arange(len(lines)))
    return len(index), starts.astype(np.int32), index.astype(np.int32), np.ones(len(index))
