"""Each row's position, from whichever form the table gives it in."""

from collections.abc import Callable
from functools import partial
from math import isfinite, nan
from typing import NamedTuple

import numpy as np
import shapely

from epiroute.arrays import Floats, Mask
from epiroute.errors import InputError
from epiroute.geodesy import MEAN_RADIUS_M
from epiroute.scenario.cells.degrees import read_degrees
from epiroute.scenario.cells.grid_references import BRITISH_GRID, read_grid_reference
from epiroute.scenario.cells.numbers import decimal_mark, plain_numbers, read_number
from epiroute.scenario.model.premises import Position
from epiroute.scenario.read.inference import likely_crs, likely_position
from epiroute.scenario.read.layouts import CASES, POSITION_FORMS
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.projection import (
    WGS84_CRS,
    check_datum_shift,
    looks_like_degrees,
    note_crs,
    read_crs,
    to_lon_lat,
)
from epiroute.scenario.read.shapes import read_shapes, repaired_area
from epiroute.scenario.tables.table import MAX_FAULTS

_M_PER_DEGREE = np.radians(MEAN_RADIUS_M)
_FINE_DEG = 0.001
# Stands for a position whose fault has been noted, so that its row is not also called unplaced.
_FAULTY = np.inf
FAULTY_POSITION = (_FAULTY, _FAULTY)
_ANY_METRES = "EPSG:3857"


class Placed(NamedTuple):
    positions: list[Position | None]
    rounding_m: list[float]
    lands: list[shapely.Geometry | None]
    decimal: str | None  # The mark that the coordinates are written with.
    is_guess: bool = False  # A fault has been noted, and the positions only tell the rows' places apart.

    def certain_positions(self) -> list[Position | None]:
        if self.is_guess:
            return [position and FAULTY_POSITION for position in self.positions]
        return self.positions

    def sound_positions(self) -> list[Position | None]:
        return [each if each and isfinite(each[0]) else None for each in self.certain_positions()]


class _Form(NamedTuple):
    """The rows of one form. NaN where a row has nothing in it."""

    lon_lat: Floats
    rounding_m: Floats
    lands: list[shapely.Geometry | None] | None = None
    decimal: str | None = None
    is_guess: bool = False


def has_positions(table: MappedTable) -> bool:
    return table.shapes is not None or bool(_forms_in_columns(table)) or likely_position(table)[1]


def _forms_in_columns(table: MappedTable) -> list[tuple[str, ...]]:
    return [form for form in POSITION_FORMS if all(field in table for field in form)]


def _find_columns(table: MappedTable) -> bool:
    """Take the columns that seem to hold the position, and return whether that is only a guess."""
    places, is_sure = likely_position(table)
    if not places or "" in map(table.reading.columns.get, places):
        missing = "position (lon and lat, x and y, grid_ref or geometry)"
        on_grid = {"x": "HEADER", "y": "HEADER"}
        advice = table.layout.advise("write x and y in place of lon and lat", on_grid, "columns")
        others = f" For metres on a grid, {advice}."
        if table.layout is CASES and "id" not in table:
            others += f" If a column has the farms' ids, {CASES.set_columns(id='HEADER')}."
        raise InputError(*table.problems, table.lacks(missing, "lon", "lat", otherwise=others))
    table.field_cols |= places
    if not is_sure:
        headers = {field: table.header(field) for field in places}
        table.problems.append(
            f"{table.name}: If these are the position, {table.layout.set_columns(**headers)}. "
            f"The table has no position under a known header. Its columns are {table.header_list()}."
        )
    return not is_sure


def read_positions(table: MappedTable, default_crs: str | None, required: bool = True) -> Placed:
    """What `columns` names goes first, then a layer's shapes. A later form fills the rows left empty."""
    readers: dict[tuple[str, ...], Callable[[MappedTable, str | None], _Form]] = dict(
        zip(POSITION_FORMS, (_degrees, _projected, _grid_references, _shapes), strict=True)
    )
    has_shapes = table.shapes is not None and not shapely.is_missing(table.shapes).all()
    is_half = any(field in table for form in POSITION_FORMS for field in form)
    is_guess = False
    if table.shapes is None and not _forms_in_columns(table) and (required or is_half):
        is_guess = _find_columns(table)
    forms = _forms_in_columns(table)
    if has_shapes or (table.shapes is not None and not forms):
        forms.insert(0, ("geometry",))
    forms = sorted(dict.fromkeys(forms), key=lambda form: table.reading.columns.keys().isdisjoint(form))
    if not (table.reading.crs or default_crs) and len(forms) > 1 and forms[0] != ("x", "y"):
        forms = [form for form in forms if form != ("x", "y")]

    lon_lat = np.full((len(table), 2), nan)
    rounding_m = np.zeros(len(table))
    lands: list[shapely.Geometry | None] = [None] * len(table)
    decimal = None
    for form in forms:
        if not (is_open := np.isnan(lon_lat[:, 0])).any() and len(table):
            break
        found = readers[form](table, default_crs)
        lon_lat[is_open] = found.lon_lat[is_open]
        rounding_m[is_open] = found.rounding_m[is_open]
        if found.lands:
            lands = [land if is_taken else None for land, is_taken in zip(found.lands, is_open, strict=True)]
        decimal = decimal or found.decimal
        is_guess |= found.is_guess
    positions = [None if lon != lon else (lon, lat) for lon, lat in zip(*lon_lat.T.tolist(), strict=True)]
    return Placed(positions, np.nan_to_num(rounding_m).tolist(), lands, decimal, is_guess)


