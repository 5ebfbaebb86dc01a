"""The order of zones. The planner learns it here alone, and hands it to the solver as ranks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from epiroute.scenario import Farm, Settings
from epiroute.scenario.model.job import Job, OrderScope
from epiroute.solver import Problem
from epiroute.zones import Zone


@dataclass(frozen=True)
class ZoneOrder:
    """The order of one job. `rest_days` lie between a call in quarantine and one in the free zone."""

    job: Job
    rest_days: int

    @classmethod
    def of(cls, job: Job, settings: Settings) -> "ZoneOrder":
        return cls(job, settings.biosecurity.quarantine_rest_days)

    @property
    def is_high_risk_first(self) -> bool:
        return self.job.zone_order == "high-risk-first"

    @property
    def across(self) -> OrderScope:
        """Whether the order holds over a site's whole schedule, or inside each trip only."""
        if self.job.keeps_usual_trips:
            return "trip"
        if self.rest_days:  # Trips that each went through all zones would each wait for days.
            return "schedule"
        return self.job.order_across

    def rank(self, farm: Farm) -> int:
        """Return 0, 1 or 2. A lower rank is served first."""
        if self.is_high_risk_first:
            return Zone.QUARANTINE - farm.zone
        return int(farm.zone)

    def rank_of_suspect(self, farm: Farm) -> tuple[bool, int]:
        """With a rest, those in the free zone go first. Then none has to wait for a team to be clean."""
        return self.rest_days > 0 and farm.zone is not Zone.FREE, self.rank(farm)

    def rank_of_trip(self, farms: Sequence[Farm]) -> tuple[int, ...]:
        """Return the key by which trips of fixed farms are put in order."""
        ranks = [self.rank(farm) for farm in farms]
        return max(ranks), min(ranks), ranks.count(2), ranks.count(1)

    def split_for_rest(
        self, problem: Problem, farms: Sequence[Farm], trips: Iterable[Sequence[int]]
    ) -> list[Sequence[int]]:
        """With a rest, end each trip before it goes on from quarantine to the free zone.

        Stop k of the problem is `farms[k - 1]`.
        """
        parts: list[Sequence[int]] = []
        for trip in trips:
            zones = [farms[stop - 1].zone for stop in trip]
            if self.rest_days and zones[0] is Zone.QUARANTINE and zones[-1] is Zone.FREE:
                cut = zones.index(Zone.FREE)
                parts += _within_hours(problem, trip[:cut])
                parts += _within_hours(problem, trip[cut:])
            else:
                parts.append(trip)
        return parts

    def keeps_proof(self, solved: Sequence[Sequence[int]], split: Sequence[Sequence[int]]) -> bool:
        """Whether the best trips of the problem as solved are also the best that the scenario allows."""
        is_as_asked = self.job.keeps_usual_trips or self.across == self.job.order_across
        return is_as_asked and len(split) == len(solved)


def _within_hours(problem: Problem, stops: Sequence[int]) -> Iterator[Sequence[int]]:
    """Part of a trip can take longer than the whole, since the cheapest way need not be the quickest."""
    while stops:
        count = len(stops)
        while count > 1 and problem.duration_of(stops[:count]) > problem.duration_limit:
            count -= 1
        yield stops[:count]
        stops = stops[count:]
