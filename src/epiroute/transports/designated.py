"""The sites to which animals may go from a zone."""

from functools import lru_cache

import shapely

from epiroute.scenario import Farm, Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.zones import Zone, Zones


def designated_sites(scenario: Scenario, job: Job, farm: Farm) -> list[Site]:
    """Return the designated sites in the farm's own zone, or else in the zone around that, or else all."""
    sites = [site for site in scenario.sites_of(job.site_kind) if site.designated]
    if not sites or farm.position is None:
        return sites
    zones = scenario.zones
    levels = zones.at(*zip(*(site.position for site in sites), strict=True)).tolist()
    for zone in (each for each in (Zone.QUARANTINE, Zone.SURVEILLANCE) if each <= farm.zone):
        own = _area_of(zones, zone, farm.position)
        inside = [
            site
            for site, level in zip(sites, levels, strict=True)
            if level == zone and _area_of(zones, zone, site.position) == own
        ]
        if inside:
            return inside
    return sites


def _area_of(zones: Zones, zone: Zone, position: tuple[float, float]) -> int:
    """Zones of one kind that do not touch are not the same zone."""
    return int(_areas(zones, zone).nearest(shapely.Point(position)))


@lru_cache(maxsize=2)
def _areas(zones: Zones, zone: Zone) -> shapely.STRtree:
    return shapely.STRtree(shapely.get_parts(zones.outline(zone)))
