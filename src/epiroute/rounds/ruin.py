"""The steps of ruin and recreate, after Christiaens and Vanden Berghe's slack induction by string removals.

A step takes strings of neighbouring stops out of a few trips, and puts each stop back where it adds least.
The order is kept at all times. The limits on load and clock may be passed for a fine.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from epiroute.rounds.problem import NO_LIMIT, Ints

Stops = NDArray[np.uint16]
Floats = NDArray[np.float64]

LOAD, CLOCK = 0, 1
SPANNING = 1 << 20
PLACE_BITS = 13

# No kernel here allocates, and counting references to the arrays would take most of a step's time.
_inlined = njit(cache=True, _nrt=False, forceinline=True, error_model="numpy")


class Rules(NamedTuple):
    cost: Ints
    cost_to: Ints  # Transposed, so that all legs of one stop lie together in memory.
    clock: Ints
    service: Ints
    load: Ints
    level: Ints
    near: Stops  # For each stop: itself, then the nearest others.
    clock_limit: int
    load_limit: int
    borders: int
    tune: Floats


class Draft(NamedTuple):
    """A schedule in the making. A trip is a row of `stops`, with the site (0) at both ends."""

    stops: Stops
    length: Ints
    cost: Ints
    clock: Ints
    load: Ints
    trip_of: Stops
    leg: Ints  # The cost from each stop to the next.
    claims: Ints  # On each level (even places) and each border (odd places): see `_claim`.


class Work(NamedTuple):
    random: NDArray[np.uint64]
    fine: Floats  # For each unit of load, and of clock, over the limit.
    counts: Ints
    removed: Stops
    sort_key: Floats
    touched: Stops
    is_touched: NDArray[np.bool_]
    roomy: Stops


REMOVED, TOUCHED, ROWS, COST, OVER_LOAD, OVER_CLOCK, BEST, TRIPS, STEP = range(9)


@njit(cache=True, nogil=True, _nrt=False, error_model="numpy")
def take_steps(
    rules: Rules, draft: Draft, kept: Draft, work: Work, best: Stops, steps: int, temperature: float
) -> None:
    """Change `draft` step by step. What annealing accepts goes to `kept`, and the best lawful one to `best`."""
    counts, fine = work.counts, work.fine
    for _ in range(steps):
        counts[REMOVED] = counts[TOUCHED] = 0
        _ruin(rules, draft, work)
        _sort_removed(rules, work)
        allowed = -temperature * math.log(1.0 - _chance(work))
        if not _recreate(rules, draft, work, allowed - _loss(rules, draft, kept, work)):
            _copy_touched(kept, draft, work)
            _adapt(rules, work)
            continue
        cost = load = clock = trips = 0
        for trip in work.touched[: counts[TOUCHED]]:
            cost += draft.cost[trip] - kept.cost[trip]
            load += max(draft.load[trip], rules.load_limit) - max(kept.load[trip], rules.load_limit)
            clock += max(draft.clock[trip], rules.clock_limit) - max(kept.clock[trip], rules.clock_limit)
            trips += (draft.length[trip] > 0) - (kept.length[trip] > 0)
        lawful = counts[OVER_LOAD] + load == 0 and counts[OVER_CLOCK] + clock == 0
        if lawful and counts[COST] + cost < counts[BEST]:
            counts[BEST] = counts[COST] + cost
            write_way(draft, counts[ROWS], best)
        if cost + fine[LOAD] * load + fine[CLOCK] * clock <= allowed:
            counts[COST] += cost
            counts[OVER_LOAD] += load
            counts[OVER_CLOCK] += clock
            counts[TRIPS] += trips
            _copy_touched(draft, kept, work)
        else:
            _copy_touched(kept, draft, work)
        _adapt(rules, work)


@_inlined
def _loss(rules, draft, kept, work):
    cost = load = clock = 0
    for trip in work.touched[: work.counts[TOUCHED]]:
        cost += draft.cost[trip] - kept.cost[trip]
        load += max(draft.load[trip], rules.load_limit) - max(kept.load[trip], rules.load_limit)
        clock += max(draft.clock[trip], rules.clock_limit) - max(kept.clock[trip], rules.clock_limit)
    return cost + work.fine[LOAD] * load + work.fine[CLOCK] * clock


@_inlined
def _adapt(rules, work):
    counts, fine = work.counts, work.fine
    for limit in (LOAD, CLOCK):
        change = 1 + rules.tune[5] * ((counts[OVER_LOAD + limit] > 0) - rules.tune[4])
        fine[limit] = min(max(fine[limit] * change, fine[2 + limit]), 1e18)


@_inlined
def write_way(draft: Draft, rows: int, way: Stops) -> None:
    """Write all trips one after the other, with the site between them."""
    filled = 0
    for trip in range(rows):
        if draft.length[trip]:
            for place in range(draft.length[trip] + 1):
                way[filled + place] = draft.stops[trip, place]
            filled += draft.length[trip] + 1
    for place in range(filled, len(way)):
        way[place] = 0


@_inlined
def _chance(work: Work) -> float:
    """Return a random number from 0 up to 1, by Knuth's 64-bit linear congruence."""
    work.random[0] = work.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(work.random[0] >> np.uint64(11)) * 2.0**-53


