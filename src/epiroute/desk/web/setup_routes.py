"""The routes of the set-up. They are served until there is a scenario, and the desk's routes after that."""

import datetime
from collections.abc import AsyncIterator
from contextlib import ExitStack, suppress
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import Response
from pydantic import BaseModel, Field
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from epiroute.desk.setting_up import SetUp, SetUpState
from epiroute.desk.tasks import Task
from epiroute.desk.web.context import FILE_BODY, as_json
from epiroute.errors import InputError
from epiroute.export.page.basemap import Basemap, Look, basemap
from epiroute.export.page.situation import Situation, situation
from epiroute.scenario.model.diseases import DiseaseName
from epiroute.scenario.model.vehicle import MAX_VEHICLES_A_SITE
from epiroute.setup.draft import Edit
from epiroute.setup.folder import MAX_FILE_BYTES, Folder, TooLargeError
from epiroute.text.worded import worded

router = APIRouter(tags=["set-up"])
_WRITE_BYTES = 1 << 20
_MAX_AT_ONCE = 1000


async def _set_up(request: Request) -> SetUp:
    set_up: SetUp = request.app.state.set_up
    return set_up


TheSetUp = Annotated[SetUp, Depends(_set_up)]


class SetUpStatus(BaseModel):
    setting_up: Literal[True] = True


class Outbreak(BaseModel):
    disease: DiseaseName | None
    date: datetime.date | None = Field(default=None, description="With none, it follows the calendar.")


class Room(BaseModel):
    name: str = Field(description="As the file will be stored.")
    exists: bool


class Use(BaseModel):
    files: list[str] = Field(max_length=_MAX_AT_ONCE)
    role: str | None = Field(default=None, description="With none, it is told from each file.")
    instead_of: str | None = Field(default=None, description="A source that is then no longer used.")


class Edits(BaseModel):
    edits: list[Edit] = Field(max_length=_MAX_AT_ONCE)


class Base(BaseModel):
    position: tuple[float, float] | None = Field(default=None, description="Default: amid the farms.")
    teams: int = Field(default=1, ge=1, le=MAX_VEHICLES_A_SITE)


class Finish(BaseModel):
    replace: bool = Field(default=False, description="Of a scenario.toml that has appeared meanwhile.")


class Drawing(BaseModel):
    situation: Situation
    look: Look


@router.get("/status")
def get_set_up_status() -> SetUpStatus:
    """Tells a page that there is no desk yet."""
    return SetUpStatus()


@router.get("/setup")
def get_set_up(set_up: TheSetUp) -> SetUpState:
    return set_up.state()


@router.get("/setup/map")
def get_map_job(set_up: TheSetUp, wait: Annotated[float, Query(ge=0, le=10)] = 0) -> Task | None:
    """How far the road map is. `wait` is the most seconds to wait for its end."""
    return set_up.map_task(wait)


@router.get("/setup/basemap", response_model=Basemap)
def get_set_up_basemap(set_up: TheSetUp) -> Response:
    return as_json(basemap(*set_up.drawing()))


@router.get("/setup/drawing", response_model=Drawing)
def get_set_up_drawing(set_up: TheSetUp) -> Response:
    """The farms, sites and zones, as far as they could be read."""
    scenario, network = set_up.drawing()
    return as_json(Drawing(situation=situation(scenario, network), look=basemap(scenario, network).look))


@router.post("/setup/outbreak")
def set_outbreak(outbreak: Outbreak, set_up: TheSetUp) -> SetUpState:
    set_up.set_outbreak(outbreak.disease, outbreak.date)
    return set_up.state()


@router.get("/setup/room")
def check_room(name: str, size: Annotated[int, Query(ge=0)], set_up: TheSetUp) -> Room:
    """Ask before an upload whether the file can be stored. `size` is in bytes."""
    stored = set_up.folder.name_for(name)
    set_up.folder.check_room(stored, size)
    return Room(name=stored, exists=set_up.folder.holds(stored))


@router.post("/setup/files", openapi_extra={"requestBody": FILE_BODY})
async def upload_file(name: str, request: Request, set_up: TheSetUp, replace: bool = False) -> Room:
    """Store the body in the scenario's folder. The guard leaves this one body unread."""
    stored = set_up.folder.name_for(name)
    length = request.headers.get("content-length", "")
    set_up.folder.check_room(stored, int(length) if length.isdecimal() else 0)
    chunks = request.stream()
    try:
        await _store(set_up.folder, stored, chunks, replace)
    except ClientDisconnect:
        raise InputError(worded("{stored}: Add it again. The upload was cut off.", stored=stored)) from None
    except TooLargeError:
        raise
    except InputError:
        with suppress(ClientDisconnect):  # A browser shows no answer that comes while it is still sending.
            async for _ in chunks:
                pass
        raise
    return Room(name=stored, exists=True)


async def _store(folder: Folder, name: str, chunks: AsyncIterator[bytes], replace: bool) -> None:
    with ExitStack() as stack:
        file = stack.enter_context(folder.storing(name, replace=replace))
        waiting = bytearray()
        async for chunk in chunks:
            waiting += chunk
            if file.tell() + len(waiting) > MAX_FILE_BYTES:
                raise TooLargeError(name)
            if len(waiting) >= _WRITE_BYTES:
                await run_in_threadpool(file.write, waiting)
                waiting.clear()
        file.write(waiting)
        await run_in_threadpool(stack.close)  # Flushing a large map to the disk takes seconds.


@router.post("/setup/sources")
def use_files(use: Use, set_up: TheSetUp) -> SetUpState:
    """Use files of the folder."""
    set_up.use_files(use.files, use.role, use.instead_of)
    return set_up.state()


@router.post("/setup/sources/{name}")
def edit_source(name: str, edits: Edits, set_up: TheSetUp) -> SetUpState:
    """Change how a source is read. The steps of a remedy are such edits."""
    set_up.edit(name, edits.edits)
    return set_up.state()


@router.delete("/setup/sources/{name}")
def remove_source(name: str, set_up: TheSetUp) -> SetUpState:
    """Use it no longer. Its file stays."""
    set_up.remove_source(name)
    return set_up.state()


@router.post("/setup/base")
def add_base(base: Base, set_up: TheSetUp) -> SetUpState:
    """Write a table of sites that holds one base for vets."""
    set_up.add_base(base.position, base.teams)
    return set_up.state()


@router.post("/setup/finish", status_code=204)
def finish_set_up(finish: Finish, request: Request, set_up: TheSetUp) -> None:
    """Write scenario.toml. From this answer on, the server is the desk, and makes its first plan."""
    request.app.state.open_desk(set_up.finish(finish.replace))
