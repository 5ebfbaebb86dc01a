"""Closures and designated corridors, as tables or layers."""

import copy
import datetime
import re
from collections.abc import Sequence
from functools import partial

import shapely
from shapely.geometry.base import BaseGeometry

from epiroute.errors import InputError
from epiroute.scenario.cells.text import tidy
from epiroute.scenario.cells.timestamps import Timestamp, day_part, read_timestamp
from epiroute.scenario.cells.way_ids import read_way_ids
from epiroute.scenario.cells.words import CLOSED_TO
from epiroute.scenario.model.road_orders import MAX_ROAD_ORDERS, Closure, Corridor
from epiroute.scenario.read.fields import local_time, settle_date_order
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.positions import FAULTY_POSITION, has_positions, read_positions
from epiroute.scenario.read.shapes import read_shapes, repaired_area

_NO_END = re.compile(
    r"(?:until )?further notice|ufn|indefinite(?:ly)?|open|ongoing|.*\b9999\b.*", re.IGNORECASE
)
_FAULTY_WAYS = (0,)  # Their fault is noted, so the row is not also called unplaced.
_Period = tuple[datetime.datetime | None, datetime.datetime | None]


def read_closures(table: MappedTable, default_crs: str | None) -> tuple[Closure, ...]:
    """A row that has both a shape and ways is closed at its shape, unless `columns` names the ways."""
    if not _has_rows(table):
        return ()
    if "way" not in table and not has_positions(table):
        others = " For OpenStreetMap ids write way, and for WKT geometry, in place of lon and lat."
        places = "place (lon and lat, x and y, geometry or way)"
        raise InputError(*table.problems, table.lacks(places, "lon", "lat", otherwise=others))
    ways = table.parse("way", table.cells("way"), read_way_ids, (), _FAULTY_WAYS)
    shapes = _places(table, default_crs, ways)
    if unplaced := [index for index, shape in enumerate(shapes) if shape is None and not ways[index]]:
        table.problems.append(
            f"{table.where(unplaced)}: Give it a position, a shape or a `way`, or delete the row. "
            "The closure has no place."
        )
    closed_to = table.read("vehicles", CLOSED_TO, "all")
    rows = zip(table.cells("name"), shapes, ways, _periods(table), closed_to, table.origins(), strict=True)
    return tuple(
        Closure(
            name or _name_of(shape, ids), shape, () if shape else ids, since, until, who == "trucks", origin
        )
        for name, shape, ids, (since, until), who, origin in rows
    )


def read_corridors(table: MappedTable, default_crs: str | None) -> tuple[Corridor, ...]:
    """A row with no line may give a road number."""
    if not _has_rows(table):
        return ()
    if table.shapes is None and "geometry" not in table and "ref" not in table:
        others = " For road numbers, write ref in place of geometry."
        raise InputError(*table.problems, table.lacks("lines", "geometry", otherwise=others))
    corridors = []
    faulty = []
    rows = zip(table.cells("name"), _shapes(table, default_crs), table.cells("ref"), strict=True)
    for index, (name, shape, number) in enumerate(rows):
        origin = table.where([index])
        if shape is None and number:
            corridors += [Corridor(name or each, None, each, origin) for each in _numbers_in(number)]
        elif shape is not None and all(part.geom_type == "LineString" for part in shapely.get_parts(shape)):
            corridors.append(Corridor(name or number or _name_of(shape, ()), shape, "", origin))
        else:
            faulty.append(index)
    if faulty:
        table.problems.append(
            f"{table.where(faulty)}: Draw it as a line along the road, or delete the row. "
            "This corridor is not a line."
        )
    return tuple(corridors)


def numbered_corridors(numbers: Sequence[str | int], where: str) -> tuple[Corridor, ...]:
    each_once = dict.fromkeys(each for text in numbers for each in _numbers_in(tidy(str(text))))
    return tuple(Corridor(number, None, number, where) for number in each_once)


