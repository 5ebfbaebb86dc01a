from collections import Counter

import pytest

from epiroute.errors import InputError
from epiroute.exercises import write_demo
from epiroute.scenario import load_scenario


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_demo_is_the_same_each_time_and_may_be_written_again(tmp_path):
    first = contents(write_demo(tmp_path / "one").parent)
    assert contents(write_demo(tmp_path / "two").parent) == first
    assert contents(write_demo(tmp_path / "one").parent) == first
    assert b'generator="epiroute demo"' in first["roads.osm"]


def test_it_has_every_kind_of_site_status_and_zone_and_loads_with_no_warning(tmp_path):
    scenario = load_scenario(write_demo(tmp_path))
    assert scenario.warnings == ()
    assert {site.kind for site in scenario.sites} == {"vet", "dairy", "rendering", "station"}
    assert {farm.status for farm in scenario.farms} == {"", "cleared", "suspected", "infected"}
    by_zone = Counter(farm.zone for farm in scenario.farms if farm.vet)
    assert len(by_zone) == 3 and min(by_zone.values()) >= 10


@pytest.mark.parametrize("name", ["farms.csv", "scenario.toml", "plan/plan.json"])
def test_a_users_own_file_is_never_overwritten(tmp_path, name):
    own = tmp_path / name
    own.parent.mkdir(exist_ok=True)
    own.write_text("mine")
    with pytest.raises(InputError, match="would be lost"):
        write_demo(tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [own]
    assert own.read_text() == "mine"


def test_an_edited_demo_is_kept_and_the_error_says_how_to_plan_it(tmp_path):
    with write_demo(tmp_path).open("a") as scenario:
        scenario.write("capacity_l = 15000\n")
    edited = contents(tmp_path)
    with pytest.raises(InputError, match="epiroute plan"):
        write_demo(tmp_path)
    assert contents(tmp_path) == edited


def test_a_file_where_the_folder_should_be_is_a_clear_error(tmp_path):
    (tmp_path / "demo").write_text("mine")
    with pytest.raises(InputError, match="Choose another folder"):
        write_demo(tmp_path / "demo")
