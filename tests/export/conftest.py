import json
from types import SimpleNamespace

import pytest

import epiroute
from epiroute.export.names import file_names
from tests.export.country import write_country, write_fleet_country


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """The invented country's plan in all formats. Tests only read it."""
    root = tmp_path_factory.mktemp("country")
    return _write_all(root, write_country(root / "input"))


@pytest.fixture(scope="session")
def fleet(tmp_path_factory):
    """The same with listed vehicles, windows and breaks."""
    root = tmp_path_factory.mktemp("fleet")
    return _write_all(root, write_fleet_country(root / "input"))


def _write_all(root, path):
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario, iterations=5, workers=1)
    paths = epiroute.write_plan(scenario, plan, root / "plan", formats=["all"])
    names = file_names(scenario.site_by_id)
    return SimpleNamespace(
        path=path,
        scenario=scenario,
        plan=plan,
        root=root,
        folder=root / "plan",
        paths=paths,
        stored=json.loads((root / "plan/plan.json").read_text(encoding="utf-8")),
        site_folder=lambda site: root / "plan/sites" / names[site],
    )
