"""The calls that end after they are due, and how many more teams would be in time."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from epiroute.errors import Notice, counted, listed
from epiroute.plan import Stop, Trip
from epiroute.scenario.model.job import Job
from epiroute.transports.clock import DAY
from epiroute.transports.outcome import Outcome


class Deadline(NamedTuple):
    """The `farms` that have calls which are `due` then, and those of them that are `late`.

    For visits, `more_teams` would meet it and all before it, but for the farms that are `past_help`.
    """

    due: datetime.datetime
    farms: list[str]
    late: list[str]
    past_help: list[str]
    more_teams: int
    follows_late: bool

    def in_words(self, job: Job) -> str:
        opening = f"Due {self.due:%a %Y-%m-%d at %H:%M}"
        if not self.late:
            return f"{opening}: {counted(len(self.farms), 'farm')}, in time."
        sentences = [f"{opening}: {len(self.late):,} of {counted(len(self.farms), 'farm')} LATE."]
        team = job.labels.team
        if self.more_teams and len(self.past_help) < len(self.late):
            but = f", except at {listed(self.past_help)}" if self.past_help else ""
            also = " and those before it" * self.follows_late
            sentences.append(f"{counted(self.more_teams, f'more {team}')} would meet it{also}{but}.")
        elif self.past_help:
            sentences.append(f"No further {team} could be in time.")
        return " ".join(sentences)


def deadlines(job: Job, trips: Sequence[Trip], now: datetime.datetime) -> list[Deadline]:
    """Return those of the calls that are not yet over, the first first."""
    by_due: dict[datetime.datetime, list[tuple[Trip, Stop]]] = defaultdict(list)
    for trip in trips:
        for stop in trip.stops:
            if stop.due and (stop.leave or stop.arrive) > now:
                by_due[stop.due].append((trip, stop))
    found = []
    spare_days: dict[str, int] = {}  # By late trip: on how many days a further team could make it in time.
    for due, calls in sorted(by_due.items()):
        late = [(trip, stop) for trip, stop in calls if stop.is_late]
        past_help = []
        follows_late = bool(spare_days)
        for trip, stop in late if job.shape == "visit" else ():
            if days := _days_in_time(job, trip, stop, now):
                spare_days[trip.id] = min(days, spare_days.get(trip.id, days))
            else:
                past_help.append((trip, stop))
        # A team makes one trip a day, so the trips with the least time to spare set the number.
        needs = (math.ceil(count / days) for count, days in enumerate(sorted(spare_days.values()), 1))
        found.append(
            Deadline(due, _farms(calls), _farms(late), _farms(past_help), max(needs, default=0), follows_late)
        )
    return found


def late_warnings(now: datetime.datetime, outcome: Outcome) -> Iterator[Notice]:
    job = outcome.job
    trips = [trip for schedule in outcome.schedules for trip in schedule.trips]
    missed = [each for each in deadlines(job, trips, now) if each.late]
    if not missed:
        return
    farms = list(dict.fromkeys(farm for each in missed for farm in each.late))
    team = job.labels.team
    remedy = f"Add {team}s, or tell the farms."
    if job.shape == "visit":
        more = missed[-1].more_teams
        remedy = f"Add {counted(more, team)}." if more else "Tell the authority."
    ends = {
        stop.farm: (stop.leave or stop.arrive, stop.due)
        for trip in trips
        for stop in trip.stops
        if stop.is_late
    }
    named = [f"{farm} ({ends[farm][0]:%a %H:%M}, due {ends[farm][1]:%a %H:%M})" for farm in farms]
    yield Notice(
        "late",
        f"{remedy} {job.labels.title}: the work at {counted(len(farms), 'farm')} ends after it is due: "
        f"{listed(named)}.",
        tuple(farms),
    )


def _days_in_time(job: Job, trip: Trip, stop: Stop, now: datetime.datetime) -> int:
    assert stop.due and trip.end
    if trip.start < now:
        return 0
    needs = (stop.leave or stop.arrive) - trip.start
    start = datetime.datetime.combine(now.date(), job.start)
    today = max(start, now)
    is_back_today = today + (trip.end - trip.start) <= start + datetime.timedelta(hours=job.trip_hours)
    later_days = max(0, (stop.due - needs - start) // DAY)
    return later_days + (is_back_today and today + needs <= stop.due)


def _farms(calls: Sequence[tuple[Trip, Stop]]) -> list[str]:
    return list(dict.fromkeys(stop.farm for _, stop in calls))
