"""What a plan comes to, in words that an operator can read at a glance."""

import datetime
from collections import Counter
from collections.abc import Sequence

from epiroute.errors import counted, listed
from epiroute.plan import EventKind, Leg, Plan, Schedule, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.lateness import deadlines
from epiroute.transports.reports.changes import change_lines
from epiroute.transports.reports.lifted_zones import lifted_zones
from epiroute.transports.reports.zone_coverage import (
    ZoneCoverage,
    day_number,
    inspecting_job,
    unplaced_caveat,
    zone_coverage,
)
from epiroute.zones import Zone

_QUICK_QUARANTINE_DAYS = 2
_MAX_FAILURES_SHOWN = 10
_MAX_DUES_SHOWN = 8
_EVENT_WORDS: dict[EventKind, str] = {
    "enter-surveillance": "enter the surveillance zone",
    "leave-surveillance": "leave the surveillance zone",
    "enter-quarantine": "enter the quarantine zone",
    "leave-quarantine": "leave the quarantine zone",
    "disinfection": "DISINFECT",
    "unattended-crossing": "UNATTENDED crossing: no station stands here",
}


def slow_quarantine_days(scenario: Scenario, plan: Plan, coverage: Sequence[ZoneCoverage]) -> int | None:
    """Return how long the quarantine zone takes, if that is long and the practices work alone."""
    last_day = next((each.last_day for each in coverage if each.zone == "quarantine"), None)
    job = inspecting_job(scenario, plan)
    if job is None or job.pooled or last_day is None or day_number(plan, last_day) <= _QUICK_QUARANTINE_DAYS:
        return None
    return day_number(plan, last_day)


def is_pooled_by_default(scenario: Scenario, plan: Plan) -> bool:
    job = inspecting_job(scenario, plan)
    return bool(job and job.pooled_by_default and plan.rules_version > 1)


def pooling_hint(scenario: Scenario, plan: Plan, coverage: Sequence[ZoneCoverage]) -> str | None:
    job = inspecting_job(scenario, plan)
    days = slow_quarantine_days(scenario, plan, coverage)
    if job is None or days is None:
        return None
    return (
        f"The quarantine zone takes {days} days. Pooling lets {job.labels.sites} share "
        f'the farms, and may finish sooner: set assign = "pooled" under [{job.section}].'
    )


def vet_notes(scenario: Scenario, plan: Plan) -> list[str]:
    """Return what must be read together with the zones' figures."""
    notes = [unplaced_caveat(scenario, plan)]
    job = inspecting_job(scenario, plan)
    if job and is_pooled_by_default(scenario, plan):
        notes.append(
            f"No farm names a {job.site_kind}, so the farms are pooled: the {job.labels.sites} share those "
            "in the zones or under suspicion."
        )
    return [note for note in notes if note]


def summarise(scenario: Scenario, plan: Plan) -> str:
    """Return the summary that the `plan` command prints."""
    farms = [farm for farm in scenario.farms if farm.position]
    by_zone = Counter(farm.zone for farm in farms)
    title = f"Plan {plan.number} for" if plan.follows else "Plan for"
    start = f" from {plan.starts:%H:%M}" if plan.starts.time() != datetime.time() else ""
    lines = [
        f"{title} {plan.date:%A} {plan.date}{start}, {scenario.settings.disease.replace('-', ' ')}",
        f"{counted(len(scenario.zones.centres), 'infected place')}. Farms: {by_zone[Zone.QUARANTINE]:,} in "
        f"quarantine, {by_zone[Zone.SURVEILLANCE]:,} in surveillance, "
        f"{by_zone[Zone.FREE]:,} in the free zone.",
        *lifted_zones(scenario),
    ]
    jobs = scenario.jobs_of(plan)
    if scenario.settings.jobs or scenario.orders:  # A poultry region need not hear of milk every hour.
        jobs = [job for job in jobs if job.orders or scenario.sites_of(job.site_kind)] or jobs
    for job in jobs:
        lines += ["", *_job_lines(scenario, plan, job)]
    if changes := change_lines(plan):
        lines += ["", *changes]
    if failures := [entry for entry in plan.left_out if entry.failed]:
        lines += ["", f"NOT PLANNED: {counted(len(failures), 'call')} that should be made"]
        lines += [
            f"  {entry.kind}, {entry.reason}: {entry.message}" for entry in failures[:_MAX_FAILURES_SHOWN]
        ]
        if rest := failures[_MAX_FAILURES_SHOWN:]:
            lines.append(
                f"  And {len(rest):,} more: see left_out in plan.json, or the table of farms left out."
            )
    return "\n".join(lines)


