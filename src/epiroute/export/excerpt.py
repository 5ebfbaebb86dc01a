"""All that one site's sheets and tracks depend on, cut out of the plan and the scenario.

They are made from the excerpt and from nothing else. So an excerpt with the same digest gives the same files,
and it is small enough to send to another process. A new sheet that needs more must have it added here.
"""

import dataclasses
import datetime
import hashlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from operator import attrgetter
from typing import TypeVar

import numpy as np
import shapely
from pydantic import BaseModel
from shapely.geometry.base import BaseGeometry

from epiroute.export.frame import LEAST_SPAN_M
from epiroute.export.map_parts import MapParts
from epiroute.export.orders import Part
from epiroute.export.road_orders import NEAR_M, ClosedRoad, DesignatedRoad, RoadOrders
from epiroute.export.under_way import stops_behind
from epiroute.export.view import PlanView, SitePlan
from epiroute.geodesy import MEAN_RADIUS_M
from epiroute.network.graph.rtree import boxes_around
from epiroute.plan import Memory, PastCall, Plan, Trip
from epiroute.progress import Progress
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.settings import Settings
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.transports.biosecurity import DirtyToClean
from epiroute.zones import Zone, Zones

_Value = TypeVar("_Value")
_Key = TypeVar("_Key", str, tuple[str, str])
_SIMPLE = {type(None), bool, int, float, str, datetime.date, datetime.time, datetime.datetime}
# A sheet's map is fitted to its trip. At most it shows so many times the trip's width and its height …
_MAP_WIDTH = 1.2, 4.6  # … across,
_MAP_HEIGHT = 1.1, 1.55  # … and up.
_MAP_MARGIN_M = 200


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Its fields are named like those of `Scenario` and `PlanView`. `plan` holds no schedule."""

    site_plan: SitePlan
    plan: Plan
    fingerprint: str
    settings: Settings
    jobs: dict[str, Job]
    farms: tuple[Farm, ...]
    sites: tuple[Site, ...]
    vehicles: tuple[Vehicle, ...]
    zones: Zones
    closed: list[ClosedRoad]
    designated: list[DesignatedRoad]
    parts: dict[tuple[str, str], Part]
    dirty_to_clean: dict[tuple[str, str], DirtyToClean]
    work_ends: dict[tuple[str, str], datetime.datetime]
    only_site: str | None
    links: dict[str, str]

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(repr(_plain(self)).encode()).hexdigest()

    def view(self, map_parts: MapParts, progress: Progress) -> PlanView:
        """Return a view of this site alone."""
        scenario = Scenario(
            self.settings, map_parts.roads, self.farms, self.sites, self.zones, vehicles=self.vehicles
        )
        road_orders = RoadOrders(scenario, map_parts.network)
        return _knowing(
            PlanView(_knowing(scenario, jobs=self.jobs), self.plan, progress, self.only_site, self.links),
            sites=[self.site_plan],
            map_parts=map_parts,
            fingerprint=self.fingerprint,
            road_orders=_knowing(road_orders, closed=self.closed, designated=self.designated),
            parts=self.parts,
            dirty_to_clean=self.dirty_to_clean,
            work_ends=self.work_ends,
        )


def _knowing(value: _Value, **known: object) -> _Value:
    """Set cached properties that could only be worked out from the whole."""
    vars(value).update(known)
    return value


class Excerpts:
    """Cuts the excerpts of one view."""

    def __init__(self, view: PlanView) -> None:
        self._view = view
        self._past: dict[str | None, list[PastCall]] = {}
        for call in view.plan.past:
            self._past.setdefault(call.vehicle, []).append(call)
        zones = view.scenario.zones
        lon, lat = np.reshape(zones.centres, (-1, 2)).T
        self._zone_boxes = shapely.box(*boxes_around(lon, lat, zones.reach_m(Zone.SURVEILLANCE)).T)
        self._bounds: dict[tuple[str, str], list[float]] = {}

    def of(self, site_plan: SitePlan) -> Excerpt:
        view = self._view
        scenario = view.scenario
        site_id = site_plan.site.id
        vehicle_ids = {site_plan.vehicle_by_trip[trip.id].id for trip in site_plan.trips}
        past = tuple(
            call
            for id in sorted(vehicle_ids)
            for call in self._past.get(id, ())
            if self._exposes(site_plan.job, call.farm)
        )
        plan = self._plan(site_plan, past)
        site_plan = _site_plan(site_plan, plan)
        trips = site_plan.trips
        calls = [(trip.id, stop.farm) for trip in trips for stop in trip.stops]
        farms = _picked(view.farm_by_id, _farm_ids(site_plan, past))
        job = site_plan.job
        jobs = {
            name: _for_site(each, site_id, farms)
            for name, each in _picked(scenario.jobs, [job.name, job.after]).items()
        }
        maps = self._maps(site_plan)
        told = {tell.vehicle for tell in site_plan.to_tell}
        orders = view.road_orders
        return Excerpt(
            site_plan=replace(site_plan, job=jobs[job.name]),
            plan=plan,
            fingerprint=view.fingerprint if site_plan.has_changes else "",
            settings=scenario.settings,
            jobs=jobs,
            farms=tuple(farms.values()),
            sites=tuple(_picked(view.site_by_id, _site_ids(site_plan)).values()),
            vehicles=tuple(each for each in scenario.vehicles if each.site == site_id or each.id in told),
            zones=self._zones(maps),
            closed=_shown(maps, orders.closed, [each.shape for each in orders.closed]),
            designated=_shown(maps, orders.designated, [each.shape for each in orders.designated]),
            parts=_picked(view.parts, calls),
            dirty_to_clean={
                (site_id, trip.id): call._replace(trip=trip)
                for trip in trips
                if (call := view.dirty_to_clean.get((site_id, trip.id)))
            },
            work_ends=_picked(view.work_ends, [(job.after, farm) for _, farm in calls]),
            only_site=view.only_site if site_plan.has_changes else None,
            links=_picked(view.links, vehicle_ids),
        )

    def _plan(self, site_plan: SitePlan, past: tuple[PastCall, ...]) -> Plan:
        """A site without changes sees no sign of a new plan: its clock stands at its latest sheet's issue.

        The clock runs on if a vehicle is exposed or has missed a call, since its sheet then changes.
        """
        plan = self._view.plan
        trips = site_plan.all_trips
        behind = (stop.farm for trip in trips for stop in stops_behind(trip, plan.now))
        is_exposed = past or any(self._exposes(site_plan.job, farm) for farm in behind)
        trip_ids = {trip.id for trip in site_plan.trips}
        missed = tuple(call for call in plan.memory.missed if call.trip in trip_ids)
        has_changes = site_plan.has_changes or any(trip.change not in ("kept", None) for trip in trips)
        follows = plan.follows if has_changes else None
        now = plan.now
        if not (follows or is_exposed or missed or any(trip.flagged for trip in trips)):
            now = max((trip.issued for trip in trips if trip.issued), default=None)
        return Plan(
            now=now,
            follows=follows,
            date=plan.date,
            cost_unit=plan.cost_unit,
            kinds=(site_plan.job.name,),
            situation="",
            schedules=(),
            left_out=(),
            warnings=(),
            past=past,
            memory=Memory(missed=missed),
            number=plan.number if follows else 1,
        )

    def _exposes(self, job: Job, farm_id: str) -> bool:
        """Whether a call that is over can put a warning on a sheet. Vets are meant to visit a suspect."""
        farm = self._view.farm_by_id.get(farm_id)
        if farm is None or job.serves_infected:
            return False
        return farm.infected or (farm.under_suspicion and job.shape != "visit")

    def _maps(self, site_plan: SitePlan) -> shapely.STRtree:
        for trip in site_plan.trips:
            if (key := (site_plan.site.id, trip.id)) not in self._bounds:
                self._bounds[key] = map_bounds(trip)
        bounds = [self._bounds[site_plan.site.id, trip.id] for trip in site_plan.trips]
        return shapely.STRtree(shapely.box(*np.reshape(bounds, (-1, 4)).T))

    def _zones(self, maps: shapely.STRtree) -> Zones:
        zones = self._view.scenario.zones
        centres = tuple(sorted(_shown(maps, zones.centres, self._zone_boxes)))
        return replace(
            zones,
            centres=centres,
            polygons=tuple(_shown(maps, zones.polygons, [shape for _, shape in zones.polygons])),
            past_quarantine=zones.past_quarantine.intersection(centres),
        )


def map_bounds(trip: Trip) -> list[float]:
    """Return west, south, east and north of all that the trip's sheet may show, or warn of as near."""
    lon, lat = np.concatenate([leg.line() for leg in trip.legs]).T
    west, south, east, north = map(float, (lon.min(), lat.min(), lon.max(), lat.max()))
    m_per_lat = math.radians(MEAN_RADIUS_M)
    m_per_lon = m_per_lat * math.cos(math.radians((south + north) / 2))
    width_m = max((east - west) * m_per_lon, LEAST_SPAN_M)
    height_m = max((north - south) * m_per_lat, LEAST_SPAN_M)
    across_m = max(_MAP_WIDTH[0] * width_m, _MAP_WIDTH[1] * height_m, width_m + 2 * NEAR_M)
    up_m = max(_MAP_HEIGHT[0] * width_m, _MAP_HEIGHT[1] * height_m, height_m + 2 * NEAR_M)
    half_lon = (across_m / 2 + _MAP_MARGIN_M) / m_per_lon
    half_lat = (up_m / 2 + _MAP_MARGIN_M) / m_per_lat
    middle_lon = (west + east) / 2
    middle_lat = (south + north) / 2
    return [middle_lon - half_lon, middle_lat - half_lat, middle_lon + half_lon, middle_lat + half_lat]


