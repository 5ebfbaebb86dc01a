"""Exercises are there to be planned, so each must plan with no failure and pass the checker."""

import shlex
import shutil
import sys

import pytest

import epiroute
from epiroute.cli import main
from epiroute.exercises import write_demo, write_drill


def plan_in_full(path, jobs=("vet", "milk", "carcass")):
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario, iterations=1, workers=1)
    assert [entry for entry in plan.left_out if entry.failed] == []
    assert {schedule.kind for schedule in plan.schedules} == set(jobs)
    assert epiroute.verify_plan(scenario, plan).breaches == ()
    return plan


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))


def test_the_demo_plans_with_no_warning_and_shows_each_feature(demo):
    plan = plan_in_full(demo)
    assert plan.warnings == ()
    assert {trip.round for _, trip in plan.trips()} == {1, 2, 3, 4}
    assert {len(trip.legs) for schedule, trip in plan.trips() if schedule.kind == "carcass"} == {1, 2}
    assert any(event.station for _, trip in plan.trips() for leg in trip.legs for event in leg.events)


def test_the_demos_weak_bridge_sends_a_tanker_round(demo):
    scenario = epiroute.load_scenario(demo)
    car, tanker = (epiroute.find_route(scenario, "V3", "S4", kind=kind) for kind in ("vet", "milk"))
    assert tanker.km > 2 * car.km


@pytest.mark.parametrize(
    "name",
    [
        "maps/lauf.osm.pbf",
        "maps/liechtenstein.osm.pbf",
        "gis/nwb-wageningen-Roads.gml",
        "gis/wegenregister/Wegsegment.shp",
    ],
)
def test_a_drill_on_a_real_map_plans_in_full(shared, tmp_path, name):
    plan_in_full(write_drill(shared / "data" / name, tmp_path))


def test_a_poultry_drill_plans_every_job(demo, tmp_path):
    path = write_drill(demo.with_name("roads.osm"), tmp_path, farms=60, infected=2, disease="avian-influenza")
    plan = plan_in_full(path, ("vet", "carcass", "feed", "eggs", "slaughter", "vaccination", "culling"))
    assert "split-order" in {warning.code for warning in plan.warnings}


def test_a_drill_on_a_layer_with_no_crs_asks_for_it_and_keeps_it(shared, tmp_path):
    for suffix in ("shp", "shx", "dbf"):
        shutil.copy(shared / f"data/gis/wegenregister/Wegsegment.{suffix}", tmp_path)
    roads = tmp_path / "Wegsegment.shp"
    with pytest.raises(epiroute.InputError, match="crs"):
        write_drill(roads, tmp_path / "drill")
    plan_in_full(write_drill(roads, tmp_path / "drill", layer="Wegsegment", crs="EPSG:31370"))


def test_the_demo_ends_with_a_second_case_and_commands_that_make_the_same_plans(
    tmp_path, monkeypatch, capsys
):
    def run(line):
        monkeypatch.setattr(sys, "argv", shlex.split(line))
        with pytest.raises(SystemExit) as ended:
            main()
        assert ended.value.code == 0
        return [(tmp_path / "demo" / name / "plan.json").read_bytes() for name in ("plan", "replan")]

    monkeypatch.chdir(tmp_path)
    plans = run("epiroute demo")
    out = capsys.readouterr().out
    assert "At 11:00 a second case" in out and "URGENT" in out
    for line in out.splitlines()[-2:]:
        assert run(line) == plans
    plan = epiroute.read_plan("demo/replan/plan.json")
    assert [trip.flagged for _, trip in plan.trips() if trip.flagged] == [("F030",)]
    assert epiroute.verify_plan(epiroute.load_scenario("demo/second-case.toml"), plan).breaches == ()
