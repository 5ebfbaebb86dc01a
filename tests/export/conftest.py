import json
from types import SimpleNamespace

import pytest

import epiroute
from epiroute.export.names import file_names
from tests.export.country import add_cases, write_country, write_fleet_country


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


@pytest.fixture(scope="session")
def continued(tmp_path_factory, written):
    """At 08:06 the tanker has loaded at an infected farm, and both farms of the trip V1-1 are infected."""
    root = tmp_path_factory.mktemp("continued")
    path = write_country(root / "input")
    add_cases(path.parent, "F-formula", "007", "12/345")
    return _write_all(root, path, after=written.plan, now="08:06")


def _write_all(root, path, **options):
    scenario = epiroute.load_scenario(path)
    plan = epiroute.make_plan(scenario, iterations=5, workers=1, **options)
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
