"""Which farms a vet is to visit in which round, and one practice's visits in one round."""

from dataclasses import dataclass
from typing import NamedTuple

from epiroute.rounds import Problem, Solution
from epiroute.scenario import Farm, Settings
from epiroute.transports.fleet import Round, Tour, rank_of
from epiroute.transports.shifts import deal_days


class Agreed(NamedTuple):
    """What pooling settled for a practice: trips that keep the days, by rank, in which each zone is done."""

    trips: list[list[Farm]]
    deadline_days: list[int]


@dataclass(frozen=True, eq=False)
class Visits:
    """One round of one practice: a trip to each suspected farm, then the others in zone order."""

    settings: Settings
    hours: float
    suspected: list[Tour]
    others: Round
    agreed: Agreed | None

    @classmethod
    def of(cls, whole: Round, hours: float, settings: Settings, agreed: Agreed | None = None) -> "Visits":
        farms = whole.calls.farms
        suspected = [stop for stop, farm in enumerate(farms, 1) if is_suspected(farm)]
        suspected.sort(key=lambda stop: vets_rank(farms[stop - 1], settings))
        others = whole.only(farm for farm in farms if not is_suspected(farm))
        return cls(settings, hours, [whole.tour([stop]) for stop in suspected], others, agreed)

    def problem(self) -> Problem:
        vets = self.settings.vets
        high_risk_first = vets.order == "high-risk-first"
        return self.others.problem(
            self.hours, vets.trip_hours, high_risk_first=high_risk_first, order_across=vets.order_across
        )

    def tours(self, solution: Solution) -> list[Tour]:
        """Return the suspected farms' tours and the solution's, or those of pooling if they are better."""
        tours = [*self.suspected, *map(self.others.tour, solution.trips)]
        if self.agreed is None:
            return tours
        stop_of = {farm.id: stop for stop, farm in enumerate(self.others.calls.farms, 1)}
        agreed = [
            [stop_of[farm.id] for farm in trip] for trip in self.agreed.trips if not is_suspected(trip[0])
        ]
        if solution.cost <= self.problem().cost_of(agreed) and self._keep(tours, self.agreed.deadline_days):
            return tours
        return [*self.suspected, *map(self.others.tour, agreed)]

    def _keep(self, tours: list[Tour], deadline_days: list[int]) -> bool:
        (shifts,) = deal_days([rest_days(tours, self.settings)], self.others.calls.site.teams, 1)
        return all(
            shift.start < deadline_days[vets_rank(tour.farms[0], self.settings)]
            for tour, shift in zip(tours, shifts, strict=True)
        )


def is_suspected(farm: Farm) -> bool:
    return farm.status == "suspected"


def is_due(farm: Farm, settings: Settings) -> bool:
    """Whether the farm is in the first round."""
    if is_suspected(farm) or farm.last_visit is None:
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


def rest_days(tours: list[Tour], settings: Settings) -> list[int]:
    """Return for how many days each tour keeps its team at home afterwards."""
    return [settings.vets.stand_down_days * is_suspected(tour.farms[0]) for tour in tours]
