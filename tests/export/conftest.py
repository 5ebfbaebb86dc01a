import json
from types import SimpleNamespace

import pytest

import epiroute
from epiroute.export.names import file_names
from tests.export.country import write_country


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """The invented country's plan in all formats. Tests only read it."""
    root = tmp_path_factory.mktemp("country")
    path = write_country(root / "input")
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
