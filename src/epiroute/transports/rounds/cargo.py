"""Collections and deliveries, such as milk and feed: new trips, or a site's usual trips reordered."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from epiroute.errors import counted
from epiroute.plan import Leg, Trip
from epiroute.routing.weights import TICKS_PER_DAY, TICKS_PER_HOUR
from epiroute.scenario import Scenario
from epiroute.solver import Search
from epiroute.solver.fleet.dispatch import Offer, TimedTrip, time_trips
from epiroute.solver.fleet.methods import solve_fleet
from epiroute.solver.fleet.problem import UNLIMITED, FleetProblem, FleetSolution, FleetTrip
from epiroute.solver.fleet.relaxation import loses_nothing
from epiroute.solver.fleet.timetable import TripTimer, able_types
from epiroute.transports.admission import admitted
from epiroute.transports.availability import Availability
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import (
    NOTHING_TO_DO,
    Draft,
    Outcome,
    Rounds,
    by_own_site,
    refuse_too_many,
    titled,
)
from epiroute.transports.parts import in_parts
from epiroute.transports.rounds.allocation import allocate, was_chosen
from epiroute.transports.rounds.dues import past_the_dues, with_dues
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.limits import (
    fail_for_lack_of_vehicles,
    more_vehicles_for_trips,
    servable,
    without_limits,
)
from epiroute.transports.rounds.matrices import CallMatrix, Tour, call_matrices, draw_tours
from epiroute.transports.rounds.problems import Statement
from epiroute.transports.rounds.usual_trips import UsualTrip, deal_usual_trips, usual_trips, warn_past_limits
from epiroute.transports.timetable import Assignment, make_schedule, make_trip, totals_of

MAX_DAYS = 16
"""For how long vehicles that have no hours may go on, where they differ or farms have windows."""


class _SiteCalls(NamedTuple):
    calls: CallMatrix
    statement: Statement
    usual: list[UsualTrip] | None

    @property
    def problems(self) -> list[FleetProblem]:
        return [self.statement.problem] if self.usual is None else [trip.problem for trip in self.usual]


class _SiteTrips(NamedTuple):
    """A site's trips in driving order and, for usual trips, the tours as the table has them."""

    site_calls: _SiteCalls
    timed: list[TimedTrip]
    tours: list[Tour]
    before: list[Tour]
    optimal: bool


