import subprocess
import sys

import pytest
import vrplib

from benchmarks.schedules.public import cvrp_cases


def epiroute_solve(*arguments):
    command = [sys.executable, "-c", "from epiroute.cli import main; main()", "solve", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)


def test_the_output_is_a_vrplib_solution_that_separate_code_accepts(shared, tmp_path):
    (case,) = (case for case in cvrp_cases(shared / "data/vrp/cmt", rounded=False) if case.name == "CMT6")
    done = epiroute_solve(case.path, "--round", "none")
    assert done.returncode == 0, done.stderr
    (tmp_path / "a.sol").write_text(done.stdout, encoding="utf-8")
    solution = vrplib.read_solution(tmp_path / "a.sol")
    assert solution["cost"] == pytest.approx(case.checked_cost(solution["routes"]), abs=1e-5)
    assert solution["cost"] <= 1.005 * case.best_known


@pytest.mark.parametrize(
    ("options", "message"),
    [([], "cannot be read"), (["--seconds", "nan", "--iterations", "0"], "is no time to search in")],
)
def test_bad_input_exits_2_with_a_plain_message(tmp_path, options, message):
    done = epiroute_solve(tmp_path / "absent.vrp", *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
