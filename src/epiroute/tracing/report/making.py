"""`make_report`: from a scenario, and perhaps a plan, to the day's report."""

import datetime
from collections import Counter
from collections.abc import Iterator

from epiroute.errors import InputError
from epiroute.plan import Plan, plan_fingerprint
from epiroute.scenario import Scenario
from epiroute.scenario.cells.moments import read_now
from epiroute.scenario.model.jobs import known_jobs
from epiroute.tracing.given_plan import check_plan, check_region
from epiroute.tracing.report.model import CaseDay, Lifting, PlanUsed, Report, ReportedCase
from epiroute.tracing.report.progress import Visits
from epiroute.tracing.report.work import exposed_vehicles, teams_in_use, visits_by_day
from epiroute.transports.commitments.exposure import find_exposures, unnamed_exposures
from epiroute.transports.commitments.handover import Handover, in_full
from epiroute.transports.commitments.history import History
from epiroute.transports.reports.zone_coverage import ZONE_NAMES
from epiroute.zones import Zone


def make_report(
    scenario: Scenario, *, plan: Plan | None = None, now: datetime.datetime | str | None = None
) -> Report:
    """Return the situation report: cases, the zones' progress, vehicles, and when each zone may be lifted.

    The `plan` may be outdated, and the report then says so. `now` is local time, and sets the report's date.
    It defaults to the present if the scenario's date is today, and else to the start of that date, but
    never to a time before the plan starts. Bad input raises `InputError`.
    """
    used = None
    if plan is not None:
        check_plan(plan)
        check_region(scenario, plan)
    moment = _moment(scenario, plan, now)
    if plan is not None:
        scenario = scenario.with_jobs_of(plan)
        used = _plan_used(scenario, plan, moment.date())
        plan = in_full(scenario, plan)
    scenario = scenario.on(moment.date())
    history = History.of(scenario, Handover(moment, plan))
    job = next(
        job for job in (*scenario.jobs.values(), *known_jobs(scenario.settings).values()) if job.inspects
    )
    visits = Visits(history, job, plan)
    exposures = list(find_exposures(history).values())
    cases = list(_cases(scenario))
    by_day = Counter(case.confirmed for case in cases if case.confirmed)
    return Report(
        date=moment.date(),
        now=moment,
        disease=scenario.settings.disease,
        plan=used,
        cases=cases,
        cases_by_day=[CaseDay(date=date, cases=count) for date, count in sorted(by_day.items())],
        undated_cases=len(cases) - by_day.total(),
        unplaced_case_rows=sum(
            row.outcome == "without a position" and row.case.draws_zones and not row.farms
            for row in scenario.case_rows
        ),
        suspected=[farm.id for farm in scenario.farms if farm.status == "suspected"],
        contacts=[farm.id for farm in scenario.farms if farm.is_contact],
        zones=list(visits.zones()),
        no_position=[farm.id for farm in scenario.farms if not farm.position and scenario.can_be_ill(farm)],
        lifting=sorted(visits.liftings(), key=lambda each: _urgency(each, moment.date())),
        visits_by_day=visits_by_day(history, job),
        teams=list(teams_in_use(history, exposures)),
        exposed=exposed_vehicles(exposures, moment.date()),
        exposed_unknown=unnamed_exposures(history),
    )


def _moment(scenario: Scenario, plan: Plan | None, now: datetime.datetime | str | None) -> datetime.datetime:
    settings = scenario.settings
    starts = plan.starts if plan else datetime.datetime.min
    date = max(settings.date, starts.date())
    if now is None:
        now = max(settings.now_on(date), starts)
    moment = read_now(now, "now", date, settings.tzinfo)
    if moment < starts:
        raise InputError(
            f"now: Give {starts:%Y-%m-%dT%H:%M} or later, or name an older plan. This plan starts then."
        )
    if late := next((call for call in reversed(scenario.calls) if call.arrive.date() > moment.date()), None):
        raise InputError(
            f"{late.origin or 'calls'}: Correct the date, or report on a later day with `now`. The call at "
            f"{late.farm} is dated {late.arrive.date()}, and the report is for {moment.date()}."
        )
    return moment


def _plan_used(scenario: Scenario, plan: Plan, date: datetime.date) -> PlanUsed:
    """A zone that has been lifted since makes a plan outdated, although no table has changed."""
    zones_changed = plan.memory.zones not in ("", scenario.on(date).zones_digest)
    return PlanUsed(
        number=plan.number or 1,
        fingerprint=plan_fingerprint(plan),
        starts=plan.starts,
        is_outdated=zones_changed or scenario.on(plan.date).as_planned(plan) is None,
        zones_changed=zones_changed,
    )


def _cases(scenario: Scenario) -> Iterator[ReportedCase]:
    for place in scenario.infected_places:
        yield ReportedCase(
            id=place.name,
            name=scenario.farm_by_id[place.farm].name if place.farm else "",
            wild=place.wild,
            zone=ZONE_NAMES[place.zone],
            is_former=place.zone is Zone.FREE,
            **place.dates._asdict(),
        )


def _urgency(lifting: Lifting, today: datetime.date) -> tuple[bool, bool, datetime.date]:
    """Those come first that wait for a decision. The few official rows must not be cut off."""
    return lifting.case is not None, not lifting.may_be_lifted(today), lifting.earliest or datetime.date.max
