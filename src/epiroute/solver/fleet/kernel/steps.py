"""One step of ruin and recreate after another."""

import math

from epiroute.kernels import lean_helper, lean_kernel
from epiroute.solver.fleet.kernel.chance import draw, draw_below
from epiroute.solver.fleet.kernel.changes import (
    accept,
    open_trip,
    take_out,
    undo,
)
from epiroute.solver.fleet.kernel.recreate import recreate
from epiroute.solver.fleet.kernel.ruin import plan_ruin, rebuild_touched, sort_removed
from epiroute.solver.fleet.kernel.state import (
    BEST,
    BEST_MISSING,
    COST,
    HARD,
    MIN_PENALTY,
    MISSING,
    OVERLOAD,
    PENALTY,
    ROWS,
    TRIPS,
    FleetData,
    Schedule,
    SearchState,
    StepParams,
    signed,
)
from epiroute.solver.fleet.kernel.timing import (
    all_can_be_timed,
)
from epiroute.solver.fleet.problem import NONE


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
        turn = signed(NONE)
        if not params.ruins:
            turn = steps - 1 - step
        elif counts[MISSING] and (params.absence_growth or not counts[TRIPS] or draw(state) < 0.3):
            turn = draw_below(state, counts[MISSING])
        budget = -params.temperature * math.log(1 - draw(state))
        seed = data.depot_count + draw_below(state, len(data.stops) - data.depot_count)
        waiting = signed(NONE)
        if turn != NONE:
            waiting = signed(state.missing[turn])
            take_out(schedule, state, waiting)
            budget += state.absence_cost[waiting]
            if schedule.trip_of[seed] == NONE or draw(state) < 0.5:
                seed = waiting
        is_sound = True
        if params.ruins and counts[TRIPS]:
            plan_ruin(data, schedule, state, seed, turn != NONE)
            is_sound = rebuild_touched(data, schedule, state)
            sort_removed(data, state)
        if is_sound and recreate(data, schedule, accepted, state, budget, turn != NONE):
            accept(data, schedule, accepted, state, turn)
            if params.ruins:
                _keep_if_best(data, schedule, state)
        else:
            undo(data, schedule, accepted, state)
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
        vehicle = signed(state.best[place])
        trip = open_trip(data, schedule, state, vehicle, signed(schedule.chain[vehicle, 0]))
        schedule.trips[trip].length = state.best[place + 1]
        for offset in range(1, state.best[place + 1] + 1):
            schedule.stops[trip, offset] = state.best[place + 1 + offset]
        place += 2 + state.best[place + 1]
        if rebuild_touched(data, schedule, state) and all_can_be_timed(data, schedule, state):
            accept(data, schedule, accepted, state, signed(NONE))
        else:
            for stop in schedule.stops[trip, 1 : schedule.trips[trip].length + 1]:
                schedule.trip_of[stop] = NONE
            undo(data, schedule, accepted, state)


@lean_helper
def _keep_if_best(data: FleetData, schedule: Schedule, state: SearchState) -> None:
    counts = state.counts
    if counts[OVERLOAD] or (counts[MISSING], counts[COST]) >= (counts[BEST_MISSING], counts[BEST]):
        return
    counts[BEST_MISSING] = counts[MISSING]
    counts[BEST] = counts[COST]
    filled = signed(0)
    for trip in range(counts[ROWS]):
        if schedule.trips[trip].length and not data.vehicles[schedule.trips[trip].vehicle].reloads:
            filled = _write_best(schedule, state, trip, filled)
    for vehicle in range(len(data.vehicles) * data.has_reloads):
        for place in range(1, schedule.chain[vehicle, 0] + 1):
            filled = _write_best(schedule, state, signed(schedule.chain[vehicle, place]), filled)
    state.best[filled] = NONE


@lean_helper
def _write_best(schedule: Schedule, state: SearchState, trip: int, filled: int) -> int:
    record = schedule.trips[trip]
    state.best[filled] = record.vehicle
    state.best[filled + 1] = record.length
    for place in range(1, record.length + 1):
        state.best[filled + 1 + place] = schedule.stops[trip, place]
    return int(filled + 2 + record.length)
