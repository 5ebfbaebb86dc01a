"""A haul that waits for another job's work at its farm, as carcasses wait for culling."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from epiroute.errors import listed
from epiroute.plan import PastCall, Stop
from epiroute.scenario import Farm
from epiroute.scenario.model.job import Job
from epiroute.transports.commitments.history import History
from epiroute.transports.outcome import Fault, Outcome


@dataclass(frozen=True, eq=False)
class Chain:
    """By farm: when the work before is done, and so its load is `released`. The `blocked` ones get none."""

    first: Job | None = None
    released: dict[str, datetime.datetime] = field(default_factory=dict)
    blocked: frozenset[str] = frozenset()
    is_planned: bool = True

    @classmethod
    def of(cls, history: History, job: Job, finished: Sequence[Outcome]) -> "Chain":
        if (first := history.scenario.jobs.get(job.after)) is None:
            return cls()
        outcome = next((each for each in finished if each.job is first), None)
        schedules = outcome.schedules if outcome else []
        if outcome is None and (earlier := history.handover.earlier):
            schedules = [each for each in earlier.schedules if each.kind == first.name]
        stops = [stop for schedule in schedules for trip in schedule.trips for stop in trip.stops]
        calls = [call for call in history.calls if call.kind == first.name]
        released: dict[str, datetime.datetime] = {}
        work: list[Stop | PastCall] = [*stops, *calls]
        for each in (each for each in work if first.has_order(each.farm)):
            done = each.leave or each.arrive
            released[each.farm] = max(done, released.get(each.farm, done))
        blocked = frozenset(entry.farm for entry in (outcome.left_out if outcome else ()) if entry.failed)
        return cls(first, released, blocked, outcome is not None)

    def ready(self, farms: Iterable[Farm], outcome: Outcome) -> list[Farm]:
        """Return the farms whose load will be there, and leave the others out."""
        if (first := self.first) is None:
            return list(farms)
        work = first.labels.call
        ready = []
        for farm in farms:
            if farm.id in self.blocked:
                fault = Fault(f"must wait for its {work}, which is not planned", f"See first to its {work}")
                outcome.fail(farm, "not-ready", fault)
            else:
                ready.append(farm)
        unknown = [farm.id for farm in ready if first.has_order(farm.id) and farm.id not in self.released]
        if unknown and not self.is_planned:
            outcome.warn(
                "not-ready",
                f"Plan {first.name} too, before a {outcome.job.labels.team} sets out. This plan does not "
                f"know when the {work} is done at {listed(unknown)}.",
                unknown,
            )
        return ready
