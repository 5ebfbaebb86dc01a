"""Vehicles that have called at a farm that is now infected."""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.errors import Notice, listed
from epiroute.plan import PastCall
from epiroute.scenario.model.infected_place import CaseDates
from epiroute.scenario.model.job import Job
from epiroute.transports.commitments.history import History
from epiroute.transports.outcome import titled


class Exposure(NamedTuple):
    """One vehicle's `calls` at infected farms. It calls nowhere else up to and including the day `until`.

    `since` are the farms that it went on to within that time.
    """

    job: Job
    vehicle: str
    calls: list[PastCall]
    until: datetime.date
    since: list[str]

    @property
    def farms(self) -> list[str]:
        return list(dict.fromkeys(call.farm for call in self.calls))


def find_exposures(history: History) -> dict[str, Exposure]:
    """Return them by vehicle. One that is meant for infected farms is not stopped."""
    scenario = history.scenario
    days = datetime.timedelta(scenario.settings.biosecurity.exposed_days)
    first_day = history.handover.now.date() - max(days, datetime.timedelta(scenario.settings.tracing_days))
    exposures = {}
    for vehicle, calls in history.by_vehicle.items():
        exposing: list[PastCall] = []
        since = []
        for call in calls:
            job = scenario.jobs.get(call.kind)
            if job is None or job.serves_infected or call.arrive.date() < first_day:
                continue
            if _is_at_infected_farm(history, call):
                exposing.append(call)
            elif exposing and call.arrive.date() <= exposing[-1].arrive.date() + days:
                since.append(call.farm)
        if exposing:
            last = exposing[-1]
            job = scenario.jobs[last.kind]
            until = last.arrive.date() + days
            exposures[vehicle] = Exposure(job, vehicle, exposing, until, list(dict.fromkeys(since)))
    return exposures


def exposure_warnings(history: History, exposures: Sequence[Exposure]) -> Iterator[Notice]:
    scenario = history.scenario
    today = history.handover.now.date()
    for each in exposures:
        last = each.calls[-1]
        if each.until < today and not each.since:
            continue
        remedies = [f"Keep {each.vehicle} from other farms until after {each.until}."] * (each.until >= today)
        remedies += [f"Examine the farms that {each.vehicle} went on to."] * bool(each.since)
        how = "is presumed to have called" if last.presumed else "called"
        since = f" It went on to {listed(each.since)}." if each.since else ""
        others = [farm for farm in each.farms if farm != last.farm]
        also = f" It has also been at the infected {listed(others)}." if others else ""
        yield Notice(
            "exposed",
            f"{' '.join(remedies)} The {each.job.labels.team} {each.vehicle} {how} at "
            f"{titled(scenario.farm_by_id[last.farm])} on {last.arrive:%Y-%m-%d at %H:%M}, and that farm is "
            f"now infected.{also}{since}",
            (*each.farms, *each.since),
        )
    if unnamed := unnamed_exposures(history):
        yield Notice(
            "exposed-unknown",
            f"Add the vehicle to the record of calls, and plan again. A vehicle has called at the infected "
            f"{listed(unnamed)}, but the record does not say which. So it cannot be stopped.",
            tuple(unnamed),
        )


def unnamed_exposures(history: History) -> list[str]:
    """Return the infected farms with a recent call for which the record names no vehicle."""
    scenario = history.scenario
    today = history.handover.now.date()
    farms = (
        call.farm
        for call in history.calls
        if not call.vehicle
        and (today - call.arrive.date()).days <= scenario.settings.biosecurity.exposed_days
        and _is_at_infected_farm(history, call)
        and not scenario.jobs[call.kind].serves_infected
    )
    return list(dict.fromkeys(farms))


def _is_at_infected_farm(history: History, call: PastCall) -> bool:
    farm = history.scenario.farm_by_id.get(call.farm)
    if farm is None or not farm.infected or call.kind not in history.scenario.jobs:
        return False
    return not (farm.zones_lifted and call.arrive.date() >= max(CaseDates.of(farm).liftings))
