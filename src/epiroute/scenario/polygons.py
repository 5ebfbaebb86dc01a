"""Official zones."""

import shapely

from epiroute.errors import InputError, Notice
from epiroute.scenario.cells.words import ZONE
from epiroute.scenario.records import Records
from epiroute.scenario.shapes import read_shapes, repaired_area
from epiroute.zones import Zone


def read_polygons(records: Records, default_crs: str | None) -> tuple[tuple[Zone, shapely.Geometry], ...]:
    """Return each zone whole, repaired with a warning, or refuse it by name."""
    if records.shapes is None and "geometry" not in records:
        raise InputError(f"{records.table.name}: has no shapes. Give the zones as a layer of polygons.")
    if not len(records):
        records.warnings.append(Notice("no-polygons", f"{records.table.name} gives no official zone."))
        return ()
    records.require("zone")
    zones = records.parse("zone", records.cells("zone"), ZONE, None, "")
    polygons = []
    for index, (zone, name, shape) in enumerate(
        zip(zones, records.cells("name"), read_shapes(records, default_crs), strict=True)
    ):
        where = records.where([index]) + (f' ("{name}")' if name else "")
        area = shapely.Polygon() if shape is None else repaired_area(shape)
        if zone is None:
            records.problems.append(
                f"{records.where([index], 'zone')}: is empty. Use quarantine or surveillance."
            )
        if area.is_empty:
            records.problems.append(
                f"{where}: this zone is not a polygon with an area. Draw it again, or delete it."
            )
        elif zone:
            if not shape.is_valid:
                fault = shapely.is_valid_reason(shape).partition("[")[0].lower()
                message = (
                    f"{where}: the polygon was faulty ({fault}) and has been repaired. Check it on the map."
                )
                records.warnings.append(Notice("repaired-polygon", message))
            polygons.append((Zone[zone.upper()], area))
    return tuple(polygons)
