"""When each job's work is finished, and whether that is in time."""

from pydantic import BaseModel

from epiroute.plan import LocalTime, Plan
from epiroute.scenario.model.scenario import Scenario
from epiroute.transports.lateness import Deadline, deadlines


class MissedDeadline(BaseModel):
    """The figures of a `Deadline` that is not met. `farms` and `late` are counts."""

    due: LocalTime
    farms: int
    late: int
    past_help: list[str]
    more_teams: int
    follows_late: bool


class Finish(BaseModel):
    """A job's last planned call `ends` then. `late` and `unplanned` count farms.

    `missed` says of each due time that is not met what would meet it.
    """

    kind: str
    ends: LocalTime
    late: int
    unplanned: int
    missed: list[str]
    missed_deadlines: list[MissedDeadline]


def finishes(scenario: Scenario, plan: Plan) -> list[Finish]:
    """Return those of the jobs that have due times, and of the visits that do not go by zones."""
    found = []
    for job in scenario.jobs_of(plan):
        trips = [trip for schedule, trip in plan.trips() if schedule.kind == job.name]
        ends = [stop.leave or stop.arrive for trip in trips for stop in trip.stops]
        dues = deadlines(job, trips, plan.starts)
        if ends and (dues or (job.shape == "visit" and not job.inspects)):
            failed = {entry.farm for entry in plan.left_out if entry.kind == job.name and entry.failed}
            found.append(
                Finish(
                    kind=job.name,
                    ends=max(ends),
                    late=len({farm for due in dues for farm in due.late}),
                    unplanned=len(failed),
                    missed=[due.in_words(job) for due in dues if due.late],
                    missed_deadlines=[_figures(due) for due in dues if due.late],
                )
            )
    return found


def _figures(deadline: Deadline) -> MissedDeadline:
    return MissedDeadline(**deadline._asdict() | {"farms": len(deadline.farms), "late": len(deadline.late)})
