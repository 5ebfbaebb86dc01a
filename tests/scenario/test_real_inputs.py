"""The shared examples of registers and notification exports, through to a plan and to `epiroute check`."""

import subprocess
import sys

import pytest

import epiroute
from epiroute.cli import main


def outcome(path):
    plan = epiroute.make_plan(epiroute.load_scenario(path), workers=1)
    stops = sorted((stop.farm, stop.zone) for _, trip in plan.trips() for stop in trip.stops)
    return stops, sum(schedule.cost for schedule in plan.schedules)


@pytest.fixture
def check(monkeypatch, capsys):
    def run(path):
        monkeypatch.setattr(sys, "argv", ["epiroute", "check", str(path)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return subprocess.CompletedProcess(sys.argv, stopped.value.code, *capsys.readouterr())

    return run


@pytest.mark.parametrize("name", ["cases-by-id", "grid-references", "notifications", "register", "workbook"])
def test_each_layout_gives_the_clean_plan(shared, name):
    (stops, cost), (clean_stops, clean_cost) = (
        outcome(shared / f"inputs/{each}.toml") for each in (name, "clean")
    )
    assert (stops, len(stops)) == (clean_stops, 8)
    assert cost == pytest.approx(clean_cost, rel=0.005)


@pytest.mark.parametrize(
    ("name", "faults"),
    [("bad-swapped", ["row 3", "swapped"]), ("bad-three-faults", ["infcted", "V9", "rows 8, 9"])],
)
def test_bad_input_exits_2_and_names_every_fault(shared, check, name, faults):
    done = check(shared / f"inputs/{name}.toml")
    assert (done.returncode, done.stdout) == (2, "")
    assert all(fault in done.stderr for fault in faults)


def test_check_tells_how_the_register_was_understood(shared, check):
    done = check(shared / "inputs/register.toml")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert {'status from "Toestand"', "quarantine 1 0 0 2 0 3", "1 row filtered out by `where`."} <= set(
        lines
    )
    assert "4 rows merged into 2 farms: 003, 006." in lines
    assert "Warning (no-position)" in done.stderr
