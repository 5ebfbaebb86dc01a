"""Makes the next plan: it continues the current one, and no other plan ever continues the same."""

import datetime
from collections import Counter
from typing import NamedTuple

from epiroute import api
from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import StateStore
from epiroute.desk.plans.archive import Archive, Cause, Lineage, PlanRecord
from epiroute.desk.plans.divergence import last_moment_to_switch
from epiroute.desk.store.pins import Pins
from epiroute.errors import InputError
from epiroute.plan import RULES_VERSION, Memory, Plan
from epiroute.progress import Progress
from epiroute.text.worded import sentences, worded
from epiroute.transports.commitments.handover import in_full, with_pins


class Wish(NamedTuple):
    """`go_back` lets `now` lie before the current plan's start. `start_again` takes back every plan.

    `undo` is the number of the latest plan, to take back the move that made it.
    """

    now: datetime.datetime | None = None
    afresh: bool = False
    go_back: bool = False
    start_again: bool = False
    undo: int | None = None

    @property
    def is_more_than_going_on(self) -> bool:
        return bool(self.afresh or self.start_again or self.undo)


class Replanner:
    def __init__(self, archive: Archive, state_store: StateStore) -> None:
        self._archive = archive
        self._state_store = state_store

    def now(self, state: State) -> datetime.datetime:
        latest = self._archive.latest()
        return clock.time_at(state, latest.starts if latest else None)

    def set_clock(self, moment: datetime.datetime, who: str) -> State:
        _refuse_if_past(moment, self._archive.latest())
        return self._state_store.set_clock(moment, who, undoable=True)

    def plan(self, wish: Wish, who: str, progress: Progress, cause: Cause | None = None) -> PlanRecord:
        while True:  # Again, if another server on this database has meanwhile continued the same plan.
            if record := self._attempt(wish, who, progress, cause):
                return record

    def _check_undo(self, number: int, now: datetime.datetime) -> None:
        """Refuse to take back a plan that another has continued, or that drivers may have acted on."""
        plan = self._archive.get(number).plan
        if self._archive.record(number) != self._archive.latest():
            why = worded("A newer plan has continued it.")
        elif now > (last := last_moment_to_switch(self._archive.get(number - 1).plan, plan)):
            why = worded("Drivers may have acted on it since {time}.", time=last)
        else:
            return
        raise InputError(
            sentences(worded("Move the farm back instead. The move made plan {number}.", number=number), why)
        )

    def _attempt(self, wish: Wish, who: str, progress: Progress, cause: Cause | None) -> PlanRecord | None:
        state = self._state_store.current()  # Not as it was when asked: the task may have had to wait.
        restores = self._archive.restores
        latest = self._archive.latest()
        binding = None if wish.go_back or wish.start_again else latest
        now = wish.now or clock.time_at(state, binding.starts if binding else None)
        _refuse_if_past(now, binding)
        if wish.undo:
            self._check_undo(wish.undo, now)
        if wish.now or now.date() != state.scenario.settings.date:
            state = self._state_store.set_clock(now, who)
        after = None
        continued = 0
        pins: Pins = frozenset()
        if latest:
            kept = self._archive.get(latest.number)
            after = kept.plan
            pins = kept.pins
            # A trip that has been unpinned may now give way.
            is_same = latest.starts == now and latest.situation == state.scenario.situation
            is_same = is_same and all(pinned for _, pinned in pins)
            if is_same and after.rules_version == RULES_VERSION and not wish.is_more_than_going_on:
                return latest
            continued = 0 if wish.start_again else self._archive.last_started_by(now)
            if wish.undo:
                continued = wish.undo - 1
            if continued != latest.number:
                earlier = self._archive.get(continued) if continued else None
                after = _gone_back(after, in_full(earlier.scenario, earlier.plan) if earlier else None, now)
            if wish.undo:  # Others may have pinned trips since the move.
                after = with_pins(after, dict(pins))
        # A first plan for a whole day is then the very one that `epiroute plan` makes.
        start = now if after or now.time() != datetime.time() else None
        afresh = wish.afresh and after is not None
        try:
            plan = api.make_plan(state.scenario, after=after, now=start, afresh=afresh, progress=progress)
        except InputError as error:
            raise InputError(*map(_for_the_operator, error.problems)) from None
        progress("Storing the plan", 0, 0)
        lineage = Lineage(latest.number if latest else 0, continued, afresh, restores, pins)
        return self._archive.add(state, plan, who, lineage, cause)


def _for_the_operator(problem: str) -> str:
    """The library's remedy names an argument that an operator cannot give."""
    if not problem.startswith("after: "):
        return problem
    return worded(
        "Check the register under Load. If it is right, choose to start again, under the "
        "other ways to plan. Most farms of the current plan are not in this register, or lie "
        "somewhere else."
    )


def _refuse_if_past(moment: datetime.datetime, latest: PlanRecord | None) -> None:
    if latest and moment < latest.starts:
        raise InputError(
            worded(
                "Give {time} or a later time. Plan {number} starts then, and what lies before counts "
                "as driven. If that time was a mistake, choose to go back in time.",
                time=latest.starts,
                number=latest.number,
            )
        )


def _gone_back(latest: Plan, earlier: Plan | None, now: datetime.datetime) -> Plan:
    """Return the plan to continue in place of the latest, with the ids and the numbers that are used up."""
    last_trip = Counter(latest.memory.last_trip)
    for schedule, trip in latest.trips():
        if (number := trip.id.rpartition("-")[2]).isdecimal():
            last_trip[schedule.site] = max(last_trip[schedule.site], int(number))
    if earlier is None:
        empty = {"schedules": (), "left_out": (), "past": (), "memory": Memory()}
        earlier = latest.model_copy(update={"now": now, "date": now.date(), **empty})
    memory = earlier.memory.model_copy(update={"last_trip": dict(last_trip)})
    return earlier.model_copy(update={"number": latest.number, "memory": memory})
