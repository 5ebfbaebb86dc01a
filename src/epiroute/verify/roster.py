"""Whether a site's teams and tankers can make its trips when the plan says."""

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
    if job.shape == "haul":  # Each has its own truck.
        return
    by_vehicle: dict[str, list[Timeline]] = defaultdict(list)
    for timeline in timelines:
        if not timeline.is_homeward:
            _check_vehicle(found, scenario, site, timeline)
        by_vehicle[timeline.name].append(timeline)
    # The order of zones is checked down the list, so the list must be the order of driving.
    is_one_queue = (plan.follows and job.name in plan.kinds) or not _may_overtake(scenario, plan, job, site)
    for queue in [timelines] if is_one_queue else by_vehicle.values():
        for earlier, later in pairwise(queue):
            if later.start < earlier.start:
                message = f"It starts before trip {earlier.trip.id}, which stands ahead of it."
                found.breach(later.trip, "order", message)
    for own in by_vehicle.values():
        _check_vehicles_trips(found, rulebook, site, sorted(own, key=lambda timeline: timeline.start))
    if job.shape == "visit":
        _check_rounds(found, rulebook, job, timelines)
    elif job.keeps_usual_trips:
        _check_usual_trips(found, rulebook, job, timelines)


def _check_vehicle(found: Findings, scenario: Scenario, site: Site, timeline: Timeline) -> None:
    trip = timeline.trip
    noun = timeline.job.labels.team
    vehicles = scenario.listed_vehicles.get(site.id)
    if timeline.vehicle is None:
        has = f"only {listed([each.id for each in vehicles])}" if vehicles else counted(site.teams, noun)
        found.breach(
            trip, "team", f"It is for {noun} {trip.vehicle or trip.team}, but {named(site)} has {has}."
        )
    elif not vehicles and timeline.name != f"{site.id}/{trip.team}":
        found.misstated(trip, f"It is for {timeline.name}, but the plan calls that {noun} {trip.team}.")


def _may_overtake(scenario: Scenario, plan: Plan, job: Job, site: Site) -> bool:
    """Whether hours or windows may make one vehicle start a trip ahead of another's that is listed first."""
    if site.id in scenario.listed_vehicles:
        return True
    called = {stop.farm for schedule, trip in plan.trips() if schedule.site == site.id for stop in trip.stops}
    return any(
        order.windows and (order.site == site.id or farm in called) for farm, order in job.orders.items()
    )


def _check_vehicles_trips(found: Findings, rulebook: Rulebook, site: Site, own: Sequence[Timeline]) -> None:
    """`own` are the trips of one vehicle, by their starts."""
    for last, timeline in zip([None, *own], own, strict=False):
        if not timeline.is_homeward:
            _check_pause(found, rulebook, last, timeline)
    if calling := [timeline for timeline in own if timeline.ahead]:
        check_contamination(found, rulebook, calling)
    if rulebook.version > 1:
        check_breaks(found, site.id, own)
        for timeline, following in zip(own, [*own[1:], None], strict=True):
            check_waiting(found, timeline, following)


def _check_pause(found: Findings, rulebook: Rulebook, last: Timeline | None, timeline: Timeline) -> None:
    job = timeline.job
    vehicle = f"Its {job.labels.team} {timeline.name}"
    for earlier, day, back in _work_before(last, timeline):
        pause = timeline.start - back
        if pause < -SLACK_MINUTES or (job.shape == "visit" and timeline.day == day):
            found.breach(timeline.trip, "team", f"{vehicle} is taken up by {earlier}.")
            return
        is_rushed = pause < 60 * job.turnaround_hours - SLACK_MINUTES
        if rulebook.version > 1 and is_rushed and not timeline.is_under_way:
            message = (
                f"{vehicle} has {counted(max(0, round(pause)), 'minute')} after {earlier}, and needs "
                f"{60 * job.turnaround_hours:g} to unload and wash."
            )
            found.breach(timeline.trip, "turnaround", message)
            return


def _work_before(
    last: Timeline | None, timeline: Timeline
) -> Iterator[tuple[str, datetime.date | None, float]]:
    """Yield the name of some earlier work of the vehicle, the day that it takes up, and when it ends."""
    if last:
        yield f"trip {last.trip.id}", last.day if last.calls else None, last.back
    trip = timeline.trip
    for call in reversed(timeline.past.by_vehicle(timeline.name)):
        if call.trip == trip.id or (timeline.is_under_way and call.arrive >= trip.start):
            continue
        name = f"trip {call.trip}" if call.trip else f"its call at {call.farm}"
        back = -math.inf if call.back is None or timeline.is_under_way else call.back
        yield name, timeline.working_day_of(call), back


def _check_rounds(found: Findings, rulebook: Rulebook, job: Job, timelines: Sequence[Timeline]) -> None:
    date = rulebook.date
    latest = 1
    latest_of_farm: dict[str, int] = {}
    if rulebook.is_continued:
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
        if rulebook.is_continued:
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
            part = own, "" if job.mixes_zones else trip.stops[0].zone
            belongs = f'{named(farm)} belongs to {job.labels.cargo} trip "{usual}"'
            if usual != own:
                found.breach(trip, "milk-trip", f'{belongs}, and this is "{own}".', farm.id, farm.position)
            elif not is_apart and driven_as.setdefault(part, trip.id) != trip.id:
                message = f"{belongs}, which is driven as {driven_as[part]}."
                found.breach(trip, "milk-trip", message, farm.id, farm.position)
