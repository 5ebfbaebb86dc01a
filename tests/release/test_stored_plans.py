"""A scenario and a plan.json from each release open whole."""

import json
from pathlib import Path

import pytest

import epiroute

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/plan.json"))


def holds(now, stored):
    """Whether everything stored is still there; a later release may add fields."""
    if isinstance(stored, dict):
        return all(key in now and holds(now[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(now) == len(stored) and all(map(holds, now, stored))
    return now == stored


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_the_plan_opens_whole_and_still_belongs_to_its_scenario(folder, tmp_path):
    scenario, plan = (
        epiroute.load_scenario(folder / "scenario.toml"),
        epiroute.read_plan(folder / "plan.json"),
    )
    assert holds(json.loads(plan.to_json()), json.loads((folder / "plan.json").read_bytes()))
    assert plan.situation == scenario.situation
    assert epiroute.verify_plan(scenario, plan).ok
    assert any(
        path.suffix == ".gpx" for path in epiroute.write_plan(scenario, plan, tmp_path, formats=["gpx"])
    )


def test_a_plan_of_a_later_format_asks_for_a_newer_epiroute(tmp_path):
    later = json.loads((RELEASES[-1] / "plan.json").read_bytes()) | {"format": 99}
    (tmp_path / "plan.json").write_text(json.dumps(later), "utf-8")
    with pytest.raises(epiroute.InputError, match="newer epiroute"):
        epiroute.read_plan(tmp_path / "plan.json")
