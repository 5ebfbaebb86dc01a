"""What a scheduler of vehicles is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from epiroute.arrays import Int32s, Int64s, Mask
from epiroute.solver.precedence import Precedence, driving_order, precedence_of

UNLIMITED = 2**56
"""A time or an amount that is never reached. A few of them still add up within an int64."""
NO_LEG = 2**50
"""The cost and the duration of a leg that cannot be driven."""
NONE = -1

TimeWindow = tuple[int, int]
ANY_TIME: tuple[TimeWindow, ...] = ((0, UNLIMITED),)


@dataclass(frozen=True, kw_only=True)
class VehicleType:
    """`count` equal vehicles. They leave their `depot` no sooner than `opens`, and are back by `closes`.

    With a `turnaround`, each makes as many trips as it has time for, that far apart. Without, it makes one.
    `profile` says whose legs it drives. A trip costs `fixed_cost`, and `unit_cost` times its legs.
    `days_off` are by vehicle, and count from day 0.

    A vehicle that is under way has a `start`: the number of a stop that stands for where it is at `opens`.
    That stop's load is what it carries, and its rank is how far the vehicle is contaminated.
    """

    count: int = 1
    depot: int = 0
    profile: int = 0
    capacity: int = UNLIMITED
    max_duration: int = UNLIMITED  # Of one trip, with its waits and breaks.
    opens: int = 0
    closes: int = UNLIMITED
    turnaround: int | None = None
    fixed_cost: int = 0
    unit_cost: int = 1
    days_off: tuple[frozenset[int], ...] = ()
    start: int | None = None


class BreakRule(NamedTuple):
    """A pause of `length` is due before the work since the last one would pass `after`."""

    after: int = UNLIMITED
    length: int = 0


NO_BREAKS = BreakRule()


class Daily(NamedTuple):
    """Each vehicle makes one trip a day, on as many days as it takes.

    With a `goal`, days count before cost: those until the "last" stop is served, or until "each" rank is.
    """

    goal: Literal["last", "each"] | None = None
    stand_down_days: int = 0  # After a trip to a solo stop.


class Rest(NamedTuple):
    """Whole `days` lie between a vehicle's call at the `dirty_rank` and its next at the `clean_rank`."""

    dirty_rank: int
    clean_rank: int
    days: int
    day_length: int


@dataclass(frozen=True, eq=False)
class Legs:
    """Costs and durations by profile, origin and destination.

    Where all pairs would be too many, a stop has legs only to the depots and to its `neighbours`. Its row
    then holds the depots, the neighbours, and one column of NO_LEG. A depot's row holds only NO_LEG. The legs
    back are laid out likewise.
    """

    cost: Int64s
    duration: Int64s
    neighbours: Int32s | None = None
    back_cost: Int64s | None = None
    back_duration: Int64s | None = None

    def costs_along(self, profile: int, places: Sequence[int]) -> list[int]:
        return self._along(self.cost, self.back_cost, profile, places)

    def durations_along(self, profile: int, places: Sequence[int]) -> list[int]:
        return self._along(self.duration, self.back_duration, profile, places)

    def _along(self, onward: Int64s, back: Int64s | None, profile: int, places: Sequence[int]) -> list[int]:
        if back is None:
            return [onward.item(profile, one, other) for one, other in pairwise(places)]
        return [
            int(
                min(
                    onward[profile, one, self._column(one, other)],
                    back[profile, other, self._column(other, one)],
                )
            )
            for one, other in pairwise(places)
        ]

    def _column(self, stop: int, place: int) -> int:
        near = [] if self.neighbours is None else self.neighbours[stop].tolist()
        depots = self.cost.shape[2] - len(near) - 1
        if place < depots:
            return place
        return depots + near.index(place) if place in near else -1


