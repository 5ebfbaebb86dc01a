"""A program written for release 1.0 calls each of its routes, and gets what its /openapi.json promised."""

import json
import shutil
from pathlib import Path

from jsonschema import Draft202012Validator

from tests.desk.clients import opened_desk

HERE = Path(__file__).parent


def first_description():
    """A later release may add fields to an answer, and further words to a list of choices."""
    return json.loads(
        (HERE / "openapi-1.0.json").read_text(encoding="utf-8"),
        object_hook=lambda part: {key: value for key, value in part.items() if key != "enum"},
    )


def test_every_route_answers_as_it_did(tmp_path):
    described = first_description()
    uncalled = {(method, path) for path, methods in described["paths"].items() for method in methods}

    def call(method, route, key=None, body=None, content=None, **query):
        path = f"/api/v1/{route}"
        uncalled.discard((method, path))
        answers = described["paths"][path][method]["responses"]
        [status] = [code for code in answers if code.startswith("2")]
        filled = route.format(number=key, id=key)
        response = operator.send(method, filled, int(status), params=query, json=body, content=content)
        if "content" not in answers[status]:
            return response.content
        schema = answers[status]["content"]["application/json"]["schema"]
        Draft202012Validator(schema | {"components": described["components"]}).validate(response.json())
        return response.json()

    folder = shutil.copytree(HERE / "desk-1.0", tmp_path / "desk")
    with opened_desk(folder / "scenario.toml", secret="operator") as operator:
        change = {"kind": "status", "id": "F66", "was": "", "to": "suspected"}
        call("post", "changes", body={"changes": [change], "note": "Lame", "confirm": False})
        for route in (
            "situation",
            "basemap",
            "settings",
            "conflicts",
            "loads",
            "withdrawn",
            "handouts",
            "log",
        ):
            assert call("get", route)
        assert call("get", "route", origin="V1", destination="V2", kind="vet")["km"] > 0

        job = operator.finish(call("post", "plans"))
        plan = call("get", "jobs/{number}", job["number"], wait=1)["result"]["number"]
        assert call("get", "status")["plan"] == call("get", "plans", most=1)[0]
        for part in ("", "/situation", "/trips", "/changes"):
            assert call("get", "plans/{number}" + part, plan)
        assert call("get", "plans/{number}/download", plan, format="gpx", site="V2")
        call("post", "plans/{number}/handouts", plan, {"site": "V2"})
        call("delete", "jobs/{number}", call("post", "station-proposals", body={"count": 1})["number"])

        register = (folder / "farms.csv").read_bytes()
        preview = call("post", "loads", content=register, table="farms", name="farms.csv")
        call("post", "loads/{id}", preview["id"], {"confirm": True})
        token = call("post", "tokens", body={"name": "Ministry", "role": "viewer"})
        assert token["name"] == call("get", "tokens")[-1]["name"]
        call("delete", "tokens/{number}", token["number"])
    assert uncalled == set()
