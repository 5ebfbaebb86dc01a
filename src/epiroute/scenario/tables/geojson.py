"""GeoJSON."""

from typing import Any

import shapely

from epiroute.scenario.tables.features import Json, feature_table
from epiroute.scenario.tables.table import RawTable, cell_text


def is_geojson(document: Json) -> bool:
    features = _features(document)
    return isinstance(features, list) and all(
        isinstance(feature, dict) and isinstance(feature.get("properties") or {}, dict)
        for feature in features
    )


def read_geojson(name: str, document: Json) -> RawTable:
    features = _features(document)
    records = [feature.get("properties") or {} for feature in features]
    geometries = [feature.get("geometry") for feature in features]
    table = feature_table(name, records, geometries, shapely.geometry.shape, "GeoJSON.")
    table.feature_ids = [cell_text(feature.get("id")) for feature in features]
    if isinstance(crs := document.get("crs"), dict) and isinstance(crs.get("properties"), dict):
        table.crs = cell_text(crs["properties"].get("name") or crs["properties"].get("code")) or None
    return table


def _features(document: Json) -> Any:
    return [document] if document.get("type") == "Feature" else document.get("features")
