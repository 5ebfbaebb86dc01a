"""What a step has changed and what that costs, and how it is accepted or undone."""

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.chains import assign, settle_chain, touch_chain
from epiroute.solver.fleet.kernel.room import count_trip
from epiroute.solver.fleet.kernel.state import (
    COST,
    FREE,
    MISSING,
    OVERLOAD,
    PENALTY,
    REMOVED,
    ROWS,
    TOUCHED,
    TOUCHED_CHAINS,
    TRIPS,
    FleetData,
    Records,
    Schedule,
    SearchState,
    signed,
    unsigned,
)
from epiroute.solver.fleet.problem import NONE


@lean_helper
def touch(data: FleetData, schedule: Schedule, state: SearchState, trip: int) -> None:
    """Note that this step changes the trip."""
    if not state.is_touched[trip]:
        state.is_touched[trip] = True
        state.touched[state.counts[TOUCHED]] = trip
        state.counts[TOUCHED] += 1
        for cut in range(4):
            state.cuts[trip, cut] = 0
        if schedule.trips[trip].length and data.vehicles[schedule.trips[trip].vehicle].reloads:
            touch_chain(state, schedule.trips[trip].vehicle)


@lean_helper
def loosen(data: FleetData, schedule: Schedule, state: SearchState, trip: int) -> None:
    """Touch the trip, and stop counting it until it is rebuilt."""
    touch(data, schedule, state, trip)
    count_trip(data, state, schedule.trips[trip], signed(-1))
    schedule.trips[trip].span = NONE


@lean_helper
def open_trip(data: FleetData, schedule: Schedule, state: SearchState, vehicle: int, place: int) -> int:
    """Return a new trip of the vehicle, with no stops yet."""
    state.counts[FREE] -= 1
    trip = signed(state.free_trips[state.counts[FREE]])
    state.counts[ROWS] = max(state.counts[ROWS], trip + 1)
    touch(data, schedule, state, trip)
    assign(data, schedule, state, trip, vehicle, place)
    record = schedule.trips[trip]
    record.load = record.release = record.leg_costs = record.strangers = record.first_leg_cost = 0
    schedule.stops[trip, 0] = schedule.stops[trip, 1] = data.vehicles[vehicle].depot
    return int(trip)


@lean_helper
def take_out(schedule: Schedule, state: SearchState, stop: int) -> None:
    schedule.trip_of[stop] = NONE
    state.removed[state.counts[REMOVED]] = stop
    state.counts[REMOVED] += 1


@lean_helper
def place_of(schedule: Schedule, stop: int) -> int:
    stops = schedule.stops[schedule.trip_of[stop]]
    place = 1
    while stops[place] != stop:
        place += 1
    return place


@lean_helper
def cost_with(data: FleetData, trip: Records, vehicle: int) -> int:
    record = data.vehicles[unsigned(vehicle)]
    return int((record.fixed_cost + record.unit_cost * trip.leg_costs + trip.strangers) * (trip.length > 0))


@lean_helper
def overload_with(data: FleetData, trip: Records, vehicle: int) -> int:
    return int(max(trip.load - data.vehicles[unsigned(vehicle)].capacity, 0) * (trip.length > 0))


@lean_helper
def price_with(data: FleetData, state: SearchState, trip: Records, vehicle: int) -> float:
    return float(cost_with(data, trip, vehicle) + state.prices[PENALTY] * overload_with(data, trip, vehicle))


@lean_helper
def step_change(
    data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState
) -> tuple[int, int, int]:
    """Return what this step has added: cost, overload and trips."""
    cost = overload = trips = 0
    for trip in state.touched[: state.counts[TOUCHED]]:
        new = schedule.trips[trip]
        old = accepted.trips[trip]
        cost += cost_with(data, new, new.vehicle) - cost_with(data, old, old.vehicle)
        overload += overload_with(data, new, new.vehicle) - overload_with(data, old, old.vehicle)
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
        for place in range(unsigned(1), unsigned(length + 1)):
            target.stops[trip, place] = source.stops[trip, place]
            stop = unsigned(source.stops[trip, place])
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
def accept(data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState, turn: int) -> None:
    """`turn` is the place in `missing` of the stop that this step tried to fit in, or NONE."""
    counts = state.counts
    cost, overload, trips = step_change(data, schedule, accepted, state)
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
def undo(data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState) -> None:
    for stop in state.removed[: state.counts[REMOVED]]:
        schedule.trip_of[stop] = NONE
    for trip in state.touched[: state.counts[TOUCHED]]:
        count_trip(data, state, schedule.trips[trip], signed(-1))
        count_trip(data, state, accepted.trips[trip], signed(1))
    chains = state.counts[TOUCHED_CHAINS]
    _copy_touched(data, accepted, schedule, state)
    for vehicle in state.touched_chains[:chains]:
        settle_chain(data, schedule, signed(vehicle))
