"""Tests the failures for which a plan leaves farms out, as far as can be done without a route."""

from collections.abc import Sequence

import numpy as np

from epiroute.plan import Kind, LeftOut
from epiroute.scenario.model import Farm, Scenario, Site
from epiroute.verify.borders import TOLERANCE_M
from epiroute.verify.calls import capacity_l, needs_station, station_reach_m
from epiroute.verify.crossings import apart_m
from epiroute.verify.nearness import vehicle_permits
from epiroute.verify.rulebook import Rulebook, site_named


def false_excuses(rulebook: Rulebook, kind: Kind, failed: Sequence[tuple[Farm, LeftOut]]) -> dict[str, str]:
    """Return, by farm, what shows its reason to be untrue. A farm that is not named may have a true one."""
    scenario = rulebook.scenario
    refuted: dict[str, str] = {}
    # Farms whose reason falls if roads join them to these sites.
    claims: list[tuple[Farm, list[Site]]] = []
    has_limits = kind == "vet" or (kind == "milk" and scenario.settings.milk.trips == "new")
    for farm, entry in failed:
        if farm.position is None:
            continue
        site = scenario.site_by_id.get(site_named(farm, kind))
        stations = _stations_in_reach(scenario, farm) if kind == "carcass" else None
        if entry.reason == "no-position":
            refuted[farm.id] = "it has a position"
        elif entry.reason == "too-heavy":
            if kind != "milk" or not has_limits or (farm.milk_l or 0) <= capacity_l(scenario, site):
                refuted[farm.id] = "its load is no bar to a trip"
        elif entry.reason == "too-long":
            if not has_limits:
                refuted[farm.id] = "no limit on hours bars its trip"
        elif entry.reason == "no-station" and stations is None:
            refuted[farm.id] = "it needs no station"
        elif stations != [] and (site or rulebook.is_pooled(kind)):
            sites = [site] if site else scenario.sites_of("vet")[:1]
            claims += [(farm, [*sites, *(stations or ())])] if sites else []
    return refuted | (_joined_by_road(scenario, kind, claims) if claims else {})


def _stations_in_reach(scenario: Scenario, farm: Farm) -> list[Site] | None:
    """Return None for a farm that needs none."""
    if not needs_station(scenario, farm) or farm.position is None:
        return None
    reach_m = station_reach_m(scenario) - TOLERANCE_M
    return [site for site in scenario.sites_of("station") if apart_m(farm.position, site.position) <= reach_m]


def _joined_by_road(scenario: Scenario, kind: Kind, claims: list[tuple[Farm, list[Site]]]) -> dict[str, str]:
    # Imported here, since most plans are checked without the map.
    from epiroute.network.joining import join_nearest
    from epiroute.network.permits import NOWHERE

    permits = vehicle_permits(scenario, is_truck=kind != "vet")
    of_sites = {site.position: None for _, sites in claims for site in sites}
    positions = [*(farm.position for farm, _ in claims), *of_sites]
    within_m = max(0.0, scenario.settings.max_snap_m - TOLERANCE_M)
    road = join_nearest(vehicle_permits(scenario, is_truck=False), np.array(positions), within_m).road
    joins = (road != NOWHERE) & (road == join_nearest(permits, np.array(positions), within_m).road)
    component = dict(zip(positions, np.where(joins, permits.road_component[road], NOWHERE), strict=True))
    return {
        farm.id: f"roads that the vehicle may use join it to {' and '.join(site.id for site in sites)}"
        for farm, sites in claims
        if all(component[site.position] == component[farm.position] != NOWHERE for site in sites)
    }
