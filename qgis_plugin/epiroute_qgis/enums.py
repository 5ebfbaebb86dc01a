"""The enums that QGIS 3.36 moved into the class Qgis. Qt 6, and so QGIS 4, needs each with its scope."""

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterDefinition,
)

if Qgis.QGIS_VERSION_INT >= 33600:
    ANY_TABLE = Qgis.ProcessingSourceType.Vector
    POLYGONS = Qgis.ProcessingSourceType.VectorPolygon
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    DATE_ONLY = Qgis.ProcessingDateTimeParameterDataType.Date
    SKIP_VALIDITY_CHECKS = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
else:
    ANY_TABLE = QgsProcessing.SourceType.TypeVector
    POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    DATE_ONLY = QgsProcessingParameterDateTime.Type.Date
    SKIP_VALIDITY_CHECKS = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
