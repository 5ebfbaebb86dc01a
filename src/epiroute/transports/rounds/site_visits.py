"""Which farms are visited in which round, and one site's visits in one round."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiroute.routing.weights import TICKS_PER_DAY
from epiroute.scenario import Farm, Scenario
from epiroute.scenario.model.job import Job
from epiroute.solver.fleet.days import DaysOff, Duty, Shift, deal_days
from epiroute.solver.fleet.problem import NO_LEG, FleetSolution, FleetTrip
from epiroute.solver.fleet.timetable import Timetable, TripTimer, able_types
from epiroute.transports.closed_days import ClosedDays
from epiroute.transports.outcome import Rounds
from epiroute.transports.rounds.matrices import CallMatrix, Tour
from epiroute.transports.rounds.problems import Statement
from epiroute.zones import Zone


class Workload(NamedTuple):
    """The calls to make, and for each round the ids of its farms with the first round that takes as long."""

    job: Job
    farms: list[Farm]
    rounds: list[tuple[frozenset[str], int]]

    @classmethod
    def of(cls, job: Job, farms: list[Farm], rounds: Rounds) -> "Workload":
        ids = (frozenset(farm.id for farm in own) for own in rounds)
        later = 1 if job.stop_hours_in(2) == job.stop_hours else 2
        return cls(job, farms, [(own, min(number, later)) for number, own in enumerate(ids, 1)])

    def longest_hours(self, farm: Farm) -> float:
        return max(self.job.hours_at(farm, number) for ids, number in self.rounds if farm.id in ids)


class Agreed(NamedTuple):
    """What pooling settled for a site: trips that keep the days, by rank, in which each zone is done."""

    trips: list[FleetTrip]
    deadline_days: tuple[int, ...]


class Outing(NamedTuple):
    """A trip before it has its day: its timetable for each type of vehicle that may make it."""

    stops: tuple[int, ...]
    timetables: dict[int, Timetable]
    duty: Duty


@dataclass(frozen=True, eq=False)
class Visits:
    """One round of one site: a trip to each farm under suspicion, then the others in zone order."""

    calls: CallMatrix
    statement: Statement
    agreed: Agreed | None = None

    @cached_property
    def teams(self) -> list[tuple[int, int]]:
        """Each of the site's vehicles in their own order, as its type and its place among that type's."""
        members = (
            (member.team, number, place)
            for number, group in enumerate(self.statement.groups)
            for place, member in enumerate(group.members)
        )
        return [(number, place) for _, number, place in sorted(members)]

    @cached_property
    def days_off(self) -> list[DaysOff]:
        return [self.statement.problem.types[number].days_off[place] for number, place in self.teams]

    def outings(self, solution: FleetSolution) -> list[Outing]:
        """Return the solution's trips in driving order, or those of pooling if they are better."""
        solved = self._soonest(solution.trips)
        if self.agreed is None:
            return solved
        agreed_cost = sum(
            self.statement.problem.cost_of(trip.vehicle_type, trip.stops) for trip in self.agreed.trips
        )
        is_as_cheap = not solution.missing and solution.cost <= agreed_cost
        last_days = self._last_days(
            [each._replace(duty=each.duty._replace(clean_after=0)) for each in solved]
        )
        if is_as_cheap and all(
            day < deadline for day, deadline in zip(last_days, self.agreed.deadline_days, strict=False)
        ):
            return solved
        return self._soonest(self.agreed.trips)

    def with_closed_days(self, outings: Sequence[Outing], closed: Mapping[Tour, ClosedDays]) -> list[Outing]:
        """Return them with the days on which each one's way is closed.

        One whose way will close for long goes ahead of those of the same risk.
        """
        groups = self.statement.groups
        tiers: dict[object, int] = {}
        marked = []
        for outing in outings:
            tours = (self.calls.tour(groups[each].roads, outing.stops) for each in outing.timetables)
            own = [closed.get(tour, ClosedDays()) for tour in tours]
            days = DaysOff().union(*(each.short for each in own))
            tier = tiers.setdefault(self._driving_order(outing.stops), len(tiers))
            duty = outing.duty._replace(closed_days=days, tier=tier)
            marked.append((tier, min(each.closes_on for each in own), outing._replace(duty=duty)))
        return [outing for *_, outing in sorted(marked, key=lambda each: each[:2])]

    def without(self, outings: Sequence[Outing], farms: Sequence[Farm]) -> list[Outing]:
        """Return them without these calls. Equal parts of one order are told apart by their identity."""
        problem = self.statement.problem
        dropped = set(map(id, farms))
        left = []
        for outing in outings:
            stops = tuple(stop for stop in outing.stops if id(self.calls.farms[stop - 1]) not in dropped)
            if stops == outing.stops:
                left.append(outing)
            elif stops and (types := able_types(problem, stops, NO_LEG - 1)):
                left.append(self._outing(stops, types))
            else:  # Those that are left may now come too early for a window.
                left += [self._outing((stop,), able_types(problem, [stop], NO_LEG - 1)) for stop in stops]
        return left

    def _soonest(self, trips: Iterable[FleetTrip]) -> list[Outing]:
        """Let any vehicle take a trip that it can make as cheaply, unless the work then ends later."""
        problem = self.statement.problem
        trips = sorted(trips, key=lambda trip: (self._driving_order(trip.stops), self._urgency(trip.stops)))
        bound = [self._outing(trip.stops, [trip.vehicle_type]) for trip in trips]
        if len(problem.types) == 1:
            return bound
        free = [
            self._outing(
                trip.stops, able_types(problem, trip.stops, problem.cost_of(trip.vehicle_type, trip.stops))
            )
            for trip in trips
        ]
        if self.statement.order.goal == "last":
            return min(free, bound, key=lambda outings: max(self._last_days(outings)))
        return min(free, bound, key=self._last_days)

    def _driving_order(self, stops: tuple[int, ...]) -> tuple[object, ...]:
        farm = self.calls.farms[stops[0] - 1]
        if farm.under_suspicion:
            return False, self.statement.order.rank_of_suspect(farm), stops
        return True, self.statement.problem.driving_order(stops)[1]

    def _urgency(self, stops: tuple[int, ...]) -> tuple[object, ...]:
        return self.statement.order.urgency(self.calls.farms_at(stops))

    def _outing(self, stops: tuple[int, ...], types: Sequence[int]) -> Outing:
        statement = self.statement
        farms = self.calls.farms_at(stops)
        timetables = {each: TripTimer(statement.problem, each, stops).options()[0] for each in types}
        days_in_quarantine = [
            call.begin // TICKS_PER_DAY
            for timetable in timetables.values()
            for farm, call in zip(farms, timetable.calls, strict=True)
            if farm.risk is Zone.QUARANTINE
        ]
        rest_days = statement.order.rest_days
        duty = Duty(
            able=np.array([number in timetables for number, _ in self.teams]),
            days=1 + statement.job.stand_down_days * (farms[0].under_suspicion or farms[0].infected),
            needs_clean=any(farm.risk is Zone.FREE for farm in farms),
            clean_after=max(days_in_quarantine) + 1 + rest_days if rest_days and days_in_quarantine else 0,
        )
        return Outing(stops, timetables, duty)

    def _last_days(self, outings: Sequence[Outing]) -> list[int]:
        """Return, by rank, the last day on which a trip starts in it or in one before it."""
        last_days = np.zeros(len(Zone), np.int64)
        (shifts,) = deal_days([[each.duty for each in outings]], self.days_off, 1)
        for outing, shift in zip(outings, shifts, strict=True):
            rank = self.statement.problem.rank[outing.stops[0]]
            last_days[rank:] = np.maximum(last_days[rank:], shift.day)
        return list(last_days.tolist())


