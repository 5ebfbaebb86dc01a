"""What the vehicles have done and are to do: visits by day, teams in use, and those that are exposed."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from epiroute.scenario.model.job import Job
from epiroute.tracing.report.model import ExposedVehicle, Teams, VisitDay
from epiroute.transports.commitments.exposure import Exposure
from epiroute.transports.commitments.history import History


def visits_by_day(history: History, job: Job) -> list[VisitDay]:
    """A farm counts once a day, since a result may come in a second row of the record."""
    states: dict[tuple[datetime.date, str], str] = {}
    behind = history.made | history.skipped
    for schedule, trip in history.handover.trips():
        for stop in trip.stops if schedule.kind == job.name else ():
            if stop.arrive >= history.handover.now and (trip.id, stop.farm) not in behind:
                states[stop.arrive.date(), stop.farm] = "planned"
    for state, calls in (
        ("missed", history.missed),
        ("presumed", [call for call in history.calls if call.presumed]),
        ("recorded", [call for call in history.calls if not call.presumed]),
    ):
        states |= {(call.arrive.date(), call.farm): state for call in calls if call.kind == job.name}
    days: dict[datetime.date, Counter[str]] = defaultdict(Counter)
    for (date, _), state in states.items():
        days[date][state] += 1
    return [
        VisitDay(
            date=date,
            recorded=count["recorded"],
            presumed=count["presumed"],
            missed=count["missed"],
            planned=count["planned"],
        )
        for date, count in sorted(days.items())
    ]


def teams_in_use(history: History, exposures: Sequence[Exposure]) -> Iterator[Teams]:
    """Yield each job that has a site or a vehicle at work."""
    scenario = history.scenario
    date = history.handover.now.date()
    for job in scenario.jobs.values():
        trips = [trip for schedule, trip in history.handover.trips() if schedule.kind == job.name]
        today = {trip.vehicle for trip in trips if trip.date == date}
        today |= {
            call.vehicle for call in history.calls if (call.kind, call.arrive.date()) == (job.name, date)
        }
        today.discard(None)
        sites = scenario.sites_of(job.site_kind)
        available = None
        if all(scenario.has_own_fleet(job, site) for site in sites):
            available = sum(len(scenario.vehicles_of(job, site)) for site in sites)
        if sites or today or trips:
            yield Teams(
                job=job.name,
                title=job.labels.title,
                available=available,
                today=len(today),
                in_plan=len({trip.vehicle for trip in trips}),
                stopped=sum(each.job.name == job.name and each.until >= date for each in exposures),
            )


def exposed_vehicles(exposures: Sequence[Exposure], today: datetime.date) -> list[ExposedVehicle]:
    """Return those that are stopped or went on to other farms, the latest first."""
    vehicles = [
        ExposedVehicle(
            vehicle=each.vehicle,
            job=each.job.name,
            farms=each.farms,
            last_call=each.calls[-1].arrive,
            presumed=each.calls[-1].presumed,
            until=each.until,
            went_on_to=each.since,
        )
        for each in exposures
        if each.until >= today or each.since
    ]
    return sorted(vehicles, key=lambda each: each.last_call, reverse=True)
