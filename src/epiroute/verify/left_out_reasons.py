"""Tests the failures for which a plan leaves farms out, as far as can be done without a route."""

from collections.abc import Sequence

import numpy as np

from epiroute.plan import LeftOut
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Position, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.calls import station_reach_m
from epiroute.verify.crossings import apart_m
from epiroute.verify.nearness import access_of_vehicle
from epiroute.verify.rulebook import Rulebook


def untrue_reasons(rulebook: Rulebook, job: Job, failed: Sequence[tuple[Farm, LeftOut]]) -> dict[str, str]:
    """Return, by farm, what shows its reason to be untrue. A farm that is not named may have a true one."""
    scenario = rulebook.scenario
    refuted: dict[str, str] = {}
    # Farms whose reason is untrue if roads connect them to these sites.
    claims: list[tuple[Farm, list[Site]]] = []
    has_limits = job.shape != "haul" and not job.keeps_usual_trips
    for farm, entry in failed:
        if farm.position is None:
            continue
        order = job.order_of(farm.id)
        site = scenario.site_by_id.get(order.site)
        stations = _stations_in_reach(scenario, farm.position) if order.via_station else None
        if entry.reason == "no-position":
            refuted[farm.id] = "it has a position"
        elif entry.reason == "too-heavy":
            if not has_limits or order.amount <= job.capacity_at(order.site):
                refuted[farm.id] = "its load is no bar to a trip"
        elif entry.reason == "too-long":
            if not has_limits:
                refuted[farm.id] = "no limit on hours bars its trip"
        elif entry.reason == "no-station" and stations is None:
            refuted[farm.id] = "it needs no station"
        elif stations != [] and (site or rulebook.is_pooled(job)):
            sites = [site] if site else scenario.sites_of(job.site_kind)[:1]
            if sites:
                claims.append((farm, [*sites, *(stations or ())]))
    if claims:
        refuted |= _connected_by_road(scenario, job, claims)
    return refuted


def _stations_in_reach(scenario: Scenario, position: Position) -> list[Site]:
    reach_m = station_reach_m(scenario) - TOLERANCE_M
    return [site for site in scenario.sites_of("station") if apart_m(position, site.position) <= reach_m]


def _connected_by_road(scenario: Scenario, job: Job, claims: list[tuple[Farm, list[Site]]]) -> dict[str, str]:
    # Imported here, since most plans are checked without the map.
    from epiroute.network.access import NOWHERE
    from epiroute.network.snapping import snap_to_nearest

    vehicle_access = access_of_vehicle(scenario, is_truck=job.vehicle == "truck")
    of_sites = {site.position: None for _, sites in claims for site in sites}
    positions = [*(farm.position for farm, _ in claims), *of_sites]
    within_m = max(0.0, scenario.settings.max_snap_m - TOLERANCE_M)
    road = snap_to_nearest(access_of_vehicle(scenario, is_truck=False), np.array(positions), within_m).road
    snaps = (road != NOWHERE) & (road == snap_to_nearest(vehicle_access, np.array(positions), within_m).road)
    component = dict(
        zip(positions, np.where(snaps, vehicle_access.road_component[road], NOWHERE), strict=True)
    )
    return {
        farm.id: f"roads that the vehicle may use join it to {' and '.join(site.id for site in sites)}"
        for farm, sites in claims
        if all(component[site.position] == component[farm.position] != NOWHERE for site in sites)
    }
