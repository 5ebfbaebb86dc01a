"""States a job's farms and vehicles as the solver's problem.

Times are ticks from midnight of a working day.
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epiroute.arrays import Int64s, Mask
from epiroute.routing.weights import TICKS_PER_DAY, TICKS_PER_MINUTE, ticks
from epiroute.scenario import Farm, Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle, Window
from epiroute.solver.fleet.problem import (
    ANY_TIME,
    NO_BREAKS,
    UNLIMITED,
    BreakRule,
    Daily,
    FleetProblem,
    Legs,
    Rest,
    TimeWindow,
    VehicleType,
)
from epiroute.transports.rounds.fleet import Fleet, Group
from epiroute.transports.rounds.matrices import CallMatrix, costs_and_durations
from epiroute.transports.rounds.zone_limit import keep_apart_in_zones
from epiroute.transports.zone_order import ZoneOrder
from epiroute.zones import Zone

MAX_ABSENCE_DAYS = 3660
"""Visits wait this long for a vehicle that is off."""


@dataclass(frozen=True, eq=False)
class Statement:
    """Sites (the depots) and farms (the stops after them). Type k of the problem is `groups[k]`.

    `roads` are those of the profiles of `legs`. A vehicle that has no hours may go on for `days`; None is for
    as long as it takes. `latest` gives, by place, when a call must have begun.
    """

    fleet: Fleet
    sites: Sequence[Site]
    farms: Sequence[Farm]
    roads: Sequence[int]
    legs: Legs
    stop_hours: Sequence[float]
    days: int | None = 1
    counts_days: bool = False  # Whether days go before cost.
    latest: Mapping[int, int] = field(default_factory=dict)

    @classmethod
    def of(cls, fleet: Fleet, calls: CallMatrix, stop_hours: Sequence[float]) -> "Statement":
        cost, duration = costs_and_durations(calls.matrix)
        keep_apart_in_zones(fleet.job, calls.farms, cost, duration)
        return cls(fleet, [calls.site], calls.farms, list(calls.navigators), Legs(cost, duration), stop_hours)

    @property
    def job(self) -> Job:
        return self.fleet.job

    @property
    def scenario(self) -> Scenario:
        return self.fleet.context.scenario

    @cached_property
    def order(self) -> ZoneOrder:
        return ZoneOrder.of(self.job, self.scenario.settings)

    @cached_property
    def groups(self) -> list[Group]:
        return [group for site in self.sites for group in self.fleet.groups(site)]

    @cached_property
    def problem(self) -> FleetProblem:
        job = self.job
        order = self.order
        depot_of = {site: depot for depot, site in enumerate(self.sites)}
        types = tuple(self._vehicle_type(group, depot_of[group.site]) for group in self.groups)
        is_visit = job.shape == "visit"
        daily = None
        if is_visit:
            daily = Daily(order.goal if self.counts_days else None, job.stand_down_days)
        breaks = NO_BREAKS
        if job.break_after_hours:
            breaks = BreakRule(ticks(job.break_after_hours), ticks(job.break_hours))
        return FleetProblem(
            legs=self.legs,
            types=types,
            service=self._by_place([ticks(hours) for hours in self.stop_hours]),
            load=self._by_place([hundredths(job.amount_at(farm)) * (not is_visit) for farm in self.farms]),
            rank=self._by_place([order.rank(farm) for farm in self.farms]),
            depot_count=len(self.sites),
            windows=self._windows(types),
            may_call=self.in_zones & self.fits_yard,
            is_solo=self._by_place([is_visit and needs_own_trip(farm) for farm in self.farms]) > 0,
            is_in_zone=self._by_place([farm.zone is not Zone.FREE for farm in self.farms]) > 0,
            order_across=order.across,
            banned_spans=order.banned_spans,
            breaks=breaks,
            rest=Rest(*order.dirty_and_clean_rank, order.rest_days, TICKS_PER_DAY)
            if order.rest_days
            else None,
            time_step=TICKS_PER_MINUTE,
            daily=daily,
        )

    @cached_property
    def in_zones(self) -> Mask:
        """By place and group: whether it may call in that farm's zone."""
        by_zone = np.array(
            [[zone in group.vehicle.zones for group in self.groups] for zone in range(3)], np.bool_
        )
        allowed: Mask = by_zone[self._by_place([farm.zone for farm in self.farms])]
        allowed[: len(self.sites)] = True
        return allowed

    @cached_property
    def fits_yard(self) -> Mask:
        """By place and group."""
        fits = np.ones((len(self.sites) + len(self.farms), len(self.groups)), np.bool_)
        by_limits: dict[tuple[float | None, float | None], list[bool]] = {}
        for place, farm in enumerate(self.farms, len(self.sites)):
            if any(limits := (farm.max_weight_t, farm.max_length_m)):
                if limits not in by_limits:
                    by_limits[limits] = [farm.takes(group.size) for group in self.groups]
                fits[place] = by_limits[limits]
        return fits

    def _by_place(self, by_farm: Sequence[int]) -> Int64s:
        return np.array([*[0] * len(self.sites), *by_farm], np.int64)

    def _vehicle_type(self, group: Group, depot: int) -> VehicleType:
        job = self.job
        vehicle = group.vehicle
        date = self.scenario.settings.date
        is_visit = job.shape == "visit"
        opens, closes = (minutes * TICKS_PER_MINUTE for minutes in job.working_day(vehicle))
        first_opens = opens
        opens = max(opens, group.ready * TICKS_PER_MINUTE)
        if not (is_visit or vehicle.hours):
            # A late start does not lengthen the day, or today's calls could wait for tomorrow's windows.
            day_starts = opens - (opens - first_opens) % TICKS_PER_DAY
            closes = day_starts + self.days * TICKS_PER_DAY if self.days else UNLIMITED
            closes = min([closes, *(day * TICKS_PER_DAY for day in days_off(vehicle, date))])
        capacity = vehicle.capacity or math.inf
        return VehicleType(
            count=len(group.members),
            depot=depot,
            profile=self.roads.index(group.roads),
            capacity=hundredths(capacity) if math.isfinite(capacity) and not is_visit else UNLIMITED,
            max_duration=ticks(job.trip_hours),
            opens=opens,
            closes=closes,
            turnaround=None if is_visit else ticks(job.turnaround_hours),
            days_off=tuple(days_off(each.vehicle, date) for each in group.members) if is_visit else (),
        )

    def _windows(self, types: Sequence[VehicleType]) -> dict[int, tuple[TimeWindow, ...]]:
        last_close = max(each.closes for each in types)
        days = min(last_close // TICKS_PER_DAY + 1, (self.days or 0) + 2)
        if self.job.shape == "visit" and not self.fleet.has_night_shift:
            days = 1  # So a team with no hours starts on the day itself.
        span = (min(each.opens for each in types), last_close)
        by_place = {
            place: _repeated(windows, days, span)
            for place, farm in enumerate(self.farms, len(self.sites))
            if (windows := self.job.order_of(farm.id).windows)
        }
        for place, latest in self.latest.items():
            own = by_place.get(place, ANY_TIME)
            by_place[place] = tuple((opens, min(closes, latest)) for opens, closes in own if opens <= latest)
        return by_place


def needs_own_trip(farm: Farm) -> bool:
    """Whether a visit to it shares its trip with no other."""
    return farm.under_suspicion or farm.infected or farm.part is not None


def days_off(vehicle: Vehicle, date: datetime.date) -> frozenset[int]:
    """Return them counted from the plan's date, which is day 0."""
    spans = (((first - date).days, (last - date).days) for first, last in vehicle.off)
    return frozenset(
        day for first, last in spans for day in range(max(first, 0), min(last + 1, MAX_ABSENCE_DAYS))
    )


def hundredths(amount: float) -> int:
    """Return an amount as the whole number that the solver works with."""
    return round(amount * 100)


def _repeated(windows: Sequence[Window], days: int, span: TimeWindow) -> tuple[TimeWindow, ...]:
    """Return the windows that open on so many days or the night before, as far as they touch the `span`."""
    merged: list[TimeWindow] = []
    for day in range(-1, days):
        for window in sorted(windows):
            opens, closes = ((day * DAY_MINUTES + minutes) * TICKS_PER_MINUTE for minutes in window)
            if closes < span[0] or opens > span[1]:
                continue
            if merged and opens <= merged[-1][1]:
                opens, closes = merged[-1][0], max(closes, merged.pop()[1])
            merged.append((max(opens, 0), closes))
    return tuple(merged) or ((span[1] + 1, span[1] + 1),)
