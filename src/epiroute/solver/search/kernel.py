"""The steps of ruin and recreate, after Christiaens and Vanden Berghe's slack induction by string removals.

A step takes strings of neighbouring stops out of a few trips, and puts each stop back where it adds least.
The order is accepted at all times. The limits on load and duration may be passed for a penalty.

The helpers stay in this file, because Numba renews its cache only when the kernel's own file changes.
They count with booleans where a branch would often be mispredicted.
"""

import math
from typing import Any

import numpy as np

from epiroute.arrays import Floats, UInt16s
from epiroute.kernels import lean_helper, lean_kernel
from epiroute.solver.problem import NO_LIMIT
from epiroute.solver.search.state import (
    BEST,
    COST,
    DURATION,
    LOAD,
    REMOVED,
    ROWS,
    TOUCHED,
    TRIPS,
    ProblemData,
    Schedule,
    SearchState,
)

MEAN_REMOVED = 10.5
MAX_STRING_STOPS = 10
MEAN_SPARED = 25
SPARE_CHANCE = 0.6
BLINK_CHANCE = 0.01
TAIL_SWAP_CHANCE = 0.12
BORDER_CHANCE = 0.05
TAIL_SWAP_NEIGHBOURS = 10
TAIL_SWAP_OVERLOAD_STOPS = 0.6
PLACE_BITS = 13
MAX_TRIPS_TO_SCAN = 512
OPEN_NEIGHBOURS = 16
"""Among more trips, a removed stop is offered only to those that call at so many stops near a removed one."""

_STEPS, _TEMPERATURE, _INFEASIBLE_SHARE, _PENALTY_CHANGE = range(4)
_signed: Any = np.int64  # In Numba, int() leaves a number unsigned.


@lean_kernel
def take_steps(
    data: ProblemData,
    schedule: Schedule,
    accepted: Schedule,
    state: SearchState,
    best: UInt16s,
    stages: Floats,
) -> None:
    """Change `schedule` by each row of `stages`, which holds `AnnealingParams`.

    It must equal `accepted` at the start, and does so at the end.
    The cheapest feasible schedule goes to `best`, as stops with a 0 between trips, and its cost to
    `state.counts[BEST]`. Costs, durations and loads are in the problem's own units.
    """
    counts = state.counts
    excess = state.excess
    stage = taken = 0
    while stage < len(stages):
        if taken >= stages[stage, _STEPS]:
            stage += 1
            taken = 0
            continue
        taken += 1
        counts[REMOVED] = counts[TOUCHED] = 0
        _remove_strings(data, schedule, state)
        _sort_removed(data, state)
        cost, load, duration, _ = _change(data, schedule, accepted, state)
        budget = (
            -stages[stage, _TEMPERATURE] * math.log(1 - _random(state))
            - cost
            - state.penalty[LOAD] * load
            - state.penalty[DURATION] * duration
        )
        if _reinsert(data, schedule, state, budget):
            cost, load, duration, trips = _change(data, schedule, accepted, state)
            counts[COST] += cost
            counts[TRIPS] += trips
            excess[LOAD] += load
            excess[DURATION] += duration
            if counts[COST] < counts[BEST] and excess[LOAD] == excess[DURATION] == 0:
                counts[BEST] = counts[COST]
                _write_sequence(schedule, counts[ROWS], best)
            _copy_touched(schedule, accepted, state)
        else:
            _copy_touched(accepted, schedule, state)
        for limit in (LOAD, DURATION):
            off_target = (excess[limit] > 0) - stages[stage, _INFEASIBLE_SHARE]
            penalty = state.penalty[limit] * (1 + stages[stage, _PENALTY_CHANGE] * off_target)
            state.penalty[limit] = min(max(penalty, state.min_penalty[limit]), 1e18)


@lean_helper
def _change(
    data: ProblemData, schedule: Schedule, accepted: Schedule, state: SearchState
) -> tuple[int, int, int, int]:
    """Return what this step has added: cost, load and duration over the limits, and trips."""
    cost = load = duration = trips = 0
    for trip in state.touched[: state.counts[TOUCHED]]:
        cost += schedule.cost[trip] - accepted.cost[trip]
        load += max(schedule.load[trip], data.load_limit) - max(accepted.load[trip], data.load_limit)
        duration += max(schedule.duration[trip], data.duration_limit) - max(
            accepted.duration[trip], data.duration_limit
        )
        trips += (schedule.length[trip] > 0) - (accepted.length[trip] > 0)
    return cost, load, duration, trips


