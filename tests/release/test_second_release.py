"""What release 2.0 stored and promised. Never make its files again: add others for a later release."""

import json
import shutil
from pathlib import Path

import pytest

import epiroute
from tests.desk.clients import opened_desk
from tests.release.test_stored_plans import holds

HERE = Path(__file__).parent


@pytest.fixture
def operator(tmp_path):
    """The secret of this database's first token is the word "operator"."""
    folder = shutil.copytree(HERE / "desk-2.0", tmp_path / "desk")
    with opened_desk(folder / "scenario.toml", secret="operator") as operator:
        yield operator


@pytest.mark.parametrize(("name", "now"), [("first-plan.json", "05:21"), ("plan.json", "09:00")])
def test_a_plan_can_be_continued_and_its_exposed_tanker_stays_stopped(name, now):
    scenario = epiroute.load_scenario(HERE / "2.0" / "scenario.toml")
    earlier = epiroute.read_plan(HERE / "2.0" / name)
    plan = epiroute.make_plan(scenario, after=earlier, now=now)
    assert plan.number == earlier.number + 1 and epiroute.verify_plan(scenario, plan).ok
    assert ("T1", "F68") in plan.memory.exposures
    assert all(trip.state == "under-way" for _, trip in plan.trips() if trip.vehicle == "T1")


def test_the_scenarios_movements_and_calls_can_be_traced():
    scenario = epiroute.load_scenario(HERE / "2.0" / "scenario.toml")
    (trace,) = epiroute.trace_contacts(scenario, ["F22"]).traces
    assert [each.farm for each in trace.forward] == ["F66"]
    assert [(call.farm, call.vehicle) for call in scenario.calls] == [("F86", "V2/1")]


def test_the_database_opens_whole(operator):
    status = operator.get("status")
    assert (operator.desk.news, status["plan"]["number"]) == ([], 2)
    assert operator.farms()["F68"]["status"] == "infected"
    assert operator.get("log", subject="F68")[0]["note"] == "Laboratory result 17"
    assert {"T1", "T2", "T3"} <= {row["id"] for row in operator.get("rows", kind="vehicle")}
    assert [(each["call"]["farm"], each["source"]) for each in operator.calls()] == [
        ("F68", "desk"),
        ("F86", "file"),
    ]
    assert [(each["vehicle"], each["kind"]) for each in operator.get("drivers/entries")] == [("T1", "done")]
    assert (operator.get("plans/2/pins"), operator.get("handouts")) == (["V2-4"], {"D1": 1})
    first = operator.get("tells")[0]
    assert (first["vehicle"], first["exposed"], first["language"]) == ("T1", True, "pl")
    assert first["translation"].startswith("STOP.") and "F68" in first["message"]
    assert len(operator.get("tells", told=True)) == 1
    for record in operator.get("plans"):
        assert len(operator.trips(record["number"])) == record["trips"]
    operator.change("status", "F44", "", "suspected")
    assert operator.plan() == 3


def promises(description):
    """Return each route's parameters, and the fields of each kind of request and answer."""
    routes = {
        f"{method} {path}": {each["name"]: True for each in route.get("parameters", ())}
        for path, methods in description["paths"].items()
        for method, route in methods.items()
    }
    schemas = description["components"]["schemas"]
    return routes | {name: dict.fromkeys(each.get("properties", ()), True) for name, each in schemas.items()}


def test_the_api_keeps_every_route_parameter_and_field(operator):
    then = promises(json.loads((HERE / "openapi-2.0.json").read_text(encoding="utf-8")))
    now = promises(operator.http.get("/openapi.json").json())
    assert [name for name, fields in then.items() if not holds(now.get(name, {}), fields)] == []
    assert then.keys() <= now.keys()
