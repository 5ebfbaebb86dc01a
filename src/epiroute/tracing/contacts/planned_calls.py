"""The calls that a plan adds to the record, and the cleanings that it has between them."""

import datetime
from collections import defaultdict

from epiroute.plan import PastCall, Plan
from epiroute.scenario import Scenario
from epiroute.tracing.contacts.calls import MadeCalls
from epiroute.tracing.given_plan import check_region
from epiroute.transports.commitments.handover import Handover, in_full
from epiroute.transports.commitments.history import History
from epiroute.zones import Zone


def calls_with_plan(scenario: Scenario, plan: Plan, now: datetime.datetime) -> MadeCalls:
    """Where the record is silent, the plan is presumed to have been driven up to `now`."""
    check_region(scenario, plan)
    now = max(now, plan.starts)
    scenario = scenario.with_jobs_of(plan).on(now.date())
    plan = in_full(scenario, plan)
    calls = History.of(scenario, Handover(now, plan)).calls
    cleanings: dict[str, list[datetime.datetime]] = defaultdict(list)
    for schedule, trip in plan.trips():
        events = (event for leg in trip.legs for event in leg.events if event.kind == "disinfection")
        cleanings[schedule.vehicle_of(trip)] += [event.time for event in events if event.time]
    for call in calls:
        if call.vehicle and call.on_suspicion:
            cleanings[call.vehicle].append(call.leave or call.arrive)
        if call.vehicle and call.back and _is_cleaned_by_trip_end(scenario, call):
            cleanings[call.vehicle].append(call.back)
    return MadeCalls(calls, cleanings)


def _is_cleaned_by_trip_end(scenario: Scenario, call: PastCall) -> bool:
    """A finished trip leaves the plan, so its disinfections are known only by the rules that demand them."""
    job = scenario.jobs.get(call.kind)
    if job and job.shape != "visit" and job.turnaround_hours:
        return True
    site = scenario.site_by_id.get(call.site or "")
    if call.zone != "quarantine" or site is None or site.position is None:
        return False
    return bool(scenario.zones.at(*site.position) != Zone.QUARANTINE)
