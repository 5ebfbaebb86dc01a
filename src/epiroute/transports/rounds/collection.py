"""Jobs of the shape "collection", such as milk: new trips, or a site's usual trips reordered."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from epiroute.errors import counted
from epiroute.plan import Leg, Trip
from epiroute.scenario import Farm, Scenario, Site
from epiroute.solver import Problem, Search, Solution
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import (
    NOTHING_TO_DO,
    Draft,
    Fault,
    Outcome,
    by_own_site,
    refuse_too_many,
    risk_of,
    titled,
)
from epiroute.transports.rounds.fleet import CallMatrix, Fleet, Tour, hundredths
from epiroute.transports.shifts import (
    DAY_MINUTES,
    Duty,
    QuarantineRest,
    deal_minutes,
    last_return,
    teams_for_one_day,
)
from epiroute.transports.timetable import Timing, duty_of, make_schedule, make_trip, starting
from epiroute.transports.zone_order import ZoneOrder
from epiroute.zones import Zone

_MINUTE = datetime.timedelta(minutes=1)


@dataclass
class _SiteTours:
    """A site's tours in driving order and, for usual trips, as the table has them."""

    tours: list[Tour] = field(default_factory=list)
    before: list[Tour] = field(default_factory=list)
    optimal: bool = True


class CollectionPlanner:
    def __init__(self, scenario: Scenario, outcome: Outcome) -> None:
        self._scenario = scenario
        self._outcome = outcome
        self._job = job = outcome.job
        self._order = ZoneOrder.of(job, scenario.settings)
        self._timing = Timing.of(scenario.settings, job.stop_hours)
        self._rest = QuarantineRest(
            self._order.rest_days, DAY_MINUTES, 60 * job.start.hour + job.start.minute
        )
        farms = [farm for farm in scenario.farms if job.site_of(farm.id) and self._admit(farm)]
        self._roster = by_own_site(scenario, job, farms)
        refuse_too_many(self._roster)

    def draft(self, context: RoutingContext, search: Search) -> Draft:
        if not self._roster:
            return NOTHING_TO_DO
        phase = f"{self._job.labels.title}: costing the roads"
        context.progress(phase, 0, 0)
        fleet, calls = Fleet.serving(context, self._roster, self._outcome)
        parts = [part for whole in fleet.rounds(calls, phase) for part in self._parts(whole)]
        problems = [part.problem(self._order, self._job.stop_hours) for part in parts]
        return Draft(problems, partial(self._finish, fleet, parts, problems))

    def _admit(self, farm: Farm) -> bool:
        """Return whether to collect from the farm. Leave it out if a rule says so, or no vehicle holds it."""
        job = self._job
        outcome = self._outcome
        order = job.order_of(farm.id)
        capacity = job.capacity_at(order.site)
        is_too_much = math.isfinite(capacity) and hundredths(order.amount) > hundredths(capacity)
        nothing = f"so no {job.labels.cargo} is collected"
        if farm.infected:
            outcome.exclude(farm, "infected", f"is {farm.status}, {nothing}.")
        elif farm.status == "suspected":
            outcome.exclude(farm, "suspected", f"is suspected, {nothing} until it is cleared.")
        elif farm.yard_shared_with:
            outcome.exclude(farm, "same-yard", f"{risk_of(farm)}, {nothing}.")
        elif self._scenario.needs_licence(job) and not job.licensed and farm.zone != Zone.FREE:
            why = (
                f"is in the {farm.zone.label} zone of a disease of {job.cargo_species}, so its "
                f"{job.labels.cargo} may not move. If the authority has licensed collection, set licensed = "
                f"true under [{job.section}]."
            )
            outcome.exclude(farm, "movement-ban", why)
        elif farm.position is None:
            outcome.fail_unplaced(farm)
        elif is_too_much and not job.keeps_usual_trips:
            fault = Fault(
                f"has {job.in_unit(order.amount)}, and a {job.labels.team} of {order.site} holds "
                f"{job.in_unit(capacity)}",
                f"Raise capacity_{job.unit.lower()}, or collect from it apart",
            )
            outcome.fail(farm, "too-heavy", fault)
        else:
            return True
        return False

    def _parts(self, whole: CallMatrix) -> list[CallMatrix]:
        """Return what is put in order on its own: each usual trip, or all the farms that fit a trip."""
        farms = whole.calls.farms
        if not self._job.keeps_usual_trips:
            whole = whole.within_hours([self._job.stop_hours] * len(farms), self._outcome)
            return [whole] if whole.calls.farms else []
        by_trip: dict[str, list[Farm]] = {}
        for farm in farms:
            by_trip.setdefault(self._job.order_of(farm.id).usual_trip, []).append(farm)
        return [whole.only(trip) for trip in sorted(by_trip.values(), key=self._order.rank_of_trip)]

    def _finish(
        self,
        fleet: Fleet,
        parts: Sequence[CallMatrix],
        problems: Sequence[Problem],
        solutions: Sequence[Solution],
    ) -> None:
        by_site: dict[Site, _SiteTours] = {}
        for part, problem, solution in zip(parts, problems, solutions, strict=True):
            found = by_site.setdefault(part.calls.site, _SiteTours())
            split = self._order.split_for_rest(problem, part.calls.farms, solution.trips)
            found.tours += map(part.tour, split)
            found.optimal &= solution.optimal and self._order.keeps_proof(solution.trips, split)
            if self._job.keeps_usual_trips:
                found.before.append(part.tour(range(1, len(part.matrix))))
        tours = (tour for found in by_site.values() for tour in (*found.tours, *found.before))
        legs = fleet.draw(tours, f"{self._job.labels.title}: drawing the routes")
        for site, found in by_site.items():
            trips = self._trips(site, found.tours, legs)
            before = None
            if found.before:
                self._warn_past_limits(site, trips)
                calls = sum(len(tour.farms) for tour in found.before)
                before = self._timing.totals_with([leg for tour in found.before for leg in legs[tour]], calls)
            schedule = make_schedule(self._job, site, trips, optimal=found.optimal, before=before)
            self._outcome.schedules.append(schedule)

    def _trips(self, site: Site, tours: Sequence[Tour], legs: dict[Tour, list[Leg]]) -> list[Trip]:
        job = self._job
        first_start = starting(self._scenario.settings.date, job.start)
        totals = [self._timing.totals(legs[tour]) for tour in tours]
        duties = []
        for tour, total in zip(tours, totals, strict=True):
            stops = self._timing.stops(job, first_start, tour.farms, legs[tour])
            duties.append(duty_of(stops, first_start, math.ceil(round(total.hours * 60, 2)), _MINUTE))
        self._warn_if_late(site, duties)
        shifts = deal_minutes(duties, site.teams, self._rest)
        trips = []
        for number, (tour, total, shift) in enumerate(zip(tours, totals, shifts, strict=True), 1):
            start = first_start + shift.start * _MINUTE
            stops = self._timing.stops(job, start, tour.farms, legs[tour])
            usual_trip = job.order_of(tour.farms[0].id).usual_trip if job.keeps_usual_trips else None
            trips.append(
                make_trip(
                    site, number, start, stops, legs[tour], total, team=shift.team, milk_trip=usual_trip
                )
            )
        return trips

    def _warn_if_late(self, site: Site, duties: Sequence[Duty]) -> None:
        minutes = last_return(duties, site.teams, self._rest)
        if minutes <= DAY_MINUTES:
            return
        team = self._job.labels.team
        needed = teams_for_one_day(duties, self._rest)
        remedy = "Shorten the trip that takes over a day alone."
        if needed:
            remedy = f"{needed} {team}s would do."
        self._outcome.warn(
            "late-collection",
            f"{titled(site)}: {remedy} It needs {minutes / 60:.1f} h to collect with "
            f"{counted(site.teams, team)}, which is more than a day.",
        )

    def _warn_past_limits(self, site: Site, trips: Sequence[Trip]) -> None:
        job = self._job
        capacity = job.capacity_at(site.id)
        column = f"{job.name}_trip"
        remedy = f'Move a farm to another {column}, or set trips = "new" under [{job.section}].'
        for trip in trips:
            opening = f'{remedy} Trip {trip.id} ({column} "{trip.milk_trip}")'
            if trip.load_l > capacity:
                holds = f"a {job.labels.team} holds {job.in_unit(capacity)}"
                self._outcome.warn(
                    "over-capacity", f"{opening} loads {job.in_unit(trip.load_l)}, and {holds}."
                )
            if trip.hours > job.trip_hours:
                message = f"{opening} takes {trip.hours:.2f} h, and the limit is {job.trip_hours:g} h."
                self._outcome.warn("over-hours", message)
