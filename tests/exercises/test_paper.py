"""The behaviour that the paper reports, on a real map, by way of the benchmark's own experiments."""

import pytest

from benchmarks.paper import carcasses, vets
from benchmarks.paper.study import Study
from epiroute.scenario import read_inputs


@pytest.fixture
def study(shared, tmp_path):
    return Study(read_inputs(shared / "scenarios/rutland/scenario.toml"), tmp_path)


def column(markdown, name):
    header, _, *rows = [line.strip("|").split("|") for line in markdown.splitlines() if line.startswith("|")]
    return [int(row[header.index(f" {name} ")].replace(",", "")) for row in rows]


def test_the_farm_penalty_lowers_the_farms_that_carcass_trucks_pass_with_either_method(study):
    passed = column(carcasses.farm_penalty(study), "farms passed")
    assert passed[1] < passed[0] and passed[3] < passed[2]


def test_zone_penalties_buy_fewer_entries_with_more_driving(study):
    result = vets.penalties(study)
    entries = column(result, "quarantine entries")
    km = column(result, "km")
    assert entries[-1] < entries[0] and km[-1] > km[0]
    assert (study.folder / "paper-2.png").is_file()
