"""Ruin and recreate over all practices at once, within a deadline for each rank.

After Christiaens and Vanden Berghe: strings of neighbouring stops are removed and put back where they cost
least, and while farms are waiting, those that have waited most often count most. Each change to the state
is noted in a journal, so that a step that is not accepted is undone in no more time than it took.
"""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Int64s
from epiroute.kernels import lean_kernel
from epiroute.routing.weights import DURATION_BITS, NO_WAY, Weights, as_int64
from epiroute.transports.rounds.pooling.pool import (
    COST,
    FIRST_RANK,
    LAST_RANK,
    LEG_IN,
    NEXT,
    NOBODY,
    PRACTICE,
    PREVIOUS,
    RANKS,
    SOLOS,
    SOLOS_DEADLINE,
    TRIP_DURATION,
    TRIPS,
    Pool,
)

COST_SCALE = 2**12  # Leaves room below each step of cost for the tie-break in favour of a farm's own vet.
_DURATION_MASK = 2**DURATION_BITS - 1
_MAX_REMOVED = 10
_LONGEST_STRING = 8
_SIZE = 0  # Row 0 of the journal holds its size; further rows a row, a column and the old value.


class Work(NamedTuple):
    state: Int64s
    deadline_days: Int64s  # By rank, for it and all before it.
    journal: Int64s
    from_farm: Weights  # By farm, the legs to and from the one being placed; NO_WAY if no neighbour.
    to_farm: Weights
    absences: Int64s
    loose: Int64s  # Farms taken out in this step.


