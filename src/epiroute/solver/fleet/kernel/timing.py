"""Exact timetables, with breaks and several windows a stop.

The first three also run as plain Python, on lists.
"""

from collections.abc import Sequence
from typing import Any

from epiroute.kernels import lean_helper, lean_routine
from epiroute.solver.fleet.kernel.segments import leg_between
from epiroute.solver.fleet.kernel.state import (
    TOUCHED,
    Calls,
    FleetData,
    Records,
    Schedule,
    SearchState,
    signed,
)
from epiroute.solver.fleet.problem import NONE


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
        calls.travel[call] = leg_between(data, vehicle.profile, previous, stop)[1]
        calls.service[call] = data.stops[stop].service
        calls.first_window[call] = data.stops[stop].first_window
        calls.end_window[call] = data.stops[stop].end_window
        release = max(release, data.stops[stop].release)
        previous = stop
    calls.travel[count] = leg_between(data, vehicle.profile, previous, vehicle.depot)[1]
    return count, release


@lean_routine
def can_be_timed(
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
        stop = added if current == trip else signed(NONE)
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
def all_can_be_timed(data: FleetData, schedule: Schedule, state: SearchState) -> bool:
    """Whether all that this step changed can be timed. Even a removal can move a break to a bad place."""
    if not data.needs_timetable:
        return True
    for trip in state.touched[: state.counts[TOUCHED]]:
        record = schedule.trips[trip]
        if record.length and not can_be_timed(
            data, schedule, state.timetable, record.vehicle, signed(trip), signed(NONE), signed(0)
        ):
            return False
    return True
