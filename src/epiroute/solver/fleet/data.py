"""Turns a `FleetProblem` into the tables that the kernel reads."""

from dataclasses import replace

import numpy as np

from epiroute.arrays import Int32s, Int64s, Mask, UInt8s
from epiroute.solver.fleet.days import room_by_deadline
from epiroute.solver.fleet.kernel.state import (
    EMPTY_SLOT,
    HASH_SLOTS,
    STOP_FIELDS,
    VEHICLE_FIELDS,
    FleetData,
    Records,
    records,
)
from epiroute.solver.fleet.problem import (
    NO_BREAKS,
    NO_LEG,
    NONE,
    UNLIMITED,
    FleetProblem,
    TimeWindow,
    VehicleType,
)
from epiroute.solver.search.neighbours import nearest

NEIGHBOURS = 100
WAIT_WEIGHT = 0.2
"""How far apart a wait between two windows sets their stops, against as much driving. After Vidal."""
_STOPS_AT_ONCE = 1024


def fleet_data(problem: FleetProblem) -> FleetData:
    may_call = _may_call(problem)
    vehicles = _vehicles(problem, may_call)
    windows = _windows(problem)
    stops = _stops(problem, windows)
    cost_from, cost_to, duration_from, duration_to = _legs(problem)
    near = problem.legs.neighbours
    is_sparse = near is not None
    if near is None:
        near = _nearest(problem, stops)
    has_reloads = bool(vehicles.reloads.any())
    has_windows = bool(problem.windows) or any(each.start is not None for each in problem.types)
    precedence = problem.precedence
    room, solo_room = room_tables(problem, vehicles, None)
    data = FleetData(
        cost_from=cost_from,
        cost_to=cost_to,
        duration_from=duration_from,
        duration_to=duration_to,
        direct_columns=problem.depot_count if is_sparse else len(stops),
        near=np.ascontiguousarray(near, np.int32),
        near_index=_hash_tables(near) if is_sparse else np.zeros((0, HASH_SLOTS), np.uint8),
        depot_count=problem.depot_count,
        stops=stops,
        vehicles=vehicles,
        may_call=may_call,
        choices=np.full((len(stops), len(vehicles)), NONE, np.int32),
        window_opens=np.array([opens for each in windows for opens, _ in each], np.int64),
        window_closes=np.array([closes for each in windows for _, closes in each], np.int64),
        break_after=problem.breaks.after,
        break_length=problem.breaks.length,
        time_step=problem.time_step,
        is_timed=has_windows
        or has_reloads
        or bool(np.minimum(vehicles.closes, vehicles.max_duration).min() < UNLIMITED),
        needs_timetable=(
            problem.breaks != NO_BREAKS
            or max(map(len, windows)) > 1
            or (problem.time_step > 1 and (has_windows or has_reloads))
        ),
        has_siblings=bool((vehicles.sibling != np.arange(len(vehicles))).any()),
        has_reloads=has_reloads,
        room=room,
        solo_room=solo_room,
        rank_count=precedence.rank_count,
        border_count=precedence.border_count,
        may_follow=precedence.may_follow,
        conflicts=precedence.conflicts,
        widened=precedence.widened,
        crosses=precedence.crosses,
    )
    _fill_choices(data)
    return data


def room_tables(
    problem: FleetProblem, vehicles: Records, deadline_days: tuple[int, ...] | None
) -> tuple[Int64s, Int64s]:
    """Return `room` and `solo_room`. The deadlines are by rank, and then one for all solo trips."""
    solos = int(problem.solo.sum())
    ranks = problem.precedence.rank_count
    if problem.daily and deadline_days:
        by_type = [
            room_by_deadline(each.count, each.days_off, problem.daily.stand_down_days, solos, deadline_days)
            for each in problem.types
        ]
        room, solo_room = (np.array(table, np.int64)[vehicles.type] for table in zip(*by_type, strict=True))
        return room, solo_room
    count = np.array([each.count for each in problem.types], np.int64)[vehicles.type]
    count[vehicles.reloads | bool(problem.daily) > 0] = UNLIMITED
    solo_room = np.repeat(count[:, None], ranks, axis=1)
    return solo_room[:, None] - np.arange(solos + 1)[:, None], solo_room


def _may_call(problem: FleetProblem) -> Mask:
    shape = (len(problem.service), len(problem.types))
    may_call = np.ones(shape, np.bool_) if problem.may_call is None else np.array(problem.may_call, order="C")
    for number, each in enumerate(problem.types):
        if each.start is not None:
            may_call[each.start] = np.arange(shape[1]) == number
    return may_call


def _vehicles(problem: FleetProblem, may_call: Mask) -> Records:
    rows = [
        (number, each)
        for number, each in enumerate(problem.types)
        for _ in range(min(each.count, 1 if each.turnaround is None else problem.size))
    ]
    vehicles = records(len(rows), VEHICLE_FIELDS)
    for name in (
        "depot",
        "profile",
        "capacity",
        "max_duration",
        "opens",
        "closes",
        "fixed_cost",
        "unit_cost",
    ):
        vehicles[name] = [getattr(each, name) for _, each in rows]
    vehicles.type = [number for number, _ in rows]
    vehicles.reloads = [each.turnaround is not None for _, each in rows]
    vehicles.turnaround = [each.turnaround or 0 for _, each in rows]
    vehicles.sibling = np.arange(len(rows))
    if problem.precedence.rank_count > 1 or problem.solo.any():
        return vehicles  # A change of vehicle would have to be weighed against the room for each rank.
    rings: dict[tuple[VehicleType, bytes], list[int]] = {}
    for row, (number, each) in enumerate(rows):
        if each.turnaround is None:
            alike = replace(each, count=1, capacity=0, fixed_cost=0, unit_cost=1, days_off=())
            rings.setdefault((alike, may_call[:, number].tobytes()), []).append(row)
    for ring in rings.values():
        vehicles.sibling[ring] = np.roll(ring, -1)
    return vehicles