def new_work(pool: Pool, state: Int64s, deadline_days: Int64s) -> Work:
    count = len(pool.rank)
    legs = np.full((2, count), NO_WAY)
    absences = np.ones(count, np.int64)
    # A farm's removal and return each note a few cells for every stop of its trip.
    longest_trip = min(count, pool.trip_ticks // max(1, pool.visit_ticks))
    journal = np.zeros((16 * (longest_trip + 8) * (4 * _MAX_REMOVED + 8), 3), np.int64)
    return Work(state, deadline_days, journal, legs[0], legs[1], absences, np.empty(count + 1, np.int64))


@lean_kernel
def _put(state: Int64s, journal: Int64s, row: int, column: int, value: int) -> None:
    if state[row, column] != value:
        size = journal[0, _SIZE] = journal[0, _SIZE] + 1
        journal[size, 0] = row
        journal[size, 1] = column
        journal[size, 2] = state[row, column]
        state[row, column] = value


@lean_kernel
def _book(pool: Pool, state: Int64s, journal: Int64s, farm: int, sign: int) -> None:
    """Add the trip that holds `farm` to the totals, or with a sign of -1 take it off them."""
    while state[PREVIOUS, farm] != NOBODY:
        farm = state[PREVIOUS, farm]
    first = farm
    last = farm
    practice = state[PRACTICE, farm]
    cost = duration = 0
    while farm != NOBODY:
        leg = pool.outward[farm, practice] if farm == first else state[LEG_IN, farm]
        cost += (leg >> DURATION_BITS) * COST_SCALE + (pool.own_practice[farm] != practice)
        duration += (leg & _DURATION_MASK) + pool.visit_ticks
        last = farm
        farm = state[NEXT, farm]
    cost += (pool.homeward[last, practice] >> DURATION_BITS) * COST_SCALE
    duration += pool.homeward[last, practice] & _DURATION_MASK
    row = (
        SOLOS + pool.rank[first]
        if pool.is_solo[first]
        else TRIPS + RANKS * pool.rank[first] + pool.rank[last]
    )
    _put(state, journal, row, practice, state[row, practice] + sign)
    _put(state, journal, as_int64(COST), as_int64(0), state[COST, 0] + sign * cost)
    farm = first if sign > 0 else NOBODY
    while farm != NOBODY:
        _put(state, journal, as_int64(TRIP_DURATION), farm, duration)
        _put(state, journal, as_int64(FIRST_RANK), farm, pool.rank[first])
        _put(state, journal, as_int64(LAST_RANK), farm, pool.rank[last])
        farm = state[NEXT, farm]


@lean_kernel
def _can_staff(pool: Pool, state: Int64s, deadline_days: Int64s, practice: int) -> bool:
    """Whether the practice's trips keep the order, and its teams can make them by the deadlines."""
    if pool.order_across_trips:
        spans_both = state[TRIPS + 2, practice]
        only_middle = state[TRIPS + RANKS + 1, practice]
        spans_one = max(state[TRIPS + 1, practice], state[TRIPS + RANKS + 2, practice])
        if spans_both + spans_one > 1 or (spans_both and only_middle):
            return False
    teams = pool.teams[practice]
    away_days = 1 + pool.stand_down_days
    all_solos = state[SOLOS, practice] + state[SOLOS + 1, practice] + state[SOLOS + 2, practice]
    free_from = all_solos // teams * away_days
    later_teams = all_solos % teams
    if all_solos and (all_solos - 1) // teams * away_days >= deadline_days[SOLOS_DEADLINE]:
        return False
    solos = trips = 0
    for rank in range(RANKS):
        solos += state[SOLOS + rank, practice]
        for last_rank in range(rank, RANKS):
            trips += state[TRIPS + RANKS * rank + last_rank, practice]
        days = deadline_days[rank] - free_from
        room = (teams - later_teams) * max(0, days) + later_teams * max(0, days - away_days)
        if trips > room or (solos and (solos - 1) // teams * away_days >= deadline_days[rank]):
            return False
    return True


@lean_kernel
def _can_swap(
    pool: Pool, state: Int64s, deadline_days: Int64s, practice: int, old_row: int, new_row: int
) -> bool:
    """Whether the practice could make a trip of one kind more, and of another (unless NOBODY) one fewer."""
    if old_row == new_row:
        return True
    replaces = old_row != NOBODY
    state[old_row if replaces else new_row, practice] -= replaces
    state[new_row, practice] += 1
    can = _can_staff(pool, state, deadline_days, practice)
    state[old_row if replaces else new_row, practice] += replaces
    state[new_row, practice] -= 1
    return can


@lean_kernel
def _link(state: Int64s, journal: Int64s, before: int, after: int, leg: int) -> None:
    if before != NOBODY:
        _put(state, journal, as_int64(NEXT), before, after)
    if after != NOBODY:
        _put(state, journal, as_int64(PREVIOUS), after, before)
        _put(state, journal, as_int64(LEG_IN), after, leg)


@lean_kernel
def _leg_between(pool: Pool, origin: int, destination: int) -> int:
    for slot in range(pool.neighbours.shape[1]):
        if pool.neighbours[origin, slot] == destination:
            return pool.to_neighbour[origin, slot]
        if pool.neighbours[destination, slot] == origin:
            return pool.from_neighbour[destination, slot]
    return NO_WAY


@lean_kernel
def _remove(pool: Pool, work: Work, farm: int, length: int, count: int) -> int:
    """Loosen `length` stops from `farm` on, and more until the rest is a lawful trip. Count them in."""
    state = work.state
    journal = work.journal
    while True:
        _book(pool, state, journal, farm, as_int64(-1))
        before = state[PREVIOUS, farm]
        leg = NO_WAY
        while farm != NOBODY and (length > 0 or leg >= NO_WAY):
            _put(state, journal, as_int64(PRACTICE), farm, as_int64(NOBODY))
            work.loose[count] = farm
            count = count + 1
            length = length - 1
            farm = state[NEXT, farm]
            leg = 0 if before == NOBODY or farm == NOBODY else _leg_between(pool, before, farm)
        _link(state, journal, before, farm, leg)
        farm = farm if before == NOBODY else before
        if farm == NOBODY:
            return count
        _book(pool, state, journal, farm, as_int64(1))
        if state[TRIP_DURATION, farm] <= pool.trip_ticks:  # A cheaper way can be a longer one.
            return count
        while state[PREVIOUS, farm] != NOBODY:
            farm = state[PREVIOUS, farm]
        length = len(pool.rank)


@lean_kernel
def _place(pool: Pool, work: Work, farm: int, blink: float) -> bool:
    """Put the farm where it costs least, overlooking each place with the chance `blink`."""
    state = work.state
    deadline_days = work.deadline_days
    from_farm = work.from_farm
    to_farm = work.to_farm
    rank = pool.rank[farm]
    neighbour_count = 0 if pool.is_solo[farm] else pool.neighbours.shape[1]
    for slot in range(neighbour_count):
        other = pool.neighbours[farm, slot]
        from_farm[other] = pool.to_neighbour[farm, slot]
        to_farm[other] = pool.from_neighbour[farm, slot]
    least = NO_WAY
    chosen = as_int64(NOBODY)
    chosen_before = chosen_after = chosen
    for slot in range(neighbour_count):
        other = as_int64(pool.neighbours[farm, slot])
        practice = state[PRACTICE, other]
        spare_ticks = pool.trip_ticks - pool.visit_ticks - state[TRIP_DURATION, other]
        if practice == NOBODY or pool.is_solo[other] or spare_ticks < 0:
            continue
        for side in range(2 if state[PREVIOUS, other] == NOBODY else 1):
            before, after = (as_int64(NOBODY), other) if side else (other, state[NEXT, other])
            there = pool.outward[farm, practice] if before == NOBODY else to_farm[before]
            onward = pool.homeward[farm, practice] if after == NOBODY else from_farm[after]
            if before == NOBODY:
                old = pool.outward[after, practice]
            else:
                old = pool.homeward[before, practice] if after == NOBODY else state[LEG_IN, after]
            if max(there, onward) >= NO_WAY:
                continue
            cost = (
                (there >> DURATION_BITS) + (onward >> DURATION_BITS) - (old >> DURATION_BITS)
            ) * COST_SCALE
            cost += pool.own_practice[farm] != practice
            if (
                cost >= least
                or (there & _DURATION_MASK) + (onward & _DURATION_MASK) - (old & _DURATION_MASK) > spare_ticks
            ):
                continue
            if (before != NOBODY and pool.rank[before] > rank) or (
                after != NOBODY and pool.rank[after] < rank
            ):
                continue
            first = state[FIRST_RANK, other]
            last = state[LAST_RANK, other]
            old_row = TRIPS + RANKS * first + last
            new_row = TRIPS + RANKS * min(first, rank) + max(last, rank)
            if (
                _can_swap(pool, state, deadline_days, practice, old_row, new_row)
                and np.random.random() >= blink
            ):
                least = cost
                chosen = practice
                chosen_before = before
                chosen_after = after
    own_row = SOLOS + rank if pool.is_solo[farm] else TRIPS + (RANKS + 1) * rank
    for slot in range(len(pool.teams)):
        practice = as_int64(pool.practices_by_cost[farm, slot])
        if practice == NOBODY:
            break
        cost = (pool.outward[farm, practice] >> DURATION_BITS) + (
            pool.homeward[farm, practice] >> DURATION_BITS
        )
        cost = cost * COST_SCALE + (pool.own_practice[farm] != practice)
        if cost >= least:
            break
        if (
            _can_swap(pool, state, deadline_days, practice, as_int64(NOBODY), own_row)
            and np.random.random() >= blink
        ):
            least = cost
            chosen = practice
            chosen_before = NOBODY
            chosen_after = NOBODY
    if chosen != NOBODY:
        if max(chosen_before, chosen_after) != NOBODY:
            _book(pool, state, work.journal, max(chosen_before, chosen_after), as_int64(-1))
        _put(state, work.journal, as_int64(PRACTICE), farm, chosen)
        _link(state, work.journal, chosen_before, farm, to_farm[chosen_before])
        _link(state, work.journal, farm, chosen_after, from_farm[chosen_after])
        _book(pool, state, work.journal, farm, as_int64(1))
    for slot in range(neighbour_count):
        from_farm[pool.neighbours[farm, slot]] = to_farm[pool.neighbours[farm, slot]] = NO_WAY
    return chosen != NOBODY


@lean_kernel
def _ruin_near(pool: Pool, work: Work, centre: int, count: int, wanted: int) -> int:
    state = work.state
    for slot in range(-1, pool.neighbours.shape[1]):
        farm = centre if slot < 0 else as_int64(pool.neighbours[centre, slot])
        if count >= wanted:
            break
        if state[PRACTICE, farm] != NOBODY and (slot < 0 or np.random.random() < 0.7):
            length = 1 + np.random.randint(_LONGEST_STRING)
            for _ in range(np.random.randint(length)):
                farm = farm if state[PREVIOUS, farm] == NOBODY else state[PREVIOUS, farm]
            count = _remove(pool, work, farm, length, count)
    return count


@lean_kernel
def _rival(pool: Pool, state: Int64s, farm: int, farms: Int64s) -> int:
    """Return a farm that holds a place at one of the practices that `farm` would like; failing that, any."""
    liking = min(len(pool.teams) - 1, int(-2 * np.log(1 - np.random.random())))
    rival = farm
    for _ in range(2 * len(pool.teams)):
        rival = farms[np.random.randint(len(farms))]
        if state[PRACTICE, rival] == pool.practices_by_cost[farm, liking]:
            break
    return rival


@lean_kernel
def place_all(pool: Pool, work: Work, farms: Int64s) -> None:
    for farm in farms:
        work.journal[0, _SIZE] = 0
        _place(pool, work, farm, 0.0)


@lean_kernel
def is_on_time(pool: Pool, work: Work) -> bool:
    late = 0
    for practice in range(len(pool.teams)):
        late += not _can_staff(pool, work.state, work.deadline_days, practice)
    return not late


@lean_kernel
def drop_late(pool: Pool, work: Work, farms: Int64s) -> None:
    """Take out the trips of these farms, in turn, for as long as their practice misses a deadline."""
    for farm in farms:
        practice = work.state[PRACTICE, farm]
        is_first = practice != NOBODY and work.state[PREVIOUS, farm] == NOBODY
        if is_first and not _can_staff(pool, work.state, work.deadline_days, practice):
            work.journal[0, _SIZE] = 0
            _remove(pool, work, farm, len(pool.rank), as_int64(0))


@lean_kernel
def improve(
    pool: Pool, work: Work, farms: Int64s, waiting: Int64s, steps: int, temperature: float, seed: int
) -> None:
    """Take steps on `farms`. If some wait for a trip, stop once none does; `waiting` is room for them."""
    np.random.seed(seed)
    state = work.state
    journal = work.journal
    loose = work.loose
    waiting_count = 0
    for farm in farms:
        waiting[waiting_count] = farm
        waiting_count += state[PRACTICE, farm] == NOBODY
    was_waiting = waiting_count > 0
    for _ in range(steps):
        if was_waiting and not waiting_count:
            return
        journal[0, _SIZE], cost_before, count, waited = 0, state[COST, 0], as_int64(0), 0
        centre = farms[np.random.randint(len(farms))]
        turn = NOBODY
        if waiting_count:
            turn = np.random.randint(waiting_count)
            loose[0] = waiting[turn]
            count = 1
            waited = work.absences[waiting[turn]]
            centre = waiting[turn] if np.random.random() < 0.5 else centre
        wanted = count + 1 + np.random.randint(_MAX_REMOVED)
        if np.random.random() < 0.5:
            count = _ruin_near(
                pool, work, _rival(pool, state, centre, farms), count, (count + wanted) // 2 + 1
            )
        count = _ruin_near(pool, work, centre, count, max(wanted, count + 1))

        blink = 0.3 if np.random.random() < 0.1 else 0.01
        left = 0
        waits = 0
        for index in range(count):
            other = index + int(np.random.randint(count - index))
            farm = loose[other]
            loose[other] = loose[index]
            if journal[0, _SIZE] > len(journal) // 2 or not _place(pool, work, farm, blink):
                loose[left] = farm
                left = left + 1
                waits = waits + work.absences[farm]
                if not was_waiting:
                    break
        is_cheap = state[COST, 0] < cost_before - temperature * np.log(1 - np.random.random())
        if left <= was_waiting and (waits < waited or (waits == waited and is_cheap)):
            if turn != NOBODY:
                waiting_count -= 1 - left
                waiting[turn] = loose[0] if left else waiting[waiting_count]
        else:
            for entry in range(journal[0, _SIZE], 0, -1):
                state[journal[entry, 0], journal[entry, 1]] = journal[entry, 2]
        if turn != NOBODY and turn < waiting_count and np.random.random() < 0.02:
            work.absences[waiting[turn]] += 1
