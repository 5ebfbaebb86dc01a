"""A scenario's inputs as an ordinary folder: scenario.toml, a CSV file for each table, and the map."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from epiroute.scenario.model.premises import Case, CaseRow, Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.read.case_lists.matching import NEAR_M
from epiroute.scenario.read.case_lists.nearness import gap_m
from epiroute.scenario.read.inputs import Inputs
from epiroute.scenario.read.projection import WGS84_CRS
from epiroute.scenario.tables.staging import with_sidecars
from epiroute.scenario.write import rows
from epiroute.scenario.write.rows import Cells

Files = dict[str, bytes | Path]
"""By their paths in the folder: the content, or a file to copy."""

# Where a formula could begin. In much of Europe a spreadsheet starts a new cell after each semicolon.
BEFORE_A_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@])')
_GUARD = "\u2060"  # It has no width, and the readers drop it. An apostrophe would become part of the text.
_NUMBER_COLUMNS = ("lon", "lat")
_WITH_DECIMALS = ("farms", "sites", "vehicles", "orders")
_NEEDED_COLUMNS = {"farms": ("id", "name", "lon", "lat"), "sites": ("id", "name", "kind", "lon", "lat")}


def folder_files(inputs: Inputs, scenario: Scenario, movements: Path | None = None) -> Files:
    """`scenario` is assembled from the `inputs`. Its date is written, even if it follows the calendar.

    `movements` is the file that their source names, if it names one.
    """
    files: Files = {}
    document = inputs.settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    document["date"] = inputs.settings.date
    crs = document.get("tracks", {}).pop("default_crs", None) or inputs.roads.default_crs
    if crs:
        document["crs"] = crs

    def copied(file: Path, folder: str, reading: dict[str, Any]) -> Any:
        files.update({f"{folder}/{each.name}": each for each in with_sidecars(file)})
        return _source(f"{folder}/{file.name}", reading)

    def written(name: str, table: Sequence[Cells]) -> Any:
        files[f"{name}.csv"] = _csv(table, _NEEDED_COLUMNS.get(name, ()))
        reading = {"decimal": "."} if name in _WITH_DECIMALS else {}
        if crs and any("geometry" in row for row in table):
            reading["crs"] = WGS84_CRS
        return _source(f"{name}.csv", reading)

    layer = inputs.roads.layer.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    document["roads"] = copied(inputs.roads.file, "map", layer)
    if inputs.movements and movements:
        given = inputs.movements.given
        document["movements"] = copied(movements, "movements", given if isinstance(given, dict) else {})
    tables = {
        "farms": [rows.farm_row(_as_registered(farm, scenario)) for farm in inputs.farms],
        "sites": list(map(rows.site_row, inputs.sites)),
        "vehicles": list(map(rows.vehicle_row, inputs.vehicles)),
        "orders": list(map(rows.order_row, scenario.orders)),
        "calls": list(map(rows.call_row, scenario.calls)),
        "closures": list(map(rows.closure_row, inputs.closures)),
        "corridors": list(map(rows.corridor_row, inputs.corridors)),
    }
    document |= {
        name: written(name, table) for name, table in tables.items() if table or name in _NEEDED_COLUMNS
    }
    if lists := _case_lists(scenario):
        document["outbreaks"] = [
            written("cases" if number == 1 else f"cases-{number}", table)
            for number, table in enumerate(lists, 1)
        ]
    if polygons := [rows.cells(zone=zone, geometry=shape) for zone, shape in inputs.polygons]:
        document.setdefault("zones", {})["polygons"] = written("zones", polygons)
    given = {key: value for key, value in document.items() if value != {}}
    return {"scenario.toml": tomli_w.dumps(given).encode(), **files}


def _source(file: str, reading: dict[str, Any]) -> Any:
    others = {key: value for key, value in reading.items() if key != "file"}
    return {"file": file, **others} if others else file


def _as_registered(farm: Farm, scenario: Scenario) -> Farm:
    """In a register, a day of confirmation counts only beside the status."""
    if farm.infected or not farm.confirmed:
        return farm
    assembled = scenario.farm_by_id[farm.id]
    return replace(farm, status=assembled.status) if assembled.infected else replace(farm, confirmed=None)


def _case_lists(scenario: Scenario) -> list[list[Cells]]:
    """Only the rows that count. The lists stay apart, since many cases of one list at one point are vague."""
    lists: dict[int, list[Cells]] = defaultdict(list)
    for row in scenario.case_rows:
        if row.outcome in ("used", "negative"):
            lists[row.case.source] += map(rows.case_row, _by_place(row, scenario))
    return [table for table in lists.values() if table]


def _by_place(row: CaseRow, scenario: Scenario) -> Iterator[Case]:
    """The places of one id are written as farms of their own, so each that a case marked gets a row."""
    case = row.case
    farms = [scenario.farm_by_id[id] for id in row.farms]
    if not (case.farm and (case.spared or any(farm.holding for farm in farms))):
        if case.farm or case.position:
            yield case
        return
    position = case.position
    centres = {centre for place in scenario.infected_places for centre in place.centres}
    has_own_zones = position in centres - {farm.position for farm in scenario.farms}
    if has_own_zones and not farms:
        yield replace(case, farm="")
    gaps_m = {farm.id: gap_m(farm, position) for farm in farms if position and farm.position}
    nearest = min(gaps_m, key=gaps_m.__getitem__, default=None)
    for farm in farms:
        is_there = farm.id == nearest and (has_own_zones or gaps_m[farm.id] <= NEAR_M + case.rounding_m)
        yield replace(case, farm=farm.id, position=position if is_there else None)


def _csv(table: Sequence[Cells], needed: Sequence[str]) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, dict.fromkeys([*needed, *(column for row in table for column in row)]))
    writer.writeheader()
    writer.writerows({column: _guarded(column, cell) for column, cell in row.items()} for row in table)
    return text.getvalue().encode("utf-8-sig")  # Without the mark, Excel reads it in the local code page.


def _guarded(column: str, cell: str) -> str:
    return cell if column in _NUMBER_COLUMNS else BEFORE_A_FORMULA.sub(_GUARD, cell)
