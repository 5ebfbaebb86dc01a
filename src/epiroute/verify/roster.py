"""Whether a site's teams and tankers can make its trips when the plan says."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from epiroute.errors import counted, listed
from epiroute.plan import Plan
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.breaks import check_breaks
from epiroute.verify.clock import SLACK_MINUTES, minute_of
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.timeline import Timeline
from epiroute.verify.verdict import Findings
from epiroute.verify.waiting import check_waiting
from epiroute.verify.wording import named
from epiroute.zones import Zone


def check_roster(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, site: Site, timelines: Sequence[Timeline]
) -> None:
    scenario = rulebook.scenario
    for trip in (timeline.trip for timeline in timelines):
        if trip.date != trip.start.date() or trip.date < plan.date:
            message = f"It is dated {trip.date} and starts on {trip.start.date()}, in a plan for {plan.date}."
            found.breach(trip, "figure", message)
    if job.shape == "haul":  # Each has its own truck.
        return
    by_vehicle: dict[str, list[Timeline]] = defaultdict(list)
    for timeline in timelines:
        _check_vehicle(found, scenario, site, timeline)
        by_vehicle[timeline.name].append(timeline)
    # The order of zones is checked down the list, so the list must be the order of driving.
    for queue in by_vehicle.values() if _may_overtake(scenario, job, site, timelines) else [timelines]:
        for earlier, later in pairwise(queue):
            if later.start < earlier.start:
                message = f"It starts before trip {earlier.trip.id}, which stands ahead of it."
                found.breach(later.trip, "order", message)
    for own in by_vehicle.values():
        _check_vehicles_trips(found, rulebook, site, sorted(own, key=lambda timeline: timeline.start))
    if job.shape == "visit":
        _check_rounds(found, job, plan, timelines)
    elif job.keeps_usual_trips:
        _check_usual_trips(found, scenario, job, timelines)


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


def _may_overtake(scenario: Scenario, job: Job, site: Site, timelines: Sequence[Timeline]) -> bool:
    """Whether hours or windows may make one vehicle start a trip ahead of another's that is listed first."""
    if site.id in scenario.listed_vehicles:
        return True
    called = {stop.farm for timeline in timelines for stop in timeline.trip.stops}
    return any(
        order.windows and (order.site == site.id or farm in called) for farm, order in job.orders.items()
    )


def _check_vehicles_trips(found: Findings, rulebook: Rulebook, site: Site, own: Sequence[Timeline]) -> None:
    """`own` are the trips of one vehicle, by their starts."""
    for last, timeline in pairwise(own):
        _check_pause(found, rulebook, last, timeline)
    _check_quarantine_rest(found, rulebook.scenario, own)
    _warn_of_exposure(found, rulebook.scenario, own)
    _check_stand_down(found, rulebook, own)
    if rulebook.version > 1:
        check_breaks(found, site.id, own)
        for timeline, following in zip(own, [*own[1:], None], strict=True):
            check_waiting(found, timeline, following)


def _check_pause(found: Findings, rulebook: Rulebook, last: Timeline, timeline: Timeline) -> None:
    job = timeline.job
    vehicle = f"Its {job.labels.team} {timeline.name}"
    pause = timeline.start - last.back
    if pause < -SLACK_MINUTES or (job.shape == "visit" and timeline.day == last.day):
        found.breach(timeline.trip, "team", f"{vehicle} is taken up by trip {last.trip.id}.")
    elif rulebook.version > 1 and pause < 60 * job.turnaround_hours - SLACK_MINUTES:
        message = (
            f"{vehicle} has {counted(max(0, round(pause)), 'minute')} after trip {last.trip.id}, and needs "
            f"{60 * job.turnaround_hours:g} to unload and wash."
        )
        found.breach(timeline.trip, "turnaround", message)


def _check_stand_down(found: Findings, rulebook: Rulebook, own: Sequence[Timeline]) -> None:
    days = own[0].job.stand_down_days
    if not days:
        return
    exposed: tuple[datetime.date, Farm] | None = None
    for timeline in own:
        if exposed and (timeline.day - exposed[0]).days <= days:
            day, suspect = exposed
            message = (
                f"Team {timeline.name} stands down for {counted(days, 'day')} after its visit on {day} to "
                f"{suspect.id}, which {rulebook.suspicion(suspect)}."
            )
            found.breach(timeline.trip, "stand-down", message, suspect.id)
        for call in timeline.calls:
            if call.farm and rulebook.is_suspect(call.farm):
                exposed = timeline.day, call.farm


