"""Official zones."""

import shapely

from epiroute.errors import InputError, Notice
from epiroute.scenario.cells.words import read_zone
from epiroute.scenario.read.records import Records
from epiroute.scenario.read.shapes import read_shapes, repaired_area
from epiroute.zones import Zone


def read_polygons(records: Records, default_crs: str | None) -> tuple[tuple[Zone, shapely.Geometry], ...]:
    """Return each zone whole, repaired with a warning, or refuse it by name."""
    if records.shapes is None and "geometry" not in records:
        raise InputError(f"{records.table.name}: Give the zones as a layer of polygons. This has no shapes.")
    if not len(records):
        message = f"{records.table.name}: Check the file and any filter. It gives no official zone."
        records.warnings.append(Notice("no-polygons", message))
        return ()
    if "zone" not in records:
        raise InputError(*records.problems, _no_zone_column(records))
    zones = records.parse("zone", records.cells("zone"), read_zone, None, "")
    polygons = []
    for index, (zone, name, shape) in enumerate(
        zip(zones, records.cells("name"), read_shapes(records, default_crs), strict=True)
    ):
        where = records.where([index]) + (f' ("{name}")' if name else "")
        area = shapely.Polygon() if shape is None else repaired_area(shape)
        if zone is None:
            records.problems.append(
                f"{records.where([index], 'zone')}: Use quarantine or surveillance. The zone is empty."
            )
        if area.is_empty:
            records.problems.append(
                f"{where}: Draw it again, or delete it: this zone is not a polygon with an area."
            )
        elif zone:
            if not shape.is_valid:
                fault = shapely.is_valid_reason(shape).partition("[")[0].lower()
                message = (
                    f"{where}: Check it on the map. The polygon was faulty ({fault}) and has been repaired."
                )
                records.warnings.append(Notice("repaired-polygon", message))
            polygons.append((Zone[zone.upper()], area))
    return tuple(polygons)


def _no_zone_column(records: Records) -> str:
    layout = records.layout
    name = records.table.name
    fault = f"The table has no `zone` column. Its columns are {records.header_list()}."
    for place, header in enumerate(records.headers):
        if header and all(map(_zone_named, set(records.peek(place)))):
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
