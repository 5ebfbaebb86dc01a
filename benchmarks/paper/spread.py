"""Figure 1: the best and the worst of many runs of threshold accepting, for the largest practice."""

from collections import Counter
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

import epiroute
from benchmarks.paper.study import Study, UnsuitedError, checked_plan, table
from epiroute.scenario import Scenario

ITERATIONS = range(100, 1001, 100)
# The paper's largest gap between best and worst.
_UNITS = {"time": ("h", 0.1), "distance": ("km", 5)}


def experiment(study: Study, runs: int) -> str:
    clients = Counter(farm.vet for farm in study.inputs.farms if farm.vet and not farm.infected)
    if runs < 1 or not clients:
        raise UnsuitedError("it needs a practice and at least one run")
    ((practice, _),) = clients.most_common(1)
    figure = Figure((10, 3.8), layout="constrained")
    rows = []
    for axes, (by, (unit, papers_gap)) in zip(figure.subplots(1, 2), _UNITS.items(), strict=True):
        scenario = study.scenario(
            lambda farm: farm if farm.vet == practice else replace(farm, vet=""),
            costs={"by": by},
            disinfection={"units": "mobile"},
        )
        (default,) = checked_plan(scenario, "vet").schedules
        costs = np.array([[_cost(scenario, count, seed) for seed in range(runs)] for count in ITERATIONS])
        axes.plot(ITERATIONS, costs.max(axis=1), "o-", color="#c2185b", label=f"worst of {runs} runs")
        axes.plot(ITERATIONS, costs.min(axis=1), ".-.", color="#00189e", label=f"best of {runs} runs")
        axes.axhline(default.cost, color="grey", linewidth=0.8, zorder=0, label="the default method")
        axes.set(xlabel="iterations", ylabel=f"cost ({unit})", title=f"By {by}", xticks=ITERATIONS)
        axes.set_ylim(
            default.cost - papers_gap / 10, max(costs.max(), default.cost + papers_gap) + papers_gap / 10
        )
        axes.legend()
        gaps = np.ptp(costs, axis=1)
        figures = (default.cost, costs.min(), costs.max(), gaps[0], gaps.max())
        proof = "yes" if default.optimal else "no"
        rows.append([f"{by} ({unit})", proof, *(f"{value:.3f}" for value in figures), papers_gap])
    farms = sum(len(trip.stops) for trip in default.trips)
    header = ["by", "optimum proved", "default method", "best run", "worst run"]
    header += ["gap at 100 iterations", "largest gap", "the paper's gap"]
    return f"Practice {practice}, {farms} farms.\n\n{table(header, rows)}\n\n{study.save(figure, 1)}"


def _cost(scenario: Scenario, iterations: int, seed: int) -> float:
    plan = epiroute.make_plan(scenario, only=["vet"], method="threshold", iterations=iterations, seed=seed)
    return plan.schedules[0].cost