def describe_leg(scenario: Scenario, leg: Leg) -> str:
    """Return what the `route` command prints."""
    unit = scenario.settings.costs.unit
    lines = [
        f"{leg.origin} to {leg.destination}: {leg.km:,.1f} km, {leg.drive_hours * 60:,.0f} minutes of "
        f"driving, {counted(leg.disinfections, 'disinfection')}. Cost with penalties: {leg.cost:,.2f} {unit}."
    ]
    for event in leg.events:
        station = f" at station {event.station}" if event.station else ""
        lines.append(
            f"  km {event.km:5.1f}  {_EVENT_WORDS[event.kind]}{station} ({event.lon:.5f},{event.lat:.5f})"
        )
    if leg.infected_passed:
        lines.append(f"  Infected farms passed off main roads: {listed(leg.infected_passed)}.")
    return "\n".join(lines)


def _job_lines(scenario: Scenario, plan: Plan, job: Job) -> list[str]:
    schedules = [schedule for schedule in plan.schedules if schedule.kind == job.name]
    trips = [trip for schedule in schedules for trip in schedule.trips]
    past = [call for call in plan.past if call.kind == job.name]
    lines = ["nothing more to plan." if past else "nothing to plan."]
    if trips:
        lines = [*_trip_lines(plan, job, schedules, trips), _vehicle_line(plan, job, schedules)]
    dues = deadlines(job, trips, plan.starts)
    if job.shape != "visit" and dues:
        late = {farm for each in dues for farm in each.late}
        lines.append(f"LATE: {counted(len(late), 'farm')}." if late else "Every call is in time.")
    elif dues:
        shown = dues if len(dues) <= _MAX_DUES_SHOWN else [each for each in dues if each.late]
        lines += [each.in_words(job) for each in shown[:_MAX_DUES_SHOWN]] or ["Every call is in time."]
        if rest := shown[_MAX_DUES_SHOWN:]:
            lines.append(f"And {len(rest):,} later times that are missed: see the warning `late`.")
    if split := {stop.farm for trip in trips for stop in trip.stops if stop.split}:
        lines.append(f"Split into parts: {counted(len(split), 'order')}.")
    if past:
        presumed = sum(call.presumed for call in past)
        lines.append(f"Calls before now: {len(past) - presumed:,} on record, {presumed:,} only presumed.")
    if job.inspects:
        coverage = zone_coverage(scenario, plan)
        lines += [zone.in_words(plan) for zone in coverage]
        lines += vet_notes(scenario, plan)
        lines += filter(None, [pooling_hint(scenario, plan, coverage)])
    if passing := [leg for trip in trips for leg in trip.legs if leg.infected_passed]:
        passed = list(dict.fromkeys(farm for leg in passing for farm in leg.infected_passed or ()))
        lines.append(
            f"Infected farms passed off main roads, on {counted(len(passing), 'leg')}: {listed(passed)}."
        )
    lines += [_before_and_after(plan, schedule) for schedule in schedules if schedule.before]
    ruled_out = Counter(
        entry.reason for entry in plan.left_out if entry.kind == job.name and not entry.failed
    )
    if ruled_out:
        reasons = ", ".join(f"{count:,} {reason.replace('-', ' ')}" for reason, count in ruled_out.items())
        lines.append(f"Left out by the rules: {reasons}.")
    return [f"{job.labels.title}: {lines[0]}", *(f"  {line}" for line in lines[1:])]


