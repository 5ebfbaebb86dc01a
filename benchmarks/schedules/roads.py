"""Instances on real roads, as the planner makes them from the shared scenarios."""

from concurrent.futures import CancelledError, Executor, Future
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from benchmarks.schedules.case import Case
from epiroute.scenario import Inputs, assemble, read_inputs, validate_settings
from epiroute.solver import Problem, Search, Workers, open_executor
from epiroute.solver.fleet.relaxation import plain_problem
from epiroute.transports.planner import plan_transports

SCENARIOS = ("rutland", "isle-of-man")
VISIT_HOURS = (0.5, 1, 2, 3, 4.5)
LARGE_DAIRY = 2000
PEERS_SCALE = 0.01
"""Brings costs in milliseconds and loads in centilitres to the sizes that the peers are made for."""


class _Recorder(Executor):
    """Keeps the problems that the planner hands over, and stops it once it waits for their solutions."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def submit(self, solve, problem, *rest) -> Future:
        self.problems.append(problem)
        return Future()

    def progress(self, phase: str, done: int, total: int) -> None:
        if self.problems:
            raise CancelledError


def dairy_cases(scenarios: Path) -> list[Case]:
    """The dairies with order inside each trip, which is all that the peers can keep."""
    return [
        _case(name, largest_problem(read_inputs(scenarios / name), "milk", milk={"order_across": "trip"}))
        for name in SCENARIOS
    ]


def ordered_cases(scenarios: Path) -> list[Case]:
    """Practices and dairies with order across the schedule."""
    cases = [
        _case(
            f"{name}, visits of {hours} h",
            largest_problem(read_inputs(scenarios / name), "vet", vets={"visit_hours": hours}),
        )
        for name in SCENARIOS
        for hours in VISIT_HOURS
    ]
    for units in ("mobile", "fixed"):
        for name in SCENARIOS:
            dairy = largest_problem(read_inputs(scenarios / name), "milk", disinfection={"units": units})
            some = np.random.default_rng(0).permutation(dairy.size) + 1
            for size in (*range(50, dairy.size - 25, 50), dairy.size):
                cases.append(_case(f"{name}, dairy, {units} units", dairy.restricted_to(sorted(some[:size]))))
    return cases


def large_dairy(scenarios: Path) -> Case:
    """The Isle of Man's dairy, with invented neighbours round each of its farms."""
    inputs = read_inputs(scenarios / "isle-of-man")
    random = np.random.default_rng(0)
    neighbours = [
        replace(farm, id=f"{farm.id}-{copy}", position=tuple(farm.position + random.normal(0, 0.004, 2)))
        for farm in inputs.farms
        if farm.dairy and not farm.status
        for copy in range(7)
    ]
    dairy = largest_problem(replace(inputs, farms=(*inputs.farms, *neighbours)), "milk")
    return _case("isle-of-man, dairy", dairy.restricted_to(range(1, LARGE_DAIRY + 1)))


def largest_problem(inputs: Inputs, kind: str, **settings: dict) -> Problem:
    given = inputs.settings.model_dump(mode="json", exclude_unset=True)
    scenario = assemble(replace(inputs, settings=validate_settings(given | settings, "benchmark")))
    recorder = _Recorder()
    with open_executor(1) as local, suppress(CancelledError):
        plan_transports(
            scenario, [scenario.jobs[kind]], Search(), local, Workers(recorder, 1), recorder.progress
        )
    largest = max(recorder.problems, key=lambda problem: problem.size)
    return plain_problem(largest).restricted_to(np.flatnonzero(~largest.solo)[1:])


def _case(name: str, problem: Problem) -> Case:
    return Case(
        name=name,
        scale=PEERS_SCALE,
        **{field.name: getattr(problem, field.name) for field in fields(Problem)},
    )
