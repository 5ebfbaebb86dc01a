"""Routes for editing: the rows of the tables, the roads that a drawing means, undoing, and saving."""

from contextlib import ExitStack
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import Field

from epiroute.desk.outbreak.listing import ListedKind, ListedRow, RowChoices, listed_rows, row_choices
from epiroute.desk.outbreak.road_previews import RoadOrder, TakenRoads, taken_roads
from epiroute.desk.saving import zip_folder
from epiroute.desk.store import last_changes
from epiroute.desk.store.last_changes import LastChange
from epiroute.desk.web.context import LARGEST_NUMBER, Caller, TheDesk
from epiroute.desk.web.outbreak_routes import Confirmation, Receipt
from epiroute.desk.web.scratch_download import ScratchDownload
from epiroute.disk import scratch_folder

router = APIRouter(tags=["editing"])


class Undoing(Confirmation):
    number: Annotated[int, Field(ge=1, le=LARGEST_NUMBER, description="As in GET /undo.")]


@router.get("/rows")
def list_rows(
    desk: TheDesk,
    kind: ListedKind,
    id: Annotated[str | None, Query(description="For one.")] = None,
    edited: Annotated[bool, Query(description="For those that were added or changed at the desk.")] = False,
) -> list[ListedRow]:
    """The rows of a table, with the desk's edits. A site with only `teams` has a row for each vehicle."""
    return listed_rows(desk.state_store.current(), kind, id, only_edited=edited)


@router.get("/row-choices")
def get_row_choices(desk: TheDesk) -> RowChoices:
    """The jobs, kinds of site and species that a row can name."""
    return row_choices(desk.state_store.current().scenario)


@router.post("/road-previews")
def preview_roads(asked: RoadOrder, desk: TheDesk) -> TakenRoads:
    """Which roads a closure or a corridor would take. Nothing is changed."""
    return taken_roads(desk.state_store.current().scenario, asked)


@router.get("/scenario/download", response_class=Response)
def download_scenario(desk: TheDesk) -> Response:
    """A zip file with scenario.toml, the tables as the desk has them, the map and the current plan.json."""
    state = desk.state_store.current()
    name = f"scenario-{state.scenario.settings.date}-{state.scenario.situation[:8]}"
    with ExitStack() as stack:  # A country's map is too large for memory, so it is sent from the disk.
        file = stack.enter_context(scratch_folder()) / "scenario.zip"
        zip_folder(state, desk.archive, desk.imports.movements, name, file)
        return ScratchDownload(file, f"{name}.zip", "application/zip", stack)


@router.get("/undo")
def get_last_change(desk: TheDesk, caller: Caller) -> LastChange | None:
    """Your own last change. Null if you have made none, or have undone it."""
    with desk.database.reading() as connection:
        return last_changes.of(connection, caller.name)


@router.post("/undo")
def undo_last_change(asked: Undoing, desk: TheDesk, caller: Caller) -> Receipt:
    """Take it back whole. It is refused if any of its values has been changed since."""
    desk.undo(asked.number, caller.name, confirm=asked.confirm)
    state = desk.state_store.current()
    return Receipt(revision=state.revision, situation=state.scenario.situation)
