"""Routes for the situation: reading it, changing it, and loading newer tables."""

import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from fastapi.responses import Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool

from epiroute.desk.outbreak import clock
from epiroute.desk.outbreak.changes import Asked, Change, ClosureFields, OneLine
from epiroute.desk.outbreak.imports import Preview, Source
from epiroute.desk.outbreak.overlay import Conflict
from epiroute.desk.outbreak.road_orders import closure_value
from epiroute.desk.outbreak.settings import LABELS, setting_choices, setting_value
from epiroute.desk.plans import tells
from epiroute.desk.plans.archive import PlanRecord
from epiroute.desk.store import log, tables
from epiroute.desk.store.tokens import Token
from epiroute.desk.tasks import Task
from epiroute.desk.texts import Told
from epiroute.desk.web.context import FILE_BODY, Caller, Most, OtherNumber, TheDesk, as_json
from epiroute.errors import InputError
from epiroute.export.page.basemap import Basemap, basemap
from epiroute.export.page.situation import Situation
from epiroute.network.prepare import load_network
from epiroute.plan import LocalTime
from epiroute.scenario.model.digests import digest
from epiroute.scenario.model.job import Job
from epiroute.text import Units

router = APIRouter(tags=["outbreak"])
_MAX_CHANGES = 50_000


class Status(BaseModel):
    you: Token
    date: datetime.date
    now: LocalTime = Field(description="What time it is at the desk. A re-plan would start from it.")
    live: bool = Field(description="Whether `date` is today. If not, `now` moves only when it is set.")
    disease: str
    units: Units = Field(description="Those that people are shown. The API's own numbers are always metric.")
    situation: str = Field(
        description="The fingerprint of today's situation, without drivers' calls as planned."
    )
    map: str = Field(description="The fingerprint of the road map.")
    look: str = Field(description="The fingerprint of the jobs as /basemap shows them.")
    revision: int = Field(description="Rises with each change to the situation.")
    logged: int = Field(description="The number of the last entry in the log.")
    drawn: int = Field(description="As `revision`, but it stands still for drivers' calls as planned.")
    changed: int = Field(description="As `logged`, but it stands still for drivers' routine entries.")
    plan: PlanRecord | None = Field(description="The latest.")
    outdated: bool = Field(description="Whether the latest plan was made for another situation.")
    untold: int = Field(description="How many entries of /tells are still to be told.")
    conflicts: int
    jobs: list[Task] = Field(description="Those that are waiting or running.")
    files_problems: tuple[Told, ...] = Field(description="Why the scenario's files could not be taken in.")
    restored: datetime.datetime | None = Field(description="When this server last took in a backup.")
    public_url: str | None = Field(description="The address for links, if the server was given one.")


class Setting(BaseModel):
    id: str
    label: Told
    value: Any = Field(description="Null where it follows from the calendar, the disease or another setting.")
    in_files: Any = Field(description="What scenario.toml says.")
    choices: list[str]


class ListedClosure(BaseModel):
    id: str = Field(description="Its name.")
    value: ClosureFields = Field(description="Send it as `was`, to change the closure or to lift it.")
    origin: str = Field(description="Its file and row, or that it was set at the desk.")


class Confirmation(Asked):
    confirm: bool = Field(default=False, description="Needed for anything that lifts a zone.")


class Changes(Confirmation):
    changes: list[Change] = Field(min_length=1, max_length=_MAX_CHANGES)
    note: OneLine = Field(default="", description="For the log.")


class Receipt(BaseModel):
    """The change is on the disk."""

    revision: int
    situation: str


