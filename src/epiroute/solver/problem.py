"""What a scheduler is asked, and what it answers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from epiroute.arrays import Int64s, Mask, UInt16s
from epiroute.solver.precedence import Precedence, driving_order, precedence_of

Trip = tuple[int, ...]
Method = Literal["auto", "threshold"]

MAX_STOPS = 5000
MAX_ITERATIONS = 1_000_000
MAX_LEG_COST = 2**44
"""No cell of a matrix may be larger, or the searches' sums could overflow."""
FORBIDDEN = 2**48
"""The cost of a leg against the order: more than any one move can save."""
NO_LIMIT = 2**60


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """One site (index 0) and its stops (1 to n). Each stop must be feasible on a trip of its own.

    `cost` is minimised. A trip's `duration` legs plus its stops' `service` must stay within `max_duration`,
    and their `load` within `capacity`. All are whole numbers, in units that the caller chooses. `precedence`
    says what a `rank` means. No matrix need be symmetric or obey the triangle inequality. `one_trip` asks for
    a single tour and ignores the limits.
    """

    cost: Int64s
    duration: Int64s
    service: Int64s
    load: Int64s
    rank: Int64s
    max_duration: int | None = None
    capacity: int | None = None
    order_across: Literal["schedule", "trip"] = "schedule"
    one_trip: bool = False

    @property
    def size(self) -> int:
        """The number of stops."""
        return len(self.cost) - 1

    @property
    def duration_limit(self) -> int:
        return self._limit(self.max_duration)

    @property
    def load_limit(self) -> int:
        return self._limit(self.capacity)

    def _limit(self, given: int | None) -> int:
        if given is None or self.one_trip:
            return NO_LIMIT
        return min(int(given), NO_LIMIT)

    @cached_property
    def dense_rank(self) -> Int64s:
        """The stops' ranks renumbered 0, 1, 2 without gaps, as `precedence` takes them. The site has 0."""
        return np.append(0, np.unique(self.rank[1:], return_inverse=True)[1]).astype(np.int64)

    @cached_property
    def precedence(self) -> Precedence:
        return precedence_of(int(self.dense_rank.max()) + 1, across_trips=self.order_across == "schedule")

    def against_order(self) -> Mask:
        """Mark the legs from one stop to another that may not follow it."""
        against = self.precedence.must_precede(self.dense_rank)[self.dense_rank]
        against[:, 0] = False
        return against

    def ordered_cost(self) -> Int64s:
        """Return the cost matrix with legs against the order forbidden and an empty trip free."""
        cost = np.array(self.cost, np.int64, order="C")
        cost[self.against_order()] = FORBIDDEN
        np.fill_diagonal(cost, 0)
        return cost

    def cost_of(self, trips: Iterable[Sequence[int]]) -> int:
        sequence = [0, *(stop for trip in trips for stop in (*trip, 0))]
        return int(self.cost[sequence[:-1], sequence[1:]].sum())

    def duration_of(self, trip: Sequence[int]) -> int:
        legs = map(self.duration.item, pairwise((0, *trip, 0)))
        return int(sum(legs) + sum(map(self.service.item, trip)))

    def restricted_to(self, stops: Sequence[int]) -> "Problem":
        """Return the problem in which stop k is `stops[k - 1]` of this one."""
        kept = np.array([0, *stops])
        cost = self.cost[np.ix_(kept, kept)]
        needs_duration = self.duration is not self.cost and self.duration_limit < NO_LIMIT
        duration = self.duration[np.ix_(kept, kept)] if needs_duration else cost
        service = self.service[kept]
        load = self.load[kept]
        rank = self.rank[kept]
        return replace(self, cost=cost, duration=duration, service=service, load=load, rank=rank)


@dataclass(frozen=True)
class Solution:
    """Trips in driving order, each the stops between leaving the site and returning to it."""

    trips: tuple[Trip, ...]
    cost: int
    optimal: bool

    @classmethod
    def of(cls, problem: Problem, trips: Iterable[Sequence[int]], *, optimal: bool = False) -> "Solution":
        """Put `trips` in driving order."""
        rank = problem.rank.tolist()
        ordered = sorted(
            (tuple(map(int, trip)) for trip in trips),
            key=lambda trip: (driving_order(rank[trip[0]], rank[trip[-1]]), trip),
        )
        return cls(tuple(ordered), problem.cost_of(ordered), optimal)


@dataclass(frozen=True)
class Search:
    """How to search. The effort grows with `iterations`, unless `seconds` bounds it instead.

    `stops_in_batch` are those of all the problems that share the effort with this one.
    """

    method: Method = "auto"
    iterations: int = 100
    seconds: float | None = None
    seed: int = 0
    stops_in_batch: int = 0

    def faults(self) -> list[str]:
        """Return what is wrong with the effort that a user asked for."""
        faults = []
        if not 1 <= self.iterations <= MAX_ITERATIONS:
            amount = "few" if self.iterations < 1 else "many"
            faults.append(f"iterations: {self.iterations} is too {amount}. Give 1 to {MAX_ITERATIONS:,}.")
        if self.seconds is not None and not 0 < self.seconds < float("inf"):
            faults.append(f"seconds: {self.seconds:g} is no time to search in. Give more than 0.")
        return faults

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self.seed % 2**64)


def trips_between_zeros(sequence: UInt16s) -> list[Trip]:
    """Cut a sequence of stops, which starts and ends at the site, at each visit to the site."""
    stops = sequence.tolist()
    visits = np.flatnonzero(sequence == 0).tolist()
    return [tuple(stops[start + 1 : end]) for start, end in pairwise(visits) if end > start + 1]
