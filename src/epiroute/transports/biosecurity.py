"""Warnings of what the rules allow or cannot prevent, but could still carry the disease."""

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from epiroute.errors import Notice, counted, listed
from epiroute.geodesy import earth_centred, points_around
from epiroute.plan import Leg, PastCall, Schedule, Stop, Trip
from epiroute.routing.infected_farms import DRIVE_RADIUS_M
from epiroute.routing.overlay import STATION_REACH_M
from epiroute.scenario import Scenario, Site
from epiroute.scenario.model.job import SUSCEPTIBLE
from epiroute.transports.link_warnings import link_warnings
from epiroute.transports.outcome import titled
from epiroute.transports.road_warnings import hazard_warnings
from epiroute.zones import Zone

_BEARINGS = np.arange(0, 360, 10.0)


class DirtyToClean(NamedTuple):
    """A call in the free zone, by a vehicle that called in quarantine on that day or the day before."""

    trip: Trip
    dirty: Stop
    clean: Stop


def scenario_risks(scenario: Scenario) -> Iterator[Notice]:
    """Yield the warnings that need no plan."""
    yield from _shared_yards(scenario)
    yield from _suspects_of_other_species(scenario)
    yield from _sites_in_zones(scenario)
    yield from _sites_near_cases(scenario)


def plan_risks(
    scenario: Scenario, schedules: Sequence[Schedule], past: Sequence[PastCall]
) -> Iterator[Notice]:
    dirty = last_in_quarantine(past)
    legs = [(trip.id, leg) for schedule in schedules for trip in schedule.trips for leg in trip.legs]
    yield from _drives_used(scenario, legs)
    yield from hazard_warnings(legs)
    yield from link_warnings(scenario, (leg for _, leg in legs))
    by_site: dict[str, list[Schedule]] = {}
    for schedule in schedules:
        by_site.setdefault(schedule.site, []).append(schedule)
    for first, *others in by_site.values():
        trips = list(first.trips)
        if others:  # Its vehicles serve several jobs.
            trips = sorted(
                (trip for each in (first, *others) for trip in each.trips), key=attrgetter("start")
            )
        yield from _dirty_vehicles(scenario, first, trips, dirty)


def leg_risks(scenario: Scenario, leg: Leg) -> Iterator[Notice]:
    yield from _drives_used(scenario, [("", leg)])
    yield from hazard_warnings([("", leg)])
    yield from link_warnings(scenario, [leg])


def last_in_quarantine(past: Iterable[PastCall]) -> dict[str, Stop]:
    """Return by vehicle its last call there."""
    calls = {call.vehicle: call for call in past if call.vehicle and call.risk is Zone.QUARANTINE}
    return {
        vehicle: Stop(farm=call.farm, zone=call.zone, contact=call.contact, arrive=call.arrive)
        for vehicle, call in calls.items()
    }


def dirty_to_clean(
    trips: Iterable[Trip], dirty_before: Mapping[str, Stop] | None = None
) -> Iterator[DirtyToClean]:
    """Yield every such call among one site's trips. Each vehicle makes its own in the order given."""
    last_dirty: dict[str | int, Stop] = {}
    for trip in trips:
        for stop in trip.stops:
            dirty = last_dirty.get(trip.vehicle or trip.team) or (dirty_before or {}).get(trip.vehicle or "")
            if stop.risk is Zone.QUARANTINE:
                last_dirty[trip.vehicle or trip.team] = stop
            elif (
                stop.risk is Zone.FREE
                and dirty
                and dirty.arrive <= stop.arrive
                and _days_between(dirty, stop) <= 1
            ):
                yield DirtyToClean(trip, dirty, stop)


def _days_between(earlier: Stop, later: Stop) -> int:
    return (later.arrive.date() - earlier.arrive.date()).days


def _shared_yards(scenario: Scenario) -> Iterator[Notice]:
    sharing: dict[str, list[str]] = {}
    for farm in scenario.farms:
        for source_id in farm.yard_shared_with:
            sharing.setdefault(source_id, []).append(farm.id)
    for source_id, others in sharing.items():
        source = scenario.farm_by_id[source_id]
        yield Notice(
            "same-yard",
            "Check whether these farms really share a yard; if not, correct their positions. "
            f"{titled(source)} is {source.status}, and within {scenario.settings.biosecurity.yard_m:g} m of "
            f"it {'lies' if len(others) == 1 else 'lie'} {listed(others, 9)}. Such a farm is handled as "
            "suspected: no tanker or other trade vehicle calls, and a vet's visit is a trip of its own.",
            (source_id, *others),
        )


def _suspects_of_other_species(scenario: Scenario) -> Iterator[Notice]:
    farms = [farm for farm in scenario.farms if farm.status == "suspected" and not scenario.susceptible(farm)]
    if farms:
        disease = scenario.settings.disease.replace("-", " ").capitalize()
        kept = listed([f"{farm.id} ({' and '.join(sorted(farm.species))})" for farm in farms])
        yield Notice(
            "suspect-species",
            f"Check the species in the register, and `disease`. {disease} does not affect the animals of "
            f"{counted(len(farms), 'suspected farm')}: {kept}. A suspected farm needs a visit all the same.",
            tuple(farm.id for farm in farms),
        )


