"""Changes that are too large for strings. Each edits a few trips, which the ruin then rebuilds."""

import math

from epiroute.kernels import lean_helper, lean_routine
from epiroute.solver.fleet.kernel.chains import assign, gap_in_chain, touch_chain
from epiroute.solver.fleet.kernel.chance import draw, draw_below
from epiroute.solver.fleet.kernel.changes import (
    loosen,
    place_of,
)
from epiroute.solver.fleet.kernel.room import empty_span, may_count
from epiroute.solver.fleet.kernel.segments import (
    head_of,
    join,
    leg_between,
    tail_of,
)
from epiroute.solver.fleet.kernel.state import (
    ROWS,
    STAMP,
    FleetData,
    Records,
    Schedule,
    SearchState,
    signed,
    unsigned,
)
from epiroute.solver.fleet.problem import NONE

TAIL_SWAP_NEIGHBOURS = 10
EXCHANGE_CHANCE = 0.5


@lean_routine
def swap_tails(data: FleetData, schedule: Schedule, state: SearchState, seed: int) -> None:
    """Let the seed's trip go on with a near trip's tail, and that with its own.

    Strings are too short for it.
    """
    one = signed(schedule.trip_of[seed])
    if data.stops[seed].is_solo:
        return
    cut = place_of(schedule, seed)
    tail = schedule.trips[one].length - cut
    tail_load = _load_from(data, schedule, one, cut + 1)
    for stop in data.near[seed, :TAIL_SWAP_NEIGHBOURS]:
        other = signed(schedule.trip_of[stop])
        if (
            other in (NONE, one)
            or data.stops[stop].is_solo
            or data.stops[stop].is_pinned
            or draw(state) < 0.3
        ):
            continue
        other_cut = place_of(schedule, signed(stop)) - 1
        other_tail = schedule.trips[other].length - other_cut
        moved = tail_load - _load_from(data, schedule, other, other_cut + 1)
        if (
            max(cut + other_tail, other_cut + tail) + 2 > schedule.stops.shape[1]
            or not _may_take(data, schedule.trips[one], -moved)
            or not _may_take(data, schedule.trips[other], moved)
            or not _meets_in_time(data, schedule, one, seed, signed(stop))
        ):
            continue
        loosen(data, schedule, state, one)
        loosen(data, schedule, state, other)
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
        load += data.stops[unsigned(schedule.stops[trip, place])].load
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
    travel = leg_between(data, vehicle.profile, stop, other)[1]
    whole = join(head_of(schedule.calls[stop]), travel, tail_of(schedule.calls[other]))
    return whole[2] >= 0 and whole[0] <= 1.1 * vehicle.max_duration


@lean_routine
def contest_vehicle(data: FleetData, schedule: Schedule, state: SearchState, seed: int) -> int:
    """Pick a vehicle that the seed would like.

    Give it the seed's trip, perhaps in exchange for one of its own.
    Return a stop of that other trip, or NONE. Ruin near both can also make room without an exchange.
    """
    options = _choice_count(data, seed)
    if not options:
        return NONE
    preference = int(-2 * math.log(1 - draw(state))) % options
    if data.has_siblings or data.has_reloads:
        preference = draw_below(state, options)
    vehicle = signed(data.choices[seed, preference])
    rival = _trip_of_vehicle(data, schedule, state, vehicle)
    trip = signed(schedule.trip_of[seed])
    if trip != NONE and schedule.trips[trip].vehicle != vehicle and draw(state) < EXCHANGE_CHANCE:
        own = schedule.trips[trip].vehicle
        if data.vehicles[own].reloads or data.vehicles[vehicle].reloads:
            _swap_later_trips(data, schedule, state, trip, vehicle)
            return NONE
        has_room = may_count(data, state, vehicle, empty_span(data), schedule.trips[trip].span)
        if has_room or rival != NONE:
            loosen(data, schedule, state, trip)
            assign(data, schedule, state, trip, vehicle, signed(0))
        if has_room or rival == NONE:
            return NONE
        loosen(data, schedule, state, rival)
        assign(data, schedule, state, rival, own, signed(0))
    if rival == NONE:
        return NONE
    return int(schedule.stops[rival, 1 + draw_below(state, schedule.trips[rival].length)])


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
        trip = draw_below(state, state.counts[ROWS])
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
    ready, due, _, _ = gap_in_chain(data, schedule, one, cut)
    other_cut = signed(NONE)
    found = 0
    for place in range(schedule.chain[other, 0] + 1):
        other_ready, other_due, _, _ = gap_in_chain(data, schedule, other, place)
        if max(ready - other_due, other_ready - due) <= data.vehicles[one].turnaround:
            found += 1
            if not draw_below(state, found):
                other_cut = place
    if other_cut == NONE:
        return
    tail = schedule.chain[one, 0] - cut
    other_tail = schedule.chain[other, 0] - other_cut
    for offset in range(1, max(tail, other_tail) + 1):
        leaving = signed(schedule.chain[one, cut + min(offset, tail)])
        coming = signed(schedule.chain[other, other_cut + min(offset, other_tail)])
        if offset <= tail:
            _hand_over(data, schedule, state, leaving, other)
            schedule.chain[other, other_cut + offset] = leaving
        if offset <= other_tail:
            _hand_over(data, schedule, state, coming, one)
            schedule.chain[one, cut + offset] = coming
    schedule.chain[one, 0] = cut + other_tail
    schedule.chain[other, 0] = other_cut + tail
    touch_chain(state, other)


@lean_helper
def _hand_over(data: FleetData, schedule: Schedule, state: SearchState, trip: int, vehicle: int) -> None:
    """Whether the trip fits between the vehicle's others is left for `settle_chain` to find."""
    loosen(data, schedule, state, trip)
    record = schedule.trips[trip]
    record.vehicle = vehicle
    record.ready = data.vehicles[vehicle].opens
    record.due = data.vehicles[vehicle].closes


@lean_routine
def free_border(data: FleetData, schedule: Schedule, state: SearchState, seed: int) -> None:
    """Mark one end of the trip that crosses a border, or no other trip would ever get to cross it."""
    if schedule.trip_of[seed] == NONE:
        return
    depot = schedule.stops[schedule.trip_of[seed], 0]
    border = draw_below(state, data.border_count)
    for trip in range(state.counts[ROWS]):
        span = schedule.trips[trip].span
        if 0 <= span < empty_span(data) and data.crosses[border, span] and schedule.stops[trip, 0] == depot:
            loosen(data, schedule, state, trip)
            state.stamp[trip] = state.counts[STAMP] + 1
            place = 1
            end = schedule.trips[trip].length + 1
            while data.may_follow[data.stops[schedule.stops[trip, place]].rank, border]:
                place += 1
            if draw(state) * end > place:
                state.cuts[trip, 0] = 1
                state.cuts[trip, 1] = place
            else:
                state.cuts[trip, 0] = place
                state.cuts[trip, 1] = end
            return
