"""Each layer as a GeoJSON file (RFC 7946)."""

import datetime
import json

import shapely

from epiroute.export.formats import Files
from epiroute.export.gis.layers import Layer, description, plan_layers
from epiroute.export.view import PlanView


def geojson_files(view: PlanView) -> Files:
    for layer in plan_layers(view, "Writing GeoJSON"):
        yield f"geojson/{layer.name}.geojson", _collection(view, layer).encode(errors="replace")


def _collection(view: PlanView, layer: Layer) -> str:
    shapes = shapely.transform([shape for shape, _ in layer.features], lambda degrees: degrees.round(7))
    features = ",\n".join(
        f'{{"type":"Feature","properties":{_json(dict(zip(layer.fields, values, strict=True)))},'
        f'"geometry":{geometry or "null"}}}'
        for geometry, (_, values) in zip(shapely.to_geojson(shapes), layer.features, strict=True)
    )
    about = f'"name":{_json(layer.name)},"description":{_json(description(view))}'
    return f'{{"type":"FeatureCollection",{about},"features":[\n{features}\n]}}\n'


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_iso)


def _iso(value: datetime.date) -> str:
    return value.isoformat()
