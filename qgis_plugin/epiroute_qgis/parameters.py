"""The dialog's fields, and the setting of scenario.toml that each stands for."""

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from . import enums

LAYERS = {
    "FARMS": "farms",
    "SITES": "sites",
    "VEHICLES": "vehicles",
    "ORDERS": "orders",
    "CALLS": "calls",
    "OUTBREAKS": "outbreaks",
    "ZONES": "zones.polygons",
    "CLOSURES": "closures",
    "CORRIDORS": "corridors",
}
_DISEASES = (
    "classical-swine-fever",
    "african-swine-fever",
    "foot-and-mouth",
    "avian-influenza",
    "newcastle",
    "lumpy-skin",
    "sheep-pox",
    "peste-des-petits-ruminants",
    "rift-valley-fever",
)
# The setting, the field's label, and the values with the default first.
CHOICES = {
    "DISEASE": ("disease", "Disease", _DISEASES),
    "UNITS": ("disinfection.units", "Disinfection units", ("mobile", "fixed")),
    "BY": ("costs.by", "Choose routes by", ("time", "distance")),
    "ASSIGN": ("vets.assign", "Vets visit their own farms, or pool them", ("own", "pooled")),
    "MILK_TRIPS": ("milk.trips", "Milk trips", ("new", "existing")),
}
KINDS = ("vet", "milk", "carcass")
_MAPS = "Road maps (*.pbf *.osm *.gz *.bz2 *.gpkg *.shp *.zip *.gml *.geojson *.json);;All files (*.*)"


def definitions() -> list[QgsProcessingParameterDefinition]:
    table = [enums.ANY_TABLE]
    areas = [enums.POLYGONS]
    more = QgsProcessingParameterString(
        "SETTINGS", "More settings, one a line, such as vets.visit_hours = 2", multiLine=True, optional=True
    )
    program = QgsProcessingParameterFile("PROGRAM", "The epiroute program, if it is not found", optional=True)
    for advanced in (more, program):
        advanced.setFlags(advanced.flags() | enums.ADVANCED)
    return [
        QgsProcessingParameterFeatureSource("FARMS", "Farms", table),
        QgsProcessingParameterFeatureSource("SITES", "Sites: practices, dairies, mills, stations", table),
        QgsProcessingParameterFile("ROADS", "Road map", fileFilter=_MAPS),
        QgsProcessingParameterFeatureSource("OUTBREAKS", "More infected places", table, optional=True),
        QgsProcessingParameterFeatureSource("ZONES", "Official zones", areas, optional=True),
        QgsProcessingParameterFeatureSource("VEHICLES", "Vehicles", table, optional=True),
        QgsProcessingParameterFeatureSource("ORDERS", "Orders", table, optional=True),
        QgsProcessingParameterFeatureSource("CALLS", "Record of calls", table, optional=True),
        QgsProcessingParameterFeatureSource("CLOSURES", "Closed roads", table, optional=True),
        QgsProcessingParameterFeatureSource("CORRIDORS", "Designated routes", table, optional=True),
        QgsProcessingParameterDateTime("DATE", "Date, if not today", enums.DATE_ONLY, optional=True),
        QgsProcessingParameterFile(
            "AFTER", "Earlier plan to continue", fileFilter="Plans (*.json)", optional=True
        ),
        QgsProcessingParameterDateTime("NOW", "Plan from this time, if not the present", optional=True),
        QgsProcessingParameterBoolean(
            "AFRESH", "Plan afresh all trips that have not started", defaultValue=False
        ),
        *(
            QgsProcessingParameterEnum(
                name, label, [value.replace("-", " ") for value in values], defaultValue=0
            )
            for name, (_, label, values) in CHOICES.items()
        ),
        QgsProcessingParameterNumber(
            "ROUNDS", "Rounds of vets' visits", defaultValue=1, minValue=1, maxValue=52
        ),
        QgsProcessingParameterEnum(
            "KINDS",
            "Plan (all three means every job)",
            ["vets", "milk", "carcasses"],
            allowMultiple=True,
            defaultValue=[0, 1, 2],
        ),
        QgsProcessingParameterString("JOBS", "Or only these jobs, such as feed,culling", optional=True),
        QgsProcessingParameterBoolean(
            "SHEETS", "Also write route sheets, tracks and tables", defaultValue=False
        ),
        more,
        program,
        QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the plan"),
    ]
