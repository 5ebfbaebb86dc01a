"""Routes for plans: making them, reading them, comparing them and handing them out."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import Response
from pydantic import BaseModel, Field

from epiroute import api
from epiroute.desk.drivers.links import link_to, phone_address
from epiroute.desk.errors import RefusedError
from epiroute.desk.outbreak.changes import Asked, Minute
from epiroute.desk.plans import tells
from epiroute.desk.plans.archive import KeptPlan, PlanRecord
from epiroute.desk.plans.comparison import Comparison, compare
from epiroute.desk.plans.replanning import Wish
from epiroute.desk.plans.withdrawals import WithdrawnTrip
from epiroute.desk.tasks import Task
from epiroute.desk.web.context import Caller, Most, Number, OtherNumber, PublicUrl, TheDesk, as_file, as_json
from epiroute.desk.web.download_progress import TICKET_PATTERN, StoppedError, TheTickets
from epiroute.errors import InputError
from epiroute.export.download import Download, download_of
from epiroute.export.formats import FORMATS, check_formats
from epiroute.export.page.basemap import Look, basemap
from epiroute.export.page.overview import Overview
from epiroute.export.page.situation import Situation, situation
from epiroute.export.page.trips import ShownTrip, shown_trips
from epiroute.export.times import trips_by_start
from epiroute.export.versions import edition_of
from epiroute.export.view import view_plan
from epiroute.network.prepare import load_network
from epiroute.plan import Leg
from epiroute.progress import Progress, silent
from epiroute.text import Locale, use_locale
from epiroute.text.worded import worded

router = APIRouter(tags=["plans"])
_MAX_WAIT_S = 10
End = Annotated[str, Query(description="The id of a farm or a site, or lon,lat.")]


class Trips(BaseModel):
    total: int = Field(description="How many match; `trips` holds the first of them.")
    trips: list[ShownTrip]
    codes: dict[str, str] = Field(description="By trip, the code that its sheet has beside its version.")


class Handout(Asked):
    site: str | None = Field(default=None, description="Null means every site.")


class PlanWanted(Asked):
    now: Minute | None = Field(
        default=None, description="It sets the desk's time. Null means that of /status."
    )
    afresh: bool = Field(default=False, description="Lets trips that have not started be planned freely.")
    go_back: bool = Field(default=False, description="Takes back the plans that start after `now`.")
    start_again: bool = Field(default=False, description="Takes back every plan, with all that they presume.")


class StationsWanted(Asked):
    count: int | None = Field(
        default=None, ge=1, le=1000, description="Null asks for the fewest that will do."
    )


@router.post("/plans", status_code=202)
def make_plan(desk: TheDesk, caller: Caller, wanted: PlanWanted | None = None) -> Task:
    """Continue the latest plan. If that is for this situation and minute already, it is the job's result."""
    return desk.plan(caller.name, Wish(**dict(wanted or ())))


@router.post("/station-proposals", status_code=202)
def propose_stations(desk: TheDesk, caller: Caller, wanted: StationsWanted | None = None) -> Task:
    """Ask where fixed units should stand. Nothing is placed."""
    return desk.propose_stations(caller.name, wanted.count if wanted else None)


@router.get("/jobs/{number}")
def get_job(number: Number, desk: TheDesk, wait: Annotated[float, Query(ge=0, le=_MAX_WAIT_S)] = 0) -> Task:
    """A job's progress or outcome. The answer waits up to `wait` seconds for it to end."""
    return desk.tasks.get(number, wait)


@router.delete("/jobs/{number}", status_code=202)
def cancel_job(number: Number, desk: TheDesk) -> Task:
    """Stop a job."""
    return desk.tasks.cancel(number)


@router.get("/plans")
def list_plans(desk: TheDesk, before: OtherNumber = None, most: Most = 100) -> list[PlanRecord]:
    """All plans, newest first."""
    return desk.archive.records(before=before, most=most)


@router.get("/plans/{number}", response_model=Overview)
def get_plan(number: Number, desk: TheDesk) -> Response:
    """A plan without its trips."""
    return as_json(desk.archive.get(number).overview)


@router.get("/plans/{number}/look")
def get_plan_look(number: Number, desk: TheDesk) -> Look:
    """The words and symbols of the plan's jobs. /basemap lacks a job that has since lost all its orders."""
    scenario = desk.archive.get(number).scenario
    return basemap(scenario, load_network(scenario.roads)).look


@router.get("/plans/{number}/situation", response_model=Situation)
def get_plan_situation(number: Number, desk: TheDesk) -> Response:
    """The farms, sites and zones that the plan was made for."""
    kept = desk.archive.get(number)
    shown = situation(kept.scenario, load_network(kept.scenario.roads))
    return as_json(shown.model_copy(update={"fingerprint": kept.plan.situation}))


@router.get("/plans/{number}/trips", response_model=Trips)
def list_trips(
    number: Number,
    desk: TheDesk,
    kind: str | None = None,
    site: str | None = None,
    date: datetime.date | None = None,
    round: int | None = None,
    farm: str | None = None,
    id: str | None = None,
    most: Most = 1000,
) -> Response:
    """The plan's trips that match all that is given. For the whole of a large plan, download it as json."""
    plan = desk.archive.get(number).plan
    found = [
        (schedule, trip)
        for schedule, trip in trips_by_start(plan)
        if kind in (None, schedule.kind) and site in (None, schedule.site)
        if date in (None, trip.date) or (date == plan.date and trip.state == "under-way")
        if round in (None, trip.round) and id in (None, trip.id)
        if farm is None or any(stop.farm == farm for stop in trip.stops)
    ]
    codes = {trip.id: edition_of(plan, trip).code for _, trip in found[:most]}
    return as_json(Trips(total=len(found), trips=shown_trips(found[:most]), codes=codes))


