import numpy as np
import pytest

from epiroute.errors import InputError
from epiroute.solver import Search, solve
from epiroute.solver.vrplib.instances import read_instance

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
CVRP = """NAME : square
COMMENT : (corners: four)
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 0 1.5
3 2 1.5
4 2 0
DEMAND_SECTION
1 0
2 5
3 5
4 5
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "a.vrp").write_bytes(text.encode())
        return read_instance(tmp_path / "a.vrp", **options)

    return read


def solved(instance):
    return instance.solution_text(solve(instance.problem, Search()))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9999 1 2 3 1\n9999 4 5 2 4 9999 6 3 5\n6 9999"),
        ("UPPER_ROW", "1 2 3 4\n5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_layout_of_a_matrix(read, layout, numbers):
    head = f"TYPE: TSP (by hand)\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout} \n"
    assert read(f"{head}EDGE_WEIGHT_SECTION\n{numbers}\n").problem.cost.tolist() == MATRIX


@pytest.mark.parametrize(
    ("kind", "one", "other", "distance"),
    [
        ("EUC_2D", "0 0", "1.5 2", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1e0 1", 2),
        ("FLOOR_2D", "0 0", "2 2", 2),
        ("EXACT_2D", "0 0", "1 1", 1414),
        ("MAN_2D", "0 0", "-3 4", 7),
        ("MAX_3D", "0 0 0", "2 -6 3", 6),
        ("ATT", "0 0", "30 40", 16),
        ("ATT", "0 0", "30 10", 10),
        ("GEO", "0 -0.30", "0 1.00", 167),  # One and a half degrees of the equator are 166.99 km.
    ],
)
def test_every_kind_of_distance(read, kind, one, other, distance):
    text = f"TYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {one}\n2 {other}\nEOF"
    assert read(text).problem.cost.tolist() == [[0, distance], [distance, 0]]


def test_distances_are_rounded_unless_told_otherwise(read):
    assert solved(read(CVRP)).endswith("\nCost 11")
    assert solved(read(CVRP, rounding="none")).endswith("\nCost 9")


def test_distance_limits_travel_and_service_together(read):
    def routes(limit):
        limits = f"DISTANCE : {limit}\nSERVICE_TIME : 0.1\nCAPACITY"
        return solved(read(CVRP.replace("CAPACITY", limits), rounding="none")).count("Route")

    assert (routes(6.2), routes(6.19), routes(0)) == (2, 3, 2)


def test_the_depot_may_be_any_node(read):
    text = CVRP.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n3").replace("1 0\n2 5", "2 5\n1 5")
    routes = solved(read(text)).splitlines()[:-1]
    assert sorted(node for route in routes for node in route.split()[2:]) == ["0", "1", "3"]


def test_tabs_windows_line_ends_and_a_byte_order_mark_change_nothing(read):
    assert solved(read("\ufeff" + CVRP.replace(" ", "\t").replace("\n", "\t\r\n"))) == solved(read(CVRP))


def test_more_routes_than_vehicles_warn(read):
    instance = read("VEHICLES : 1\n" + CVRP)
    assert [each.code for each in instance.warnings(solve(instance.problem, Search()))] == ["more-routes"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (CVRP, "", "DIMENSION: it is missing"),
        ("TYPE : CVRP", "TYPE : SOP", 'TYPE: "SOP" is not supported'),
        ("EUC_2D", "EUC2D", 'Did you mean "EUC_2D"'),
        ("DIMENSION : 4", "DIMENSION : 5002", "at most 5,000 stops"),
        ("DIMENSION : 4", "DIMENSION : 5", "holds 12 numbers, but DIMENSION asks for 15"),
        ("2 0 1.5", "2 0 x", "'x' is not a number"),
        ("2 0 1.5", "2 0 nan", "nan is not a number"),
        ("2 0 1.5", "2 0 1e15", "over the limit"),
        ("2 0 1.5", "3 0 1.5", "numbered 1 to 4, each once"),
        ("2 5", "2 -5", "-5 is negative"),
        ("2 5", "2 11", r"node 2: a route to it alone passes CAPACITY \(10\)"),
        ("CAPACITY : 10", "", "CAPACITY: it is missing"),
        ("CAPACITY", "DISTANCE : 5\nCAPACITY", "node 3: a route to it alone passes DISTANCE"),
        ("1\n-1", "1\n2\n-1", "DEPOT_SECTION: it names several depots"),
        ("EOF", "PRIZE_SECTION\n1 9", "PRIZE_SECTION: not supported"),
    ],
)
def test_a_bad_file_is_refused_by_name(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CVRP.replace(old, new))


@pytest.mark.parametrize("name", ["cmt/CMT6", "x/X-n101-k25"])
def test_published_solutions_have_their_published_cost(shared, name):
    import vrplib

    best = vrplib.read_solution(shared / f"data/vrp/{name}.sol")
    instance = read_instance(shared / f"data/vrp/{name}.vrp", "nearest" if name.startswith("x") else "none")
    way = np.array([0, *(stop for route in best["routes"] for stop in (*route, 0))])
    assert instance.distances[way[:-1], way[1:]].sum() == pytest.approx(best["cost"], abs=0.01)
