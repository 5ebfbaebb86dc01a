"""Whether a site's vehicles can make its trips when the plan says, whatever job each trip is for."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from epiroute.errors import counted, listed
from epiroute.plan import Plan
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.breaks import check_breaks
from epiroute.verify.clock import SLACK_MINUTES
from epiroute.verify.contamination import check_contamination
from epiroute.verify.risk import ZONES, risk
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.waiting import check_waiting
from epiroute.verify.wording import named


def check_roster(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, site: Site, timelines: Sequence[Timeline]
) -> None:
    scenario = rulebook.scenario
    for timeline in timelines:
        trip = timeline.trip
        if trip.date != trip.start.date() or (trip.date < plan.date and not timeline.is_under_way):
            message = f"It is dated {trip.date} and starts on {trip.start.date()}, in a plan for {plan.date}."
            found.breach(trip, "figure", message)
    by_vehicle: dict[str, list[Timeline]] = defaultdict(list)
    for timeline in timelines:
        if not timeline.is_homeward:
            _check_vehicle(found, scenario, site, timeline)
        by_vehicle[timeline.name].append(timeline)
    if job.shape == "haul":  # They have no order of zones.
        return
    # The order of zones is checked down the list, so the list must be the order of driving.
    is_one_queue = (plan.follows and job.name in plan.kinds) or not _may_overtake(rulebook, plan, job, site)
    for queue in [timelines] if is_one_queue else by_vehicle.values():
        for earlier, later in pairwise(queue):
            if later.start < earlier.start:
                message = f"It starts before trip {earlier.trip.id}, which stands ahead of it."
                found.breach(later.trip, "order", message)
    if job.shape == "visit":
        _check_rounds(found, rulebook, job, timelines)
    elif job.keeps_usual_trips:
        _check_usual_trips(found, rulebook, job, timelines)


def check_vehicles(
    found: Findings, rulebook: Rulebook, timelines: Sequence[Timeline], set_aside: Sequence[Timeline]
) -> None:
    """Check each vehicle's trips of all jobs together. Those that are `set_aside` are never at fault."""
    by_vehicle: dict[tuple[str, str], list[Timeline]] = defaultdict(list)
    for timeline in sorted(timelines, key=lambda timeline: timeline.start):
        if not timeline.has_own_truck:
            by_vehicle[timeline.site, timeline.name].append(timeline)
    for own in by_vehicle.values():
        _check_vehicles_trips(found, rulebook, own)
    for other in set_aside:
        for timeline in by_vehicle.get((other.site, other.name), ()):
            overlap = min(timeline.back, other.back) - max(timeline.start, other.start)
            is_day_taken = timeline.day == other.day and "visit" in (timeline.job.shape, other.job.shape)
            if not timeline.is_under_way and (overlap > SLACK_MINUTES or (is_day_taken and other.calls)):
                message = (
                    f"Its {timeline.job.labels.team} {timeline.name} is taken up by trip {other.trip.id} of "
                    "the earlier plan."
                )
                found.breach(timeline.trip, "team", message)


def _check_vehicle(found: Findings, scenario: Scenario, site: Site, timeline: Timeline) -> None:
    trip = timeline.trip
    noun = timeline.job.labels.team
    is_listed = site.id in scenario.listed_vehicles
    if timeline.has_own_truck:
        if scenario.has_own_fleet(timeline.job, site):
            message = f"It starts at its farm, but a {noun} of {named(site)} must first drive there."
            found.breach(trip, "team", message)
    elif timeline.vehicle is None:
        has = counted(site.teams, noun)
        if is_listed:
            ids = [each.id for each in scenario.vehicles_of(timeline.job, site)]
            has = f"only {listed(ids)}" if ids else "none for this job"
        found.breach(
            trip, "team", f"It is for {noun} {trip.vehicle or trip.team}, but {named(site)} has {has}."
        )
    elif not is_listed and timeline.name != f"{site.id}/{trip.team}":
        found.misstated(trip, f"It is for {timeline.name}, but the plan calls that {noun} {trip.team}.")


def _may_overtake(rulebook: Rulebook, plan: Plan, job: Job, site: Site) -> bool:
    """Whether hours, windows or dues may make a trip start before one of another vehicle, listed first."""
    if site.id in rulebook.scenario.listed_vehicles:
        return True
    if not (site_of := rulebook.timed_orders(job)):
        return False
    trips = (trip for schedule in plan.schedules if schedule.site == site.id for trip in schedule.trips)
    return any(stop.farm in site_of for trip in trips for stop in trip.stops) or site.id in site_of.values()


