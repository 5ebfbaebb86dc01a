"""The record of calls beside a plan: what is known to have happened, and what is only presumed."""

import datetime
from typing import Literal

from pydantic import BaseModel, Field

from epiroute.desk.outbreak.calls import Stage, identity, inspecting_job, later_result
from epiroute.desk.outbreak.changes import CallFields
from epiroute.desk.outbreak.state import State
from epiroute.plan import PastCall, Plan
from epiroute.scenario import Call, Scenario
from epiroute.scenario.model.calls import VisitResult
from epiroute.transports.commitments.handover import Handover, in_full
from epiroute.transports.commitments.history import History


class ShownCall(BaseModel):
    """`source` says where it is on record. One from the `plan` is on no record, and so is unconfirmed."""

    id: str = Field(description="For a change to it. Empty unless its source is the desk.")
    source: Literal["desk", "file", "plan"]
    call: CallFields
    result: VisitResult = Field(default="", description="The call's own, or a later one in the file.")
    day_only: bool = Field(default=False, description="Whether only its day was recorded.")
    planned_trip: str = Field(default="", description="The trip whose stop it is, even if it names none.")
    stage: Stage = Field(default="", description="How far its driver has reported it, if that is its source.")
    who: str | None = None
    at: datetime.datetime | None = None


def shown_calls(state: State, plan: Plan | None, now: datetime.datetime) -> list[ShownCall]:
    """Return the calls on record, and the planned ones before `now` that are not, the latest first."""
    results = {identity(call): call.result for call in state.base.scenario.calls}
    shown = [
        ShownCall(
            id=each.id,
            source="desk",
            call=_fields(each.call),
            result=later_result(each.call.result, results.get(identity(each.call), "")),
            day_only=each.day_only,
            stage=each.stage,
            who=each.who,
            at=each.at,
        )
        for each in state.calls.values()
    ]
    own = {identity(each.call) for each in state.calls.values()}
    shown += [
        ShownCall(id="", source="file", call=_fields(call), result=call.result)
        for call in state.base.scenario.calls
        if identity(call) not in own
    ]
    if plan:
        scenario = state.scenario.on(now.date())
        history = History.of(scenario, Handover(now, in_full(scenario, plan)))
        _find_trips(shown, history)
        shown += [
            ShownCall(id="", source="plan", call=_fields(_as_call(call, now)), planned_trip=call.trip or "")
            for call in history.calls
            if call.presumed and call.farm in scenario.farm_by_id
        ]
    return sorted(shown, key=lambda each: (each.call.arrive, each.call.farm), reverse=True)


def planned_visits(scenario: Scenario, plan: Plan) -> dict[tuple[str, datetime.date], Call]:
    """Return, by farm and day, the first visit that the plan has or has had."""
    kind = inspecting_job(scenario).name
    behind = [_as_call(call, plan.starts) for call in plan.past if call.kind == kind]
    ahead = [
        Call(stop.farm, stop.arrive, schedule.vehicle_of(trip), trip.id, kind, stop.leave)
        for schedule, trip in plan.trips()
        if schedule.kind == kind
        for stop in trip.stops
    ]
    return {(call.farm, call.arrive.date()): call for call in reversed(behind + ahead)}


def _find_trips(shown: list[ShownCall], history: History) -> None:
    """A call that was made has the time of its row. One that was missed keeps the time that was planned."""
    made = {(call.farm, call.kind, call.arrive): call.trip for call in history.calls}
    missed = {(call.farm, call.kind, call.arrive.date()): call.trip for call in history.missed}
    for each in shown:
        call = each.call
        if call.outcome == "done":
            trip = made.get((call.farm, call.kind, call.arrive))
        else:
            trip = missed.get((call.farm, call.kind, call.arrive.date()))
        each.planned_trip = trip or call.trip


def _as_call(past: PastCall, now: datetime.datetime) -> Call:
    """Nobody can confirm that a vehicle has left a farm at a time that is still to come."""
    leave = past.leave if past.leave and past.leave <= now else None
    return Call(past.farm, past.arrive, past.vehicle or "", past.trip or "", past.kind, leave)


def _fields(call: Call) -> CallFields:
    return CallFields.model_construct(**{name: getattr(call, name) for name in CallFields.model_fields})