def _degrees(table: MappedTable, _: str | None) -> _Form:
    texts = table.cells("lon"), table.cells("lat")
    lon = _angles(table, "lon", texts[0])
    lat = _angles(table, "lat", texts[1])
    own = table.reading.crs
    crs = own if own and read_crs(own).is_geographic else WGS84_CRS
    note_crs(table, crs, "Degrees")
    lon_lat = _checked(table, ("lon", "lat"), texts, np.column_stack([lon[:, 0], lat[:, 0]]), crs)
    # A spreadsheet drops the zeros at the end, so the finer of the two tells how exact both are.
    rounding_m = _rounding_m(np.minimum(lon[:, 1], lat[:, 1]), lon_lat)
    return _Form(lon_lat, rounding_m, decimal=decimal_mark(texts[1][:100]))


def _angles(table: MappedTable, field: str, cells: list[str]) -> Floats:
    """Return rows of an angle and the step of its last digit, which may be 0 where that is fine."""
    read = partial(read_degrees, axis="longitude" if field == "lon" else "latitude")
    if (angles := plain_numbers(cells, ".,")) is None:  # No angle has thousands, so either mark will do.
        return np.array(table.parse(field, cells, read, (nan, 0), (_FAULTY, 0))).reshape(-1, 2)
    is_round = _is_multiple(angles, _FINE_DEG).tolist()
    steps = table.parse(
        field,
        [cell * wanted for cell, wanted in zip(cells, is_round, strict=True)],
        lambda text: read(text)[1],
        0,
    )
    return np.column_stack([angles, steps])


def _rounding_m(step_deg: Floats, lon_lat: Floats) -> Floats:
    """Return the way from the middle of a cell of that many degrees to its corner."""
    lat = np.radians(np.nan_to_num(lon_lat[:, 1], posinf=0))
    return np.asarray(step_deg / 2 * _M_PER_DEGREE * np.hypot(1, np.cos(lat)))


def _is_multiple(values: Floats, step: float) -> Mask:
    steps = np.nan_to_num(values, nan=step / 2).clip(-1e9, 1e9) / step
    return np.asarray(np.abs(steps - steps.round()) < 1e-7)


def _projected(table: MappedTable, default_crs: str | None) -> _Form:
    texts = table.cells("x"), table.cells("y")
    crs = table.reading.crs or default_crs
    mark = table.reading.decimal or decimal_mark(texts[0][:1000] + texts[1][:1000])
    if mark is None and crs and read_crs(crs).is_geographic:
        mark = "," if "," in "".join(texts[0]) else "."
    xy = np.column_stack(
        [_coordinates(table, field, cells, mark) for field, cells in zip("xy", texts, strict=True)]
    )
    given = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    if crs is None:
        table.problems.append(_no_crs(table, given))
        lon_lat = to_lon_lat(_ANY_METRES, np.where(xy.any(axis=1, keepdims=True), xy, nan))
        return _Form(lon_lat, np.zeros(len(xy)), decimal=mark, is_guess=True)
    system = read_crs(crs)
    if system.is_projected and len(given) and looks_like_degrees(given):
        advice = table.layout.set_key("crs", WGS84_CRS)
        raise InputError(
            *table.problems,
            f"{table.name}: To read them as degrees, {advice}. "
            f"x and y look like degrees, but `crs` is {system.name}.",
        )
    note_crs(table, crs, "x and y")
    unit_m = system.axis_info[0].unit_conversion_factor if system.is_projected else _M_PER_DEGREE
    rounding_m = np.zeros(len(xy))
    for step in (100, 1000, 10_000) if system.is_projected else (0.001, 0.01, 0.1):
        rounding_m[_is_multiple(xy, step).all(axis=1)] = step * unit_m / np.sqrt(2)
    return _Form(_checked(table, ("x", "y"), texts, xy, crs), rounding_m, decimal=mark)


