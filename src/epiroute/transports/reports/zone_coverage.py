"""How far the vets' visits cover each zone. A zone is finished only if no farm at risk in it is left."""

import datetime
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from epiroute.errors import counted
from epiroute.plan import Failure, PastCall, Plan, Rule, ZoneName
from epiroute.scenario.lifting import Surveillance
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.admission import spared_a_visit
from epiroute.zones import Zone

ZONE_NAMES: dict[Zone, ZoneName] = {
    Zone.QUARANTINE: "quarantine",
    Zone.SURVEILLANCE: "surveillance",
    Zone.FREE: "free",
}
_UNDATED = "last visited before this plan, and perhaps before the zone began"


@dataclass(frozen=True, slots=True)
class Standing:
    """How far the vets are with one farm. The plan's summary and the situation report both count these.

    One that `is_up_to_date` has a visit on record that counts, and is not yet due again. `planned_on` is the
    day of its next visit, and `left_out` is the plan's reason if it has none.
    """

    farm: Farm
    is_spared: bool
    is_up_to_date: bool
    last_call: PastCall | None
    planned_on: datetime.date | None
    left_out: Rule | Failure | None

    @property
    def is_presumed(self) -> bool:
        """Whether its last visit is not on record."""
        return bool(self.last_call and self.last_call.presumed) and self.left_out in (None, "not-due")


@dataclass(frozen=True)
class ZoneCoverage:
    """The farms at risk in a zone: those that are susceptible or under suspicion, and not infected.

    `visited` of them have a visit in the plan, by `last_day` at the latest, or have had one since the zone
    began. `unvisited` gives for each reason, in words, how many have not. The `spared` farms come on top:
    the sample or `[vets] zones` leaves them out. `unvisited_by_code` has `presumed`, `no-site`, or the
    plan's reason for leaving a farm out.
    """

    zone: ZoneName
    farms: int
    visited: int
    last_day: datetime.date | None
    unvisited: dict[str, int]
    spared: int = 0
    unvisited_by_code: dict[str, int] = field(default_factory=dict)

    @property
    def is_finished(self) -> bool:
        return self.visited == self.farms

    def in_words(self, plan: Plan) -> str:
        zone = f"{self.zone.capitalize()} zone"
        if self.spared:
            zone += f" ({self.farms:,} chosen of {counted(self.farms + self.spared, 'farm')})"
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in self.unvisited.items())
        some = f"{zone}: only {self.visited:,} of {counted(self.farms, 'farm')} visited"
        if self.last_day is None:
            if self.is_finished:
                return f"{zone}: every farm has been visited already."
            return f"{some}. Not visited: {reasons}."
        day = f"day {day_number(plan, self.last_day)}, {self.last_day:%a} {self.last_day}"
        if self.is_finished:
            return f"{zone} finished on {day}."
        return f"{some} by {day}. Not visited: {reasons}."


def inspecting_job(scenario: Scenario, plan: Plan) -> Job | None:
    """Return the job whose visits finish a zone, if the plan holds it."""
    return next((job for job in scenario.jobs_of(plan) if job.inspects), None)


def zone_coverage(scenario: Scenario, plan: Plan) -> list[ZoneCoverage]:
    """Return each zone that has farms at risk, highest risk first; none if no job of the plan inspects."""
    job = inspecting_job(scenario, plan)
    if job is None:
        return []
    all_farms = standings(scenario, job, plan, (*plan.memory.older, *plan.past), plan.starts)
    coverage = []
    for zone, name in ZONE_NAMES.items():
        in_zone = [each for each in all_farms if each.farm.zone is zone]
        farms = [each for each in in_zone if not each.is_spared]
        waiting = [each for each in farms if not each.is_up_to_date]
        unvisited = Counter(_why(each) for each in waiting if not each.planned_on)
        if farms:
            visited = len(farms) - unvisited.total()
            last_day = max(filter(None, (each.planned_on for each in waiting)), default=None)
            in_words = {_reason_in_words(job, code): count for code, count in unvisited.items()}
            spared = len(in_zone) - len(farms)
            coverage.append(
                ZoneCoverage(name, len(farms), visited, last_day, in_words, spared, dict(unvisited))
            )
    return coverage


