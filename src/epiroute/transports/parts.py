"""Splits an order that is too large for one call."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from epiroute.errors import counted, listed
from epiroute.geodesy import distance_m
from epiroute.plan import Stop
from epiroute.scenario import Farm, Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import USUAL_SIZE, Vehicle
from epiroute.transports.outcome import Fault, Outcome

MAX_PARTS = 200
# A day's work is cut before its way is known, so the way is guessed on the long side.
_CROW_KMH = 22
_SPARE_HOURS = 0.25


def part_of(job: Job, farm: Farm, amount: float) -> Farm:
    """Return the copy of the farm that stands for so much of its order."""
    amount = round(amount, 2)
    return replace(farm, part=amount if amount < job.order_of(farm.id).amount else None)


def farm_at(scenario: Scenario, stop: Stop) -> Farm:
    farm = scenario.farm_by_id[stop.farm]
    return replace(farm, part=stop.amount) if stop.split else farm


def in_parts(
    scenario: Scenario, outcome: Outcome, farms: Iterable[Farm], free: Sequence[Vehicle] | None = None
) -> Iterator[Farm]:
    """Yield each farm once for each call that it needs: full loads and a rest, or equal days of work.

    Loads are cut for the vehicles that are `free`, where those are known.
    """
    job = outcome.job
    for farm in farms:
        amount = job.amount_at(farm)
        largest = largest_part(scenario, job, farm, free) if amount else math.inf
        if amount <= largest:
            yield farm
        elif not has_too_many_parts(outcome, farm, largest):
            count = math.ceil(round(amount / largest, 9))
            size = math.ceil(amount / count) if job.shape == "visit" else largest
            sizes = [*[size] * (count - 1), amount - size * (count - 1)]
            yield from (part_of(job, farm, each) for each in sizes if round(each, 2) > 0)


def has_too_many_parts(outcome: Outcome, farm: Farm, largest: float) -> bool:
    """Leave the farm out if it has. So many come from an amount in the wrong unit."""
    job = outcome.job
    amount = job.amount_at(farm)
    if amount <= MAX_PARTS * largest:
        return False
    what = (
        f"has {job.in_unit(amount)}, which would take more than {MAX_PARTS} calls of {job.in_unit(largest)}"
    )
    outcome.fail(farm, "too-heavy", Fault(what, f"Check its amount, and the keys under [{job.section}]"))
    return True


def largest_part(scenario: Scenario, job: Job, farm: Farm, free: Sequence[Vehicle] | None = None) -> float:
    """Return the most that one call can serve: by one of these vehicles, or else from any of its sites."""
    order = job.order_of(farm.id)
    if not job.splits or farm.position is None or (job.shape == "visit" and not order.hours_per_unit):
        return math.inf
    if free is not None:
        return max((each.capacity or math.inf for each in _able(job, free, farm)), default=math.inf)
    sites = scenario.sites_of(job.site_kind)
    if order.site and not job.pooled:
        sites = [scenario.site_by_id[order.site]]
    if job.shape == "visit":
        return _days_work(scenario, job, farm, sites)
    capacities = []
    for site in sites:
        if scenario.has_own_fleet(job, site):
            able = _able(job, scenario.vehicles_of(job, site), farm)
            capacities += [vehicle.capacity or math.inf for vehicle in able]
        else:
            capacities.append(job.capacity_at(site.id))
    return max(capacities, default=math.inf)


def _able(job: Job, vehicles: Sequence[Vehicle], farm: Farm) -> list[Vehicle]:
    usual = USUAL_SIZE[job.vehicle]
    return [each for each in vehicles if farm.zone in each.zones and farm.takes(each.size.filled_from(usual))]


def _days_work(scenario: Scenario, job: Job, farm: Farm, sites: Sequence[Site]) -> float:
    assert farm.position
    if not sites:
        return math.inf
    lon, lat = zip(*(site.position for site in sites), strict=True)
    away_m = distance_m(*farm.position, list(lon), list(lat))
    for row in away_m.argsort().tolist():
        if not (vehicles := _able(job, scenario.vehicles_of(job, sites[row]), farm)):
            continue
        days = (job.working_day(vehicle) for vehicle in vehicles)
        hours = min(job.trip_hours, max(day.closes - day.opens for day in days) / 60)
        hours -= 2 * away_m[row] / 1000 / _CROW_KMH + _SPARE_HOURS
        hours -= 2 * scenario.settings.costs.disinfection.amount("time")
        hours -= 2 * job.break_hours * bool(job.break_after_hours) + job.call_hours(farm.id, 0)
        amount = math.floor(hours / job.order_of(farm.id).hours_per_unit)
        return amount if amount > 0 else math.inf
    return math.inf


def warn_of_parts(outcome: Outcome) -> None:
    job = outcome.job
    calls: dict[str, int] = {}
    for stop in (stop for each in outcome.schedules for trip in each.trips for stop in trip.stops):
        if stop.split:
            calls[stop.farm] = calls.get(stop.farm, 0) + 1
    if calls:
        limit = f"a {job.labels.team} " + ("can do in a day" if job.shape == "visit" else "holds")
        parts = listed([f"{farm} ({counted(count, 'call')})" for farm, count in calls.items()])
        outcome.warn(
            "split-order",
            f"Tell these farms to expect more than one call. {job.labels.title}: an order that is more than "
            f"{limit} is served in parts. This plan has such parts for {parts}.",
            calls,
        )
