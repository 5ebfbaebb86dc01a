"""GeoJSON, read without GDAL, which would fetch a linked CRS and take ids such as 12/03/2026 for dates."""

import json
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError

from epiroute.errors import InputError
from epiroute.scenario.tables.table import Table, cell_text, cell_texts


def read_geojson(name: str, text: str) -> Table:
    try:
        document = json.loads(text, strict=False, object_pairs_hook=_object)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: is not whole JSON: {error}. Export it again.") from None
    is_feature = isinstance(document, dict) and document.get("type") == "Feature"
    features = [document] if is_feature else document.get("features") if isinstance(document, dict) else None
    if not isinstance(features, list) or not all(map(_is_feature, features)):
        raise InputError(f"{name}: is not a GeoJSON collection of features. Export it as GeoJSON or CSV.")

    records = [feature.get("properties") or {} for feature in features]
    headers = list(dict.fromkeys(key for record in records for key in record))
    table = Table(
        name,
        headers,
        [cell_texts(record.get(key) for record in records) for key in headers],
        range(1, len(features) + 1),
        shapes=np.full(len(features), None),
        notes=["GeoJSON."],
    )
    table.feature_ids = [cell_text(feature.get("id")) for feature in features]
    for row, feature in enumerate(features):
        try:
            table.shapes[row] = _shape(feature.get("geometry"))  # type: ignore[index]
        except (
            ShapelyError,
            ValueError,
            TypeError,
            KeyError,
            AttributeError,
            IndexError,
            OverflowError,
        ) as error:
            table.problems.append(
                f"{name}, row {row + 1}: its geometry cannot be read ({error}). Draw it again."
            )
    if isinstance(crs := document.get("crs"), dict) and isinstance(crs.get("properties"), dict):
        table.crs = cell_text(crs["properties"].get("name") or crs["properties"].get("code")) or None
    return table


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs) and (twice := [key for key, value in pairs if members[key] != value]):
        raise ValueError(f'"{twice[0]}" stands twice in one object')
    return members


def _is_feature(feature: Any) -> bool:
    return (
        isinstance(feature, dict)
        and "attributes" not in feature  # Esri's own JSON.
        and isinstance(feature.get("properties") or {}, dict)
    )


def _shape(geometry: Any) -> shapely.Geometry | None:
    return shapely.geometry.shape(geometry) if geometry else None