def sound_shape(shape: BaseGeometry | None) -> BaseGeometry | None:
    """Repair a polygon, and make a point of a line that has no length. None if nothing is left."""
    if shape is None or shape.is_empty:
        return None
    if shape.is_valid and shape.geom_type != "GeometryCollection":
        return shape
    parts = []
    for part in shapely.get_parts(shape):
        if part.geom_type == "Polygon" and not part.is_valid:
            part = repaired_area(part)
        elif part.geom_type == "LineString" and not part.length:
            part = part.centroid
        elif part.geom_type.startswith(("Multi", "Geometry")):
            part = sound_shape(part)
        parts += [each for each in shapely.get_parts(part) if not each.is_empty]
    if len(parts) > 1:
        return shapely.GeometryCollection(parts)
    return parts[0] if parts else None


def _end_of(table: MappedTable, moment: Timestamp, day: datetime.date) -> datetime.datetime:
    """A date alone includes that day."""
    return local_time(table, moment, day + datetime.timedelta(days=moment.minutes is None))


def _has_rows(table: MappedTable) -> bool:
    if len(table) > MAX_ROAD_ORDERS:
        raise InputError(
            f"{table.name}: Export only the region concerned, or filter it with `where`. It has more than "
            f"the limit of {MAX_ROAD_ORDERS:,} {table.layout.title}."
        )
    return len(table) > 0


def _numbers_in(text: str) -> list[str]:
    return [number.strip() for number in re.split("[;,]", text) if number.strip()]


def _name_of(shape: BaseGeometry | None, ways: Sequence[int]) -> str:
    """It does not depend on the row's number, so it stays the same when the table grows."""
    if shape is None:
        return f"way {';'.join(map(str, ways))}"
    return "at {:.5f},{:.5f}".format(*shapely.get_coordinates(shape)[0])


def _shapes(table: MappedTable, default_crs: str | None) -> list[BaseGeometry | None]:
    if table.shapes is None and "geometry" not in table:
        return [None] * len(table)
    return [sound_shape(shape) for shape in read_shapes(table, default_crs)]


def _places(
    table: MappedTable, default_crs: str | None, ways: Sequence[tuple[int, ...]]
) -> list[BaseGeometry | None]:
    """What `columns` names goes first, then a shape, then a position in columns."""
    named = {field for field, header in table.reading.columns.items() if header}
    shapes = _shapes(table, default_crs)
    points_first = not named.isdisjoint(("lon", "x", "grid_ref"))
    if points_first or not all(shapes):
        # The reader of positions would refuse the lines among the shapes.
        columns = copy.copy(table)
        columns.shapes = None
        columns.field_cols = {field: at for field, at in table.field_cols.items() if field != "geometry"}
        is_only_form = table.shapes is None and "geometry" not in table and "way" not in table
        for index, position in enumerate(read_positions(columns, default_crs, is_only_form).positions):
            if position and (points_first or shapes[index] is None):
                shapes[index] = shapely.Point((0, 0) if position == FAULTY_POSITION else position)
    return [None if ids and "way" in named else shape for shape, ids in zip(shapes, ways, strict=True)]


def _periods(table: MappedTable) -> list[_Period]:
    """A date in either column settles the order of day and month in both."""
    columns = {
        "from": table.cells("from"),
        "until": ["" if _NO_END.fullmatch(cell) else cell for cell in table.cells("until")],
    }
    days = [day_part(cell) for cells in columns.values() for cell in set(cells)]
    order = settle_date_order(table, columns, days)
    read = partial(_read_moment, order=order)
    starts, ends = (table.parse(field, cells, read, Timestamp()) for field, cells in columns.items())
    periods: list[_Period] = []
    for index, (start, end) in enumerate(zip(starts, ends, strict=True)):
        last_day = end.day or start.day
        since = local_time(table, start, start.day) if start.day else None
        until = _end_of(table, end, last_day) if last_day and end != Timestamp() else None
        if (start.minutes is not None and not since) or (end.minutes is not None and not until):
            table.problems.append(
                f"{table.where([index])}: Give the day too, as 2026-03-02 11:00. The closure has a time "
                "with no date."
            )
        elif since and until and until <= since:
            table.problems.append(
                f"{table.where([index], 'until')}: Correct `from` or `until`. The closure must end after it "
                f'starts, but it is from "{columns["from"][index]}" until "{columns["until"][index]}".'
            )
        periods.append((since, until))
    return periods


def _read_moment(text: str, order: str | None) -> Timestamp:
    try:
        return read_timestamp(text, order)
    except ValueError as error:
        raise ValueError(str(error).replace("headed leave", "headed until")) from None