@_inlined
def _touch(work: Work, trip: int) -> None:
    if not work.is_touched[trip]:
        work.is_touched[trip] = True
        work.touched[work.counts[TOUCHED]] = trip
        work.counts[TOUCHED] += 1


@_inlined
def _copy_touched(source: Draft, target: Draft, work: Work) -> None:
    for trip in work.touched[: work.counts[TOUCHED]]:
        work.is_touched[trip] = False
        target.length[trip], target.cost[trip] = source.length[trip], source.cost[trip]
        target.clock[trip], target.load[trip] = source.clock[trip], source.load[trip]
        for place in range(source.length[trip] + 2):
            stop = target.stops[trip, place] = source.stops[trip, place]
            target.trip_of[stop], target.leg[stop] = trip, source.leg[stop]
    for place in range(len(source.claims)):
        target.claims[place] = source.claims[place]


@_inlined
def _levels(rules: Rules, draft: Draft, trip: int) -> tuple[int, int]:
    return rules.level[draft.stops[trip, 1]], rules.level[draft.stops[trip, draft.length[trip]]]


@_inlined
def _claim(rules: Rules, draft: Draft, trip: int, sign: int) -> None:
    """Add or withdraw a trip's claim: a share in its one level, or sole use of all between its two."""
    if rules.borders and draft.length[trip]:
        low, high = _levels(rules, draft, trip)
        draft.claims[2 * low] += sign * (low == high)
        for place in range(2 * low + 1, 2 * high):
            draft.claims[place] += sign * SPANNING


@_inlined
def _may_join(rules: Rules, draft: Draft, trip: int, level: int) -> bool:
    """Tell whether the order across trips lets a stop of `level` into `trip`."""
    if not draft.length[trip]:
        return draft.claims[2 * level] < SPANNING
    low, high = _levels(rules, draft, trip)
    others = 0
    for place in range(2 * level + 1, 2 * low + (low < high)):
        others += draft.claims[place]
    for place in range(2 * high + (low == high), 2 * level):
        others += draft.claims[place]
    return others == 0


