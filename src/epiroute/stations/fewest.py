"""The fewest stations that give every farm a staffed way from its site and back."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Mask
from epiroute.stations.passages import Passages


@dataclass(frozen=True, eq=False)
class Needs:
    """One vehicle's ways between sites and farms: leg 2k goes out to `farms[k]`, and leg 2k + 1 comes back.

    Their tariff makes one unattended crossing dearer than any way without.
    """

    farms: Sequence[str]
    passages: Passages

    @cached_property
    def _can_be_met(self) -> Mask:
        is_staffed = self._is_staffed(range(len(self.passages.staffs)))
        return np.repeat(is_staffed.reshape(-1, 2).all(axis=1), 2)

    @property
    def beyond_help(self) -> list[str]:
        return [farm for farm, can in zip(self.farms, self._can_be_met[::2], strict=True) if not can]

    def unmet(self, chosen: Collection[int]) -> Mask:
        return np.asarray(self._can_be_met & ~self._is_staffed(chosen))

    def remedies(self, chosen: Collection[int]) -> Iterator[Mask]:
        """Yield sets of candidates that are not chosen, and of each of which every answer holds one."""
        passages = self.passages
        unmet = self.unmet(chosen)
        yield from passages.link_staffs.T[
            passages.links_unstaffed(chosen) & passages.link_legs[:, unmet].any(axis=1)
        ]
        through, onward = passages.reach(chosen)
        is_open = passages.is_open(chosen)
        is_blocked = (passages.direct >= passages.penalty) & (
            (through + onward)[:, is_open] >= passages.penalty
        ).all(axis=1)
        # A staffed way must leave the ground that its start reaches, and enter that which reaches its end.
        for costs in (through, onward):
            for ways_out in np.unique((costs[unmet & is_blocked] < passages.penalty) & ~is_open, axis=0):
                yield np.asarray(passages.staffs[:, ways_out].any(axis=1))

    def _is_staffed(self, chosen: Collection[int]) -> Mask:
        return np.asarray(self.passages.costs(chosen) < self.passages.penalty)


def fewest_stations(needs: Sequence[Needs]) -> list[int]:
    """Return a smallest set of candidates that meets all needs that can be met.

    It finds the fewest that hold one of each known set of remedies, and asks for more until none is left.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp  # Slow to import, and only needed here.

    chosen: list[int] = []
    known: list[Mask] = []
    while found := [remedy for each in needs for remedy in each.remedies(chosen)]:
        known += found
        ones = np.ones(len(known[0]))
        result = milp(
            ones, constraints=LinearConstraint(np.array(known), lb=1), integrality=ones, bounds=Bounds(0, 1)
        )
        chosen = np.flatnonzero(result.x > 0.5).tolist()
    return chosen
