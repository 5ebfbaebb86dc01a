"""The sites that may take a load from a zone."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Position, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.zones import Zone


class DesignatedSites:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._places: dict[tuple[Zone, Position], int] = {}

    def open_to(self, farm: Farm, job: Job) -> list[Site]:
        """Return those in its own zone. Failing that, those in the zone around it, and failing that, all."""
        marked = [site for site in self._scenario.sites_of(job.site_kind) if site.designated]
        if (position := farm.position) is None:
            return marked
        for zone in map(Zone, range(farm.zone, Zone.FREE, -1)):
            near = [
                site
                for site in marked
                if self._site_zones[site.id] == zone
                and self._area(zone, site.position) == self._area(zone, position)
            ]
            if near:
                return near
        return marked

    def _area(self, zone: Zone, position: Position) -> int:
        """Return the number of the connected piece of the zone. An outline may miss its rim by a metre."""
        if (zone, position) not in self._places:
            away = shapely.distance(self._areas[zone], shapely.Point(position))
            self._places[zone, position] = int(away.argmin())
        return self._places[zone, position]

    @cached_property
    def _areas(self) -> dict[Zone, NDArray[np.object_]]:
        return {zone: shapely.get_parts(self._scenario.zones.outline(zone)) for zone in Zone if zone}

    @cached_property
    def _site_zones(self) -> dict[str, int]:
        scenario = self._scenario
        return {site.id: scenario.zones.at(*site.position)[0] for site in scenario.sites if site.designated}
