"""Which farms a vet is to visit in which round, and one practice's visits in one round."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from epiroute.rounds import Problem, Solution
from epiroute.scenario import Farm, Scenario, Settings
from epiroute.transports.fleet import Round, Tour, order_across, rank_of
from epiroute.transports.shifts import Duty, deal_days
from epiroute.zones import Zone


class Agreed(NamedTuple):
    """What pooling settled for a practice: trips that keep the days, by rank, in which each zone is done."""

    trips: list[list[Farm]]
    deadline_days: list[int]


@dataclass(frozen=True, eq=False)
class Visits:
    """One round of one practice: a trip to each farm under suspicion, then the others in zone order."""

    settings: Settings
    hours: float
    suspected: list[Tour]
    others: Round
    agreed: Agreed | None

    @classmethod
    def of(cls, whole: Round, hours: float, settings: Settings, agreed: Agreed | None = None) -> "Visits":
        farms = whole.calls.farms
        suspected = [stop for stop, farm in enumerate(farms, 1) if farm.under_suspicion]
        suspected.sort(key=lambda stop: vets_rank(farms[stop - 1], settings))
        if settings.biosecurity.quarantine_rest_days:  # Then none has to wait for a team to be clean.
            suspected.sort(key=lambda stop: farms[stop - 1].zone is not Zone.FREE)
        others = whole.only(farm for farm in farms if not farm.under_suspicion)
        return cls(settings, hours, [whole.tour([stop]) for stop in suspected], others, agreed)

    @cached_property
    def problem(self) -> Problem:
        vets = self.settings.vets
        return self.others.problem(
            self.hours,
            vets.trip_hours,
            high_risk_first=vets.order == "high-risk-first",
            order_across=order_across(vets.order_across, self.settings),
        )

    def tours(self, solution: Solution) -> list[Tour]:
        """Return the suspected farms' tours and the solution's, or those of pooling if they are better."""
        solved = self._with_free_zone_apart(solution.trips)
        tours = [*self.suspected, *map(self.others.tour, solved)]
        if self.agreed is None:
            return tours
        stop_of = {farm.id: stop for stop, farm in enumerate(self.others.calls.farms, 1)}
        agreed = self._with_free_zone_apart(
            [stop_of[farm.id] for farm in trip] for trip in self.agreed.trips if not trip[0].under_suspicion
        )
        is_as_cheap = self.problem.cost_of(solved) <= self.problem.cost_of(agreed)
        if is_as_cheap and self._keep(tours, self.agreed.deadline_days):
            return tours
        return [*self.suspected, *map(self.others.tour, agreed)]

    def is_proved(self, solution: Solution) -> bool:
        """Whether `tours` are the cheapest of all that the scenario allows."""
        is_as_asked = self.problem.order_across == self.settings.vets.order_across
        is_whole = len(self._with_free_zone_apart(solution.trips)) == len(solution.trips)
        return solution.optimal and is_as_asked and is_whole

    def _with_free_zone_apart(self, trips: Iterable[Sequence[int]]) -> list[Sequence[int]]:
        """With a rest after quarantine, end a trip before it goes on from there to the free zone."""
        if not self.settings.biosecurity.quarantine_rest_days:
            return list(trips)
        parts: list[Sequence[int]] = []
        for trip in trips:
            zones = [self.others.calls.farms[stop - 1].zone for stop in trip]
            if zones[0] is Zone.QUARANTINE and zones[-1] is Zone.FREE:
                cut = zones.index(Zone.FREE)
                parts += [*self._within_hours(trip[:cut]), *self._within_hours(trip[cut:])]
            else:
                parts.append(trip)
        return parts

    def _within_hours(self, stops: Sequence[int]) -> Iterator[Sequence[int]]:
        """Part of a trip can take longer than the whole, since the cheapest way need not be the quickest."""
        while stops:
            count = len(stops)
            while count > 1 and self.problem.clock_of(stops[:count]) > self.problem.clock_limit:
                count -= 1
            yield stops[:count]
            stops = stops[count:]

    def _keep(self, tours: list[Tour], deadline_days: list[int]) -> bool:
        duties = [Duty(days_taken(tour, self.settings)) for tour in tours]
        (shifts,) = deal_days([duties], self.others.calls.site.teams, 1)
        return all(
            shift.start < deadline_days[vets_rank(tour.farms[0], self.settings)]
            for tour, shift in zip(tours, shifts, strict=True)
        )


def can_be_ill(scenario: Scenario, farm: Farm) -> bool:
    """Whether a vet has reason to look. A suspicion outweighs the species that the register gives."""
    return not farm.infected and (farm.under_suspicion or scenario.susceptible(farm))


def is_due(farm: Farm, settings: Settings) -> bool:
    """Whether the farm is in the first round."""
    if farm.under_suspicion or farm.last_visit is None or farm.visited_before_zone:
        return True
    return (settings.date - farm.last_visit).days >= settings.vets.repeat_days


def vets_rank(farm: Farm, settings: Settings) -> int:
    return rank_of(farm, settings.vets.order == "high-risk-first")


def inspection_hours(settings: Settings) -> float:
    vets = settings.vets
    return vets.visit_hours if vets.inspection_hours is None else vets.inspection_hours


def longest_visit_hours(farm: Farm, settings: Settings) -> float:
    vets = settings.vets
    return max(vets.visit_hours * is_due(farm, settings), inspection_hours(settings) * (vets.rounds > 1))


def later_rounds_differ(farms: list[Farm], settings: Settings) -> bool:
    """Whether the inspections, which are all alike, need other trips than the first round."""
    same_hours = inspection_hours(settings) == settings.vets.visit_hours
    return settings.vets.rounds > 1 and not (same_hours and all(is_due(farm, settings) for farm in farms))


def days_taken(tour: Tour, settings: Settings) -> int:
    """Return the tour's own day, and those for which it keeps its team at home afterwards."""
    return 1 + settings.vets.stand_down_days * tour.farms[0].under_suspicion
