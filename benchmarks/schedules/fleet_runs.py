"""Each solver on an instance with vehicles. A function here reads it, and returns what is then timed."""

from collections.abc import Callable
from datetime import timedelta

import numpy as np

from benchmarks.schedules.fleets import FleetCase, Routes, routes_in

Run = Callable[[float, int], tuple[Routes, bool]]
FORBIDDEN_CALL = 10**8
"""PyVRP marks such a call with 2 ** 44, and may then never return."""
VROOM_FAMILIES = ("windows", "mixed-fleet")
"""VROOM has no reloads, and no limit on a route's duration with its waits."""


def epiroute(case: FleetCase) -> Run:
    from epiroute.solver import Search
    from epiroute.solver.fleet.methods import load_fleet_kernels, solve_fleet
    from epiroute.solver.methods import load_kernels
    from epiroute.solver.vrplib.instances import read_instance

    instance = read_instance(case.path, case.rounding)
    load_kernels("auto")
    load_fleet_kernels()

    def run(seconds: float, seed: int) -> tuple[Routes, bool]:
        solution = solve_fleet(instance.problem, Search(seconds=seconds, seed=seed))
        return routes_in(instance.solution_text(solution)), solution.optimal

    return run


def pyvrp(case: FleetCase) -> Run:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(case.path, case.rounding)
    data = data.replace(
        distance_matrices=[matrix.clip(max=FORBIDDEN_CALL) for matrix in data.distance_matrices()],
        duration_matrices=[matrix.clip(max=FORBIDDEN_CALL) for matrix in data.duration_matrices()],
    )

    def run(seconds: float, seed: int) -> tuple[Routes, bool]:
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
        idle = [list(map(int, each.name.split(","))) for each in data.vehicle_types()]
        routes: Routes = [[] for _ in range(data.num_vehicles)]
        for route in best.routes():
            nodes = [call.idx + case.depots * call.is_client() for call in route]
            routes[idle[route.vehicle_type()].pop()] = nodes[1:-1]
        return routes, False

    return run


def vroom(case: FleetCase) -> Run:
    import vroom

    model = vroom.Input()
    unit_costs = case.by_vehicle("vehicles_unit_distance_cost", 1)
    is_timed = "time_window" in case.given
    # Costs are whole numbers of 32 bits, so those of a mixed fleet are taken in the file's own units.
    cost_scale = case.scale if is_timed else 1
    for unit_cost in set(unit_costs.tolist()):
        cost = np.rint(case.distance * unit_cost * cost_scale / case.scale)
        model.set_durations_matrix(str(unit_cost), (case.distance * is_timed).astype(np.uint32))
        model.set_costs_matrix(str(unit_cost), cost.astype(np.uint32))
    windows = [vroom.TimeWindow(*each) if is_timed else vroom.TimeWindow() for each in case.windows.tolist()]
    for number, unit_cost in enumerate(unit_costs):
        model.add_vehicle(
            vroom.Vehicle(
                number,
                start=0,
                end=0,
                profile=str(unit_cost),
                capacity=[int(case.by_vehicle("capacity", 0)[number])],
                time_window=windows[0],
                costs=vroom.VehicleCosts(
                    fixed=int(case.by_vehicle("vehicles_fixed_cost", 0)[number] * cost_scale)
                ),
            )
        )
    for stop in range(1, case.stops + 1):
        service = int(case.times("service_time")[stop])
        load = [int(case.given["demand"][stop])]
        model.add_job(
            vroom.Job(stop, stop, default_service=service, delivery=load, time_windows=[windows[stop]])
        )

    def run(seconds: float, seed: int) -> tuple[Routes, bool]:
        steps = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
        routes: Routes = [[] for _ in unit_costs]
        for vehicle, calls in steps[steps["type"] == "job"].groupby("vehicle_id"):
            routes[vehicle] = calls["location_index"].tolist()
        return routes, False

    return run


SOLVERS = {"auto": epiroute, "PyVRP": pyvrp, "VROOM": vroom}


def can_state(solver: str, family: str) -> bool:
    return solver in SOLVERS and (solver != "VROOM" or family in VROOM_FAMILIES)
