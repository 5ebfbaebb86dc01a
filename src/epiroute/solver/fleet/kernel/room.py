"""Counts trips by their span of ranks, to keep the order and each vehicle's number of trips."""

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.state import (
    FleetData,
    Records,
    SearchState,
    signed,
)
from epiroute.solver.fleet.problem import NONE


@lean_helper
def may_follow(data: FleetData, earlier: int, later: int) -> bool:
    return earlier == NONE or later == NONE or bool(data.may_follow[earlier, later])


@lean_helper
def empty_span(data: FleetData) -> int:
    """Return the number of the span of a trip with no stops. Solo trips follow it, one span for each rank."""
    return data.rank_count * data.rank_count


@lean_helper
def span_of(data: FleetData, first: Records, last: Records) -> int:
    if first.is_solo:
        return int(empty_span(data) + 1 + first.rank)
    return int(first.rank * data.rank_count + last.rank)


@lean_helper
def count_trip(data: FleetData, state: SearchState, trip: Records, sign: int) -> None:
    """Add the trip to what its vehicle and its depot make, or with a sign of -1 take it off."""
    if trip.span == NONE:
        return
    if trip.span > empty_span(data):
        for rank in range(trip.span - empty_span(data) - 1, data.rank_count):
            state.solos_made[trip.vehicle, rank] += sign
    elif data.rank_count == 1:
        state.trips_made[trip.vehicle, 0] += sign
    else:
        for rank in range(trip.span // data.rank_count, data.rank_count):
            state.trips_made[trip.vehicle, rank] += sign
        depot = data.vehicles[trip.vehicle].depot
        for other in range(empty_span(data)):
            state.conflict_count[depot, other] += sign * data.conflicts[trip.span, other]


@lean_helper
def may_count(data: FleetData, state: SearchState, vehicle: int, old_span: int, span: int) -> bool:
    """Whether the vehicle and its depot can make a trip of this span, in place of one of `old_span`."""
    solos = state.solos_made[vehicle, data.rank_count - 1]
    if span > empty_span(data):
        for rank in range(span - empty_span(data) - 1, data.rank_count):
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


@lean_helper
def recount(data: FleetData, state: SearchState, trip: Records, vehicle: int, span: int) -> None:
    if span != trip.span or vehicle != trip.vehicle:
        count_trip(data, state, trip, signed(-1))
        trip.span = span
        trip.vehicle = vehicle
        count_trip(data, state, trip, signed(1))
