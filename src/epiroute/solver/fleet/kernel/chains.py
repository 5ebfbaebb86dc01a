"""The trips of a vehicle that reloads are its *chain*.

Each is told what times and ranks the others leave it.
"""

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.room import may_follow
from epiroute.solver.fleet.kernel.state import (
    TOUCHED_CHAINS,
    FleetData,
    Records,
    Schedule,
    SearchState,
    signed,
)
from epiroute.solver.fleet.problem import NONE


@lean_helper
def touch_chain(state: SearchState, vehicle: int) -> None:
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
def gap_in_chain(data: FleetData, schedule: Schedule, vehicle: int, place: int) -> tuple[int, int, int, int]:
    """Return the times and the ranks between which a new trip must lie, after so many of the vehicle's."""
    record = data.vehicles[vehicle]
    ready = record.opens
    due = record.closes
    rank_before = rank_after = signed(NONE)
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
def settle_chain(data: FleetData, schedule: Schedule, vehicle: int) -> bool:
    """Drop the vehicle's empty trips, and tell each other one what the rest leave it.

    Return whether all fit.
    """
    chain = schedule.chain[vehicle]
    record = data.vehicles[vehicle]
    is_sound = True
    count = 0
    ready = record.opens
    rank = signed(NONE)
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
            is_sound &= may_follow(data, rank, data.stops[stops[1]].rank)
            rank = data.stops[stops[trip.length]].rank
    chain[0] = count
    due = record.closes
    rank = signed(NONE)
    for place in range(count, 0, -1):
        trip = schedule.trips[chain[place]]
        trip.due = due
        trip.rank_after = rank
        due = _latest_start(trip) - record.turnaround
        if data.border_count:
            rank = data.stops[schedule.stops[chain[place], 1]].rank
    return is_sound


@lean_helper
def assign(
    data: FleetData, schedule: Schedule, state: SearchState, trip: int, vehicle: int, place: int
) -> None:
    """Give the trip to a vehicle, after so many of its trips if it reloads."""
    record = schedule.trips[trip]
    record.vehicle = vehicle
    record.ready, record.due, record.rank_before, record.rank_after = gap_in_chain(
        data, schedule, vehicle, place
    )
    if data.vehicles[vehicle].reloads:
        touch_chain(state, vehicle)
        chain = schedule.chain[vehicle]
        chain[0] += 1
        for later in range(chain[0], place + 1, -1):
            chain[later] = chain[later - 1]
        chain[place + 1] = trip
