"""Invented rows in the layouts of real notification exports."""

from tests.scenario.folders import as_text

ADIS_HEADERS = [
    "Reference",
    "National reference",
    "Country/Territory",
    "Type",
    "Disease name",
    "Disease type",
    "Epidemiological unit",
    "Submitted on",
    "Outbreak occurring inside an already restricted zone",
    "Latitude",
    "Longitude",
    "Approximate location",
    "Location",
    "Wildlife type 1",
    "Production Type 1",
    "Susceptible 1",
    "Cases 1",
    "Outbreak year",
    "Suspicion/Start date",
    "Confirmation date",
    "End date",
    "Status Continuing/Resolved",
    "Suspicion",
    "Clinical signs",
    "Diagnostic tests",
    "Test type 1",
    "Species 1",
    "Result date 1",
    "Result type 1",
    "Pertinence",
]
_USUAL = {
    "Type": "Secondary",
    "Disease name": "A.S.F. in domestic pigs",
    "Epidemiological unit": "Farm",
    "Submitted on": "2026-02-28",
    "Approximate location": "false",
    "Cases 1": "1",
    "Outbreak year": "2026",
    "Confirmation date": "2026-02-27",
    "Status Continuing/Resolved": "Continuing",
    "Suspicion": "false",
    "Diagnostic tests": "true",
    "Test type 1": "Laboratory",
    "Result type 1": "Positive",
    "Pertinence": "EU",
}
WILD_BOAR = {
    "Disease name": "A.S.F. in wild boar",
    "Wildlife type 1": "Wild",
    "Epidemiological unit": "Forest",
}
FIRST_TEST_NEGATIVE = {"Result type 1": "Negative"}
NEVER_CONFIRMED = {"Result type 1": "Negative", "Confirmation date": "NaN"}
RESOLVED = {"Status Continuing/Resolved": "Resolved", "End date": "2026-03-01"}
APPROXIMATE = {"Approximate location": "true"}


def of_disease(name):
    return {"Disease name": name}


def adis(*rows):
    """Each row is a position or None, and the cells that differ from a confirmed case on a pig farm."""
    table = [ADIS_HEADERS]
    for number, (position, unusual) in enumerate(rows, 1):
        cells = {**_USUAL, "Reference": f"X-{number}", **unusual}
        for header, degrees in zip(("Longitude", "Latitude"), position or (), strict=False):
            cells[header] = f"{degrees:.7f}".replace(".", ",")
        table.append([cells.get(header, "NaN") for header in ADIS_HEADERS])
    return "\ufeff" + as_text(table, delimiter=";")