def _check_quarantine_rest(found: Findings, scenario: Scenario, own: Sequence[Timeline]) -> None:
    """A call in the free zone soon after one in quarantine warns, unless the scenario asks for a rest."""
    rest_days = scenario.settings.biosecurity.quarantine_rest_days
    dirty: tuple[datetime.date, Farm] | None = None
    is_warned = False
    for timeline in own:
        for call in timeline.calls:
            if (farm := call.farm) is None or farm.position is None:
                continue
            day = timeline.day_at(minute_of(call.stop.arrive))
            if farm.zone is Zone.QUARANTINE:
                dirty = day, farm
            if farm.zone is not Zone.FREE or dirty is None:
                continue
            dirty_day, earlier = dirty
            days = (day - dirty_day).days
            calls = (
                f"Its {timeline.job.labels.team} calls at {earlier.id} in quarantine on {dirty_day}, and at "
                f"{named(farm)} in the free zone on {day}."
            )
            if rest_days and days <= rest_days:
                message = f"{calls} {counted(rest_days, 'whole day')} must lie between."
                found.breach(timeline.trip, "quarantine-rest", message, farm.id, farm.position)
            elif days <= 1 and not is_warned:
                is_warned = True
                message = f"Have the vehicle cleaned with extra care. {calls}"
                found.warn("dirty-to-clean", timeline.trip, message, [earlier.id, farm.id])


def _warn_of_exposure(found: Findings, scenario: Scenario, own: Sequence[Timeline]) -> None:
    """Name the farms that a vehicle goes on to after a call at one that has since become infected."""
    days = scenario.settings.biosecurity.exposed_days
    calls = [(timeline, stop) for timeline in own for stop in timeline.trip.stops]
    for number, (timeline, stop) in enumerate(calls, 1):
        if stop.farm not in scenario.infected_farms:
            continue
        last_day = timeline.day_at(minute_of(stop.arrive)) + datetime.timedelta(days)
        later = (
            call.farm for each, call in calls[number:] if each.day_at(minute_of(call.arrive)) <= last_day
        )
        if farms := list(dict.fromkeys(later)):
            message = (
                f"If its {timeline.job.labels.team} has already called at the infected farm {stop.farm}, "
                f"keep it from other farms until after {last_day}. The plan sends it on to "
                f"{listed(farms, 9)}."
            )
            found.warn("exposed", timeline.trip, message, [stop.farm, *farms])


def _check_rounds(found: Findings, job: Job, plan: Plan, timelines: Sequence[Timeline]) -> None:
    latest = 1
    for timeline in timelines:
        trip = timeline.trip
        wait_days = job.repeat_days * (trip.round - 1)
        if not 1 <= trip.round <= job.rounds:
            found.breach(
                trip,
                "round",
                f"It is in round {trip.round}; the scenario has {counted(job.rounds, 'round')}.",
            )
            continue
        if trip.round < latest:
            found.breach(
                trip, "round", f"It is in round {trip.round}, but comes after round {latest} has begun."
            )
        elif trip.round > 1 and (timeline.day - plan.date).days < wait_days:
            message = (
                f"It is on {timeline.day}, but round {trip.round} starts {wait_days} days after {plan.date}."
            )
            found.breach(trip, "round", message)
        latest = max(latest, trip.round)


def _check_usual_trips(found: Findings, scenario: Scenario, job: Job, timelines: Sequence[Timeline]) -> None:
    driven_as: dict[tuple[str, str], str] = {}
    for trip in (timeline.trip for timeline in timelines):
        farms = [farm for stop in trip.stops if (farm := scenario.farm_by_id.get(stop.farm))]
        for farm in farms:
            own = trip.milk_trip or job.order_of(farms[0].id).usual_trip
            usual = job.order_of(farm.id).usual_trip
            # Where zones may not be mixed, it is driven once for each.
            part = own, "" if job.mixes_zones else trip.stops[0].zone
            belongs = f'{named(farm)} belongs to {job.labels.cargo} trip "{usual}"'
            if usual != own:
                found.breach(trip, "milk-trip", f'{belongs}, and this is "{own}".', farm.id, farm.position)
            elif driven_as.setdefault(part, trip.id) != trip.id:
                message = f"{belongs}, which is driven as {driven_as[part]}."
                found.breach(trip, "milk-trip", message, farm.id, farm.position)
