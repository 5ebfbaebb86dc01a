"""Runs every check on a plan."""

from collections import Counter

from epiroute.plan import Plan, Schedule
from epiroute.scenario.model import Scenario
from epiroute.verify.borders import Border
from epiroute.verify.calls import check_calls
from epiroute.verify.coverage import check_coverage
from epiroute.verify.legs import LegChecks
from epiroute.verify.limits import check_hours, check_load, check_sums
from epiroute.verify.order import check_order
from epiroute.verify.roster import check_roster
from epiroute.verify.traces import trace_lines
from epiroute.verify.verdict import Findings, Verdict
from epiroute.verify.wording import SITE_KINDS, SITE_NOUNS
from epiroute.zones import Zone


def verify_plan(scenario: Scenario, plan: Plan) -> Verdict:
    """Check a plan against a scenario: the one that it was made for, or a later one."""
    found = Findings(is_current=plan.situation == scenario.situation)
    if not found.is_current:
        message = f"The scenario has changed since this plan was made for {plan.date}."
        found.warn("other-situation", None, message)
    elif (plan.cost_unit == "hours") != (scenario.settings.costs.by == "time"):
        found.breach(None, "figure", f"Its costs are in {plan.cost_unit}, and the scenario's are not.")
    borders = {zone: Border(scenario.zones, zone) for zone in (Zone.SURVEILLANCE, Zone.QUARANTINE)}
    traces = trace_lines(scenario, borders, (leg.geometry for _, trip in plan.trips() for leg in trip.legs))
    legs = LegChecks(found, scenario, plan, traces)
    for schedule in plan.schedules:
        for trip in schedule.trips:
            check_calls(found, scenario, plan, schedule, trip)
            legs.check(schedule, trip)
            check_hours(found, scenario, traces, schedule, trip)
            if schedule.kind == "milk":
                check_load(found, scenario, schedule, trip)
        check_order(found, scenario, borders, schedule)
        check_sums(found, schedule)
        _check_site(found, scenario, plan, schedule)
    _check_ids(found, plan)
    for kind in dict.fromkeys([*plan.kinds, *(schedule.kind for schedule in plan.schedules)]):
        check_coverage(found, scenario, plan, kind)

    place: dict[str | None, int] = {trip.id: index for index, (_, trip) in enumerate(plan.trips())}
    breaches = sorted(found.breaches, key=lambda breach: (breach.trip is None, place.get(breach.trip, 0)))
    return Verdict(tuple(breaches), tuple(found.warnings))


def _check_site(found: Findings, scenario: Scenario, plan: Plan, schedule: Schedule) -> None:
    site = scenario.site_by_id.get(schedule.site)
    if site and site.kind == SITE_KINDS[schedule.kind]:
        check_roster(found, scenario, plan, schedule, site)
        return
    for trip in schedule.trips:
        found.breach(
            trip, "unknown-id", f"{schedule.site} is no {SITE_NOUNS[schedule.kind]} in this scenario."
        )


def _check_ids(found: Findings, plan: Plan) -> None:
    for trip_id, count in Counter(trip.id for _, trip in plan.trips()).items():
        if count > 1:
            found.breach(None, "figure", f"{count} trips have the id {trip_id}.")
    # Order and teams are checked within a schedule, so a site's trips must all be in one.
    for (kind, site), count in Counter((schedule.kind, schedule.site) for schedule in plan.schedules).items():
        if count > 1:
            found.breach(
                None, "team", f"The {SITE_NOUNS[kind]} {site} has {count} schedules, and may have one."
            )
