"""Routes for the cases: their dates and their contacts."""

from typing import Annotated

from fastapi import APIRouter, Query

from epiroute.desk.outbreak.cases import ShownCase, shown_cases
from epiroute.desk.plans.contacts import Contacts
from epiroute.desk.web.context import Most, TheDesk

router = APIRouter(tags=["cases"])


@router.get("/cases")
def list_cases(
    desk: TheDesk, id: Annotated[str | None, Query(description="For one.")] = None
) -> list[ShownCase]:
    """The infected places, also those whose zones are lifted, each with what blocks the lifting."""
    return shown_cases(desk.state_store.current().scenario, id)


@router.get("/contacts")
def trace_farm(farm: str, desk: TheDesk, most: Most = 1000) -> Contacts:
    """A farm's contacts up to the desk's time. To mark some, send their `status` changes in one request."""
    return desk.contacts(farm, most)