@dataclass(frozen=True, kw_only=True, eq=False)
class FleetProblem:
    """Depots (the first `depot_count` places), stops (the rest) and vehicles. Arrays go by place.

    As many stops as can be are served, at the least cost. A call begins within one of its stop's `windows`,
    which are in order of time. Its trip starts no sooner than its `release`, and on a multiple of
    `time_step`. `may_call` is by place and type. A stop that `is_solo` gets a trip of its own, ahead of the
    others. `precedence` says what a `rank` means, and a depot's trips are one schedule. No trip may have one
    of the `banned_spans`. Where costs are equal, a stop goes to its `own_depot`. A trip waits at a stop
    that `is_in_zone` only if it cannot wait elsewhere.
    """

    legs: Legs
    types: tuple[VehicleType, ...]
    service: Int64s
    load: Int64s
    rank: Int64s
    depot_count: int = 1
    windows: dict[int, tuple[TimeWindow, ...]] = field(default_factory=dict)
    release: Int64s | None = None
    may_call: Mask | None = None
    is_solo: Mask | None = None
    own_depot: Int64s | None = None
    is_in_zone: Mask | None = None
    order_across: Literal["schedule", "trip"] = "schedule"
    banned_spans: frozenset[tuple[int, int]] = frozenset()
    breaks: BreakRule = NO_BREAKS
    rest: Rest | None = None
    time_step: int = 1
    daily: Daily | None = None

    @property
    def size(self) -> int:
        """The number of stops."""
        return len(self.service) - self.depot_count

    @property
    def stops(self) -> range:
        return range(self.depot_count, len(self.service))

    @cached_property
    def precedence(self) -> Precedence:
        return precedence_of(int(self.rank.max()) + 1, across_trips=self.order_across == "schedule")

    @cached_property
    def solo(self) -> Mask:
        """`is_solo`, also where it is not given."""
        return np.zeros(len(self.service), np.bool_) if self.is_solo is None else self.is_solo

    def windows_of(self, place: int) -> tuple[TimeWindow, ...]:
        if (vehicle := self._under_way.get(place)) is not None:
            now = -(-vehicle.opens // self.time_step) * self.time_step
            return ((now, now),)
        return self.windows.get(place, ANY_TIME)

    @cached_property
    def _under_way(self) -> dict[int, VehicleType]:
        return {each.start: each for each in self.types if each.start is not None}

    def driving_order(self, stops: Sequence[int]) -> tuple[bool, tuple[int, int]]:
        """Return the key by which a schedule lists its trips."""
        return not self.solo[stops[0]], driving_order(int(self.rank[stops[0]]), int(self.rank[stops[-1]]))

    def restricted_to(self, stops: Sequence[int]) -> "FleetProblem":
        """Return the problem with just these stops, in this order. It needs the legs between all pairs."""
        kept = [*range(self.depot_count), *stops]
        cells = np.ix_(range(len(self.legs.cost)), kept, kept)
        by_place = ("service", "load", "rank", "release", "may_call", "is_solo", "own_depot", "is_in_zone")
        return replace(
            self,
            legs=Legs(self.legs.cost[cells], self.legs.duration[cells]),
            windows={place: self.windows[old] for place, old in enumerate(kept) if old in self.windows},
            **{name: array[kept] for name in by_place if (array := getattr(self, name)) is not None},
        )

    def with_only(self, number: int, vehicle: VehicleType) -> "FleetProblem":
        """Return the problem with one type of vehicle, which takes the place of that with this number."""
        profile = slice(vehicle.profile, vehicle.profile + 1)
        return replace(
            self,
            legs=Legs(self.legs.cost[profile], self.legs.duration[profile]),
            types=(replace(vehicle, profile=0),),
            may_call=None if self.may_call is None else self.may_call[:, [number]],
        )

    def cost_of(self, vehicle_type: int, stops: Sequence[int]) -> int:
        vehicle = self.types[vehicle_type]
        legs = self.legs.costs_along(vehicle.profile, [vehicle.depot, *stops, vehicle.depot])
        if stops[0] == vehicle.start:
            legs[0] = 0
        return vehicle.fixed_cost + vehicle.unit_cost * int(sum(legs))


class FleetTrip(NamedTuple):
    """`vehicle` counts those of its type. It is NONE where any of them will do."""

    vehicle_type: int
    stops: tuple[int, ...]
    vehicle: int = NONE


@dataclass(frozen=True)
class FleetSolution:
    """One vehicle's trips stand in the order in which it makes them. `missing` are the stops in no trip.

    `deadline_days` are by rank, where days were a goal: the days in which it and all before it are served.
    """

    trips: tuple[FleetTrip, ...]
    cost: int
    missing: tuple[int, ...] = ()
    optimal: bool = False
    deadline_days: tuple[int, ...] = ()
