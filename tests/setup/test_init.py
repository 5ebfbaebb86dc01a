"""`epiroute init`"""

import io
import re
import shlex
import tomllib

import pytest

from epiroute import load_scenario
from tests.desk.county import place, register

FILES = ("sites.csv", "roads.osm", "farms.csv")
ASF = ("--disease", "ASF")


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def test_it_tells_the_files_apart_and_writes_relative_paths(run, folder):
    code, out, _ = run(
        "init", *(folder / file for file in FILES), *ASF, "--date", "2026-03-02", "--folder", "new"
    )
    assert code == 0
    assert 'milk_l      from "milk_l"' in out
    assert "17 farms, 5 sites and 1 infected place" in out
    assert tomllib.loads((folder / "new/scenario.toml").read_text())["farms"] == "../farms.csv"
    assert str(load_scenario(folder / "new").settings.date) == "2026-03-02"


def test_each_error_comes_with_the_options_that_mend_it(run, folder):
    (folder / "farms.csv").write_text(register(F44={"status": 'p.c.r. = "+"'}), encoding="utf-8")
    code, _, err = run("init", *FILES, *ASF)
    assert (code, (folder / "scenario.toml").exists()) == (2, False)
    options = shlex.split(re.search(r"a meaning: (.*)", err)[1].replace("VALUE", "infected"))
    assert run("init", *FILES, *ASF, *options)[0] == 0
    assert [farm.id for farm in load_scenario(folder).farms if farm.infected] == ["F22", "F44"]


def test_it_asks_instead(run, folder, monkeypatch):
    (folder / "farms.csv").write_text(register(F44={"status": "ill"}), encoding="utf-8")
    (folder / "list.csv").write_text("id\nF88\n")
    # The list holds cases; the first disease; a base, in the middle; give "ill" a meaning, the third.
    monkeypatch.setattr("sys.stdin", io.StringIO("4\n1\n1\n\n1\n3\n"))
    assert run("init", "roads.osm", "farms.csv", "list.csv", "--ask")[0] == 0
    scenario = load_scenario(folder)
    statuses = {farm.id: farm.status for farm in scenario.farms if farm.status}
    assert statuses == {"F22": "infected", "F44": "suspected", "F88": "infected"}
    assert [site.id for site in scenario.sites] == ["BASE"]


def test_a_base_is_written_only_with_the_scenario(run, folder):
    base = ("--base", "{},{}".format(*place(0, 6)), "--teams", "3")
    assert run("init", "roads.osm", "farms.csv", *base)[0] == 2
    assert not (folder / "base.csv").exists()
    assert run("init", "roads.osm", "farms.csv", *base, *ASF)[0] == 0
    [site] = load_scenario(folder).sites
    assert (site.position, site.teams) == (tuple(place(0, 6)), 3)


def test_it_replaces_a_scenario_only_when_told_to(run, folder):
    (folder / "scenario.toml").write_text("# mine")
    code, _, err = run("init", *FILES, *ASF)
    assert (code, (folder / "scenario.toml").read_text()) == (2, "# mine")
    assert "--force" in err
    assert run("init", *FILES, *ASF, "--force")[0] == 0


@pytest.mark.parametrize(
    ("more", "remedy"),
    [
        (["older.csv"], "older.csv: Say what it is"),
        (["absent.csv"], "no such file"),
        (["--set", "farms"], "Write it as farms.columns.id=Herd"),
        (["--set", "cows.crs=4326"], "Name one of the sources"),
        (["--use", "cows=older.csv"], '"cows" is no role'),
        (["--base", "middle"], "Only one can be used"),
    ],
)
def test_it_passes_over_nothing_in_silence(run, folder, more, remedy):
    (folder / "older.csv").write_text(register(), encoding="utf-8")
    code, _, err = run("init", *FILES, *ASF, *more)
    assert (code, remedy in err) == (2, True), err
