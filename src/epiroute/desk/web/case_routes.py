"""Routes for the cases: their dates, their contacts, and the situation report."""

from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response

from epiroute.desk.outbreak.cases import ShownCase, shown_cases
from epiroute.desk.plans.contacts import Contacts
from epiroute.desk.plans.reports import ReportFormat, ReportPage
from epiroute.desk.web.context import Most, TheDesk, as_file, as_json
from epiroute.tracing.report.model import Report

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


@router.get("/report", response_model=Report)
def get_report(desk: TheDesk) -> Response:
    """The situation report at the desk's time, as `epiroute report --json` has it."""
    state = desk.state_store.current()
    return as_json(desk.reports.report(state, desk.replanner.now(state)))


@router.get("/report/page")
def get_report_page(desk: TheDesk) -> ReportPage:
    """The same, to be shown inside another page."""
    state = desk.state_store.current()
    return desk.reports.page(state, desk.replanner.now(state))


@router.get("/report/download", response_class=Response)
def download_report(desk: TheDesk, format: ReportFormat = "pdf") -> Response:
    """The same as one file."""
    state = desk.state_store.current()
    return as_file(desk.reports.download(state, desk.replanner.now(state), format))