def _check_vehicles_trips(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    """`own` are the trips of one vehicle, by their starts."""
    for last, timeline in zip([None, *own], own, strict=False):
        if not timeline.is_homeward:
            _check_pause(found, rulebook, last, timeline)
    if calling := [timeline for timeline in own if timeline.ahead]:
        check_contamination(found, rulebook, calling)
    if rulebook.version > 1:
        check_breaks(found, own)
        for timeline, following in zip(own, [*own[1:], None], strict=True):
            check_waiting(found, timeline, following)


def _check_pause(found: Findings, rulebook: Rulebook, last: Timeline | None, timeline: Timeline) -> None:
    job = timeline.job
    vehicle = f"Its {job.labels.team} {timeline.name}"
    for earlier, other, day, back in _work_before(last, timeline):
        pause = timeline.start - back
        if pause < -SLACK_MINUTES or ("visit" in (job.shape, other.shape) and timeline.day == day):
            found.breach(timeline.trip, "team", f"{vehicle} is taken up by {earlier}.")
            return
        needed = 60 * min(job.turnaround_hours, other.turnaround_hours)
        if rulebook.version > 1 and pause < needed - SLACK_MINUTES and not timeline.is_under_way:
            message = (
                f"{vehicle} has {counted(max(0, round(pause)), 'minute')} after {earlier}, and needs "
                f"{needed:g} to unload and wash."
            )
            found.breach(timeline.trip, "turnaround", message)
            return


def _work_before(
    last: Timeline | None, timeline: Timeline
) -> Iterator[tuple[str, Job, datetime.date | None, float]]:
    """Yield some earlier work of the vehicle: its name and job, the day that it takes up, and its end."""
    if last:
        yield f"trip {last.trip.id}", last.job, last.day if last.calls else None, last.back
    trip = timeline.trip
    for call in reversed(timeline.past.by_vehicle(timeline.name)):
        if call.trip == trip.id or (timeline.is_under_way and call.arrive >= trip.start):
            continue
        name = f"trip {call.trip}" if call.trip else f"its call at {call.farm}"
        back = -math.inf if call.back is None or timeline.is_under_way else call.back
        yield name, timeline.scenario.jobs.get(call.kind, timeline.job), timeline.working_day_of(call), back


def _check_rounds(found: Findings, rulebook: Rulebook, job: Job, timelines: Sequence[Timeline]) -> None:
    date = rulebook.date
    latest = 1
    latest_of_farm: dict[str, int] = {}
    if rulebook.goes_by_vehicle(job):
        timelines = sorted(timelines, key=lambda each: (each.trip.date, each.trip.round))
    for timeline in timelines:
        if timeline.is_homeward:
            continue
        trip = timeline.trip
        wait_days = job.repeat_days * (trip.round - 1)
        if not 1 <= trip.round <= job.rounds:
            found.breach(
                trip,
                "round",
                f"It is in round {trip.round}; the scenario has {counted(job.rounds, 'round')}.",
            )
            continue
        if rulebook.goes_by_vehicle(job):
            _check_farms_rounds(found, timeline, latest_of_farm)
        elif trip.round < latest:
            found.breach(
                trip, "round", f"It is in round {trip.round}, but comes after round {latest} has begun."
            )
        elif trip.round > 1 and (timeline.day - date).days < wait_days:
            message = f"It is on {timeline.day}, but round {trip.round} starts {wait_days} days after {date}."
            found.breach(trip, "round", message)
        latest = max(latest, trip.round)


def _check_farms_rounds(found: Findings, timeline: Timeline, latest: dict[str, int]) -> None:
    """`latest` is by farm the highest round of the trips before, and takes in this one."""
    trip = timeline.trip
    for farm in (call.stop.farm for call in timeline.ahead):
        if trip.round < latest.setdefault(farm, trip.round):
            message = f"It is in round {trip.round}, but comes after round {latest[farm]} at {farm}."
            found.breach(trip, "round", message, farm)
        latest[farm] = max(latest[farm], trip.round)


def _check_usual_trips(found: Findings, rulebook: Rulebook, job: Job, timelines: Sequence[Timeline]) -> None:
    driven_as: dict[tuple[str, str], str] = {}
    for timeline in timelines:
        trip = timeline.trip
        farms = [call.farm for call in timeline.ahead if call.farm]
        # A trip that has left cannot take in the rest of its farms, and yesterday's is not today's.
        is_apart = timeline.is_under_way or (rulebook.is_continued and timeline.day < rulebook.date)
        for farm in farms:
            own = trip.milk_trip or job.order_of(farms[0].id).usual_trip
            usual = job.order_of(farm.id).usual_trip
            # Where zones may not be mixed, it is driven once for each.
            first = trip.stops[0]
            part = own, "" if job.mixes_zones else risk(ZONES[first.zone], first.contact).label
            belongs = f'{named(farm)} belongs to {job.labels.cargo} trip "{usual}"'
            if usual != own:
                found.breach(trip, "milk-trip", f'{belongs}, and this is "{own}".', farm.id, farm.position)
            elif not is_apart and driven_as.setdefault(part, trip.id) != trip.id:
                message = f"{belongs}, which is driven as {driven_as[part]}."
                found.breach(trip, "milk-trip", message, farm.id, farm.position)
