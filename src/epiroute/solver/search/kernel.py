"""The steps of ruin and recreate, after Christiaens and Vanden Berghe's slack induction by string removals.

A step takes strings of neighbouring stops out of a few trips, and puts each stop back where it adds least.
The order is kept at all times. The limits on load and clock may be passed for a fine.
"""

import math
from typing import Any

import numpy as np

from epiroute.arrays import UInt16s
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
    AnnealingParams,
    Draft,
    Rules,
    Work,
)

MEAN_REMOVED = 10.5
LONGEST_STRING = 10
MEAN_SPARED = 25
SPARE_CHANCE = 0.6
BLINK_CHANCE = 0.01
CROSS_CHANCE = 0.12
BORDER_CHANCE = 0.05
CROSS_NEIGHBOURS = 10
CROSS_OVERLOAD_STOPS = 0.6
SOLE_USE = 1 << 20
PLACE_BITS = 13

_signed: Any = np.int64  # In Numba, int() leaves a number unsigned.


@lean_kernel
def take_steps(
    rules: Rules, draft: Draft, kept: Draft, work: Work, best: UInt16s, steps: int, mood: AnnealingParams
) -> None:
    """Change `draft` step by step. What is accepted goes to `kept`, and the best lawful one to `best`."""
    counts = work.counts
    over = work.over
    for _ in range(steps):
        counts[REMOVED] = counts[TOUCHED] = 0
        _ruin(rules, draft, work)
        _sort_removed(rules, work)
        cost, load, duration, _ = _change(rules, draft, kept, work)
        budget = (
            -mood.heat * math.log(1 - _chance(work))
            - cost
            - work.fine[LOAD] * load
            - work.fine[DURATION] * duration
        )
        accepted = _recreate(rules, draft, work, budget)
        if accepted:
            cost, load, duration, trips = _change(rules, draft, kept, work)
            counts[COST], counts[TRIPS] = counts[COST] + cost, counts[TRIPS] + trips
            over[LOAD], over[DURATION] = over[LOAD] + load, over[DURATION] + duration
            if counts[COST] < counts[BEST] and over[LOAD] == over[DURATION] == 0:
                counts[BEST] = counts[COST]
                _write_way(draft, counts[ROWS], best)
            _copy_touched(draft, kept, work)
        else:
            _copy_touched(kept, draft, work)
        for limit in (LOAD, DURATION):
            fine = work.fine[limit] * (1 + mood.fine_change * ((over[limit] > 0) - mood.laxity))
            work.fine[limit] = min(max(fine, work.least_fine[limit]), 1e18)


@lean_helper
def _change(rules: Rules, draft: Draft, kept: Draft, work: Work) -> tuple[int, int, int, int]:
    """Return what this step has added: cost, load and clock over the limits, and trips."""
    cost = load = duration = trips = 0
    for trip in work.touched[: work.counts[TOUCHED]]:
        cost += draft.cost[trip] - kept.cost[trip]
        load += max(draft.load[trip], rules.load_limit) - max(kept.load[trip], rules.load_limit)
        duration += max(draft.duration[trip], rules.duration_limit) - max(
            kept.duration[trip], rules.duration_limit
        )
        trips += (draft.length[trip] > 0) - (kept.length[trip] > 0)
    return cost, load, duration, trips


@lean_helper
def _write_way(draft: Draft, rows: int, way: UInt16s) -> None:
    """Write all trips one after the other, with the site between them."""
    way[:] = filled = 0
    for trip in range(rows):
        for place in range(1, draft.length[trip] + 1):
            way[filled + place] = draft.stops[trip, place]
        filled += draft.length[trip] + (draft.length[trip] > 0)


@lean_helper
def _chance(work: Work) -> float:
    """Return a random number from 0 up to 1, by Knuth's 64-bit linear congruence."""
    work.random[0] = work.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return _signed(work.random[0] >> np.uint64(11)) * 2.0**-53


@lean_helper
def _touch(work: Work, trip: int) -> None:
    if not work.is_touched[trip]:
        work.is_touched[trip] = True
        work.touched[work.counts[TOUCHED]] = trip
        work.counts[TOUCHED] += 1


@lean_helper
def _copy_touched(source: Draft, target: Draft, work: Work) -> None:
    for trip in work.touched[: work.counts[TOUCHED]]:
        work.is_touched[trip] = False
        target.length[trip] = source.length[trip]
        target.cost[trip] = source.cost[trip]
        target.duration[trip] = source.duration[trip]
        target.load[trip] = source.load[trip]
        for place in range(np.uint64(source.length[trip] + 2)):
            stop = target.stops[trip, place] = source.stops[trip, place]
            target.trip_of[stop] = trip
            target.leg[stop] = source.leg[stop]
    for place in range(len(source.claims)):
        target.claims[place] = source.claims[place]


