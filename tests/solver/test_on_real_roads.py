import csv

import pytest

from benchmarks.schedules.roads import largest_problem
from epiroute import make_plan
from epiroute.scenario import read_inputs
from epiroute.solver import Search, solve
from tests.maps import as_in_the_paper

MILLISECONDS_AN_HOUR = 3_600_000
CENTIMETRES_A_KM = 100_000


def planned_and_expected(shared, units, method):
    folder = shared / "scenarios/rutland-plain"
    with (folder / "expected-schedules.csv").open(encoding="utf-8") as table:
        expected = {row["site"]: float(row[f"{units}_km"]) for row in csv.DictReader(table)}
    return make_plan(
        as_in_the_paper(folder / f"{units}.toml"), only=["vet"], method=method
    ).schedules, expected


@pytest.mark.parametrize("units", ["mobile", "fixed"])
def test_every_practice_is_proved_to_have_its_known_optimum(shared, units):
    schedules, expected = planned_and_expected(shared, units, "auto")
    assert {each.site: each.cost for each in schedules} == pytest.approx(expected, rel=0.003, abs=0.02)
    assert all(each.optimal for each in schedules)


def test_the_papers_method_comes_within_one_percent(shared):
    schedules, expected = planned_and_expected(shared, "mobile", "threshold")
    assert sum(each.cost for each in schedules) == pytest.approx(sum(expected.values()), rel=0.01)


@pytest.mark.parametrize(
    ("by", "spread"), [("time", 0.1 * MILLISECONDS_AN_HOUR), ("distance", 5 * CENTIMETRES_A_KM)]
)
def test_thirty_runs_of_the_papers_method_lie_within_its_spread(shared, by, spread):
    """More iterations carry the same walk further, so this bounds the spread for any number from 100 up."""
    problem = largest_problem(read_inputs(shared / "scenarios/rutland"), "vet", costs={"by": by})
    best = solve(problem, Search())
    assert best.optimal
    assert (
        max(solve(problem, Search("threshold", seed=seed)).cost for seed in range(30)) <= best.cost + spread
    )
