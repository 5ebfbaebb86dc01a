"""Official zones."""

import shapely

from epiroute.errors import InputError, Notice
from epiroute.scenario.cells.words import read_zone
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.shapes import read_shapes, repaired_area
from epiroute.zones import Zone


def read_polygons(table: MappedTable, default_crs: str | None) -> tuple[tuple[Zone, shapely.Geometry], ...]:
    """Return each zone whole, repaired with a warning, or refuse it by name."""
    if table.shapes is None and "geometry" not in table:
        raise InputError(f"{table.name}: Give the zones as a layer of polygons. This has no shapes.")
    if not len(table):
        message = f"{table.name}: Check the file and any filter. It gives no official zone."
        table.warnings.append(Notice("no-polygons", message))
        return ()
    if "zone" not in table:
        raise InputError(*table.problems, _no_zone_column(table))
    zones = table.parse("zone", table.cells("zone"), read_zone, None, "")
    polygons = []
    for index, (zone, name, shape) in enumerate(
        zip(zones, table.cells("name"), read_shapes(table, default_crs), strict=True)
    ):
        where = table.where([index]) + (f' ("{name}")' if name else "")
        area = shapely.Polygon() if shape is None else repaired_area(shape)
        if zone is None:
            table.problems.append(
                f"{table.where([index], 'zone')}: Use quarantine or surveillance. The zone is empty."
            )
        if area.is_empty:
            table.problems.append(
                f"{where}: Draw it again, or delete it: this zone is not a polygon with an area."
            )
        elif zone:
            if not shape.is_valid:
                fault = shapely.is_valid_reason(shape).partition("[")[0].lower()
                message = (
                    f"{where}: Check it on the map. The polygon was faulty ({fault}) and has been repaired."
                )
                table.warnings.append(Notice("repaired-polygon", message))
            polygons.append((Zone[zone.upper()], area))
    return tuple(polygons)


def _no_zone_column(table: MappedTable) -> str:
    layout = table.layout
    name = table.name
    fault = f"The table has no `zone` column. Its columns are {table.header_list()}."
    for place, header in enumerate(table.headers):
        if header and all(map(_zone_named, set(table.peek(place)))):
            return f"{name}: To read each zone's kind, {layout.set_columns(zone=header)}. {fault}"
    likely = _zone_named(name) or "quarantine"
    other = "quarantine" if likely == "surveillance" else "surveillance"
    return (
        f"{name}: If all of these are {likely} zones, {layout.set_fixed('zone', likely)}; or the same with "
        f'"{other}". If a column tells them apart, {layout.set_columns(zone="HEADER")}. {fault}'
    )


def _zone_named(text: str) -> str:
    try:
        return read_zone(text)
    except ValueError:
        return ""
