"""The demo's countryside as an OpenStreetMap file."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from epiroute.arrays import Floats
from epiroute.exercises import layout
from epiroute.exercises.countryside import Way
from epiroute.geodesy import WGS84


def lon_lat_of(points_km: Floats) -> Floats:
    """Return rows of lon, lat for rows of km east and north of the map's corner."""
    east_m, north_m = np.reshape(points_km, (-1, 2)).T * 1000
    lon, lat = (np.full(len(east_m) + 1, degrees) for degrees in layout.CORNER_LON_LAT)
    # One more than is needed, since pyproj takes an array of one for a scalar.
    bearing = np.degrees(np.arctan2(east_m, north_m))
    away_m = np.hypot(east_m, north_m)
    return np.column_stack(WGS84.fwd(lon, lat, np.append(bearing, 0), np.append(away_m, 0))[:2])[:-1]


def osm_text(ways: Sequence[Way]) -> str:
    """Return the ways and the settlements' names as OpenStreetMap XML."""
    node_ids: dict[tuple[float, ...], int] = {}
    way_lines = []
    for way_id, way in enumerate(ways, 1):
        nodes = (node_ids.setdefault(tuple(point), len(node_ids) + 1) for point in way.line.tolist())
        members = "".join(f'<nd ref="{node}"/>' for node in nodes)
        way_lines.append(f'<way id="{way_id}">{members}{_tags(way.tags)}</way>')
    node_lines = [
        f'<node id="{node}" lat="{lat:.6f}" lon="{lon:.6f}"/>'
        for node, (lon, lat) in enumerate(lon_lat_of(np.array(list(node_ids))).tolist(), 1)
    ]
    for node, (name, settlement) in enumerate(layout.SETTLEMENTS.items(), len(node_ids) + 1):
        ((lon, lat),) = lon_lat_of(np.array(settlement.centre))
        tags = _tags({"place": "town" if settlement.is_town else "village", "name": name})
        node_lines.append(f'<node id="{node}" lat="{lat:.6f}" lon="{lon:.6f}">{tags}</node>')
    header = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6" generator="epiroute demo">']
    return "\n".join([*header, *node_lines, *way_lines, "</osm>", ""])


def _tags(tags: Mapping[str, str]) -> str:
    return "".join(f'<tag k="{key}" v="{escape(value)}"/>' for key, value in tags.items())
