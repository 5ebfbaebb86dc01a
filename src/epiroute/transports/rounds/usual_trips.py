"""A collection that keeps a site's usual trips: each is put in order alone, and then given a vehicle."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from epiroute.plan import Trip
from epiroute.routing.weights import TICKS_PER_DAY
from epiroute.scenario import Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.solver.fleet.dispatch import Offer, deal_trips
from epiroute.solver.fleet.problem import NO_LEG, UNLIMITED, FleetProblem, FleetSolution, FleetTrip
from epiroute.solver.fleet.timetable import TripTimer, able_types
from epiroute.transports.outcome import Fault, Outcome
from epiroute.transports.rounds.limits import add_vehicles, more_vehicles_for_trips, without_limits
from epiroute.transports.rounds.problems import Statement


class UsualTrip(NamedTuple):
    """`stops` are those of the site's problem, as the table has them. `problem` orders them for one type."""

    stops: list[int]
    vehicle_type: int
    problem: FleetProblem


def usual_trips(statement: Statement) -> list[UsualTrip]:
    """Return them. A trip is cut where one load may not hold all its zones."""
    job = statement.job
    order = statement.order
    by_trip: dict[tuple[str, int], list[int]] = {}
    for stop, farm in enumerate(statement.farms, 1):
        by_trip.setdefault((job.order_of(farm.id).usual_trip, order.load_class(farm)), []).append(stop)
    trips = []
    for stops in (part for whole in by_trip.values() for part in _within_limit(statement, whole)):
        vehicle_type, served = _best_type(statement.problem, stops)
        whole = statement.problem
        problem = whole.restricted_to(served)
        vehicle = replace(
            whole.types[vehicle_type], count=1, turnaround=None, capacity=UNLIMITED, max_duration=UNLIMITED
        )
        if not statement.groups[vehicle_type].vehicle.hours:
            closes = min(vehicle.closes, vehicle.opens + 2 * TICKS_PER_DAY) if problem.windows else UNLIMITED
            vehicle = replace(vehicle, closes=closes)
        trips.append(UsualTrip(served, vehicle_type, problem.with_only(vehicle_type, vehicle)))
    return trips


def _within_limit(statement: Statement, stops: list[int]) -> Iterator[list[int]]:
    while stops:
        kept = statement.order.within_limit([statement.farms[stop - 1] for stop in stops])
        yield [stop for stop in stops if statement.farms[stop - 1] in kept]
        stops = [stop for stop in stops if statement.farms[stop - 1] not in kept]


def _best_type(problem: FleetProblem, stops: list[int]) -> tuple[int, list[int]]:
    """Return the type that can serve most of the stops, and these.

    Next count its size, and then its hours.
    """
    lifted = without_limits(problem)
    able = {stop: able_types(lifted, [stop], NO_LEG - 1) for stop in stops}
    options = []
    for number, each in enumerate(problem.types):
        served = [stop for stop in stops if number in able[stop]]
        overload = max(0, int(problem.load[served].sum()) - each.capacity)
        options.append((-len(served), overload, each.opens - each.closes, each.capacity, number, served))
    *_, number, served = min(options)
    return number, served


def deal_usual_trips(
    statement: Statement, trips: Sequence[UsualTrip], solutions: Sequence[FleetSolution], outcome: Outcome
) -> list[FleetTrip]:
    """Give each to a vehicle that holds it, or else to the largest.

    Leave out the farms that none can take.
    """
    problem = statement.problem
    lifted = without_limits(problem)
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

    def driving_order(offer: Offer) -> tuple[object, ...]:
        """Of two with the same highest risk, the one with the earlier windows goes first."""
        highest, *others = statement.order.rank_of_trip([statement.farms[stop - 1] for stop in offer.stops])
        timetable = TripTimer(lifted, offer.types[0], offer.stops).earliest() if problem.windows else None
        closes = min(problem.windows_of(stop)[0][1] for stop in offer.stops)
        return highest, timetable.start if timetable else 0, closes, others

    in_order = sorted((offer for offer in offers if offer.types), key=driving_order)
    dealt = deal_trips(lifted, in_order)
    if not all(dealt):  # Too small a vehicle is better than none, and is warned of.
        in_order = [
            offer if trip else offer._replace(types=able_types(lifted, offer.stops, NO_LEG - 1))
            for offer, trip in zip(in_order, dealt, strict=True)
        ]
        dealt = max(dealt, deal_trips(lifted, in_order), key=lambda each: sum(map(bool, each)))
    team = statement.job.labels.team
    column = _trip_column(statement.job)
    off_trip = set(problem.stops).difference(*(offer.stops for offer in in_order))
    what = (
        f"does not fit into its {column}: no one {team} can call at all its farms, in their windows "
        "and its own hours"
    )
    faults = dict.fromkeys(
        off_trip,
        Fault(what, f'Move it to another {column}, or set trips = "new" under [{statement.job.section}]'),
    )
    late = [offer for offer, trip in zip(in_order, dealt, strict=True) if trip is None]
    more = more_vehicles_for_trips(lifted, in_order)
    what = f"is on a {column} for which no {team} has time beside its other trips"
    faults |= {stop: Fault(what, add_vehicles(statement, more)) for offer in late for stop in offer.stops}
    for stop, fault in faults.items():
        outcome.fail(statement.farms[stop - 1], "no-vehicle", fault)
    return list(filter(None, dealt))


def warn_past_limits(
    job: Job, site: Site, trips: Sequence[Trip], vehicles: Sequence[Vehicle], outcome: Outcome
) -> None:
    column = _trip_column(job)
    remedy = f'Move a farm to another {column}, or set trips = "new" under [{job.section}].'
    capacities = {vehicle.id: vehicle.capacity for vehicle in vehicles}
    for trip in trips:
        opening = f'{remedy} Trip {trip.id} ({column} "{trip.milk_trip}")'
        capacity = capacities.get(trip.vehicle or "") or job.capacity_at(site.id)
        if trip.carried > capacity:
            holds = f"its {job.labels.team} holds {job.in_unit(capacity)}"
            outcome.warn("over-capacity", f"{opening} loads {job.in_unit(trip.carried)}, and {holds}.")
        if trip.hours > job.trip_hours:
            outcome.warn(
                "over-hours", f"{opening} takes {trip.hours:.2f} h, and the limit is {job.trip_hours:g} h."
            )


def _trip_column(job: Job) -> str:
    return "trip" if "." in job.section else f"{job.name}_trip"
