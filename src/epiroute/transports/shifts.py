"""Deals trips out to a site's teams: vets by the day, tankers by the minute."""

import heapq
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

DAY_MINUTES = 24 * 60


class Shift(NamedTuple):
    """When a trip starts, counted in days or minutes from the plan's start, and which team makes it."""

    start: int
    team: int


def deal_days(rests: Sequence[Sequence[int]], teams: int, repeat_days: int) -> list[list[Shift]]:
    """Return the shifts of each round's trips. `rests` has the days that each trip keeps its team at home."""
    free = [Shift(0, team) for team in range(1, min(teams, sum(map(len, rests))) + 1)]
    rounds, after_last = [], 0
    for number, round_rests in enumerate(rests):
        first_day = max(number * repeat_days, after_last)
        free = sorted(Shift(max(day, first_day), team) for day, team in free)
        shifts = []
        for rest in round_rests:
            shifts.append(heapq.heapreplace(free, Shift(free[0].start + 1 + rest, free[0].team)))
            after_last = shifts[-1].start + 1
        rounds.append(shifts)
    return rounds


def days_late(rounds: Sequence[Sequence[Shift]], repeat_days: int) -> list[int]:
    """Return how late each round starts."""
    return [shifts[0].start - number * repeat_days if shifts else 0 for number, shifts in enumerate(rounds)]


def teams_to_keep_pace(rests: Sequence[Sequence[int]], repeat_days: int) -> int:
    def keeps_pace(teams: int) -> bool:
        return not any(days_late(deal_days(rests, teams, repeat_days), repeat_days))

    return bisect_left(range(sum(map(len, rests))), True, lo=1, key=keeps_pace)


def deal_minutes(durations: Sequence[int], teams: int) -> list[Shift]:
    """Give each trip in turn to the first team that is free."""
    free = [Shift(0, team) for team in range(1, min(teams, len(durations)) + 1)]
    return [heapq.heapreplace(free, Shift(free[0].start + minutes, free[0].team)) for minutes in durations]


def last_return(durations: Sequence[int], teams: int) -> int:
    return max(
        shift.start + minutes
        for shift, minutes in zip(deal_minutes(durations, teams), durations, strict=True)
    )


def teams_for_one_day(durations: Sequence[int]) -> int | None:
    """Return the fewest teams that are all back within a day, or None if one trip alone takes longer."""
    least = max(1, sum(durations) // DAY_MINUTES)
    fitting = (
        teams for teams in range(least, len(durations) + 1) if last_return(durations, teams) <= DAY_MINUTES
    )
    return None if max(durations) > DAY_MINUTES else next(fitting)
