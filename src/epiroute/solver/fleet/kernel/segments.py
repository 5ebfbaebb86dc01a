"""Legs, and the segments by which a change to a trip is checked against the clock in constant time."""

from epiroute.kernels import lean_helper
from epiroute.solver.fleet.kernel.state import (
    EMPTY_SLOT,
    HASH_SLOTS,
    FleetData,
    Records,
    Schedule,
    Segment,
    signed,
    unsigned,
)
from epiroute.solver.fleet.problem import NO_LEG, UNLIMITED


@lean_helper
def column_of(data: FleetData, stop: int, place: int) -> int:
    """Return where the stop's rows hold its legs to and from a place. The last column holds NO_LEG."""
    if place < data.direct_columns:
        return place
    slot = place % HASH_SLOTS
    while data.near_index[stop, slot] != EMPTY_SLOT:
        if data.near[stop, data.near_index[stop, slot]] == place:
            return int(data.direct_columns + signed(data.near_index[stop, slot]))
        slot = (slot + 1) % HASH_SLOTS
    return int(data.cost_from.shape[2] - 1)


@lean_helper
def leg_between(data: FleetData, profile: int, origin: int, destination: int) -> tuple[int, int]:
    """Return the cost and the duration of a leg, from the row of whichever end has it."""
    if origin >= data.depot_count:
        column = unsigned(column_of(data, origin, destination))
        cost = data.cost_from[unsigned(profile), unsigned(origin), column]
        if cost < NO_LEG or destination < data.depot_count:
            return cost, data.duration_from[unsigned(profile), unsigned(origin), column]
    cell = (unsigned(profile), unsigned(destination), unsigned(column_of(data, destination, origin)))
    return data.cost_to[cell], data.duration_to[cell]


@lean_helper
def join(first: Segment, travel: int, second: Segment) -> Segment:
    """Return the segment of one after the other. If that cannot be in time, its `late` is below 0."""
    offset = first[0] + travel
    wait = max(second[1] - offset - first[2], 0)
    late = min(second[2] - offset, first[2])
    if first[1] + offset > second[2]:
        late = -1
    return offset + wait + second[0], max(second[1] - offset, first[1]) - wait, late


@lean_helper
def depot_segment() -> Segment:
    return signed(0), signed(0), signed(UNLIMITED)


@lean_helper
def call_segment(stop: Records) -> Segment:
    return stop.service, stop.opens, stop.closes


@lean_helper
def head_of(call: Records) -> Segment:
    return call.head_duration, call.head_early, call.head_late


@lean_helper
def tail_of(call: Records) -> Segment:
    return call.tail_duration, call.tail_early, call.tail_late


@lean_helper
def fits_between(whole: Segment, ready: int, due: int, max_duration: int) -> bool:
    """Whether a trip can be made between these times."""
    start = max(whole[1], ready)
    return (start <= whole[2]) & (start + whole[0] <= due) & (whole[0] <= max_duration)


@lean_helper
def retime(data: FleetData, schedule: Schedule, trip: int, first_head: int, last_tail: int) -> None:
    """Work out the heads from one place of the trip onwards, the tails up to another, and the whole."""
    stops = schedule.stops[trip]
    record = schedule.trips[trip]
    before = schedule.calls[unsigned(stops[first_head - 1])]
    segment = head_of(before)
    travel = before.leg_duration if first_head > 1 else record.first_leg_duration
    for place in range(unsigned(first_head), unsigned(record.length + 1)):
        call = schedule.calls[unsigned(stops[place])]
        segment = join(segment, travel, call_segment(data.stops[unsigned(stops[place])]))
        call.head_duration, call.head_early, call.head_late = segment
        travel = call.leg_duration
    record.duration, record.early, record.late = join(segment, travel, depot_segment())
    segment = tail_of(schedule.calls[unsigned(stops[last_tail + 1])])
    for place in range(last_tail, 0, -1):
        stop = unsigned(stops[unsigned(place)])
        call = schedule.calls[stop]
        segment = join(call_segment(data.stops[stop]), call.leg_duration, segment)
        call.tail_duration, call.tail_early, call.tail_late = segment
