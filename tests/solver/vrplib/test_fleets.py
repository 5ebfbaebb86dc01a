"""`epiroute solve` on instances with vehicles. The benchmark's checker reads each file on its own."""

import pytest

from benchmarks.schedules.fleets import FAMILIES, FleetCase, routes_in
from epiroute.errors import InputError
from epiroute.solver import Search
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.vrplib.instances import read_instance

MIXED = """TYPE: HFVRP
DIMENSION: 3
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 -2
DEMAND_SECTION
1 0
2 9
3 4
CAPACITY_SECTION
1 1
2 10
3 5
VEHICLES_FIXED_COST_SECTION
1 0
2 100
3 10
EOF
"""


def solved(path, rounding):
    instance = read_instance(path, rounding)
    solution = solve_fleet(instance.problem, Search(iterations=3))
    return instance.solution_text(solution), instance.warnings(solution)


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "small.vrp").write_text(text, encoding="utf-8")
        return tmp_path / "small.vrp"

    return write


@pytest.mark.parametrize(
    "name",
    [
        "windows/C1_10_1",
        "reloads/R201R0.5",
        "mixed-fleet/X115-HVRP",
        "site-dependent/PR03",
        "several-depots/PR11A",
    ],
)
def test_each_family_is_solved_within_its_rules(shared, name):
    case = FleetCase(shared / f"data/vrp/{name}.vrp", FAMILIES[name.partition("/")[0]])
    text, warnings = solved(case.path, case.rounding)
    cost = case.checked_cost(routes_in(text))
    assert not warnings
    assert case.best_known <= cost + 1e-6 < 1.25 * case.best_known
    assert float(text.split()[-1]) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("rounding", "cost"), [("nearest", "116"), ("dimacs", "116.8"), ("exact", "116.828")]
)
def test_a_route_has_its_vehicles_number(written, rounding, cost):
    assert solved(written(MIXED), rounding)[0] == f"Route #1:\nRoute #2: 1\nRoute #3: 2\nCost {cost}"


def test_too_few_vehicles_are_told(written):
    text, (warning,) = solved(written(MIXED.replace("3 4\n", "3 9\n")), "nearest")
    assert (text.splitlines()[1], warning.code) == ("Route #2: 1", "no-vehicle")
    assert warning.message.endswith("in no route: 2.")


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("TIME_WINDOW_SECTION\n1 0 9\n2 5 4\n3 0 9", "node 2 starts below 0, or ends before it starts"),
        ("TIME_WINDOW_SECTION\n1 0 9\n2 0 9\n3 0 1", "node 3: no vehicle can serve it"),
        ("VEHICLES_DEPOT_SECTION\n1 2", "vehicle 1 names 2, which is no depot"),
        ("VEHICLES_ALLOWED_CLIENTS_SECTION\n4 2", "there is no vehicle 4"),
        ("VEHICLES_RELOAD_DEPOT_SECTION\n2 1", "no fixed cost"),
        ("VEHICLES_MAX_RELOADS: 1", "not supported"),
    ],
)
def test_a_rule_that_cannot_be_kept_is_refused(written, section, message):
    with pytest.raises(InputError, match=message):
        read_instance(written(MIXED.replace("EOF", section)))
