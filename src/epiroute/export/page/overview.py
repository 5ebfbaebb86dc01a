"""What a plan comes to, without its lines."""

import datetime

from pydantic import BaseModel, Field

from epiroute.errors import Notice
from epiroute.export.finishes import Finish, finishes
from epiroute.export.symbols import visited_farms
from epiroute.plan import RULES_VERSION, LeftOut, Plan, ZoneName
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.reports.summary import (
    is_pooled_by_default,
    pooling_hint,
    slow_quarantine_days,
    vet_notes,
)
from epiroute.transports.reports.zone_coverage import (
    ZoneCoverage,
    inspecting_job,
    unplaced_count,
    zone_coverage,
)


class SiteTotals(BaseModel):
    """One site's trips, added up. `dates` are the days on which it drives."""

    site: str
    kind: str
    trips: int
    km: float
    unattended: int
    dates: list[datetime.date]
    rounds: list[int]


class SlowQuarantine(BaseModel):
    """The zone takes so many `days`. Pooling, which is set in this `section`, may finish it sooner."""

    days: int
    section: str


class Overview(BaseModel):
    """A plan in short. `failed` are calls that should be made and cannot be; `left_out` are so by a rule."""

    date: datetime.date
    situation: str
    mark: str = Field(description="As printed on each of its sheets.")
    kinds: tuple[str, ...]
    schedules: list[SiteTotals]
    zones_finished: dict[ZoneName, datetime.date] = Field(description="Only those with no farm left.")
    zone_coverage: list[ZoneCoverage]
    finishes: list[Finish]
    vet_notes: list[str]
    is_of_earlier_release: bool = Field(description="Whether rules have been added since it was made.")
    pooling_hint: str | None
    pooling: SlowQuarantine | None = Field(description="The figures of `pooling_hint`.")
    unplaced: int = Field(description="Farms at risk with no position, as in `vet_notes`.")
    is_pooled_by_default: bool = Field(description="Whether no farm names a practice, as in `vet_notes`.")
    visited: list[str]
    failed: list[LeftOut]
    left_out: list[LeftOut]
    warnings: tuple[Notice, ...]


def overview(scenario: Scenario, plan: Plan, mark: str) -> Overview:
    coverage = zone_coverage(scenario, plan)
    job = inspecting_job(scenario, plan)
    slow_days = slow_quarantine_days(scenario, plan, coverage)
    return Overview(
        date=plan.date,
        situation=plan.situation,
        mark=mark,
        kinds=plan.kinds,
        schedules=[
            SiteTotals(
                site=schedule.site,
                kind=schedule.kind,
                trips=len(schedule.trips),
                km=round(sum(trip.km for trip in schedule.trips), 3),
                unattended=sum(leg.unattended for trip in schedule.trips for leg in trip.legs),
                dates=sorted({trip.date for trip in schedule.trips}),
                rounds=sorted({trip.round for trip in schedule.trips}),
            )
            for schedule in plan.schedules
        ],
        zones_finished={each.zone: each.last_day for each in coverage if each.is_finished and each.last_day},
        zone_coverage=coverage,
        finishes=finishes(scenario, plan),
        vet_notes=vet_notes(scenario, plan),
        is_of_earlier_release=plan.rules_version < RULES_VERSION,
        pooling_hint=pooling_hint(scenario, plan, coverage),
        pooling=SlowQuarantine(days=slow_days, section=job.section) if job and slow_days else None,
        unplaced=unplaced_count(scenario, plan),
        is_pooled_by_default=is_pooled_by_default(scenario, plan),
        visited=sorted(visited_farms(plan)),
        failed=[entry for entry in plan.left_out if entry.failed],
        left_out=[entry for entry in plan.left_out if not entry.failed],
        warnings=plan.warnings,
    )
