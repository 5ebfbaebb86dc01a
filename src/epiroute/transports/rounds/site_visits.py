"""Which farms are visited in which round, and one site's visits in one round."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from epiroute.scenario import Farm, Scenario
from epiroute.scenario.model.job import Job
from epiroute.solver import Problem, Solution
from epiroute.transports.rounds.fleet import CallMatrix, Tour
from epiroute.transports.shifts import Duty, deal_days
from epiroute.transports.zone_order import ZoneOrder


class Agreed(NamedTuple):
    """What pooling settled for a site: trips that keep the days, by rank, in which each zone is done."""

    trips: list[list[Farm]]
    deadline_days: list[int]


@dataclass(frozen=True, eq=False)
class Visits:
    """One round of one site: a trip to each farm under suspicion, then the others in zone order."""

    order: ZoneOrder
    hours: float
    suspected: list[Tour]
    others: CallMatrix
    agreed: Agreed | None

    @classmethod
    def of(cls, whole: CallMatrix, hours: float, order: ZoneOrder, agreed: Agreed | None = None) -> "Visits":
        farms = whole.calls.farms
        suspected = [stop for stop, farm in enumerate(farms, 1) if farm.under_suspicion]
        suspected.sort(key=lambda stop: order.rank_of_suspect(farms[stop - 1]))
        others = whole.only(farm for farm in farms if not farm.under_suspicion)
        return cls(order, hours, [whole.tour([stop]) for stop in suspected], others, agreed)

    @cached_property
    def problem(self) -> Problem:
        return self.others.problem(self.order, self.hours)

    def tours(self, solution: Solution) -> list[Tour]:
        """Return the suspected farms' tours and the solution's, or those of pooling if they are better."""
        solved = self._split(solution.trips)
        tours = [*self.suspected, *map(self.others.tour, solved)]
        if self.agreed is None:
            return tours
        stop_of = {farm.id: stop for stop, farm in enumerate(self.others.calls.farms, 1)}
        agreed = self._split(
            [stop_of[farm.id] for farm in trip] for trip in self.agreed.trips if not trip[0].under_suspicion
        )
        is_as_cheap = self.problem.cost_of(solved) <= self.problem.cost_of(agreed)
        if is_as_cheap and self._keeps_deadlines(tours, self.agreed.deadline_days):
            return tours
        return [*self.suspected, *map(self.others.tour, agreed)]

    def is_proved(self, solution: Solution) -> bool:
        """Whether `tours` are the cheapest of all that the scenario allows."""
        return solution.optimal and self.order.keeps_proof(solution.trips, self._split(solution.trips))

    def _split(self, trips: Iterable[Sequence[int]]) -> list[Sequence[int]]:
        return self.order.split_for_rest(self.problem, self.others.calls.farms, trips)

    def _keeps_deadlines(self, tours: list[Tour], deadline_days: list[int]) -> bool:
        duties = [Duty(days_taken(self.order.job, tour)) for tour in tours]
        (shifts,) = deal_days([duties], self.others.calls.site.teams, 1)
        return all(
            shift.start < deadline_days[self.order.rank(tour.farms[0])]
            for tour, shift in zip(tours, shifts, strict=True)
        )


def can_be_ill(scenario: Scenario, farm: Farm) -> bool:
    """Whether there is reason to visit. A suspicion outweighs the species that the register gives."""
    return not farm.infected and (farm.under_suspicion or scenario.susceptible(farm))


def is_due(scenario: Scenario, job: Job, farm: Farm) -> bool:
    """Whether the farm is in the first round."""
    last_visit = job.order_of(farm.id).last_visit
    if farm.under_suspicion or last_visit is None or farm.visited_before_zone:
        return True
    return (scenario.settings.date - last_visit).days >= job.repeat_days


def longest_visit_hours(scenario: Scenario, job: Job, farm: Farm) -> float:
    hours = [0.0]
    if is_due(scenario, job, farm):
        hours.append(job.stop_hours)
    if job.rounds > 1:
        hours.append(job.stop_hours_in(2))
    return max(hours)


def later_rounds_differ(scenario: Scenario, job: Job, farms: list[Farm]) -> bool:
    """Whether the inspections, which are all alike, need other trips than the first round."""
    same_hours = job.stop_hours_in(2) == job.stop_hours
    return job.rounds > 1 and not (same_hours and all(is_due(scenario, job, farm) for farm in farms))


def days_taken(job: Job, tour: Tour) -> int:
    """Return the tour's own day, and those for which it keeps its team at home afterwards."""
    if tour.farms[0].under_suspicion:
        return 1 + job.stand_down_days
    return 1
