"""A collection that keeps a site's usual trips: each is put in order alone, and then given a vehicle."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiroute.plan import Trip
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.solver.fleet.dispatch import Offer, deal_trips
from epiroute.solver.fleet.problem import NO_LEG, UNLIMITED, FleetProblem, FleetSolution, FleetTrip
from epiroute.solver.fleet.timetable import able_types
from epiroute.transports.outcome import Fault, Outcome
from epiroute.transports.rounds.problems import TICKS_PER_DAY, Statement


class UsualTrip(NamedTuple):
    """`stops` are those of the site's problem, as the table has them. `problem` orders them for one type."""

    stops: list[int]
    vehicle_type: int
    problem: FleetProblem


def usual_trips(statement: Statement, outcome: Outcome) -> list[UsualTrip]:
    """Return them in driving order. A trip is cut where one load may not hold all its zones."""
    job = statement.job
    order = statement.order
    by_trip: dict[tuple[str, int], list[int]] = {}
    for stop, farm in enumerate(statement.farms, 1):
        by_trip.setdefault((job.order_of(farm.id).usual_trip, order.load_class(farm)), []).append(stop)

    def farms_at(stops: Sequence[int]) -> list[Farm]:
        return [statement.farms[stop - 1] for stop in stops]

    trips = []
    for stops in sorted(by_trip.values(), key=lambda stops: order.rank_of_trip(farms_at(stops))):
        vehicle_type, served = _best_type(statement, stops)
        for farm in farms_at([stop for stop in stops if stop not in served]):
            what = f"is on a {job.name}_trip at whose farms no one {job.labels.team} can call"
            outcome.fail(farm, "no-vehicle", Fault(what, f"Move it to another {job.name}_trip"))
        whole = statement.problem
        problem = whole.restricted_to(served)
        vehicle = replace(
            whole.types[vehicle_type], count=1, turnaround=None, capacity=UNLIMITED, max_duration=UNLIMITED
        )
        closes = min(vehicle.closes, vehicle.opens + TICKS_PER_DAY) if problem.windows else UNLIMITED
        trips.append(
            UsualTrip(served, vehicle_type, problem.with_only(vehicle_type, replace(vehicle, closes=closes)))
        )
    return trips


def _best_type(statement: Statement, stops: list[int]) -> tuple[int, list[int]]:
    """Return the type that can call at most of the stops, and these. Of such types, the smallest that holds them."""
    problem = statement.problem
    options = []
    for number, each in enumerate(problem.types):
        may_call = statement.in_zones[stops, number] & statement.fits_yard[stops, number]
        served = np.array(stops)[may_call & (problem.legs.cost[each.profile, 0, stops] < NO_LEG)].tolist()
        overload = max(0, int(problem.load[served].sum()) - each.capacity)
        options.append((-len(served), overload, each.capacity, number, served))
    *_, number, served = min(options)
    return number, served


def deal_usual_trips(
    problem: FleetProblem,
    lifted: FleetProblem,
    trips: Sequence[UsualTrip],
    solutions: Sequence[FleetSolution],
) -> list[FleetTrip]:
    """Give each to a vehicle that holds it, or else to the largest. `lifted` is the problem without limits."""
    offers = []
    for usual, solution in zip(trips, solutions, strict=True):
        for trip in solution.trips:
            stops = tuple(usual.stops[stop - 1] for stop in trip.stops)
            able = able_types(lifted, stops, NO_LEG - 1)
            wanted = min(
                int(problem.load[list(stops)].sum()),
                max((problem.types[each].capacity for each in able), default=0),
            )
            offers.append(Offer(stops, [each for each in able if problem.types[each].capacity >= wanted]))
    return list(filter(None, deal_trips(lifted, offers)))


def warn_past_limits(
    job: Job, site: Site, trips: Sequence[Trip], vehicles: Sequence[Vehicle], outcome: Outcome
) -> None:
    column = f"{job.name}_trip"
    remedy = f'Move a farm to another {column}, or set trips = "new" under [{job.section}].'
    for trip in trips:
        opening = f'{remedy} Trip {trip.id} ({column} "{trip.milk_trip}")'
        capacity = vehicles[trip.team - 1].capacity or job.capacity_at(site.id)
        if trip.load_l > capacity:
            holds = f"its {job.labels.team} holds {job.in_unit(capacity)}"
            outcome.warn("over-capacity", f"{opening} loads {job.in_unit(trip.load_l)}, and {holds}.")
        if trip.hours > job.trip_hours:
            outcome.warn(
                "over-hours", f"{opening} takes {trip.hours:.2f} h, and the limit is {job.trip_hours:g} h."
            )
