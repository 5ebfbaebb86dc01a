"""A QGIS plugin that runs the installed epiroute command. It holds no planning logic.

It runs in QGIS's own Python, which may be as old as 3.9 and has none of epiroute's libraries.
"""

from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithm import PlanTransport


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "epiroute"

    def name(self) -> str:
        return "epiroute"

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(PlanTransport())


class Plugin:
    def initProcessing(self) -> None:
        self.provider = Provider()
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)


def classFactory(iface: object) -> Plugin:
    return Plugin()
