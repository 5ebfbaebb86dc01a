"""Checks the latest plan against a changed situation in the background, for the phones' stop orders."""

import datetime
import logging
import threading
import time
from typing import NamedTuple

from epiroute.desk.outbreak.state import State
from epiroute.desk.plans.archive import PlanRecord
from epiroute.desk.plans.withdrawals import Withdrawals, WithdrawnTrip

_WAIT_S = 0.1
_RESTS_PER_CHECK = 5  # New calls come all the time, and checking them may take only so much of it.


class _Verdict(NamedTuple):
    plan: PlanRecord
    state: State
    trips: list[WithdrawnTrip]


class Watch:
    """Keeps the forbidden trips at hand. A large plan takes seconds to check, and no phone waits."""

    def __init__(self, withdrawals: Withdrawals) -> None:
        self._withdrawals = withdrawals
        self._verdict: _Verdict | None = None
        self._asked: object = None
        self._rests_until = 0.0
        self._worker: threading.Thread | None = None
        self._starting = threading.Lock()

    def forbidden(
        self, plan: PlanRecord, state: State, now: datetime.datetime
    ) -> tuple[list[WithdrawnTrip], bool]:
        """Return them, and whether the newest change of the outbreak is still being checked."""
        asked = (plan, state, now)
        started = None
        with self._starting:
            is_busy = self._worker is not None and self._worker.is_alive()
            is_due = self._asked != asked and time.monotonic() >= self._rests_until
            if not is_busy and (is_due or not self._covers(plan, state)):
                self._asked = asked
                started = self._worker = threading.Thread(target=self._check, args=asked, daemon=True)
                started.start()
        if started and not self._covers(plan, state):
            started.join(_WAIT_S)
        is_checking = not self._covers(plan, state)
        verdict = self._verdict
        return (verdict.trips if verdict and verdict.plan == plan else []), is_checking

    def close(self) -> None:
        if self._worker:
            self._worker.join()

    def _covers(self, plan: PlanRecord, state: State) -> bool:
        verdict = self._verdict
        return verdict is not None and verdict.plan == plan and verdict.state.is_same_but_for_calls(state)

    def _check(self, plan: PlanRecord, state: State, now: datetime.datetime) -> None:
        started = time.monotonic()
        try:
            trips = [each for each in self._withdrawals.of_latest(state, now) if each.plan == plan.number]
        except Exception:  # Phones go on saying that the check is not done, and the next one tries again.
            logging.getLogger("epiroute").exception("The drivers' trips could not be checked.")
            self._asked = None
        else:
            self._verdict = _Verdict(plan, state, trips)
            self._rests_until = time.monotonic() + _RESTS_PER_CHECK * (time.monotonic() - started)
