"""What must hold for contact farms, lifted zones and the vets' sample, with no code of the planner."""

import datetime
from collections.abc import Collection, Iterator
from itertools import pairwise

from pyproj import Geod

from benchmarks.outbreak.drivers import Drivers
from epiroute.plan import Plan, Stop
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.job import Job
from epiroute.zones import Zone

Fault = tuple[str, str]  # The name of an invariant, and what breaks it.
_EARTH = Geod(ellps="WGS84")
_NEVER = datetime.date.max


class Sample:
    """It knows the sample only from what the plans leave out."""

    def __init__(self) -> None:
        self.drawn: set[str] = set()
        self.spared: set[str] = set()
        self._cases = 0

    def follow(self, scenario: Scenario, plan: Plan) -> Iterator[Fault]:
        spared = {entry.farm for entry in plan.left_out if entry.reason == "not-sampled"}
        drawn = {
            farm.id
            for job in scenario.jobs.values()
            for farm in scenario.farms
            if _may_be_spared(scenario, job, farm) and job.has_order(farm.id) and farm.id not in spared
            if farm.zone is Zone.SURVEILLANCE and farm.zone.label in scenario.settings.vets.zones
        }
        if dropped := sorted(spared & self.drawn):
            yield "sample", f"{dropped} were in the sample, and are now left out of it"
        if len(scenario.infected_places) == self._cases and (added := sorted(drawn & self.spared)):
            yield "sample", f"{added} have come into the sample with no new case"
        self.drawn |= drawn
        self.spared = spared
        self._cases = len(scenario.infected_places)
        zones = scenario.zones
        share = scenario.settings.vets.surveillance_sample
        for place in scenario.infected_places if spared else ():
            ring = {
                farm.id
                for farm in scenario.farms
                if farm.position and scenario.susceptible(farm)
                if zones.quarantine_m < _away_m(place, farm) <= zones.surveillance_m
            }
            if len(ring - spared) < round(share * len(ring), 9):
                yield (
                    "sample",
                    f"{len(ring & spared)} of the {len(ring)} farms round {place.name} are left out",
                )

    def reason_to_spare(self, scenario: Scenario, plan: Plan, job: Job, farm: Farm) -> str | None:
        if job.serves_infected and farm.infected and not _has_row(scenario, job, farm):
            is_over = max(farm.quarantine_lifted or _NEVER, farm.surveillance_lifted or _NEVER) <= plan.date
            return "disinfected" if is_over or (farm.disinfected or _NEVER) < plan.date else None
        if not _may_be_spared(scenario, job, farm):
            return None
        if farm.zone.label not in scenario.settings.vets.zones:
            return "other-zone"
        return "not-sampled" if farm.zone is Zone.SURVEILLANCE and farm.id in self.spared else None


def risks_on_sheets(scenario: Scenario, plan: Plan, drivers: Drivers) -> Iterator[Fault]:
    """A sheet gives each farm the highest zone that any case still draws there, and names each contact."""
    for _, sheet, stop in drivers.stops_ahead():
        farm = scenario.farm_by_id[stop.farm]
        if stop.contact != (farm.status == "contact"):
            yield "contact", f"{sheet.trip.id} has contact={stop.contact} for {farm.id} ({farm.status})"
        if farm.land or scenario.zones.polygons:
            continue
        zones = (_zone_from(scenario, place, farm, plan.date) for place in scenario.infected_places)
        if stop.zone != (zone := max(zones, default=Zone.FREE).label):
            yield "lifting", f"{sheet.trip.id} has {farm.id} in the {stop.zone} zone, and it is in {zone}"


def contacts_in_turn(
    scenario: Scenario, plan: Plan, drivers: Drivers, due: Collection[str]
) -> Iterator[Fault]:
    """A contact that is `due` for its first visit waits for no more than a farm in quarantine would."""
    rests = scenario.settings.biosecurity.quarantine_rest_days
    for sheets in drivers.sheets.values():
        ordinary = None
        for kind, _, trip in sheets:
            job = scenario.jobs[kind]
            stops = [stop for stop in trip.stops if (trip.id, stop.farm) not in drivers.stopovers]
            stops = [stop for stop in stops if job.shape != "haul"]
            is_urgent_first = job.zone_order == "high-risk-first"
            for first, second in pairwise(stops):
                dirty, clean = (second, first) if is_urgent_first else (first, second)
                if dirty.contact and not _is_dirty(clean) and job.zone_order != "outermost-first":
                    yield "contact-order", f"{trip.id} calls at {first.farm} and then at {second.farm}"
            if not (job.inspects and is_urgent_first and job.order_across == "schedule") or rests:
                continue
            if ordinary and trip.round == 1 and any(stop.contact and stop.farm in due for stop in stops):
                yield "contact-order", f"the contact on {trip.id} waits for the ordinary trip {ordinary}"
            is_urgent = any(
                _is_dirty(stop) or scenario.farm_by_id[stop.farm].under_suspicion for stop in stops
            )
            if stops and not is_urgent and trip.date > plan.date:
                ordinary = trip.id


def _is_dirty(stop: Stop) -> bool:
    return stop.contact or stop.zone == "quarantine"


def _may_be_spared(scenario: Scenario, job: Job, farm: Farm) -> bool:
    is_ordinary = farm.status in ("", "cleared") and not farm.under_suspicion and scenario.susceptible(farm)
    return job.inspects and is_ordinary and bool(farm.position) and not _has_row(scenario, job, farm)


def _has_row(scenario: Scenario, job: Job, farm: Farm) -> bool:
    return any((row.job, row.farm) == (job.name, farm.id) for row in scenario.orders)


def _away_m(place: InfectedPlace, farm: Farm) -> float:
    return min(_EARTH.inv(*centre, *farm.position)[2] for centre in place.centres)


def _zone_from(scenario: Scenario, place: InfectedPlace, farm: Farm, day: datetime.date) -> Zone:
    away_m = _away_m(place, farm)
    zones = scenario.zones
    has_quarantine = zones.quarantine_m and day < (place.dates.quarantine_lifted or _NEVER)
    if has_quarantine and away_m <= zones.quarantine_m:
        return Zone.QUARANTINE
    has_surveillance = has_quarantine or day < (place.dates.surveillance_lifted or _NEVER)
    if has_surveillance and away_m <= max(zones.surveillance_m, zones.quarantine_m):
        return Zone.SURVEILLANCE
    return Zone.FREE
