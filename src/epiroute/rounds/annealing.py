"""Ruin and recreate under a falling temperature."""

import numpy as np

from epiroute.rounds import ruin
from epiroute.rounds.effort import Effort
from epiroute.rounds.problem import NO_LIMIT, Ints, Problem, Trip, trips_between_zeros
from epiroute.rounds.threshold import split

P = dict(
    removed=10,
    longest=10,
    beta=0.01,
    blink=0.01,
    over=0.5,
    rate=1e-3,
    border=0.05,
    split=0.5,
    new=1,
    newf=1e3,
    hot=1.0,
    cold=0.03,
    floor=0.1,
    steps=20,
    sweep=0,
    cross=0.1,
    slack=1,
    reach=10,
)
NEIGHBOURS = 100


def nearest_neighbour_tour(problem: Problem) -> list[int]:
    """Go to the nearest stop of the lowest rank that is left, again and again."""
    tour = [0]
    for level in range(problem.level.max() + 1):
        left = 1 + np.flatnonzero(problem.level[1:] == level)
        while len(left):
            nearest = problem.cost[tour[-1], left].argmin()
            tour.append(int(left[nearest]))
            left[nearest] = left[-1]
            left = left[:-1]
    return tour[1:]


def rules_of(problem):
    tour = nearest_neighbour_tour(problem)
    problem = problem.restricted_to(tour)
    cost = problem.cost
    np.fill_diagonal(cost, 0)
    np.fill_diagonal(problem.clock, 0)
    cost_to = cost if (cost == cost.T).all() else np.ascontiguousarray(cost.T)
    both = (cost + cost_to)[:, 1:]
    both[np.arange(1, len(both)), np.arange(len(both) - 1)] = -1
    near = (np.argsort(both, axis=1, kind="stable")[:, :NEIGHBOURS] + 1).astype(np.uint16)
    tune = np.array(
        [
            P[k]
            for k in "removed longest beta blink over rate border split new newf new sweep cross slack reach".split()
        ],
        float,
    )
    return (
        problem,
        tour,
        ruin.Rules(
            cost,
            cost_to,
            problem.clock,
            problem.service,
            problem.load,
            problem.level,
            near,
            problem.clock_limit,
            problem.load_limit,
            problem.borders,
            tune,
        ),
    )


class Chain:
    def __init__(self, problem, rules, trips, random):
        size = problem.size
        self.rules, self.problem = rules, problem

        def draft():
            d = ruin.Draft(
                np.zeros((size + 1, size + 2), np.uint16),
                *(np.zeros(size + 1, np.int64) for _ in range(4)),
                np.zeros(size + 1, np.uint16),
                np.zeros(size + 1, np.int64),
                np.zeros(2 * problem.level.max() + 1, np.int64),
            )
            for row, trip in enumerate(trips):
                trip = list(trip)
                d.stops[row, 1 : len(trip) + 1] = trip
                d.length[row], d.cost[row], d.load[row] = (
                    len(trip),
                    problem.cost_of([trip]),
                    problem.load[trip].sum(),
                )
                d.clock[row] = problem.clock_of(trip)
                d.trip_of[trip] = row
                d.leg[trip] = problem.cost[trip, [*trip[1:], 0]]
                ruin._claim.py_func(rules, d, row, 1) if rules.borders else None
            return d

        self.draft, self.kept = draft(), draft()
        cost = problem.cost_of(trips)
        leg = cost / (size + len(trips))
        fine = np.array([leg / max(1, problem.load.mean()), cost / max(1, self.draft.clock.sum())])
        counts = np.array([0, 0, len(trips), cost, 0, 0, cost, len(trips), 0])
        st = lambda: np.zeros(size + 2, np.uint16)
        self.work = ruin.Work(
            random.integers(2**63, size=1, dtype=np.uint64),
            np.r_[fine * 10, fine * P["floor"]],
            counts,
            st(),
            np.zeros(size + 1),
            st(),
            np.zeros(size + 1, bool),
            st(),
        )
        self.best = np.zeros(2 * size + 1, np.uint16)
        way = [s for t in trips for s in (0, *t)]
        self.best[: len(way)] = way

    def run(self, steps, temperature):
        ruin.take_steps(self.rules, self.draft, self.kept, self.work, self.best, steps, temperature)

    @property
    def cost(self):
        return int(self.work.counts[ruin.BEST])

    def trips(self):
        return trips_between_zeros(self.best)


def ruin_and_recreate(problem: Problem, trips, effort: Effort, random: np.random.Generator) -> list[Trip]:
    problem, tour, rules = rules_of(problem)
    chain = Chain(problem, rules, split(problem, range(1, problem.size + 1)), random)
    chain.run(20 * problem.size, 0.0)
    scale = chain.cost / (problem.size + chain.work.counts[ruin.TRIPS])
    for steps, done in effort.batches(P["steps"] * problem.size, 2000):
        chain.run(steps, scale * P["hot"] * (P["cold"] / P["hot"]) ** done)
    return [tuple(tour[stop - 1] for stop in trip) for trip in chain.trips()]