def _no_crs(table: MappedTable, xy: Floats) -> str:
    if looks_like_degrees(xy):
        crs = WGS84_CRS
        condition = "If x and y are degrees"
    elif likely := likely_crs(xy, table.near):
        crs = likely
        condition = f"If x and y are in {read_crs(crs).name}, which puts them near your sites"
    else:
        crs = "EPSG:CODE"
        condition = "With the code of the table's system, such as 27700 for the British grid"
    advice = table.layout.set_key("crs", crs)
    return (
        f"{table.name}: {condition}, {advice}. "
        "There is no `crs`, so nothing says which coordinate system x and y are in."
    )


def _coordinates(table: MappedTable, field: str, cells: list[str], mark: str | None) -> Floats:
    numbers = plain_numbers(cells, mark)
    return (
        np.array(table.parse(field, cells, partial(read_number, mark=mark), nan, _FAULTY))
        if numbers is None
        else numbers
    )


def _checked(
    table: MappedTable, fields: tuple[str, str], texts: tuple[list[str], list[str]], xy: Floats, crs: str
) -> Floats:
    """Return the pairs in lon, lat, and note those that are half there or nowhere on earth."""
    is_faulty = np.isinf(xy[:, 0]) | np.isinf(xy[:, 1])
    is_empty = ~np.nan_to_num(xy).any(axis=1)
    lon_lat = to_lon_lat(crs, np.where(np.reshape(is_empty | is_faulty, (-1, 1)), nan, xy))
    check_datum_shift(table, crs, xy, lon_lat)
    is_lost = np.isnan(lon_lat[:, 0]) & ~is_empty & ~is_faulty
    for index in np.flatnonzero(is_lost)[:MAX_FAULTS].tolist():
        first = texts[0][index]
        second = texts[1][index]
        if not (first and second):
            where = table.where([index], fields[bool(first)])
            table.problems.append(
                f"{where}: Fill it in, or empty both. It is empty, so the position is only half there."
            )
            continue
        remedy = f"Check the numbers and {table.layout.advise('`crs`', 'EPSG:CODE', 'crs')}."
        slip = ""
        if not np.isnan(to_lon_lat(crs, xy[[index], ::-1])).any():
            remedy = f"Check whether {fields[0]} and {fields[1]} are swapped."
            slip = "swapped"
        elif fields[0] == "lon":
            remedy = (
                "If these are metres, give their `crs`, and "
                f"{table.layout.set_columns(x=table.header('lon'), y=table.header('lat'))}. "
                "Degrees go up to 180 and 90."
            )
        table.problems.append(
            f"{table.where([index], slip=slip)}: {remedy} "
            f'{fields[0]} "{first}", {fields[1]} "{second}" is no place on earth.'
        )
    lon_lat[is_lost | is_faulty] = _FAULTY
    return lon_lat


def _grid_references(table: MappedTable, _: str | None) -> _Form:
    cells = table.cells("grid_ref")
    squares = np.array(
        table.parse("grid_ref", cells, read_grid_reference, (nan, nan, 0), (_FAULTY, _FAULTY, 0))
    ).reshape(-1, 3)
    lon_lat = to_lon_lat(BRITISH_GRID, squares[:, :2])
    check_datum_shift(table, BRITISH_GRID, squares[:, :2], lon_lat)
    lon_lat[np.isinf(squares[:, 0])] = _FAULTY
    table.notes.append("British grid references.")
    return _Form(lon_lat, squares[:, 2] / np.sqrt(2))


def _shapes(table: MappedTable, default_crs: str | None) -> _Form:
    shapes = read_shapes(table, default_crs)
    is_area = shapely.get_dimensions(shapes) == 2
    for index in np.flatnonzero(is_area & (~shapely.is_valid(shapes) | (shapely.get_type_id(shapes) == 7))):
        shapes[index] = repaired_area(shapes[index])
    inside = shapely.point_on_surface(shapes)
    is_shapeless = ~shapely.is_missing(shapes) & np.where(
        is_area, shapely.is_empty(inside), shapely.get_num_coordinates(shapes) != 1
    )
    inside[is_shapeless] = None
    lon_lat = np.column_stack([shapely.get_x(inside), shapely.get_y(inside)])
    lon_lat[~lon_lat.any(axis=1)] = nan
    if is_shapeless.any():
        where = table.where(np.flatnonzero(is_shapeless).tolist())
        table.problems.append(
            f"{where}: Draw it again: the shape is neither one point nor a polygon with an area."
        )
        lon_lat[is_shapeless] = _FAULTY
    rounding_m = _rounding_m(0.01 * (_is_multiple(lon_lat, 0.01).all(axis=1) & ~is_area), lon_lat)
    return _Form(
        lon_lat,
        rounding_m,
        [s if area else None for s, area in zip(shapes, is_area & ~is_shapeless, strict=True)],
    )
