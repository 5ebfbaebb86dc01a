"""Takes strings of neighbouring stops out of a few trips."""

import math

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.chains import settle_chain
from epiroute.solver.fleet.kernel.chance import draw, draw_below
from epiroute.solver.fleet.kernel.changes import (
    loosen,
    place_of,
    take_out,
)
from epiroute.solver.fleet.kernel.moves import contest_vehicle, free_border, swap_tails
from epiroute.solver.fleet.kernel.room import count_trip, empty_span, may_count, may_follow, span_of
from epiroute.solver.fleet.kernel.segments import (
    call_segment,
    depot_segment,
    fits_between,
    join,
    leg_between,
    retime,
)
from epiroute.solver.fleet.kernel.state import (
    REMOVED,
    STAMP,
    TOUCHED,
    TOUCHED_CHAINS,
    TRIPS,
    FleetData,
    Schedule,
    SearchState,
    signed,
    unsigned,
)
from epiroute.solver.fleet.problem import NO_LEG, NONE

MEAN_REMOVED = 10
MAX_STRING_STOPS = 10
MEAN_SPARED = 25
SPARE_CHANCE = 0.5
TIME_ORDER_ODDS = 2
TAIL_SWAP_CHANCE = 0.18
CONTEST_CHANCE = 0.1
BORDER_CHANCE = 0.05


@lean_helper
def plan_ruin(data: FleetData, schedule: Schedule, state: SearchState, seed: int, is_crowded: bool) -> None:
    """Mark strings for removal in a few trips that pass near the seed.

    Some steps first make a larger move.
    """
    longest = min(MAX_STRING_STOPS, (len(data.stops) - data.depot_count) / state.counts[TRIPS])
    strings = 1 + int(draw(state) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    other = signed(NONE)
    chance = draw(state)
    if schedule.trip_of[seed] != NONE and chance < TAIL_SWAP_CHANCE:
        swap_tails(data, schedule, state, seed)
    elif chance < TAIL_SWAP_CHANCE + CONTEST_CHANCE or (is_crowded and chance > 0.5):
        other = contest_vehicle(data, schedule, state, seed)
    elif data.border_count and chance < TAIL_SWAP_CHANCE + CONTEST_CHANCE + BORDER_CHANCE:
        free_border(data, schedule, state, seed)
    state.counts[STAMP] += 1
    for turn in range(2):
        centre = seed if turn else other
        wanted = strings if turn else (strings + 1) // 2
        for slot in range(-1, data.near.shape[1] if centre != NONE else -1):
            stop = centre if slot < 0 else signed(data.near[centre, slot])
            trip = signed(schedule.trip_of[stop])
            if trip == NONE or state.stamp[trip] == state.counts[STAMP]:
                continue
            state.stamp[trip] = state.counts[STAMP]
            loosen(data, schedule, state, trip)
            _mark_string(schedule, state, trip, place_of(schedule, stop), longest)
            wanted -= 1
            if not wanted:
                break


@lean_helper
def _mark_string(schedule: Schedule, state: SearchState, trip: int, place: int, longest: float) -> None:
    """Mark a string that holds `place`. Some strings spare the stops in their middle."""
    length = schedule.trips[trip].length
    taken = min(length, 1 + int(draw(state) * min(length, longest)))
    spared = 0
    if 1 < taken < length and draw(state) < SPARE_CHANCE:
        spared = min(length - taken, 1 - int(MEAN_SPARED * math.log(1 - draw(state))))
    earliest = max(1, place - taken - spared + 1)
    latest = min(place, length - taken - spared + 1)
    start = earliest + draw_below(state, latest - earliest + 1)
    gap = start + 1 + draw_below(state, taken - 1)
    state.cuts[trip, 0] = start
    state.cuts[trip, 1] = gap
    state.cuts[trip, 2] = gap + spared
    state.cuts[trip, 3] = start + taken + spared


@lean_helper
def rebuild_touched(data: FleetData, schedule: Schedule, state: SearchState) -> bool:
    """Carry out the ruin. Return whether what is left keeps every rule but those of load."""
    is_sound = True
    for trip in state.touched[: state.counts[TOUCHED]]:
        is_sound &= _rebuild(data, schedule, state, signed(trip))
    for vehicle in state.touched_chains[: state.counts[TOUCHED_CHAINS]]:
        is_sound &= settle_chain(data, schedule, signed(vehicle))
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
    rank = signed(NONE)
    head = depot_segment()
    length = leg_costs = load = strangers = release = 0
    for place in range(1, record.length + 1):
        number = signed(stops[unsigned(place)])
        stop = data.stops[unsigned(number)]
        is_kept = stop.is_pinned or not (cuts[0] <= place < cuts[1] or cuts[2] <= place < cuts[3])
        cost = travel = 0
        longer = head
        if is_kept:
            cost, travel = leg_between(data, vehicle.profile, previous, number)
            is_kept = (
                cost < NO_LEG and data.may_call[number, vehicle.type] and may_follow(data, rank, stop.rank)
            )
        if is_kept and data.is_timed:
            longer = join(head, travel, call_segment(stop))
            home = data.duration_from[unsigned(vehicle.profile), unsigned(number), unsigned(vehicle.depot)]
            ready = max(record.ready, release, stop.release)
            is_kept = fits_between(
                join(longer, home, depot_segment()), ready, record.due, vehicle.max_duration
            )
        if not is_kept:
            is_sound &= not stop.is_pinned
            take_out(schedule, state, number)
            continue
        length += 1
        stops[unsigned(length)] = number
        schedule.trip_of[unsigned(number)] = trip
        schedule.leg_cost[unsigned(previous)] = cost
        schedule.calls[unsigned(previous)].leg_duration = travel
        call = schedule.calls[unsigned(number)]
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
    cost, schedule.calls[previous].leg_duration = leg_between(data, vehicle.profile, previous, vehicle.depot)
    schedule.leg_cost[previous] = cost
    record.first_leg_cost = schedule.leg_cost[vehicle.depot]
    record.first_leg_duration = schedule.calls[vehicle.depot].leg_duration
    record.leg_costs = leg_costs + cost
    record.load = load
    record.strangers = strangers
    record.release = release
    if data.is_timed:
        retime(data, schedule, trip, length + 1, length)
    span = span_of(data, data.stops[stops[1]], data.stops[previous])
    if not may_count(data, state, record.vehicle, empty_span(data), span):
        return False
    record.span = span
    count_trip(data, state, record, signed(1))
    return is_sound


@lean_helper
def sort_removed(data: FleetData, state: SearchState) -> None:
    """Put the heaviest first, or the nearest, furthest, tightest, earliest or latest, or any."""
    choice = draw(state) * (11 + TIME_ORDER_ODDS * 3 * data.is_timed)
    removed = state.removed
    keys = state.sort_key
    for count in range(state.counts[REMOVED]):
        number = removed[count]
        stop = data.stops[number]
        key = draw(state)
        if choice < 4:
            key -= stop.load
        elif choice < 5:
            key += stop.cost_alone
        elif choice < 7:
            key -= stop.cost_alone
        elif choice < 11:
            pass
        elif choice < 11 + TIME_ORDER_ODDS:
            key += stop.closes - stop.opens
        elif choice < 11 + 2 * TIME_ORDER_ODDS:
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
