"""The set-up's routes, and how they hand over to the desk."""

import asyncio
import json
import shutil
import tracemalloc
from contextlib import closing, contextmanager
from types import SimpleNamespace

import httpx
import pyogrio.raw
import pytest
import shapely
from fastapi.testclient import TestClient

from epiroute import load_scenario
from epiroute.desk.setting_up import DRAFT_FILE, SetUp
from epiroute.desk.web import setup_routes
from epiroute.desk.web.setup_app import SetUpThenDesk
from epiroute.setup.folder import MAX_FILE_BYTES
from tests.desk.clients import Caller
from tests.desk.county import DATE, place, register
from tests.limits import file_size_limit

FILES = ["roads.osm", "farms.csv", "sites.csv"]


class Newcomer(Caller):
    def upload(self, name, content=b"id\n", status=None, **query):
        return self.send(
            "POST", "setup/files", status, params={"name": name, **query}, content=content
        ).json()

    def add(self, source, *names):
        for name in names:
            self.upload(name, (source / name).read_bytes())
        self.post("setup/outbreak", {"disease": "african-swine-fever", "date": DATE})
        self.post("setup/sources", {"files": names})
        return self.settled()

    def settled(self):
        while (job := self.get("setup/map", wait=5)) and job["state"] in ("waiting", "running"):
            pass
        return self.get("setup")


@contextmanager
def setting_up(folder, database=None, secret=None):
    with closing(SetUp(folder, database)) as set_up:
        http = TestClient(SetUpThenDesk(set_up), base_url="http://127.0.0.1")
        user = Newcomer(http, secret or set_up.tokens.issue_at_start(always=False).secret)
        user.set_up = set_up
        yield user


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "outbreaks" / "new"


@pytest.fixture
def user(folder):
    with setting_up(folder) as user:
        yield user


def contents(root):
    files = (path for path in root.rglob("*") if path.is_file() and ".desk.sqlite" not in path.name)
    return {path: path.read_bytes() for path in files}


def test_an_interrupted_set_up_goes_on_and_becomes_the_desk(county, folder, database):
    with setting_up(folder, database) as user:
        assert user.get("status") == {"setting_up": True}
        assert "Add a road map" in " ".join(user.post("setup/finish", {}, 422)["problems"])
        user.add(county.parent, "farms.csv", "sites.csv")
        before = user.post("setup/sources/farms", {"edits": [{"key": ["except", "id"], "value": "F44"}]})
    (folder / f".upload-{'0' * 16}").write_text("half a map")
    with setting_up(folder, database, user.secret) as user:
        assert user.get("setup") == before
        assert user.add(county.parent, "roads.osm")["ready"]
        assert len(user.get("setup/drawing")["situation"]["farms"]) == 16
        user.post("setup/finish", {})
        user.get("setup", 404)
        for job in user.get("status")["jobs"]:
            user.finish(job)
        assert user.trips(1)
        assert user.get("status")["situation"] == load_scenario(folder).situation
    assert {path.name for path in contents(folder)} == {*FILES, "scenario.toml"}


def test_files_in_the_folder_are_found_and_one_base_stands_in_for_the_sites(county):
    county.unlink()
    folder = county.parent
    (folder / "sites.csv").rename(folder / "sites.later")
    (folder / "Base.csv").write_text("colour\nmine\n")
    with setting_up(folder) as user:
        assert [each["needs"] for each in user.settled()["findings"]] == ["disease", "sites"]
        assert "off the map" in user.post("setup/base", {"position": [0, 0]}, 422)["problems"][0]
        user.post("setup/base", {"teams": 2})
        state = user.post("setup/outbreak", {"disease": "african-swine-fever"})
        assert state["ready"]
        assert state["files"] == ["Base.csv", "base-2.csv", "farms.csv", "roads.osm"]

        user.upload("sites.csv", (folder / "sites.later").read_bytes())
        state = user.post("setup/sources", {"files": ["sites.csv"], "role": "sites"})
        assert [source["choices"] for source in state["sources"]] == [[], [], []]


def test_a_shapefile_comes_as_its_files_or_as_a_zip(user, tmp_path):
    points = shapely.to_wkb(shapely.points([place(2, 2), place(4, 4)]))
    ids = [shapely.to_wkt(shapely.points([[1, 1], [2, 2]]))]
    (tmp_path / "layer").mkdir()
    pyogrio.raw.write(
        tmp_path / "layer/herds.shp", points, ids, ["id"], geometry_type="Point", crs="EPSG:4326"
    )
    state = user.add(tmp_path / "layer", *(path.name for path in (tmp_path / "layer").iterdir()))
    assert [(each["role"], each["file"], each["rows"]) for each in state["sources"]] == [
        ("farms", "herds.shp", 2)
    ]
    user.send("DELETE", "setup/sources/farms")
    shutil.make_archive(tmp_path / "export", "zip", tmp_path / "layer")
    assert [(each["role"], each["rows"]) for each in user.add(tmp_path, "export.zip")["sources"]] == [
        ("farms", 2)
    ]


