"""Tests the failures for which a plan leaves farms out, as far as can be done without a route."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Ints, Mask
from epiroute.network.access import NOWHERE, Profile, VehicleAccess
from epiroute.network.snapping import snap_to_nearest
from epiroute.plan import LeftOut, Plan
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Position, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import Size, Vehicle
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.calls import station_reach_m
from epiroute.verify.clock import midnight_of, minute_of
from epiroute.verify.crossings import apart_m
from epiroute.verify.nearness import access_of_vehicle
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.vehicles import yard_fault

_MAX_PARTS = 200  # An order that needs more calls is taken for a mistake in its unit.


class _Claim(NamedTuple):
    """The farm's reason is untrue if roads that the vehicle fits join it to these sites."""

    farm: Farm
    vehicle: Vehicle
    sites: list[Site]
    untrue_since: str


def untrue_reasons(
    rulebook: Rulebook, plan: Plan, job: Job, failed: Sequence[tuple[Farm, LeftOut]]
) -> dict[str, str]:
    """Return, by farm, what shows its reason to be untrue. A farm that is not named may have a true one."""
    reasons = _Reasons(rulebook, plan, job)
    refuted: dict[str, str] = {}
    by_size: dict[Size, list[_Claim]] = defaultdict(list)
    for farm, entry in failed:
        if farm.position is None:
            continue
        if plain := reasons.plainly_untrue(farm, entry.reason):
            refuted[farm.id] = plain
            continue
        for claim in reasons.claims(farm, farm.position, entry.reason):
            by_size[claim.vehicle.size].append(claim)
    for size, claims in by_size.items():
        refuted = _connected_by_road(rulebook, job, size, claims) | refuted
    return refuted


class _Reasons:
    def __init__(self, rulebook: Rulebook, plan: Plan, job: Job) -> None:
        self.rulebook = rulebook
        self.scenario = rulebook.scenario
        self.date = rulebook.date
        self.job = job
        past = rulebook.past
        # Otherwise the time that is left, exposure or the trips that are kept may hold any vehicle back.
        self.starts_afresh = not (
            rulebook.goes_by_vehicle(job) or past or minute_of(past.now) > midnight_of(self.date)
        )
        self.is_pooled = rulebook.is_pooled(job)
        self.has_limits = not job.keeps_usual_trips
        self.held_up = {entry.farm for entry in plan.left_out if entry.kind == job.after and entry.failed}
        self.sites = self.scenario.sites_of(job.site_kind)
        self.vehicles = {site.id: self._vehicles_of(site) for site in self.sites}

    def plainly_untrue(self, farm: Farm, reason: str) -> str | None:
        """Return what refutes the reason with no look at the map."""
        job = self.job
        order = job.order_of(farm.id)
        sites = self._sites_for(farm)
        vehicles = [each for site in sites for each in self.vehicles[site.id]]
        if reason == "no-position":
            return "it has a position"
        if reason == "not-ready":
            return None if farm.id in self.held_up else "no work that it must wait for is left out"
        if reason == "too-heavy" and not self._may_be_too_much(farm, vehicles):
            return "its load is no bar to a trip"
        has_trip_hours = self.has_limits and job.shape != "haul"
        if reason == "too-long" and not has_trip_hours and not any(each.hours for each in vehicles):
            return "no limit on hours bars its trip"
        if reason == "no-station" and not order.via_station:
            return "it needs no station"
        if reason == "no-vehicle" and self.starts_afresh:
            # Any pooled site may be the only one within reach.
            free = [
                self._unhindered(farm, self.vehicles[site.id])
                for site in (self.sites if self.is_pooled else sites)
            ]
            if free and free[0] and all(free):
                return f"no hours, day off, zone, window or yard keeps {free[0].id} from it"
        return None

    def claims(self, farm: Farm, position: Position, reason: str) -> Iterator[_Claim]:
        """Yield one for each size of the vehicles that may call there."""
        if reason in ("too-long", "no-vehicle", "not-ready"):
            return
        if reason == "too-heavy" and self.job.shape == "visit":
            return
        order = self.job.order_of(farm.id)
        stations = _stations_in_reach(self.scenario, position) if order.via_station else []
        if order.via_station and not stations:
            return
        sizes = set()
        for vehicle in (each for site in self._sites_for(farm) for each in self.vehicles[site.id]):
            if vehicle.size in sizes or not self._may_call(vehicle, farm):
                continue
            site = self.scenario.site_by_id[vehicle.site]
            ends = " and ".join(each.id for each in (site, *stations))
            since = f"roads that {vehicle.id} may use join it to {ends}"
            if reason == "too-heavy":
                if not self._holds(vehicle, farm):
                    continue
                since = f"{vehicle.id} holds its load, and may call there"
            sizes.add(vehicle.size)
            yield _Claim(farm, vehicle, [site, *stations], since)

    def _sites_for(self, farm: Farm) -> list[Site]:
        if designated := self.rulebook.designated_sites(farm, self.job):
            return designated
        return [site for site in self.sites if self.job.site_of(farm.id) in ("", site.id)]

    def _may_be_too_much(self, farm: Farm, vehicles: Sequence[Vehicle]) -> bool:
        job = self.job
        order = job.order_of(farm.id)
        if job.shape == "visit":
            return job.splits and bool(order.hours_per_unit) and order.amount > _MAX_PARTS
        capacities = {each.capacity or math.inf for each in vehicles} or {job.capacity_at(order.site)}
        # Where vehicles differ, a part may be cut for one that the roads do not let through.
        parts = _MAX_PARTS if job.splits and len(capacities) == 1 else 1
        return self.has_limits and order.amount > parts * min(capacities)

    def _vehicles_of(self, site: Site) -> list[Vehicle]:
        job = self.job
        if not self.scenario.has_own_fleet(job, site):
            size = self.scenario.usual_size(job)
            return [Vehicle(f"a {job.labels.team}", site.id, job.capacity_at(site.id), size)]
        return self.scenario.vehicles_of(job, site)

    def _may_call(self, vehicle: Vehicle, farm: Farm) -> bool:
        if self.job.is_cargo_round and vehicle.is_off(self.date):  # The others can wait for it.
            return False
        return farm.zone in vehicle.zones and not yard_fault(self.job, vehicle, farm)

    def _holds(self, vehicle: Vehicle, farm: Farm) -> bool:
        return not self.has_limits or self.job.order_of(farm.id).amount <= (vehicle.capacity or math.inf)

    def _unhindered(self, farm: Farm, vehicles: Sequence[Vehicle]) -> Vehicle | None:
        """Return one of a site's vehicles that has all the time it needs, and may call at the farm."""
        farms = self._on_trip_of(farm)
        if any(self.job.order_of(each.id).windows for each in farms):
            return None
        free = [
            vehicle
            for vehicle in vehicles
            if not vehicle.hours
            and (not self.job.is_cargo_round or all(last < self.date for _, last in vehicle.off))
            and self._holds(vehicle, farm)
            and all(self._may_call(vehicle, each) for each in farms)
        ]
        # One of another size may be the only one that the roads let through.
        if free and {each.size for each in free} == {each.size for each in vehicles}:
            return free[0]
        return None

    def _on_trip_of(self, farm: Farm) -> list[Farm]:
        """Return the farms that one vehicle must serve together with it."""
        if not self.job.keeps_usual_trips:
            return [farm]
        own = self.job.order_of(farm.id)
        return [
            self.scenario.farm_by_id[other]
            for other, order in self.job.orders.items()
            if (order.site, order.usual_trip) == (own.site, own.usual_trip)
        ]


