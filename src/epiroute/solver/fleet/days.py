"""Vehicles that make one trip a day: how many trips fit before a deadline, and who makes which on what day.

Days count from 0.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int64s, Mask

DaysOff = frozenset[int]


class Shift(NamedTuple):
    day: int
    vehicle: int


class Duty(NamedTuple):
    """What a trip asks of its vehicle. Days count from the trip's own."""

    able: Mask  # By vehicle.
    days: int = 1  # Until the vehicle may start another trip.
    needs_clean: bool = False
    clean_after: int = 0  # The days until its vehicle may make a trip that `needs_clean`.
    closed_days: DaysOff = frozenset()  # On which it cannot be made. These count from 0.
    tier: int = 0  # Trips of one tier may change places.


def next_working_day(day: int, days_off: DaysOff) -> int:
    while day in days_off:
        day += 1
    return day


def deal_days(
    rounds: Sequence[Sequence[Duty]], days_off: Sequence[DaysOff], repeat_days: int
) -> list[list[Shift]]:
    """Give each trip in turn to the vehicle that can start it first. `days_off` are by vehicle.

    No vehicle starts a trip before one ahead of it that it is able to make itself, unless that one is of the
    same tier and its way is closed. A round starts after the one before it has ended, and no sooner than
    `repeat_days` after that one was due.
    """
    ready_from = np.zeros(len(days_off), np.int64)
    clean_from = np.zeros(len(days_off), np.int64)
    absent = [vehicle for vehicle, days in enumerate(days_off) if days]

    def first_days(duty: Duty, closed: DaysOff = frozenset()) -> Int64s:
        ready = np.maximum(ready_from, clean_from) if duty.needs_clean else ready_from.copy()
        for vehicle in range(len(days_off)) if closed else absent:
            barred = days_off[vehicle] | closed if closed else days_off[vehicle]
            ready[vehicle] = next_working_day(int(ready[vehicle]), barred)
        return ready

    def in_turn(duties: Sequence[Duty]) -> Iterator[tuple[int, Duty]]:
        for _, tier in groupby(enumerate(duties), lambda entry: entry[1].tier):
            waiting = list(tier)
            while waiting:
                can_go = (
                    place
                    for place, (_, duty) in enumerate(waiting)
                    if not duty.closed_days or first_days(duty)[duty.able].min() not in duty.closed_days
                )
                yield waiting.pop(next(can_go, 0))

    shifts: list[list[Shift]] = []
    round_start = 0
    for number, duties in enumerate(rounds):
        round_start = max(round_start, number * repeat_days)
        np.maximum(ready_from, round_start, out=ready_from)
        shift_of = {}
        for trip, duty in in_turn(duties):
            ready = first_days(duty, duty.closed_days)
            day = int(ready[duty.able].min())
            # Of those that are ready, the one that is dirty longest, which keeps the others for clean work.
            vehicle = int(np.where(duty.able & (ready == day), clean_from, -1).argmax())
            ready_from[duty.able] = np.maximum(ready_from[duty.able], day)
            ready_from[vehicle] = day + duty.days
            if duty.clean_after:
                clean_from[vehicle] = day + duty.clean_after
            shift_of[trip] = Shift(day, vehicle)
            round_start = max(round_start, day + 1)
        shifts.append([shift_of[trip] for trip in range(len(duties))])
    return shifts


def days_late(rounds: Sequence[Sequence[Shift]], repeat_days: int) -> list[int]:
    """Return how late each round starts."""
    return [min(shifts).day - number * repeat_days if shifts else 0 for number, shifts in enumerate(rounds)]


def vehicles_to_keep_pace(
    rounds: Sequence[Sequence[Duty]], days_off: Sequence[DaysOff], repeat_days: int
) -> int:
    """Return how many vehicles start every round on time, if those that are added can make any trip on any
    day.
    """

    def keeps_pace(added: int) -> bool:
        able = np.ones(added, np.bool_)
        duties = [[duty._replace(able=np.append(duty.able, able)) for duty in each] for each in rounds]
        return not any(
            days_late(deal_days(duties, [*days_off, *[DaysOff()] * added], repeat_days), repeat_days)
        )

    return len(days_off) + bisect_left(range(sum(map(len, rounds))), True, lo=1, key=keeps_pace)


@lru_cache(maxsize=256)
def room_by_deadline(
    count: int,
    days_off: tuple[DaysOff, ...],
    stand_down_days: int,
    solos: int,
    deadline_days: tuple[int, ...],
) -> tuple[Int64s, Int64s]:
    """Return what `count` equal vehicles can start before the deadlines: one by rank, and one for solo trips.

    The first table holds the other trips, by the number of solo trips ahead of them and by rank. The second
    holds the solo trips, by rank. They must not be written to.
    """
    *by_rank, for_solos = deadline_days
    calendars = days_off or (frozenset(),) * count
    ready = [next_working_day(0, days) for days in calendars]
    room = np.zeros((solos + 1, len(by_rank)), np.int64)
    room[0] = [sum(_working_days(0, deadline, days) for days in calendars) for deadline in by_rank]
    solo_room = np.zeros(len(by_rank), np.int64)
    for made in range(1, solos + 1):
        day = min(ready)
        vehicle = ready.index(day)
        back = ready[vehicle] = next_working_day(day + 1 + stand_down_days, calendars[vehicle])
        lost = [_working_days(day, min(back, deadline), calendars[vehicle]) for deadline in by_rank]
        room[made] = room[made - 1] - lost
        solo_room += day < np.minimum(by_rank, for_solos)
    return room, solo_room


def _working_days(first: int, end: int, days_off: DaysOff) -> int:
    return max(0, end - first) - sum(first <= day < end for day in days_off)
