"""Routes for what happens on the ground: the time, the calls that were made, and who has been told."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import BaseModel, Field

from epiroute.desk.outbreak.changes import Asked, Minute, OneLine
from epiroute.desk.plans import tells
from epiroute.desk.plans.record import ShownCall
from epiroute.desk.web.context import LARGEST_NUMBER, Caller, Most, OtherNumber, TheDesk, as_json

router = APIRouter(tags=["record"])
_MAX_MARKED = 10_000


class Clock(Asked):
    now: Minute


class Calls(BaseModel):
    total: int = Field(description="How many match; `calls` holds the latest of them.")
    calls: list[ShownCall]


class ShownVehicle(BaseModel):
    id: str
    site: str
    kind: str
    phone: str


class Told(Asked):
    numbers: list[Annotated[int, Field(ge=1, le=LARGEST_NUMBER)]] = Field(
        min_length=1, max_length=_MAX_MARKED
    )
    told: bool = Field(default=True, description="False puts them back on the list.")
    note: OneLine = Field(default="", description="For the log.")


@router.post("/clock", status_code=204)
def set_clock(clock: Clock, desk: TheDesk, caller: Caller) -> None:
    """Say what time it is, where the desk's date is not today. A later day moves the desk's date."""
    desk.replanner.set_clock(clock.now, caller.name)


@router.get("/calls", response_model=Calls)
def list_calls(
    desk: TheDesk,
    farm: str | None = None,
    kind: str | None = None,
    trip: str | None = None,
    only: Literal["recorded", "unconfirmed", "pending"] | None = None,
    most: Most = 1000,
) -> Response:
    """The calls that match all that is given, the latest first. To record one, use /changes."""
    found = [
        each
        for each in desk.calls()
        if farm in (None, each.call.farm) and kind in (None, each.call.kind)
        if trip in (None, each.planned_trip)
        if only in (None, "unconfirmed" if each.source == "plan" else "recorded", each.result)
    ]
    return as_json(Calls(total=len(found), calls=found[:most]))


@router.get("/vehicles")
def list_vehicles(desk: TheDesk) -> list[ShownVehicle]:
    """The sites' vehicles. A plant that lists none has as many trucks as it needs: SITE/1, SITE/2, …"""
    scenario = desk.state_store.current().scenario
    return [
        ShownVehicle(id=vehicle.id, site=site.id, kind=job.name, phone=vehicle.phone)
        for job in scenario.jobs.values()
        for site in scenario.sites_of(job.site_kind)
        for vehicle in scenario.vehicles_of(job, site)
    ]


@router.get("/tells")
def list_tells(
    desk: TheDesk,
    told: Annotated[bool, Query(description="For the `most` that were told last.")] = False,
    plan: OtherNumber = None,
    most: Most = 100,
) -> list[tells.TellEntry]:
    """All that drivers are still to be told, most urgent first. With `plan`, all of that plan's entries."""
    with desk.database.reading() as connection:
        if plan:
            entries = tells.of_plan(connection, plan)
        else:
            entries = tells.last_told(connection, most) if told else tells.untold(connection)
    return tells.ready_to_ring(entries, desk.state_store.current().scenario)


@router.post("/tells", status_code=204)
def mark_told(asked: Told, desk: TheDesk, caller: Caller) -> None:
    """Record that these entries have been passed on."""
    with desk.database.writing() as connection:
        tells.mark(connection, asked.numbers, caller.name, told=asked.told, note=asked.note)
