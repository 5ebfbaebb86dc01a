"""Routes that record a trip, a site or a whole day in one step."""

import datetime

from fastapi import APIRouter
from fastapi.responses import Response
from pydantic import BaseModel, Field

from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.changes import Asked, Change, Minute, OneLine
from epiroute.desk.outbreak.state import State
from epiroute.desk.outbreak.state_store import Logged
from epiroute.desk.plans.open_calls import Made, OpenCall, as_changes
from epiroute.desk.web.context import Caller, TheDesk, as_json
from epiroute.errors import InputError
from epiroute.text.worded import worded

router = APIRouter(tags=["record"])
_MAX_CALLS = 40_000


class OpenCalls(BaseModel):
    calls: list[OpenCall]


class Recording(Asked):
    calls: list[Made] = Field(min_length=1, max_length=_MAX_CALLS)
    ahead: bool = Field(default=False, description="Says that the calls that are still ahead were made too.")
    now: Minute | None = Field(
        default=None, description="Moves a clock that stands still on to this time of the desk's date."
    )
    changes: list[Change] = Field(
        default=[], max_length=_MAX_CALLS, description="As in /changes, for what follows from the results."
    )
    note: OneLine = Field(default="", description="For the log.")
    confirm: bool = Field(default=False, description="Needed if the `changes` lift a zone.")


class Recorded(BaseModel):
    recorded: int
    skipped: int = Field(
        description="How many had meanwhile been recorded or planned anew. They are untouched."
    )


@router.get("/open-calls", response_model=OpenCalls)
def list_open_calls(
    desk: TheDesk, date: datetime.date | None = None, site: str | None = None, trip: str | None = None
) -> Response:
    """All planned calls up to the end of the desk's date that are on no record, in order of time."""
    found = [
        call
        for call in desk.open_calls(desk.state_store.current())
        if date in (None, call.planned.date()) and site in (None, call.site) and trip in (None, call.trip)
    ]
    return as_json(OpenCalls(calls=found))


@router.post("/open-calls")
def record_open_calls(asked: Recording, desk: TheDesk, caller: Caller) -> Recorded:
    """Record these calls in one change. It is refused if one with an exception is no longer open."""
    recorded = 0

    def step(state: State) -> tuple[State, list[Logged]]:
        nonlocal recorded
        now = desk.replanner.now(state)
        calls = as_changes(state, desk.open_calls(state), asked.calls, now, ahead=asked.ahead)
        recorded = len(calls)
        after, lines = desk.step_of([*calls, *asked.changes], caller.name)(state)
        if not asked.now or asked.now <= now or clock.is_live(state):
            return after, lines
        if asked.now.date() != now.date():
            raise InputError(f"Give a `now` on {now.date()}. To move the desk's date, set its time.")
        line = Logged("clock", "", worded("Set the time to {time}.", time=asked.now))
        return after.having(clock=asked.now), [*lines, line]

    desk.state_store.advance(step, caller.name, note=asked.note, confirm=asked.confirm)
    return Recorded(recorded=recorded, skipped=len(asked.calls) - recorded)