@lean_helper
def _levels(rules: Rules, draft: Draft, trip: int) -> tuple[int, int]:
    return rules.level[draft.stops[trip, 1]], rules.level[draft.stops[trip, draft.length[trip]]]


@lean_helper
def claim(rules: Rules, draft: Draft, trip: int, sign: int) -> None:
    """Add a trip's claims, or withdraw them."""
    if rules.borders and draft.length[trip]:
        low, high = _levels(rules, draft, trip)
        draft.claims[2 * low] += sign * (low == high)
        for place in range(2 * low + 1, 2 * high):
            draft.claims[place] += sign * SOLE_USE


@lean_helper
def _may_join(rules: Rules, draft: Draft, trip: int, level: int) -> bool:
    """Tell whether the order across trips lets a stop of `level` into `trip`."""
    if not draft.length[trip]:
        return draft.claims[2 * level] < SOLE_USE
    low, high = _levels(rules, draft, trip)
    others = 0
    for place in range(2 * level + 1, 2 * low + (low < high)):
        others += draft.claims[place]
    for place in range(2 * high + (low == high), 2 * level):
        others += draft.claims[place]
    return others == 0


@lean_helper
def _ruin(rules: Rules, draft: Draft, work: Work) -> None:
    """Take a string out of each of a few trips that pass near a random stop."""
    size = len(rules.level) - 1
    longest = min(LONGEST_STRING, size / work.counts[TRIPS])
    strings = 1 + int(_chance(work) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    seed = 1 + int(_chance(work) * size)
    crossed = -1
    luck = _chance(work)
    if luck < CROSS_CHANCE:
        crossed = _cross(rules, draft, work, seed)
        strings = max(strings, 2)
    elif rules.borders and luck < CROSS_CHANCE + BORDER_CHANCE:
        _free_border(rules, draft, work)
    for stop in rules.near[seed]:
        trip = _signed(draft.trip_of[stop])
        if not stop or (work.is_touched[trip] and trip != crossed):
            continue
        crossed = -1 if trip == crossed else crossed
        length = draft.length[trip]
        place = _find(rules, draft, _signed(stop))[0]
        taken = min(length, 1 + int(_chance(work) * min(length, longest)))
        spared = 0
        if 1 < taken < length and _chance(work) < SPARE_CHANCE:
            spared = min(length - taken, 1 - int(MEAN_SPARED * math.log(1 - _chance(work))))
        earliest = max(1, place - taken - spared + 1)
        latest = min(place, length - taken - spared + 1)
        start = earliest + int(_chance(work) * (latest - earliest + 1))
        gap = start + 1 + int(_chance(work) * (taken - 1))
        _remove(rules, draft, work, trip, (start, gap, gap + spared, start + taken + spared))
        strings -= 1
        if not strings:
            break


@lean_helper
def _find(rules: Rules, draft: Draft, stop: int) -> tuple[int, int]:
    """Return a stop's place in its trip, and the load before it."""
    stops = draft.stops[draft.trip_of[stop]]
    place = 1
    load = 0
    while stops[place] != stop:
        place, load = place + 1, load + rules.load[stops[place]]
    return place, load


@lean_helper
def _cross(rules: Rules, draft: Draft, work: Work, seed: int) -> int:
    """Let the seed's trip swap tails with a near one, both of one level. Strings are too short for that.

    Return the other trip, or -1. The seed's trip is left for the ruin to add up.
    """
    one = _signed(draft.trip_of[seed])
    level = rules.level[seed]
    if _levels(rules, draft, one) != (level, level):
        return -1
    if _chance(work) < 0.5:
        _reverse(draft, one)
    cut, head = _find(rules, draft, seed)
    tail = draft.length[one] - cut
    tail_load = draft.load[one] - head - rules.load[seed]
    most_load = rules.load_limit + CROSS_OVERLOAD_STOPS * draft.load[one] / draft.length[one]
    for stop in rules.near[seed, 1:CROSS_NEIGHBOURS]:
        other = _signed(draft.trip_of[stop])
        luck = _chance(work)
        if not stop or other == one or luck < 0.3 or _levels(rules, draft, other) != (level, level):
            continue
        place, head = _find(rules, draft, _signed(stop))
        backward = luck < 0.65
        other_tail = place if backward else draft.length[other] - place + 1
        moved = tail_load - (head + rules.load[stop] if backward else draft.load[other] - head)
        other_cut = draft.length[other] - other_tail
        if other_cut + tail == 0 or max(draft.load[one] - moved, draft.load[other] + moved) > most_load:
            continue
        if backward:
            _reverse(draft, other)
        for offset in range(1, max(tail, other_tail) + 2):
            leaving = draft.stops[one, cut + offset] if offset <= tail else np.uint16(0)
            coming = draft.stops[other, other_cut + offset] if offset <= other_tail else np.uint16(0)
            draft.stops[one, cut + offset] = coming
            draft.stops[other, other_cut + offset] = leaving
            draft.trip_of[coming] = one
            draft.trip_of[leaving] = other
        draft.length[one] = cut + other_tail
        draft.length[other] = other_cut + tail
        _remove(rules, draft, work, other, (0, 0, 0, 0))
        return other
    return -1


@lean_helper
def _reverse(draft: Draft, trip: int) -> None:
    stops = draft.stops[trip]
    end = draft.length[trip] + 1
    for place in range(1, (end + 1) // 2):
        stops[place], stops[end - place] = stops[end - place], stops[place]


@lean_helper
def _free_border(rules: Rules, draft: Draft, work: Work) -> None:
    """Take out one end of the trip that spans a border, or no other trip would ever get to span it."""
    border = int(_chance(work) * rules.borders)
    for trip in range(work.counts[ROWS]):
        low, high = _levels(rules, draft, trip)
        if low <= border < high:
            place = 1
            end = draft.length[trip] + 1
            while rules.level[draft.stops[trip, place]] <= border:
                place += 1
            start, end = (1, place) if _chance(work) * end > place else (place, end)
            _remove(rules, draft, work, trip, (start, end, end, end))
            return


@lean_helper
def _remove(rules: Rules, draft: Draft, work: Work, trip: int, cuts: tuple[int, int, int, int]) -> None:
    """Take out the stops between the first two `cuts` and between the last two, and add up the rest."""
    _touch(work, trip)
    claim(rules, draft, trip, -1)
    stops = draft.stops[trip]
    previous = np.uint16(0)
    length = cost = duration = load = 0
    for place in range(1, draft.length[trip] + 2):
        stop = stops[np.uint64(place)]
        if cuts[0] <= place < cuts[1] or cuts[2] <= place < cuts[3]:
            work.removed[work.counts[REMOVED]] = stop
            work.counts[REMOVED] += 1
            continue
        length += 1
        stops[np.uint64(length)] = stop
        draft.leg[previous] = leg = rules.cost[previous, stop]
        cost = cost + leg
        load = load + rules.load[stop]
        if rules.duration_limit < NO_LIMIT:
            duration += rules.duration[previous, stop] + rules.service[stop]
        previous = stop
    draft.length[trip] = length - 1
    draft.cost[trip] = cost
    draft.duration[trip] = duration
    draft.load[trip] = load
    claim(rules, draft, trip, 1)


@lean_helper
def _sort_removed(rules: Rules, work: Work) -> None:
    """Put the heaviest, the nearest or the furthest first, or any, with odds of 4 : 1 : 2 : 4."""
    way = _chance(work) * 11
    removed = work.removed
    keys = work.sort_key
    for count in range(work.counts[REMOVED]):
        stop = removed[count]
        key = _chance(work)
        place = count
        if way < 4:
            key -= rules.load[stop]
        elif way < 7:
            key += (rules.cost[0, stop] + rules.cost_to[0, stop]) * (1 if way < 5 else -1)
        while place and keys[place - 1] > key:
            removed[place] = removed[place - 1]
            keys[place] = keys[place - 1]
            place -= 1
        removed[place] = stop
        keys[place] = key


@lean_helper
def _find_roomy(rules: Rules, draft: Draft, work: Work) -> int:
    """List the trips that were ruined or have room for a removed stop, and return how many they are."""
    load = service = NO_LIMIT
    for stop in work.removed[: work.counts[REMOVED]]:
        load = min(load, rules.load[stop])
        service = min(service, rules.service[stop])
    count = work.counts[TOUCHED]
    for place in range(count):
        work.roomy[place] = work.touched[place]
    for trip in range(work.counts[ROWS]):
        work.roomy[np.uint64(count)] = trip
        fits = (draft.load[trip] <= rules.load_limit - load) & (
            draft.duration[trip] <= rules.duration_limit - service
        )
        count += fits & (draft.length[trip] > 0) & (not work.is_touched[trip])
    return count


@lean_helper
def _recreate(rules: Rules, draft: Draft, work: Work, budget: float) -> bool:
    """Put each removed stop where it adds least, perhaps on a trip of its own. Give up once over `budget`."""
    roomy = _find_roomy(rules, draft, work)
    for stop in work.removed[: work.counts[REMOVED]]:
        level = rules.level[stop]
        least = budget + 1
        chosen = -1
        chosen_place = 0
        if not rules.borders or draft.claims[2 * level] < SOLE_USE:
            least = min(least, float(rules.cost[0, stop] + rules.cost_to[0, stop]))
        for trip in work.roomy[:roomy]:
            over = min(rules.load[stop], draft.load[trip] + rules.load[stop] - rules.load_limit)
            fine = work.fine[LOAD] * max(0, over)
            spare = max(0, rules.duration_limit - draft.duration[trip])
            if fine + work.fine[DURATION] * max(0, rules.service[stop] - spare) >= max(least, 1):
                continue
            if rules.borders and not _may_join(rules, draft, trip, level):
                continue
            added, place = _cheapest_place(rules, draft, trip, stop, -1)
            if added + fine < least and _chance(work) < BLINK_CHANCE:
                added, place = _cheapest_place(rules, draft, trip, stop, place)
            if added + fine < least and rules.duration_limit < NO_LIMIT:
                fine += work.fine[DURATION] * max(0, _added_duration(rules, draft, trip, stop, place) - spare)
            if added + fine < least:
                least = added + fine
                chosen = trip
                chosen_place = place
        if not least < budget + 1 or least > budget:  # In a huge budget, the 1 is lost.
            return False
        budget -= least
        if chosen < 0:
            chosen = 0
            while draft.length[chosen]:
                chosen += 1
            work.counts[ROWS] = max(work.counts[ROWS], chosen + 1)
            if not work.is_touched[chosen]:
                work.roomy[roomy] = chosen
                roomy = roomy + 1
        _insert(rules, draft, work, chosen, stop, chosen_place)
    return True


@lean_helper
def _cheapest_place(rules: Rules, draft: Draft, trip: int, stop: int, blink: int) -> tuple[int, int]:
    """Return the least that `stop` adds to `trip`, and after which place. The place `blink` is overlooked."""
    stops = draft.stops[trip]
    first = 0
    last = draft.length[trip]
    if len(draft.claims) > 1:
        while first < last and rules.level[stops[first + 1]] < rules.level[stop]:
            first += 1
        while last > first and rules.level[stops[last]] > rules.level[stop]:
            last -= 1
    draft.leg[0] = rules.cost[0, stops[1]]
    # Cost and place share one number, so that the loop has no branch to mispredict. Unsigned places spare
    # Numba's test for an index from the end.
    least = NO_LIMIT
    before = stops[first]
    for place in range(np.uint64(first), np.uint64(last + 1)):
        after = stops[place + np.uint64(1)]
        added = rules.cost_to[stop, before] + rules.cost[stop, after] - draft.leg[before]
        if _signed(place) != blink or first == last:
            least = min(least, added << PLACE_BITS | _signed(place))
        before = after
    return least >> PLACE_BITS, least & (1 << PLACE_BITS) - 1


@lean_helper
def _added_duration(rules: Rules, draft: Draft, trip: int, stop: int, place: int) -> int:
    before = draft.stops[trip, place]
    after = draft.stops[trip, place + 1]
    detour = rules.duration[before, stop] + rules.duration[stop, after] - rules.duration[before, after]
    return detour + rules.service[stop]


@lean_helper
def _insert(rules: Rules, draft: Draft, work: Work, trip: int, stop: int, place: int) -> None:
    _touch(work, trip)
    claim(rules, draft, trip, -1)
    stops = draft.stops[trip]
    before = stops[place]
    after = stops[place + 1]
    if rules.duration_limit < NO_LIMIT:
        draft.duration[trip] += _added_duration(rules, draft, trip, stop, place)
    draft.leg[before] = rules.cost_to[stop, before]
    draft.leg[stop] = rules.cost[stop, after]
    draft.cost[trip] += draft.leg[before] + draft.leg[stop] - rules.cost[before, after]
    draft.load[trip] += rules.load[stop]
    draft.length[trip] += 1
    draft.trip_of[stop] = trip
    for later in range(np.uint64(place + 1), np.uint64(draft.length[trip] + 2)):
        stops[later], stop = stop, stops[later]
    claim(rules, draft, trip, 1)
