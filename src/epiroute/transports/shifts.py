"""Deals trips out to a site's teams: vets by the day, tankers by the minute."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

DAY_MINUTES = 24 * 60


class Shift(NamedTuple):
    """When a trip starts, counted in days or minutes from the plan's start, and which team makes it."""

    start: int
    team: int


class Duty(NamedTuple):
    """What a trip asks of its team, counted in days or minutes from the trip's start."""

    length: int  # Until the team may start another trip.
    calls_in_free_zone: bool = False
    last_quarantine_call: int | None = None


class QuarantineRest(NamedTuple):
    """The whole `days` between a call in quarantine and the same team's next call in the free zone."""

    days: int = 0
    day_length: int = 1
    plan_start: int = 0  # Counted from midnight.

    def ends(self, quarantine_call: int) -> int:
        """Return the start of work on the first day on which the team counts as clean."""
        day_of_call = (self.plan_start + quarantine_call) // self.day_length
        return (day_of_call + 1 + self.days) * self.day_length


NO_REST = QuarantineRest()


class _Teams:
    """Gives each trip in turn to the team that can start it first. None starts before the one ahead of it."""

    def __init__(self, count: int, rest: QuarantineRest) -> None:
        self._rest = rest
        self._free_from = np.zeros(count, np.int64)
        self._clean_from = np.zeros(count, np.int64)
        self.not_before = 0

    def take(self, duty: Duty) -> Shift:
        ready = np.maximum(self._free_from, self.not_before)
        if duty.calls_in_free_zone:
            ready = np.maximum(ready, self._clean_from)
        start = self.not_before = int(ready.min())
        # Of those that are ready, the one that is dirty longest, which keeps the others for the free zone.
        team = int(np.where(ready == start, self._clean_from, -1).argmax())
        self._free_from[team] = start + duty.length
        if self._rest.days and duty.last_quarantine_call is not None:
            self._clean_from[team] = self._rest.ends(start + duty.last_quarantine_call)
        return Shift(start, team + 1)


def deal_days(
    rounds: Sequence[Sequence[Duty]], teams: int, repeat_days: int, rest: QuarantineRest = NO_REST
) -> list[list[Shift]]:
    """Return the shifts of each round's trips."""
    crew = _Teams(min(teams, sum(map(len, rounds))), rest)
    shifts: list[list[Shift]] = []
    for number, duties in enumerate(rounds):
        crew.not_before = max(crew.not_before, number * repeat_days)
        shifts.append([crew.take(duty) for duty in duties])
        if duties:
            crew.not_before += 1
    return shifts


def days_late(rounds: Sequence[Sequence[Shift]], repeat_days: int) -> list[int]:
    """Return how late each round starts."""
    return [shifts[0].start - number * repeat_days if shifts else 0 for number, shifts in enumerate(rounds)]


def teams_to_keep_pace(rounds: Sequence[Sequence[Duty]], repeat_days: int, rest: QuarantineRest) -> int:
    def keeps_pace(teams: int) -> bool:
        return not any(days_late(deal_days(rounds, teams, repeat_days, rest), repeat_days))

    return bisect_left(range(sum(map(len, rounds))), True, lo=1, key=keeps_pace)


def deal_minutes(duties: Sequence[Duty], teams: int, rest: QuarantineRest) -> list[Shift]:
    crew = _Teams(min(teams, len(duties)), rest)
    return [crew.take(duty) for duty in duties]


def last_return(duties: Sequence[Duty], teams: int, rest: QuarantineRest) -> int:
    shifts = deal_minutes(duties, teams, rest)
    return max(shift.start + duty.length for shift, duty in zip(shifts, duties, strict=True))


def teams_for_one_day(duties: Sequence[Duty], rest: QuarantineRest) -> int | None:
    """Return the fewest teams that are all back within a day, or None if one trip alone takes longer."""
    if max(duty.length for duty in duties) > DAY_MINUTES:
        return None
    least = max(1, sum(duty.length for duty in duties) // DAY_MINUTES)
    return next(
        teams for teams in range(least, len(duties) + 1) if last_return(duties, teams, rest) <= DAY_MINUTES
    )
