"""Writes the JSON Schemas under docs/schemas from the models that read the files."""

import json
from pathlib import Path

from epiroute.plan import Plan
from epiroute.scenario.read.config import scenario_schema
from epiroute.tracing.tracks.results import TrackCheck

FOLDER = Path(__file__).parents[1] / "docs" / "schemas"


def schemas() -> dict[str, dict]:
    scenario = scenario_schema()
    plan = {
        "$schema": scenario["$schema"],
        **Plan.model_json_schema(mode="serialization"),
        "title": "epiroute plan",
    }
    plan["required"] = ["format", *plan["required"]]
    tracks = {
        "$schema": scenario["$schema"],
        **TrackCheck.model_json_schema(mode="serialization"),
        "title": "epiroute tracks",
    }
    return {"scenario.schema.json": scenario, "plan.schema.json": plan, "tracks.schema.json": tracks}


if __name__ == "__main__":
    for name, schema in schemas().items():
        (FOLDER / name).write_bytes(json.dumps(schema, indent=1).encode() + b"\n")