def _trip_lines(plan: Plan, job: Job, schedules: list[Schedule], trips: list[Trip]) -> list[str]:
    legs = [leg for trip in trips for leg in trip.legs]
    farms = {stop.farm for trip in trips for stop in trip.stops if stop.arrive >= plan.starts}
    ahead = " still to call at" if any(trip.state == "under-way" for trip in trips) else ""
    sites = counted(len(schedules), job.labels.site, job.labels.sites)
    headline = f"{counted(len(farms), 'farm')}{ahead}, {sites}, {counted(len(trips), 'trip')}"
    if (rounds := max(trip.round for trip in trips)) > 1:
        headline += f" in {rounds} rounds"
    amount = sum(trip.carried for trip in trips)
    if job.shape != "collection":
        amount = sum(stop.amount or 0 for trip in trips for stop in trip.stops if stop.arrive >= plan.starts)
    if amount or job.shape == "collection":
        headline += f", {job.in_unit(amount)}"
    totals = f"{sum(trip.km for trip in trips):,.0f} km, {sum(trip.hours for trip in trips):,.1f} hours, "
    totals += counted(sum(leg.disinfections for leg in legs), "disinfection")
    if unattended := sum(leg.unattended for leg in legs):
        totals += f", {counted(unattended, 'UNATTENDED crossing')}"
    if job.shape == "haul":
        passed = sum(len(leg.farms_passed or ()) for leg in legs)
        main_km = sum(leg.main_km or 0 for leg in legs)
        return [
            f"{headline}.",
            f"{totals}.",
            f"{main_km:,.0f} km on main roads; {counted(passed, 'farm')} passed.",
        ]
    if plan.follows:  # Keeping trips counts for more than their cost.
        return [f"{headline}.", f"{totals}."]
    proved = sum(schedule.optimal for schedule in schedules)
    return [f"{headline}.", f"{totals}. Proved best: {proved} of {counted(len(schedules), 'schedule')}."]


def _vehicle_line(plan: Plan, job: Job, schedules: list[Schedule]) -> str:
    trips = [(schedule, trip) for schedule in schedules for trip in schedule.trips]
    vehicles = {(schedule.site, schedule.vehicle_of(trip)) for schedule, trip in trips}
    used = f"{counted(len(vehicles), job.labels.team)} in use."
    last = max((trip.end for _, trip in trips if trip.end), default=None)
    if last is None or job.inspects:
        return used
    if job.shape == "visit":
        done = max((stop.leave or stop.arrive for _, trip in trips for stop in trip.stops), default=last)
        failed = {entry.farm for entry in plan.left_out if entry.kind == job.name and entry.failed}
        but = f", but for {counted(len(failed), 'farm')} NOT PLANNED" if failed else ""
        day_one = f"day {day_number(plan, done.date())}"
        return f"{used} The work is finished on {day_one}, {done:%a %Y-%m-%d at %H:%M}{but}."
    day = "" if last.date() == plan.date else f" on {last:%a} {last.date()}"
    return f"{used} The last trip is back at {last:%H:%M}{day}."


def _before_and_after(plan: Plan, schedule: Schedule) -> str:
    before = schedule.before
    trips = schedule.trips
    assert before is not None
    return (
        f"{schedule.site}, existing trips: before {before.km:,.0f} km, {before.hours:,.1f} hours, cost "
        f"{before.cost:,.1f}; after {sum(trip.km for trip in trips):,.0f} km, "
        f"{sum(trip.hours for trip in trips):,.1f} hours, cost {schedule.cost:,.1f} ({plan.cost_unit})."
    )
