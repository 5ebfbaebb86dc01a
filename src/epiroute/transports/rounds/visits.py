"""Jobs of the shape "visit", such as vets' rounds: who is visited, by which site, and on which day."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from epiroute.errors import counted, listed
from epiroute.plan import Leg
from epiroute.scenario import Farm, Scenario, Site
from epiroute.solver import Search
from epiroute.solver.fleet.days import days_late, vehicles_to_keep_pace
from epiroute.solver.fleet.problem import FleetSolution
from epiroute.solver.fleet.timetable import Timetable
from epiroute.transports.admission import may_call, spared_a_visit
from epiroute.transports.availability import Availability
from epiroute.transports.clock import DAY
from epiroute.transports.closed_days import ClosedDays, closed_days, farms_cut_off
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import (
    NOTHING_TO_DO,
    Draft,
    Fault,
    Outcome,
    Rounds,
    by_own_site,
    farms_in,
    refuse_too_many,
    titled,
)
from epiroute.transports.parts import in_parts
from epiroute.transports.rounds.allocation import allocate, was_chosen
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.limits import fail_for_lack_of_vehicles, servable
from epiroute.transports.rounds.matrices import CallMatrix, Tour, call_matrices, draw_tours
from epiroute.transports.rounds.pooling import pooled_rounds, refuse_too_large_pool
from epiroute.transports.rounds.problems import Statement
from epiroute.transports.rounds.site_visits import (
    Outing,
    Rota,
    Visits,
    Workload,
    is_due,
)
from epiroute.transports.timetable import Assignment, make_schedule, make_trip
from epiroute.zones import Zone


class _DatedTrip(NamedTuple):
    assignment: Assignment
    farms: list[Farm]
    tour: Tour
    timetable: Timetable


class VisitPlanner:
    def __init__(self, scenario: Scenario, outcome: Outcome) -> None:
        self._scenario = scenario
        self._outcome = outcome
        self._job = outcome.job
        job = self._job
        farms = self._farms_to_visit()
        self.rounds = [[farm for farm in farms if is_due(scenario, job, farm)], *[farms] * (job.rounds - 1)]
        if job.pooled:
            refuse_too_large_pool(job, len(scenario.sites_of(job.site_kind)), len(farms))
        else:
            refuse_too_many(by_own_site(scenario, job, farms))

    def draft(
        self, context: RoutingContext, search: Search, rounds: Rounds, availability: Availability
    ) -> Draft:
        if not any(rounds):
            return NOTHING_TO_DO
        scenario = self._scenario
        fleet = Fleet(context, self._job, availability)
        workload = Workload.of(self._job, list(in_parts(scenario, self._outcome, farms_in(rounds))), rounds)
        if not workload.farms:
            return NOTHING_TO_DO
        if self._job.pooled:
            by_site = pooled_rounds(fleet, workload, search, self._outcome)
        else:
            roster = allocate(fleet, workload.farms, self._outcome)
            refuse_too_many(roster)
            by_site = {
                calls.site: self._own_rounds(fleet, calls, workload)
                for calls in call_matrices(fleet, roster, self._outcome)
            }
        # Later rounds are all alike, and often like the first, so each different one is solved once.
        different = list(dict.fromkeys(visits for by_round in by_site.values() for visits in by_round))
        finish = partial(self._finish, context, by_site, different)
        return Draft([visits.statement.problem for visits in different], finish)

    def warn_of_trips(self) -> None:
        """Visits have no warning that goes by the trip."""

    def _farms_to_visit(self) -> list[Farm]:
        """Return them, and leave out those that the rules exclude."""
        scenario = self._scenario
        job = self._job
        unserved = [farm for farm in scenario.farms if not job.has_order(farm.id) and self._is_at_risk(farm)]
        shared: set[str] = set()
        if job.pooled and scenario.sites_of(job.site_kind):
            shared = {farm.id for farm in unserved if farm.position}
        clients = [farm for farm in scenario.farms if job.has_order(farm.id) or farm.id in shared]
        farms = [farm for farm in clients if may_call(scenario, self._outcome, farm) and self._admit(farm)]
        self._warn_of_unserved(
            [
                farm.id
                for farm in unserved
                if farm.id not in shared and not spared_a_visit(self._scenario, self._job, farm)
            ]
        )
        self._warn_of_unknowns(farms)
        return farms

    def _warn_of_unknowns(self, farms: Sequence[Farm]) -> None:
        job = self._job
        orders = {farm.id: job.order_of(farm.id) for farm in farms}
        uncounted = [farm.id for farm in farms if farm.animals is None and orders[farm.id].hours_per_unit]
        if uncounted := [farm for farm in uncounted if not orders[farm].amount]:
            self._outcome.warn(
                "no-animals",
                f"Fill in `animals` in the register. {job.labels.title}: the time at a farm goes by its "
                f"animals. With no count, only {job.stop_hours:g} h are planned at {listed(uncounted)}.",
                uncounted,
            )
        undated = [farm.id for farm in farms if farm.infected and not (farm.confirmed or orders[farm.id].due)]
        if undated and job.has_due_hours:
            self._outcome.warn(
                "no-due",
                f"Give each case the date on which it was `confirmed`. {job.labels.title}: without it, no "
                f"time is due for {listed(undated)}. Such farms go first.",
                undated,
            )

    def _is_at_risk(self, farm: Farm) -> bool:
        is_near = farm.under_suspicion or farm.risk is not Zone.FREE
        return self._job.inspects and is_near and self._scenario.can_be_ill(farm)

    def _admit(self, farm: Farm) -> bool:
        """Return whether the farm is to be visited, and leave it out if not."""
        last_visit = self._job.order_of(farm.id).last_visit
        if self._job.inspects and not self._scenario.can_be_ill(farm):
            disease = self._scenario.settings.disease.replace("-", " ")
            why = f"keeps {listed(sorted(farm.species))}, which {disease} does not affect."
            self._outcome.exclude(farm, "not-susceptible", why)
        elif spared := spared_a_visit(self._scenario, self._job, farm):
            self._outcome.exclude(farm, *spared)
        elif self._job.rounds == 1 and last_visit and not is_due(self._scenario, self._job, farm):
            due = last_visit + self._job.repeat_days * DAY
            self._outcome.exclude(farm, "not-due", f"was visited on {last_visit}, and is due on {due}.")
        elif farm.position is None:
            self._outcome.fail_unplaced(farm)
        else:
            return True
        return False

    def _warn_of_unserved(self, farms: list[str]) -> None:
        job = self._job
        if not farms or not job.unserved_warning:
            return
        if job.pooled:
            remedy = f"Give each a position, and list a {job.labels.site}"
        else:
            remedy = f'Fill in the {job.site_kind} column, or set assign = "pooled" under [{job.section}]'
        self._outcome.warn(
            job.unserved_warning,
            f"{remedy}. No {job.site_kind} is named for {counted(len(farms), 'farm')} in a zone or under "
            f"suspicion, so nobody visits {listed(farms)}.",
            farms,
        )

    def _own_rounds(self, fleet: Fleet, whole: CallMatrix, workload: Workload) -> list[Visits]:
        longest_hours = [workload.longest_hours(farm) for farm in whole.farms]
        whole = whole.only(servable(Statement.of(fleet, whole, longest_hours), self._outcome))
        # Where teams differ, the cheapest trips might all fall to one of them.
        counts_days = len(fleet.groups(whole.site)) > 1

        @cache
        def visits(farms: frozenset[str], round_number: int) -> Visits:
            calls = whole.only(farm for farm in whole.farms if farm.id in farms)
            hours = [self._job.hours_at(farm, round_number) for farm in calls.farms]
            return Visits(calls, replace(Statement.of(fleet, calls, hours), counts_days=counts_days))

        own = frozenset(farm.id for farm in whole.farms)
        return [visits(own & farms, number) for farms, number in workload.rounds]

    def _finish(
        self,
        context: RoutingContext,
        by_site: dict[Site, list[Visits]],
        solved: Sequence[Visits],
        solutions: Sequence[FleetSolution],
    ) -> None:
        job = self._job
        outings: dict[Visits, list[Outing]] = {}
        proved = set()
        for visits, solution in zip(solved, solutions, strict=True):
            outings[visits] = visits.outings(solution)
            missing = set(visits.statement.problem.stops).difference(
                *(each.stops for each in outings[visits])
            )
            fail_for_lack_of_vehicles(visits.statement, missing, self._outcome)
            # Nothing proves that a pooled site has the right farms.
            if (
                solution.optimal
                and not (job.pooled or was_chosen(visits.statement.fleet, visits.calls.farms))
                and (visits.statement.order.is_as_asked or not visits.calls.farms)
            ):
                proved.add(visits)
        legs: dict[Tour, list[Leg]] = {}
        rotas = {site: Rota(rounds, [outings[each] for each in rounds]) for site, rounds in by_site.items()}
        dated = {site: self._dated(rota) for site, rota in rotas.items()}
        self._draw((trip.tour for own in dated.values() for trip in own), legs)
        for site, rota in rotas.items():
            if any(closed_days(context, job, legs[trip.tour]) != ClosedDays() for trip in dated[site]):
                rota = self._around_closed_days(context, rota, legs)
                dated[site] = self._dated(rota)
                proved.difference_update(rota.rounds)
            self._warn_of_late_rounds(rota)
            trips = [
                make_trip(
                    self._scenario.settings, job, trip.assignment, trip.farms, legs[trip.tour], trip.timetable
                )
                for trip in dated[site]
            ]
            if trips:
                self._outcome.schedules.append(
                    make_schedule(job, site, trips, optimal=proved.issuperset(rota.rounds))
                )

    def _draw(self, tours: Iterable[Tour], legs: dict[Tour, list[Leg]]) -> None:
        missing = [tour for tour in tours if tour not in legs]
        legs |= draw_tours(missing, f"{self._job.labels.title}: drawing the routes")

    def _around_closed_days(self, context: RoutingContext, rota: Rota, legs: dict[Tour, list[Leg]]) -> Rota:
        """Move the trips whose way closes. Leave out the farms whose turn still comes when it is closed."""
        job = self._job
        date = self._scenario.settings.date
        while True:
            self._draw((trip.tour for trip in self._dated(rota)), legs)
            closed = {trip.tour: closed_days(context, job, legs[trip.tour]) for trip in self._dated(rota)}
            rota = rota.with_closed_days(closed)
            trips = self._dated(rota)
            self._draw((trip.tour for trip in trips), legs)
            faults = {}
            for trip in trips:
                day = trip.assignment.day
                if (day - date).days in closed_days(context, job, legs[trip.tour]).long:
                    faults = self._cut_off(context, trip, legs)
                    break
            if not faults:
                return rota
            dropped = [farm for farm in trip.farms if farm.id in faults]
            for farm in dropped:
                self._outcome.fail(farm, "unreachable", faults[farm.id])
            rota = rota.without(dropped, from_round=trip.assignment.round)

    def _cut_off(
        self, context: RoutingContext, trip: _DatedTrip, legs: dict[Tour, list[Leg]]
    ) -> dict[str, Fault]:
        site, *places, _ = trip.tour.places
        alone = [Tour(trip.tour.navigator, (site, place, site)) for place in places]
        self._draw(alone, legs)
        ways = [legs[tour] for tour in alone]
        return farms_cut_off(context, self._job, trip.farms, legs[trip.tour], ways, trip.assignment.day)

    def _dated(self, rota: Rota) -> list[_DatedTrip]:
        trips: list[_DatedTrip] = []
        rounds = zip(rota.rounds, rota.outings, rota.shifts, strict=True)
        for round_number, (visits, outings, shifts) in enumerate(rounds, 1):
            dealt = list(zip(outings, shifts, strict=True))
            if any(outing.duty.closed_days for outing in outings):
                dealt.sort(key=lambda each: (each[0].duty.tier, each[1].day))
            for outing, shift in dealt:
                vehicle_type, place = visits.teams[shift.vehicle]
                group = visits.statement.groups[vehicle_type]
                team, vehicle = group.members[place]
                day = self._scenario.settings.date + shift.day * DAY
                trips.append(
                    _DatedTrip(
                        Assignment(visits.calls.site, len(trips) + 1, team, vehicle.id, day, round_number),
                        visits.calls.farms_at(outing.stops),
                        visits.calls.tour(group.roads, outing.stops),
                        outing.timetables[vehicle_type],
                    )
                )
        return trips

    def _warn_of_late_rounds(self, rota: Rota) -> None:
        repeat_days = self._job.repeat_days
        visits = rota.rounds[0]
        team = self._job.labels.team
        delays = [
            f"round {number} starts {counted(days, 'day')} late"
            for number, days in enumerate(days_late(rota.shifts, repeat_days), 1)
            if days and number > 1
        ]
        if delays:
            needed = vehicles_to_keep_pace(rota.duties, visits.days_off, repeat_days)
            self._outcome.warn(
                "late-inspection",
                f"{titled(visits.calls.site)}: {needed} {team}s would keep the pace. It cannot inspect every "
                f"{counted(repeat_days, 'day')} with {counted(len(visits.teams), team)}: "
                f"{listed(delays, 3)}.",
            )
