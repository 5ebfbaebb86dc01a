"""A scenario from clean CSV tables."""

import csv
import datetime
import tomllib
from pathlib import Path
from typing import Any

from epiroute.scenario.assembly import assemble
from epiroute.scenario.config import validate_settings
from epiroute.scenario.inputs import Inputs
from epiroute.scenario.model import Case, Farm, Scenario, Site
from epiroute.scenario.settings import RoadSource

_READ: dict[str, Any] = {
    "species": lambda text: frozenset(text.split(";")),
    "last_visit": datetime.date.fromisoformat,
    "milk_l": float,
    "capacity_l": float,
    "teams": int,
}


def load_scenario(path: Path | str) -> Scenario:
    return assemble(read_inputs(path))


def read_inputs(
    path: Path | str, *, farms_file: Path | None = None, outbreaks_file: Path | None = None
) -> Inputs:
    path = Path(path)
    given = tomllib.loads(path.read_text(encoding="utf-8"))
    roads, farms, sites, cases = (given.pop(key, None) for key in ("roads", "farms", "sites", "outbreaks"))
    cases = outbreaks_file or (cases and path.parent / cases)
    return Inputs(
        validate_settings(given, path.name),
        RoadSource((path.parent / roads).resolve()),
        tuple(Farm(**row) for row in _rows(farms_file or path.parent / farms)),
        tuple(Site(**row) for row in _rows(path.parent / sites)),
        tuple(Case(row.get("id", ""), row["position"]) for row in _rows(cases)) if cases else (),
    )


def _rows(path: Path) -> list[dict[str, Any]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [{k: _READ.get(k, str)(v) for k, v in row.items() if v} for row in csv.DictReader(file)]
    for row in rows:
        row["position"] = (float(row.pop("lon")), float(row.pop("lat"))) if "lon" in row else None
    return rows
