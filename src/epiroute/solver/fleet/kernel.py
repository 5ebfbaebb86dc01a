"""The steps of ruin and recreate for vehicles, after Christiaens and Vanden Berghe's string removals.

A step takes strings of neighbouring stops out of a few trips, and puts each stop back where it adds least.
Times and the order of ranks hold after every step. A load may pass its limit, for a penalty. A stop that fits
nowhere is *missing*, at a price, until a later step finds room for it.

The helpers stay in this file, because Numba renews its cache only when the kernel's own file changes.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from epiroute.kernels import lean_helper, lean_kernel
from epiroute.solver.fleet.problem import NO_LEG, NONE, UNLIMITED
from epiroute.solver.fleet.state import (
    BEST,
    BEST_MISSING,
    COST,
    FREE,
    MIN_PENALTY,
    MISSING,
    OVERLOAD,
    PENALTY,
    REMOVED,
    ROWS,
    STAMP,
    TOUCHED,
    TOUCHED_CHAINS,
    TRIPS,
    Calls,
    FleetData,
    Records,
    Schedule,
    SearchState,
    StepParams,
)

MEAN_SPARED = 25
BORDER_CHANCE = 0.05
TAIL_SWAP_NEIGHBOURS = 10
HASH_SLOTS = 128
EMPTY_SLOT = 255
HARD = 1e18

Segment = tuple[int, int, int]
_int: Any = np.int64  # Keeps Numba from compiling a helper anew for each constant or width of integer.
_index: Any = np.uint64  # Spares Numba's test for an index from the end.


@lean_kernel
def take_steps(
    data: FleetData,
    schedule: Schedule,
    accepted: Schedule,
    state: SearchState,
    steps: int,
    params: StepParams,
) -> None:
    """Change `schedule` by `steps` steps. It must equal `accepted` at the start, and does so at the end.

    The best schedule with no overload goes to `state.best`. Fewer missing stops count before cost.
    """
    counts = state.counts
    for step in range(steps):
        turn = _int(NONE)
        if not params.ruins:
            turn = steps - 1 - step
        elif counts[MISSING] and (params.absence_growth or not counts[TRIPS] or _random(state) < 0.3):
            turn = _below(state, counts[MISSING])
        budget = -params.temperature * math.log(1 - _random(state))
        seed = data.depot_count + _below(state, len(data.stops) - data.depot_count)
        waiting = _int(NONE)
        if turn != NONE:
            waiting = _int(state.missing[turn])
            _take_out(schedule, state, waiting)
            budget += state.absence_cost[waiting]
            if schedule.trip_of[seed] == NONE or _random(state) < 0.5:
                seed = waiting
        is_sound = True
        if params.ruins and counts[TRIPS]:
            _plan_ruin(data, schedule, state, seed, turn != NONE)
            is_sound = _rebuild_touched(data, schedule, state)
            _sort_removed(data, state)
        if is_sound and _recreate(data, schedule, accepted, state, budget, turn != NONE):
            _accept(data, schedule, accepted, state, turn)
            if params.ruins:
                _keep_if_best(data, schedule, state)
        else:
            _undo(data, schedule, accepted, state)
        if waiting != NONE and schedule.trip_of[waiting] == NONE:
            state.absence_cost[waiting] += params.absence_growth
        change = params.penalty_change * ((counts[OVERLOAD] > 0) - params.infeasible_share)
        state.prices[PENALTY] = min(
            max(state.prices[PENALTY] * (1 + change), state.prices[MIN_PENALTY]), HARD
        )
    _keep_if_best(data, schedule, state)


@lean_kernel
def adopt_trips(data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState) -> None:
    """Fill an empty schedule with the trips in `state.best`. Stops that no longer fit become missing."""
    place = 0
    while state.best[place] != NONE:
        vehicle = _int(state.best[place])
        trip = _open_trip(data, schedule, state, vehicle, _int(schedule.chain[vehicle, 0]))
        schedule.trips[trip].length = state.best[place + 1]
        for offset in range(1, state.best[place + 1] + 1):
            schedule.stops[trip, offset] = state.best[place + 1 + offset]
        place += 2 + state.best[place + 1]
        if _rebuild_touched(data, schedule, state) and _keep_timetables(data, schedule, state):
            _accept(data, schedule, accepted, state, _int(NONE))
        else:
            for stop in schedule.stops[trip, 1 : schedule.trips[trip].length + 1]:
                schedule.trip_of[stop] = NONE
            _undo(data, schedule, accepted, state)


@lean_helper
def _random(state: SearchState) -> float:
    """Return a random number from 0 up to 1, by Knuth's 64-bit linear congruence."""
    state.random[0] = state.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(_int(state.random[0] >> np.uint64(11))) * 2.0**-53


@lean_helper
def _below(state: SearchState, count: int) -> int:
    return int(_random(state) * count)


# Legs and segments


@lean_helper
def _column(data: FleetData, stop: int, place: int) -> int:
    """Return where the stop's rows hold its legs to and from a place. The last column holds NO_LEG."""
    if place < data.direct_columns:
        return place
    slot = place % HASH_SLOTS
    while data.near_index[stop, slot] != EMPTY_SLOT:
        if data.near[stop, data.near_index[stop, slot]] == place:
            return int(data.direct_columns + _int(data.near_index[stop, slot]))
        slot = (slot + 1) % HASH_SLOTS
    return int(data.cost_from.shape[2] - 1)


@lean_helper
def _leg(data: FleetData, profile: int, origin: int, destination: int) -> tuple[int, int]:
    """Return the cost and the duration of a leg, from the row of whichever end has it."""
    if origin >= data.depot_count:
        column = _index(_column(data, origin, destination))
        cost = data.cost_from[_index(profile), _index(origin), column]
        if cost < NO_LEG or destination < data.depot_count:
            return cost, data.duration_from[_index(profile), _index(origin), column]
    cell = (_index(profile), _index(destination), _index(_column(data, destination, origin)))
    return data.cost_to[cell], data.duration_to[cell]


@lean_helper
def _join(first: Segment, travel: int, second: Segment) -> Segment:
    """Return the segment of one after the other. If that cannot be in time, its `late` is below 0."""
    offset = first[0] + travel
    wait = max(second[1] - offset - first[2], 0)
    late = min(second[2] - offset, first[2])
    if first[1] + offset > second[2]:
        late = -1
    return offset + wait + second[0], max(second[1] - offset, first[1]) - wait, late


@lean_helper
def _depot_segment() -> Segment:
    return _int(0), _int(0), _int(UNLIMITED)


@lean_helper
def _call_segment(stop: Records) -> Segment:
    return stop.service, stop.opens, stop.closes


@lean_helper
def _head(call: Records) -> Segment:
    return call.head_duration, call.head_early, call.head_late


@lean_helper
def _tail(call: Records) -> Segment:
    return call.tail_duration, call.tail_early, call.tail_late


