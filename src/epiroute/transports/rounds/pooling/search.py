"""Ruin and recreate over all sites at once, within a deadline for each rank.

After Christiaens and Vanden Berghe: strings of neighbouring stops are removed and put back where they cost
least, and while farms are waiting, those that have waited most often count most. Each change is noted in a
journal, so that a step that is not accepted is undone in no more time than it took.

The helpers stay in this file, because Numba renews its cache only when a kernel's own file changes.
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
    NONE,
    PREVIOUS,
    RANKS,
    SITE,
    SOLOS,
    SOLOS_DEADLINE,
    TRIP_DURATION,
    TRIPS,
    Pool,
)

COST_SCALE = 2**12  # Leaves room below each step of cost for the tie-break in favour of a farm's own site.
_DURATION_MASK = 2**DURATION_BITS - 1
_MAX_REMOVED = 10
_MAX_STRING_STOPS = 8
_SIZE = 0  # Row 0 of the journal holds its size; further rows a row, a column and the old value.


class SearchState(NamedTuple):
    assignment: Int64s
    deadline_days: Int64s  # By rank, for it and all before it.
    journal: Int64s
    from_farm: Weights  # By farm, the legs to and from the one being placed; NO_WAY if no neighbour.
    to_farm: Weights
    absences: Int64s  # By farm: grows while it waits for a trip.
    removed: Int64s  # Farms taken out in this step.


def new_search_state(pool: Pool, assignment: Int64s, deadline_days: Int64s) -> SearchState:
    count = len(pool.rank)
    legs = np.full((2, count), NO_WAY)
    absences = np.ones(count, np.int64)
    # A farm's removal and return each note a few cells for every stop of its trip.
    longest_trip = min(count, pool.trip_ticks // max(1, pool.visit_ticks))
    journal = np.zeros((16 * (longest_trip + 8) * (4 * _MAX_REMOVED + 8), 3), np.int64)
    return SearchState(
        assignment, deadline_days, journal, legs[0], legs[1], absences, np.empty(count + 1, np.int64)
    )


@lean_kernel
def _put(assignment: Int64s, journal: Int64s, row: int, column: int, value: int) -> None:
    """Set one cell, and note its old value in the journal."""
    if assignment[row, column] != value:
        size = journal[0, _SIZE] = journal[0, _SIZE] + 1
        journal[size, 0] = row
        journal[size, 1] = column
        journal[size, 2] = assignment[row, column]
        assignment[row, column] = value


@lean_kernel
def _tally(pool: Pool, assignment: Int64s, journal: Int64s, farm: int, sign: int) -> None:
    """Add the trip that holds `farm` to the totals, or with a sign of -1 take it off them."""
    while assignment[PREVIOUS, farm] != NONE:
        farm = assignment[PREVIOUS, farm]
    first = farm
    last = farm
    site = assignment[SITE, farm]
    cost = duration = 0
    while farm != NONE:
        leg = pool.outward[farm, site] if farm == first else assignment[LEG_IN, farm]
        cost += (leg >> DURATION_BITS) * COST_SCALE + (pool.own_site[farm] != site)
        duration += (leg & _DURATION_MASK) + pool.visit_ticks
        last = farm
        farm = assignment[NEXT, farm]
    cost += (pool.homeward[last, site] >> DURATION_BITS) * COST_SCALE
    duration += pool.homeward[last, site] & _DURATION_MASK
    if pool.is_solo[first]:
        row = SOLOS + pool.rank[first]
    else:
        row = TRIPS + RANKS * pool.rank[first] + pool.rank[last]
    _put(assignment, journal, row, site, assignment[row, site] + sign)
    _put(assignment, journal, as_int64(COST), as_int64(0), assignment[COST, 0] + sign * cost)
    if sign < 0:
        return
    farm = first
    while farm != NONE:
        _put(assignment, journal, as_int64(TRIP_DURATION), farm, duration)
        _put(assignment, journal, as_int64(FIRST_RANK), farm, pool.rank[first])
        _put(assignment, journal, as_int64(LAST_RANK), farm, pool.rank[last])
        farm = assignment[NEXT, farm]


@lean_kernel
def _can_staff(pool: Pool, assignment: Int64s, deadline_days: Int64s, site: int) -> bool:
    """Whether the site's trips keep the order, and its teams can make them by the deadlines."""
    for pair in range(len(pool.conflicting_spans)):
        one = np.uint64(TRIPS + pool.conflicting_spans[pair, 0])
        other = np.uint64(TRIPS + pool.conflicting_spans[pair, 1])
        # A span that conflicts with itself needs two trips to do so.
        if assignment[one, site] > 0 and assignment[other, site] > (one == other):
            return False
    teams = pool.teams[site]
    away_days = 1 + pool.stand_down_days
    all_solos = assignment[SOLOS, site] + assignment[SOLOS + 1, site] + assignment[SOLOS + 2, site]
    free_from = all_solos // teams * away_days
    later_teams = all_solos % teams
    if all_solos and (all_solos - 1) // teams * away_days >= deadline_days[SOLOS_DEADLINE]:
        return False
    solos = trips = 0
    for rank in range(RANKS):
        solos += assignment[SOLOS + rank, site]
        for last_rank in range(rank, RANKS):
            trips += assignment[TRIPS + RANKS * rank + last_rank, site]
        days = deadline_days[rank] - free_from
        room = (teams - later_teams) * max(0, days) + later_teams * max(0, days - away_days)
        if trips > room or (solos and (solos - 1) // teams * away_days >= deadline_days[rank]):
            return False
    return True


@lean_kernel
def _can_swap(
    pool: Pool, assignment: Int64s, deadline_days: Int64s, site: int, old_row: int, new_row: int
) -> bool:
    """Whether the site could make a trip of one kind more, and of another (unless NONE) one fewer."""
    if old_row == new_row:
        return True
    if old_row != NONE:
        assignment[old_row, site] -= 1
    assignment[new_row, site] += 1
    can = _can_staff(pool, assignment, deadline_days, site)
    if old_row != NONE:
        assignment[old_row, site] += 1
    assignment[new_row, site] -= 1
    return can


@lean_kernel
def _link(assignment: Int64s, journal: Int64s, before: int, after: int, leg: int) -> None:
    """Let `after` follow `before` by a leg of this weight. Either may be NONE, for the site."""
    if before != NONE:
        _put(assignment, journal, as_int64(NEXT), before, after)
    if after != NONE:
        _put(assignment, journal, as_int64(PREVIOUS), after, before)
        _put(assignment, journal, as_int64(LEG_IN), after, leg)


@lean_kernel
def _leg_between(pool: Pool, origin: int, destination: int) -> int:
    """Return the weight of the leg between two farms, or NO_WAY unless they are neighbours."""
    for slot in range(pool.neighbours.shape[1]):
        if pool.neighbours[origin, slot] == destination:
            return int(pool.to_neighbour[origin, slot])
        if pool.neighbours[destination, slot] == origin:
            return int(pool.from_neighbour[destination, slot])
    return NO_WAY


@lean_kernel
def _remove(pool: Pool, state: SearchState, farm: int, length: int, count: int) -> int:
    """Take out `length` stops from `farm` on, and more until the rest is a feasible trip.

    They are added to the `count` farms in `removed`. Return the new count.
    """
    assignment = state.assignment
    journal = state.journal
    while True:
        _tally(pool, assignment, journal, farm, as_int64(-1))
        before = assignment[PREVIOUS, farm]
        leg = NO_WAY
        while farm != NONE and (length > 0 or leg >= NO_WAY):
            _put(assignment, journal, as_int64(SITE), farm, as_int64(NONE))
            state.removed[count] = farm
            count += 1
            length -= 1
            farm = assignment[NEXT, farm]
            leg = 0 if before == NONE or farm == NONE else _leg_between(pool, before, farm)
        _link(assignment, journal, before, farm, leg)
        if before != NONE:
            farm = before
        if farm == NONE:
            return count
        _tally(pool, assignment, journal, farm, as_int64(1))
        if assignment[TRIP_DURATION, farm] <= pool.trip_ticks:  # A cheaper way can be a longer one.
            return count
        while assignment[PREVIOUS, farm] != NONE:
            farm = assignment[PREVIOUS, farm]
        length = len(pool.rank)


@lean_kernel
def _place(pool: Pool, state: SearchState, farm: int, blink: float) -> bool:
    """Put the farm where it costs least, overlooking each place with the chance `blink`."""
    assignment = state.assignment
    deadline_days = state.deadline_days
    from_farm = state.from_farm
    to_farm = state.to_farm
    rank = pool.rank[farm]
    neighbour_count = 0 if pool.is_solo[farm] else pool.neighbours.shape[1]
    for slot in range(neighbour_count):
        other = pool.neighbours[farm, slot]
        from_farm[other] = pool.to_neighbour[farm, slot]
        to_farm[other] = pool.from_neighbour[farm, slot]
    least = NO_WAY
    chosen = as_int64(NONE)
    chosen_before = chosen_after = chosen
    for slot in range(neighbour_count):
        other = as_int64(pool.neighbours[farm, slot])
        site = assignment[SITE, other]
        spare_ticks = pool.trip_ticks - pool.visit_ticks - assignment[TRIP_DURATION, other]
        if site == NONE or pool.is_solo[other] or spare_ticks < 0:
            continue
        for side in range(2 if assignment[PREVIOUS, other] == NONE else 1):
            if side:
                before = as_int64(NONE)
                after = other
            else:
                before = other
                after = assignment[NEXT, other]
            there = pool.outward[farm, site] if before == NONE else to_farm[before]
            onward = pool.homeward[farm, site] if after == NONE else from_farm[after]
            if before == NONE:
                old = pool.outward[after, site]
            elif after == NONE:
                old = pool.homeward[before, site]
            else:
                old = assignment[LEG_IN, after]
            if max(there, onward) >= NO_WAY:
                continue
            cost = (
                (there >> DURATION_BITS) + (onward >> DURATION_BITS) - (old >> DURATION_BITS)
            ) * COST_SCALE
            cost += pool.own_site[farm] != site
            if (
                cost >= least
                or (there & _DURATION_MASK) + (onward & _DURATION_MASK) - (old & _DURATION_MASK) > spare_ticks
            ):
                continue
            if before != NONE and not pool.may_follow[pool.rank[before], rank]:
                continue
            if after != NONE and not pool.may_follow[rank, pool.rank[after]]:
                continue
            first = assignment[FIRST_RANK, other]
            last = assignment[LAST_RANK, other]
            old_row = TRIPS + RANKS * first + last
            if before == NONE:
                first = rank
            if after == NONE:
                last = rank
            new_row = TRIPS + RANKS * first + last
            if (
                _can_swap(pool, assignment, deadline_days, site, old_row, new_row)
                and np.random.random() >= blink
            ):
                least = cost
                chosen = site
                chosen_before = before
                chosen_after = after
    own_row = SOLOS + rank if pool.is_solo[farm] else TRIPS + (RANKS + 1) * rank
    for slot in range(len(pool.teams)):
        site = as_int64(pool.sites_by_cost[farm, slot])
        if site == NONE:
            break
        cost = (pool.outward[farm, site] >> DURATION_BITS) + (pool.homeward[farm, site] >> DURATION_BITS)
        cost = cost * COST_SCALE + (pool.own_site[farm] != site)
        if cost >= least:
            break
        if (
            _can_swap(pool, assignment, deadline_days, site, as_int64(NONE), own_row)
            and np.random.random() >= blink
        ):
            least = cost
            chosen = site
            chosen_before = NONE
            chosen_after = NONE
    if chosen != NONE:
        if max(chosen_before, chosen_after) != NONE:
            _tally(pool, assignment, state.journal, max(chosen_before, chosen_after), as_int64(-1))
        _put(assignment, state.journal, as_int64(SITE), farm, chosen)
        _link(assignment, state.journal, chosen_before, farm, to_farm[chosen_before])
        _link(assignment, state.journal, farm, chosen_after, from_farm[chosen_after])
        _tally(pool, assignment, state.journal, farm, as_int64(1))
    for slot in range(neighbour_count):
        from_farm[pool.neighbours[farm, slot]] = to_farm[pool.neighbours[farm, slot]] = NO_WAY
    return chosen != NONE


@lean_kernel
def _remove_near(pool: Pool, state: SearchState, centre: int, count: int, wanted: int) -> int:
    """Remove strings of stops near `centre` until `count` removed farms have grown to `wanted`. Return it."""
    assignment = state.assignment
    for slot in range(-1, pool.neighbours.shape[1]):
        farm = centre if slot < 0 else as_int64(pool.neighbours[centre, slot])
        if count >= wanted:
            break
        if assignment[SITE, farm] != NONE and (slot < 0 or np.random.random() < 0.7):
            length = 1 + np.random.randint(_MAX_STRING_STOPS)
            for _ in range(np.random.randint(length)):
                if assignment[PREVIOUS, farm] != NONE:
                    farm = assignment[PREVIOUS, farm]
            count = _remove(pool, state, farm, length, count)
    return count


@lean_kernel
def _rival(pool: Pool, assignment: Int64s, farm: int, farms: Int64s) -> int:
    """Return a farm that holds a place at one of the sites that `farm` would like; failing that, any."""
    preference = min(len(pool.teams) - 1, int(-2 * np.log(1 - np.random.random())))
    rival = farm
    for _ in range(2 * len(pool.teams)):
        rival = farms[np.random.randint(len(farms))]
        if assignment[SITE, rival] == pool.sites_by_cost[farm, preference]:
            break
    return rival


@lean_kernel
def place_all(pool: Pool, state: SearchState, farms: Int64s) -> None:
    """Put each of these waiting farms where it costs least. One that fits nowhere goes on waiting."""
    for farm in farms:
        state.journal[0, _SIZE] = 0
        _place(pool, state, farm, 0.0)


@lean_kernel
def is_on_time(pool: Pool, state: SearchState) -> bool:
    """Whether every site keeps the order and the deadlines."""
    for site in range(len(pool.teams)):
        if not _can_staff(pool, state.assignment, state.deadline_days, site):
            return False
    return True


@lean_kernel
def drop_late(pool: Pool, state: SearchState, farms: Int64s) -> None:
    """Take out the trips of these farms, in turn, for as long as their site misses a deadline."""
    for farm in farms:
        site = state.assignment[SITE, farm]
        is_first = site != NONE and state.assignment[PREVIOUS, farm] == NONE
        if is_first and not _can_staff(pool, state.assignment, state.deadline_days, site):
            state.journal[0, _SIZE] = 0
            _remove(pool, state, farm, len(pool.rank), as_int64(0))


@lean_kernel
def improve(
    pool: Pool, state: SearchState, farms: Int64s, waiting: Int64s, steps: int, temperature: float, seed: int
) -> None:
    """Take steps on `farms`, and leave the result in `state`.

    If some wait for a trip, stop once none does; `waiting` is room for them. `temperature` is in units of
    routing cost times COST_SCALE.
    """
    np.random.seed(seed)
    assignment = state.assignment
    journal = state.journal
    removed = state.removed
    waiting_count = 0
    for farm in farms:
        waiting[waiting_count] = farm
        if assignment[SITE, farm] == NONE:
            waiting_count += 1
    was_waiting = waiting_count > 0
    for _ in range(steps):
        if was_waiting and not waiting_count:
            return
        journal[0, _SIZE] = 0
        cost_before = assignment[COST, 0]
        count = as_int64(0)
        waited = 0
        centre = farms[np.random.randint(len(farms))]
        turn = NONE
        if waiting_count:
            turn = np.random.randint(waiting_count)
            removed[0] = waiting[turn]
            count = 1
            waited = state.absences[waiting[turn]]
            if np.random.random() < 0.5:
                centre = waiting[turn]
        wanted = count + 1 + np.random.randint(_MAX_REMOVED)
        if np.random.random() < 0.5:
            count = _remove_near(
                pool, state, _rival(pool, assignment, centre, farms), count, (count + wanted) // 2 + 1
            )
        count = _remove_near(pool, state, centre, count, max(wanted, count + 1))

        blink = 0.3 if np.random.random() < 0.1 else 0.01
        left = 0
        waits = 0
        for index in range(count):
            other = index + int(np.random.randint(count - index))
            farm = removed[other]
            removed[other] = removed[index]
            if journal[0, _SIZE] > len(journal) // 2 or not _place(pool, state, farm, blink):
                removed[left] = farm
                left += 1
                waits += state.absences[farm]
                if not was_waiting:
                    break
        is_cheap = assignment[COST, 0] < cost_before - temperature * np.log(1 - np.random.random())
        if left <= was_waiting and (waits < waited or (waits == waited and is_cheap)):
            if turn != NONE:
                waiting_count -= 1 - left
                waiting[turn] = removed[0] if left else waiting[waiting_count]
        else:
            for entry in range(journal[0, _SIZE], 0, -1):
                assignment[journal[entry, 0], journal[entry, 1]] = journal[entry, 2]
        if turn != NONE and turn < waiting_count and np.random.random() < 0.02:
            state.absences[waiting[turn]] += 1
