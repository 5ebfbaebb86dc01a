"""What ranks mean. Every engine reads the order from here, and none states it again.

There is one rule, `may_follow`. The rest follows from it: which trips can stand in one schedule, and in which
order they are driven. Kernels cannot call Python, so they are handed the tables of a `Precedence`.

The span of a trip is the pair of the ranks of its first and its last stop.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from epiroute.arrays import Int64s, Ints, Mask


def may_follow(earlier: Ints, later: Ints) -> Mask:
    """Whether a stop of the rank `later` may be served after one of the rank `earlier`."""
    return earlier <= later


def driving_order(first_rank: int, last_rank: int) -> tuple[int, int]:
    """Return the sort key of a trip. If trips can be driven in any order that keeps the rule, it is this."""
    return first_rank, last_rank


@dataclass(frozen=True, eq=False)
class Precedence:
    """The rule as tables, for the ranks from 0 up to `rank_count`, which are as few as the zones.

    The rule always holds inside a trip. With `across_trips` it also holds from each trip to the next.
    A span has the number `first * rank_count + last`, and an empty trip has the number `rank_count ** 2`.
    """

    rank_count: int
    across_trips: bool

    @cached_property
    def may_follow(self) -> Mask:
        """By the earlier rank and the later one."""
        ranks = np.arange(self.rank_count)
        return may_follow(ranks[:, None], ranks)

    @cached_property
    def conflicts(self) -> Mask:
        """By two spans: whether neither trip may follow the other, so that no schedule holds both."""
        first, last = self._span_ends
        is_possible = self.may_follow[first, last]
        may_lead = self.may_follow[last[:, None], first]
        conflicts = np.zeros((len(first) + 1, len(first) + 1), np.bool_)
        if self.across_trips:
            conflicts[:-1, :-1] = ~may_lead & ~may_lead.T & is_possible & is_possible[:, None]
        return conflicts

    @cached_property
    def conflicting_pairs(self) -> Int64s:
        """The pairs of spans that conflict, each once. A span can conflict with itself."""
        return np.ascontiguousarray(np.argwhere(np.triu(self.conflicts)), np.int64)

    @cached_property
    def widened(self) -> Int64s:
        """By span and rank: the span of the trip once it also holds a stop of that rank."""
        ranks = np.arange(self.rank_count)
        first, last = (end[:, None] for end in self._span_ends)
        new_first = np.where(self.may_follow[first, ranks], first, ranks)
        new_last = np.where(self.may_follow[ranks, last], last, ranks)
        return np.vstack([self.span(new_first, new_last), self.span(ranks, ranks)])

    @cached_property
    def encloses(self) -> Mask:
        """By span and rank: whether a trip must hold every stop of that rank, as no other trip could."""
        ranks = np.arange(self.rank_count)
        return self.conflicts[:, self.span(ranks, ranks)]

    @cached_property
    def crosses(self) -> Mask:
        """By border and span: whether a trip crosses the border, which only one trip of a schedule may.

        Border k lies between the ranks k and k + 1. There are none unless the rule holds across trips.
        """
        below = np.arange(self.border_count)
        return self.conflicts[self.span(below, below + 1)]

    @property
    def border_count(self) -> int:
        if not self.across_trips:
            return 0
        return self.rank_count - 1

    def span(self, first: Ints, last: Ints) -> Int64s:
        """Return the numbers of the spans between these ranks."""
        return np.asarray(first * self.rank_count + last, np.int64)

    def must_precede(self, stop_rank: Int64s) -> Mask:
        """By rank and stop: whether the stop has to be served before any of that rank."""
        return np.ascontiguousarray(~self.may_follow[:, stop_rank])

    def must_follow(self, stop_rank: Int64s) -> Mask:
        """By rank and stop: whether the stop has to be served after any of that rank."""
        return np.ascontiguousarray(~self.may_follow[stop_rank].T)

    @cached_property
    def serving_order(self) -> Int64s:
        """The ranks in the order in which a single tour serves them."""
        return np.argsort(self.may_follow.sum(axis=0), kind="stable")

    @property
    def _span_ends(self) -> tuple[Ints, Ints]:
        return np.divmod(np.arange(self.rank_count**2), self.rank_count)


@cache
def precedence_of(rank_count: int, *, across_trips: bool) -> Precedence:
    """Return tables that all problems share. They must not be written to."""
    return Precedence(rank_count, across_trips)
