"""The JSON of ArcGIS: a feature set, as a server's query or the tool Features To JSON writes it."""

import cmath
import datetime
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from epiroute.arrays import Floats
from epiroute.errors import InputError
from epiroute.scenario.tables.features import Json, feature_table
from epiroute.scenario.tables.table import RawTable, several_systems

_MAX_EPSG_WKID = 32767  # Higher numbers are Esri's own.
_WEB_MERCATOR_WKIDS = ("102100", "102113", "900913")
_ARC_STEP_RAD = math.radians(0.5)  # A circle of 10 km is then right to 0.1 m.
_EPOCH = datetime.datetime(1970, 1, 1)


def is_esri_json(document: Json) -> bool:
    features = document.get("features")
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        return False
    if any("attributes" in feature for feature in features):
        return True
    marks = ("geometryType", "spatialReference", "fields", "objectIdFieldName")
    return "type" not in document and any(mark in document for mark in marks)


def read_esri_json(name: str, document: Json) -> RawTable:
    if document.get("transform"):
        raise InputError(
            f"{name}: Download it again without `quantizationParameters`. "
            "Its positions are rounded for drawing on a screen."
        )
    features = document["features"]
    records = [feature.get("attributes") or {} for feature in features]
    fields = document.get("fields") or []
    if not isinstance(fields, list) or not all(isinstance(each, dict) for each in (*records, *fields)):
        raise InputError(f"{name}: Export it again. Its `fields` or `attributes` are not those of Esri JSON.")
    dates = {str(field.get("name")) for field in fields if field.get("type") == "esriFieldTypeDate"}
    for record in records:
        for key in dates & record.keys():
            record[key] = _moment(record[key])
    geometries = [feature.get("geometry") for feature in features]
    table = feature_table(name, records, geometries, _shape, "Esri JSON.")
    if not records:
        table.headers = [str(field.get("name")) for field in fields]
        table.columns = [[] for _ in fields]
    table.crs = _one_system(name, document, geometries)
    return table


def _moment(value: Any) -> Any:
    """A date is stored as milliseconds since 1970, in UTC. A time of day alone lies on a day up to then."""
    with suppress(TypeError, ValueError, OverflowError):
        moment = (_EPOCH + datetime.timedelta(milliseconds=value)).replace(microsecond=0)
        return moment.replace(tzinfo=datetime.UTC) if moment.year > _EPOCH.year else moment
    return value


def _one_system(name: str, document: Json, geometries: Sequence[Any]) -> str | None:
    """A shape may state its own system, which goes before that of the set."""
    shared = _system(document)
    systems = {_system(each) or shared for each in geometries if isinstance(each, dict) and each}
    stated = sorted(filter(None, systems))
    if len(stated) > 1:
        raise several_systems(name, stated)
    return stated[0] if stated else shared


def _system(owner: Json) -> str | None:
    reference = owner.get("spatialReference")
    if not isinstance(reference, dict):
        return None
    wkid = str(reference.get("latestWkid") or reference.get("wkid"))
    if wkid in _WEB_MERCATOR_WKIDS:
        return "EPSG:3857"
    if wkid.isdecimal():
        return f"EPSG:{wkid}" if int(wkid) <= _MAX_EPSG_WKID else f"ESRI:{wkid}"
    return str(reference.get("wkt2") or reference.get("wkt") or "") or None


def _shape(geometry: Json) -> shapely.Geometry | None:
    if "x" in geometry:
        if geometry["x"] is None or math.isnan(float(geometry["x"])):
            return None
        return shapely.Point(float(geometry["x"]), float(geometry["y"]))
    if "xmin" in geometry:
        if geometry["xmin"] is None or math.isnan(float(geometry["xmin"])):
            return None
        return shapely.box(*(float(geometry[side]) for side in ("xmin", "ymin", "xmax", "ymax")))
    if "points" in geometry:
        return shapely.MultiPoint([point[:2] for point in geometry["points"]])
    if "paths" in geometry or "curvePaths" in geometry:
        paths = geometry.get("curvePaths") or geometry.get("paths") or []
        return shapely.MultiLineString([_vertices(path) for path in paths if path])
    if "rings" in geometry or "curveRings" in geometry:
        rings = geometry.get("curveRings") or geometry.get("rings") or []
        return _area([shapely.Polygon(_vertices(ring)) for ring in rings if ring])
    raise ValueError("it has no x, points, paths or rings")


def _area(rings: list[shapely.Polygon]) -> shapely.Geometry:
    """Sort rings, which come in any order, into outlines and their holes.

    Outlines should run clockwise and holes the other way, but some writers swap the two. So a hole is a ring
    that runs against the outline round it. Any other ring is ground, so that no part of a zone is lost.
    """
    rings = sorted(rings, key=lambda ring: -ring.area)
    filled = shapely.make_valid(rings)
    tree = shapely.STRtree(filled)
    holes: dict[int, list[shapely.LinearRing]] = {}
    for index, ring in enumerate(rings):
        around = [other for other in tree.query(filled[index], "covered_by").tolist() if other < index]
        parent = max(around, default=-1)
        if parent in holes and rings[parent].exterior.is_ccw != ring.exterior.is_ccw:
            holes[parent].append(ring.exterior)
        else:
            holes[index] = []
    parts = [shapely.Polygon(rings[index].exterior, own) for index, own in holes.items()]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _vertices(path: list[Any]) -> Floats:
    """Return x and y along a path, with its arcs as short straight lines."""
    points: list[Sequence[float]] = []
    for step in path:
        if isinstance(step, dict):
            points += _arc(complex(*points[-1]), step)
        else:
            x, y, *_ = step
            points.append((float(x), float(y)))
    return np.array(points)


def _arc(start: complex, curve: Json) -> list[Sequence[float]]:
    """Return the points after `start`. ArcGIS stores a buffer round a farm as one such arc."""
    if "c" in curve:  # Its end, and a point on the way.
        end, through = (complex(*point[:2]) for point in curve["c"])
        chord = end - start
        side = through - start
        cross = (side.conjugate() * chord).imag
        is_clockwise = cross < 0
        if end == start:
            centre = (start + through) / 2
            is_clockwise = True
        elif cross == 0:
            return [(end.real, end.imag)]
        else:
            centre = start + (abs(side) ** 2 * chord - abs(chord) ** 2 * side) / (2j * cross)
    elif "a" in curve and curve["a"][6:] in ([], [1]):  # Its end and centre; an ellipse has a ratio too.
        end, centre = (complex(*point[:2]) for point in curve["a"][:2])
        is_clockwise = bool(curve["a"][3])
    else:
        raise ValueError("it has a curve that is no part of a circle; export it with the curves densified")
    direction = -1 if is_clockwise else 1
    sweep_rad = (direction * cmath.phase((end - centre) / (start - centre))) % math.tau
    if end == start:
        sweep_rad = math.tau
    angles = np.linspace(0, direction * sweep_rad, math.ceil(sweep_rad / _ARC_STEP_RAD) + 1)[1:-1]
    return [(point.real, point.imag) for point in (*(centre + (start - centre) * np.exp(1j * angles)), end)]
