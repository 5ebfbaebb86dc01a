"""Routes for the timeline, and for what an operator decides by hand: moves and pins."""

import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from epiroute.desk.outbreak.changes import Asked, OneLine
from epiroute.desk.plans.timeline import Timeline
from epiroute.desk.tasks import Task
from epiroute.desk.web.context import LARGEST_NUMBER, Caller, Most, Number, TheDesk, as_json
from epiroute.transports.commitments.handover import Move

router = APIRouter(tags=["timeline"])
_MAX_DAYS = 31
_FirstDay = Annotated[
    datetime.date | None,
    Query(ge=datetime.date(1900, 1, 1), le=datetime.date(2999, 1, 1), description="By default, the desk's."),
]


class MoveWanted(Asked):
    kind: OneLine = Field(description="The job.")
    farm: OneLine
    trip: OneLine = Field(default="", description="The trip that the farm leaves. Empty if it was left out.")
    vehicle: OneLine
    day: datetime.date


class Pin(Asked):
    trip: OneLine
    pinned: bool = True


@router.get("/timeline", response_model=Timeline)
def get_timeline(
    desk: TheDesk,
    first: _FirstDay = None,
    days: Annotated[int, Query(ge=1, le=_MAX_DAYS)] = 1,
    kind: str | None = None,
    site: str | None = None,
    find: Annotated[str, Query(description="Part of a vehicle's id, or the id of a farm it calls at.")] = "",
    idle: Annotated[bool, Query(description="False leaves out the vehicles that have no trip.")] = True,
    skip: Annotated[int, Query(ge=0, le=LARGEST_NUMBER)] = 0,
    most: Most = 100,
) -> Response:
    """Each vehicle's trips and calls, by job and site. /not-allowed says which may no longer be driven."""
    latest, activity = desk.activity()
    now = activity.history.handover.now
    dates = [(first or now.date()) + datetime.timedelta(later) for later in range(days)]
    found = activity.find(dates, kind, site, find.strip(), idle=idle)
    rows = [activity.row(key, dates) for key in found[skip : skip + most]]
    number = latest.number if latest else None
    return as_json(Timeline(plan=number, now=now, days=dates, total=len(found), rows=rows))


@router.post("/moves", status_code=202)
def preview_move(wanted: MoveWanted, desk: TheDesk, caller: Caller) -> Task:
    """Ask what it would cost to put a farm on another vehicle or day. The job's result is the preview."""
    move = Move(**dict(wanted))
    key = (desk.state_store.current().revision, desk.archive.latest(), move)
    return desk.tasks.start("preview", caller.name, key, lambda progress: desk.moves.preview(move, progress))


@router.post("/moves/{id}", status_code=202)
def apply_move(id: str, desk: TheDesk, caller: Caller) -> Task:
    """Store the plan of this preview as the next plan. Only calls made as planned may have come between."""
    desk.moves.check(id)
    who = caller.name
    return desk.tasks.start("move", who, id, lambda progress: desk.moves.apply(id, who, progress))


@router.get("/plans/{number}/pins")
def list_pins(number: Number, desk: TheDesk) -> list[str]:
    """The ids of the plan's pinned trips."""
    return [trip.id for _, trip in desk.archive.get(number).plan.trips() if trip.pinned]


@router.post("/plans/{number}/pins", status_code=204)
def pin_trip(number: Number, pin: Pin, desk: TheDesk, caller: Caller) -> None:
    """Pin or unpin a trip of the latest plan. No sheet changes, and the plan does not become outdated."""
    now = desk.replanner.now(desk.state_store.current())
    desk.pinning.pin(number, pin.trip, caller.name, now, pinned=pin.pinned)