def test_a_file_is_replaced_only_when_asked_and_is_then_read_again(user, county, folder):
    user.add(county.parent, *FILES)
    newer = register(without=["F44"]).encode()
    assert user.get("setup/room", name="FARMS.csv", size=9)["exists"]
    assert user.upload("FARMS.csv", newer, 409)["code"] == "exists"
    assert user.get("setup")["summary"].startswith("17 farms")
    user.upload("FARMS.csv", newer, replace=True)
    assert user.get("setup")["summary"].startswith("16 farms")

    (folder / "scenario.toml").write_text("# mine")
    assert user.post("setup/finish", {}, 409)["code"] == "exists"
    assert (folder / "scenario.toml").read_text() == "# mine"


def test_uploads_stay_inside_the_folder_whatever_their_name(user, folder, tmp_path):
    stored = {
        "../up.csv": "up.csv",
        str(tmp_path / "absolute.csv"): "absolute.csv",
        "..\\..\\back.csv": "back.csv",
        "C:drive.csv": "C_drive.csv",
        "NUL.csv": "_NUL.csv",
        "com1 .tar.zip": "_com1 .tar.zip",
        "farms.csv:stream.csv": "farms.csv_stream.csv",
        "~.csv": "_.csv",
        "${HOME}.csv": "_{HOME}.csv",
        "line\nbreak\0.csv": "line_break_.csv",
        " .hidden.csv. ": "hidden.csv",
        "Łąki.csv": "Łąki.csv",
    }
    assert {name: user.upload(name)["name"] for name in stored} == stored
    database = "scenario.desk.sqlite"
    refused = ["", "..", "up.csv/..", "CON", "scenario.toml", "SCENARIO.TOML.", "SCENAR~1.TOM", "epiroute.py"]
    for name in [*refused, database, f"{database}-wal", f"{database}-journal", "x" * 300 + ".csv"]:
        assert user.upload(name, status=422, replace=True)["code"] == "bad-input", name
    assert user.upload(DRAFT_FILE, replace=True)["name"] != DRAFT_FILE
    assert {path.parent for path in contents(tmp_path)} == {folder}


def test_links_and_the_database_are_never_read_or_written(county, folder):
    folder.mkdir(parents=True)
    (folder / "link.csv").symlink_to(county.parent / "farms.csv")
    (folder / "dangling.csv").symlink_to(county.parent / "absent.csv")
    (folder / "inner.csv").symlink_to(county.parent, target_is_directory=True)
    elsewhere = {"role": "farms", "file": str(county.parent / "farms.csv")}
    (folder / DRAFT_FILE).write_text(json.dumps({"sources": [elsewhere]}))
    outside = contents(county.parent)
    with setting_up(folder, folder / "records.dat") as user:
        state = user.get("setup")
        assert (state["files"], state["sources"]) == ([], [])
        for file in (
            "link.csv",
            "inner.csv/farms.csv",
            "records.dat",
            elsewhere["file"],
            "../../county/farms.csv",
        ):
            user.post("setup/sources", {"files": [file], "role": "farms"}, 404)
        for name in ("link.csv", "dangling.csv"):
            user.upload(name, status=409)
            user.upload(name, replace=True)
            assert not (folder / name).is_symlink()
        for name in ("inner.csv", "RECORDS.dat"):
            user.upload(name, status=422, replace=True)
    assert contents(county.parent) == outside


def test_a_map_over_the_desks_own_limit_goes_to_the_disk_as_it_comes(user, folder):
    async def chunks():
        for _ in range(101):
            yield bytes(1_000_000)

    async def upload():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(user.http.app)) as http:
            headers = {"Authorization": f"Bearer {user.secret}"}
            url = "http://127.0.0.1/api/v1/setup/files?name=large.pbf"
            return await http.post(url, content=chunks(), headers=headers)

    tracemalloc.start()
    try:
        assert asyncio.run(upload()).status_code == 200
        assert tracemalloc.get_traced_memory()[1] < 30_000_000
    finally:
        tracemalloc.stop()
    assert (folder / "large.pbf").stat().st_size == 101_000_000
    (folder / "large.pbf").unlink()


def test_too_much_and_a_full_disk_are_refused_and_leave_nothing(user, folder, monkeypatch):
    user.upload("map.pbf", b"the old map")
    before = contents(folder)
    assert (
        "limit of 20 GB"
        in user.get("setup/room", 413, name="map.pbf", size=MAX_FILE_BYTES + 1)["problems"][0]
    )
    with file_size_limit(1_500_000):
        refusal = user.upload("map.pbf", bytes(3_000_000), 503, replace=True)
    assert (refusal["code"], "Free some space" in refusal["problems"][0]) == ("no-space", True)
    monkeypatch.setattr(setup_routes, "MAX_FILE_BYTES", 10)
    user.upload("map.pbf", iter([bytes(8), bytes(8)]), 413, replace=True)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=50_000_000))
    assert "50 MB are free" in user.get("setup/room", 503, name="map.pbf", size=10**9)["problems"][0]
    assert contents(folder) == before
