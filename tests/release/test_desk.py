"""What version 1.0 promised of the desk. Never make its database again: add one for a later schema."""

import shutil
from pathlib import Path

import pytest

from tests.desk.clients import Caller, opened_desk

ROUTES = {
    "GET status": "",
    "GET situation": "",
    "GET basemap": "",
    "GET settings": "",
    "POST changes": "",
    "GET conflicts": "",
    "GET loads": "",
    "POST loads": "table name",
    "POST loads/{id}": "id",
    "GET log": "subject before most",
    "POST plans": "",
    "GET plans": "before most",
    "GET plans/{number}": "number",
    "GET plans/{number}/situation": "number",
    "GET plans/{number}/look": "number",
    "GET plans/{number}/trips": "number kind site date round farm id most",
    "GET plans/{number}/changes": "number against",
    "GET plans/{number}/download": "number format site outdated",
    "POST plans/{number}/handouts": "number",
    "GET handouts": "",
    "GET withdrawn": "",
    "GET route": "origin destination kind",
    "POST station-proposals": "",
    "GET jobs/{number}": "number wait",
    "DELETE jobs/{number}": "number",
    "GET tokens": "",
    "POST tokens": "",
    "DELETE tokens/{number}": "number",
}
# Later releases add to the routes above.
ROUTES |= {
    "POST clock": "",
    "GET calls": "farm kind trip only most",
    "GET vehicles": "",
    "GET tells": "told plan most",
    "POST tells": "",
    "GET not-allowed": "",
    "GET closures": "",
    "POST tokens/{number}/expiry": "number",
    "POST backups": "",
    "GET cases": "id",
    "GET contacts": "farm most",
    "GET report": "",
    "GET report/page": "",
    "GET report/download": "format",
    "GET undo": "",
    "POST undo": "",
    "GET timeline": "first days kind site find idle skip most",
    "POST moves": "",
    "POST moves/{id}": "id",
    "GET plans/{number}/pins": "number",
    "POST plans/{number}/pins": "number",
    "GET rows": "kind id edited",
    "GET row-choices": "",
    "POST road-previews": "",
    "GET scenario/download": "",
    "GET plans/{number}/download": ROUTES["GET plans/{number}/download"] + " qr",
    "GET driver/work": "known",
    "GET driver/way": "trip",
    "POST driver/entries": "",
    "GET drivers": "",
    "GET drivers/entries": "vehicle kind to_check most",
    "GET drivers/address": "",
    "POST drivers/links": "",
    "DELETE drivers/links": "vehicle",
    "GET open-calls": "date site trip",
    "POST open-calls": "",
    "GET downloads/{ticket}": "ticket",
    "DELETE downloads/{ticket}": "ticket",
}
ROUTES["GET plans/{number}/download"] += " days ticket"


@pytest.fixture
def operator(tmp_path):
    """The secrets of this database's tokens are the words "operator", "viewer" and "revoked"."""
    folder = shutil.copytree(Path(__file__).with_name("desk-1.0"), tmp_path / "desk")
    with opened_desk(folder / "scenario.toml", secret="operator") as operator:
        yield operator


def test_the_routes_and_their_parameters_stay(operator):
    described = {
        f"{method.upper()} {path.removeprefix('/api/v1/')}": {
            each["name"] for each in route.get("parameters", ())
        }
        for path, methods in operator.http.get("/openapi.json").json()["paths"].items()
        for method, route in methods.items()
    }
    assert described == {route: set(names.split()) for route, names in ROUTES.items()}


def test_a_database_of_the_first_release_opens_whole(operator):
    status, farms = operator.get("status"), operator.farms()
    assert (operator.desk.news, status["outdated"], status["plan"]["number"]) == ([], False, 2)
    assert (farms["F88"]["status"], farms["F88"]["rendering"]) == ("infected", "R1")
    assert (farms["F44"]["last_visit"], farms["F46"]["vet"]) == ("2026-03-02", "V2")
    situation = operator.get("situation")
    assert [site["name"] for site in situation["sites"] if site["kind"] == "station"] == ["Bridge"]
    assert len(situation["cases"]) == 1
    assert {each["id"]: each["value"] for each in operator.get("settings")}["vets.visit_hours"] == 2
    assert [(each["id"], each["register_value"]) for each in operator.get("conflicts")] == [
        ("F88", "suspected")
    ]
    assert [source["name"] for source in operator.get("loads")] == ["newer.csv", "newer.csv"]

    assert [operator.farms(f"plans/{plan}/situation")["F88"]["status"] for plan in (1, 2)] == ["", "infected"]
    for record in operator.get("plans"):
        assert len(operator.trips(record["number"])) == record["trips"]
        query = {"format": "gpx", "site": "V2", "outdated": True}
        pack = operator.send("GET", f"plans/{record['number']}/download", params=query)
        assert record["mark"] in pack.headers["content-disposition"]
    assert operator.get("handouts") == {"V2": 1}
    assert {("V2", True), ("D1", False)} <= {
        (each["site"], each["handed_out"]) for each in operator.get("withdrawn")
    }

    first = operator.get("log", subject="F88")[-1]
    assert (first["who"], first["note"]) == ("Ada", "Laboratory result 17")
    assert Caller(operator.http, "viewer").get("status")["you"]["role"] == "viewer"
    Caller(operator.http, "revoked").get("status", 401)
    operator.change("status", "F66", "", "suspected")
    assert operator.plan() == 3
