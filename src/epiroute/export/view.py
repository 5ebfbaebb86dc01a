"""A plan together with its scenario, as the writers of all formats need it."""

import datetime
import hashlib
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from shapely.geometry.base import BaseGeometry

from epiroute.errors import InputError
from epiroute.export.formats import check_days
from epiroute.export.map_parts import MapParts
from epiroute.export.names import file_names
from epiroute.export.orders import Part, is_in_register, split_parts, work_ends
from epiroute.export.plan_faults import plan_faults
from epiroute.export.times import by_start
from epiroute.export.under_way import stops_ahead
from epiroute.plan import (
    LeftOut,
    PastCall,
    Plan,
    Schedule,
    Stop,
    Tell,
    Trip,
    Withdrawal,
    ZoneName,
    plan_fingerprint,
)
from epiroute.progress import Progress, silent
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.text import _, dates
from epiroute.transports.biosecurity import DirtyToClean, dirty_to_clean, last_in_quarantine
from epiroute.zones import Zone

if TYPE_CHECKING:
    from epiroute.export.road_orders import RoadOrders
    from epiroute.export.road_tiles import RoadTiles
    from epiroute.network.graph.network import Network

_OfSite = TypeVar("_OfSite", Tell, Withdrawal, PastCall)


class Handover(NamedTuple):
    """A client of one practice that another, `to`, visits in a pooled plan."""

    farm: str
    to: str
    date: datetime.date


@dataclass(frozen=True)
class SitePlan:
    """All that one site is told of one job: its trips, its own farms that are in none, and what has changed.

    `vehicle_by_trip` goes by the trip's id. In `to_tell` the urgent come first. `tag` goes into the names of
    the files that another job of the site would have too. `later` are the trips that `until` has cut off.
    """

    site: Site
    job: Job
    folder: str
    trips: tuple[Trip, ...]
    vehicle_by_trip: dict[str, Vehicle]
    left_out: tuple[LeftOut, ...]
    handed_over: tuple[Handover, ...]
    to_tell: tuple[Tell, ...] = ()
    withdrawn: tuple[Withdrawal, ...] = ()
    past: tuple[PastCall, ...] = ()
    tag: str = ""
    later: tuple[Trip, ...] = ()

    @property
    def all_trips(self) -> tuple[Trip, ...]:
        return self.trips + self.later

    def until(self, last_day: datetime.date) -> "SitePlan":
        """Return it with only the trips that start on that day or before."""
        trips = tuple(trip for trip in self.trips if _day_of(trip) <= last_day)
        later = tuple(trip for trip in self.all_trips if _day_of(trip) > last_day)
        return replace(self, trips=trips, later=later)

    @property
    def has_changes(self) -> bool:
        return bool(self.to_tell or self.withdrawn)


