"""Shows what a move would do, and then stores the very plan that was shown."""

import datetime
import secrets
from dataclasses import dataclass

from sqlalchemy import Connection

from epiroute import api
from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import StateStore
from epiroute.desk.plans.archive import Archive, KeptPlan, Lineage, PlanRecord
from epiroute.desk.plans.divergence import SharedCalls, last_moment_to_switch
from epiroute.desk.plans.move_preview import MovedCall, MovePreview, effects_of
from epiroute.desk.plans.replanning import Replanner, Wish
from epiroute.desk.plans.withdrawals import reasons_for
from epiroute.desk.store import last_changes, log
from epiroute.desk.store.last_changes import Reversal
from epiroute.errors import InputError
from epiroute.plan import RULES_VERSION, Plan
from epiroute.progress import Progress
from epiroute.text.worded import sentences, worded
from epiroute.transports.commitments.handover import Move

MOVE = "move"
_MAX_PREVIEWS_KEPT = 10  # They share the trips that they keep with the plan that they continue.


@dataclass(frozen=True, eq=False)
class _Shown:
    """The `plan` continues the `current` one in this `state`."""

    move: Move
    call: MovedCall
    state: State
    current: KeptPlan
    restores: int
    plan: Plan
    valid_until: datetime.datetime


class Moves:
    """`preview`, `apply` and `undo` run in the task queue, and so one at a time."""

    def __init__(self, archive: Archive, state_store: StateStore, replanner: Replanner) -> None:
        self._replanner = replanner
        self._archive = archive
        self._state_store = state_store
        self._shown: dict[str, _Shown] = {}
        self._unmoved: tuple[object, Plan] | None = None

    def preview(self, move: Move, progress: Progress) -> MovePreview:
        state = self._state_store.current()
        restores = self._archive.restores
        if (latest := self._archive.latest()) is None:
            raise InputError(worded("Make a plan first. There is no trip to move a farm to."))
        current = self._archive.get(latest.number)
        now = clock.time_at(state, latest.starts)
        if now.date() != state.scenario.settings.date:
            raise InputError(
                worded("Re-plan first. Plan {number} starts after the desk's date.", number=latest.number)
            )
        _refuse_if_there(current.plan, move)
        try:
            plan = api.move_farm(state.scenario, current.plan, now, move, progress)
        except api.ForbiddenMoveError as error:
            return MovePreview(reasons=reasons_for(error.breaches))
        effects = effects_of(move, plan, self._without_move(state, current, now, progress), current.plan)
        valid_until = last_moment_to_switch(current.plan, plan)
        shown = _Shown(move, effects.call, state, current, restores, plan, valid_until)
        id = secrets.token_hex(8)
        kept = [(key, each) for key, each in self._shown.items() if each.current.record == latest]
        self._shown = dict([*kept, (id, shown)][-_MAX_PREVIEWS_KEPT:])
        return MovePreview(id=id, valid_until=valid_until, effects=effects)

    def check(self, id: str) -> _Shown:
        """Refuse a preview that is no longer true."""
        if (shown := self._shown.get(id)) is None:
            raise RefusedError(
                "not-found", worded("Ask for the cost again. The desk no longer has that preview.")
            )
        if news := self._news_since(shown):
            raise _outdated(news)
        return shown

    def apply(self, id: str, who: str, progress: Progress) -> PlanRecord:
        shown = self.check(id)
        move = shown.move
        number = shown.current.record.number
        call = shown.call
        day = call.arrive.date()
        message = worded("Moved {farm} to {vehicle} on {day}.", farm=move.farm, vehicle=call.vehicle, day=day)
        if move.trip:
            message = worded(
                "Moved {farm} from trip {trip} to {vehicle} on {day}.",
                farm=move.farm,
                trip=move.trip,
                vehicle=call.vehicle,
                day=day,
            )
        progress("Storing the plan", 0, 0)
        lineage = Lineage(number, number, False, shown.restores, shown.current.pins)

        def cause(connection: Connection, record: PlanRecord) -> None:
            log.record(connection, who, MOVE, message, subject=move.farm)
            made = {"plan": record.number, "farm": move.farm}
            last_changes.keep(connection, who, Reversal(MOVE, made, message))

        record = self._archive.add(shown.state, shown.plan, who, lineage, cause)
        if record is None:
            raise _outdated(worded("The plan has changed since it was shown."))
        return record

    def undo(self, reversal: Reversal, who: str, progress: Progress) -> PlanRecord:
        """Continue the plan from before the move. Only drivers who were told of the move hear of this."""
        made = reversal.content

        def cause(connection: Connection, _: PlanRecord) -> None:
            log.record(
                connection,
                who,
                "undo",
                worded("Undone: {change}", change=reversal.words),
                subject=made["farm"],
            )
            last_changes.forget(connection, who)

        return self._replanner.plan(Wish(undo=made["plan"]), who, progress, cause)

    def _without_move(
        self, state: State, current: KeptPlan, now: datetime.datetime, progress: Progress
    ) -> Plan:
        """An operator often tries several vehicles, and one such plan serves them all."""
        plan = current.plan
        is_fresh = (plan.starts, plan.rules_version) == (now, RULES_VERSION) and not current.pins
        if is_fresh and plan.situation == state.scenario.situation:
            return plan
        key = (current.record, current.pins, state.scenario.situation, now)
        if self._unmoved is None or self._unmoved[0] != key:
            self._unmoved = (key, api.make_plan(state.scenario, after=plan, now=now, progress=progress))
        return self._unmoved[1]

    def _news_since(self, shown: _Shown) -> str | None:
        state = self._state_store.current()
        latest = self._archive.latest()
        if latest is None or (latest, self._archive.restores) != (shown.current.record, shown.restores):
            return worded("Another plan has been made since it was shown.")
        if self._archive.get(latest.number).pins != shown.current.pins:
            return worded("A trip has been pinned or unpinned since it was shown.")
        if not shown.plan.starts <= clock.time_at(state, latest.starts) <= shown.valid_until:
            return worded("The time has moved on too far since it was shown.")
        then = shown.state
        if state is then:
            return None
        # The plan that is stored does not know these calls. Unless a driver reported them, it is outdated.
        shared = SharedCalls(shown.current.plan, shown.plan)
        calls = {each.call for each in state.calls.values()}
        calls_then = {each.call for each in then.calls.values()}
        still_made = {(call.kind, call.farm, call.arrive.date()) for call in calls - calls_then}
        odd = [call for call in calls ^ calls_then if call not in shared]
        odd += [c for c in calls_then - calls if (c.kind, c.farm, c.arrive.date()) not in still_made]
        if odd:
            return worded(
                "The record of calls at {farm} has changed since it was shown.",
                farm=min(call.farm for call in odd),
            )
        if state.having(calls=then.calls).scenario.situation != then.scenario.situation:
            return worded("The situation has changed since it was shown.")
        return None


def _outdated(news: str) -> RefusedError:
    return RefusedError("outdated", sentences(worded("Ask for the cost again."), news))


def _refuse_if_there(plan: Plan, move: Move) -> None:
    for schedule, trip in plan.trips():
        if (trip.id, schedule.vehicle_of(trip), trip.date) == (move.trip, move.vehicle, move.day):
            raise InputError(
                worded(
                    "Choose another vehicle or day. {vehicle} makes trip {trip} on {day} already.",
                    vehicle=move.vehicle,
                    trip=trip.id,
                    day=move.day,
                )
            )
