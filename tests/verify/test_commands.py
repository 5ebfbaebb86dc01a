"""The commands, as an operator uses them: practise, verify, and verify again after a new case."""

import subprocess
import sys

import pytest


def run(folder, *words):
    command = [sys.executable, "-m", "epiroute", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    assert run(folder, "demo").returncode == 0
    return folder


def test_the_demos_plan_passes(folder):
    done = run(folder, "verify", "demo/scenario.toml", "demo/plan/plan.json")
    assert (done.returncode, done.stdout[:6]) == (0, "PASSED")


def test_a_plan_that_no_longer_holds_exits_1_and_names_its_trips(folder):
    text = (folder / "demo/scenario.toml").read_text()
    (folder / "demo/later.toml").write_text(text.replace("classical-swine-fever", "foot-and-mouth"))
    done = run(folder, "verify", "demo/later.toml", "demo/plan")
    assert done.returncode == 1
    assert "Trip D1-" in done.stdout and "movement ban" in done.stdout and "NOT ALLOWED" in done.stdout


def test_a_file_that_is_no_plan_exits_2_with_no_traceback(folder):
    done = run(folder, "verify", "demo/scenario.toml", "demo/farms.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert "farms.csv" in done.stderr and "Traceback" not in done.stderr


def test_a_drill_says_what_it_invented_and_what_to_do_next(folder):
    done = run(folder, "drill", "demo/roads.osm", "drill", "--farms", "120", "--infected", "2")
    assert done.returncode == 0
    assert "120 farms (2 infected), 3 practices" in done.stdout and "epiroute plan" in done.stdout


def test_now_leaves_out_what_has_ended_and_may_not_be_before_the_plan(folder):
    done = run(folder, "verify", "demo/scenario.toml", "demo/plan", "--now", "23:00")
    assert done.returncode == 0 and "had ended" in done.stdout
    done = run(folder, "verify", "demo/scenario.toml", "demo/plan", "--now", "2001-01-01T08:00")
    assert done.returncode == 2 and "--now: Give" in done.stderr