def _stations_in_reach(scenario: Scenario, position: Position) -> list[Site]:
    reach_m = station_reach_m(scenario) - TOLERANCE_M
    return [site for site in scenario.sites_of("station") if apart_m(position, site.position) <= reach_m]


def _connected_by_road(rulebook: Rulebook, job: Job, size: Size, claims: list[_Claim]) -> dict[str, str]:
    scenario = rulebook.scenario
    roads = VehicleRoads.of(scenario, Profile.of(job.vehicle, size), rulebook.date)
    vehicle_access = roads.access
    of_sites = {site.position: None for claim in claims for site in claim.sites}
    positions = [*(claim.farm.position for claim in claims), *of_sites]
    within_m = max(0.0, scenario.settings.max_snap_m - TOLERANCE_M)
    road = snap_to_nearest(access_of_vehicle(scenario, "car", Size()), np.array(positions), within_m).road
    snaps = (road != NOWHERE) & (road == snap_to_nearest(vehicle_access, np.array(positions), within_m).road)
    may_close = roads.has_closure(rulebook.past.now)
    if not job.is_cargo_round:  # Its turn may come on a later day.
        may_close |= roads.is_ever_banned
    parts = _open_parts(vehicle_access, may_close)
    component = dict(zip(positions, np.where(snaps, parts[road], NOWHERE), strict=True))
    return {
        farm.id: since
        for farm, _, sites, since in claims
        if all(component[site.position] == component[farm.position] != NOWHERE for site in sites)
    }


def _open_parts(vehicle_access: VehicleAccess, is_closed: Mask) -> Ints:
    """Return by road the part of the map that it can surely be reached from and left for, or NOWHERE."""
    if not is_closed.any():
        return vehicle_access.road_component
    graph = vehicle_access.network.graph
    road = graph.directed_edge >> 1
    is_open = (vehicle_access.arc_access > 0) & ~is_closed[road]
    # A restricted road is no way round a closure, so only the public roads count.
    joins = vehicle_access.is_core_arc & is_open
    part = vehicle_access.strong_components(joins)
    of_road = np.full(len(is_closed), NOWHERE)
    inside = joins & (part[graph.tail] == part[graph.head])
    of_road[road[inside]] = part[graph.tail[inside]]
    return of_road
