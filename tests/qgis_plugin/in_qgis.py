"""Run by QGIS's own Python: uses the plugin as a user would, and prints what happened as JSON.

Arguments: the folder of the invented country, a folder to write in, and the epiroute program.
"""

import json
import os
import sys
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QEventLoop, QSize, Qt

country = Path(sys.argv[1])
scratch = Path(sys.argv[2])
program = sys.argv[3]
application = QgsApplication([], True)
application.initQgis()
project = QgsProject.instance()


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__()
        self.lines = []
        self.cancel_at = cancel_at

    def setProgressText(self, text):  # noqa: N802
        self.lines.append(f"progress: {text}")
        if text == self.cancel_at:
            self.cancel()

    def pushInfo(self, text):  # noqa: N802
        self.lines.append(f"info: {text}")

    def pushWarning(self, text):  # noqa: N802
        self.lines.append(f"warning: {text}")

    def reportError(self, text, fatal=False):  # noqa: N802
        self.lines.append(f"error: {text}")


def csv_layer(name):
    options = "xField=lon&yField=lat&crs=EPSG:4326&detectTypes=no&encoding=UTF-8"
    return QgsVectorLayer(f"{(country / f'{name}.csv').as_uri()}?{options}", name, "delimitedtext")


def bow_tie_round(point):
    """Return a layer with one faulty polygon, which Processing would rather skip."""
    layer = QgsVectorLayer("Polygon?crs=EPSG:4326&field=zone:string", "official", "memory")
    corners = [(-0.005, -0.01), (0.03, 0.01), (0.03, -0.01), (-0.005, 0.01)]
    feature = QgsFeature(layer.fields())
    feature["zone"] = "quarantine"
    feature.setGeometry(
        QgsGeometry.fromPolygonXY([[QgsPointXY(point.x() + x, point.y() + y) for x, y in corners]])
    )
    layer.dataProvider().addFeature(feature)
    return layer


def run(values, cancel_at=None):
    """Run it in the background, as the Toolbox does."""
    context = QgsProcessingContext()
    log = Log(cancel_at)
    outcome = {}
    context.setProject(project)
    task = QgsProcessingAlgRunnerTask(
        QgsApplication.processingRegistry().algorithmById("epiroute:plan"), values, context, log
    )
    if not task.isCanceled():
        waiting = QEventLoop()
        task.executed.connect(lambda ok, results: outcome.update(results if ok else {}))
        task.executed.connect(waiting.quit, Qt.ConnectionType.QueuedConnection)
        QgsApplication.taskManager().addTask(task)
        waiting.exec()
    groups = [
        [group.name(), {node.name(): node.layer().featureCount() for node in group.findLayers()}]
        for group in project.layerTreeRoot().findGroups()
    ]
    stored = scratch / "plan/plan.json"
    plan = json.loads(stored.read_bytes()) if stored.exists() else None
    return {"results": outcome, "log": "\n".join(log.lines), "groups": groups, "plan": plan}


def plan_layers():
    return [node.layer() for node in project.layerTreeRoot().findGroups()[0].findLayers()]


def colours_by_layer():
    """Draw each of the plan's layers alone, and return the colours that appear."""
    layers = plan_layers()
    colours = {}
    for layer in layers:
        settings = QgsMapSettings()
        settings.setLayers([layer])
        settings.setDestinationCrs(layer.crs())
        settings.setOutputSize(QSize(400, 300))
        settings.setExtent(layers[-1].extent().buffered(0.06))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        image = job.renderedImage()
        colours[layer.name()] = sorted(
            {f"#{image.pixel(x, y) & 0xFFFFFF:06x}" for x in range(400) for y in range(300)}
        )
    return colours


