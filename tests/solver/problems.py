"""Random problems, and answers found without the package's own code."""

from itertools import pairwise, permutations, product

import numpy as np

from epiroute.solver import Problem


def random_problem(seed, size, **fixed):
    """A problem with unrelated cost and duration, no triangle inequality, and limits that usually bind."""
    random = np.random.default_rng(seed)
    cost, duration = random.integers(1, 100, (2, size + 1, size + 1))
    service, load = random.integers(0, 30, (2, size + 1))
    alone = int((duration[0] + service + duration[:, 0]).max())
    fields = {
        "cost": cost,
        "duration": duration,
        "service": service,
        "load": load,
        "rank": random.choice([-1, 2, 3, 7][: random.integers(1, 5)], size + 1),
        "max_duration": alone + int(random.integers(80)) if random.random() < 0.7 else None,
        "capacity": int(random.integers(30, 90)) if random.random() < 0.7 else None,
        "order_across": "schedule" if random.random() < 0.6 else "trip",
    }
    return Problem(**fields | fixed)


def countryside(seed, size, *, visit=10, **fixed):
    """Farms round an outbreak, in three zones whose borders cost extra to cross. Times are in minutes."""
    random = np.random.default_rng(seed)
    km = random.uniform(-20, 20, (size + 1, 2))
    rank = np.digitize(np.hypot(*(km - 5).T), [7, 15])
    drive = np.hypot(*(km[:, None] - km).T) * random.uniform(1.2, 1.3, (size + 1, size + 1))
    fields = {
        "cost": ((drive + 20 * np.abs(rank[:, None] - rank)) * 100_000).astype(np.int64),
        "duration": drive.astype(np.int64),
        "service": np.full(size + 1, visit),
        "load": random.integers(1800, 2700, size + 1),
        "rank": rank,
        "max_duration": 660,
        "capacity": 20_000,
    }
    return Problem(**fields | fixed)


def cost_of(problem, trips):
    return sum(int(problem.cost[leg]) for trip in trips for leg in pairwise((0, *trip, 0)))


def is_feasible(problem, trips):
    ranks = [[problem.rank[stop] for stop in trip] for trip in trips]
    if problem.order_across == "schedule":
        ranks = [[rank for trip in ranks for rank in trip]]
    if any(run != sorted(run) for run in ranks):
        return False
    return len(trips) == 1 if problem.one_trip else all(_within_limits(problem, trip) for trip in trips)


def _within_limits(problem, trip):
    if problem.capacity is not None and sum(problem.load[stop] for stop in trip) > problem.capacity:
        return False
    duration = sum(problem.duration[leg] for leg in pairwise((0, *trip, 0)))
    return (
        problem.max_duration is None
        or duration + sum(problem.service[stop] for stop in trip) <= problem.max_duration
    )


def assert_valid(problem, solution):
    assert sorted(stop for trip in solution.trips for stop in trip) == list(range(1, len(problem.cost)))
    assert all(solution.trips)
    assert is_feasible(problem, solution.trips)
    assert solution.cost == cost_of(problem, solution.trips)


def best_cutting(problem, tour):
    """The least cost over every way to cut `tour` into trips."""
    costs = []
    for cut in product([False, True], repeat=len(tour) - 1):
        ends = [0, *(place + 1 for place, here in enumerate(cut) if here), len(tour)]
        trips = [tour[start:end] for start, end in pairwise(ends)]
        if is_feasible(problem, trips):
            costs.append(cost_of(problem, trips))
    return min(costs)


def brute_force(problem):
    """The least cost over every sequence of feasible trips."""
    stops = frozenset(range(1, len(problem.cost)))
    feasible = [
        (trip, cost_of(problem, [trip]))
        for length in range(1, len(stops) + 1)
        for trip in permutations(stops, length)
        if is_feasible(problem, [trip])
    ]
    if problem.one_trip:
        return min(cost for trip, cost in feasible if len(trip) == len(stops))
    known = {frozenset(): 0}

    def least(left):
        if left not in known:
            known[left] = min(cost + least(left - set(trip)) for trip, cost in feasible if may_go(trip, left))
        return known[left]

    def may_go(trip, left):
        if not left.issuperset(trip):
            return False
        later = (problem.rank[stop] for stop in left.difference(trip))
        return problem.order_across == "trip" or all(rank >= problem.rank[trip[-1]] for rank in later)

    return least(stops)
