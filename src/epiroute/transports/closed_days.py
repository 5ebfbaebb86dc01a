"""The later days on which a trip's only way is closed, so that a visit can be given another."""

import datetime
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from epiroute.network.graph.rules import Access, TimedRule
from epiroute.network.hours import holds_all_day
from epiroute.plan import Leg
from epiroute.routing.hazards import closure_in_words
from epiroute.scenario import Farm
from epiroute.scenario.model.job import Job
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Fault
from epiroute.transports.working_hours import MAX_PLAN_DAYS, working_spans

_LONGEST_WAIT_DAYS = 3  # The trips of a lower risk wait too.


class ClosedDays(NamedTuple):
    """Counted from the plan's date, which is day 0. A trip waits out the `short` ones, and not the `long`."""

    short: frozenset[int] = frozenset()
    long: frozenset[int] = frozenset()

    @property
    def closes_on(self) -> int:
        """The day before which the trip should be made."""
        return min(self.long, default=MAX_PLAN_DAYS)


def closed_days(context: RoutingContext, job: Job, legs: Iterable[Leg]) -> ClosedDays:
    bans = {hazard.detail for leg in legs for hazard in leg.hazards if hazard.kind == "timed-ban"}
    if not bans:
        return ClosedDays()
    days = {day for ban in bans for day in _days_of(context, job, ban)}
    by_state = groupby(range(1, MAX_PLAN_DAYS), days.__contains__)
    runs = [list(run) for is_closed, run in by_state if is_closed]
    short = frozenset(day for run in runs if len(run) <= _LONGEST_WAIT_DAYS for day in run)
    return ClosedDays(short, frozenset(day for run in runs for day in run) - short)


def farms_cut_off(
    context: RoutingContext,
    job: Job,
    farms: Sequence[Farm],
    legs: Sequence[Leg],
    alone: Sequence[Sequence[Leg]],
    date: datetime.date,
) -> dict[str, Fault]:
    """Return the farms to take off a trip whose `legs` are closed on that date, at least one.

    `alone` are the legs of a trip to each farm by itself.
    """
    faults = {farm.id: _fault(context, job, own, date) for farm, own in zip(farms, alone, strict=True)}
    if not any(faults.values()):
        faults = dict.fromkeys(faults, _fault(context, job, legs, date))
    return {farm: fault for farm, fault in faults.items() if fault}


def _fault(context: RoutingContext, job: Job, legs: Sequence[Leg], date: datetime.date) -> Fault | None:
    day = (date - context.scenario.settings.date).days
    for hazard in (hazard for leg in legs for hazard in leg.hazards if hazard.kind == "timed-ban"):
        if day in _days_of(context, job, hazard.detail):
            return Fault(
                f"has its turn on {date}, when its only way is closed: {hazard.road} ({hazard.detail})",
                f"Send a {job.labels.team} before the road closes, or get a permit",
            )
    return None


def _days_of(context: RoutingContext, job: Job, ban: str) -> set[int]:
    scenario = context.scenario
    date = scenario.settings.date
    days: set[int] = set()
    for rule in {timed.rule for _, timed in context.network.timed_rules}:
        if rule.text == ban and rule.access is Access.CLOSED:
            days |= _whole_days(rule, date, is_south=context.network.is_south)
    if closures := [each for each in scenario.closures if closure_in_words(each) == ban]:
        for start, end in working_spans(scenario, job, MAX_PLAN_DAYS):
            if any(each.holds_within(start, end) for each in closures):
                days.add((start.date() - date).days)
    return days


@lru_cache(maxsize=256)
def _whole_days(rule: TimedRule, date: datetime.date, *, is_south: bool) -> frozenset[int]:
    return frozenset(
        day
        for day in range(MAX_PLAN_DAYS)
        if holds_all_day(rule, date + datetime.timedelta(day), is_south=is_south)
    )