@dataclass(frozen=True, eq=False)
class PlanView:
    """With `only_site`, the writers make that site's files and no others.

    `links` open the driver's page, by vehicle. A vehicle that has one gets it on its sheets as a QR code.
    """

    scenario: Scenario
    plan: Plan
    progress: Progress = silent
    only_site: str | None = None
    links: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def jobs(self) -> list[Job]:
        """Those that the plan covers."""
        return self.scenario.jobs_of(self.plan)

    @cached_property
    def stored(self) -> bytes:
        """The content of plan.json."""
        return self.plan.to_json().encode()

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.stored).hexdigest()

    @cached_property
    def fingerprint(self) -> str:
        return plan_fingerprint(self.plan, self.digest)

    @property
    def first_day(self) -> datetime.date:
        return max(self.plan.date, self.plan.starts.date())

    def last_day(self, days: int | None) -> datetime.date:
        """Return the last of the plan's first `days`. None stands for all."""
        check_days(days)
        if days is None or days > (datetime.date.max - self.first_day).days:
            return datetime.date.max
        return self.first_day + datetime.timedelta(days - 1)

    @property
    def stamp(self) -> str:
        """What each file about the whole plan or a whole site says of itself. A trip's has its `Edition`."""
        return _(
            "Plan {fingerprint} of {date}",
            fingerprint=self.fingerprint,
            date=dates.calendar_date(self.plan.date),
        )

    @cached_property
    def farm_by_id(self) -> Mapping[str, Farm]:
        """With the farms that a trip has called at, and that have left the register since."""
        known = self.scenario.farm_by_id
        gone = {
            id: Farm(id, tuple(leg.line()[end].tolist()))
            for _, trip in self.plan.trips()
            if trip.state == "under-way"
            for leg in trip.legs
            for id, end in ((leg.origin, 0), (leg.destination, -1))
            if any(stop.farm == id for stop in trip.stops) and not (id in known and known[id].position)
        }
        return ChainMap(gone, known) if gone else known

    @cached_property
    def site_by_id(self) -> dict[str, Site]:
        """With the sites that have left the scenario, and whose drivers must still be told."""
        plan = self.plan
        homes = {each.site: each.trips[-1].legs[-1] for each in plan.schedules if each.trips}
        sites = dict(self.scenario.site_by_id)
        told: list[Schedule | Tell | Withdrawal] = [*plan.schedules, *plan.to_tell, *plan.withdrawn]
        for each in told:
            if each.site not in sites:
                lon, lat = homes[each.site].line()[-1].tolist() if each.site in homes else (0, 0)
                sites[each.site] = Site(each.site, self.scenario.jobs[each.kind].site_kind, (lon, lat))
        return sites

    def phone_of(self, vehicle_id: str) -> str:
        return self._phones.get(vehicle_id, "")

    @cached_property
    def _phones(self) -> dict[str, str]:
        return {vehicle.id: vehicle.phone for vehicle in self.scenario.vehicles}

    @cached_property
    def dirty_to_clean(self) -> dict[tuple[str, str], DirtyToClean]:
        """By site and trip, its first call in the free zone soon after one in quarantine, for any job."""
        trips: dict[str, list[Trip]] = {}
        for schedule, trip in self.plan.trips():
            trips.setdefault(schedule.site, []).append(trip)
        before = last_in_quarantine(self.plan.past)
        return {
            (site, call.trip.id): call
            for site, own in trips.items()
            for call in reversed(list(dirty_to_clean(by_start(own), before)))
        }

    def part_of(self, trip: Trip, stop: Stop) -> Part | None:
        """Return its place in a split order, unless it is the only part that is planned."""
        part = self.parts.get((trip.id, stop.farm))
        return part if part and part.total > 1 else None

    @cached_property
    def parts(self) -> dict[tuple[str, str], Part]:
        return split_parts(self.scenario, self.plan)

    @cached_property
    def work_ends(self) -> dict[tuple[str, str], datetime.datetime]:
        return work_ends(self.plan)

    def was_missed(self, trip: Trip, farm_id: str) -> bool:
        """Whether the record says that this call of the trip was not made."""
        return (trip.id, farm_id) in self._missed

    @cached_property
    def _missed(self) -> set[tuple[str | None, str]]:
        return {(call.trip, call.farm) for call in self.plan.memory.missed}

    @cached_property
    def zone_shapes(self) -> dict[ZoneName, BaseGeometry]:
        return zone_shapes(self.scenario)

    @cached_property
    def map_parts(self) -> MapParts:
        return MapParts(self.scenario.roads, self.progress)

    @property
    def network(self) -> "Network":
        return self.map_parts.network

    @property
    def road_tiles(self) -> "RoadTiles":
        return self.map_parts.road_tiles

    @cached_property
    def road_orders(self) -> "RoadOrders":
        from epiroute.export.road_orders import RoadOrders

        return RoadOrders(self.scenario, self.network)

    @cached_property
    def sites(self) -> list[SitePlan]:
        """One for each job and site that has anything to be told."""
        trips = {(schedule.kind, schedule.site): schedule.trips for schedule in self.plan.schedules}
        vehicles = {
            (schedule.kind, schedule.site): self._vehicles(schedule) for schedule in self.plan.schedules
        }
        left_out: dict[tuple[str, str], list[LeftOut]] = {}
        for entry in self.plan.left_out:
            left_out.setdefault((entry.kind, self.site_of(entry)), []).append(entry)
        folders = file_names(self.site_by_id)
        to_tell = _by_site(sorted(self.plan.to_tell, key=lambda tell: not tell.urgent))
        withdrawn = _by_site(self.plan.withdrawn)
        past = _by_site(self.plan.past)
        handovers = self._handovers()
        tags = _tags(self.scenario)
        everyone = (
            SitePlan(
                site,
                job,
                f"sites/{folders[site.id]}",
                trips.get(key := (job.name, site.id), ()),
                vehicles.get(key, {}),
                tuple(left_out.get(key, ())),
                tuple(handovers.get(key, ())),
                tuple(to_tell.get(key, ())),
                tuple(withdrawn.get(key, ())),
                tuple(past.get(key, ())),
                tags[job.name],
            )
            for job in dict.fromkeys([*self.jobs, *self.scenario.jobs.values()])
            for site in self.site_by_id.values()
            if self.only_site in (None, site.id)
        )
        return [
            site_plan
            for site_plan in everyone
            if site_plan.trips or site_plan.left_out or site_plan.handed_over or site_plan.has_changes
        ]

    def _vehicles(self, schedule: Schedule) -> dict[str, Vehicle]:
        """Return each trip's. One that its site does not list has the usual size."""
        job = self.scenario.jobs[schedule.kind]
        site = self.site_by_id[schedule.site]
        fleet = self.scenario.vehicles_of(job, site) if self.scenario.has_own_fleet(job, site) else ()
        known = {each.id: each for each in fleet}
        usual = Vehicle("", site.id, job.capacity_at(site.id), self.scenario.usual_size(job))
        ids = {trip.id: schedule.vehicle_of(trip) for trip in schedule.trips}
        return {trip_id: known.get(id) or replace(usual, id=id) for trip_id, id in ids.items()}

    def _handovers(self) -> dict[tuple[str, str], list[Handover]]:
        """Return by the farm's own practice the first visit of each other one."""
        found: dict[tuple[str, str], dict[tuple[str, str], Handover]] = {}
        for schedule, trip in self.plan.trips():
            job = self.scenario.jobs[schedule.kind]
            for stop in stops_ahead(trip, self.plan.now) if job.pooled else ():
                if (own := job.site_of(stop.farm)) != schedule.site:
                    handover = Handover(stop.farm, schedule.site, trip.date)
                    found.setdefault((job.name, own), {}).setdefault(handover[:2], handover)
        return {key: sorted(handovers.values()) for key, handovers in found.items()}

    def each_site(self, phase: str) -> Iterator[SitePlan]:
        """Yield `sites`, and report progress."""
        for done, site_plan in enumerate(self.sites):
            self.progress(phase, done, len(self.sites))
            yield site_plan

    def each_folder(self, phase: str) -> Iterator[tuple[str, list[SitePlan]]]:
        """Yield each site's folder with all its jobs, and report progress."""
        folders: dict[str, list[SitePlan]] = {}
        for site_plan in self.sites:
            folders.setdefault(site_plan.folder, []).append(site_plan)
        for done, folder in enumerate(folders.items()):
            self.progress(phase, done, len(folders))
            yield folder

    def site_of(self, entry: LeftOut) -> str:
        """Return the id of the site that the farm names for this kind of transport, if it names one."""
        return self.scenario.jobs[entry.kind].site_of(entry.farm)


