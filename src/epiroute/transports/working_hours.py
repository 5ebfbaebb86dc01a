"""The hours in which a job's vehicles may be on the road, for the bans that hold only at some times."""

import datetime
from collections import Counter

from epiroute.network.hours import Span
from epiroute.scenario import Scenario
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Window
from epiroute.transports.clock import midnight_of

_LEAST_DAYS = 14  # A visit may later be moved by days, and keep its way.
MAX_PLAN_DAYS = 366


def working_spans(scenario: Scenario, job: Job, days: int) -> list[Span]:
    """Return the hours of each of its vehicles, on so many days from the scenario's date."""
    usual = job.usual_day
    if job.shape == "visit" and not any(order.windows for order in job.orders.values()):
        usual = Window(usual.opens, usual.opens + round(60 * job.trip_hours))
    vehicles = [each for site in scenario.sites_of(job.site_kind) for each in scenario.vehicles_of(job, site)]
    windows = {each.hours or usual for each in vehicles} or {usual}
    if job.shape == "haul":  # A load that waits for other work, or for a window, leaves at any hour.
        windows.add(usual)
    midnight = midnight_of(scenario.settings.date)
    return [
        (
            midnight + datetime.timedelta(day, minutes=window.opens),
            midnight + datetime.timedelta(day, minutes=window.closes),
        )
        for day in range(days)
        for window in sorted(windows)
    ]


def days_of_work(scenario: Scenario, job: Job) -> int:
    """Return for how many days a plan may last. For visits that is a bound: one farm a trip."""
    if job.shape == "haul":
        has_fleet = any(scenario.has_own_fleet(job, site) for site in scenario.sites_of(job.site_kind))
        may_wait = has_fleet or job.after or any(order.windows for order in job.orders.values())
        return 2 * _LEAST_DAYS if may_wait else 1
    if job.is_cargo_round:
        return 1
    farms = Counter(order.site for order in job.orders.values() if order.site or order.any_site)
    teams = {site.id: len(scenario.vehicles_of(job, site)) for site in scenario.sites_of(job.site_kind)}
    a_round = max((farms[site] // count for site, count in teams.items() if count), default=0)
    if job.pooled or farms[""]:
        a_round = max(a_round * (not job.pooled), len(scenario.farms) // max(1, sum(teams.values())))
    return min(_LEAST_DAYS + job.rounds * max(a_round, job.repeat_days), MAX_PLAN_DAYS)
