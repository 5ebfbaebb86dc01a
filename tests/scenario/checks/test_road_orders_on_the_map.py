"""What `check` and `plan` say of closures and corridors, once they have the map."""

import pytest

import epiroute
from epiroute.errors import InputError
from epiroute.progress import silent
from epiroute.transports.reports.check_report import check_report
from tests.maps import World, lon_lat


def scenario_with(folder, rows, **settings):
    world = World(folder)
    world.road((0, 0), (1000, 0), name="Mill Lane", ref="B 1")
    world.road((1000, 0), (1000, 500), name="Hill Road")
    world.farm("F1", (1000, 490), vet="base")
    (folder / "closures.csv").write_text("\n".join(["name,lon,lat,way,until", *rows, ""]), "utf-8")
    return world.scenario(closures="closures.csv", **settings)


def test_check_says_which_roads_are_meant(tmp_path):
    rows = ["Gate,{},{},,".format(*lon_lat((400, 20))), "Works,,,2,2026-03-01"]
    text = check_report(scenario_with(tmp_path, rows, corridors=["b1"]), silent).text
    assert "Gate: one place on Mill Lane (B 1), closed to all vehicles.\n" in text
    assert (
        "Works: 0.50 km of Hill Road, closed to all vehicles until the end of 2026-03-01. That is over."
        in text
    )
    assert "Designated routes: 1.0 km of road" in text


@pytest.mark.parametrize("use", [lambda scenario: check_report(scenario, silent), epiroute.make_plan])
def test_an_order_that_means_no_road_is_refused(tmp_path, use):
    rows = ["Field,{},{},,".format(*lon_lat((400, 300))), "Sound,,,1,", "Gone,,,99,"]
    with pytest.raises(InputError) as raised:
        use(scenario_with(tmp_path, rows, corridors=["A9"]))
    starts = [problem.partition(":")[0] for problem in raised.value.problems]
    assert starts == ["closures.csv, row 2", "closures.csv, row 4", "scenario.toml, corridors"]
