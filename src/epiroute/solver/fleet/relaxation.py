"""A fleet's problem without its windows and with any number of its largest vehicle.

That is a plain `Problem`, for which there are proofs, the paper's method, and a faster kernel. Where its best
trips can be driven as they are, no others are cheaper.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from epiroute.solver.fleet.problem import NO_BREAKS, UNLIMITED, FleetProblem
from epiroute.solver.problem import Problem, Solution, Trip


class Relaxed(NamedTuple):
    """`bound` is a cost that no schedule of all stops can beat, if one has been proved."""

    trips: list[Trip]
    bound: int | None


def loses_nothing(problem: FleetProblem) -> bool:
    """Whether any trip of the relaxed problem is one that any vehicle can make."""
    limits = {(each.capacity, min(each.max_duration, each.closes - each.opens)) for each in problem.types}
    return (
        len(limits) == 1
        and not problem.windows
        and problem.release is None
        and problem.breaks == NO_BREAKS
        and (problem.may_call is None or bool(problem.may_call.all()))
    )


def plain_problem(problem: FleetProblem) -> Problem | None:
    """Return the relaxed problem, or None if vehicles differ in what a trip costs them."""
    types = problem.types
    costing = {(each.profile, each.fixed_cost, each.unit_cost, each.start) for each in types}
    if problem.depot_count > 1 or problem.legs.neighbours is not None or costing != {(0, 0, 1, None)}:
        return None
    capacity = max(each.capacity for each in types)
    max_duration = max(min(each.max_duration, each.closes - each.opens) for each in types)
    duration = problem.legs.duration[0]
    if (problem.load > capacity).any() or (
        duration[0] + problem.service + duration[:, 0] > max_duration
    ).any():
        return None
    return Problem(
        cost=problem.legs.cost[0],
        duration=duration,
        service=problem.service,
        load=problem.load,
        rank=problem.rank,
        max_duration=max_duration if max_duration < UNLIMITED // 2 else None,
        capacity=capacity if capacity < UNLIMITED else None,
        order_across=problem.order_across,
        one_trip=is_one_tour(problem),
    )


def is_one_tour(problem: FleetProblem) -> bool:
    """Whether one vehicle makes a single trip with no limit."""
    vehicle, *others = problem.types
    return (
        not (others or problem.daily or vehicle.count > 1 or vehicle.turnaround is not None)
        and vehicle.capacity == vehicle.max_duration == vehicle.closes == UNLIMITED
    )


def solve_relaxed(
    problem: FleetProblem, plain: Problem, solve: Callable[[Problem, int], Solution]
) -> Relaxed:
    """`solve` gets each part of the problem with the number of stops in the parts before it."""
    trips: list[Trip] = [(int(stop),) for stop in np.flatnonzero(problem.solo)]
    bound: int | None = plain.cost_of(trips)
    done = len(trips)
    for stops in _parts(problem):
        solution = solve(plain if len(stops) == plain.size else plain.restricted_to(stops), done)
        done += len(stops)
        bound = bound + solution.cost if solution.optimal and bound is not None else None
        for trip in solution.trips:
            trips += _without_banned_span(problem, plain, [stops[stop - 1] for stop in trip])
    return Relaxed(trips, bound)


def _parts(problem: FleetProblem) -> list[list[int]]:
    """Return the stops that are not solo: by rank if no trip may hold two ranks, or else all together."""
    stops = np.flatnonzero(~problem.solo)[1:]
    ranks = np.unique(problem.rank[stops]).tolist()
    if all((low, high) in problem.banned_spans for low in ranks for high in ranks if low < high):
        return [stops[problem.rank[stops] == rank].tolist() for rank in ranks]
    return [stops.tolist()]


def _without_banned_span(problem: FleetProblem, plain: Problem, stops: Sequence[int]) -> Iterator[Trip]:
    """Cut a trip where it must be.

    A part can take longer than the whole, as the cheapest way is not the quickest.
    """
    while stops:
        count = len(stops)
        while count > 1 and (
            (problem.rank[stops[0]], problem.rank[stops[count - 1]]) in problem.banned_spans
            or plain.duration_of(stops[:count]) > plain.duration_limit
        ):
            count -= 1
        yield tuple(stops[:count])
        stops = stops[count:]