@router.get("/status")
def get_status(request: Request, desk: TheDesk, caller: Caller) -> Status:
    """How things stand, in short. It is cheap: poll it to learn of other operators' work."""
    # A task is asked for first: one that has just ended has then left its plan for the later queries.
    tasks = desk.tasks.under_way()
    logged = desk.database.remembered(tables.log, "last", log.last_number)
    changed = desk.database.remembered(tables.log, "last change", log.last_change)
    state = desk.state_store.current()
    latest = desk.archive.latest()
    revision = state.revision
    state = desk.basis(state, latest)
    # After the plan, or it might show without its entries.
    untold = desk.database.remembered(tables.tells, "untold", tells.count_untold)
    return Status(
        you=caller,
        date=state.scenario.settings.date,
        now=clock.time_at(state, latest.starts if latest else None),
        live=clock.is_live(state),
        disease=state.scenario.settings.disease,
        units=state.scenario.settings.units,
        situation=state.scenario.situation,
        map=state.scenario.roads.digest,
        look=digest(map(_as_shown, state.scenario.jobs.values())),
        revision=revision,
        drawn=state.revision,
        logged=logged,
        changed=changed,
        plan=latest,
        outdated=latest is not None and not state.has_situation(latest.situation),
        untold=untold,
        conflicts=len(state.conflicts),
        jobs=tasks,
        files_problems=desk.imports.files_problems,
        restored=desk.restored,
        public_url=request.app.state.public_url,
    )


def _as_shown(job: Job) -> str:
    return repr((job.name, job.shape, job.site_kind, job.unit, job.labels))


@router.get("/situation", response_model=Situation)
def get_situation(desk: TheDesk) -> Response:
    """Today's farms, sites and zones, with the desk's edits."""
    return as_json(desk.state_store.current().situation_json)


@router.get("/basemap", response_model=Basemap)
def get_basemap(desk: TheDesk) -> Response:
    """The roads as a drawing, and the map's symbols."""
    scenario = desk.state_store.current().scenario
    return as_json(basemap(scenario, load_network(scenario.roads)))


@router.get("/settings")
def list_settings(desk: TheDesk) -> list[Setting]:
    """The settings that can be changed here."""
    state = desk.state_store.current()
    return [
        Setting(
            id=key,
            label=label,
            value=setting_value(state.scenario.settings, key),
            in_files=setting_value(state.base.scenario.settings, key),
            choices=setting_choices(state.scenario.settings, key),
        )
        for key, label in LABELS.items()
    ]


@router.get("/closures")
def list_closures(desk: TheDesk) -> list[ListedClosure]:
    """The closures of the scenario's files and of the desk, also those that are over."""
    return [
        ListedClosure(
            id=each.name, value=ClosureFields.model_validate(closure_value(each)), origin=each.origin
        )
        for each in desk.state_store.current().scenario.closures
    ]


@router.post("/changes")
def make_changes(asked: Changes, desk: TheDesk, caller: Caller) -> Receipt:
    """Make all of these changes, or none. Each is refused if its value is no longer what it `was`."""
    state = desk.change(asked.changes, caller.name, note=asked.note, confirm=asked.confirm)
    return Receipt(revision=state.revision, situation=state.scenario.situation)


@router.get("/conflicts")
def list_conflicts(desk: TheDesk) -> list[Conflict]:
    """Where a newer register disagrees with the desk's edits."""
    return desk.state_store.current().conflicts


@router.get("/loads")
def list_sources(desk: TheDesk) -> list[Source]:
    """Where the register and the case list now come from, and what has become of each case."""
    return desk.imports.sources()


@router.post("/loads", openapi_extra={"requestBody": FILE_BODY})
async def preview_load(
    request: Request,
    desk: TheDesk,
    table: Literal["farms", "cases", "scenario"],
    name: Annotated[OneLine, Query(description="The file's name, for messages and the log.")] = "",
) -> Preview:
    """See what a file, sent as the body, would change in place of a table.

    With `scenario` there is no file: the desk reads its own scenario again.
    """
    content = await request.body()
    if table == "scenario":
        if content:
            raise InputError("Send no file, and the desk reads its own again. A scenario cannot be uploaded.")
        return await run_in_threadpool(desk.imports.preview_files)
    return await run_in_threadpool(desk.imports.preview_upload, table, name, content)


@router.post("/loads/{id}")
def apply_load(id: str, desk: TheDesk, caller: Caller, asked: Confirmation | None = None) -> Receipt:
    """Apply a preview."""
    state = desk.imports.apply(id, caller.name, confirm=bool(asked and asked.confirm))
    return Receipt(revision=state.revision, situation=state.scenario.situation)


@router.get("/log")
def list_log(
    desk: TheDesk, subject: str | None = None, before: OtherNumber = None, most: Most = 100
) -> list[log.LogEntry]:
    """Who changed what, newest first. For more, give the last entry's number as `before`."""
    with desk.database.reading() as connection:
        return log.entries(connection, subject=subject, before=before, most=most)
