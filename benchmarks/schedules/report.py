"""The results as Markdown."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from benchmarks.paper.study import table
from benchmarks.schedules.case import SECONDS_PER_STOP, Case
from benchmarks.schedules.runs import Result

Runs = list[list[Result]]
"""By seed, then by instance."""


def setting(cores: int, seeds: int) -> str:
    versions = [f"Python {platform.python_version()}"]
    for package in ("epiroute", "pyvrp", "pyvroom", "ortools"):
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    return f"{', '.join(versions)}. {SECONDS_PER_STOP} s a stop; seeds: {seeds}; runs at once: {cores}."


def gaps(title: str, cases: list[Case], by_solver: dict[str, Runs]) -> str:
    """Show each solver's mean gap to the best known cost or, where none is published, to the best found."""
    costs = [np.array([[result.cost for result in run] for run in runs]) for runs in by_solver.values()]
    found = np.vstack(costs).min(axis=0)
    best = [case.best_known or least for case, least in zip(cases, found, strict=True)]
    gap = np.column_stack([(100 * (cost / best - 1)).mean(axis=0) for cost in costs])
    rows = [[case.name, case.stops, *map(_percent, row)] for case, row in zip(cases, gap, strict=True)]
    rows.append(["**mean gap, %**", "", *(f"**{_mean(column)}**" for column in gap.T)])
    seconds = [
        sum(result.seconds for run in runs for result in run) / len(runs) for runs in by_solver.values()
    ]
    rows.append(["seconds taken", "", *(f"{each:.1f}" for each in seconds)])
    return f"### {title}\n\n{table(['instance', 'stops', *by_solver], rows)}"


def against_the_paper(cases: list[Case], auto: list[Result], threshold: Runs) -> str:
    rows = []
    losses = 0
    for case, own, *others in zip(cases, auto, *threshold, strict=True):
        least = min(other.cost for other in others)
        losses += own.cost > least
        proof = "yes" if own.optimal else ""
        rows.append(
            [case.name, case.stops, _percent(100 * (least / own.cost - 1)), proof, f"{own.seconds:.2f}"]
        )
    header = [
        "instance",
        "stops",
        f"best of {len(threshold)} threshold runs, % above auto",
        "proved",
        "auto, s",
    ]
    verdict = f"`auto` is worse on {losses} of {len(cases)}."
    return f"### Order across the schedule\n\n{table(header, rows)}\n\n{verdict}"


def large(case: Case, result: Result, peak_mb: float) -> str:
    row = [case.name, f"{case.stops:,}", "yes" if np.isfinite(result.cost) else "NO"]
    header = ["instance", "stops", "feasible", "seconds", "peak memory, MB"]
    return f"### A large dairy\n\n{table(header, [[*row, f'{result.seconds:.1f}', f'{peak_mb:.0f}']])}"


def _percent(gap: float) -> str:
    return f"{round(gap, 2) + 0:.2f}" if np.isfinite(gap) else "infeasible"


def _mean(gaps: np.ndarray) -> str:
    feasible = gaps[np.isfinite(gaps)]
    if not len(feasible):
        return "none"
    return _percent(feasible.mean()) + (f" on {len(feasible)}" if len(feasible) < len(gaps) else "")
