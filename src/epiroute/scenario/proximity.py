"""What a farm takes from the cases near it: a shared yard, and the day on which its zone began."""

from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np
import scipy
import shapely

from epiroute.arrays import Floats
from epiroute.geodesy import chord_m, earth_centred
from epiroute.scenario.model.infected_place import InfectedPlace
from epiroute.scenario.model.premises import Case, Farm
from epiroute.zones import Zone, Zones

_FEW_SOURCES = 30  # Measuring to each is then quicker than importing the tree.


def with_shared_yards(farms: Sequence[Farm], cases: Sequence[Case], yard_m: float) -> tuple[Farm, ...]:
    """Return the farms, each with the infected, culled and suspected ones within `yard_m`; 0 is for none.

    Such a farm is where the register has it, anywhere on its land, and where a case list has it exactly.
    """
    marked = [replace(farm, yard_shared_with=()) if farm.yard_shared_with else farm for farm in farms]
    sources = [farm for farm in farms if farm.position and (farm.is_infectious or farm.status == "suspected")]
    if not yard_m or not sources:
        return tuple(marked)
    ids = [farm.id for farm in sources]
    wanted = set(ids)
    notified = [case for case in cases if case.farm in wanted and case.is_exact and case.status != "cleared"]
    ids += [case.farm for case in notified]
    sources_xyz = _xyz([*sources, *notified])
    rows = [row for row, farm in enumerate(farms) if farm.position and not farm.infected]
    farms_xyz = _xyz([farms[row] for row in rows])
    near: dict[int, list[tuple[float, str]]] = {}
    for index in np.flatnonzero(_to_nearest_m(farms_xyz, sources_xyz, yard_m) <= yard_m):
        away_m = np.linalg.norm(sources_xyz - farms_xyz[index], axis=1)
        near[rows[index]] = [(away_m[source], ids[source]) for source in np.flatnonzero(away_m <= yard_m)]
    if landed := [source for source in sources if source.land]:
        points = shapely.points(np.array([farms[row].position for row in rows]).reshape(-1, 2))
        pairs = shapely.STRtree(points).query([source.land for source in landed], "intersects")
        for source, index in pairs.T.tolist():
            near.setdefault(rows[index], []).append((0, landed[source].id))
    for row, found in near.items():
        others = dict.fromkeys(other for _, other in sorted(found) if other != farms[row].id)
        marked[row] = replace(marked[row], yard_shared_with=tuple(others))
    return tuple(marked)


def with_zone_dates(farms: Sequence[Farm], places: Sequence[InfectedPlace], zones: Zones) -> tuple[Farm, ...]:
    """Return the farms, each that is in a zone with the day on which its zone began.

    That is the earliest known confirmation among the places whose circle of that zone still covers it. An
    official polygon has no date: it takes that of the first case in it, or else of the first of all cases.
    """
    dated = [
        (day, centre, place.zone)
        for place in places
        for centre in place.centres
        if place.zone > Zone.FREE and (day := place.dates.confirmed)
    ]
    if not dated:
        return tuple(farms)
    dated.sort(key=itemgetter(0), reverse=True)
    rows = [row for row, farm in enumerate(farms) if farm.zone is not Zone.FREE]
    farms_xyz = _xyz([farms[row] for row in rows])
    reach_m = np.array([chord_m(zones.reach_m(farms[row].zone)) for row in rows])
    levels = np.array([farms[row].zone for row in rows], np.int8)
    unknown = -1
    earliest = np.full(len(rows), unknown)
    for index, (_, centre, highest) in enumerate(dated):
        away_m = np.linalg.norm(farms_xyz - earth_centred(*np.reshape(centre, (2, 1))), axis=1)
        earliest[(away_m <= reach_m) & (levels <= highest)] = index
    for zone, shape in zones.official.items():
        lon_lat = np.array([farms[row].position for row in rows], np.float64).reshape(-1, 2)
        is_waiting = (earliest == unknown) & np.array([farms[row].zone is zone for row in rows], np.bool_)
        for part in shapely.get_parts(shape):
            area = shapely.Polygon(part.exterior)  # A surveillance zone may be a ring round its cases.
            inside = [index for index, each in enumerate(dated) if shapely.intersects_xy(area, *each[1])]
            if inside:
                earliest[is_waiting & shapely.intersects_xy(part, *lon_lat.T)] = inside[-1]
    if {centre for _, centre, _ in dated}.issuperset(zones.centres):
        earliest[earliest == unknown] = len(dated) - 1
    marked = list(farms)
    for row, index in zip(rows, earliest.tolist(), strict=True):
        if index != unknown:
            marked[row] = replace(farms[row], zone_began=dated[index][0])
    return tuple(marked)


def _xyz(places: Sequence[Farm | Case]) -> Floats:
    return earth_centred(*np.array([place.position for place in places], np.float64).reshape(-1, 2).T)


def _to_nearest_m(xyz: Floats, sources_xyz: Floats, within_m: float) -> Floats:
    if len(sources_xyz) > _FEW_SOURCES:
        return np.asarray(scipy.spatial.KDTree(sources_xyz).query(xyz, distance_upper_bound=within_m + 1)[0])
    return np.asarray(np.min([np.linalg.norm(xyz - source, axis=1) for source in sources_xyz], axis=0))
