"""The vehicles of one job on the map: the matrix of each site's calls, and the legs of its trips."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epiroute.arrays import Int64s, Ints
from epiroute.plan import Leg
from epiroute.routing.hierarchy.customize import Hierarchy
from epiroute.routing.legs import draw_legs
from epiroute.routing.router import Router
from epiroute.routing.weights import TICKS_PER_HOUR, Weights, cost_of, duration_of, ticks
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.job import Job
from epiroute.solver import Problem
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Fault, Outcome, Roster, titled
from epiroute.transports.reach import Calls, snap_roster
from epiroute.transports.zone_order import ZoneOrder

_LEGS_AT_ONCE = 500  # Enough to spread NumPy's overhead, few enough to keep memory low and progress moving.


@dataclass(frozen=True, eq=False)
class Tour:
    """Farms in driving order, with their places. The site's place is at both ends."""

    farms: tuple[Farm, ...]
    places: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class CallMatrix:
    """A site's calls with the weight between each two of them. Stop 0 is the site, and stop k farm k - 1."""

    calls: Calls
    matrix: Weights

    def only(self, farms: Iterable[Farm]) -> "CallMatrix":
        """Return the matrix with just these of its farms."""
        wanted = {farm.id for farm in farms}
        site, all_farms, places = self.calls
        stops = [0, *(stop for stop, farm in enumerate(all_farms, 1) if farm.id in wanted)]
        if len(stops) == len(places):
            return self
        calls = Calls(site, [all_farms[stop - 1] for stop in stops[1:]], places[stops])
        return CallMatrix(calls, self.matrix[np.ix_(stops, stops)])

    def within_hours(self, stop_hours: Sequence[float], outcome: Outcome) -> "CallMatrix":
        """Return the matrix without the farms that do not fit a trip of their own; leave those out."""
        travel = duration_of(self.matrix[0, 1:]) + duration_of(self.matrix[1:, 0])
        kept = []
        for farm, travel_ticks, at_farm in zip(self.calls.farms, travel.tolist(), stop_hours, strict=True):
            if fault := too_long(outcome.job, self.calls.site, travel_ticks, at_farm):
                outcome.fail(farm, "too-long", fault)
            else:
                kept.append(farm)
        return self.only(kept)

    def problem(self, order: ZoneOrder, stop_hours: float) -> Problem:
        job = order.job
        farms = self.calls.farms
        capacity = job.capacity_at(self.calls.site.id)
        loads = [0] * len(farms)
        max_load = None
        if math.isfinite(capacity):
            loads = [hundredths(job.order_of(farm.id).amount) for farm in farms]
            max_load = hundredths(capacity)
        return Problem(
            cost=cost_of(self.matrix),
            duration=duration_of(self.matrix),
            service=_by_stop([ticks(stop_hours)] * len(farms)),
            load=_by_stop(loads),
            rank=_by_stop([order.rank(farm) for farm in farms]),
            max_duration=ticks(job.trip_hours),
            capacity=max_load,
            order_across=order.across,
            one_trip=job.keeps_usual_trips,
        )

    def tour(self, stops: Sequence[int]) -> Tour:
        farms = self.calls.farms
        places = self.calls.places
        return Tour(tuple(farms[stop - 1] for stop in stops), tuple(places[[0, *stops, 0]].tolist()))


@dataclass(frozen=True, eq=False)
class Fleet:
    context: RoutingContext
    router: Router
    hierarchy: Hierarchy

    @classmethod
    def serving(
        cls, context: RoutingContext, roster: Roster, outcome: Outcome
    ) -> tuple["Fleet", list[Calls]]:
        """Return the fleet for a roster that is not empty, and the calls that it can make."""
        costs = context.costs(outcome.job)
        places, calls = snap_roster(costs, context.scenario.settings.max_snap_m, roster, outcome)
        return cls(context, Router(costs, places), context.hierarchy(costs)), calls

    def matrix(self, origins: Ints, destinations: Ints) -> Weights:
        return self.router.matrix(self.hierarchy, origins, destinations, self.context.threads)

    def rounds(self, all_calls: Sequence[Calls], phase: str) -> Iterator[CallMatrix]:
        for done, calls in enumerate(all_calls):
            self.context.progress(phase, done, len(all_calls))
            yield CallMatrix(calls, self.matrix(calls.places, calls.places))

    def draw(self, tours: Iterable[Tour], phase: str) -> dict[Tour, list[Leg]]:
        """Return each tour's legs. A leg that several tours share is drawn once."""
        pairs_of = {tour: list(pairwise(tour.places)) for tour in tours}
        pairs = list(dict.fromkeys(pair for pairs in pairs_of.values() for pair in pairs))
        batches = [pairs[first : first + _LEGS_AT_ONCE] for first in range(0, len(pairs), _LEGS_AT_ONCE)]
        legs: list[Leg] = []
        for paths in self.context.threads.map(
            lambda batch: self.router.paths(self.hierarchy, batch), batches
        ):
            self.context.progress(phase, len(legs), len(pairs))
            legs += draw_legs(self.router, paths)
        leg_of = dict(zip(pairs, legs, strict=True))
        return {tour: [leg_of[pair] for pair in pairs] for tour, pairs in pairs_of.items()}


def too_long(job: Job, site: Site, travel_ticks: int, stop_hours: float) -> Fault | None:
    """Return why a farm does not fit even a trip of its own."""
    if travel_ticks + ticks(stop_hours) <= ticks(job.trip_hours):
        return None
    on_road = travel_ticks / TICKS_PER_HOUR
    return Fault(
        f"needs a trip of {on_road + stop_hours:.2f} h from {titled(site)}: {on_road:.2f} h on the way "
        f"and {stop_hours:.2f} h at the farm. A trip may last {job.trip_hours:g} h",
        f"Raise trip_hours under [{job.section}], or serve it from a nearer site",
    )


def hundredths(amount: float) -> int:
    """Return an amount as the whole number that the solver works with."""
    return round(amount * 100)


def _by_stop(by_farm: Sequence[int]) -> Int64s:
    return np.array([0, *by_farm], np.int64)
