"""Coordinates in any system to lon, lat on WGS84."""

import re
from functools import lru_cache

import numpy as np
import pyproj.network
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from epiroute.arrays import Floats, Geometries, Mask
from epiroute.errors import InputError, Notice
from epiroute.geodesy import WGS84
from epiroute.scenario.read.mapped_table import MappedTable

WGS84_CRS = "EPSG:4326"
_DECIMALS = 7  # A centimetre. Machines differ in the digits after it.
_LONGEST_EDGE_M = 500
_SAME_PLACE_DEG = 1e-4  # About 10 m: two shifts of one datum may differ by a few metres.
_DATUM_MARGIN_DEG = 0.5  # A shift is still good some way over the border.
_MAX_POINTS_CHECKED = 1_000_000  # Every row of a table, and a sample of a national road map.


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
    _stay_offline()
    return Transformer.from_crs(read_crs(crs), WGS84_CRS, always_xy=True)


def _stay_offline() -> None:
    """PROJ fetches grids where PROJ_NETWORK is set. Each thread has its own switch."""
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]  # Public, but not in `__all__`.


@lru_cache(maxsize=16)
def _shifting_transformer(crs: str) -> Transformer | None:
    """Return one that always shifts the datum. Where PROJ knows no shift, it takes the datum for WGS84."""
    _stay_offline()
    try:
        return Transformer.from_crs(read_crs(crs), WGS84_CRS, always_xy=True, allow_ballpark=False)
    except ProjError:
        return None


def _has_old_datum(crs: str) -> bool:
    ellipsoid = read_crs(crs).ellipsoid
    return ellipsoid is not None and abs(ellipsoid.semi_major_metre - WGS84.a) >= 1


def _beyond_datum(crs: str, lon_lat: Floats) -> Mask:
    """Whether each position is far outside the land that an old datum was made for."""
    datum = read_crs(crs).geodetic_crs
    code = datum.to_epsg() if datum and _has_old_datum(crs) else None
    area = CRS.from_epsg(code).area_of_use if code else None  # A .prj file does not hold it.
    if area is None:
        return np.zeros(len(lon_lat), np.bool_)
    lon, lat = lon_lat.T
    width_deg = (area.east - area.west) % 360 or 360  # It may lie across the 180th meridian.
    is_beside = (lon - area.west + _DATUM_MARGIN_DEG) % 360 > width_deg + 2 * _DATUM_MARGIN_DEG
    return np.asarray(
        is_beside | (lat < area.south - _DATUM_MARGIN_DEG) | (lat > area.north + _DATUM_MARGIN_DEG)
    )