@lean_helper
def _fits(whole: Segment, ready: int, due: int, max_duration: int) -> bool:
    """Whether a trip can be made between these times."""
    start = max(whole[1], ready)
    return (start <= whole[2]) & (start + whole[0] <= due) & (whole[0] <= max_duration)


@lean_helper
def _retime(data: FleetData, schedule: Schedule, trip: int, first_head: int, last_tail: int) -> None:
    """Work out the heads from one place of the trip onwards, the tails up to another, and the whole."""
    stops = schedule.stops[trip]
    record = schedule.trips[trip]
    before = schedule.calls[_index(stops[first_head - 1])]
    segment = _head(before)
    travel = before.leg_duration if first_head > 1 else record.first_leg_duration
    for place in range(_index(first_head), _index(record.length + 1)):
        call = schedule.calls[_index(stops[place])]
        segment = _join(segment, travel, _call_segment(data.stops[_index(stops[place])]))
        call.head_duration, call.head_early, call.head_late = segment
        travel = call.leg_duration
    record.duration, record.early, record.late = _join(segment, travel, _depot_segment())
    segment = _tail(schedule.calls[_index(stops[last_tail + 1])])
    for place in range(last_tail, 0, -1):
        stop = _index(stops[_index(place)])
        call = schedule.calls[stop]
        segment = _join(_call_segment(data.stops[stop]), call.leg_duration, segment)
        call.tail_duration, call.tail_early, call.tail_late = segment


# Timetables. These three also run as plain Python, on lists.


@lean_helper
def place_breaks(calls: Calls, count: int, after: int, length: int) -> tuple[int, int]:
    """Put each break as late as it may be. Return all the trip's work, and that since its last break."""
    work = worked = calls.travel[0]
    for call in range(count):
        calls.break_before[call] = calls.break_after[call] = 0
        if worked and calls.service[call] and worked + calls.service[call] > after:
            calls.break_before[call] = length
            worked = 0
        worked += calls.service[call]
        if worked and calls.travel[call + 1] and worked + calls.travel[call + 1] > after:
            calls.break_after[call] = length
            worked = 0
        worked += calls.travel[call + 1]
        work += calls.service[call] + calls.travel[call + 1]
    return work, worked


@lean_helper
def pause_between(worked: int, work: int, turnaround: int, after: int, length: int) -> tuple[int, int]:
    """Return the pause before a trip of so much `work`, and what has been worked when it starts."""
    if turnaround >= length or worked + turnaround + work > after:
        return max(turnaround, length), 0
    return turnaround, worked + turnaround