def _windows(problem: FleetProblem) -> list[tuple[TimeWindow, ...]]:
    return [problem.windows_of(place) for place in range(len(problem.service))]


def _stops(problem: FleetProblem, windows: list[tuple[TimeWindow, ...]]) -> Records:
    stops = records(len(windows), STOP_FIELDS)
    stops.load = problem.load
    stops.service = problem.service
    stops.rank = problem.rank
    stops.release = 0 if problem.release is None else problem.release
    stops.opens = [each[0][0] for each in windows]
    stops.closes = [each[-1][1] for each in windows]
    stops.end_window = np.cumsum([len(each) for each in windows])
    stops.first_window[1:] = stops.end_window[:-1]
    stops.own_depot = NONE if problem.own_depot is None else problem.own_depot
    stops.is_solo = problem.solo
    stops.is_pinned[[each.start for each in problem.types if each.start is not None]] = True
    return stops


def _legs(problem: FleetProblem) -> tuple[Int64s, Int64s, Int64s, Int64s]:
    """Return the costs from and to each stop, and the durations likewise."""
    legs = problem.legs
    if legs.back_cost is not None and legs.back_duration is not None:
        return legs.cost, legs.back_cost, legs.duration, legs.back_duration
    cost = _both_ways(problem, legs.cost)
    if legs.duration is legs.cost:
        return *cost, *cost
    return *cost, *_both_ways(problem, legs.duration)


def _both_ways(problem: FleetProblem, matrices: Int64s) -> tuple[Int64s, Int64s]:
    onward = np.array(matrices, np.int64, order="C")
    for each in problem.types:
        if each.start is not None:  # The vehicle is there already, and no other way leads to it.
            onward[:, :, each.start] = NO_LEG
            onward[:, each.depot, each.start] = 0
    back = np.ascontiguousarray(onward.transpose(0, 2, 1))
    return onward, onward if np.array_equal(onward, back) else back


def _nearest(problem: FleetProblem, stops: Records) -> Int32s:
    """Return each stop's nearest others. Two that cannot follow each other in time count as further apart."""
    first = problem.depot_count
    cost = problem.legs.cost[:, first:, first:].min(axis=0).clip(max=2**44)
    apart = cost + cost.T
    if problem.windows:
        duration = problem.legs.duration[:, first:, first:].min(axis=0).clip(max=2**44)
        own = stops[first:]
        horizon = own.closes[own.closes < UNLIMITED].max(initial=0) + duration.max()
        closes = np.minimum(own.closes, horizon)
        wait = np.maximum(own.opens - duration - (closes + own.service)[:, None], 0)
        late = np.maximum((own.opens + own.service)[:, None] + duration - closes, 0)
        gap = (WAIT_WEIGHT * wait + late) * (np.median(cost) / max(1, np.median(duration)))
        apart += (2 * np.minimum(gap, gap.T)).clip(max=2**44).astype(np.int64)
    near = first + nearest(apart, NEIGHBOURS).astype(np.int32)
    return np.vstack([np.zeros((first, near.shape[1]), np.int32), near])


def _hash_tables(near: Int32s) -> UInt8s:
    """Return, by stop, where each of its neighbours stands in `near`, with open addressing."""
    tables = np.full((len(near), HASH_SLOTS), EMPTY_SLOT, np.uint8)
    for column in range(near.shape[1]):
        rows = np.arange(len(near))
        slots = near[:, column] % HASH_SLOTS
        while len(rows):
            is_free = tables[rows, slots] == EMPTY_SLOT
            tables[rows[is_free], slots[is_free]] = column
            rows = rows[~is_free]
            slots = (slots[~is_free] + 1) % HASH_SLOTS
    return tables


def _fill_choices(data: FleetData) -> None:
    """List for each stop the vehicles that it does not overtax on a trip of its own, cheapest first."""
    vehicles = data.vehicles
    for first in range(data.depot_count, len(data.stops), _STOPS_AT_ONCE):
        rows = np.arange(first, min(first + _STOPS_AT_ONCE, len(data.stops)))
        stops = data.stops[rows][:, None]
        cells = (vehicles.profile, rows[:, None], vehicles.depot)
        legs = data.cost_to[cells] + data.cost_from[cells]
        duration = data.duration_to[cells] + stops.service + data.duration_from[cells]
        fits = (legs < NO_LEG) & (duration <= vehicles.max_duration) & (stops.load <= vehicles.capacity)
        fits &= data.may_call[rows[:, None], vehicles.type]
        is_stranger = (stops.own_depot != NONE) & (stops.own_depot != vehicles.depot)
        cost = np.where(fits, vehicles.fixed_cost + vehicles.unit_cost * legs + is_stranger, UNLIMITED)
        by_cost = np.argsort(cost, axis=1, kind="stable")
        by_cost[np.arange(len(vehicles)) >= fits.sum(axis=1)[:, None]] = NONE
        data.choices[rows] = by_cost
        data.stops.cost_alone[rows] = cost.min(axis=1)
