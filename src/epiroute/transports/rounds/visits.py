"""Jobs of the shape "visit", such as vets' rounds: who is visited, by which site, and on which day."""

import datetime
from collections.abc import Sequence
from functools import partial

from epiroute.errors import counted, listed
from epiroute.plan import Leg, Trip
from epiroute.scenario import Farm, Scenario, Site
from epiroute.solver import Search, Solution
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import NOTHING_TO_DO, Draft, Outcome, by_own_site, refuse_too_many, titled
from epiroute.transports.rounds.fleet import CallMatrix, Fleet, Tour
from epiroute.transports.rounds.pooling.sharing import pooled_rounds, refuse_too_large_pool
from epiroute.transports.rounds.site_visits import (
    Visits,
    can_be_ill,
    days_taken,
    is_due,
    later_rounds_differ,
    longest_visit_hours,
)
from epiroute.transports.shifts import Duty, QuarantineRest, Shift, days_late, deal_days, teams_to_keep_pace
from epiroute.transports.timetable import Timing, duty_of, make_schedule, make_trip, starting
from epiroute.transports.zone_order import ZoneOrder
from epiroute.zones import Zone

_DAY = datetime.timedelta(days=1)


class VisitPlanner:
    def __init__(self, scenario: Scenario, outcome: Outcome) -> None:
        self._scenario = scenario
        self._outcome = outcome
        self._job = outcome.job
        self._order = ZoneOrder.of(outcome.job, scenario.settings)
        self._rest = QuarantineRest(self._order.rest_days)
        self._farms = self._farms_to_visit()
        if self._job.pooled:
            refuse_too_large_pool(self._job, len(scenario.sites_of(self._job.site_kind)), len(self._farms))
        else:
            refuse_too_many(by_own_site(scenario, self._job, self._farms))

    def draft(self, context: RoutingContext, search: Search) -> Draft:
        if not self._farms:
            return NOTHING_TO_DO
        phase = f"{self._job.labels.title}: costing the roads"
        context.progress(phase, 0, 0)
        if self._job.pooled:
            fleet, by_site = pooled_rounds(context, self._farms, search, self._outcome)
        else:
            roster = by_own_site(self._scenario, self._job, self._farms)
            fleet, calls = Fleet.serving(context, roster, self._outcome)
            by_site = {whole.calls.site: self._own_rounds(whole) for whole in fleet.rounds(calls, phase)}
        # Later rounds are all alike, and often like the first, so each different one is solved once.
        different = dict.fromkeys(visits for by_round in by_site.values() for visits in by_round)
        to_solve = [visits for visits in different if visits.others.calls.farms]
        return Draft([visits.problem for visits in to_solve], partial(self._finish, fleet, by_site, to_solve))

    def _farms_to_visit(self) -> list[Farm]:
        """Return them, and leave out those that the rules exclude."""
        scenario = self._scenario
        job = self._job
        unserved = [farm for farm in scenario.farms if not job.site_of(farm.id) and self._is_at_risk(farm)]
        shared: set[str] = set()
        if job.pooled and scenario.sites_of(job.site_kind):
            shared = {farm.id for farm in unserved if farm.position}
        clients = [farm for farm in scenario.farms if job.site_of(farm.id) or farm.id in shared]
        farms = [farm for farm in clients if self._admit(farm)]
        self._warn_of_unserved([farm.id for farm in unserved if farm.id not in shared])
        return farms

    def _is_at_risk(self, farm: Farm) -> bool:
        return can_be_ill(self._scenario, farm) and (farm.under_suspicion or farm.zone != Zone.FREE)

    def _admit(self, farm: Farm) -> bool:
        """Return whether the farm is to be visited, and leave it out if not."""
        last_visit = self._job.order_of(farm.id).last_visit
        if farm.infected:
            self._outcome.exclude(farm, "infected", f"is {farm.status}, so it is in no round.")
        elif not can_be_ill(self._scenario, farm):
            disease = self._scenario.settings.disease.replace("-", " ")
            why = f"keeps {listed(sorted(farm.species))}, which {disease} does not affect."
            self._outcome.exclude(farm, "not-susceptible", why)
        elif self._job.rounds == 1 and last_visit and not is_due(self._scenario, self._job, farm):
            due = last_visit + self._job.repeat_days * _DAY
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

    def _own_rounds(self, whole: CallMatrix) -> list[Visits]:
        scenario = self._scenario
        job = self._job
        longest_hours = [longest_visit_hours(scenario, job, farm) for farm in whole.calls.farms]
        whole = whole.within_hours(longest_hours, self._outcome)
        due = whole.only(farm for farm in whole.calls.farms if is_due(scenario, job, farm))
        first = later = Visits.of(due, job.stop_hours, self._order)
        if later_rounds_differ(scenario, job, whole.calls.farms):
            later = Visits.of(whole, job.stop_hours_in(2), self._order)
        return [first, *[later] * (job.rounds - 1)]

    def _finish(
        self,
        fleet: Fleet,
        by_site: dict[Site, list[Visits]],
        solved: Sequence[Visits],
        solutions: Sequence[Solution],
    ) -> None:
        tours = {visits: visits.suspected for rounds in by_site.values() for visits in rounds}
        unproved = set()
        for visits, solution in zip(solved, solutions, strict=True):
            tours[visits] = visits.tours(solution)
            if not visits.is_proved(solution):
                unproved.add(visits)
        phase = f"{self._job.labels.title}: drawing the routes"
        legs = fleet.draw((tour for each in tours.values() for tour in each), phase)
        for site, rounds in by_site.items():
            if trips := self._trips(site, [(visits.hours, tours[visits]) for visits in rounds], legs):
                # Nothing proves that a pooled site has the right farms.
                optimal = not self._job.pooled and unproved.isdisjoint(rounds)
                self._outcome.schedules.append(make_schedule(self._job, site, trips, optimal=optimal))

    def _trips(
        self, site: Site, rounds: Sequence[tuple[float, list[Tour]]], legs: dict[Tour, list[Leg]]
    ) -> list[Trip]:
        job = self._job
        settings = self._scenario.settings
        duties = [[self._duty(tour, legs[tour], hours) for tour in tours] for hours, tours in rounds]
        shifts = deal_days(duties, site.teams, job.repeat_days, self._rest)
        self._warn_of_late_rounds(site, duties, shifts)
        trips: list[Trip] = []
        for round_number, ((hours, tours), round_shifts) in enumerate(zip(rounds, shifts, strict=True), 1):
            timing = Timing.of(settings, hours)
            for tour, (day, team) in zip(tours, round_shifts, strict=True):
                start = starting(settings.date + day * _DAY, job.start)
                stops = timing.stops(job, start, tour.farms, legs[tour])
                totals = timing.totals(legs[tour])
                number = len(trips) + 1
                trips.append(
                    make_trip(
                        site, number, start, stops, legs[tour], totals, team=team, round_number=round_number
                    )
                )
        return trips

    def _duty(self, tour: Tour, legs: Sequence[Leg], stop_hours: float) -> Duty:
        settings = self._scenario.settings
        start = starting(settings.date, self._job.start)
        stops = Timing.of(settings, stop_hours).stops(self._job, start, tour.farms, legs)
        midnight = starting(settings.date, datetime.time())
        return duty_of(stops, midnight, days_taken(self._job, tour), _DAY)

    def _warn_of_late_rounds(self, site: Site, duties: list[list[Duty]], shifts: list[list[Shift]]) -> None:
        repeat_days = self._job.repeat_days
        team = self._job.labels.team
        delays = [
            f"round {number} starts {counted(days, 'day')} late"
            for number, days in enumerate(days_late(shifts, repeat_days), 1)
            if days
        ]
        if delays:
            needed = teams_to_keep_pace(duties, repeat_days, self._rest)
            self._outcome.warn(
                "late-inspection",
                f"{titled(site)}: {needed} {team}s would keep the pace. It cannot inspect every "
                f"{counted(repeat_days, 'day')} with {counted(site.teams, team)}: {listed(delays, 3)}.",
            )
