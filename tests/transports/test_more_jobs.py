"""A job is a value: one that is defined here is planned, verified and written like the presets."""

import ast
import json
import re
from dataclasses import replace
from pathlib import Path

import pyogrio.raw
import pytest

import epiroute
from epiroute.scenario import Site
from epiroute.scenario.model import presets
from epiroute.scenario.model.job import Job, Labels, Order
from epiroute.transports.reports.summary import summarise
from tests.browser import browser, tab  # noqa: F401
from tests.export.reading import csv_rows, pdf_sheets, xlsx_rows
from tests.maps import World, lon_lat, reasons, stops, verified_plan

EASTS = {"Q": 1000, "S": 6000, "F": 12_000, "G": 13_000}
EGGS = Job(
    name="eggs",
    shape="collection",
    site_kind="packer",
    labels=Labels("Eggs", "Egg collection", site="packer", sites="packers", cargo="eggs", team="van"),
    orders={farm: Order("P", amount=400) for farm in (*EASTS, "X")},
    unit="trays",
    capacity=900,
)


def with_job(folder, job, **settings):
    world = World(folder)
    world.road((-1000, 0), (16_000, 0), name="Long Lane")
    world.farm("X", (0, 500), status="infected")
    for name, east in EASTS.items():
        world.farm(name, (east, 30), vet="V")
    world.site("V", (15_000, 20))
    scenario = world.scenario(**settings)
    return replace(
        scenario, sites=(*scenario.sites, Site("P", "packer", lon_lat((14_000, 20)))), more_jobs=(job,)
    )


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("eggs")
    scenario = with_job(folder, EGGS)
    plan = verified_plan(scenario)
    epiroute.write_plan(scenario, plan, folder / "out", formats=["all"])
    return scenario, plan, folder / "out"


def test_it_is_planned_beside_the_presets(written):
    scenario, plan, _ = written
    assert plan.kinds == ("vet", "milk", "carcass", "eggs")
    assert [set(trip) for trip in stops(plan, "eggs")] == [{"F", "G"}, {"S", "Q"}]
    assert reasons(plan) == {"X": "infected"}
    assert "Eggs: 4 farms, 1 packer, 2 trips, 1,600 trays." in summarise(scenario, plan)
    assert epiroute.find_route(scenario, "P", "G", kind="eggs").km == pytest.approx(1.05, abs=0.01)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"capacity": 700}, "over-capacity"),
        ({"zone_order": "high-risk-first"}, "order"),
        ({"name": "x"}, "unknown-id"),
    ],
)
def test_verify_holds_it_to_its_own_settings(written, change, rule):
    scenario, plan, _ = written
    verdict = epiroute.verify_plan(replace(scenario, more_jobs=(replace(EGGS, **change),)), plan)
    assert {breach.rule for breach in verdict.breaches} == {rule}


def test_it_is_written_in_every_format(written):
    _, plan, out = written
    assert epiroute.read_plan(out / "plan.json") == plan
    cover, sheet, _ = pdf_sheets(out / "sites/P/P.pdf").values()
    assert "Infected: X" in cover
    assert "Egg collection" in sheet and "Vehicle P/1" in sheet and "800 trays in all" in sheet
    assert "<type>eggs</type>" in (out / "sites/P/P-1.gpx").read_text("utf-8")
    for rows in (csv_rows(out / "trips.csv"), xlsx_rows(out / "schedule.xlsx", "Trips")):
        assert [float(row["load_l"]) for row in rows if row["kind"] == "eggs"] == [800, 800]
    legs = json.loads((out / "geojson/legs.geojson").read_bytes())["features"]
    assert sum(leg["properties"]["kind"] == "eggs" for leg in legs) == 6
    (styles,) = pyogrio.raw.read(out / "plan.gpkg", layer="layer_styles", columns=["styleQML"])[3]
    assert 'label="Eggs"' in "".join(styles) and 'label="Packer"' in "".join(styles)
    assert (out / "overview.png").read_bytes().startswith(b"\x89PNG")


def test_the_map_page_shows_it(written, tab):  # noqa: F811
    page = tab.page
    page.goto((written[2] / "map.html").as_uri())
    page.locator("[data-key=site]").select_option(label="All packers")
    page.locator(".trip", has_text="P-1").wait_for()
    assert "800 trays" in page.locator(".trip", has_text="P-1").inner_text()
    assert re.search("Packer.*Eggs", page.locator(".legend").text_content())


@pytest.mark.parametrize(
    "change",
    [
        {"shape": "visit", "vehicle": "car", "stop_hours": 2, "rounds": 2, "pooled": True},
        {"shape": "visit", "zone_order": "high-risk-first"},
        {"zone_order": "high-risk-first", "capacity": 2000},
        {"shape": "haul"},
    ],
)
def test_every_shape_and_order_works_for_it(tmp_path, change):
    scenario = with_job(tmp_path, replace(EGGS, **change), biosecurity={"quarantine_rest_days": 1})
    plan = verified_plan(scenario, only=["eggs"])
    assert {farm for trip in stops(plan) for farm in trip} >= set(EASTS)
    assert (
        len(epiroute.write_plan(scenario, plan, tmp_path / "out", formats=["pdf", "gpx", "csv", "png"])) > 5
    )


def test_a_new_preset_needs_no_other_change(world, monkeypatch):
    def eggs(settings, farms, sites):
        return replace(EGGS, orders={farm.id: Order("P", 400) for farm in farms if "poultry" in farm.species})

    monkeypatch.setattr(presets, "PRESETS", (*presets.PRESETS, eggs))
    world.road((0, 0), (5000, 0))
    world.site("P", (0, 20), "Packer")
    world.farm("HENS", (1000, 30), species="hens")
    world.farm("COWS", (2000, 30), species="cows")
    assert stops(world.plan(), "eggs") == [["HENS"]]


def test_only_the_presets_compare_a_kind_with_their_names():
    names = {"vet", "milk", "carcass"}
    package = Path(epiroute.__file__).parent
    found = []
    for path in package.rglob("*.py"):
        reads_release_1 = path.is_relative_to(package / "scenario" / "read") or "migrations" in path.parts
        if path.name == "presets.py" or reads_release_1:
            continue
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Compare | ast.MatchValue):
                constants = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                found += [f"{path.name}:{node.lineno}"] * bool(constants & names)
    for path in package.rglob("*.js"):
        found += [path.name] * bool(re.search(r'[=!]==? "(vet|milk|carcass)"', path.read_text("utf-8")))
    assert found == []
