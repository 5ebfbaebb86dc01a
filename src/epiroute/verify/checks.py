"""Runs every check on a plan."""

import datetime
from collections import Counter

from epiroute.errors import InputError, Notice
from epiroute.plan import RULES_VERSION, Plan, Schedule
from epiroute.scenario.cells.moments import read_now
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.road_seal import road_seal
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.borders import Border
from epiroute.verify.calls import check_calls
from epiroute.verify.chain import check_chain
from epiroute.verify.contamination import check_flagged, warn_of_contacts
from epiroute.verify.coverage import check_coverage
from epiroute.verify.infected_farms import InfectedFarmChecks
from epiroute.verify.legs import LegChecks
from epiroute.verify.liftings import differs_on
from epiroute.verify.limits import check_calls_in_zones, check_hours, check_sums
from epiroute.verify.loads import check_amounts, check_load
from epiroute.verify.order import check_order
from epiroute.verify.past import Past
from epiroute.verify.premises import check_premises
from epiroute.verify.road_rules import at_other_hours, check_road_rules
from epiroute.verify.roster import check_roster, check_vehicles
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.timeline import Timeline, timelines_of
from epiroute.verify.times import check_complete, check_dues, check_start, check_times
from epiroute.verify.traces import trace_lines
from epiroute.verify.vehicle_rules import check_vehicle_rules
from epiroute.verify.verdict import Breach, Findings, Verdict
from epiroute.zones import Zone


def verify_plan(scenario: Scenario, plan: Plan, *, now: datetime.datetime | str | None = None) -> Verdict:
    """Check a plan against a scenario: the one that it was made for, or a later one.

    Only what lies after `now` is judged, or else what lies after the plan's own start. Where the record of
    calls is silent, the plan is presumed to have been driven on time until then.
    The zones are those that stand on that day.
    While its scenario is unchanged, a plan of an earlier release is held to the rules of that release.
    Newer rules then only warn.
    """
    return _verdict(scenario, plan, now, trips_only=False)


def breaches_by_trips(scenario: Scenario, plan: Plan, now: datetime.datetime) -> list[Breach]:
    """Return those breaches of `verify_plan` that name a trip, in less time.

    It takes the plan's word for the rules of the road while its `road_seal` holds, except for the trips that
    are `at_other_hours`. Zones, infected farms and all other sanitary rules are checked in full.
    """
    return [each for each in _verdict(scenario, plan, now, trips_only=True).breaches if each.trip]


def _verdict(
    scenario: Scenario, plan: Plan, now: datetime.datetime | str | None, *, trips_only: bool
) -> Verdict:
    scenario = scenario.with_jobs_of(plan)
    moment = plan.now if now is None else moment_to_judge_from(scenario, plan, now, "now")
    if moment and differs_on(scenario, moment.date()):
        scenario = scenario.on(moment.date())
    found = _check(scenario, plan, moment, RULES_VERSION, trips_only)
    breaches = found.breaches
    is_older = plan.rules_version < RULES_VERSION
    if is_older and _could_be_read(scenario, plan) and (planned := scenario.as_planned(plan)):
        breaches = _check(planned, plan, moment, plan.rules_version, trips_only).breaches
        old = set(breaches)
        found.warnings += [_as_warning(breach) for breach in found.breaches if breach not in old]
    place: dict[str | None, int] = {trip.id: index for index, (_, trip) in enumerate(plan.trips())}
    breaches.sort(key=lambda breach: (breach.trip is None, place.get(breach.trip, 0)))
    return Verdict(tuple(breaches), tuple(found.warnings))


def moment_to_judge_from(
    scenario: Scenario, plan: Plan, now: datetime.datetime | str, option: str
) -> datetime.datetime:
    """A time alone is on the scenario's date, unless the plan's is later. `option` names it in errors."""
    moment = read_now(now, option, max(plan.date, scenario.settings.date), scenario.settings.tzinfo)
    if moment < plan.starts:
        raise InputError(
            f"{option}: Give {plan.starts:%Y-%m-%dT%H:%M} or a later time, or check an earlier plan. "
            f"This plan starts then, and says nothing of {moment:%Y-%m-%dT%H:%M}."
        )
    return moment


def _could_be_read(scenario: Scenario, plan: Plan) -> bool:
    """Release 1.0 refused vehicles, closures and corridors. So a scenario that has any has changed since."""
    return plan.rules_version > 1 or not (scenario.vehicles or scenario.closures or scenario.corridors)


def _as_warning(breach: Breach) -> Notice:
    subject = f"Trip {breach.trip}" if breach.trip else "It"
    return Notice(
        "newer-rule",
        f"Plan again. This plan was made by an earlier release of epiroute. {subject} breaks a rule that is "
        f"newer ({breach.rule}): {breach.message}",
        (breach.farm,) if breach.farm else (),
    )


