"""Finds the earliest deadline for each rank in turn, and then the cheapest trips that keep them all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Int64s
from epiroute.progress import Progress
from epiroute.routing.weights import cost_of
from epiroute.solver import Search
from epiroute.transports.rounds.pooling.pool import (
    COST,
    NOBODY,
    PRACTICE,
    RANKS,
    SOLOS_DEADLINE,
    Pool,
    empty_state,
)
from epiroute.transports.rounds.pooling.search import (
    COST_SCALE,
    Work,
    drop_late,
    improve,
    is_on_time,
    new_work,
    place_all,
)

_NO_DEADLINE = 10**9
_STEPS_A_FARM = 400
_FEWEST_STEPS = 20_000
_MAX_STEPS = 500_000
_BATCHES = 200
_FEW_FARMS = 10
# As shares of the usual leg between neighbours.
_FIRST_HEAT = 0.2
_LAST_HEAT = 0.002


def share_out(pool: Pool, asked: Search, *, by_rank: bool, progress: Progress) -> tuple[Int64s, Int64s]:
    """Return the best state found, and by rank the days in which it and all before it are done.

    Unless `by_rank`, only the last day counts. Every farm must fit a trip of its own from some practice.
    """
    work = new_work(pool, empty_state(pool), np.full(SOLOS_DEADLINE + 1, _NO_DEADLINE))
    search = _Search(pool, work, asked.generator(), asked.iterations / 100, progress)
    for rank in range(RANKS) if by_rank else [RANKS - 1]:
        search.hasten(slice(rank if by_rank else 0, rank + 1))
    search.hasten_solos()
    search.cheapen()
    return work.state, work.deadline_days


@dataclass(frozen=True)
class _Search:
    pool: Pool
    work: Work
    rng: np.random.Generator
    effort: float
    progress: Progress

    def hasten(self, ranks: slice) -> None:
        """Add the farms of these ranks, and set their deadline as early as the search can meet."""
        pool = self.pool
        days = self.work.deadline_days
        is_due = pool.rank < ranks.stop
        # Suspected farms go first whatever their zone, so they take a team's day from the start.
        farms = np.flatnonzero(is_due | pool.is_solo)
        most_a_day = int(pool.teams.sum()) * min(len(pool.rank), pool.trip_ticks // max(1, pool.visit_ticks))
        fewest = max(-(-int(is_due.sum()) // most_a_day), int(days[ranks.start - 1]) if ranks.start else 0)
        days[ranks] = fewest
        while not is_on_time(pool, self.work):
            days[ranks] += 1
        # Those that few practices can reach choose first.
        by_need = farms[np.lexsort((self.rng.random(len(farms)), self._choices(farms), pool.rank[farms]))]
        while len(waiting := self._placed(by_need)):
            days[ranks] += max(1, len(waiting) // most_a_day)
        self._bring_forward(ranks, fewest, by_need)

    def hasten_solos(self) -> None:
        """Keep suspected farms from queueing at one practice, as far as the zones' deadlines allow."""
        if self.pool.is_solo.any():
            self.work.deadline_days[SOLOS_DEADLINE] = self.work.deadline_days[RANKS - 1]
            self._bring_forward(slice(SOLOS_DEADLINE, None), 1, np.argsort(self.pool.is_solo, kind="stable"))

    def _bring_forward(self, deadlines: slice, fewest: int, by_need: Int64s) -> None:
        """Take a day off the deadlines while these farms still fit; the last of them make way first."""
        state = self.work.state
        days = self.work.deadline_days
        while days[deadlines.start] > fewest:
            kept = state.copy()
            days[deadlines] -= 1
            drop_late(self.pool, self.work, by_need[::-1].copy())
            if not self._fit_in(by_need):
                state[:] = kept
                days[deadlines] = days[deadlines] + 1
                return

    def cheapen(self) -> None:
        state = self.work.state
        farms = np.arange(len(self.pool.rank))
        best = state.copy()
        steps = self._steps(farms)
        for batch, heat in enumerate(
            [*np.geomspace(_FIRST_HEAT, _LAST_HEAT, _BATCHES), *[0] * (_BATCHES // 10)]
        ):
            self.progress("sharing the farms at the least cost", min(batch, _BATCHES), _BATCHES)
            if batch == _BATCHES:
                state[:] = best
            self._improve(farms, steps // _BATCHES, heat)
            if state[COST, 0] < best[COST, 0]:
                best[:] = state
        state[:] = best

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
            self._improve(farms, self._steps(farms) // _BATCHES, _FIRST_HEAT / 4)
        return not len(self._placed(farms))

    def _placed(self, farms: Int64s) -> Int64s:
        """Place what can be placed as things stand, and return the farms that still wait."""
        place_all(self.pool, self.work, farms[self.work.state[PRACTICE, farms] == NOBODY])
        return farms[self.work.state[PRACTICE, farms] == NOBODY]

    def _improve(self, farms: Int64s, steps: int, heat: float) -> None:
        waiting = np.empty(len(farms) + 1, np.int64)
        improve(
            self.pool,
            self.work,
            farms,
            waiting,
            steps,
            heat * self._usual_leg,
            int(self.rng.integers(2**31)),
        )

    @cached_property
    def _usual_leg(self) -> float:
        near = self.pool.to_neighbour[:: len(self.pool.rank) // 100 + 1, :8]
        return float(np.median(cost_of(near))) * COST_SCALE if near.size else 0.0

    def _choices(self, farms: Int64s) -> Int64s:
        return np.asarray((self.pool.practices_by_cost != NOBODY).sum(axis=1)[farms])

    def _steps(self, farms: Int64s) -> int:
        return max(
            _BATCHES, int(self.effort * np.clip(_STEPS_A_FARM * len(farms), _FEWEST_STEPS, _MAX_STEPS))
        )