def check_datum_shift(
    table: MappedTable, crs: str, xy: Floats, lon_lat: Floats, row_of: NDArray[np.intp] | None = None
) -> None:
    """Warn of positions for which no shift to WGS84 is known. `row_of` is for shapes of many points."""
    if crs == WGS84_CRS:
        return
    system = read_crs(crs).name
    if (shifting := _shifting_transformer(crs)) is None:
        if _has_old_datum(crs):
            message = (
                f"{table.name}: Give the system by its EPSG code, or export in WGS84. No shift from "
                f'the datum of "{system}" to WGS84 is known, so positions may be hundreds of metres out.'
            )
            table.warnings.append(Notice("no-datum-shift", message))
        return
    points = np.flatnonzero(np.isfinite(lon_lat[:, 0]) & xy.any(axis=1))
    points = points[:: len(points) // (_MAX_POINTS_CHECKED + 1) + 1]
    is_unshifted = (np.abs(_transform(shifting, xy[points]) - lon_lat[points]) > _SAME_PLACE_DEG).any(axis=1)
    outside = points[is_unshifted | _beyond_datum(crs, lon_lat[points])]
    if len(outside):
        rows = np.unique(outside if row_of is None else row_of[outside]).tolist()
        message = (
            f"{table.where(rows)}: Check the position on the map, and give it as lon and lat in WGS84. "
            f'It lies outside the area in which the shift from the datum of "{system}" to WGS84 is known, '
            "so it may be hundreds of metres out."
        )
        table.warnings.append(Notice("no-datum-shift", message))


def to_lon_lat(crs: str, xy: Floats) -> Floats:
    """Return rows of lon, lat; NaN for a row that is no place on earth."""
    with np.errstate(over="ignore", invalid="ignore"):
        lon_lat = xy.copy() if crs == WGS84_CRS else _transform(_transformer(crs), xy).round(_DECIMALS)
    lon_lat[~(np.abs(lon_lat) <= (180, 90)).all(axis=1)] = np.nan
    return lon_lat


def swapped(crs: str, lon_lat: Floats) -> Floats:
    """Return where each position would be if its two coordinates in `crs` changed places."""
    xy = lon_lat if crs == WGS84_CRS else _transform(_transformer(crs), lon_lat, "INVERSE")
    return to_lon_lat(crs, xy[:, ::-1])


def _transform(transformer: Transformer, xy: Floats, direction: str = "FORWARD") -> Floats:
    _stay_offline()
    x, y = xy.T.tolist() if len(xy) == 1 else xy.T  # pyproj takes an array of one for a scalar.
    return np.column_stack(transformer.transform(x, y, direction=direction))


def looks_like_degrees(xy: Floats) -> bool:
    return not (np.abs(xy) > 180).any()


def note_crs(table: MappedTable, crs: str, what: str) -> None:
    """Record for `epiroute check`, and for the search for swapped coordinates, which system was used."""
    table.crs.append(crs)
    table.notes.append(f"{what} in {read_crs(crs).name}.")


def no_crs(table: MappedTable, what: str, xy: Floats) -> InputError:
    example = (
        f'"{WGS84_CRS}", if they are degrees'
        if looks_like_degrees(xy)
        else '"EPSG:27700", or whichever it is'
    )
    likely = WGS84_CRS if looks_like_degrees(xy) else "EPSG:CODE"
    remedy = table.layout.advise(f"Set `crs` in the scenario: crs = {example}", likely, "crs")
    return InputError(
        *table.problems,
        f"{table.name}: {remedy}"
        f"{table.layout.drill_option('--crs')}. Nothing says which coordinate system {what} are in.",
    )


def shapes_in_degrees(
    table: MappedTable, shapes: Geometries, stated: str | None, default: str | None
) -> Geometries:
    """Return the shapes in lon, lat. What the layer states goes first, then its `crs`, then `default`."""
    xy = shapely.get_coordinates(shapes)
    own = table.reading.crs
    crs = stated or own or default
    if not stated and looks_like_degrees(xy) and not (crs and read_crs(crs).is_geographic):
        crs = WGS84_CRS
    if crs is None:
        raise no_crs(table, "its shapes", xy)
    try:
        system = read_crs(crs)
    except ValueError:
        if not (crs := own or default or ""):
            remedy = table.layout.advise("Set `crs`", "EPSG:CODE", "crs")
            raise InputError(
                f'{table.name}: {remedy} to the code of its system, such as "EPSG:27700". '
                "What it states is not a known coordinate system."
            ) from None
        system = read_crs(crs)
    if (
        own
        and stated == crs
        and not system.equals(read_crs(own), ignore_axis_order=True)
        and system.to_epsg(50) != read_crs(own).to_epsg(50)
    ):
        message = (
            f"{table.name}: Remove its `crs` ({own}), or export the layer in that system. "
            f"It states that it is in {system.name}, so `crs` was not used."
        )
        table.warnings.append(Notice("other-crs", message))
    note_crs(table, crs, "Shapes")
    if system.is_projected:
        shapes = _with_short_edges(shapes, _LONGEST_EDGE_M / system.axis_info[0].unit_conversion_factor)
        xy = shapely.get_coordinates(shapes)
    lon_lat = to_lon_lat(crs, xy)
    lon_lat[~xy.any(axis=1)] = 0  # The origin stands for "no position" in any system.
    row_of = np.repeat(np.arange(len(shapes)), shapely.get_num_coordinates(shapes))
    if len(lost := np.flatnonzero(np.isnan(lon_lat[:, 0]))):
        raise InputError(
            *table.problems,
            f"{table.where(np.unique(row_of[lost]).tolist())}: Export the layer again with its right "
            f"coordinate system. {xy[lost[0], 0]:g}, {xy[lost[0], 1]:g} is no place in {system.name}.",
        )
    check_datum_shift(table, crs, xy, lon_lat, row_of)
    return np.asarray(shapely.set_coordinates(shapes.copy(), lon_lat))


def _with_short_edges(shapes: Geometries, longest: float) -> Geometries:
    """An edge that is straight on the map is bent in degrees, by metres if it is long."""
    shapes = shapes.copy()
    with np.errstate(invalid="ignore", over="ignore"):
        length = shapely.length(shapes)
    # GEOS would silently cut down a polygon that is not valid.
    is_long = (shapely.get_dimensions(shapes) == 2) & (length > longest) & (length < longest * 1e5)
    is_long[is_long] = shapely.is_valid(shapes[is_long])
    shapes[is_long] = shapely.segmentize(shapes[is_long], longest)
    return shapes