def _site_plan(site_plan: SitePlan, plan: Plan) -> SitePlan:
    def seen(trip: Trip) -> Trip:
        update: dict[str, object] = {"pinned": False}
        if not plan.follows:
            update["change"] = "new"
            if trip.state and trip.start > plan.starts:
                update["state"] = "planned"
        return trip.model_copy(update=update)

    return replace(
        site_plan,
        trips=tuple(map(seen, site_plan.trips)),
        later=tuple(map(seen, site_plan.later)),
        past=(),
    )


def _farm_ids(site_plan: SitePlan, past: Iterable[PastCall]) -> Iterator[str]:
    for trip in site_plan.trips:
        yield from trip.flagged
        yield from (stop.farm for stop in trip.stops)
    for entries in (site_plan.left_out, site_plan.handed_over, past):
        yield from (each.farm for each in entries)


def _site_ids(site_plan: SitePlan) -> Iterator[str]:
    yield site_plan.site.id
    yield from (handover.to for handover in site_plan.handed_over)
    for trip in site_plan.trips:
        for leg in trip.legs:
            yield from (leg.origin, leg.destination)
            yield from (event.station for event in leg.events if event.station)


def _for_site(job: Job, site_id: str, farm_ids: Iterable[str]) -> Job:
    return replace(
        job, orders=_picked(job.orders, farm_ids), capacity_by_site=_picked(job.capacity_by_site, [site_id])
    )


