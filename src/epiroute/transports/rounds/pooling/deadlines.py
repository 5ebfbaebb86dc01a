"""Finds the earliest deadline for each rank in turn, and then the cheapest trips that keep them all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Int64s, Mask
from epiroute.progress import Progress
from epiroute.routing.weights import cost_of
from epiroute.solver import Search
from epiroute.transports.rounds.pooling.pool import (
    COST,
    NONE,
    RANKS,
    SITE,
    SOLOS_DEADLINE,
    Pool,
    empty_assignment,
)
from epiroute.transports.rounds.pooling.search import (
    COST_SCALE,
    SearchState,
    drop_late,
    improve,
    is_on_time,
    new_search_state,
    place_all,
)

_NO_DEADLINE = 10**9
_STEPS_PER_FARM = 400
_MIN_STEPS = 20_000
_MAX_STEPS = 500_000
_BATCHES = 200
_FEW_FARMS = 10
# As shares of the usual leg between neighbours.
_FIRST_TEMPERATURE = 0.2
_LAST_TEMPERATURE = 0.002


def share_out(pool: Pool, asked: Search, *, by_rank: bool, progress: Progress) -> tuple[Int64s, Int64s]:
    """Return the best assignment found, and by rank the days in which it and all before it are done.

    Unless `by_rank`, only the last day counts. Every farm must fit a trip of its own from some site.
    """
    state = new_search_state(pool, empty_assignment(pool), np.full(SOLOS_DEADLINE + 1, _NO_DEADLINE))
    search = _Search(pool, state, asked.generator(), asked.iterations / 100, progress)
    if by_rank:
        for rank in range(RANKS):
            search.minimise_days(slice(rank, rank + 1))
    else:
        search.minimise_days(slice(0, RANKS))
    search.minimise_solo_days()
    search.minimise_cost()
    return state.assignment, state.deadline_days


@dataclass(frozen=True)
class _Search:
    pool: Pool
    state: SearchState
    rng: np.random.Generator
    effort: float
    progress: Progress

    def minimise_days(self, ranks: slice) -> None:
        """Add the farms of these ranks, and set their deadline as early as the search can meet."""
        pool = self.pool
        days = self.state.deadline_days
        is_due = pool.rank < ranks.stop
        # Suspected farms go first whatever their zone, so they take a team's day from the start.
        farms = np.flatnonzero(is_due | pool.is_solo)
        max_per_day = int(pool.teams.sum()) * min(len(pool.rank), pool.trip_ticks // max(1, pool.visit_ticks))
        fewest = -(-int(is_due.sum()) // max_per_day)
        if ranks.start:
            fewest = max(fewest, int(days[ranks.start - 1]))
        days[ranks] = fewest
        while not is_on_time(pool, self.state):
            days[ranks] += 1
        # Those that few sites can reach choose first.
        by_need = farms[np.lexsort((self.rng.random(len(farms)), self._choices(farms), pool.rank[farms]))]
        while len(waiting := self._placed(by_need)):
            days[ranks] += max(1, len(waiting) // max_per_day)
        self._bring_forward(ranks, fewest, by_need)

    def minimise_solo_days(self) -> None:
        """Keep suspected farms from queueing at one site, as far as the zones' deadlines allow."""
        if self.pool.is_solo.any():
            self.state.deadline_days[SOLOS_DEADLINE] = self.state.deadline_days[RANKS - 1]
            self._bring_forward(slice(SOLOS_DEADLINE, None), 1, np.argsort(self.pool.is_solo, kind="stable"))

    def _bring_forward(self, deadlines: slice, fewest: int, by_need: Int64s) -> None:
        """Take a day off the deadlines while these farms still fit; the last of them make way first."""
        assignment = self.state.assignment
        days = self.state.deadline_days
        while days[deadlines.start] > fewest:
            kept = assignment.copy()
            days[deadlines] -= 1
            drop_late(self.pool, self.state, by_need[::-1].copy())
            if not self._fit_in(by_need):
                assignment[:] = kept
                days[deadlines] += 1
                return

    def minimise_cost(self) -> None:
        assignment = self.state.assignment
        farms = np.arange(len(self.pool.rank))
        best = assignment.copy()
        steps = self._steps(farms)
        for batch, temperature in enumerate(
            [*np.geomspace(_FIRST_TEMPERATURE, _LAST_TEMPERATURE, _BATCHES), *[0] * (_BATCHES // 10)]
        ):
            self.progress("sharing the farms at the least cost", min(batch, _BATCHES), _BATCHES)
            if batch == _BATCHES:
                assignment[:] = best
            self._improve(farms, steps // _BATCHES, temperature)
            if assignment[COST, 0] < best[COST, 0]:
                best[:] = assignment
        assignment[:] = best

    def _fit_in(self, farms: Int64s) -> bool:
        batches = _BATCHES // 2
        waiting = []
        for batch in range(batches):
            self.progress("finding the fewest days", batch, batches)
            waiting.append(len(self._placed(farms)))
            if not waiting[-1]:
                return True
            # Gains only slow down, so give up once the latest would not do in the time that is left.
            if (
                batch >= 10
                and waiting[-1] > _FEW_FARMS + (waiting[-11] - waiting[-1]) * (batches - batch) / 10
            ):
                return False
            self._improve(farms, self._steps(farms) // _BATCHES, _FIRST_TEMPERATURE / 4)
        return not len(self._placed(farms))

    def _placed(self, farms: Int64s) -> Int64s:
        """Place what can be placed as things stand, and return the farms that still wait."""
        place_all(self.pool, self.state, farms[self.state.assignment[SITE, farms] == NONE])
        is_waiting: Mask = self.state.assignment[SITE, farms] == NONE
        return farms[is_waiting]

    def _improve(self, farms: Int64s, steps: int, temperature: float) -> None:
        waiting = np.empty(len(farms) + 1, np.int64)
        improve(
            self.pool,
            self.state,
            farms,
            waiting,
            steps,
            temperature * self._median_leg,
            int(self.rng.integers(2**31)),
        )

    @cached_property
    def _median_leg(self) -> float:
        near = self.pool.to_neighbour[:: len(self.pool.rank) // 100 + 1, :8]
        if not near.size:
            return 0.0
        return float(np.median(cost_of(near))) * COST_SCALE

    def _choices(self, farms: Int64s) -> Int64s:
        return np.asarray((self.pool.sites_by_cost != NONE).sum(axis=1)[farms])

    def _steps(self, farms: Int64s) -> int:
        return max(_BATCHES, int(self.effort * np.clip(_STEPS_PER_FARM * len(farms), _MIN_STEPS, _MAX_STEPS)))
