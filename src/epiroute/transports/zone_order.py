"""The order of zones. The planner learns it here alone, and hands it to the solver as ranks."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from epiroute.scenario import Farm, Settings
from epiroute.scenario.model.job import Job, OrderScope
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

    @property
    def is_as_asked(self) -> bool:
        """Whether the best trips under this order are also the best that the scenario allows."""
        if (self.job.farms_per_trip_in_zones or 1) > 1:
            return False
        return self.job.keeps_usual_trips or self.across == self.job.order_across

    @property
    def goal(self) -> Literal["last", "each"]:
        """Whose days count, where days count before cost: those of each zone in turn, or only the last."""
        return "last" if self.job.zone_order == "low-risk-first" else "each"

    @property
    def dirty_and_clean_rank(self) -> tuple[int, int]:
        return self.rank_of_zone(Zone.QUARANTINE), self.rank_of_zone(Zone.FREE)

    @property
    def banned_spans(self) -> frozenset[tuple[int, int]]:
        """The ranks of a first and a last call that no trip may have."""
        if not self.job.mixes_zones:
            return frozenset(
                (first, last) for first in range(len(Zone)) for last in range(first + 1, len(Zone))
            )
        if self.rest_days and self.is_high_risk_first:
            return frozenset([self.dirty_and_clean_rank])
        return frozenset()

    def load_class(self, farm: Farm) -> int:
        """Return a number that is the same for farms that may always share a trip."""
        rank = self.rank(farm)
        return rank if any(last == rank for _, last in self.banned_spans) else 0

    def rank(self, farm: Farm) -> int:
        """Return 0, 1 or 2. A lower rank is served first."""
        if self.job.zone_order == "outermost-first":
            return self.job.order_of(farm.id).ring
        return self.rank_of_zone(farm.risk)

    def urgency(self, farms: Sequence[Farm]) -> tuple[datetime.datetime, float]:
        """Return the key by which trips of one rank are put in order: due soonest, and then outermost."""
        orders = [self.job.order_of(farm.id) for farm in farms]
        # A case that has no date may be the oldest of all, and a contact farm is due at once.
        is_first = self.job.calls_at == "infected" or (
            self.job.inspects and any(farm.is_contact for farm in farms)
        )
        undated = datetime.datetime.min if is_first else datetime.datetime.max
        mean_case_m = sum(order.case_m for order in orders) / len(orders)
        return min(order.due or undated for order in orders), -mean_case_m

    def within_limit(self, farms: Sequence[Farm], behind: int = 0) -> list[Farm]:
        """Return those that one trip may call at, if it has so many calls in the zones `behind` it."""
        if (limit := self.job.farms_per_trip_in_zones) is None:
            return list(farms)
        surplus = [farm for farm in farms if farm.risk is not Zone.FREE][max(0, limit - behind) :]
        return [farm for farm in farms if farm not in surplus]

    def rank_of_zone(self, zone: Zone) -> int:
        if self.is_high_risk_first:
            return Zone.QUARANTINE - zone
        return int(zone)

    def rank_of_suspect(self, farm: Farm) -> tuple[bool, int]:
        """With a rest, those in the free zone go first. Then none has to wait for a team to be clean."""
        return self.rest_days > 0 and farm.risk is not Zone.FREE, self.rank(farm)

    def rank_of_trip(self, farms: Sequence[Farm]) -> tuple[int, ...]:
        """Return the key by which trips of fixed farms are put in order."""
        ranks = [self.rank(farm) for farm in farms]
        return max(ranks), min(ranks), ranks.count(2), ranks.count(1)
