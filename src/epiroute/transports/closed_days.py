"""The later days on which a trip's only way is closed, so that a visit can be given another."""

import datetime
from collections.abc import Iterable
from functools import lru_cache
from itertools import groupby

from epiroute.network.graph.rules import Access, TimedRule
from epiroute.network.hours import holds_throughout
from epiroute.plan import Leg
from epiroute.routing.hazards import closure_in_words
from epiroute.scenario.model.job import Job
from epiroute.transports.context import RoutingContext
from epiroute.transports.working_hours import MAX_DAYS, working_spans

_LONGEST_WAIT_DAYS = 3  # The trips of a lower risk wait too.
_DAY = datetime.timedelta(days=1)


def closed_days(context: RoutingContext, job: Job, legs: Iterable[Leg]) -> frozenset[int]:
    """Return those that are worth waiting out, counted from the plan's date, which is day 0."""
    bans = {hazard.detail for leg in legs for hazard in leg.hazards if hazard.kind == "timed-ban"}
    if not bans:
        return frozenset()
    scenario = context.scenario
    date = scenario.settings.date
    days: set[int] = set()
    for rule in {timed.rule for _, timed in context.network.timed_rules}:
        if rule.text in bans and rule.access is Access.CLOSED:
            days |= _whole_days(rule, date, is_south=context.network.is_south)
    if closures := [each for each in scenario.closures if closure_in_words(each) in bans]:
        for start, end in working_spans(scenario, job, MAX_DAYS):
            if any(each.holds_within(start, end) for each in closures):
                days.add((start.date() - date).days)
    runs = (list(run) for is_closed, run in groupby(range(1, MAX_DAYS), days.__contains__) if is_closed)
    return frozenset(day for run in runs if len(run) <= _LONGEST_WAIT_DAYS for day in run)


@lru_cache(maxsize=256)
def _whole_days(rule: TimedRule, date: datetime.date, *, is_south: bool) -> frozenset[int]:
    midnight = datetime.datetime.combine(date, datetime.time())
    return frozenset(
        day
        for day in range(MAX_DAYS)
        if holds_throughout(rule, (midnight + day * _DAY, midnight + (day + 1) * _DAY), is_south=is_south)
    )
