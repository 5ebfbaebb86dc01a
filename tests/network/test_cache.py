"""The cache never serves a wrong map."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from epiroute.network import access
from epiroute.network.cache import Bundle, cached, cached_variant
from epiroute.network.prepare import load_network
from epiroute.scenario.model.vehicle import Size


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIROUTE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


class Builder:
    builds = 0

    def __call__(self):
        self.builds += 1
        return Bundle({"numbers": np.arange(100_000), "none": np.empty((0, 2))}, {"name": "Ölweg"})

    def load(self, version=1):
        arrays, facts = cached("map", version, self, "Outdated")
        assert (arrays["numbers"] == np.arange(100_000)).all()
        assert (arrays["none"].shape, facts) == ((0, 2), {"name": "Ölweg"})
        return self.builds


def test_it_is_built_once_and_again_with_a_note_for_other_code(folder, caplog):
    builder = Builder()
    assert [builder.load(), builder.load(), builder.load(version=2), builder.load(version=2)] == [1, 1, 2, 2]
    assert caplog.messages == ["Outdated"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda whole: whole[:5000],
        lambda whole: bytes(len(whole)),
        lambda whole: whole[:99] + b"x" + whole[100:],
    ],
)
def test_a_damaged_file_is_rebuilt(folder, damage, caplog):
    builder = Builder()
    builder.load()
    (folder / "map").write_bytes(damage((folder / "map").read_bytes()))
    assert [builder.load(), builder.load()] == [2, 2]
    assert caplog.messages == []


def test_a_folder_that_cannot_be_made_costs_only_time(folder):
    folder.write_text("a file is in the way")
    assert Builder().load() == 1


def test_runs_that_start_together_build_it_once(folder):
    program = (
        "import time, numpy; from epiroute.network.cache import *\n"
        "def build(): print('built'); time.sleep(0.5); return Bundle({'a': numpy.arange(9)}, {})\n"
        "print(cached('map', 1, build).arrays['a'].sum())"
    )
    with ThreadPoolExecutor(3) as threads:
        outputs = threads.map(
            lambda _: subprocess.check_output([sys.executable, "-c", program], text=True), range(3)
        )
    assert sorted("".join(outputs).split()) == ["36", "36", "36", "built"]


def test_a_changed_map_is_read_anew_and_an_outbreak_changes_no_file(world, folder):
    world.road((0, 0), (500, 700), (1000, 0))
    before = world.leg((0, 0), (1000, 0)).km
    files = {path: path.read_bytes() for path in folder.iterdir()}
    world.case((0, 0))
    world.leg((0, 0), (1000, 0))
    assert {path: path.read_bytes() for path in folder.iterdir()} == files
    world.road((0, 0), (1000, 0))
    assert world.leg((0, 0), (1000, 0)).km < before


def test_only_the_variants_that_were_used_last_stay(folder):
    builder = Builder()
    for second, variant in enumerate(b"abacab"):
        cached_variant("access", bytes([variant]), 1, builder, max_variants=2)
        newest = max(folder.glob("access-" + "?" * 32), key=os.path.getmtime)
        os.utime(newest, (second, second))  # Some file systems keep only whole seconds.
    assert builder.builds == 4  # Only b, which c pushed out, was built twice.
    assert len([path for path in folder.iterdir() if path.suffix != ".lock"]) == 2
    assert len(list(folder.iterdir())) <= 4


def test_a_variant_needs_no_folder(folder):
    folder.write_text("a file is in the way")
    assert cached_variant("access", b"a", 1, Builder(), max_variants=2).facts == {"name": "Ölweg"}


def test_access_from_the_cache_is_as_if_worked_out_for_each_vehicle(world, folder, monkeypatch):
    monkeypatch.setattr(access, "_MIN_CACHED_ARCS", 0)
    world.grid(3, 500)
    world.road((0, 0), (-500, 0), maxweight="7.5")
    world.road((0, 0), (0, -500), access="private")
    network = load_network(world.scenario().roads)
    for weight_t in (3, 40, 5, 30):
        profile = access.Profile.of("truck", Size(weight_t=weight_t))
        stored = access.access_for(network, profile)
        plain = access.VehicleAccess(network, profile)
        for name in access._CACHED:
            assert np.array_equal(getattr(stored, name), getattr(plain, name))
    assert len(list(folder.glob("*.access-" + "?" * 32))) == 2  # Those over the limit, and those under it.