def _check(
    scenario: Scenario, plan: Plan, now: datetime.datetime | None, version: int, trips_only: bool
) -> Findings:
    is_same = _could_be_read(scenario, plan) and scenario.is_situation_of(plan)
    found = Findings(is_same and not differs_on(scenario, plan.date), plan.number, trips_only)
    past = Past(scenario, plan, now, is_current=found.is_current)
    has_past = bool(plan.follows or plan.past) or plan.starts.time() != datetime.time()
    is_continued = has_past or any(past.has_started(trip) for _, trip in plan.trips())
    rulebook = Rulebook(scenario, plan.date, past, is_continued, version, _fitted_in(scenario, plan))
    if not found.is_current:
        message = f"The scenario has changed since this plan was made for {plan.date}."
        found.warn("other-situation", None, message)
    elif (plan.cost_unit == "hours") != (scenario.settings.costs.by == "time"):
        found.breach(None, "figure", f"Its costs are in {plan.cost_unit}, and the scenario's are not.")
    check_start(found, plan)
    schedules = [
        (job, schedule, timelines_of(scenario, job, schedule, past))
        for schedule in plan.schedules
        if (job := scenario.jobs.get(schedule.kind))
    ]
    all_timelines = [timeline for _, _, timelines in schedules for timeline in timelines]
    borders = {zone: Border(scenario.zones, zone) for zone in (Zone.SURVEILLANCE, Zone.QUARANTINE)}
    traces = trace_lines(scenario, borders, (way.leg.geometry for each in all_timelines for way in each.ways))
    legs = LegChecks(found, scenario, plan, traces, borders)
    infected_farms = InfectedFarmChecks(found, rulebook, all_timelines)
    for job, schedule, timelines in schedules:
        for timeline in timelines:
            check_calls(found, rulebook, timeline)
            legs.check(timeline)
            if rulebook.version > 1:
                infected_farms.check(timeline)
                check_vehicle_rules(found, plan.date, timeline)
            if plan.rules_version > 1:
                check_complete(found, timeline)
                check_amounts(found, timeline)
            check_times(found, timeline)
            check_hours(found, traces, timeline)
            check_dues(found, timeline)
            check_calls_in_zones(found, timeline)
            if job.shape != "visit":
                check_load(found, timeline)
            if job.shape in ("collection", "haul") and not job.serves_infected and timeline.is_under_way:
                check_flagged(found, rulebook, timeline)
        check_order(found, rulebook, borders, job, timelines)
        check_sums(found, schedule)
        _check_site(found, rulebook, plan, job, schedule, timelines)
    set_aside = [
        timeline
        for schedule in plan.memory.set_aside
        if (job := scenario.jobs.get(schedule.kind))
        for timeline in timelines_of(scenario, job, schedule, past)
    ]
    check_vehicles(found, rulebook, all_timelines, set_aside)
    if rulebook.version > 1:
        on_roads = all_timelines
        if trips_only and plan.memory.road_seal == road_seal(scenario, plan.schedules):
            on_roads = at_other_hours(scenario, plan, all_timelines)
        check_road_rules(found, scenario, plan.date, on_roads, borders[Zone.SURVEILLANCE])
    _check_ids(found, scenario, plan)
    for kind in dict.fromkeys([*plan.kinds, *(schedule.kind for schedule in plan.schedules)]):
        if job := scenario.jobs.get(kind):
            check_coverage(found, rulebook, plan, job, [each for each in all_timelines if each.job is job])
            check_chain(found, rulebook, plan, job, [*all_timelines, *set_aside])
        else:
            found.breach(None, "unknown-id", f'It holds the job "{kind}", which this scenario lacks.')
    if not trips_only:
        warn_of_contacts(found, rulebook)
        check_premises(found, rulebook, borders)
    return found


def _fitted_in(scenario: Scenario, plan: Plan) -> frozenset[str]:
    """Return the jobs whose kind of site also has trips of an earlier job."""
    with_trips = {schedule.kind for schedule in plan.schedules}
    first: dict[str, str] = {}
    later = set()
    for job in scenario.jobs.values():
        if job.site_kind in first:
            later.add(job.name)
        elif job.name in with_trips:
            first[job.site_kind] = job.name
    return frozenset(later)


def _check_site(
    found: Findings, rulebook: Rulebook, plan: Plan, job: Job, schedule: Schedule, timelines: list[Timeline]
) -> None:
    site = rulebook.scenario.site_by_id.get(schedule.site)
    if site and site.kind == job.site_kind:
        check_roster(found, rulebook, plan, job, site, timelines)
        return
    for trip in schedule.trips:
        found.breach(trip, "unknown-id", f"{schedule.site} is no {job.labels.site} in this scenario.")


def _check_ids(found: Findings, scenario: Scenario, plan: Plan) -> None:
    for trip_id, count in Counter(trip.id for _, trip in plan.trips()).items():
        if count > 1:
            found.breach(None, "figure", f"{count} trips have the id {trip_id}.")
    # Order and teams are checked within a schedule, so a site's trips must all be in one.
    for (kind, site), count in Counter((schedule.kind, schedule.site) for schedule in plan.schedules).items():
        if count > 1 and (job := scenario.jobs.get(kind)):
            found.breach(
                None, "team", f"The {job.labels.site} {site} has {count} schedules, and may have one."
            )
