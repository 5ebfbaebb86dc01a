"""The shapes of a layer, or of a column of WKT or PostGIS geometry."""

import re

import numpy as np
import shapely
from shapely.errors import ShapelyError

from epiroute.arrays import Geometries
from epiroute.scenario.read.mapped_table import MappedTable
from epiroute.scenario.read.projection import shapes_in_degrees
from epiroute.scenario.tables.table import several_systems

_GEOPACKAGE_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def read_shapes(table: MappedTable, default_crs: str | None) -> Geometries:
    """Return each row's shape in lon, lat, or None where it has none."""
    shapes = table.shapes
    stated = table.raw.crs
    if shapes is None:
        shapes = np.array([None, *table.read("geometry", _read_shape, None)], object)[1:]
        codes = sorted(code for code in set(shapely.get_srid(shapes).tolist()) if code > 0)
        if len(codes) > 1:
            raise several_systems(table.name, codes)
        stated = f"EPSG:{codes[0]}" if codes else None
    shapes = shapely.force_2d(np.where(shapely.is_empty(shapes), None, shapes))  # type: ignore[call-overload]
    return shapes_in_degrees(table, shapes, stated, default_crs)


def _read_shape(text: str) -> shapely.Geometry:
    try:
        if text.startswith("4750"):  # A GeoPackage's own header, before plain WKB.
            blob = bytes.fromhex(text)
            shape = shapely.from_wkb(blob[8 + _GEOPACKAGE_ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
            return shapely.set_srid(
                shape, int.from_bytes(blob[4:8], "little" if blob[3] & 1 else "big", signed=True)
            )
        if text.startswith(("00", "01")):
            return shapely.from_wkb(text)
        code, shape = re.fullmatch(r"(?i)(?:SRID=(\d{1,6});)?(.*)", text).groups()  # type: ignore[union-attr]
        return shapely.set_srid(shapely.from_wkt(shape), int(code or 0))
    except (ShapelyError, ValueError, IndexError, NotImplementedError):
        raise ValueError("is not a shape in WKT or WKB. Write it as POINT (-0.61 52.62).") from None


def repaired_area(shape: shapely.Geometry) -> shapely.Geometry:
    """Return the ground that a polygon covers. A stray hole and both wings of a bow-tie count as ground."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    # Each part by itself, so that two which overlap do not cancel out.
    mended = shapely.get_parts(
        shapely.get_parts([_mended(part) for part in parts if isinstance(part, shapely.Polygon)])
    )
    return shapely.union_all([part for part in mended if isinstance(part, shapely.Polygon)])


def _mended(polygon: shapely.Polygon) -> shapely.Geometry:
    return (
        polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    )
