"""Saves the user's layers and settings as a scenario that the epiroute command can read."""

import json
from pathlib import Path

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorFileWriter,
)

from . import enums


def save_layer(source: QgsProcessingFeatureSource, path: Path, context: QgsProcessingContext) -> None:
    """Save the layer as the user sees it: with its joins, its filter and its unsaved edits."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.layerOptions = ["FID=epiroute_row"]  # A column of the user's named "fid" need not be unique.
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    # Processing can be set to skip features with a faulty shape, which would drop a farm or a zone.
    features = source.getFeatures(QgsFeatureRequest(), enums.SKIP_VALIDITY_CHECKS)
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError or not all(
            map(writer.addFeature, features)
        ):
            raise QgsProcessingException(
                "Free some space on the disk, or choose another folder for the plan. "
                f"{source.sourceName()} cannot be saved as {path}: {writer.errorMessage()}"
            )
    finally:
        del writer  # This closes the file.


def scenario_text(settings: dict[str, object], more: str) -> str:
    """Return TOML. Its keys are dotted, so that the lines of `more` can add to any table."""
    lines = [
        f"{key} = {value if key == 'date' else json.dumps(value, ensure_ascii=False)}"
        for key, value in settings.items()
    ]
    return "\n".join(["# Written by the QGIS plugin, and again at each run.", *lines, more, ""])
