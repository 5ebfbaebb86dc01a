"""Checks that need the map's extent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.errors import InputError, Notice, counted, listed
from epiroute.geodesy import distance_m
from epiroute.scenario.model.premises import Case, Farm, Position, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.read.layouts import CASES, FARMS, SITES, Layout
from epiroute.scenario.read.ledger import about
from epiroute.scenario.read.projection import WGS84_CRS, read_crs, swapped

Bounds = tuple[float, float, float, float]
# A national register on a regional map has places off it, and a few would land on it if swapped.
_SURELY_ASTRAY_M = 200_000
_OTHER_REGION_M = 50_000
_MAX_NAMED = 10
_SIGNS = {"longitude": (-1, 1), "latitude": (1, -1)}

Place = Farm | Site | Case


class _Slip(NamedTuple):
    """A slip that would explain why places lie off the map."""

    code: str
    mended_by: str
    remedy: str
    remedy_for_many: str
    kind: str  # "swapped", or the field that has the wrong sign.


def check_against_map(scenario: Scenario, bounds: Bounds) -> tuple[Notice, ...]:
    """Refuse positions that are swapped, mirrored or in the wrong system; warn of zones that miss the map."""
    systems = {report.title: report.crs for report in scenario.reports}
    problems = []
    notices = []
    for layout, places in ((FARMS, scenario.farms), (SITES, scenario.sites), (CASES, scenario.cases)):
        placed = [place for place in places if place.position]
        lon_lat = np.array([place.position for place in placed]).reshape(-1, 2)
        off_m = _off_map_m(lon_lat, bounds)
        off = np.flatnonzero(off_m > scenario.settings.max_snap_m)
        crs = (systems.get(layout.title) or (WGS84_CRS,))[0]
        faults = []
        for slip, moved in _slips(layout, crs, lon_lat[off]) if len(off) else ():
            is_mended = _off_map_m(moved, bounds) <= scenario.settings.max_snap_m
            mended = off[is_mended]
            is_whole_table = len(off) == len(placed) and len(mended) > len(off) / 2 and layout is not CASES
            if slip.code == "wrong-sign" and not is_whole_table:
                # A table that reaches about as far anyway may well have places across the meridian.
                mended = mended[off_m[mended] > 2 * off_m[off[~is_mended]].max(initial=0)]
            is_sure = is_whole_table | (off_m[mended] > _SURELY_ASTRAY_M)
            faults += _told(slip, [placed[index] for index in mended[is_sure]])
            notices += _notices(slip, [placed[index] for index in mended[~is_sure]])
        if not faults and layout is FARMS and placed and off_m.min() > _OTHER_REGION_M:
            faults = [
                f"{FARMS.advise('Check `crs`', 'EPSG:CODE', 'crs')}, the columns of the position, and that "
                f"this is the right map. No farm lies on the map {scenario.roads.file.name}; the nearest is "
                f"{off_m.min() / 1000:,.0f} km off it."
            ]
        problems += faults
    if problems:
        raise InputError(*problems)
    return (*notices, *_distant_cases(scenario, bounds), *_distant_polygons(scenario, bounds))


def _slips(layout: Layout, crs: str, lon_lat: Floats) -> Iterator[tuple[_Slip, Floats]]:
    """Yield each slip, with where the places would lie without it."""
    is_degrees = read_crs(crs).is_geographic
    columns = layout.set_columns(**dict.fromkeys(("lon", "lat") if is_degrees else ("x", "y"), "HEADER"))
    pair = "longitude and latitude" if is_degrees else "x and y"
    for_many = f"Swap the two headers, or {columns}"
    swap = _Slip("swapped-position", f"{pair} swapped", "Swap them", for_many, "swapped")
    yield swap, swapped(crs, lon_lat)
    for axis, signs in _SIGNS.items() if is_degrees else ():
        remedy = "Correct the sign, as west and south take a minus"
        slip = _Slip("wrong-sign", f"the other sign for the {axis}", remedy, remedy, axis[:3])
        yield slip, lon_lat * signs


def _off_map_m(lon_lat: Floats, bounds: Bounds) -> Floats:
    nearest = lon_lat.clip(bounds[:2], bounds[2:])
    off_m = np.zeros(len(lon_lat))
    outside = (nearest != lon_lat).any(axis=1)
    off_m[outside] = distance_m(*lon_lat[outside].T, *nearest[outside].T)
    return np.nan_to_num(off_m, nan=np.inf)


def _told(slip: _Slip, places: Sequence[Place]) -> list[str]:
    if len(places) > _MAX_NAMED:
        start = f"{places[0].origin} and {len(places) - 1:,} more"
        where = about(start, (place.origin for place in places), slip=slip.kind)
        return [f"{where}: {slip.remedy_for_many}. They lie off the map, but on it with {slip.mended_by}."]
    return [
        f"{about(place.origin or 'A position', [place.origin], slip=slip.kind)}: {slip.remedy}: "
        f"lon {place.position[0]:.6f}, lat {place.position[1]:.6f} is off the map, "
        f"but on it with {slip.mended_by}."
        for place in places
        if place.position
    ]


def _notices(slip: _Slip, places: Sequence[Place]) -> list[Notice]:
    groups = [places] if len(places) > _MAX_NAMED else [[place] for place in places]
    return [
        Notice(slip.code, _told(slip, group)[0], tuple(each.id for each in group if isinstance(each, Farm)))
        for group in groups
    ]


def centres_off_map(scenario: Scenario, bounds: Bounds) -> set[Position]:
    """Return the infected places whose zones miss the map."""
    zones = scenario.zones
    off_m = _off_map_m(np.array(zones.centres).reshape(-1, 2), bounds)
    return {zones.centres[n] for n in np.flatnonzero(off_m > max(zones.quarantine_m, zones.surveillance_m))}


def _distant_cases(scenario: Scenario, bounds: Bounds) -> list[Notice]:
    zones = scenario.zones
    distant = centres_off_map(scenario, bounds)
    if not distant:
        return []
    names = defaultdict(str, {c.position: f"{c.table}, row {c.row_name}" for c in scenario.cases if c.origin})
    names |= {farm.position: farm.id for farm in scenario.farms if farm.infected}
    message = (
        "Check these positions if they should be in your region. "
        f"The zones of {counted(len(distant), 'infected place')} miss the map, and change no route: "
        f"{listed([names[centre] or 'a case' for centre in zones.centres if centre in distant], 5)}."
    )
    farms = tuple(farm.id for farm in scenario.farms if farm.infected and farm.position in distant)
    return [Notice("case-off-map", message, farms)]


def _distant_polygons(scenario: Scenario, bounds: Bounds) -> list[Notice]:
    extent = shapely.box(*bounds)
    distant = [shape for _, shape in scenario.zones.polygons if not shape.intersects(extent)]
    if len(distant) == len(scenario.zones.polygons) and any(
        shapely.transform(shape, lambda lon_lat: lon_lat[:, ::-1]).intersects(extent) for shape in distant
    ):
        raise InputError(
            "zones.polygons: Export them again, longitude first. The zones miss the map, but lie on it "
            "with longitude and latitude swapped."
        )
    message = (
        "Check the layer's `crs` if these zones should be in your region. "
        f"The map holds no part of {counted(len(distant), 'official zone')}."
    )
    return [Notice("zone-off-map", message)] if distant else []
