"""`plan`, `route` and `stations` as an operator runs them."""

import csv
import json
import subprocess
import sys

import pytest

import epiroute
from tests.maps import lon_lat


@pytest.fixture
def village(world):
    world.road((0, 0), (6000, 0), (12_000, 0), name="Valley Road")
    world.case((0, 0))
    world.site("V", (12_000, 0))
    world.farm("Ölhof", (1000, 0), vet="V")
    return world


def test_plan_writes_beside_the_scenario_and_keeps_warnings_off_stdout(run, village):
    status, out, err = run("plan", village.write())
    assert status == 0
    assert "Vets: 1 farm, 1 practice, 1 trip." in out
    assert ("no-plant" in out, "no-plant" in err) == (False, True)
    assert (village.folder / "plan" / "map.html").is_file()
    (schedule,) = json.loads((village.folder / "plan" / "plan.json").read_bytes())["schedules"]
    assert [(leg["from"], leg["to"]) for leg in schedule["trips"][0]["legs"]] == [
        ("V", "Ölhof"),
        ("Ölhof", "V"),
    ]


def test_plan_exits_3_and_names_a_farm_that_could_not_be_served(run, village):
    village.farm("afar", (5000, 1500), vet="V")
    status, out, _ = run("plan", village.write(), "--only", "vet", "--out", village.folder / "today")
    assert status == 3
    assert "NOT PLANNED" in out
    assert "afar" in out
    assert epiroute.read_plan(village.folder / "today" / "plan.json").kinds == ("vet",)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--only", "vets"], 'Did you mean "vet"?'),
        (["--only", ""], "only"),
        (["--formats", "pfd"], "pdf"),
        (["--iterations", "0"], "iterations"),
        (["--seconds", "nan"], "seconds"),
        (["--workers", "0"], "workers"),
        (["--method", "best"], "threshold"),
    ],
)
def test_a_bad_option_exits_2_and_writes_nothing(run, village, options, said):
    status, out, err = run("plan", village.write(), *options)
    assert (status, out) == (2, "")
    assert said in err
    assert not (village.folder / "plan").exists()


def test_route_takes_ids_and_positions(run, village):
    path = village.write(disinfection={"units": "fixed"})
    status, out, err = run("route", path, "--from", "Ölhof", "--to", "V")
    assert status == 0
    assert "11.0 km" in out
    assert "km   2.0  DISINFECT" in out
    assert "on Valley Road" in err
    _, out, _ = run("route", path, "--from", "V", "--to", "{},{}".format(*lon_lat((11_000, 0))), "--json")
    assert (json.loads(out)["from"], json.loads(out)["km"]) == ("V", pytest.approx(1, abs=0.005))


@pytest.mark.parametrize(
    ("end", "said"),
    [
        ("Olhof", 'Did you mean "Ölhof"?'),
        ("-5,52", "no road within"),
        ("51.9999,5.1", "Longitude comes first"),
        ("5,520", "not a position"),
    ],
)
def test_route_says_what_is_wrong_with_an_end(run, village, end, said):
    status, _, err = run("route", village.write(), "--from", "V", "--to", end)
    assert status == 2
    assert said in err


def test_route_warns_of_an_infected_end(run, village):
    assert "case1 is infected" in run("route", village.write(), "--from", "V", "--to", "case1")[2]


def test_stations_writes_rows_that_leave_no_unattended_crossing(run, village):
    rows = village.folder / "stations.csv"
    for _ in range(2):  # The second run replaces the first one's file.
        status, out, _ = run("stations", village.write(), "--out", rows)
        assert status == 0
    assert "on Valley Road" in out
    village.sites += csv.DictReader(rows.read_text("utf-8").splitlines())
    plan = village.plan(disinfection={"units": "fixed"})
    assert [leg.unattended for _, trip in plan.trips() for leg in trip.legs] == [0, 0]


def test_stations_never_replaces_the_sites_table(run, village):
    path = village.write()
    sites = village.folder / "sites.csv"
    before = sites.read_bytes()
    assert run("stations", path, "--out", sites)[0] == 2
    assert sites.read_bytes() == before


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "epiroute", "--help"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "plan" in ran.stdout
    assert "typer" in imported
    assert imported.isdisjoint({"numba", "numpy", "pydantic", "rich", "scipy"})
