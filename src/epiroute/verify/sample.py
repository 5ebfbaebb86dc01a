"""The vets' sample of the surveillance zone, drawn again from the seed."""

import hashlib
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import shapely

from epiroute.arrays import Floats, Mask
from epiroute.geodesy import distance_m
from epiroute.scenario.model.scenario import Scenario
from epiroute.zones import Zone


def sampled_farms(scenario: Scenario) -> set[str]:
    """Each zone goes through its farms by lot, until it has its share of those outside its quarantine."""
    farms = [farm for farm in scenario.farms if farm.position and scenario.susceptible(farm)]
    farms.sort(key=lambda farm: hashlib.sha256(f"{scenario.sample_seed}\t{farm.id}".encode()).digest())
    lon, lat = np.reshape([farm.position or () for farm in farms], (-1, 2)).T
    share = Fraction(str(scenario.settings.vets.surveillance_sample))
    drawn = set()
    for is_inside, is_inner in _areas(scenario, lon, lat):
        counts = is_inside & ~is_inner
        if not counts.any():
            counts = is_inside
        wanted = math.ceil(share * int(counts.sum()))
        for index in np.flatnonzero(is_inside).tolist():
            if not wanted:
                break
            drawn.add(farms[index].id)
            wanted -= int(counts[index])
    return drawn


def _areas(scenario: Scenario, lon: Floats, lat: Floats) -> Iterator[tuple[Mask, Mask]]:
    """Yield who is within each surveillance zone, and who within its quarantine. Lifted ones still draw."""
    zones = scenario.zones
    for place in scenario.infected_places:
        away_m = np.min([distance_m(*centre, lon, lat) for centre in place.centres], axis=0)
        yield away_m <= max(zones.surveillance_m, zones.quarantine_m), away_m <= zones.quarantine_m
    for zone, shape in zones.polygons:
        if zone is Zone.SURVEILLANCE:
            inner = zones.official.get(Zone.QUARANTINE, shapely.Polygon())
            yield shapely.intersects_xy(shape, lon, lat), shapely.intersects_xy(inner, lon, lat)
