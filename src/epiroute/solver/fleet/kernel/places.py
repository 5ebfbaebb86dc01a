"""Finds where one stop adds least: on a trip of its own, or in one that exists."""

import math

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.chains import gap_in_chain
from epiroute.solver.fleet.kernel.chance import draw, draw_below
from epiroute.solver.fleet.kernel.changes import (
    cost_with,
    overload_with,
)
from epiroute.solver.fleet.kernel.room import empty_span, may_count, may_follow, span_of
from epiroute.solver.fleet.kernel.segments import (
    call_segment,
    column_of,
    depot_segment,
    fits_between,
    head_of,
    join,
    tail_of,
)
from epiroute.solver.fleet.kernel.state import (
    FREE,
    MISSING,
    PENALTY,
    STAMP,
    TOUCHED,
    FleetData,
    Records,
    Schedule,
    SearchState,
    signed,
    unsigned,
)
from epiroute.solver.fleet.kernel.timing import (
    can_be_timed,
)
from epiroute.solver.fleet.problem import NO_LEG, NONE

BLINK_CHANCE = 0.01
NEIGHBOURS_TRIED = 24


@lean_helper
def cheapest_new_trip(
    data: FleetData, schedule: Schedule, state: SearchState, number: int, least: float
) -> tuple[float, int, int]:
    """Return what the stop costs on a trip of its own, the vehicle, and the place among that vehicle's trips.

    The vehicle is NONE unless one can do it for less than `least`.
    """
    stop = data.stops[number]
    chosen = chosen_place = signed(NONE)
    if stop.cost_alone >= least or not state.counts[FREE]:
        return least, chosen, chosen_place
    span = span_of(data, stop, stop)
    found = 0
    for vehicle in data.choices[number]:
        if vehicle == NONE:
            break
        if not may_count(data, state, signed(vehicle), empty_span(data), span):
            continue
        record = data.vehicles[vehicle]
        cell = (unsigned(record.profile), unsigned(number), unsigned(record.depot))
        cost = record.fixed_cost + record.unit_cost * (data.cost_to[cell] + data.cost_from[cell])
        cost += stop.own_depot not in (NONE, record.depot)
        if cost > least or (cost == least and not (found and record.reloads)):
            break
        whole = join(depot_segment(), data.duration_to[cell], call_segment(stop))
        whole = join(whole, data.duration_from[cell], depot_segment())
        for place in range(schedule.chain[vehicle, 0] + 1):
            ready, due, rank_before, rank_after = gap_in_chain(data, schedule, signed(vehicle), place)
            if not (
                fits_between(whole, max(ready, stop.release), due, record.max_duration)
                and may_follow(data, rank_before, stop.rank)
                and may_follow(data, stop.rank, rank_after)
            ):
                continue
            # Each of the equally cheap places has the same chance.
            if draw_below(state, found + 1):
                found += 1
            elif draw(state) >= BLINK_CHANCE and (
                not data.needs_timetable
                or can_be_timed(data, schedule, state.timetable, signed(vehicle), signed(NONE), number, place)
            ):
                found += 1
                least = float(cost)
                chosen = signed(vehicle)
                chosen_place = place
    return least, chosen, chosen_place