@lean_helper
def time_calls(
    calls: Calls,
    count: int,
    windows: tuple[Sequence[int], Sequence[int]],
    hours: tuple[int, int],
    max_duration: int,
    step: int,
) -> tuple[int, int]:
    """Return the earliest end within `hours` and the latest start that reaches it, or NONE twice."""
    opens, closes = windows
    start = -(-hours[0] // step) * step
    is_latest = False
    while True:
        time = start + calls.travel[0]
        waited = 0
        for call in range(count):
            time += calls.break_before[call]
            window = calls.first_window[call]
            while closes[window] < time:
                window += 1
                if window == calls.end_window[call]:
                    return NONE, NONE
            calls.begin[call] = max(time, opens[window])
            waited += calls.begin[call] - time
            time = calls.begin[call] + calls.service[call] + calls.break_after[call] + calls.travel[call + 1]
        end = time
        if end > hours[1] or end - start - waited > max_duration:
            return NONE, NONE
        if not waited or (is_latest and end - start <= max_duration):
            return start, end
        for call in range(count - 1, -1, -1):
            time -= calls.travel[call + 1] + calls.break_after[call] + calls.service[call]
            window = calls.end_window[call] - 1
            while opens[window] > time:
                window -= 1
            time = min(time, closes[window]) - calls.break_before[call]
        start = (time - calls.travel[0]) // step * step
        is_latest = end - start <= max_duration
        if not is_latest:  # Only a later window can help.
            start = -((max_duration - end) // step) * step


@lean_helper
def _lay_out(
    data: FleetData,
    schedule: Schedule,
    calls: Calls,
    vehicle: Records,
    trip: int,
    added: int,
    after_place: int,
) -> tuple[int, int]:
    """Write the trip, or an empty one for NONE, to `calls`. A stop is `added` to it unless that is NONE.

    Return the number of calls and the latest release.
    """
    count = (0 if trip == NONE else schedule.trips[trip].length) + (added != NONE)
    previous = vehicle.depot
    release = 0
    for call in range(count):
        stop = added
        if added == NONE or call < after_place:
            stop = schedule.stops[trip, call + 1]
        elif call > after_place:
            stop = schedule.stops[trip, call]
        calls.travel[call] = _leg(data, vehicle.profile, previous, stop)[1]
        calls.service[call] = data.stops[stop].service
        calls.first_window[call] = data.stops[stop].first_window
        calls.end_window[call] = data.stops[stop].end_window
        release = max(release, data.stops[stop].release)
        previous = stop
    calls.travel[count] = _leg(data, vehicle.profile, previous, vehicle.depot)[1]
    return count, release


@lean_kernel
def _keeps_timetable(
    data: FleetData, schedule: Schedule, calls: Calls, vehicle: int, trip: int, added: int, place: int
) -> bool:
    """Whether the vehicle's day can be timed with a stop `added` after a `place` of the trip.

    If the trip is NONE, the stop makes a new one, after so many of the vehicle's trips.
    """
    record = data.vehicles[vehicle]
    trips = schedule.chain[vehicle, 0] + (trip == NONE) if record.reloads else 1
    ready = record.opens
    worked = 0
    for turn in range(trips):
        current = trip
        if record.reloads and (trip != NONE or turn < place):
            current = schedule.chain[vehicle, turn + 1]
        elif record.reloads and turn > place:
            current = schedule.chain[vehicle, turn]
        stop = added if current == trip else _int(NONE)
        count, release = _lay_out(data, schedule, calls, record, current, stop, place * (trip != NONE))
        work, since_break = place_breaks(calls, count, data.break_after, data.break_length)
        if turn:
            pause, worked = pause_between(
                worked, work, record.turnaround, data.break_after, data.break_length
            )
            ready += pause
        worked += since_break
        hours = (max(ready, release), record.closes)
        windows: Any = (data.window_opens, data.window_closes)
        ready = time_calls(calls, count, windows, hours, record.max_duration, data.time_step)[1]
        if ready == NONE:
            return False
    return True


@lean_helper
def _keep_timetables(data: FleetData, schedule: Schedule, state: SearchState) -> bool:
    """Whether all that this step changed can be timed. Even a removal can move a break to a bad place."""
    if not data.needs_timetable:
        return True
    for trip in state.touched[: state.counts[TOUCHED]]:
        record = schedule.trips[trip]
        if record.length and not _keeps_timetable(
            data, schedule, state.timetable, record.vehicle, _int(trip), _int(NONE), _int(0)
        ):
            return False
    return True


# The trips of a vehicle that reloads


@lean_helper
def _touch_chain(state: SearchState, vehicle: int) -> None:
    if not state.is_chain_touched[vehicle]:
        state.is_chain_touched[vehicle] = True
        state.touched_chains[state.counts[TOUCHED_CHAINS]] = vehicle
        state.counts[TOUCHED_CHAINS] += 1


@lean_helper
def _end_of(trip: Records) -> int:
    """Return the earliest time at which the trip is back."""
    return int(max(trip.ready, trip.early, trip.release) + trip.duration)


@lean_helper
def _latest_start(trip: Records) -> int:
    return int(min(trip.late, trip.due - trip.duration))


@lean_helper
def _gap(data: FleetData, schedule: Schedule, vehicle: int, place: int) -> tuple[int, int, int, int]:
    """Return the times and the ranks between which a new trip must lie, after so many of the vehicle's."""
    record = data.vehicles[vehicle]
    ready = record.opens
    due = record.closes
    rank_before = rank_after = _int(NONE)
    if place:
        trip = schedule.chain[vehicle, place]
        ready = _end_of(schedule.trips[trip]) + record.turnaround
        if data.border_count:
            rank_before = data.stops[schedule.stops[trip, schedule.trips[trip].length]].rank
    if place < schedule.chain[vehicle, 0]:
        trip = schedule.chain[vehicle, place + 1]
        due = _latest_start(schedule.trips[trip]) - record.turnaround
        if data.border_count:
            rank_after = data.stops[schedule.stops[trip, 1]].rank
    return ready, due, rank_before, rank_after


@lean_helper
def _settle_chain(data: FleetData, schedule: Schedule, vehicle: int) -> bool:
    """Drop the vehicle's empty trips, and tell each other one what the rest leave it. Return whether all fit."""
    chain = schedule.chain[vehicle]
    record = data.vehicles[vehicle]
    is_sound = True
    count = 0
    ready = record.opens
    rank = _int(NONE)
    for place in range(1, chain[0] + 1):
        trip = schedule.trips[chain[place]]
        if not trip.length or trip.vehicle != vehicle:
            continue
        count += 1
        chain[count] = chain[place]
        trip.ready = ready
        trip.rank_before = rank
        is_sound &= max(ready, trip.release) <= trip.late and _end_of(trip) <= record.closes
        ready = _end_of(trip) + record.turnaround
        if data.border_count:
            stops = schedule.stops[chain[place]]
            is_sound &= _may_follow(data, rank, data.stops[stops[1]].rank)
            rank = data.stops[stops[trip.length]].rank
    chain[0] = count
    due = record.closes
    rank = _int(NONE)
    for place in range(count, 0, -1):
        trip = schedule.trips[chain[place]]
        trip.due = due
        trip.rank_after = rank
        due = _latest_start(trip) - record.turnaround
        if data.border_count:
            rank = data.stops[schedule.stops[chain[place], 1]].rank
    return is_sound


@lean_helper
def _assign(
    data: FleetData, schedule: Schedule, state: SearchState, trip: int, vehicle: int, place: int
) -> None:
    """Give the trip to a vehicle, after so many of its trips if it reloads."""
    record = schedule.trips[trip]
    record.vehicle = vehicle
    record.ready, record.due, record.rank_before, record.rank_after = _gap(data, schedule, vehicle, place)
    if data.vehicles[vehicle].reloads:
        _touch_chain(state, vehicle)
        chain = schedule.chain[vehicle]
        chain[0] += 1
        for later in range(chain[0], place + 1, -1):
            chain[later] = chain[later - 1]
        chain[place + 1] = trip


# The order of ranks, and how many trips a vehicle can make


@lean_helper
def _may_follow(data: FleetData, earlier: int, later: int) -> bool:
    return earlier == NONE or later == NONE or bool(data.may_follow[earlier, later])


@lean_helper
def _empty_span(data: FleetData) -> int:
    """Return the number of the span of a trip with no stops. Solo trips follow it, one span for each rank."""
    return data.rank_count * data.rank_count


@lean_helper
def _span_of(data: FleetData, first: Records, last: Records) -> int:
    if first.is_solo:
        return int(_empty_span(data) + 1 + first.rank)
    return int(first.rank * data.rank_count + last.rank)


@lean_helper
def _count(data: FleetData, state: SearchState, trip: Records, sign: int) -> None:
    """Add the trip to what its vehicle and its depot make, or with a sign of -1 take it off."""
    if trip.span == NONE:
        return
    if trip.span > _empty_span(data):
        for rank in range(trip.span - _empty_span(data) - 1, data.rank_count):
            state.solos_made[trip.vehicle, rank] += sign
    elif data.rank_count == 1:
        state.trips_made[trip.vehicle, 0] += sign
    else:
        for rank in range(trip.span // data.rank_count, data.rank_count):
            state.trips_made[trip.vehicle, rank] += sign
        depot = data.vehicles[trip.vehicle].depot
        for other in range(_empty_span(data)):
            state.conflict_count[depot, other] += sign * data.conflicts[trip.span, other]


@lean_helper
def _may_count(data: FleetData, state: SearchState, vehicle: int, old_span: int, span: int) -> bool:
    """Whether the vehicle and its depot can make a trip of this span, in place of one of `old_span`."""
    solos = state.solos_made[vehicle, data.rank_count - 1]
    if span > _empty_span(data):
        for rank in range(span - _empty_span(data) - 1, data.rank_count):
            if state.solos_made[vehicle, rank] >= data.solo_room[vehicle, rank]:
                return False
        for rank in range(data.rank_count):
            if state.trips_made[vehicle, rank] > data.room[vehicle, solos + 1, rank]:
                return False
        return True
    if data.rank_count == 1:
        return old_span == span or bool(state.trips_made[vehicle, 0] < data.room[vehicle, solos, 0])
    for rank in range(span // data.rank_count, old_span // data.rank_count):
        if state.trips_made[vehicle, rank] >= data.room[vehicle, solos, rank]:
            return False
    return bool(state.conflict_count[data.vehicles[vehicle].depot, span] == data.conflicts[old_span, span])


# Accepting a step, or undoing it


@lean_helper
def _touch(data: FleetData, schedule: Schedule, state: SearchState, trip: int) -> None:
    """Note that this step changes the trip."""
    if not state.is_touched[trip]:
        state.is_touched[trip] = True
        state.touched[state.counts[TOUCHED]] = trip
        state.counts[TOUCHED] += 1
        for cut in range(4):
            state.cuts[trip, cut] = 0
        if schedule.trips[trip].length and data.vehicles[schedule.trips[trip].vehicle].reloads:
            _touch_chain(state, schedule.trips[trip].vehicle)


@lean_helper
def _release(data: FleetData, schedule: Schedule, state: SearchState, trip: int) -> None:
    """Touch the trip, and stop counting it until it is rebuilt."""
    _touch(data, schedule, state, trip)
    _count(data, state, schedule.trips[trip], _int(-1))
    schedule.trips[trip].span = NONE


@lean_helper
def _open_trip(data: FleetData, schedule: Schedule, state: SearchState, vehicle: int, place: int) -> int:
    """Return a new trip of the vehicle, with no stops yet."""
    state.counts[FREE] -= 1
    trip = _int(state.free_trips[state.counts[FREE]])
    state.counts[ROWS] = max(state.counts[ROWS], trip + 1)
    _touch(data, schedule, state, trip)
    _assign(data, schedule, state, trip, vehicle, place)
    record = schedule.trips[trip]
    record.load = record.release = record.leg_costs = record.strangers = record.first_leg_cost = 0
    schedule.stops[trip, 0] = schedule.stops[trip, 1] = data.vehicles[vehicle].depot
    return int(trip)


@lean_helper
def _cost(data: FleetData, trip: Records, vehicle: int) -> int:
    record = data.vehicles[_index(vehicle)]
    return int((record.fixed_cost + record.unit_cost * trip.leg_costs + trip.strangers) * (trip.length > 0))


@lean_helper
def _overload(data: FleetData, trip: Records, vehicle: int) -> int:
    return int(max(trip.load - data.vehicles[_index(vehicle)].capacity, 0) * (trip.length > 0))


@lean_helper
def _price(data: FleetData, state: SearchState, trip: Records, vehicle: int) -> float:
    return float(_cost(data, trip, vehicle) + state.prices[PENALTY] * _overload(data, trip, vehicle))


@lean_helper
def _change(
    data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState
) -> tuple[int, int, int]:
    """Return what this step has added: cost, overload and trips."""
    cost = overload = trips = 0
    for trip in state.touched[: state.counts[TOUCHED]]:
        new = schedule.trips[trip]
        old = accepted.trips[trip]
        cost += _cost(data, new, new.vehicle) - _cost(data, old, old.vehicle)
        overload += _overload(data, new, new.vehicle) - _overload(data, old, old.vehicle)
        trips += (new.length > 0) - (old.length > 0)
    return cost, overload, trips


@lean_helper
def _copy_touched(data: FleetData, source: Schedule, target: Schedule, state: SearchState) -> None:
    """Make `target` equal `source` again, by copying what this step changed."""
    for trip in state.touched[: state.counts[TOUCHED]]:
        state.is_touched[trip] = False
        target.trips[trip] = source.trips[trip]
        length = source.trips[trip].length
        if not length:
            state.free_trips[state.counts[FREE]] = trip
            state.counts[FREE] += 1
        target.stops[trip, 0] = target.stops[trip, length + 1] = source.stops[trip, 0]
        for place in range(_index(1), _index(length + 1)):
            target.stops[trip, place] = source.stops[trip, place]
            stop = _index(source.stops[trip, place])
            target.trip_of[stop] = trip
            target.leg_cost[stop] = source.leg_cost[stop]
            if data.is_timed:
                target.calls[stop] = source.calls[stop]
    for vehicle in state.touched_chains[: state.counts[TOUCHED_CHAINS]]:
        state.is_chain_touched[vehicle] = False
        for place in range(source.chain[vehicle, 0] + 1):
            target.chain[vehicle, place] = source.chain[vehicle, place]
    state.counts[TOUCHED] = state.counts[TOUCHED_CHAINS] = state.counts[REMOVED] = 0


@lean_helper
def _accept(data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState, turn: int) -> None:
    """`turn` is the place in `missing` of the stop that this step tried to fit in, or NONE."""
    counts = state.counts
    cost, overload, trips = _change(data, schedule, accepted, state)
    counts[COST] += cost
    counts[OVERLOAD] += overload
    counts[TRIPS] += trips
    if turn != NONE:
        counts[MISSING] -= 1
        state.missing[turn] = state.missing[counts[MISSING]]
    for stop in state.removed[: counts[REMOVED]]:
        if schedule.trip_of[stop] == NONE:
            state.missing[counts[MISSING]] = stop
            counts[MISSING] += 1
    _copy_touched(data, schedule, accepted, state)


@lean_helper
def _undo(data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState) -> None:
    for stop in state.removed[: state.counts[REMOVED]]:
        schedule.trip_of[stop] = NONE
    for trip in state.touched[: state.counts[TOUCHED]]:
        _count(data, state, schedule.trips[trip], _int(-1))
        _count(data, state, accepted.trips[trip], _int(1))
    chains = state.counts[TOUCHED_CHAINS]
    _copy_touched(data, accepted, schedule, state)
    for vehicle in state.touched_chains[:chains]:
        _settle_chain(data, schedule, _int(vehicle))


@lean_helper
def _keep_if_best(data: FleetData, schedule: Schedule, state: SearchState) -> None:
    counts = state.counts
    if counts[OVERLOAD] or (counts[MISSING], counts[COST]) >= (counts[BEST_MISSING], counts[BEST]):
        return
    counts[BEST_MISSING] = counts[MISSING]
    counts[BEST] = counts[COST]
    filled = _int(0)
    for trip in range(counts[ROWS]):
        if schedule.trips[trip].length and not data.vehicles[schedule.trips[trip].vehicle].reloads:
            filled = _write_best(schedule, state, trip, filled)
    for vehicle in range(len(data.vehicles) * data.has_reloads):
        for place in range(1, schedule.chain[vehicle, 0] + 1):
            filled = _write_best(schedule, state, _int(schedule.chain[vehicle, place]), filled)
    state.best[filled] = NONE


@lean_helper
def _write_best(schedule: Schedule, state: SearchState, trip: int, filled: int) -> int:
    record = schedule.trips[trip]
    state.best[filled] = record.vehicle
    state.best[filled + 1] = record.length
    for place in range(1, record.length + 1):
        state.best[filled + 1 + place] = schedule.stops[trip, place]
    return int(filled + 2 + record.length)


# Ruin


@lean_helper
def _take_out(schedule: Schedule, state: SearchState, stop: int) -> None:
    schedule.trip_of[stop] = NONE
    state.removed[state.counts[REMOVED]] = stop
    state.counts[REMOVED] += 1


@lean_helper
def _place_of(schedule: Schedule, stop: int) -> int:
    stops = schedule.stops[schedule.trip_of[stop]]
    place = 1
    while stops[place] != stop:
        place += 1
    return place


@lean_helper
def _plan_ruin(data: FleetData, schedule: Schedule, state: SearchState, seed: int, is_crowded: bool) -> None:
    """Mark strings for removal in a few trips that pass near the seed. Some steps first make a larger move."""
    tune = state.tune
    longest = min(tune[1], (len(data.stops) - data.depot_count) / state.counts[TRIPS])
    strings = 1 + int(_random(state) * (4 * tune[0] / (1 + longest) - 1))
    other = _int(NONE)
    draw = _random(state)
    if schedule.trip_of[seed] != NONE and draw < tune[2]:
        _swap_tails(data, schedule, state, seed)
    elif draw < tune[2] + tune[3] or (is_crowded and draw > 0.5):
        other = _contest_vehicle(data, schedule, state, seed)
    elif data.border_count and draw < tune[2] + tune[3] + BORDER_CHANCE:
        _free_border(data, schedule, state, seed)
    state.counts[STAMP] += 1
    for turn in range(2):
        centre = seed if turn else other
        wanted = strings if turn else (strings + 1) // 2
        for slot in range(-1, data.near.shape[1] if centre != NONE else -1):
            stop = centre if slot < 0 else _int(data.near[centre, slot])
            trip = _int(schedule.trip_of[stop])
            if trip == NONE or state.stamp[trip] == state.counts[STAMP]:
                continue
            state.stamp[trip] = state.counts[STAMP]
            _release(data, schedule, state, trip)
            _mark_string(schedule, state, trip, _place_of(schedule, stop), longest)
            wanted -= 1
            if not wanted:
                break


@lean_helper
def _mark_string(schedule: Schedule, state: SearchState, trip: int, place: int, longest: float) -> None:
    """Mark a string that holds `place`. Some strings spare the stops in their middle."""
    length = schedule.trips[trip].length
    taken = min(length, 1 + int(_random(state) * min(length, longest)))
    spared = 0
    if 1 < taken < length and _random(state) < state.tune[4]:
        spared = min(length - taken, 1 - int(MEAN_SPARED * math.log(1 - _random(state))))
    earliest = max(1, place - taken - spared + 1)
    latest = min(place, length - taken - spared + 1)
    start = earliest + _below(state, latest - earliest + 1)
    gap = start + 1 + _below(state, taken - 1)
    state.cuts[trip, 0] = start
    state.cuts[trip, 1] = gap
    state.cuts[trip, 2] = gap + spared
    state.cuts[trip, 3] = start + taken + spared


@lean_helper
def _swap_tails(data: FleetData, schedule: Schedule, state: SearchState, seed: int) -> None:
    """Let the seed's trip go on with a near trip's tail, and that with its own. Strings are too short for it."""
    one = _int(schedule.trip_of[seed])
    if data.stops[seed].is_solo:
        return
    cut = _place_of(schedule, seed)
    tail = schedule.trips[one].length - cut
    tail_load = _load_from(data, schedule, one, cut + 1)
    for stop in data.near[seed, :TAIL_SWAP_NEIGHBOURS]:
        other = _int(schedule.trip_of[stop])
        if (
            other in (NONE, one)
            or data.stops[stop].is_solo
            or data.stops[stop].is_pinned
            or _random(state) < 0.3
        ):
            continue
        other_cut = _place_of(schedule, _int(stop)) - 1
        other_tail = schedule.trips[other].length - other_cut
        moved = tail_load - _load_from(data, schedule, other, other_cut + 1)
        if (
            max(cut + other_tail, other_cut + tail) + 2 > schedule.stops.shape[1]
            or not _may_take(data, schedule.trips[one], -moved)
            or not _may_take(data, schedule.trips[other], moved)
            or not _meets_in_time(data, schedule, one, seed, _int(stop))
        ):
            continue
        _release(data, schedule, state, one)
        _release(data, schedule, state, other)
        for offset in range(1, max(tail, other_tail) + 1):
            leaving = schedule.stops[one, min(cut + offset, cut + tail)]
            coming = schedule.stops[other, min(other_cut + offset, other_cut + other_tail)]
            if offset <= other_tail:
                schedule.stops[one, cut + offset] = coming
                schedule.trip_of[coming] = one
            if offset <= tail:
                schedule.stops[other, other_cut + offset] = leaving
                schedule.trip_of[leaving] = other
        schedule.trips[one].length = cut + other_tail
        schedule.trips[other].length = other_cut + tail
        return


@lean_helper
def _load_from(data: FleetData, schedule: Schedule, trip: int, first: int) -> int:
    load = 0
    for place in range(first, schedule.trips[trip].length + 1):
        load += data.stops[_index(schedule.stops[trip, place])].load
    return load


@lean_helper
def _may_take(data: FleetData, trip: Records, load: int) -> bool:
    """Whether the trip would be overloaded by no more than a ruin can take off."""
    return data.has_siblings or bool(
        trip.load + load - data.vehicles[trip.vehicle].capacity <= 0.6 * trip.load / trip.length
    )


@lean_helper
def _meets_in_time(data: FleetData, schedule: Schedule, trip: int, stop: int, other: int) -> bool:
    """Whether the trip could go on from its `stop` with the tail that starts at the `other`."""
    if not data.is_timed:
        return True
    vehicle = data.vehicles[schedule.trips[trip].vehicle]
    travel = _leg(data, vehicle.profile, stop, other)[1]
    whole = _join(_head(schedule.calls[stop]), travel, _tail(schedule.calls[other]))
    return whole[2] >= 0 and whole[0] <= 1.1 * vehicle.max_duration


@lean_helper
def _contest_vehicle(data: FleetData, schedule: Schedule, state: SearchState, seed: int) -> int:
    """Pick a vehicle that the seed would like. Give it the seed's trip, perhaps in exchange for one of its own.

    Return a stop of that other trip, or NONE. Ruin near both can also make room without an exchange.
    """
    options = _choice_count(data, seed)
    if not options:
        return NONE
    preference = int(-2 * math.log(1 - _random(state))) % options
    if data.has_siblings or data.has_reloads:
        preference = _below(state, options)
    vehicle = _int(data.choices[seed, preference])
    rival = _trip_of_vehicle(data, schedule, state, vehicle)
    trip = _int(schedule.trip_of[seed])
    if trip != NONE and schedule.trips[trip].vehicle != vehicle and _random(state) < state.tune[5]:
        own = schedule.trips[trip].vehicle
        if data.vehicles[own].reloads or data.vehicles[vehicle].reloads:
            _swap_later_trips(data, schedule, state, trip, vehicle)
            return NONE
        has_room = _may_count(data, state, vehicle, _empty_span(data), schedule.trips[trip].span)
        if has_room or rival != NONE:
            _release(data, schedule, state, trip)
            _assign(data, schedule, state, trip, vehicle, _int(0))
        if has_room or rival == NONE:
            return NONE
        _release(data, schedule, state, rival)
        _assign(data, schedule, state, rival, own, _int(0))
    if rival == NONE:
        return NONE
    return int(schedule.stops[rival, 1 + _below(state, schedule.trips[rival].length)])


@lean_helper
def _choice_count(data: FleetData, stop: int) -> int:
    low = 0
    high = data.choices.shape[1]
    while low < high:
        middle = (low + high) // 2
        if data.choices[stop, middle] == NONE:
            high = middle
        else:
            low = middle + 1
    return low


@lean_helper
def _trip_of_vehicle(data: FleetData, schedule: Schedule, state: SearchState, vehicle: int) -> int:
    """Return one of its trips at random. NONE means that it has few or none."""
    for _ in range(3 * len(data.vehicles)):
        trip = _below(state, state.counts[ROWS])
        if schedule.trips[trip].vehicle == vehicle and schedule.trips[trip].length:
            return trip
    return NONE


@lean_helper
def _swap_later_trips(data: FleetData, schedule: Schedule, state: SearchState, trip: int, other: int) -> None:
    """Let two vehicles that reload exchange the rest of their days, from this trip on, if the times allow."""
    one = schedule.trips[trip].vehicle
    if not (data.vehicles[one].reloads and data.vehicles[other].reloads):
        return
    cut = 0
    while schedule.chain[one, cut + 1] != trip:
        cut += 1
    ready, due, _, _ = _gap(data, schedule, one, cut)
    other_cut = _int(NONE)
    found = 0
    for place in range(schedule.chain[other, 0] + 1):
        other_ready, other_due, _, _ = _gap(data, schedule, other, place)
        if max(ready - other_due, other_ready - due) <= data.vehicles[one].turnaround:
            found += 1
            if not _below(state, found):
                other_cut = place
    if other_cut == NONE:
        return
    tail = schedule.chain[one, 0] - cut
    other_tail = schedule.chain[other, 0] - other_cut
    for offset in range(1, max(tail, other_tail) + 1):
        leaving = _int(schedule.chain[one, cut + min(offset, tail)])
        coming = _int(schedule.chain[other, other_cut + min(offset, other_tail)])
        if offset <= tail:
            _hand_over(data, schedule, state, leaving, other)
            schedule.chain[other, other_cut + offset] = leaving
        if offset <= other_tail:
            _hand_over(data, schedule, state, coming, one)
            schedule.chain[one, cut + offset] = coming
    schedule.chain[one, 0] = cut + other_tail
    schedule.chain[other, 0] = other_cut + tail
    _touch_chain(state, other)


@lean_helper
def _hand_over(data: FleetData, schedule: Schedule, state: SearchState, trip: int, vehicle: int) -> None:
    """Whether the trip fits between the vehicle's others is left for `_settle_chain` to find."""
    _release(data, schedule, state, trip)
    record = schedule.trips[trip]
    record.vehicle = vehicle
    record.ready = data.vehicles[vehicle].opens
    record.due = data.vehicles[vehicle].closes


@lean_helper
def _free_border(data: FleetData, schedule: Schedule, state: SearchState, seed: int) -> None:
    """Mark one end of the trip that crosses a border, or no other trip would ever get to cross it."""
    if schedule.trip_of[seed] == NONE:
        return
    depot = schedule.stops[schedule.trip_of[seed], 0]
    border = _below(state, data.border_count)
    for trip in range(state.counts[ROWS]):
        span = schedule.trips[trip].span
        if 0 <= span < _empty_span(data) and data.crosses[border, span] and schedule.stops[trip, 0] == depot:
            _release(data, schedule, state, trip)
            state.stamp[trip] = state.counts[STAMP] + 1
            place = 1
            end = schedule.trips[trip].length + 1
            while data.may_follow[data.stops[schedule.stops[trip, place]].rank, border]:
                place += 1
            if _random(state) * end > place:
                state.cuts[trip, 0] = 1
                state.cuts[trip, 1] = place
            else:
                state.cuts[trip, 0] = place
                state.cuts[trip, 1] = end
            return


@lean_helper
def _rebuild_touched(data: FleetData, schedule: Schedule, state: SearchState) -> bool:
    """Carry out the ruin. Return whether what is left keeps every rule but those of load."""
    is_sound = True
    for trip in state.touched[: state.counts[TOUCHED]]:
        is_sound &= _rebuild(data, schedule, state, _int(trip))
    for vehicle in state.touched_chains[: state.counts[TOUCHED_CHAINS]]:
        is_sound &= _settle_chain(data, schedule, _int(vehicle))
    return is_sound


@lean_helper
def _rebuild(data: FleetData, schedule: Schedule, state: SearchState, trip: int) -> bool:
    """Take out the trip's marked stops, and any that its vehicle can no longer serve. Add up the rest."""
    stops = schedule.stops[trip]
    cuts = state.cuts[trip]
    record = schedule.trips[trip]
    vehicle = data.vehicles[record.vehicle]
    is_sound = True
    previous = stops[0] = vehicle.depot
    rank = _int(NONE)
    head = _depot_segment()
    length = leg_costs = load = strangers = release = 0
    for place in range(1, record.length + 1):
        number = _int(stops[_index(place)])
        stop = data.stops[_index(number)]
        is_kept = stop.is_pinned or not (cuts[0] <= place < cuts[1] or cuts[2] <= place < cuts[3])
        cost = travel = 0
        longer = head
        if is_kept:
            cost, travel = _leg(data, vehicle.profile, previous, number)
            is_kept = (
                cost < NO_LEG and data.may_call[number, vehicle.type] and _may_follow(data, rank, stop.rank)
            )
        if is_kept and data.is_timed:
            longer = _join(head, travel, _call_segment(stop))
            home = data.duration_from[_index(vehicle.profile), _index(number), _index(vehicle.depot)]
            ready = max(record.ready, release, stop.release)
            is_kept = _fits(_join(longer, home, _depot_segment()), ready, record.due, vehicle.max_duration)
        if not is_kept:
            is_sound &= not stop.is_pinned
            _take_out(schedule, state, number)
            continue
        length += 1
        stops[_index(length)] = number
        schedule.trip_of[_index(number)] = trip
        schedule.leg_cost[_index(previous)] = cost
        schedule.calls[_index(previous)].leg_duration = travel
        call = schedule.calls[_index(number)]
        call.head_duration, call.head_early, call.head_late = head = longer
        leg_costs += cost
        load += stop.load
        strangers += stop.own_depot not in (NONE, vehicle.depot)
        release = max(release, stop.release)
        rank = stop.rank
        previous = number
    stops[length + 1] = vehicle.depot
    record.length = length
    if not length:
        return is_sound
    cost, schedule.calls[previous].leg_duration = _leg(data, vehicle.profile, previous, vehicle.depot)
    schedule.leg_cost[previous] = cost
    record.first_leg_cost = schedule.leg_cost[vehicle.depot]
    record.first_leg_duration = schedule.calls[vehicle.depot].leg_duration
    record.leg_costs = leg_costs + cost
    record.load = load
    record.strangers = strangers
    record.release = release
    if data.is_timed:
        _retime(data, schedule, trip, length + 1, length)
    span = _span_of(data, data.stops[stops[1]], data.stops[previous])
    if not _may_count(data, state, record.vehicle, _empty_span(data), span):
        return False
    record.span = span
    _count(data, state, record, _int(1))
    return is_sound


@lean_helper
def _sort_removed(data: FleetData, state: SearchState) -> None:
    """Put the heaviest first, or the nearest, the furthest, the tightest, the earliest, the latest, or any."""
    choice = _random(state) * (11 + state.tune[6] * 3 * data.is_timed)
    removed = state.removed
    keys = state.sort_key
    for count in range(state.counts[REMOVED]):
        number = removed[count]
        stop = data.stops[number]
        key = _random(state)
        if choice < 4:
            key -= stop.load
        elif choice < 5:
            key += stop.cost_alone
        elif choice < 7:
            key -= stop.cost_alone
        elif choice < 11:
            pass
        elif choice < 11 + state.tune[6]:
            key += stop.closes - stop.opens
        elif choice < 11 + 2 * state.tune[6]:
            key += stop.opens
        else:
            key -= stop.closes
        place = count
        while place and keys[place - 1] > key:
            removed[place] = removed[place - 1]
            keys[place] = keys[place - 1]
            place -= 1
        removed[place] = number
        keys[place] = key


# Recreate


@lean_helper
def _recreate(
    data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState, budget: float, may_miss: bool
) -> bool:
    """Put each removed stop where it adds least. Return whether the whole step stays within `budget`."""
    if data.has_siblings and _random(state) < state.tune[7]:
        _refit_touched(data, schedule, state)
    cost, overload, _ = _change(data, schedule, accepted, state)
    left = budget - cost - state.prices[PENALTY] * overload
    if data.has_siblings:  # A smaller vehicle may yet win some of it back.
        left += state.tune[8] * state.counts[COST] / max(1, state.counts[TRIPS])
    opens_trip = _random(state) < state.tune[9]
    for number in state.removed[: state.counts[REMOVED]]:
        stop = _int(number)
        limit = min(left + 1, state.absence_cost[stop])
        least, vehicle, gap = _cheapest_new_trip(data, schedule, state, stop, limit)
        trip = place = _int(NONE)
        if not data.stops[stop].is_solo and not (opens_trip and vehicle != NONE):
            least, trip, place, larger = _cheapest_insertion(data, schedule, state, stop, least)
            if trip != NONE:
                vehicle = larger
        opens_trip = False
        if vehicle == NONE:
            left -= state.absence_cost[stop]
            if left < 0 or not may_miss:
                return False
            budget -= state.absence_cost[stop]
            continue
        if trip == NONE:
            trip = _open_trip(data, schedule, state, vehicle, gap)
            place = 0
        _insert(data, schedule, state, trip, stop, place, vehicle)
        left -= least
    if data.has_siblings:
        _refit_touched(data, schedule, state)
    cost, overload, _ = _change(data, schedule, accepted, state)
    return cost + state.prices[PENALTY] * overload <= budget and _keep_timetables(data, schedule, state)


@lean_helper
def _cheapest_new_trip(
    data: FleetData, schedule: Schedule, state: SearchState, number: int, least: float
) -> tuple[float, int, int]:
    """Return what the stop costs on a trip of its own, the vehicle, and the place among that vehicle's trips.

    The vehicle is NONE unless one can do it for less than `least`.
    """
    stop = data.stops[number]
    chosen = chosen_place = _int(NONE)
    if stop.cost_alone >= least or not state.counts[FREE]:
        return least, chosen, chosen_place
    span = _span_of(data, stop, stop)
    found = 0
    for vehicle in data.choices[number]:
        if vehicle == NONE:
            break
        if not _may_count(data, state, _int(vehicle), _empty_span(data), span):
            continue
        record = data.vehicles[vehicle]
        cell = (_index(record.profile), _index(number), _index(record.depot))
        cost = record.fixed_cost + record.unit_cost * (data.cost_to[cell] + data.cost_from[cell])
        cost += stop.own_depot not in (NONE, record.depot)
        if cost > least or (cost == least and not (found and record.reloads)):
            break
        whole = _join(_depot_segment(), data.duration_to[cell], _call_segment(stop))
        whole = _join(whole, data.duration_from[cell], _depot_segment())
        for place in range(schedule.chain[vehicle, 0] + 1):
            ready, due, rank_before, rank_after = _gap(data, schedule, _int(vehicle), place)
            if not (
                _fits(whole, max(ready, stop.release), due, record.max_duration)
                and _may_follow(data, rank_before, stop.rank)
                and _may_follow(data, stop.rank, rank_after)
            ):
                continue
            # Each of the equally cheap places has the same chance.
            if _below(state, found + 1):
                found += 1
            elif _random(state) >= state.tune[10] and (
                not data.needs_timetable
                or _keeps_timetable(data, schedule, state.timetable, _int(vehicle), _int(NONE), number, place)
            ):
                found += 1
                least = float(cost)
                chosen = _int(vehicle)
                chosen_place = place
    return least, chosen, chosen_place


@lean_helper
def _cheapest_insertion(
    data: FleetData, schedule: Schedule, state: SearchState, number: int, least: float
) -> tuple[float, int, int, int]:
    """Return the least that the stop adds to a trip, that trip, the place, and the vehicle that then makes it.

    The trips that this step has touched are tried, and those of the stop's neighbours. The trip is NONE unless
    one takes it for less than `least`.
    """
    stop = data.stops[number]
    chosen = chosen_place = chosen_vehicle = _int(NONE)
    state.counts[STAMP] += 1
    stamp = state.counts[STAMP]
    for slot in range(-state.counts[TOUCHED], min(data.near.shape[1], int(state.tune[11]))):
        if slot < 0:
            trip = _int(state.touched[-1 - slot])
        else:
            trip = _int(schedule.trip_of[_index(data.near[_index(number), _index(slot)])])
        if trip == NONE or state.stamp[_index(trip)] == stamp:
            continue
        state.stamp[_index(trip)] = stamp
        record = schedule.trips[_index(trip)]
        if not 0 <= record.span < _empty_span(data) or record.length + 3 > schedule.stops.shape[1]:
            continue
        surcharge, vehicle = _surcharge(data, state, record, stop)
        if surcharge >= max(least, 1) or not data.may_call[number, data.vehicles[_index(vehicle)].type]:
            continue
        if data.rank_count > 1 and not (
            _may_follow(data, record.rank_before, stop.rank)
            and _may_follow(data, stop.rank, record.rank_after)
            and _may_count(data, state, vehicle, record.span, data.widened[record.span, stop.rank])
        ):
            continue
        unit_cost = data.vehicles[_index(vehicle)].unit_cost
        detour, place = _cheapest_place(data, schedule, state, trip, number, (least - surcharge) / unit_cost)
        if place != NONE:
            least = surcharge + unit_cost * detour
            chosen = trip
            chosen_place = place
            chosen_vehicle = vehicle
    return least, chosen, chosen_place, chosen_vehicle


@lean_helper
def _surcharge(data: FleetData, state: SearchState, trip: Records, stop: Records) -> tuple[float, int]:
    """Return what the stop adds to the trip besides its detour, and the vehicle for which that is least."""
    own = data.vehicles[_index(trip.vehicle)]
    overload = min(stop.load, trip.load + stop.load - own.capacity)
    stranger = stop.own_depot not in (NONE, own.depot)
    if overload <= 0:
        return 1.0 * stranger, trip.vehicle
    least = state.prices[PENALTY] * overload
    chosen = trip.vehicle
    vehicle = own.sibling
    while vehicle != trip.vehicle:
        other = data.vehicles[_index(vehicle)]
        if other.capacity > own.capacity and state.trips_made[vehicle, 0] < data.room[vehicle, 0, 0]:
            more = max(trip.load + stop.load - other.capacity, 0) - _overload(data, trip, trip.vehicle)
            added = (
                _cost(data, trip, vehicle) - _cost(data, trip, trip.vehicle) + state.prices[PENALTY] * more
            )
            if added < least:
                least = added
                chosen = vehicle
        vehicle = other.sibling
    return least + stranger, chosen


@lean_helper
def _cheapest_place(
    data: FleetData, schedule: Schedule, state: SearchState, trip: int, number: int, limit: float
) -> tuple[int, int]:
    """Return the stop's least detour in the trip, and after which place. That is NONE unless below `limit`.

    Each place has a small chance to be overlooked.
    """
    stops = schedule.stops[_index(trip)]
    stop = data.stops[_index(number)]
    record = schedule.trips[_index(trip)]
    vehicle = data.vehicles[_index(record.vehicle)]
    ready = max(record.ready, record.release, stop.release)
    first = 0
    last = record.length
    if data.rank_count > 1:
        while first < last and not data.may_follow[stop.rank, data.stops[stops[first + 1]].rank]:
            first += 1
        while last > first and not data.may_follow[data.stops[stops[last]].rank, stop.rank]:
            last -= 1
    if data.is_timed and last - first > 4:  # Skip the calls that must be over before this one can be.
        end = last
        while first < end:
            middle = (first + end) >> 1
            is_too_soon = (
                schedule.calls[_index(stops[_index(middle + 1)])].tail_late < stop.opens + stop.service
            )
            first = middle + 1 if is_too_soon else first
            end = end if is_too_soon else middle
    cost_to = data.cost_to[_index(vehicle.profile), _index(number)]
    cost_from = data.cost_from[_index(vehicle.profile), _index(number)]
    duration_to = data.duration_to[_index(vehicle.profile), _index(number)]
    duration_from = data.duration_from[_index(vehicle.profile), _index(number)]
    schedule.leg_cost[_index(vehicle.depot)] = record.first_leg_cost
    least = _int(math.ceil(min(max(limit, -NO_LEG), NO_LEG / 2)))
    chosen = _int(NONE)
    after = _int(stops[_index(first)])
    to_after = _index(_column(data, number, after))
    for place in range(first, last + 1):
        before = after
        from_before = to_after
        after = _int(stops[_index(place + 1)])
        to_after = _index(_column(data, number, after))
        detour = cost_to[from_before] + cost_from[to_after] - schedule.leg_cost[_index(before)]
        head = _head(schedule.calls[_index(before)])
        if data.is_timed and max(head[1], ready) + head[0] > stop.closes:
            break
        if detour >= least:
            continue
        if data.is_timed:
            whole = _join(head, duration_to[from_before], _call_segment(stop))
            whole = _join(whole, duration_from[to_after], _tail(schedule.calls[_index(after)]))
            if not _fits(whole, ready, record.due, vehicle.max_duration):
                continue
        if _random(state) < state.tune[10]:
            continue
        if not data.needs_timetable or _keeps_timetable(
            data, schedule, state.timetable, record.vehicle, trip, number, place
        ):
            least = detour
            chosen = place
    return least, chosen


@lean_helper
def _insert(
    data: FleetData, schedule: Schedule, state: SearchState, trip: int, number: int, place: int, vehicle: int
) -> None:
    """Put the stop after `place`. The `vehicle` is the trip's own, or a sibling of it."""
    _touch(data, schedule, state, trip)
    stops = schedule.stops[trip]
    stop = data.stops[number]
    record = schedule.trips[trip]
    own = data.vehicles[vehicle]
    before = _int(stops[place])
    to_stop = (_index(own.profile), _index(number), _index(_column(data, number, before)))
    from_stop = (_index(own.profile), _index(number), _index(_column(data, number, _int(stops[place + 1]))))
    record.leg_costs += data.cost_to[to_stop] + data.cost_from[from_stop]
    if place:
        record.leg_costs -= schedule.leg_cost[before]
        schedule.leg_cost[before] = data.cost_to[to_stop]
        schedule.calls[before].leg_duration = data.duration_to[to_stop]
    else:
        record.leg_costs -= record.first_leg_cost
        record.first_leg_cost = data.cost_to[to_stop]
        record.first_leg_duration = data.duration_to[to_stop]
    schedule.leg_cost[number] = data.cost_from[from_stop]
    schedule.calls[number].leg_duration = data.duration_from[from_stop]
    schedule.trip_of[number] = trip
    record.length += 1
    record.load += stop.load
    record.strangers += stop.own_depot not in (NONE, own.depot)
    record.release = max(record.release, stop.release)
    for later in range(record.length + 1, place + 1, -1):
        stops[_index(later)] = stops[_index(later - 1)]
    stops[place + 1] = number
    span = _span_of(data, data.stops[_index(stops[1])], data.stops[_index(stops[record.length])])
    _recount(data, state, record, vehicle, span)
    if data.is_timed:
        _retime(data, schedule, trip, place + 1, place + 1)
    if own.reloads:
        _settle_chain(data, schedule, vehicle)


@lean_helper
def _recount(data: FleetData, state: SearchState, trip: Records, vehicle: int, span: int) -> None:
    if span != trip.span or vehicle != trip.vehicle:
        _count(data, state, trip, _int(-1))
        trip.span = span
        trip.vehicle = vehicle
        _count(data, state, trip, _int(1))


@lean_helper
def _refit_touched(data: FleetData, schedule: Schedule, state: SearchState) -> None:
    """Give each touched trip the sibling that suits it best: an idle one, or another touched trip's."""
    touched = state.touched[: state.counts[TOUCHED]]
    for trip in touched:
        record = schedule.trips[trip]
        if not record.length:
            continue
        own = chosen = record.vehicle
        partner = _int(NONE)
        least = _price(data, state, record, own)
        vehicle = data.vehicles[own].sibling
        while vehicle != own:
            price = _price(data, state, record, vehicle)
            if price < least and state.trips_made[vehicle, 0] < data.room[vehicle, 0, 0]:
                least = price
                chosen = vehicle
                partner = _int(NONE)
            elif price < least:
                for other in touched:
                    rival = schedule.trips[other]
                    if rival.length and rival.vehicle == vehicle:
                        loss = _price(data, state, rival, own) - _price(data, state, rival, vehicle)
                        if price + loss < least:
                            least = price + loss
                            chosen = vehicle
                            partner = _int(other)
            vehicle = data.vehicles[vehicle].sibling
        if partner != NONE:
            _recount(data, state, schedule.trips[partner], own, schedule.trips[partner].span)
        _recount(data, state, record, chosen, record.span)
