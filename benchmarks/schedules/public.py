"""The public instances, read without epiroute's own reader."""

import csv
from pathlib import Path

import numpy as np
import vrplib

from benchmarks.schedules.case import Case


def cvrp_cases(folder: Path, *, rounded: bool) -> list[Case]:
    """Read each .vrp file that has its best known solution beside it."""
    cases = [_cvrp(path.with_suffix(".vrp"), rounded) for path in folder.glob("*.sol")]
    return sorted(cases, key=lambda case: (len(case.name), case.name))


def atsp_cases(folder: Path) -> list[Case]:
    with (folder / "optima.csv").open(encoding="utf-8") as optima:
        return [
            _atsp(folder / f"{row['name']}.atsp", float(row["optimum"])) for row in csv.DictReader(optima)
        ]


def _cvrp(path: Path, rounded: bool) -> Case:
    instance = vrplib.read_instance(path)
    cost = instance["edge_weight"].round() if rounded else instance["edge_weight"]
    service = np.full(len(cost), float(instance.get("service_time", 0)))
    service[0] = 0
    return Case(
        name=path.stem,
        cost=cost,
        duration=cost,
        service=service,
        load=instance["demand"],
        rank=np.zeros(len(cost), int),
        max_duration=instance.get("distance"),
        capacity=instance["capacity"],
        scale=1 if rounded else 1000,
        best_known=vrplib.read_solution(path.with_suffix(".sol"))["cost"],
        path=path,
    )


def _atsp(path: Path, optimum: float) -> Case:
    words = path.read_text(encoding="utf-8").split("EDGE_WEIGHT_SECTION")[1].replace("EOF", "").split()
    cost = np.array(words, int).reshape(round(len(words) ** 0.5), -1)
    np.fill_diagonal(cost, 0)
    none = np.zeros(len(cost), int)
    return Case(
        name=path.stem,
        cost=cost,
        duration=cost,
        service=none,
        load=none,
        rank=none,
        one_trip=True,
        best_known=optimum,
        path=path,
    )