@lean_helper
def cheapest_insertion(
    data: FleetData, schedule: Schedule, state: SearchState, number: int, least: float
) -> tuple[float, int, int, int]:
    """Return the least that the stop adds to a trip, that trip, the place, and the vehicle that then makes
    it.

    The trips that this step has touched are tried, and those of the stop's neighbours. The trip is NONE
    unless one takes it for less than `least`.
    """
    stop = data.stops[number]
    chosen = chosen_place = chosen_vehicle = signed(NONE)
    state.counts[STAMP] += 1
    stamp = state.counts[STAMP]
    # While stops are missing, room is scarce and may lie far off.
    reach = data.near.shape[1] if state.counts[MISSING] else min(data.near.shape[1], NEIGHBOURS_TRIED)
    for slot in range(-state.counts[TOUCHED], reach):
        if slot < 0:
            trip = signed(state.touched[-1 - slot])
        else:
            trip = signed(schedule.trip_of[unsigned(data.near[unsigned(number), unsigned(slot)])])
        if trip == NONE or state.stamp[unsigned(trip)] == stamp:
            continue
        state.stamp[unsigned(trip)] = stamp
        record = schedule.trips[unsigned(trip)]
        if not 0 <= record.span < empty_span(data) or record.length + 2 >= schedule.stops.shape[1]:
            continue
        surcharge, vehicle = _surcharge(data, state, record, stop)
        if surcharge >= max(least, 1) or not data.may_call[number, data.vehicles[unsigned(vehicle)].type]:
            continue
        if data.rank_count > 1 and not (
            may_follow(data, record.rank_before, stop.rank)
            and may_follow(data, stop.rank, record.rank_after)
            and may_count(data, state, vehicle, record.span, data.widened[record.span, stop.rank])
        ):
            continue
        unit_cost = data.vehicles[unsigned(vehicle)].unit_cost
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
    own = data.vehicles[unsigned(trip.vehicle)]
    overload = min(stop.load, trip.load + stop.load - own.capacity)
    stranger = stop.own_depot not in (NONE, own.depot)
    if overload <= 0:
        return 1.0 * stranger, trip.vehicle
    least = state.prices[PENALTY] * overload
    chosen = trip.vehicle
    vehicle = own.sibling
    while vehicle != trip.vehicle:
        other = data.vehicles[unsigned(vehicle)]
        if other.capacity > own.capacity and state.trips_made[vehicle, 0] < data.room[vehicle, 0, 0]:
            more = max(trip.load + stop.load - other.capacity, 0) - overload_with(data, trip, trip.vehicle)
            added = (
                cost_with(data, trip, vehicle)
                - cost_with(data, trip, trip.vehicle)
                + state.prices[PENALTY] * more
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
    stops = schedule.stops[unsigned(trip)]
    stop = data.stops[unsigned(number)]
    record = schedule.trips[unsigned(trip)]
    vehicle = data.vehicles[unsigned(record.vehicle)]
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
                schedule.calls[unsigned(stops[unsigned(middle + 1)])].tail_late < stop.opens + stop.service
            )
            first = middle + 1 if is_too_soon else first
            end = end if is_too_soon else middle
    cost_to = data.cost_to[unsigned(vehicle.profile), unsigned(number)]
    cost_from = data.cost_from[unsigned(vehicle.profile), unsigned(number)]
    duration_to = data.duration_to[unsigned(vehicle.profile), unsigned(number)]
    duration_from = data.duration_from[unsigned(vehicle.profile), unsigned(number)]
    schedule.leg_cost[unsigned(vehicle.depot)] = record.first_leg_cost
    least = signed(math.ceil(min(max(limit, -NO_LEG), NO_LEG / 2)))
    chosen = signed(NONE)
    after = signed(stops[unsigned(first)])
    to_after = unsigned(column_of(data, number, after))
    for place in range(first, last + 1):
        before = after
        from_before = to_after
        after = signed(stops[unsigned(place + 1)])
        to_after = unsigned(column_of(data, number, after))
        detour = cost_to[from_before] + cost_from[to_after] - schedule.leg_cost[unsigned(before)]
        head = head_of(schedule.calls[unsigned(before)])
        if data.is_timed and max(head[1], ready) + head[0] > stop.closes:
            break
        if detour >= least:
            continue
        if data.is_timed:
            whole = join(head, duration_to[from_before], call_segment(stop))
            whole = join(whole, duration_from[to_after], tail_of(schedule.calls[unsigned(after)]))
            if not fits_between(whole, ready, record.due, vehicle.max_duration):
                continue
        if draw(state) < BLINK_CHANCE:
            continue
        if not data.needs_timetable or can_be_timed(
            data, schedule, state.timetable, record.vehicle, trip, number, place
        ):
            least = detour
            chosen = place
    return least, chosen