def standings(
    scenario: Scenario,
    job: Job,
    plan: Plan | None,
    calls: Iterable[PastCall],
    now: datetime.datetime,
    behind: Container[tuple[str | None, str]] = (),
) -> list[Standing]:
    """Return each farm at risk that has a position. `calls` were made, in order of time.

    `behind` are stops, as trip and farm, that the record has as made or missed ahead of their time.
    """
    last_call = {call.farm: call for call in calls if call.kind == job.name}
    first_visit: dict[str, datetime.date] = {}
    for schedule, trip in plan.trips() if plan else ():
        for stop in trip.stops if schedule.kind == job.name else ():
            # An inspection does not make up for a first visit that only waits to be recorded.
            follows_a_visit = trip.round > 1 and stop.farm in last_call and last_call[stop.farm].presumed
            if stop.arrive >= now and not follows_a_visit and (trip.id, stop.farm) not in behind:
                first_visit[stop.farm] = min(trip.date, first_visit.get(stop.farm, trip.date))
    reasons = {
        entry.farm: entry.reason for entry in (plan.left_out if plan else ()) if entry.kind == job.name
    }
    surveillance = Surveillance(scenario)
    return [
        Standing(
            farm,
            is_spared=spared_a_visit(scenario, job, farm) is not None,
            is_up_to_date=_is_up_to_date(surveillance, job, now.date(), farm, last_call.get(farm.id)),
            last_call=last_call.get(farm.id),
            planned_on=first_visit.get(farm.id),
            left_out=reasons.get(farm.id),
        )
        for farm in surveillance.farms
    ]


def unplaced_count(scenario: Scenario, plan: Plan) -> int:
    """Return how many farms at risk are in no zone's count."""
    if inspecting_job(scenario, plan) is None:
        return 0
    return sum(farm.position is None and scenario.can_be_ill(farm) for farm in scenario.farms)


def unplaced_caveat(scenario: Scenario, plan: Plan) -> str | None:
    if not (count := unplaced_count(scenario, plan)):
        return None
    return f"Not counted: {counted(count, 'farm')} with no position, which may lie in any zone."


def day_number(plan: Plan, date: datetime.date) -> int:
    """Return 1 for the plan's own date."""
    return (date - plan.date).days + 1


def _is_up_to_date(
    surveillance: Surveillance, job: Job, today: datetime.date, farm: Farm, call: PastCall | None
) -> bool:
    """Whether a visit on record is recent, and known to count for the farm's zone. `call` is its last."""
    recorded = call if call and not call.presumed else None
    was_in_zone = bool(recorded and Zone[recorded.zone.upper()] >= farm.zone)
    was_planned_in_zone = bool(was_in_zone and recorded and recorded.trip)
    if farm.last_visit is None or (farm.visited_before_zone and not was_planned_in_zone):
        return False
    if farm.under_suspicion:
        if (
            not (recorded and recorded.on_suspicion)
            and surveillance.visit(farm, farm.last_visit) != "pending"
        ):
            return False
    elif farm.is_contact and not (recorded and recorded.contact):
        return False
    is_recent = 0 <= (today - farm.last_visit).days < job.repeat_days
    return is_recent and (farm.zone is Zone.FREE or farm.zone_began is not None or was_in_zone)


def _why(standing: Standing) -> str:
    return "presumed" if standing.is_presumed else standing.left_out or "no-site"


def _reason_in_words(job: Job, code: str) -> str:
    if code == "presumed":
        return "only presumed visited, and not on record"
    if code == "no-site":
        return f"with no {job.site_kind} named"
    if code == "not-due":
        return _UNDATED
    return f"left out as {code}"
