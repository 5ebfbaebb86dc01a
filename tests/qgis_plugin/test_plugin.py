"""The plugin in a real QGIS, with no screen."""

import ast
import configparser
import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import get_args

import pytest
from filelock import FileLock

import epiroute
from epiroute.export import symbols
from epiroute.scenario import Settings
from epiroute.scenario.model.diseases import DiseaseName
from epiroute.scenario.model.jobs import known_jobs
from tests.export.country import write_country
from tests.needs import missing

_PLUGINS = Path(__file__).parents[2] / "qgis_plugin"
_PROGRAM = shutil.which("epiroute", path=sysconfig.get_path("scripts"))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    """The workers of one run share it, since a sitting takes long."""
    base = tmp_path_factory.getbasetemp()
    return (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "qgis" / "Ферма plan"


@pytest.fixture(scope="module")
def seen(scratch):
    record = scratch.with_name("seen.json")
    scratch.mkdir(parents=True, exist_ok=True)
    with FileLock(record.with_suffix(".lock")):
        if not record.exists():
            write_country(scratch / "country")
            record.write_text(_sitting(scratch), "utf-8")
    return json.loads(record.read_text("utf-8"))


def _sitting(scratch):
    """Return as JSON what happened in one sitting, with a QGIS profile of its own."""
    if not (qgis := shutil.which("qgis")):
        missing("QGIS is not installed")
    python = Path(qgis).with_name("python3")
    settings = {
        "PATH": os.defpath,
        "QT_QPA_PLATFORM": "offscreen",
        "PYTHONDONTWRITEBYTECODE": "1",
        "PYTHONPATH": str(_PLUGINS),
        **dict.fromkeys(
            ("QGIS_CUSTOM_CONFIG_PATH", "XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(scratch / "profile")
        ),
    }
    command = [python, Path(__file__).with_name("in_qgis.py"), scratch / "country", scratch, _PROGRAM]
    done = subprocess.run(
        command, env=os.environ | settings, capture_output=True, encoding="utf-8", timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_qgis_loads_it_as_a_plugin_and_lists_it_in_the_toolbox(seen):
    assert seen["listed"] == "Plan outbreak transport"


def test_it_gives_the_plan_that_the_same_files_give_outside_qgis(seen, scratch):
    plan = epiroute.make_plan(epiroute.load_scenario(scratch / "country/scenario.toml"))
    expected = json.loads(plan.to_json())
    assert seen["first"]["plan"]["schedules"] == expected["schedules"]
    assert seen["first"]["plan"]["situation"] == expected["situation"]


def test_it_plans_a_job_of_ones_own_from_a_layer_of_orders(seen):
    [schedule] = seen["orders"]["plan"]["schedules"]
    [stop] = schedule["trips"][0]["stops"]
    assert (schedule["kind"], stop["farm"], stop["due"][:16]) == ("sampling", "F-rich", "2026-03-04T23:59")


def test_it_shows_progress_warnings_and_the_farms_that_are_not_planned(seen):
    log = seen["first"]["log"]
    for line in (
        "progress: Writing the GeoPackage",
        "warning: Warning (unattended",
        "info: NOT PLANNED",
        "error: See NOT PLANNED",
    ):
        assert line in log
    assert seen["first"]["results"]["COMPLETE"] is False


def test_it_loads_the_layers_with_the_papers_symbols(seen):
    [(group, counts)] = seen["first"]["groups"]
    trips = [trip for schedule in seen["first"]["plan"]["schedules"] for trip in schedule["trips"]]
    assert group.startswith("Plan ") and group.endswith(" of 2026-03-02")
    assert (counts["farms"], counts["legs"]) == (11, sum(len(trip["legs"]) for trip in trips))
    assert list(counts)[-2:] == ["legs", "zones"]
    drawn = {
        "farms": ("infected", "suspected", "cleared", "visit"),
        "sites": ("vet", "dairy", "rendering", "station"),
        "cases": ("infected",),
        "disinfections": ("disinfection",),
        "unattended crossings": ("unattended-crossing",),
    }
    styles = {job.site_kind: job.style for job in reversed(known_jobs(Settings()).values())}
    fills = {key: symbol.fill for key, symbol in symbols.SYMBOLS.items()}
    fills |= {kind: style.site_colour for kind, style in styles.items()}
    for layer, keys in drawn.items():
        assert {fills[key] for key in keys} <= set(seen["colours"][layer])
    assert {symbols.day_colour(1), styles["rendering"].route_colour} <= set(seen["colours"]["legs"])
    assert all(colour[1:3] * 3 == colour[1:] for colour in seen["colours"]["zones"])


def test_unsaved_edits_count_and_the_new_plan_replaces_the_old_layers(seen, scratch):
    edited = seen["edited"]
    assert edited["plan"]["kinds"] == ["milk"]
    assert ("007", "infected") in {(entry["farm"], entry["reason"]) for entry in edited["plan"]["left_out"]}
    assert seen["moved"][0] == seen["moved"][1]
    [(group, _)] = edited["groups"]
    assert group != seen["first"]["groups"][0][0]
    assert seen["has sheets"]
    assert not (scratch / "plan/kept").exists()  # Looking at the layers did not change their file.


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("own output", "is part of the plan that this one replaces"),
        ("bad", 'Did you mean "visit_hours"'),
        ("cancelled", "Cancelled"),
    ],
)
def test_a_run_that_fails_or_is_cancelled_says_why_and_keeps_the_last_plan(seen, case, message):
    assert message in seen[case]["log"]
    assert seen[case]["results"] == {}
    assert seen[case]["plan"] == seen["edited"]["plan"]


def test_it_continues_the_plan_in_its_own_folder_and_shows_whom_to_tell(seen):
    continued = seen["continued"]
    plan = continued["plan"]
    assert (plan["number"], plan["now"]) == (2, "2026-03-02T04:45")
    assert [(call["farm"], call["arrive"]) for call in plan["past"]] == [("F-markup", "2026-03-02T04:30")]
    [(_, counts)] = continued["groups"]
    assert counts["to tell"] == continued["results"]["TO_TELL"] == len(plan["to_tell"]) > 0
    assert "info: TELL" in continued["log"] and 'See the layer "to tell"' in continued["log"]


def test_an_official_zone_with_a_faulty_shape_is_not_skipped(seen):
    assert seen["zone"] == "quarantine"


def test_a_missing_program_is_a_clear_error_and_the_plugin_unloads(seen):
    assert "is not a program" in seen["no program"]["log"]
    assert seen["unloaded"]


def test_its_version_and_its_list_of_diseases_are_the_products():
    metadata = configparser.ConfigParser()
    metadata.read(_PLUGINS / "epiroute_qgis/metadata.txt", encoding="utf-8")
    assert metadata["general"]["version"] == epiroute.__version__
    module = ast.parse((_PLUGINS / "epiroute_qgis/parameters.py").read_text(encoding="utf-8"))
    values = {node.targets[0].id: node.value for node in module.body if isinstance(node, ast.Assign)}
    assert ast.literal_eval(values["_DISEASES"]) == get_args(DiseaseName)