class CargoPlanner:
    def __init__(self, scenario: Scenario, outcome: Outcome) -> None:
        self._scenario = scenario
        self._outcome = outcome
        self._job = job = outcome.job
        self.rounds = [admitted(scenario, outcome)]
        refuse_too_many(by_own_site(scenario, job, self.rounds[0]))

    def draft(
        self, context: RoutingContext, search: Search, rounds: Rounds, availability: Availability
    ) -> Draft:
        scenario = self._scenario
        fleet = Fleet(context, self._job, availability)
        roster = {}
        for site, farms in allocate(fleet, rounds[0], self._outcome).items():
            free = [group.vehicle for group in fleet.groups(site)]
            if parts := list(in_parts(scenario, self._outcome, farms, free)):
                roster[site] = parts
        if not roster:
            return NOTHING_TO_DO
        refuse_too_many(roster)
        matrices = call_matrices(fleet, roster, self._outcome)
        sites = list(filter(None, (self._site_calls(fleet, calls) for calls in matrices)))
        problems = [problem for site_calls in sites for problem in site_calls.problems]
        return Draft(problems, partial(self._finish, search, sites))

    def warn_of_trips(self) -> None:
        for schedule in self._outcome.schedules if self._job.keeps_usual_trips else ():
            site = self._scenario.site_by_id[schedule.site]
            vehicles = self._scenario.vehicles_of(self._job, site)
            warn_past_limits(self._job, site, schedule.trips, vehicles, self._outcome)

    def _site_calls(self, fleet: Fleet, calls: CallMatrix) -> _SiteCalls | None:
        job = self._job
        statement = replace(Statement.of(fleet, calls, [*map(job.hours_at, calls.farms)]), days=MAX_DAYS)
        calls = calls.only(servable(statement, self._outcome, has_limits=not job.keeps_usual_trips))
        if not calls.farms:
            return None
        statement = Statement.of(fleet, calls, [*map(job.hours_at, calls.farms)])
        if job.keeps_usual_trips:
            statement = replace(statement, days=MAX_DAYS if statement.problem.windows else None)
            return _SiteCalls(calls, statement, usual_trips(statement))
        statement = with_dues(statement)
        if loses_nothing(replace(statement, days=None).problem):
            # The best trips are the same, however long they take.
            statement = replace(statement, days=None)
        return _SiteCalls(calls, statement, None)

    def _finish(
        self, search: Search, sites: Sequence[_SiteCalls], solutions: Sequence[FleetSolution]
    ) -> None:
        left = iter(solutions)
        planned = [self._timed(search, each, list(islice(left, len(each.problems)))) for each in sites]
        tours = (tour for each in planned for tour in (*each.tours, *each.before))
        legs = draw_tours(tours, f"{self._job.labels.title}: drawing the routes")
        for each in planned:
            if not each.timed:
                continue
            site = each.site_calls.calls.site
            trips = self._trips(each, legs)
            before = None
            if each.before:
                old_legs = [leg for tour in each.before for leg in legs[tour]]
                usual = (stop for trip in each.site_calls.usual or () for stop in trip.stops)
                standing_hours = sum(map(self._job.hours_at, each.site_calls.calls.farms_at(usual)))
                before = totals_of(old_legs, self._scenario.settings, standing_hours)
            self._outcome.schedules.append(
                make_schedule(self._job, site, trips, optimal=each.optimal, before=before)
            )

    def _timed(
        self, search: Search, site_calls: _SiteCalls, solutions: Sequence[FleetSolution]
    ) -> _SiteTrips:
        calls, statement, usual = site_calls
        trips: Sequence[FleetTrip]
        if usual is None:
            statement, solution = self._past_the_day(search, *past_the_dues(search, statement, *solutions))
            solutions = [solution]
            problem = statement.problem
            trips = solution.trips
        else:
            problem = without_limits(statement.problem)
            trips = deal_usual_trips(statement, usual, solutions, self._outcome)
        timed = time_trips(_no_later_than_needed(problem, trips), trips)
        wanted = set(problem.stops) if usual is None else {stop for trip in trips for stop in trip.stops}
        missing = wanted.difference(*(each.trip.stops for each in timed))
        fail_for_lack_of_vehicles(replace(statement, latest={}), missing, self._outcome)
        self._warn_if_late(statement, problem, timed)
        groups = statement.groups
        tours = [calls.tour(groups[each.trip.vehicle_type].roads, each.trip.stops) for each in timed]
        before = [
            calls.tour(groups[trip.vehicle_type].roads, trip.stops) for trip in usual or () if trip.stops
        ]
        # With a rest, the order is kept across trips even where the scenario does not ask for that.
        is_whole = sum(len(each.trip.stops) for each in timed) == problem.size
        optimal = is_whole and statement.order.is_as_asked and all(each.optimal for each in solutions)
        optimal = optimal and not was_chosen(statement.fleet, calls.farms)
        return _SiteTrips(site_calls._replace(statement=statement), timed, tours, before, optimal)

    def _past_the_day(
        self, search: Search, statement: Statement, solution: FleetSolution
    ) -> tuple[Statement, FleetSolution]:
        """Let vehicles that have no hours go on for more days, if one is too short.

        Late is better than never.
        """
        context = statement.fleet.context
        phase = f"{self._job.labels.title}: going on past the day"
        can_go_on = any(not group.vehicle.hours for group in statement.groups)
        longer = statement
        dues = statement.latest
        if solution.missing and statement.problem.windows:  # Else any call might wait for tomorrow's window.
            day_ends = max(each.closes for each in statement.problem.types)
            served = (stop for trip in solution.trips for stop in trip.stops)
            longer = replace(
                statement, latest={stop: statement.latest.get(stop, day_ends) for stop in served}
            )
        while solution.missing and can_go_on and longer.days and longer.days < MAX_DAYS:
            longer = replace(longer, days=2 * longer.days)
            other = solve_fleet(
                longer.problem, search, lambda share: context.progress(phase, round(100 * share), 100)
            )
            if len(other.missing) >= len(solution.missing):
                break
            # The timetable needs only the true dues, and may then spare a wait at the end of the day.
            statement = replace(longer, latest={stop: dues[stop] for stop in longer.latest if stop in dues})
            solution = other
        return statement, solution

    def _trips(self, planned: _SiteTrips, legs: dict[Tour, list[Leg]]) -> list[Trip]:
        job = self._job
        settings = self._scenario.settings
        calls, statement, _ = planned.site_calls
        trips = []
        for number, (timed, tour) in enumerate(zip(planned.timed, planned.tours, strict=True), 1):
            farms = calls.farms_at(timed.trip.stops)
            team, vehicle = statement.groups[timed.trip.vehicle_type].members[timed.trip.vehicle]
            usual_trip = job.order_of(farms[0].id).usual_trip if job.keeps_usual_trips else None
            assignment = Assignment(
                calls.site, number, team, vehicle.id, settings.date, usual_trip=usual_trip
            )
            trips.append(
                make_trip(
                    settings,
                    job,
                    assignment,
                    farms,
                    legs[tour],
                    timed.timetable,
                    follows_break=timed.follows_break,
                )
            )
        return trips

    def _warn_if_late(self, statement: Statement, problem: FleetProblem, timed: Sequence[TimedTrip]) -> None:
        duration = _longest_day(problem, timed)
        if duration <= TICKS_PER_DAY:
            return
        team = self._job.labels.team
        count = sum(each.count for each in problem.types)
        needed = _vehicles_for_one_day(problem, [each.trip for each in timed])
        remedy = "Shorten the trip that takes over a day alone."
        if needed and needed > count:
            remedy = f"{needed} {team}s would do."
        elif problem.windows:
            remedy = "Widen the farms' windows, or start earlier."
        self._outcome.warn(
            f"late-{self._job.shape}",
            f"{titled(statement.sites[0])}: {remedy} It needs {duration / TICKS_PER_HOUR:.1f} h to "
            f"{'deliver' if self._job.shape == 'delivery' else 'collect'} with {counted(count, team)}, "
            "which is more than a day.",
        )


