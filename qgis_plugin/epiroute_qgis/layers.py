"""Puts a plan's layers into the project, and takes those of an earlier plan out."""

from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

# From the top of the map down. Their styles are in the GeoPackage.
_NAMES = (
    "to_tell",
    "unattended_crossings",
    "cases",
    "farms",
    "sites",
    "disinfections",
    "stops",
    "closures",
    "legs",
    "corridors",
    "zones",
)


def comes_from(layer: QgsMapLayer, geopackage: Path) -> bool:
    return layer.providerType() == "ogr" and Path(layer.source().partition("|")[0]) == geopackage


def add_plan(project: QgsProject, geopackage: Path) -> None:
    layers = [
        QgsVectorLayer(f"{geopackage}|layername={name}", name.replace("_", " "), "ogr") for name in _NAMES
    ]
    group = project.layerTreeRoot().insertGroup(
        0, layers[-1].metadata().abstract().partition(". ")[0] or "Plan"
    )
    for layer in layers:
        if layer.featureCount() > 0:  # It is -1 for a layer that an older epiroute does not write.
            layer.setReadOnly(True)  # An edit here would change no plan, and be lost with the next.
            project.addMapLayer(layer, addToLegend=False)
            group.addLayer(layer)


def remove_plan(project: QgsProject, geopackage: Path) -> None:
    """Windows cannot replace a file that is open."""
    root = project.layerTreeRoot()
    old = [layer.id() for layer in project.mapLayers().values() if comes_from(layer, geopackage)]
    for group in root.findGroups():
        if (held := group.findLayerIds()) and set(held) <= set(old):
            root.removeChildNode(group)
    project.removeMapLayers(old)
