"""Routes for editing: the rows of the tables, the roads that a drawing means, undoing, and saving."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from epiroute.desk.store import last_changes
from epiroute.desk.store.last_changes import LastChange
from epiroute.desk.web.context import LARGEST_NUMBER, Caller, TheDesk
from epiroute.desk.web.outbreak_routes import Confirmation, Receipt

router = APIRouter(tags=["editing"])


class Undoing(Confirmation):
    number: Annotated[int, Field(ge=1, le=LARGEST_NUMBER, description="As in GET /undo.")]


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