def _no_later_than_needed(problem: FleetProblem, trips: Sequence[FleetTrip]) -> FleetProblem:
    """Keep a trip from moving to the next day's window only to avoid a wait."""
    if not problem.windows:
        return problem
    ends = [each.opens + TICKS_PER_DAY for each in problem.types]
    for trip, timetable, _ in time_trips(problem, trips, at_once=True):
        end = timetable.end
        if end > problem.types[trip.vehicle_type].opens + TICKS_PER_DAY:
            # It ends on the next day in any case, so it need not spend the night at a farm.
            end = TripTimer(problem, trip.vehicle_type, trip.stops).options(timetable.start)[0].end
        ends[trip.vehicle_type] = max(ends[trip.vehicle_type], end)
    types = (
        replace(each, closes=min(each.closes, end)) for each, end in zip(problem.types, ends, strict=True)
    )
    return replace(problem, types=tuple(types))


def _longest_day(problem: FleetProblem, timed: Sequence[TimedTrip]) -> int:
    return max(
        (each.timetable.end - problem.types[each.trip.vehicle_type].opens for each in timed), default=0
    )


def _vehicles_for_one_day(problem: FleetProblem, trips: Sequence[FleetTrip]) -> int | None:
    """Return how many vehicles like the present ones make these trips within a day, if any number can."""
    types = [replace(each, closes=min(each.closes, each.opens + TICKS_PER_DAY)) for each in problem.types]
    one_day = replace(problem, types=tuple(types))
    offers = [Offer(trip.stops, able_types(one_day, trip.stops, UNLIMITED)) for trip in trips]
    if not all(offer.types for offer in offers):
        return None
    return sum(each.count for each in types) + more_vehicles_for_trips(one_day, offers).total()
