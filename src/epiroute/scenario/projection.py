"""Coordinates in any system to lon, lat on WGS84."""

import re
from functools import lru_cache

import numpy as np
import pyproj.network
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from epiroute.errors import InputError, Notice
from epiroute.geodesy import WGS84, Floats
from epiroute.scenario.records import Records
from epiroute.scenario.tables.table import Shapes

WGS84_CRS = "EPSG:4326"
_DECIMALS = 7  # A centimetre. Machines differ in the digits after it.
_LONGEST_EDGE_M = 500


@lru_cache(maxsize=16)
def read_crs(text: str) -> CRS:
    """Return the system, or raise ValueError."""
    try:
        crs = CRS.from_user_input(re.sub(r"(?i)^\s*(?:epsg[ :]*)?(\d+)\s*$", r"EPSG:\1", text)).to_2d()
    except ProjError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise ValueError('is not a known coordinate system. Give its code, such as "EPSG:27700"')
    return crs


@lru_cache(maxsize=16)
def _transformer(crs: str) -> Transformer:
    return Transformer.from_crs(read_crs(crs), WGS84_CRS, always_xy=True)


def _stay_offline() -> None:
    """PROJ fetches grids where PROJ_NETWORK is set. Each thread has its own switch."""
    pyproj.network.set_network_enabled(False)


@lru_cache(maxsize=16)
def _lacks_datum_shift(crs: str) -> bool:
    """Whether PROJ would take an old datum for WGS84, as it does without a word where it knows no shift."""
    ellipsoid = read_crs(crs).ellipsoid
    if ellipsoid is None or abs(ellipsoid.semi_major_metre - WGS84.a) < 1:
        return False
    _stay_offline()
    try:
        Transformer.from_crs(read_crs(crs), WGS84_CRS, allow_ballpark=False)
    except ProjError:
        return True
    return False


def to_lon_lat(crs: str, xy: Floats) -> Floats:
    """Return rows of lon, lat; NaN for a row that is no place on earth."""
    with np.errstate(over="ignore", invalid="ignore"):
        lon_lat = xy.copy() if crs == WGS84_CRS else _transform(crs, xy, "FORWARD").round(_DECIMALS)
    lon_lat[~(np.abs(lon_lat) <= (180, 90)).all(axis=1)] = np.nan
    return lon_lat


def swapped(crs: str, lon_lat: Floats) -> Floats:
    """Return where each position would be if its two coordinates in `crs` changed places."""
    return to_lon_lat(crs, (lon_lat if crs == WGS84_CRS else _transform(crs, lon_lat, "INVERSE"))[:, ::-1])


def _transform(crs: str, xy: Floats, direction: str) -> Floats:
    _stay_offline()
    x, y = xy.T.tolist() if len(xy) == 1 else xy.T  # pyproj takes an array of one for a scalar.
    return np.column_stack(_transformer(crs).transform(x, y, direction=direction))


def looks_like_degrees(xy: Floats) -> bool:
    return not (np.abs(xy) > 180).any()


def note_crs(records: Records, crs: str, what: str) -> None:
    """Record for `epiroute check`, and for the search for swapped coordinates, which system was used."""
    records.crs.append(crs)
    records.notes.append(f"{what} in {read_crs(crs).name}.")
    if _lacks_datum_shift(crs):
        message = (
            f'{records.table.name}: no shift from the datum of "{read_crs(crs).name}" to WGS84 is known, so '
            "positions may be hundreds of metres out. Give the system by its EPSG code, or export in WGS84."
        )
        records.warnings.append(Notice("no-datum-shift", message))


def no_crs(records: Records, what: str, xy: Floats) -> InputError:
    example = (
        f'"{WGS84_CRS}", if they are degrees'
        if looks_like_degrees(xy)
        else '"EPSG:27700", or whichever it is'
    )
    return InputError(
        *records.problems,
        f"{records.table.name}: nothing says which coordinate system {what} are in. "
        f"Set `crs` in the scenario: crs = {example}{records.layout.drill_option('--crs')}.",
    )


def shapes_in_degrees(records: Records, shapes: Shapes, stated: str | None, default: str | None) -> Shapes:
    """Return the shapes in lon, lat. What the layer states goes first, then its `crs`, then `default`."""
    xy, own = shapely.get_coordinates(shapes), records.reading.crs
    crs = stated or own or default
    if not stated and looks_like_degrees(xy) and not (crs and read_crs(crs).is_geographic):
        crs = WGS84_CRS
    if crs is None:
        raise no_crs(records, "its shapes", xy)
    try:
        system = read_crs(crs)
    except ValueError as error:
        if not (crs := own or default or ""):
            raise InputError(f"{records.table.name}: what it states {error}, as `crs`.") from None
        system = read_crs(crs)
    if (
        own
        and stated == crs
        and not system.equals(read_crs(own), ignore_axis_order=True)
        and system.to_epsg(50) != read_crs(own).to_epsg(50)
    ):
        message = (
            f"{records.table.name} states that it is in {system.name}, so its `crs` ({own}) was not used."
        )
        records.warnings.append(Notice("other-crs", message))
    note_crs(records, crs, "Shapes")
    if system.is_projected:
        shapes = _with_short_edges(shapes, _LONGEST_EDGE_M / system.axis_info[0].unit_conversion_factor)
        xy = shapely.get_coordinates(shapes)
    lon_lat = to_lon_lat(crs, xy)
    lon_lat[~xy.any(axis=1)] = 0  # The origin stands for "no position" in any system.
    if len(lost := np.flatnonzero(np.isnan(lon_lat[:, 0]))):
        owners = np.unique(shapely.get_coordinates(shapes, return_index=True)[1][lost]).tolist()
        raise InputError(
            *records.problems,
            f"{records.where(owners)}: {xy[lost[0], 0]:g}, {xy[lost[0], 1]:g} is no place in {system.name}. "
            "Export the layer again with its right coordinate system.",
        )
    return np.asarray(shapely.set_coordinates(shapes.copy(), lon_lat))


def _with_short_edges(shapes: Shapes, longest: float) -> Shapes:
    """An edge that is straight on the map is bent in degrees, by metres if it is long."""
    shapes = shapes.copy()
    with np.errstate(invalid="ignore", over="ignore"):
        length = shapely.length(shapes)
    # GEOS would silently cut down a polygon that is not valid.
    is_long = (shapely.get_dimensions(shapes) == 2) & (length > longest) & (length < longest * 1e5)
    is_long[is_long] = shapely.is_valid(shapes[is_long])
    shapes[is_long] = shapely.segmentize(shapes[is_long], longest)
    return shapes