def run_continued(values):
    """Before the tanker leaves, the record says that one of its farms has tested positive."""
    calls = QgsVectorLayer(
        "None?field=farm:string&field=arrive:datetime&field=kind:string&field=result:string",
        "calls",
        "memory",
    )
    feature = QgsFeature(calls.fields())
    feature.setAttributes(["F-markup", QDateTime(2026, 3, 2, 4, 30), "vet", "positive"])
    calls.dataProvider().addFeature(feature)
    earlier = str(scratch / "plan/plan.json")
    now = QDateTime(2026, 3, 2, 4, 45)
    return run({**values, "KINDS": [1], "CALLS": calls, "AFTER": earlier, "NOW": now, "AFRESH": True})


def run_with_orders(values):
    orders = QgsVectorLayer("None?field=job:string&field=farm:string&field=due:date", "orders", "memory")
    feature = QgsFeature(orders.fields())
    feature.setAttributes(["sampling", "F-rich", QDate(2026, 3, 4)])
    orders.dataProvider().addFeature(feature)
    job = 'jobs.sampling.shape = "visit"\njobs.sampling.site_kind = "vet"'
    return run({**values, "ORDERS": orders, "JOBS": "sampling", "SETTINGS": f"{values['SETTINGS']}\n{job}"})


def main():
    utils.plugin_paths = [os.environ["PYTHONPATH"]]
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("epiroute_qgis") and utils.startPlugin("epiroute_qgis")
    listed = QgsApplication.processingRegistry().algorithmById("epiroute:plan").displayName()
    # As QGIS sets them on Windows.
    os.environ.update(PYTHONHOME=str(scratch), PROJ_LIB=str(scratch))

    farms = csv_layer("farms").materialize(QgsFeatureRequest())
    project.addMapLayer(farms)
    values = {
        "FARMS": farms.id(),
        "SITES": str(country / "sites.csv"),
        "OUTBREAKS": csv_layer("cases"),
        "ROADS": str(country / "roads.osm"),
        "DATE": QDate(2026, 3, 2),
        "UNITS": 1,
        "SETTINGS": "zones.quarantine_km = 2.5\nzones.surveillance_km = 5",
        "OUTPUT": str(scratch / "plan"),
    }
    seen = {"listed": listed, "no program": run({**values, "PROGRAM": str(country / "farms.csv")})}
    seen["first"] = run({**values, "PROGRAM": program})
    seen["colours"] = colours_by_layer()

    farms.startEditing()
    for feature in farms.getFeatures("id = '007'"):
        farms.changeAttributeValue(feature.id(), farms.fields().indexOf("status"), "bad news")
    for feature in farms.getFeatures("id = 'F-idle'"):
        farms.changeGeometry(feature.id(), next(farms.getFeatures("id = 'F-rich'")).geometry())
    values["SETTINGS"] += '\nfarms.values.status = { "bad news" = "infected" }'
    values["ZONES"] = bow_tie_round(next(farms.getFeatures("id = 'F-rich'")).geometry().asPoint())
    seen["edited"] = run({**values, "KINDS": [1], "SHEETS": True})
    seen["has sheets"] = (scratch / "plan/sites/D1/D1.pdf").exists()
    [loaded] = [layer for layer in plan_layers() if layer.name() == "farms"]
    seen["moved"] = [
        next(loaded.getFeatures(f"id = '{id}'")).geometry().asWkt(6) for id in ("F-idle", "F-rich")
    ]
    seen["zone"] = next(loaded.getFeatures("id = 'F-rich'"))["zone"]
    seen["own output"] = run({**values, "FARMS": loaded.id()})
    seen["bad"] = run({**values, "SETTINGS": values["SETTINGS"] + "\nvets.visit_huors = 2"})
    seen["cancelled"] = run(values, cancel_at="Reading the scenario")
    seen["continued"] = run_continued(values)
    seen["orders"] = run_with_orders(values)
    utils.unloadPlugin("epiroute_qgis")
    seen["unloaded"] = QgsApplication.processingRegistry().algorithmById("epiroute:plan") is None
    print(json.dumps(seen), flush=True)


main()
os._exit(0)  # QGIS is apt to crash while Python takes it apart.
