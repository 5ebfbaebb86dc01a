"""Each of the shared awkward inputs gets from its bare files to a plan, by the controls alone."""

import os
import shutil
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest

from epiroute import make_plan
from epiroute.setup.draft import Edit, Source
from tests.setup.choosing import User

ON_THE_GRID = ["Coordinate system: “EPSG:27700”", "Read the id from “Holding”"]
# The remedies to choose, and the farms and infected places that must then be there.
CASES = {
    "approximate-position": ([], 8, 1),
    "arcgis-json-zones": ([], 8, 0),
    "case-number-as-farm-id": (["Read no id"], 8, 1),
    "case-without-position": (["Leave out the rows with “X-2”"], 8, 1),
    "data-row-as-header": (["Read the id from “Farm register ID”"], 8, 2),
    "filter-keeps-nothing": ([], 8, 1),
    "first-test-negative": ([], 8, 2),
    "herd-xml": ([], 2, 0),
    "long-xy-headers": (ON_THE_GRID, 8, 1),
    "model-statuses": ([], 8, 1),
    "no-id-column": (["Number the rows", "Read the species from “kind of stock”"], 8, 1),
    "no-vet-named": (ON_THE_GRID, 8, 1),
    "one-id-two-places": ([*ON_THE_GRID, "Make a stop of each place"], 9, 1),
    "one-zone-per-file": (["Give every row one zone"], 8, 0),
    "other-disease": ([], 8, 1),
    "resolved-case": (["Leave out the rows with “X-2”"], 8, 1),
    "wild-case-infects-farm": ([], 8, 1),
    "bad-swapped": (["Swap the coordinates in row 3"], 10, 2),
    "bad-three-faults": (["Give “infcted”", "Make a stop of each place", ("Give “V9”", "V1")], 10, 2),
    "cases-by-id": ([], 10, 2),
    "clean": ([], 10, 2),
    "grid-references": ([], 10, 2),
    "notifications": (["Leave out the rows with “XX-CSF-2025-9”"], 8, 3),
    "register": (["Coordinate system: “EPSG:27700”"], 12, 2),
    "workbook": ([], 10, 2),
}


@pytest.fixture(scope="module")
def scenarios(shared):
    cases = {path.parent.name: path for path in shared.glob("cases/files/*/scenario.toml")}
    return cases | {path.stem: path for path in shared.glob("inputs/*.toml")}


def user_with_files_of(scenario: Path, folder: Path):
    """Only the files and the disease are taken from the scenario: no role, and no setting."""
    given = tomllib.loads(scenario.read_text("utf-8"))
    sources = [given.get(key) for key in ("farms", "sites", "outbreaks")]
    sources.append(given.get("zones", {}).get("polygons"))
    files = sorted(each if isinstance(each, str) else each["file"] for each in sources if each)
    for file in files:
        shutil.copy(scenario.parent / file, folder)
    roads = os.path.relpath(scenario.parent / given["roads"], folder)
    return User(folder, [*files, roads], given.get("disease", "classical-swine-fever"))


def export_herds(user):
    """epiroute does not read this format, so the one remedy is another file."""
    [error] = [finding for finding in user.review.findings if finding.level == "error"]
    assert (error.source, error.remedies) == ("farms", [])
    herds = ElementTree.parse(user.folder / "farms.xml").getroot()[:2]
    rows = (",".join(herd.findtext(f".//{tag}") for tag in ("id", "longitude", "latitude")) for herd in herds)
    (user.folder / "herds.csv").write_text("id,lon,lat\n" + "\n".join(rows))
    user.draft = user.draft.replacing("farms", Source(role="farms", file="herds.csv"))


@pytest.mark.parametrize("name", CASES)
def test_it_plans(name, scenarios, tmp_path):
    choices, farms, infected = CASES[name]
    user = user_with_files_of(scenarios[name], tmp_path)
    if name == "herd-xml":
        export_herds(user)
    for choice in choices:
        user.choose(*([choice] if isinstance(choice, str) else choice))
    scenario = user.scenario()
    assert (len(scenario.farms), len(scenario.zones.centres)) == (farms, infected)
    assert make_plan(scenario, iterations=1).trips


@pytest.mark.parametrize("name", ["bad-swapped", "register"])
def test_the_mended_register_is_the_clean_one(name, scenarios, tmp_path):
    clean = user_with_files_of(scenarios["clean"], tmp_path).scenario()
    user = user_with_files_of(scenarios[name], tmp_path)
    user.choose(*CASES[name][0])
    if name == "register":
        user.draft = user.draft.edited("farms", [Edit(key=("where", "Beslag Status Code"), value="ACT")])
    placed = [farm for farm in user.scenario().farms if farm.position]
    assert [(farm.id, farm.zone) for farm in placed] == [(farm.id, farm.zone) for farm in clean.farms]