@_inlined
def _ruin(rules: Rules, draft: Draft, work: Work) -> None:
    """Take a string out of each of a few trips that pass near a random stop."""
    size = len(rules.level) - 1
    longest = min(rules.tune[1], size / work.counts[TRIPS])
    strings = 1 + int(_chance(work) * (4 * rules.tune[0] / (1 + longest) - 1))
    if rules.borders and _chance(work) < rules.tune[6]:
        _free_border(rules, draft, work)
    seed = 1 + int(_chance(work) * size)
    if rules.tune[11]:
        seed = 1 + (work.counts[STEP] // 4 + int(_chance(work) * rules.tune[11])) % size
        work.counts[STEP] += 1
    partner = -1
    if _chance(work) < rules.tune[12] and not work.counts[TOUCHED]:
        partner = _cross(rules, draft, work, seed)
        strings = max(strings, 2)
    for stop in rules.near[seed]:
        trip = np.int64(draft.trip_of[stop])
        if work.is_touched[trip] and trip != partner:
            continue
        if trip == partner:
            partner = -1
        length, place = draft.length[trip], _place_of(draft, stop)
        taken = min(length, 1 + int(_chance(work) * min(length, longest)))
        spared = 0
        if 1 < taken < length and _chance(work) < rules.tune[7]:
            spared = 1
            if rules.tune[2] >= 1:
                spared = 1 + int(_chance(work) * (length - taken))
            else:
                spared = min(
                    length - taken, 1 + int(math.log(1 - _chance(work)) / math.log(1 - rules.tune[2]))
                )
        earliest, latest = max(1, place - taken - spared + 1), min(place, length - taken - spared + 1)
        start = earliest + int(_chance(work) * (latest - earliest + 1))
        gap = start + 1 + int(_chance(work) * (taken - 1))
        _remove(rules, draft, work, trip, (start, gap, gap + spared, start + taken + spared))
        strings -= 1
        if not strings:
            break


@_inlined
def _place_of(draft: Draft, stop: int) -> int:
    place = 1
    while draft.stops[draft.trip_of[stop], place] != stop:
        place += 1
    return place


@_inlined
def _cross(rules, draft, work, seed):
    one = np.int64(draft.trip_of[seed])
    low, high = _levels(rules, draft, one)
    if low != high:
        return -1
    for trip_end in range(1):
        if _chance(work) < 0.5:
            _reverse(draft, one)
    cut = _place_of(draft, seed)
    head = 0
    for place in range(1, cut + 1):
        head += rules.load[draft.stops[one, place]]
    slack = rules.tune[13] * draft.load[one] / draft.length[one]
    for stop in rules.near[seed, 1 : int(rules.tune[14])]:
        other = np.int64(draft.trip_of[stop])
        if other == one or _levels(rules, draft, other) != (low, high) or _chance(work) < 0.3:
            continue
        other_cut, other_head = 0, 0
        while draft.stops[other, other_cut + 1] != stop:
            other_cut += 1
            other_head += rules.load[draft.stops[other, other_cut]]
        flip = _chance(work) < 0.5
        if flip:
            other_cut, other_head = (
                draft.length[other] - other_cut - 1,
                draft.load[other] - other_head - rules.load[stop],
            )
        moved = draft.load[one] - head - (draft.load[other] - other_head)
        if max(draft.load[one] - moved, draft.load[other] + moved) > rules.load_limit + slack:
            continue
        tail, other_tail = draft.length[one] - cut, draft.length[other] - other_cut
        if other_cut + tail == 0 and False:
            continue
        if other_cut + tail == 0:
            continue
        if flip:
            _reverse(draft, other)
        for offset in range(1, max(tail, other_tail) + 2):
            a = draft.stops[one, cut + offset] if offset <= tail else np.uint16(0)
            b = draft.stops[other, other_cut + offset] if offset <= other_tail else np.uint16(0)
            draft.stops[one, cut + offset], draft.stops[other, other_cut + offset] = b, a
            draft.trip_of[b], draft.trip_of[a] = one, other
        draft.length[one], draft.length[other] = cut + other_tail, other_cut + tail
        _remove(rules, draft, work, other, (0, 0, 0, 0))
        return other
    return -1


@_inlined
def _reverse(draft, trip):
    stops, end = draft.stops[trip], draft.length[trip] + 1
    for place in range(1, (end + 1) // 2):
        stops[place], stops[end - place] = stops[end - place], stops[place]


@_inlined
def _free_border(rules: Rules, draft: Draft, work: Work) -> None:
    """Take out one end of the trip that spans a border, or no other trip would ever get to span it."""
    border = int(_chance(work) * rules.borders)
    for trip in range(work.counts[ROWS]):
        low, high = _levels(rules, draft, trip)
        if low <= border < high:
            place, end = 1, draft.length[trip] + 1
            while rules.level[draft.stops[trip, place]] <= border:
                place += 1
            start, end = (1, place) if _chance(work) * end > place else (place, end)
            _remove(rules, draft, work, trip, (start, end, end, end))
            return


@_inlined
def _remove(rules: Rules, draft: Draft, work: Work, trip: int, cuts: tuple[int, int, int, int]) -> None:
    """Take out the stops between the first two `cuts` and between the last two, and add up the rest."""
    _touch(work, trip)
    _claim(rules, draft, trip, -1)
    stops, previous = draft.stops[trip], np.uint16(0)
    length = cost = clock = load = 0
    for place in range(1, draft.length[trip] + 2):
        stop = stops[place]
        if cuts[0] <= place < cuts[1] or cuts[2] <= place < cuts[3]:
            work.removed[work.counts[REMOVED]] = stop
            work.counts[REMOVED] += 1
            continue
        length += 1
        stops[length] = stop
        draft.leg[previous] = leg = rules.cost[previous, stop]
        cost += leg
        load += rules.load[stop]
        if rules.clock_limit < NO_LIMIT:
            clock += rules.clock[previous, stop] + rules.service[stop]
        previous = stop
    draft.length[trip], draft.cost[trip], draft.clock[trip], draft.load[trip] = length - 1, cost, clock, load
    _claim(rules, draft, trip, 1)


@_inlined
def _sort_removed(rules: Rules, work: Work) -> None:
    """Order the removed stops at random, heaviest first, furthest first or nearest first."""
    way, removed, keys = _chance(work) * 11, work.removed, work.sort_key
    for count in range(work.counts[REMOVED]):
        stop, key, place = removed[count], _chance(work), count
        if way < 4:
            key -= rules.load[stop]
        elif way < 7:
            key += (rules.cost[0, stop] + rules.cost_to[0, stop]) * (1 if way < 5 else -1)
        while place and keys[place - 1] > key:
            removed[place], keys[place] = removed[place - 1], keys[place - 1]
            place -= 1
        removed[place], keys[place] = stop, key


@_inlined
def _find_roomy(rules: Rules, draft: Draft, work: Work) -> int:
    """List the trips that were ruined or have room for a removed stop, and return how many they are."""
    load = service = NO_LIMIT
    for stop in work.removed[: work.counts[REMOVED]]:
        load, service = min(load, rules.load[stop]), min(service, rules.service[stop])
    count = work.counts[TOUCHED]
    for place in range(count):
        work.roomy[place] = work.touched[place]
    for trip in range(work.counts[ROWS]):
        work.roomy[count] = trip
        count += (
            (draft.load[trip] <= rules.load_limit - load)
            & (draft.clock[trip] <= rules.clock_limit - service)
            & (draft.length[trip] > 0)
            & (not work.is_touched[trip])
        )
    return count


@_inlined
def _recreate(rules: Rules, draft: Draft, work: Work, budget: float) -> bool:
    """Put each removed stop where it adds least, which may be a trip of its own."""
    roomy = _find_roomy(rules, draft, work)
    for stop in work.removed[: work.counts[REMOVED]]:
        level, least, chosen, chosen_place = rules.level[stop], math.inf, -1, 0
        if not rules.borders or draft.claims[2 * level] < SPANNING:
            least = float(rules.cost[0, stop] + rules.cost[stop, 0])
        alone = least
        least = min(least, budget + 1)
        for trip in work.roomy[:roomy]:
            over = min(rules.load[stop], draft.load[trip] + rules.load[stop] - rules.load_limit)
            fine = work.fine[LOAD] * max(0, over)
            spare = max(0, rules.clock_limit - draft.clock[trip])
            if fine + work.fine[CLOCK] * max(0, rules.service[stop] - spare) >= least:
                continue
            if rules.borders and not _may_join(rules, draft, trip, level):
                continue
            added, place = _cheapest_place(rules, draft, trip, stop, -1)
            if added + fine < least and _chance(work) < rules.tune[3]:
                added, place = _cheapest_place(rules, draft, trip, stop, place)
            if added + fine < least and rules.clock_limit < NO_LIMIT:
                fine += work.fine[CLOCK] * max(0, _added_clock(rules, draft, trip, stop, place) - spare)
            if added + fine < least:
                least, chosen, chosen_place = added + fine, trip, place
        if chosen < 0 and alone > budget:
            return False
        budget -= least
        if chosen < 0:
            chosen = 0
            while draft.length[chosen]:
                chosen += 1
            work.counts[ROWS] = max(work.counts[ROWS], chosen + 1)
            if not work.is_touched[chosen]:
                work.roomy[roomy] = chosen
                roomy += 1
        _insert(rules, draft, work, chosen, stop, chosen_place)
    return True


@_inlined
def _cheapest_place(rules: Rules, draft: Draft, trip: int, stop: int, blink: int) -> tuple[int, int]:
    """Return the least that `stop` adds to `trip`, and after which place. The place `blink` is overlooked."""
    stops, first, last = draft.stops[trip], 0, draft.length[trip]
    if len(draft.claims) > 1:
        while first < last and rules.level[stops[first + 1]] < rules.level[stop]:
            first += 1
        while last > first and rules.level[stops[last]] > rules.level[stop]:
            last -= 1
    draft.leg[0] = rules.cost[0, stops[1]]
    # Cost and place share one number, so that the loop has no branch to mispredict.
    least, before = NO_LIMIT, stops[first]
    for place in range(np.uint64(first), np.uint64(last + 1)):
        after = stops[place + np.uint64(1)]
        added = rules.cost_to[stop, before] + rules.cost[stop, after] - draft.leg[before]
        if np.int64(place) != blink or first == last:
            least = min(least, added << PLACE_BITS | np.int64(place))
        before = after
    return least >> PLACE_BITS, least & (1 << PLACE_BITS) - 1


@_inlined
def _added_clock(rules: Rules, draft: Draft, trip: int, stop: int, place: int) -> int:
    before, after = draft.stops[trip, place], draft.stops[trip, place + 1]
    detour = rules.clock[before, stop] + rules.clock[stop, after] - rules.clock[before, after]
    return detour + rules.service[stop]


@_inlined
def _insert(rules: Rules, draft: Draft, work: Work, trip: int, stop: int, place: int) -> None:
    _touch(work, trip)
    _claim(rules, draft, trip, -1)
    stops = draft.stops[trip]
    before, after = stops[place], stops[place + 1]
    if rules.clock_limit < NO_LIMIT:
        draft.clock[trip] += _added_clock(rules, draft, trip, stop, place)
    draft.leg[before], draft.leg[stop] = rules.cost_to[stop, before], rules.cost[stop, after]
    draft.cost[trip] += draft.leg[before] + draft.leg[stop] - rules.cost[before, after]
    draft.load[trip] += rules.load[stop]
    draft.length[trip] += 1
    draft.trip_of[stop] = trip
    moving = stop
    for later in range(np.uint64(place + 1), np.uint64(draft.length[trip] + 2)):
        stops[later], moving = moving, stops[later]
    _claim(rules, draft, trip, 1)
