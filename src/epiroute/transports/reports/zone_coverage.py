"""How far the vets' visits cover each zone. A zone is finished only if no farm at risk in it is left."""

import datetime
from collections import Counter
from dataclasses import dataclass

from epiroute.errors import counted
from epiroute.plan import LeftOut, PastCall, Plan, ZoneName
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.zones import Zone

_ZONES: dict[Zone, ZoneName] = {
    Zone.QUARANTINE: "quarantine",
    Zone.SURVEILLANCE: "surveillance",
    Zone.FREE: "free",
}
_UNDATED = "last visited before this plan, and perhaps before the zone began"


@dataclass(frozen=True)
class ZoneCoverage:
    """The farms at risk in a zone: those that are susceptible or under suspicion, and not infected.

    `visited` of them have a visit in the plan, by `last_day` at the latest, or have had one since the zone
    began. `unvisited` gives for each reason, in words, how many have not. The `spared` farms come on top:
    the sample or `[vets] zones` leaves them out.
    """

    zone: ZoneName
    farms: int
    visited: int
    last_day: datetime.date | None
    unvisited: dict[str, int]
    spared: int = 0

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
    last_call = {call.farm: call for call in (*plan.memory.older, *plan.past) if call.kind == job.name}
    first_visit: dict[str, datetime.date] = {}
    for schedule, trip in plan.trips():
        for stop in trip.stops if schedule.kind == job.name else ():
            # An inspection does not make up for a first visit that only waits to be recorded.
            follows_a_visit = trip.round > 1 and stop.farm in last_call and last_call[stop.farm].presumed
            if stop.arrive >= plan.starts and not follows_a_visit:
                first_visit[stop.farm] = min(trip.date, first_visit.get(stop.farm, trip.date))
    left_out = {entry.farm: entry for entry in plan.left_out if entry.kind == job.name}
    spared = {farm for farm, entry in left_out.items() if entry.reason in ("other-zone", "not-sampled")}
    at_risk = [farm for farm in scenario.farms if farm.position and scenario.can_be_ill(farm)]
    coverage = []
    for zone, name in _ZONES.items():
        in_zone = [farm for farm in at_risk if farm.zone is zone]
        farms = [farm for farm in in_zone if farm.id not in spared]
        waiting = [farm for farm in farms if not _was_visited(job, plan, farm, last_call.get(farm.id))]
        days = [first_visit[farm.id] for farm in waiting if farm.id in first_visit]
        unvisited = Counter(
            _why(job, left_out.get(farm.id), last_call.get(farm.id))
            for farm in waiting
            if farm.id not in first_visit
        )
        if farms:
            visited = len(farms) - unvisited.total()
            last_day = max(days, default=None)
            coverage.append(
                ZoneCoverage(name, len(farms), visited, last_day, dict(unvisited), len(in_zone) - len(farms))
            )
    return coverage


def unplaced_caveat(scenario: Scenario, plan: Plan) -> str | None:
    """Return a word on the farms at risk that are in no zone's count."""
    count = sum(farm.position is None and scenario.can_be_ill(farm) for farm in scenario.farms)
    if not count or inspecting_job(scenario, plan) is None:
        return None
    return f"Not counted: {counted(count, 'farm')} with no position, which may lie in any zone."


def day_number(plan: Plan, date: datetime.date) -> int:
    """Return 1 for the plan's own date."""
    return (date - plan.date).days + 1


def _was_visited(job: Job, plan: Plan, farm: Farm, call: PastCall | None) -> bool:
    """Whether a visit on record is recent, and known to count for the farm's zone. `call` is its last."""
    recorded = call if call and not call.presumed else None
    was_planned_in_zone = bool(recorded and recorded.trip and Zone[recorded.zone.upper()] >= farm.zone)
    if farm.last_visit is None or (farm.visited_before_zone and not was_planned_in_zone):
        return False
    if farm.under_suspicion and not (recorded and recorded.on_suspicion):
        return False
    if farm.is_contact and not (farm.under_suspicion or (recorded and recorded.contact)):
        return False
    is_recent = 0 <= (plan.date - farm.last_visit).days < job.repeat_days
    return is_recent and (farm.zone is Zone.FREE or farm.zone_began is not None or was_planned_in_zone)


def _why(job: Job, entry: LeftOut | None, call: PastCall | None) -> str:
    if call and call.presumed and (entry is None or entry.reason == "not-due"):
        return "only presumed visited, and not on record"
    if entry is None:
        return f"with no {job.site_kind} named"
    if entry.reason == "not-due":
        return _UNDATED
    return f"left out as {entry.reason}"
