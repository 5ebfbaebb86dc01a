"""Rules that are newer than a stored plan only warn about it, for as long as its scenario is unchanged."""

import shutil
from pathlib import Path

import pytest

import epiroute
from epiroute.export import plan_fingerprint

STORED = Path(__file__).parent
# Release 1.0 made these plans, and gave them these marks.
MARKS = {"1.0-wildlife": "7d63dce0-5bab", "1.0-unsafe": "fa3a06b3-cbff", "1.0-no-vet-named": "f6b6abd9-4713"}


def opened(folder):
    return epiroute.load_scenario(folder / "scenario.toml"), epiroute.read_plan(folder / "plan.json")


def newer_rules(verdict):
    return {each.farms[0] for each in verdict.warnings if each.code == "newer-rule" and each.farms}


@pytest.mark.parametrize(
    ("name", "farms"),
    [
        ("1.0-unsafe", {"YARD", "X", "DEER", "HORSES", "DRIVE"}),
        ("1.0-no-vet-named", {"Q"}),
        ("1.0-wildlife", {"Q"}),
    ],
)
def test_it_passes_with_warnings_and_is_written_with_its_own_mark(name, farms, tmp_path):
    scenario, plan = opened(STORED / "newer-rules" / name)
    verdict = epiroute.verify_plan(scenario, plan)
    assert verdict.ok
    assert newer_rules(verdict) == farms
    epiroute.write_plan(scenario, plan, tmp_path, formats=["all"])
    assert (tmp_path / "plan.json").read_bytes() == (STORED / "newer-rules" / name / "plan.json").read_bytes()
    assert plan_fingerprint(plan) == MARKS[name]


def test_once_the_scenario_has_changed_todays_rules_hold(tmp_path):
    shutil.copytree(STORED / "newer-rules" / "1.0-unsafe", tmp_path, dirs_exist_ok=True)
    farms = tmp_path / "farms.csv"
    farms.write_text(farms.read_text("utf-8").replace("suspected", "cleared"), "utf-8")
    breaches = epiroute.verify_plan(*opened(tmp_path)).breaches
    assert ("excluded-farm", "YARD") in {(breach.rule, breach.farm) for breach in breaches}


def test_an_old_rule_still_fails_an_old_plan():
    scenario, plan = opened(STORED / "newer-rules" / "1.0-unsafe")
    verdict = epiroute.verify_plan(scenario, plan.model_copy(update={"schedules": plan.schedules[1:]}))
    assert "missing-farm" in {breach.rule for breach in verdict.breaches}
