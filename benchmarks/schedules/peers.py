"""PyVRP, OR-Tools and VROOM, each with the settings that its own documentation starts from.

Each is imported only when it runs: OR-Tools brings a HiGHS of its own, which clashes with highspy's.
"""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from benchmarks.schedules.case import Case, Trips


def _whole(case: Case) -> Case:
    """Scale to whole numbers, on the safe side of the limits, and forbid legs against the order."""
    cost = np.rint(case.cost * case.scale).astype(np.int64)
    against = case.rank[:, None] > case.rank
    against[0] = against[:, 0] = False
    cost[against] = 20 * cost.max()  # Far more than the way by the depot, which is always feasible.
    duration, service, load = (
        np.ceil((amounts * case.scale).round(6)).astype(np.int64)
        for amounts in (case.duration, case.service, case.load)
    )
    max_duration = case.max_duration and math.floor(case.max_duration * case.scale)
    capacity = math.floor(case.capacity * case.scale) if case.capacity else 1
    return replace(
        case,
        cost=cost,
        duration=duration,
        service=service,
        load=load,
        max_duration=max_duration,
        capacity=capacity,
    )


def _vehicles(case: Case) -> int:
    """Return more vehicles than any good answer needs; idle ones slow OR-Tools and VROOM down."""
    if case.one_trip:
        return 1
    by_duration = 1.5 * case.service.sum() / case.max_duration if case.max_duration else 0
    return math.ceil(1.25 * max(case.load.sum() / case.capacity, by_duration)) + 4


def run_pyvrp(case: Case, seconds: float, seed: int) -> Trips:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    case = _whole(case)
    clients = [
        pyvrp.Client(stop, delivery=[case.load[stop]], service_duration=case.service[stop])
        for stop in range(1, case.stops + 1)
    ]
    shift = {"shift_duration": case.max_duration} if case.max_duration else {}
    fleet = pyvrp.VehicleType(_vehicles(case), capacity=[case.capacity], **shift)
    locations = [pyvrp.Location(0, 0) for _ in case.cost]
    duration = case.duration if case.max_duration else np.zeros_like(case.duration)
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [fleet], [case.cost], [duration])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    return [[call.idx + 1 for call in route if call.is_client()] for route in best.routes()]


def run_ortools(case: Case, seconds: float, seed: int) -> Trips:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    case = _whole(case)
    manager = pywrapcp.RoutingIndexManager(len(case.cost), _vehicles(case), 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(case.cost.tolist()))
    if not case.one_trip:
        model.AddVectorDimension(case.load.tolist(), case.capacity, True, "load")
    if case.max_duration:
        model.AddMatrixDimension((case.duration + case.service).tolist(), case.max_duration, True, "duration")
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    answer = model.SolveWithParameters(search)
    trips = []
    for vehicle in range(model.vehicles() if answer else 0):
        trip = []
        index = model.Start(vehicle)
        while not model.IsEnd(index := answer.Value(model.NextVar(index))):
            trip.append(manager.IndexToNode(index))
        if trip:
            trips.append(trip)
    return trips


def run_vroom(case: Case, seconds: float, seed: int) -> Trips:
    import vroom

    case = _whole(case)
    model = vroom.Input()
    model.set_durations_matrix("car", case.duration.astype(np.uint32))
    model.set_costs_matrix("car", case.cost.astype(np.uint32))
    shift = {"time_window": vroom.TimeWindow(0, case.max_duration)} if case.max_duration else {}
    for vehicle in range(_vehicles(case)):
        model.add_vehicle(vroom.Vehicle(vehicle, start=0, end=0, capacity=[case.capacity], **shift))
    for stop in range(1, case.stops + 1):
        model.add_job(
            vroom.Job(stop, stop, default_service=int(case.service[stop]), delivery=[int(case.load[stop])])
        )
    steps = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    calls = steps[steps["type"] == "job"]
    return [trip["location_index"].tolist() for _, trip in calls.groupby("vehicle_id")]