@dataclass(frozen=True, eq=False)
class Rota:
    """One site's trips in each of its rounds, and who makes them on which day."""

    rounds: Sequence[Visits]
    outings: Sequence[Sequence[Outing]]

    @cached_property
    def duties(self) -> list[list[Duty]]:
        return [[outing.duty for outing in own] for own in self.outings]

    @cached_property
    def shifts(self) -> list[list[Shift]]:
        first = self.rounds[0]
        return deal_days(self.duties, first.days_off, first.statement.job.repeat_days)

    def with_closed_days(self, closed: Mapping[Tour, ClosedDays]) -> "Rota":
        rounds = zip(self.rounds, self.outings, strict=True)
        return Rota(self.rounds, [visits.with_closed_days(own, closed) for visits, own in rounds])

    def without(self, farms: Sequence[Farm], from_round: int) -> "Rota":
        outings = list(self.outings)
        for number in range(from_round - 1, len(outings)):
            outings[number] = self.rounds[number].without(outings[number], farms)
        return Rota(self.rounds, outings)


def is_due(scenario: Scenario, job: Job, farm: Farm) -> bool:
    """Whether the farm is in the first round."""
    last_visit = job.order_of(farm.id).last_visit
    is_urgent = farm.under_suspicion or farm.is_contact
    if not job.inspects or is_urgent or last_visit is None or farm.visited_before_zone:
        return True
    return (scenario.settings.date - last_visit).days >= job.repeat_days
