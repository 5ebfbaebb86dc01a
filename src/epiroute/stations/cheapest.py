"""Which stations make a given set of legs cheapest."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from epiroute.arrays import Int64s
from epiroute.stations.passages import Passages

Choice = tuple[int, ...]
"""Candidates, in rising order."""
_SWAPS_TRIED = 12


@dataclass(frozen=True, eq=False)
class Traffic:
    """For each vehicle, the legs of a plan that cross the border, and how often each is driven."""

    legs: Sequence[tuple[Passages, Int64s]]
    candidate_count: int

    def cost(self, chosen: Collection[int]) -> int:
        return sum(int(times @ passages.costs(chosen)) for passages, times in self.legs)

    def grown(self, chosen: Choice, count: int) -> Choice:
        """Add the best further candidate, one at a time, until there are `count`."""
        while len(chosen) < count:
            chosen = _with(chosen, self._best_further(chosen)[0][1])
        return chosen

    def swapped(self, chosen: Choice, is_allowed: Callable[[Choice], bool]) -> list[Choice]:
        """Move one station at a time while that saves. Return the best choice, and then the runners-up."""
        seen = {chosen: self.cost(chosen)}
        untried = list(chosen)
        while untried:
            moved = untried.pop()
            rest = tuple(station for station in chosen if station != moved)
            for _, candidate in self._best_further(rest)[:_SWAPS_TRIED]:
                other = _with(rest, candidate)
                if other not in seen and is_allowed(other):
                    seen[other] = self.cost(other)
                    if seen[other] < seen[chosen]:
                        chosen = other
                        untried = list(rest)
                    break
        return sorted(seen, key=seen.__getitem__)

    def savings(self, chosen: Choice) -> list[tuple[int, int]]:
        """Return the chosen, the most useful first, each with what it saves beyond those before it."""
        standing: Choice = ()
        savings = []
        while len(standing) < len(chosen):
            best = next(candidate for _, candidate in self._best_further(standing) if candidate in chosen)
            savings.append((best, self.cost(standing) - self.cost(_with(standing, best))))
            standing = _with(standing, best)
        return savings

    def _best_further(self, chosen: Choice) -> list[tuple[int, int]]:
        totals = np.zeros(self.candidate_count, np.int64)
        for passages, times in self.legs:
            totals += times @ passages.costs_with_one_more(chosen)
        return sorted(
            (total, candidate) for candidate, total in enumerate(totals.tolist()) if candidate not in chosen
        )


def _with(chosen: Choice, candidate: int) -> Choice:
    return tuple(sorted((*chosen, candidate)))
