"""Layers in JSON. GDAL would fetch a linked CRS or a next page, and take the id 12/03/2026 for a date."""

import json
from typing import Any

from epiroute.errors import InputError
from epiroute.scenario.tables.esri_json import is_esri_json, read_esri_json
from epiroute.scenario.tables.features import Json
from epiroute.scenario.tables.geojson import is_geojson, read_geojson
from epiroute.scenario.tables.other_formats import other_json, warn_of_one_page
from epiroute.scenario.tables.table import MAX_ROWS, RawTable, too_many_rows


def read_json_layer(name: str, text: str, *, limit_rows: bool) -> RawTable:
    if limit_rows and max(text.count('"Feature"'), text.count('"attributes"')) > MAX_ROWS:
        raise too_many_rows(name)
    try:
        document = json.loads(text, strict=False, object_pairs_hook=_object)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: Export it again. It is not whole JSON: {error}.") from None
    if not isinstance(document, dict):
        raise other_json(name, document)
    document = _only_layer(name, document)
    if is_esri_json(document):
        table = read_esri_json(name, document)
    elif is_geojson(document):
        table = read_geojson(name, document)
    else:
        raise other_json(name, document)
    total = document.get("numberMatched", document.get("totalFeatures"))
    table.warnings += warn_of_one_page(name, len(table.rows), total)
    return table


def _only_layer(name: str, document: Json) -> Json:
    """ArcGIS wraps the layers of a whole service, or of a web map, in a list."""
    # In GeoJSON, some servers put this mark among the properties of the collection.
    for owner in (document, document.get("properties")):
        if isinstance(owner, dict) and owner.get("exceededTransferLimit"):
            raise InputError(
                f"{name}: Export the whole layer from ArcGIS, as a GeoPackage, a Shapefile or GeoJSON. "
                "The server sent only a part of it (exceededTransferLimit), so rows are missing."
            )
    if "features" in document:
        return document
    inner = document.get("featureSet")
    if isinstance(layers := document.get("layers"), list) and len(layers) == 1:
        inner = layers[0]
    if isinstance(inner, dict) and {"features", "featureSet"} & inner.keys():
        shared: Json = {key: document[key] for key in ("spatialReference", "transform") if key in document}
        if isinstance(definition := document.get("layerDefinition"), dict):
            shared["fields"] = definition.get("fields")
        return _only_layer(name, shared | inner)
    return document


def _object(pairs: list[tuple[str, Any]]) -> Json:
    members = dict(pairs)
    if len(members) < len(pairs) and (twice := [key for key, value in pairs if members[key] != value]):
        raise ValueError(f'"{twice[0]}" stands twice in one object')
    return members
