"""Picks the method for a fleet's problem."""

import time
from dataclasses import replace
from functools import cache

import numpy as np

from epiroute.solver.effort import Effort, Watch, unwatched
from epiroute.solver.exact.subsets import FEW_STOPS
from epiroute.solver.fleet.annealing import Annealer
from epiroute.solver.fleet.data import fleet_data
from epiroute.solver.fleet.deadlines import Deadlines
from epiroute.solver.fleet.dispatch import Offer, deal_trips, in_listing_order, spread
from epiroute.solver.fleet.problem import UNLIMITED, FleetProblem, FleetSolution, FleetTrip, Legs, VehicleType
from epiroute.solver.fleet.relaxation import Relaxed, loses_nothing, plain_problem, solve_relaxed
from epiroute.solver.fleet.timetable import able_types
from epiroute.solver.methods import load_kernels, solve_within
from epiroute.solver.problem import Problem, Search, Solution, Trip

FITTING_SHARE = 0.5
"""Of the effort: the most that goes to fitting in missing stops, or to finding the fewest days."""


def solve_fleet(problem: FleetProblem, search: Search, watch: Watch = unwatched) -> FleetSolution:
    """Schedule the vehicles of `problem`, on one core."""
    if not problem.size or not any(each.count for each in problem.types):
        return FleetSolution((), 0, tuple(problem.stops), optimal=not problem.size)
    if search.seconds is not None:
        load_kernels(search.method)
        if needs_fleet_search(problem):
            load_fleet_kernels()
    effort = Effort(search.iterations, search.seconds, time.perf_counter(), watch)
    has_goal = bool(problem.daily and problem.daily.goal)
    relaxed = _relaxed(problem, search, effort)
    if relaxed and not has_goal and (trips := _as_they_are(problem, relaxed.trips)):
        return _solution(problem, trips, relaxed.bound)
    if relaxed and search.seconds is not None:
        effort = replace(
            effort, seconds=max(effort.seconds_left(), search.seconds / 2), began=time.perf_counter()
        )
    trips, deadline_days = _search(problem, effort, search.generator())
    if problem.daily:
        trips.sort(key=lambda trip: problem.driving_order(trip.stops))
    elif problem.legs.neighbours is None:
        trips = spread(problem, trips)
    return replace(_solution(problem, trips, relaxed.bound if relaxed else None), deadline_days=deadline_days)


def needs_fleet_search(problem: FleetProblem) -> bool:
    """Whether the relaxed problem's methods are unlikely to do."""
    return not (problem.types and loses_nothing(problem) and plain_problem(problem))


def _relaxed(problem: FleetProblem, search: Search, effort: Effort) -> Relaxed | None:
    """Solve the relaxed problem where that is quick, or likely to be the answer."""
    has_short_trips = problem.daily and not problem.daily.goal
    is_worth_it = loses_nothing(problem) or problem.size <= FEW_STOPS or has_short_trips
    if not is_worth_it or (plain := plain_problem(problem)) is None:
        return None
    whole = effort if loses_nothing(problem) else effort.part(0, 0.3)
    first = int(problem.solo.sum())

    def solve(part: Problem, done: int) -> Solution:
        shares = np.array([done - first, done - first + part.size]) / (problem.size - first)
        own = whole.part(*shares.tolist())
        if effort.seconds is None:  # The steps of a part already go by its size.
            own = replace(
                whole, watch=lambda share: effort.watch(shares[0] + share * (shares[1] - shares[0]))
            )
        return solve_within(part, search, own)

    return solve_relaxed(problem, plain, solve)


def _as_they_are(problem: FleetProblem, trips: list[Trip]) -> list[FleetTrip] | None:
    """Return the trips with vehicles, or None if the fleet cannot make them all."""
    if problem.daily and loses_nothing(problem):
        return sorted(
            (FleetTrip(0, trip) for trip in trips), key=lambda trip: problem.driving_order(trip.stops)
        )
    offers = [Offer(trip, able_types(problem, trip, UNLIMITED)) for trip in trips]
    if not all(offer.types for offer in offers):
        return None
    offers = in_listing_order(problem, offers)
    if problem.daily:
        return [FleetTrip(types[0], stops) for stops, types in offers]
    dealt = deal_trips(problem, offers)
    return list(filter(None, dealt)) if all(dealt) else None


def _search(
    problem: FleetProblem, effort: Effort, random: np.random.Generator
) -> tuple[list[FleetTrip], tuple[int, ...]]:
    """Return the best trips found, and their deadlines if days are a goal."""
    annealer = Annealer(problem, fleet_data(problem), random)
    stops = np.array(problem.stops)
    under_way = [
        FleetTrip(number, (each.start,))
        for number, each in enumerate(problem.types)
        if each.start is not None
    ]
    run = annealer.start(under_way, annealer.by_need(stops))
    spent = annealer.fit_in(run, effort.part(0, FITTING_SHARE), gives_up=False) * FITTING_SHARE
    trips = run.best_trips()
    deadline_days: tuple[int, ...] = ()
    if trips and problem.daily and problem.daily.goal:
        stops = np.sort([stop for trip in trips for stop in trip.stops])
        deadlines = Deadlines(annealer, stops)
        deadlines.minimise(each_rank=problem.daily.goal == "each", effort=effort.part(0, FITTING_SHARE))
        trips = deadlines.trips
        deadline_days = tuple(deadlines.days[:-1].tolist())
        spent = 0 if effort.seconds is None else FITTING_SHARE
    return annealer.cheapest(trips, stops, effort.part(spent, 1)), deadline_days


def _solution(problem: FleetProblem, trips: list[FleetTrip], bound: int | None) -> FleetSolution:
    missing = tuple(sorted(set(problem.stops).difference(*(trip.stops for trip in trips))))
    cost = sum(problem.cost_of(trip.vehicle_type, trip.stops) for trip in trips)
    return FleetSolution(tuple(trips), cost, missing, optimal=not missing and cost == bound)


@cache
def load_fleet_kernels() -> None:
    """Compile the kernels or load them from disk, so that this takes none of a search's time."""
    legs = np.ones((1, 3, 3), np.int64)
    none = np.zeros(3, np.int64)
    problem = FleetProblem(legs=Legs(legs, legs), types=(VehicleType(),), service=none, load=none, rank=none)
    _search(problem, Effort(1, None, 0), np.random.default_rng(0))