def zone_shapes(scenario: Scenario) -> dict[ZoneName, BaseGeometry]:
    """Return the ground of each zone that has any, lowest risk first. They do not overlap."""
    inner, outer = (scenario.zones.outline(zone) for zone in (Zone.QUARANTINE, Zone.SURVEILLANCE))
    shapes: dict[ZoneName, BaseGeometry] = {"surveillance": outer.difference(inner), "quarantine": inner}
    return {zone: shape for zone, shape in shapes.items() if shape.area}


def _day_of(trip: Trip) -> datetime.date:
    """A trip of a night shift may start after its day has ended, or before it has begun."""
    return min(trip.date, trip.start.date())


def _tags(scenario: Scenario) -> dict[str, str]:
    """Return by job ".name", or nothing for the first job of its kind of site.

    They go by the scenario and not by the plan, so a name means the same job whichever jobs are planned.
    """
    names = file_names(scenario.jobs)
    first: dict[str, Job] = {}
    for job in sorted(scenario.jobs.values(), key=lambda job: not is_in_register(job)):
        first.setdefault(job.site_kind, job)
    return {
        name: "" if first[job.site_kind] is job else f".{names[name]}" for name, job in scenario.jobs.items()
    }


def _by_site(entries: Iterable[_OfSite]) -> dict[tuple[str, str | None], list[_OfSite]]:
    groups: dict[tuple[str, str | None], list[_OfSite]] = {}
    for entry in entries:
        groups.setdefault((entry.kind, entry.site), []).append(entry)
    return groups


def view_plan(
    scenario: Scenario, plan: Plan, progress: Progress = silent, site: str | None = None
) -> PlanView:
    """Return the view, or refuse a plan that was not made for this scenario."""
    planned = scenario.as_planned(plan)
    if planned is None:
        raise InputError(
            "Make a new plan with `epiroute plan`; `epiroute verify` tells which of the old trips are no "
            f"longer allowed. The plan of {plan.date} was made for another situation: the map, farms, sites, "
            "zones or settings have changed since."
        )
    if faults := list(dict.fromkeys(plan_faults(planned, plan))):
        raise InputError(*(f"Plan again. The plan {fault}. Was it edited?" for fault in faults))
    return PlanView(planned, plan, progress, site)