@lean_helper
def _write_sequence(schedule: Schedule, rows: int, sequence: UInt16s) -> None:
    """Write all trips one after the other, with the site between them."""
    sequence[:] = 0
    filled = 0
    for trip in range(rows):
        for place in range(1, schedule.length[trip] + 1):
            sequence[filled + place] = schedule.stops[trip, place]
        filled += schedule.length[trip] + (schedule.length[trip] > 0)


@lean_helper
def _random(state: SearchState) -> float:
    """Return a random number from 0 up to 1, by Knuth's 64-bit linear congruence."""
    state.random[0] = state.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(_signed(state.random[0] >> np.uint64(11))) * 2.0**-53


@lean_helper
def _touch(state: SearchState, trip: int) -> None:
    """Note that this step changes the trip."""
    if not state.is_touched[trip]:
        state.is_touched[trip] = True
        state.touched[state.counts[TOUCHED]] = trip
        state.counts[TOUCHED] += 1


@lean_helper
def _copy_touched(source: Schedule, target: Schedule, state: SearchState) -> None:
    """Make `target` equal `source` again, by copying the trips that this step changed."""
    for trip in state.touched[: state.counts[TOUCHED]]:
        state.is_touched[trip] = False
        target.length[trip] = source.length[trip]
        target.cost[trip] = source.cost[trip]
        target.duration[trip] = source.duration[trip]
        target.load[trip] = source.load[trip]
        for place in range(np.uint64(source.length[trip] + 2)):
            stop = target.stops[trip, place] = source.stops[trip, place]
            target.trip_of[stop] = trip
            target.leg[stop] = source.leg[stop]
    for span in range(len(source.conflict_count)):
        target.conflict_count[span] = source.conflict_count[span]


@lean_helper
def _end_ranks(data: ProblemData, schedule: Schedule, trip: int) -> tuple[int, int]:
    """Return the ranks of the trip's first and last stops."""
    return data.rank[schedule.stops[trip, 1]], data.rank[schedule.stops[trip, schedule.length[trip]]]


@lean_helper
def _span(data: ProblemData, schedule: Schedule, trip: int) -> int:
    """Return the number that `Precedence` gives to the trip's span of ranks."""
    if not schedule.length[trip]:
        return _empty_span(data)
    first, last = _end_ranks(data, schedule, trip)
    return first * data.rank_count + last


@lean_helper
def _empty_span(data: ProblemData) -> int:
    """Return the number of the span of a trip with no stops."""
    return data.rank_count * data.rank_count


@lean_helper
def _recount_conflicts(data: ProblemData, schedule: Schedule, trip: int, old_span: int) -> None:
    """Bring `conflict_count` up to date with a trip that has changed."""
    span = _span(data, schedule, trip)
    if span != old_span:
        for other in range(len(schedule.conflict_count)):
            schedule.conflict_count[other] += data.conflicts[span, other]
            schedule.conflict_count[other] -= data.conflicts[old_span, other]


@lean_helper
def _may_add(data: ProblemData, schedule: Schedule, span: int, rank: int) -> bool:
    """Tell whether a trip of this span can take a stop of `rank` and conflict with no trip but itself."""
    widened = np.uint64(data.widened[np.uint64(span), np.uint64(rank)])
    return bool(schedule.conflict_count[widened] == data.conflicts[np.uint64(span), widened])


