"""The hours in which a job's vehicles may be on the road, for the bans that hold only at some times."""

import datetime
import math
from collections import Counter, defaultdict

from epiroute.network.hours import Span
from epiroute.scenario import Scenario
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Vehicle, Window
from epiroute.transports.clock import midnight_of

LEAST_DAYS = 14  # A visit may later be moved by days, and keep its way.
MAX_PLAN_DAYS = 366
_DRIVE_HOURS_A_CALL = 0.25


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
        return 2 * LEAST_DAYS if may_wait else 1
    if job.is_cargo_round:
        return _days_of_cargo(scenario, job)
    farms = Counter(order.site for order in job.orders.values() if order.site or order.any_site)
    teams = {site.id: len(scenario.vehicles_of(job, site)) for site in scenario.sites_of(job.site_kind)}
    a_round = max((farms[site] // count for site, count in teams.items() if count), default=0)
    if job.pooled or farms[""]:
        a_round = max(a_round * (not job.pooled), len(scenario.farms) // max(1, sum(teams.values())))
    at_work = LEAST_DAYS + job.rounds * max(a_round, job.repeat_days)
    return min(at_work + _days_with_no_team(scenario, job), MAX_PLAN_DAYS)


def _days_of_cargo(scenario: Scenario, job: Job) -> int:
    """Vehicles that have no hours go on until the work is done. With no map yet, this is an estimate."""
    hours: dict[str, float] = defaultdict(float)
    for farm, order in job.orders.items():
        hours[order.site] += job.call_hours(farm, order.amount) + _DRIVE_HOURS_A_CALL
    days = 1
    for site in scenario.sites_of(job.site_kind):
        vehicles = scenario.vehicles_of(job, site)
        if not all(each.hours for each in vehicles):
            days = max(days, math.ceil(hours[site.id] / len(vehicles) / 24))
    return min(days, LEAST_DAYS)


def _days_with_no_team(scenario: Scenario, job: Job) -> int:
    """Return how long a site's visits may have to wait because all its teams are off."""

    def days_off(vehicle: Vehicle) -> int:
        date = scenario.settings.date
        return sum(max(0, (last - max(first, date)).days + 1) for first, last in vehicle.off)

    sites = (site for site in scenario.sites_of(job.site_kind) if site.id in scenario.listed_vehicles)
    return max((min(map(days_off, scenario.vehicles_of(job, site)), default=0) for site in sites), default=0)