def _picked(mapping: Mapping[_Key, _Value], keys: Iterable[_Key]) -> dict[_Key, _Value]:
    return {key: mapping[key] for key in sorted(set(keys)) if key in mapping}


def _shown(maps: shapely.STRtree, things: Sequence[_Value], shapes: Sequence[BaseGeometry]) -> list[_Value]:
    """Return the things whose shape may lie on one of the maps."""
    found = maps.query(np.array(shapes, object))[0]
    return [things[index] for index in np.unique(found).tolist()]


def _plain(value: object) -> object:
    """Return the value in a form whose `repr` is complete, and the same in every run."""
    if isinstance(value, tuple | list):
        return [each if type(each) in _SIMPLE else _plain(each) for each in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(_plain(each)) for each in value)
    if value is None or isinstance(value, str | float | int | datetime.date | datetime.time):
        return value
    if dataclasses.is_dataclass(value):
        kind: type = type(value)
        return _plain(_compared_fields(kind)(value))
    if isinstance(value, Trip):  # Quicker than what follows.
        return hashlib.sha256(value.model_dump_json().encode()).hexdigest()
    if isinstance(value, BaseModel):
        return _plain(value.model_dump())
    if isinstance(value, Mapping):
        return _plain(list(value.items()))
    if isinstance(value, BaseGeometry):
        return hashlib.sha256(value.wkb).hexdigest()
    raise TypeError(f"An excerpt cannot hold a {type(value).__name__}.")


@cache
def _compared_fields(kind: type) -> Callable[[object], object]:
    """A field that is not compared, such as the row of its table, is for messages alone."""
    return attrgetter(*(field.name for field in dataclasses.fields(kind) if field.compare))