@lean_helper
def _remove_strings(data: ProblemData, schedule: Schedule, state: SearchState) -> None:
    """Take a string out of each of a few trips that pass near a random stop."""
    size = len(data.rank) - 1
    longest = min(MAX_STRING_STOPS, size / state.counts[TRIPS])
    strings = 1 + int(_random(state) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    seed = 1 + int(_random(state) * size)
    swapped = -1
    draw = _random(state)
    if draw < TAIL_SWAP_CHANCE:
        swapped = _swap_tails(data, schedule, state, seed)
        strings = max(strings, 2)
    elif data.border_count and draw < TAIL_SWAP_CHANCE + BORDER_CHANCE:
        _free_border(data, schedule, state)
    for stop in data.near[seed]:
        trip = _signed(schedule.trip_of[stop])
        if not stop or (state.is_touched[trip] and trip != swapped):
            continue
        if trip == swapped:
            swapped = -1
        length = schedule.length[trip]
        place = _find(data, schedule, _signed(stop))[0]
        taken = min(length, 1 + int(_random(state) * min(length, longest)))
        spared = 0
        if 1 < taken < length and _random(state) < SPARE_CHANCE:
            spared = min(length - taken, 1 - int(MEAN_SPARED * math.log(1 - _random(state))))
        earliest = max(1, place - taken - spared + 1)
        latest = min(place, length - taken - spared + 1)
        start = earliest + int(_random(state) * (latest - earliest + 1))
        gap = start + 1 + int(_random(state) * (taken - 1))
        _remove(data, schedule, state, trip, (start, gap, gap + spared, start + taken + spared))
        strings -= 1
        if not strings:
            break


@lean_helper
def _find(data: ProblemData, schedule: Schedule, stop: int) -> tuple[int, int]:
    """Return a stop's place in its trip, and the load before it."""
    stops = schedule.stops[schedule.trip_of[stop]]
    place = 1
    load = 0
    while stops[place] != stop:
        load += data.load[stops[place]]
        place += 1
    return place, load


@lean_helper
def _swap_tails(data: ProblemData, schedule: Schedule, state: SearchState, seed: int) -> int:
    """Let the seed's trip swap tails with a near one, both of one rank. Strings are too short for that.

    Return the other trip, or -1. The seed's trip is left for `_remove` to add up.
    """
    one = _signed(schedule.trip_of[seed])
    rank = data.rank[seed]
    if _end_ranks(data, schedule, one) != (rank, rank):
        return -1
    if _random(state) < 0.5:
        _reverse(schedule, one)
    cut, head = _find(data, schedule, seed)
    tail = schedule.length[one] - cut
    tail_load = schedule.load[one] - head - data.load[seed]
    max_load = data.load_limit + TAIL_SWAP_OVERLOAD_STOPS * schedule.load[one] / schedule.length[one]
    for stop in data.near[seed, 1:TAIL_SWAP_NEIGHBOURS]:
        other = _signed(schedule.trip_of[stop])
        draw = _random(state)
        if not stop or other == one or draw < 0.3 or _end_ranks(data, schedule, other) != (rank, rank):
            continue
        place, head = _find(data, schedule, _signed(stop))
        backward = draw < 0.65
        other_tail = place if backward else schedule.length[other] - place + 1
        moved = tail_load - (head + data.load[stop] if backward else schedule.load[other] - head)
        other_cut = schedule.length[other] - other_tail
        if other_cut + tail == 0 or max(schedule.load[one] - moved, schedule.load[other] + moved) > max_load:
            continue
        if backward:
            _reverse(schedule, other)
        for offset in range(1, max(tail, other_tail) + 2):
            leaving = schedule.stops[one, cut + offset] if offset <= tail else np.uint16(0)
            coming = schedule.stops[other, other_cut + offset] if offset <= other_tail else np.uint16(0)
            schedule.stops[one, cut + offset] = coming
            schedule.stops[other, other_cut + offset] = leaving
            schedule.trip_of[coming] = one
            schedule.trip_of[leaving] = other
        schedule.length[one] = cut + other_tail
        schedule.length[other] = other_cut + tail
        _remove(data, schedule, state, other, (0, 0, 0, 0))
        return int(other)
    return -1


@lean_helper
def _reverse(schedule: Schedule, trip: int) -> None:
    """Reverse the stops of a trip. Its totals are left stale."""
    stops = schedule.stops[trip]
    end = schedule.length[trip] + 1
    for place in range(1, (end + 1) // 2):
        stops[place], stops[end - place] = stops[end - place], stops[place]


@lean_helper
def _free_border(data: ProblemData, schedule: Schedule, state: SearchState) -> None:
    """Take out one end of the trip that crosses a border, or no other trip would ever get to cross it."""
    border = int(_random(state) * data.border_count)
    for trip in range(state.counts[ROWS]):
        if data.crosses[border, _span(data, schedule, trip)]:
            place = 1
            end = schedule.length[trip] + 1
            while not data.must_follow[border, schedule.stops[trip, place]]:
                place += 1
            start = place
            if _random(state) * end > place:
                start = 1
                end = place
            _remove(data, schedule, state, trip, (start, end, end, end))
            return


@lean_helper
def _remove(
    data: ProblemData, schedule: Schedule, state: SearchState, trip: int, cuts: tuple[int, int, int, int]
) -> None:
    """Take out the stops between the first two `cuts` and between the last two, and add up the rest."""
    _touch(state, trip)
    old_span = _span(data, schedule, trip) if data.border_count else 0
    stops = schedule.stops[trip]
    previous = np.uint16(0)
    length = cost = duration = load = 0
    for place in range(1, schedule.length[trip] + 2):
        stop = stops[np.uint64(place)]
        if cuts[0] <= place < cuts[1] or cuts[2] <= place < cuts[3]:
            state.removed[state.counts[REMOVED]] = stop
            state.counts[REMOVED] += 1
            continue
        length += 1
        stops[np.uint64(length)] = stop
        schedule.leg[previous] = leg = data.cost[previous, stop]
        cost += leg
        load += data.load[stop]
        if data.duration_limit < NO_LIMIT:
            duration += data.duration[previous, stop] + data.service[stop]
        previous = stop
    schedule.length[trip] = length - 1
    schedule.cost[trip] = cost
    schedule.duration[trip] = duration
    schedule.load[trip] = load
    if data.border_count:
        _recount_conflicts(data, schedule, trip, old_span)


@lean_helper
def _sort_removed(data: ProblemData, state: SearchState) -> None:
    """Put the heaviest, the nearest or the furthest first, or any, with odds of 4 : 1 : 2 : 4."""
    choice = _random(state) * 11
    removed = state.removed
    keys = state.sort_key
    for count in range(state.counts[REMOVED]):
        stop = removed[count]
        key = _random(state)
        place = count
        if choice < 4:
            key -= data.load[stop]
        elif choice < 5:
            key += data.cost[0, stop] + data.cost_to[0, stop]
        elif choice < 7:
            key -= data.cost[0, stop] + data.cost_to[0, stop]
        while place and keys[place - 1] > key:
            removed[place] = removed[place - 1]
            keys[place] = keys[place - 1]
            place -= 1
        removed[place] = stop
        keys[place] = key


@lean_helper
def _find_open_trips(data: ProblemData, schedule: Schedule, state: SearchState) -> int:
    """List the trips that lost stops or have room for a removed stop, and return how many they are."""
    load = service = NO_LIMIT
    for stop in state.removed[: state.counts[REMOVED]]:
        load = min(load, data.load[stop])
        service = min(service, data.service[stop])
    touched = count = state.counts[TOUCHED]
    for place in range(touched):
        state.open_trips[place] = state.touched[place]
    scans_all = state.counts[TRIPS] <= MAX_TRIPS_TO_SCAN
    for index in range(state.counts[ROWS] if scans_all else state.counts[REMOVED] * OPEN_NEIGHBOURS):
        trip = index
        if not scans_all:
            near = data.near[state.removed[index // OPEN_NEIGHBOURS], index % OPEN_NEIGHBOURS]
            trip = _signed(schedule.trip_of[near])
        state.open_trips[np.uint64(count)] = trip
        fits = (schedule.load[trip] <= data.load_limit - load) & (
            schedule.duration[trip] <= data.duration_limit - service
        )
        is_new = fits & (schedule.length[trip] > 0) & (not state.is_touched[trip])
        count += is_new
        if not scans_all:
            state.is_touched[trip] |= is_new  # Only for now, so that no trip is listed twice.
    if not scans_all:
        for place in range(touched, count):
            state.is_touched[state.open_trips[place]] = False
    return int(count)


@lean_helper
def _empty_trip(schedule: Schedule, state: SearchState) -> int:
    """Return a row with no stops. One that this step has emptied spares a search through all."""
    for place in range(state.counts[TOUCHED]):
        if not schedule.length[state.touched[place]]:
            return int(_signed(state.touched[place]))
    trip = 0
    while schedule.length[trip]:
        trip += 1
    return trip


@lean_helper
def _reinsert(data: ProblemData, schedule: Schedule, state: SearchState, budget: float) -> bool:
    """Put each removed stop where it adds least, perhaps on a trip of its own. Give up once over `budget`."""
    open_trips = _find_open_trips(data, schedule, state)
    for stop in state.removed[: state.counts[REMOVED]]:
        rank = data.rank[stop]
        least = budget + 1
        chosen = -1
        chosen_place = 0
        if not data.border_count or _may_add(data, schedule, _empty_span(data), rank):
            least = min(least, float(data.cost[0, stop] + data.cost_to[0, stop]))
        for index in range(open_trips):
            trip = _signed(state.open_trips[np.uint64(index)])
            overload = min(data.load[stop], schedule.load[trip] + data.load[stop] - data.load_limit)
            penalty = state.penalty[LOAD] * max(0, overload)
            spare = max(0, data.duration_limit - schedule.duration[trip])
            if penalty + state.penalty[DURATION] * max(0, data.service[stop] - spare) >= max(least, 1):
                continue
            if data.border_count and not _may_add(data, schedule, _span(data, schedule, trip), rank):
                continue
            added, place = _cheapest_place(data, schedule, trip, stop, -1)
            if added + penalty < least and _random(state) < BLINK_CHANCE:
                added, place = _cheapest_place(data, schedule, trip, stop, place)
            if added + penalty < least and data.duration_limit < NO_LIMIT:
                penalty += state.penalty[DURATION] * max(
                    0, _added_duration(data, schedule, trip, stop, place) - spare
                )
            if added + penalty < least:
                least = added + penalty
                chosen = trip
                chosen_place = place
        # The first test is for a budget so large that adding 1 does not change the float.
        if not least < budget + 1 or least > budget:
            return False
        budget -= least
        if chosen < 0:
            chosen = _empty_trip(schedule, state)
            state.counts[ROWS] = max(state.counts[ROWS], chosen + 1)
            if not state.is_touched[chosen]:
                state.open_trips[open_trips] = chosen
                open_trips += 1
        _insert(data, schedule, state, chosen, stop, chosen_place)
    return True


@lean_helper
def _cheapest_place(
    data: ProblemData, schedule: Schedule, trip: int, stop: int, blink: int
) -> tuple[int, int]:
    """Return the least that `stop` adds to `trip`, and after which place. The place `blink` is overlooked."""
    stops = schedule.stops[trip]
    first = 0
    last = schedule.length[trip]
    if data.rank_count > 1:
        rank = np.uint64(data.rank[stop])
        while first < last and data.must_precede[rank, stops[first + 1]]:
            first += 1
        while last > first and data.must_follow[rank, stops[last]]:
            last -= 1
    schedule.leg[0] = data.cost[0, stops[1]]
    # Cost and place share one number, so that the loop has no branch to mispredict. Unsigned places spare
    # Numba's test for an index from the end.
    least = NO_LIMIT
    before = stops[first]
    for place in range(np.uint64(first), np.uint64(last + 1)):
        after = stops[place + np.uint64(1)]
        added = data.cost_to[stop, before] + data.cost[stop, after] - schedule.leg[before]
        if _signed(place) != blink or first == last:
            least = min(least, added << PLACE_BITS | _signed(place))
        before = after
    return least >> PLACE_BITS, least & (1 << PLACE_BITS) - 1


@lean_helper
def _added_duration(data: ProblemData, schedule: Schedule, trip: int, stop: int, place: int) -> int:
    """Return the time that `stop` adds after `place`, its service included."""
    before = schedule.stops[trip, place]
    after = schedule.stops[trip, place + 1]
    detour = data.duration[before, stop] + data.duration[stop, after] - data.duration[before, after]
    return int(detour + data.service[stop])


@lean_helper
def _insert(
    data: ProblemData, schedule: Schedule, state: SearchState, trip: int, stop: int, place: int
) -> None:
    """Put `stop` after `place`, and add it to the trip's totals."""
    _touch(state, trip)
    old_span = _span(data, schedule, trip) if data.border_count else 0
    stops = schedule.stops[trip]
    before = stops[place]
    after = stops[place + 1]
    if data.duration_limit < NO_LIMIT:
        schedule.duration[trip] += _added_duration(data, schedule, trip, stop, place)
    schedule.leg[before] = data.cost_to[stop, before]
    schedule.leg[stop] = data.cost[stop, after]
    schedule.cost[trip] += schedule.leg[before] + schedule.leg[stop] - data.cost[before, after]
    schedule.load[trip] += data.load[stop]
    schedule.length[trip] += 1
    schedule.trip_of[stop] = trip
    for later in range(np.uint64(place + 1), np.uint64(schedule.length[trip] + 2)):
        stops[later], stop = stop, stops[later]
    if data.border_count:
        _recount_conflicts(data, schedule, trip, old_span)
