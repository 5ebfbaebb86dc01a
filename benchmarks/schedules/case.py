"""An instance as every solver gets it, and a check of answers that shares no code with any of them."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

SECONDS_PER_STOP = 0.02
Trips = list[list[int]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """Index 0 is the depot. Peers need whole numbers, and get each one multiplied by `scale`."""

    name: str
    cost: np.ndarray
    duration: np.ndarray
    service: np.ndarray
    load: np.ndarray
    rank: np.ndarray
    max_duration: float | None = None
    capacity: float | None = None
    order_across: str = "trip"
    one_trip: bool = False
    scale: float = 1
    best_known: float | None = None
    path: Path | None = None

    @property
    def stops(self) -> int:
        return len(self.cost) - 1

    def checked_cost(self, trips: Trips) -> float:
        """Return the cost of `trips`, or infinity if they break a rule."""
        calls = [stop for trip in trips for stop in trip]
        feasible = (
            sorted(calls) == list(range(1, self.stops + 1))
            and (len(trips) == 1 or not self.one_trip)
            and all(self._in_order(run) for run in ([calls] if self.order_across == "schedule" else trips))
            and all(self._within_limits(trip) for trip in trips)
        )
        return math.fsum(_along(self.cost, trip) for trip in trips) if feasible else math.inf

    def _in_order(self, stops: list[int]) -> bool:
        return all(self.rank[one] <= self.rank[other] for one, other in pairwise(stops))

    def _within_limits(self, trip: list[int]) -> bool:
        duration = _along(self.duration, trip) + self.service[trip].sum()
        return self.load[trip].sum() <= (self.capacity or math.inf) and duration <= (
            self.max_duration or math.inf
        )


def _along(matrix: np.ndarray, trip: list[int]) -> float:
    return math.fsum(matrix[leg] for leg in pairwise([0, *trip, 0]))