def _sites_in_zones(scenario: Scenario) -> Iterator[Notice]:
    sites = scenario.sites
    zones = scenario.zones.at(*np.reshape([site.position for site in sites], (-1, 2)).T)
    under_licence = {
        job.site_kind: job
        for job in scenario.jobs.values()
        if scenario.needs_licence(job) and not job.designated
    }
    for site, zone in zip(sites, zones.tolist(), strict=True):
        if zone == Zone.QUARANTINE and not _staffs_the_border(scenario, site):
            yield Notice(
                "site-in-quarantine",
                f"{_may_it_work(scenario, site)} It lies in the quarantine zone itself.",
            )
        elif zone == Zone.SURVEILLANCE and (job := under_licence.get(site.kind)):
            yield Notice(
                f"{site.kind}-in-surveillance",
                f"{_may_it_work(scenario, site)} It lies in the surveillance zone of a disease of "
                f"{'its animals' if job.cargo_species == SUSCEPTIBLE else job.cargo_species}.",
            )


def _staffs_the_border(scenario: Scenario, site: Site) -> bool:
    """A station belongs on the border, and may stand on either side of it."""
    if site.kind != "station":
        return False
    around = points_around(np.array([site.position]), STATION_REACH_M, _BEARINGS)[0]
    return bool((scenario.zones.at(*around.T) < Zone.QUARANTINE).any())


def _sites_near_cases(scenario: Scenario) -> Iterator[Notice]:
    cases = scenario.infected_farms | {
        farm.id: farm.position for farm in scenario.farms if farm.status == "suspected" and farm.position
    }
    ids = list(cases)
    cases_xyz = earth_centred(*np.reshape(list(cases.values()), (-1, 2)).T)
    sites_xyz = earth_centred(*np.reshape([site.position for site in scenario.sites], (-1, 2)).T)
    for site, site_xyz in zip(scenario.sites, sites_xyz, strict=True):
        away_m = np.linalg.norm(cases_xyz - site_xyz, axis=1)
        near = np.flatnonzero(away_m <= scenario.settings.costs.farm_pass_radius_m)
        if len(near):
            gaps = [f"{away_m[case]:,.0f} m from {_with_status(scenario, ids[case])}" for case in near]
            yield Notice(
                "site-near-case",
                f"{_may_it_work(scenario, site)} It lies {listed(gaps)}.",
                tuple(ids[case] for case in near if ids[case] in scenario.farm_by_id),
            )


def _may_it_work(scenario: Scenario, site: Site) -> str:
    return f"Check that the {scenario.site_noun(site.kind)} {titled(site)} may go on working."


def _with_status(scenario: Scenario, place: str) -> str:
    if farm := scenario.farm_by_id.get(place):
        return f"the {farm.status} farm {titled(farm)}"
    return f"the infected farm at {place}"


def _drives_used(scenario: Scenario, legs: Iterable[tuple[str, Leg]]) -> Iterator[Notice]:
    """Yield a warning for each infected farm whose drive others use. Each leg comes with its trip's id."""
    ways: dict[str, dict[str, None]] = {}
    ends: dict[str, dict[str, None]] = {}
    for trip, leg in legs:
        for infected in leg.infected_drives:
            way = f"{leg.origin} to {leg.destination}"
            if trip:
                way += f" (trip {trip})"
            ways.setdefault(infected, {})[way] = None
            ends.setdefault(infected, {}).update(dict.fromkeys([infected, leg.origin, leg.destination]))
    for infected, using in ways.items():
        yield Notice(
            "infected-drive",
            "Find another way in, or have the vehicle disinfected after it has passed. A private road within "
            f"{DRIVE_RADIUS_M} m of {_with_status(scenario, infected)} is the only way on the map from "
            f"{listed(list(using), 4)}.",
            tuple(place for place in ends[infected] if place in scenario.farm_by_id),
        )


def _dirty_vehicles(
    scenario: Scenario, schedule: Schedule, trips: Sequence[Trip], dirty_before: Mapping[str, Stop]
) -> Iterator[Notice]:
    by_vehicle: dict[str, list[DirtyToClean]] = {}
    for call in dirty_to_clean(trips, dirty_before):
        by_vehicle.setdefault(schedule.vehicle_of(call.trip), []).append(call)
    site = titled(scenario.site_by_id[schedule.site])
    for calls in sorted(by_vehicle.values(), key=lambda calls: calls[0].trip.team):
        trip, dirty, clean = calls[0]
        where = f"the contact farm {dirty.farm}" if dirty.contact else f"{dirty.farm} in quarantine"
        more = f" It makes {counted(len(calls) - 1, 'more such call')}." if calls[1:] else ""
        yield Notice(
            "dirty-to-clean",
            "Have the vehicle cleaned with extra care, or set quarantine_rest_days = 1 under [biosecurity]. "
            f"Vehicle {schedule.vehicle_of(trip)} of {site} calls at {where} on "
            f"{_when(dirty.arrive)}, and then at {clean.farm} in the free zone on {_when(clean.arrive)} "
            f"(trip {trip.id}).{more}",
            tuple(dict.fromkeys(stop.farm for call in calls for stop in (call.dirty, call.clean))),
        )


def _when(time: datetime.datetime) -> str:
    return f"{time:%a} {time:%Y-%m-%d} at {time:%H:%M}"
