"""Each command that writes, where no file may grow past a limit. That fails as a full disk does."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

import epiroute
from epiroute.disk import NoSpaceError
from epiroute.exercises.folder import write_exercise
from epiroute.export.download import render_download
from epiroute.export.formats import FORMATS
from epiroute.files import replace_file
from epiroute.network.cache import Bundle, cached
from tests.desk.county import write_county
from tests.limits import file_size_limit
from tests.scenario.folders import Folder, write_layer
from tests.scenario.tables.test_layers import COLUMNS, POINTS

ADVICE = "Free some space on this disk"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    path = write_county(tmp_path_factory.mktemp("county"))
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario, iterations=1, workers=1)
    epiroute.write_plan(scenario, plan, path.parent / "plan", formats=["all"])
    return path, scenario, plan


@pytest.mark.parametrize("format_name", FORMATS)
def test_each_format_leaves_the_folder_as_it_was(planned, format_name, tmp_path):
    path, scenario, plan = planned
    folder = shutil.copytree(path.parent / "plan", tmp_path / "plan")
    files = (file for file in folder.rglob(f"*.{format_name}") if ".epiroute" not in file.parts)
    largest = max(files, key=lambda file: file.stat().st_size)
    size = largest.stat().st_size
    largest.write_bytes(b"Edited, so that it has to be written again.")
    before = contents(folder)
    with pytest.raises(NoSpaceError, match=ADVICE), file_size_limit(size - 1):
        epiroute.write_plan(scenario, plan, folder, formats=[format_name])
    assert contents(folder) == before


def test_a_geopackage_is_whole_or_refused_wherever_the_space_ends(planned, tmp_path):
    _, scenario, plan = planned
    whole = render_download(scenario, plan, "gpkg").content
    refusals = []
    for limit in range(0, len(whole) + 100_000, 12_288):
        try:
            with file_size_limit(limit):
                content = render_download(scenario, plan, "gpkg").content
        except NoSpaceError as error:
            refusals.append(str(error))
        else:
            assert content == whole
    assert len(refusals) >= len(whole) // 12_288
    assert all(text.startswith("The folder for temporary files") and ADVICE in text for text in refusals)
    (tmp_path / "a.gpkg").write_bytes(content)
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        assert database.execute("pragma integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize(
    ("limit", "arguments"),
    [
        (20_000, ["plan", ".", "--formats", "gpkg", "--iterations", "1"]),
        (20_000, ["export", ".", "plan/plan.json", "--formats", "all"]),
        (20_000, ["demo"]),
        (500, ["drill", "roads.osm", "drill"]),
        (10, ["stations", ".", "--out", "stations.csv"]),
        (20_000, ["serve", ".", "--port", "0", "--database", "../desk.sqlite"]),
    ],
)
def test_commands_exit_2_and_advise(planned, limit, arguments):
    folder = planned[0].parent
    before = contents(folder)
    command = [sys.executable, "-m", "epiroute", *arguments]
    with file_size_limit(limit):
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 2, done.stderr
    assert ADVICE in done.stderr and "Traceback" not in done.stderr
    assert contents(folder) == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="only Linux has a device that is always full")
def test_output_sent_to_a_full_disk(planned):
    command = [sys.executable, "-m", "epiroute", "verify", planned[0], planned[0].parent / "plan"]
    with Path("/dev/full").open("wb") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, encoding="utf-8", timeout=300)
    assert done.returncode == 2, done.stderr
    assert ADVICE in done.stderr and "Exception" not in done.stderr


def test_an_exercise_is_not_half_replaced(tmp_path):
    write_exercise(tmp_path, {"scenario.toml": "old", "farms.csv": "old"})
    before = contents(tmp_path)
    with pytest.raises(NoSpaceError), file_size_limit(1000):
        write_exercise(tmp_path, {"scenario.toml": "new", "farms.csv": "new" * 1000})
    assert contents(tmp_path) == before


def test_a_layer_that_cannot_be_copied_blames_the_temporary_folder(tmp_path):
    folder = Folder(tmp_path)
    write_layer(tmp_path / "a.gpkg", POINTS, COLUMNS)
    with file_size_limit(1000):
        refusal = folder.refusal('farms = "a.gpkg"')
    assert refusal.startswith(f"The folder for temporary files, {tempfile.gettempdir()}: {ADVICE}")


def test_a_map_that_cannot_be_kept_is_still_used(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("EPIROUTE_CACHE", str(tmp_path))
    bundle = Bundle({}, {"long": "text" * 1000})
    with file_size_limit(1000):
        assert cached("map", 1, lambda: bundle) == bundle
    assert f"{tmp_path}: {ADVICE}" in caplog.text
    assert not any(contents(tmp_path).values())


def test_a_disk_that_says_that_it_is_full_only_at_the_end(planned, monkeypatch):
    path, scenario, plan = planned
    before = contents(path.parent)

    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(NoSpaceError, match=f"plan: {ADVICE}, or choose another folder"):
        epiroute.write_plan(scenario, plan, path.parent / "plan")
    assert contents(path.parent) == before


def test_on_macos_the_drive_is_told_to_empty_its_cache(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")
    asked = []
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda _, what: asked.append((what, (tmp_path / "a").exists())))
    replace_file(tmp_path / "a", "text")
    assert asked == [(51, False)]