@router.get("/plans/{number}/changes", response_model=Comparison)
def compare_plans(number: Number, desk: TheDesk, against: OtherNumber = None) -> Response:
    """What changed against another plan: by default, the one before."""
    new = desk.archive.get(number)
    if against is None and number == 1:
        raise RefusedError(
            "not-found", worded("Choose a later plan. Plan 1 is the first, so there is none before it.")
        )
    return as_json(compare(desk.archive.get(against or number - 1), new, desk.withdrawals))


@router.get("/plans/{number}/download", response_class=Response)
def download_plan(
    number: Number,
    desk: TheDesk,
    caller: Caller,
    url: PublicUrl,
    tickets: TheTickets,
    format: Annotated[str, Query(description=f"One of {', '.join(FORMATS)}, or all.")],
    site: Annotated[str | None, Query(description="For one site's pack.")] = None,
    outdated: Annotated[
        bool, Query(description="Needed for an earlier plan, or one of another situation.")
    ] = False,
    qr: Annotated[
        bool, Query(description="Gives each sheet a QR code for the driver's page. Only for operators.")
    ] = False,
    days: Annotated[
        int | None, Query(ge=1, description="Limits the sheets and tracks to the plan's first days.")
    ] = None,
    ticket: Annotated[
        str | None,
        Query(pattern=TICKET_PATTERN, description="A random name of your choice, for /downloads/{ticket}."),
    ] = None,
) -> Response:
    """The plan as a file, or as a zip of several."""
    if qr and caller.role != "operator":
        raise RefusedError(
            "read-only", worded("Ask an operator. A sheet's QR code lets its holder report calls.")
        )
    if qr and not (address := phone_address(url)).reachable:
        raise InputError(*address.warnings)
    kept = desk.archive.get(number)
    state = desk.basis(desk.state_store.current(), desk.archive.latest())
    is_planned_for = state.scenario.is_situation_of(kept.plan)
    if not outdated:
        if not (is_planned_for or state.has_situation(kept.plan.situation)):
            raise RefusedError(
                "outdated",
                worded(
                    "Plan again. Plan {number} was made for another situation. Its trips may no longer "
                    "be allowed.",
                    number=number,
                ),
            )
        if kept.record != desk.archive.latest():
            raise RefusedError(
                "outdated",
                worded("Download the latest plan. Plan {number} has been replaced.", number=number),
            )
    # Today's scenario also has the newest names and telephone numbers.
    kept = replace(kept, scenario=state.scenario) if is_planned_for else kept.for_readers_of(state.scenario)

    def links(vehicles: list[str]) -> dict[str, str]:
        tokens = desk.drivers.issue(caller.name, vehicles)
        return {vehicle: link_to(url, token.secret) for vehicle, token in tokens.items()}

    progress = tickets.get(caller.name, ticket).report if ticket else silent
    try:
        return as_file(_render(kept, format, site, days, links if qr else None, progress))
    except StoppedError:
        return Response(status_code=204)


@router.post("/plans/{number}/handouts", status_code=204)
def hand_out_plan(number: Number, handout: Handout, desk: TheDesk, caller: Caller) -> None:
    """Record that a site has this plan's sheets. That does not mark its drivers as told."""
    desk.archive.hand_out(number, handout.site, caller.name)


@router.get("/handouts")
def list_handouts(desk: TheDesk) -> dict[str, int]:
    """By site, the number of the plan that it was last given."""
    return desk.archive.handouts()


@router.get("/withdrawn")
def list_withdrawn(desk: TheDesk) -> list[WithdrawnTrip]:
    """Those of /not-allowed, and earlier plans' until their driver is told or their site has a newer pack."""
    state = desk.state_store.current()
    with desk.database.reading() as connection:
        untold = tells.untold(connection)
    return desk.withdrawals.standing(state, desk.replanner.now(state), untold)


@router.get("/not-allowed")
def list_not_allowed(desk: TheDesk) -> list[WithdrawnTrip]:
    """The latest plan's trips that today's situation forbids, from the desk's time on."""
    state = desk.state_store.current()
    return desk.withdrawals.of_latest(state, desk.replanner.now(state))


@router.get("/route", response_model=Leg)
def find_route(origin: End, destination: End, desk: TheDesk, kind: str = "vet") -> Response:
    """The cheapest lawful way between two places in today's situation."""
    return as_json(api.find_route(desk.state_store.current().scenario, origin, destination, kind=kind))


def _render(
    kept: KeptPlan,
    format_name: str,
    site: str | None,
    days: int | None,
    links: Callable[[list[str]], dict[str, str]] | None,
    progress: Progress,
) -> Download:
    if kept.scenario.is_situation_of(kept.plan):
        view = view_plan(kept.scenario, kept.plan, progress, site)
        if links and "pdf" in check_formats([format_name]):
            vehicles = [vehicle.id for each in view.sites for vehicle in each.vehicle_by_trip.values()]
            view = replace(view, links=links(vehicles))
        with use_locale(Locale()):  # As on the command line: a file is the same whoever downloads it.
            return download_of(view, format_name, days)
    if (format_name, site) != ("json", None):
        number = kept.record.number
        raise InputError(
            worded(
                "Download the whole plan as json. Plan {number} was made on another road map.", number=number
            )
        )
    name = f"plan-{kept.plan.date}-{kept.record.mark}.json"
    return Download(name, FORMATS["json"].media_type, kept.plan.to_json().encode())
