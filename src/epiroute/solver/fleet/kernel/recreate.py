"""Puts the removed stops back, each where it adds least."""

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.chains import settle_chain
from epiroute.solver.fleet.kernel.chance import draw
from epiroute.solver.fleet.kernel.changes import open_trip, price_with, step_change, touch
from epiroute.solver.fleet.kernel.places import cheapest_insertion, cheapest_new_trip
from epiroute.solver.fleet.kernel.room import recount, span_of
from epiroute.solver.fleet.kernel.segments import column_of, retime
from epiroute.solver.fleet.kernel.state import (
    COST,
    PENALTY,
    REMOVED,
    TOUCHED,
    TRIPS,
    FleetData,
    Schedule,
    SearchState,
    signed,
    unsigned,
)
from epiroute.solver.fleet.kernel.timing import all_can_be_timed
from epiroute.solver.fleet.problem import NONE

NEW_TRIP_CHANCE = 0.02
"""That the first stop opens a trip whatever that costs. One stop alone seldom pays for it."""
EARLY_REFIT_CHANCE = 0.5
REFIT_SLACK = 0.1
"""As a share of the mean trip's cost."""


@lean_helper
def recreate(
    data: FleetData, schedule: Schedule, accepted: Schedule, state: SearchState, budget: float, may_miss: bool
) -> bool:
    """Put each removed stop where it adds least. Return whether the whole step stays within `budget`."""
    if data.has_siblings and draw(state) < EARLY_REFIT_CHANCE:
        _refit_touched(data, schedule, state)
    cost, overload, _ = step_change(data, schedule, accepted, state)
    left = budget - cost - state.prices[PENALTY] * overload
    if data.has_siblings:  # A smaller vehicle may yet win some of it back.
        left += REFIT_SLACK * state.counts[COST] / max(1, state.counts[TRIPS])
    opens_trip = draw(state) < NEW_TRIP_CHANCE
    for number in state.removed[: state.counts[REMOVED]]:
        stop = signed(number)
        limit = min(left + 1, state.absence_cost[stop])
        least, vehicle, gap = cheapest_new_trip(data, schedule, state, stop, limit)
        trip = place = signed(NONE)
        if not data.stops[stop].is_solo and not (opens_trip and vehicle != NONE):
            least, trip, place, larger = cheapest_insertion(data, schedule, state, stop, least)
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
            trip = open_trip(data, schedule, state, vehicle, gap)
            place = 0
        _insert(data, schedule, state, trip, stop, place, vehicle)
        left -= least
    if data.has_siblings:
        _refit_touched(data, schedule, state)
    cost, overload, _ = step_change(data, schedule, accepted, state)
    return cost + state.prices[PENALTY] * overload <= budget and all_can_be_timed(data, schedule, state)


@lean_helper
def _insert(
    data: FleetData, schedule: Schedule, state: SearchState, trip: int, number: int, place: int, vehicle: int
) -> None:
    """Put the stop after `place`. The `vehicle` is the trip's own, or a sibling of it."""
    touch(data, schedule, state, trip)
    stops = schedule.stops[trip]
    stop = data.stops[number]
    record = schedule.trips[trip]
    own = data.vehicles[vehicle]
    before = signed(stops[place])
    to_stop = (unsigned(own.profile), unsigned(number), unsigned(column_of(data, number, before)))
    from_stop = (
        unsigned(own.profile),
        unsigned(number),
        unsigned(column_of(data, number, signed(stops[place + 1]))),
    )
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
        stops[unsigned(later)] = stops[unsigned(later - 1)]
    stops[place + 1] = number
    span = span_of(data, data.stops[unsigned(stops[1])], data.stops[unsigned(stops[record.length])])
    recount(data, state, record, vehicle, span)
    if data.is_timed:
        retime(data, schedule, trip, place + 1, place + 1)
    if own.reloads:
        settle_chain(data, schedule, vehicle)


@lean_helper
def _refit_touched(data: FleetData, schedule: Schedule, state: SearchState) -> None:
    """Give each touched trip the sibling that suits it best: an idle one, or another touched trip's."""
    touched = state.touched[: state.counts[TOUCHED]]
    for trip in touched:
        record = schedule.trips[trip]
        if not record.length:
            continue
        own = chosen = record.vehicle
        partner = signed(NONE)
        least = price_with(data, state, record, own)
        vehicle = data.vehicles[own].sibling
        while vehicle != own:
            price = price_with(data, state, record, vehicle)
            if price < least and state.trips_made[vehicle, 0] < data.room[vehicle, 0, 0]:
                least = price
                chosen = vehicle
                partner = signed(NONE)
            elif price < least:
                for other in touched:
                    rival = schedule.trips[other]
                    if rival.length and rival.vehicle == vehicle:
                        loss = price_with(data, state, rival, own) - price_with(data, state, rival, vehicle)
                        if price + loss < least:
                            least = price + loss
                            chosen = vehicle
                            partner = signed(other)
            vehicle = data.vehicles[vehicle].sibling
        if partner != NONE:
            recount(data, state, schedule.trips[partner], own, schedule.trips[partner].span)
        recount(data, state, record, chosen, record.span)
