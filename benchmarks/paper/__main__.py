"""Repeat the paper's experiments on a scenario: python -m benchmarks.paper SCENARIO --out DIR"""

import argparse
import sys
from functools import partial
from pathlib import Path

from benchmarks.paper import carcasses, milk, spread, vets
from benchmarks.paper.study import Study, UnsuitedError
from epiroute.errors import InputError
from epiroute.files import replace_file
from epiroute.scenario import read_inputs


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("scenario", type=Path, help="a scenario.toml")
    parser.add_argument("--out", type=Path, default=Path("build/paper"), help="for figures and results.md")
    parser.add_argument("--runs", type=int, default=30, help="for each point of Figure 1; 0 leaves it out")
    given = parser.parse_args()
    study = Study(read_inputs(given.scenario), given.out)
    experiments = {
        "Figure 1: how much runs differ": partial(spread.experiment, runs=given.runs),
        "Figure 2: zone penalties": vets.penalties,
        "Figure 3: fixed and mobile units": vets.units,
        "Figure 4: where a carcass truck is disinfected": carcasses.disinfection,
        "Figure 5: the farm penalty": carcasses.farm_penalty,
        "Tables 3 and 4: existing milk trips": milk.existing_trips,
        "Table 5: new milk trips": milk.new_trips,
        "Table 6: a limit on hours": milk.hour_limits,
    }
    sections = []
    for title, experiment in experiments.items():
        try:
            result = experiment(study)
        except UnsuitedError as reason:
            result = f"Not run: {reason}."
        sections.append(f"## {title}\n\n{result}\n")
        print(sections[-1], flush=True)
    replace_file(given.out / "results.md", "\n".join(sections))


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        sys.exit(str(error))
