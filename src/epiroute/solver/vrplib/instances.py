"""VRPLIB and TSPLIB instances as problems, and their solutions as VRPLIB text."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from epiroute.arrays import Floats, Int64s
from epiroute.errors import InputError, Notice, listed
from epiroute.solver.fleet.problem import UNLIMITED, FleetProblem, FleetSolution, Legs, VehicleType
from epiroute.solver.fleet.timetable import able_types
from epiroute.solver.problem import MAX_LEG_COST, MAX_STOPS, Problem, Solution
from epiroute.solver.vrplib import fleets
from epiroute.solver.vrplib.fleets import FileVehicle
from epiroute.solver.vrplib.metrics import Rounding
from epiroute.solver.vrplib.tsplib import TsplibFile

_ONE_TOUR = ["TSP", "ATSP"]
_MANY_TRIPS = ["CVRP", "ACVRP", "DCVRP", "ADCVRP"]
_SECTIONS = {"NODE_COORD", "EDGE_WEIGHT", "DEMAND", "DEPOT", "SERVICE_TIME", "DISPLAY_DATA"}
_FINEST_SCALE = 10**7


@dataclass(frozen=True, eq=False)
class Instance:
    """A file's problem. Its index k is the file's node `node[k]`, counted from 0."""

    problem: Problem
    node: list[int]
    distances: Floats
    vehicles: int | None

    def solution_text(self, solution: Solution) -> str:
        cost = math.fsum(self.distances[leg] for trip in solution.trips for leg in pairwise((0, *trip, 0)))
        return _solution_text([[self.node[stop] for stop in trip] for trip in solution.trips], cost)

    def warnings(self, solution: Solution) -> list[Notice]:
        if self.vehicles is None or len(solution.trips) <= self.vehicles:
            return []
        message = f"The solution has {len(solution.trips)} routes. VEHICLES ({self.vehicles}) is not kept."
        return [Notice("more-routes", message)]


@dataclass(frozen=True, eq=False)
class FleetInstance:
    """A file's problem with vehicles. `numbers` are the file's own for the vehicles of each type, from 0."""

    problem: FleetProblem
    node: list[int]
    distances: Floats
    numbers: dict[FileVehicle, list[int]]

    def routes(self, solution: FleetSolution) -> list[list[int]]:
        """Return each vehicle's nodes, with its depot where it reloads.

        Of equal vehicles, only those in use.
        """
        numbers = list(self.numbers.values())
        routes: list[list[int]] = [[] for each in numbers for _ in each]
        for trip in solution.trips:
            route = routes[numbers[trip.vehicle_type][trip.vehicle]]
            reload = [self.problem.types[trip.vehicle_type].depot] if route else []
            route += [self.node[place] for place in (*reload, *trip.stops)]
        return routes if len(numbers) > 1 else list(filter(None, routes))

    def solution_text(self, solution: FleetSolution) -> str:
        vehicles = list(self.numbers)
        costs = []
        for trip in solution.trips:
            vehicle = vehicles[trip.vehicle_type]
            distance = math.fsum(
                self.distances[leg] for leg in pairwise((vehicle.depot, *trip.stops, vehicle.depot))
            )
            costs.append(vehicle.fixed_cost + vehicle.unit_cost * distance)
        return _solution_text(self.routes(solution), math.fsum(costs))

    def warnings(self, solution: FleetSolution) -> list[Notice]:
        if not solution.missing:
            return []
        nodes = listed([str(self.node[stop]) for stop in solution.missing])
        return [Notice("no-vehicle", f"Add vehicles, or search for longer. These are in no route: {nodes}.")]


def _solution_text(routes: list[list[int]], cost: float) -> str:
    lines = [" ".join([f"Route #{number}:", *map(str, route)]) for number, route in enumerate(routes, 1)]
    return "\n".join([*lines, f"Cost {cost:.6f}".rstrip("0").rstrip(".")])


def read_instance(path: Path, rounding: Rounding = "nearest") -> Instance | FleetInstance:
    """Read a VRPLIB or TSPLIB file. One with a rule that the scheduler cannot keep is refused."""
    file = TsplibFile.read(path)
    default = "CVRP" if "DEMAND_SECTION" in file.entries else "TSP"
    kind = file.word("TYPE", _MANY_TRIPS + _ONE_TOUR + fleets.KINDS, default)
    _refuse_other_rules(file)
    node, depots = _depots_first(file)
    distances = file.distances(len(node), rounding)[np.ix_(node, node)]
    if kind in fleets.KINDS or depots > 1 or not fleets.KEYWORDS.isdisjoint(file.entries):
        return _fleet_instance(file, node, depots, distances)
    demand, service = np.zeros((2, len(node)))
    capacity = duration = None
    if kind in _MANY_TRIPS:
        if "DEMAND_SECTION" in file.entries or "CAPACITY" in file.entries:
            demand = _amounts(file, "DEMAND_SECTION", node)
            capacity = file.amount("CAPACITY")
        service = _service(file, node)
        # Some collections write DISTANCE : 0 for no limit.
        if "DISTANCE" in file.entries:
            duration = file.amount("DISTANCE") or None
    scale = _scale(file, distances, service)
    load_scale = _scale(file, demand)
    cost = np.rint(distances * scale).astype(np.int64)
    problem = Problem(
        cost=cost,
        duration=cost if duration is None or scale == 1 else _at_least(distances * scale),
        service=_at_least(service * scale),
        load=_at_least(demand * load_scale),
        rank=np.zeros(len(node), np.int64),
        max_duration=None if duration is None else _at_most(duration * scale),
        capacity=None if capacity is None else _at_most(capacity * load_scale),
        one_trip=kind in _ONE_TOUR,
    )
    _refuse_unservable(file, problem, node)
    vehicles = int(file.amount("VEHICLES")) if "VEHICLES" in file.entries else None
    return Instance(problem, node, distances, vehicles)


def _fleet_instance(file: TsplibFile, node: list[int], depots: int, distances: Floats) -> FleetInstance:
    place_of = {float(number + _first_number(file)): place for place, number in enumerate(node)}
    numbers: dict[FileVehicle, list[int]] = {}
    for number, vehicle in enumerate(fleets.read_vehicles(file, place_of, depots)):
        numbers.setdefault(vehicle, []).append(number)
    demand, release = (
        _amounts(file, section, node) if section in file.entries else np.zeros(len(node))
        for section in ("DEMAND_SECTION", "RELEASE_TIME_SECTION")
    )
    service = _service(file, node)
    demand[:depots] = service[:depots] = 0
    windows = _windows(file, node)
    # A route's cost must stay within the limit too, so the dearest vehicle counts.
    dearest = np.array([each.fixed_cost + each.unit_cost * np.ceil(distances.max()) for each in numbers])
    scale = _scale(file, distances, service, release, windows[np.isfinite(windows)], dearest)
    load_scale = _scale(file, demand)
    cost = np.rint(distances * scale).astype(np.int64)[None]
    duration = _at_least(distances * scale)[None]
    opens = _at_least(windows[:, 0] * scale).tolist()
    closes = [_at_most(time * scale) for time in windows[:, 1].tolist()]
    types = tuple(
        VehicleType(
            count=len(own),
            depot=each.depot,
            capacity=_at_most(each.capacity * load_scale),
            max_duration=_at_most(each.max_duration * scale),
            opens=opens[each.depot],
            closes=closes[each.depot],
            turnaround=0 if each.reloads else None,
            fixed_cost=round(each.fixed_cost * scale),
            unit_cost=int(each.unit_cost),
        )
        for each, own in numbers.items()
    )
    problem = FleetProblem(
        legs=Legs(cost, cost if np.array_equal(cost, duration) else duration),
        types=types,
        service=_at_least(service * scale),
        load=_at_least(demand * load_scale),
        rank=np.zeros(len(node), np.int64),
        depot_count=depots,
        windows={
            stop: ((opens[stop], closes[stop]),)
            for stop in range(depots, len(node))
            if closes[stop] < UNLIMITED
        },
        release=_at_least(release * scale) if release.any() else None,
        may_call=fleets.may_call(list(numbers), len(node)),
    )
    if unservable := [stop for stop in problem.stops if not able_types(problem, [stop], UNLIMITED)]:
        raise InputError(
            *(
                f"{file.path.name}, node {node[stop] + 1}: no vehicle can serve it, even on a "
                "route of its own. "
                "Raise the limits or take the node out."
                for stop in unservable
            )
        )
    return FleetInstance(problem, node, distances, numbers)


def _windows(file: TsplibFile, node: list[int]) -> Floats:
    if "TIME_WINDOW_SECTION" not in file.entries:
        return np.tile([0, np.inf], (len(node), 1))
    windows = file.by_node("TIME_WINDOW_SECTION", len(node), 2)
    if len(wrong := np.flatnonzero((windows[:, 0] > windows[:, 1]) | (windows[:, 0] < 0))):
        raise file.fault(
            "TIME_WINDOW_SECTION",
            f"the window of node {wrong[0] + 1} starts below 0, or ends before it starts.",
        )
    return windows[node]


def _service(file: TsplibFile, node: list[int]) -> Floats:
    if "SERVICE_TIME_SECTION" in file.entries:
        return _amounts(file, "SERVICE_TIME_SECTION", node)
    service = np.zeros(len(node))
    if "SERVICE_TIME" in file.entries:
        service[1:] = file.amount("SERVICE_TIME")
    return service


def _refuse_other_rules(file: TsplibFile) -> None:
    others = [
        keyword
        for keyword in file.entries
        if keyword not in fleets.KEYWORDS
        and (
            keyword.startswith("VEHICLES_")
            or (keyword.endswith("_SECTION") and keyword.removesuffix("_SECTION") not in _SECTIONS)
        )
    ]
    if others:
        raise file.fault(listed(others), "not supported. The manual lists the keywords that are kept.")


def _first_number(file: TsplibFile) -> int:
    numbered = file.entries.get("DEMAND_SECTION") or file.entries.get("NODE_COORD_SECTION", "")
    return 0 if numbered.split(maxsplit=1)[:1] == ["0"] else 1


def _depots_first(file: TsplibFile) -> tuple[list[int], int]:
    """Return the nodes, counted from 0, and how many of them are depots."""
    nodes = file.amount("DIMENSION")
    named = file.numbers("DEPOT_SECTION").tolist() if "DEPOT_SECTION" in file.entries else []
    depots = list(dict.fromkeys(depot - _first_number(file) for depot in named if depot != -1)) or [0]
    if nodes % 1 or not 1 <= nodes <= MAX_STOPS + len(depots):
        raise file.fault("DIMENSION", f"{nodes:g} is not one depot and at most {MAX_STOPS:,} stops.")
    if any(depot not in range(int(nodes)) for depot in depots):
        raise file.fault("DEPOT_SECTION", f"it must name nodes from 1 to {nodes:g}, and end with -1.")
    return [*map(int, depots), *(node for node in range(int(nodes)) if node not in depots)], len(depots)


def _amounts(file: TsplibFile, section: str, node: list[int]) -> Floats:
    amounts = file.by_node(section, len(node))[node, 0]
    if amounts.min() < 0:
        raise file.fault(section, f"{amounts.min():g} is negative. Give 0 or more.")
    amounts[0] = 0
    return amounts


def _scale(file: TsplibFile, *arrays: Floats) -> int:
    """Return the power of ten by which the numbers become whole, as nearly as their size allows."""
    largest = max(array.max() for array in arrays)
    if largest > MAX_LEG_COST:
        raise InputError(
            f"{file.path.name}: {largest:g} is over the limit of {MAX_LEG_COST:.1e}. Use larger units."
        )
    finest = min(_FINEST_SCALE, 10 ** int(math.log10(MAX_LEG_COST / max(1, largest))))
    for scale in (1, 10, 1000):
        if scale <= finest and all((np.rint(array * scale) / scale == array).all() for array in arrays):
            return scale
    return int(finest)


# Amounts are rounded up and limits down, so that a limit holds in the file's own numbers. The first
# rounding only takes off what binary fractions added.
def _at_least(amounts: Floats) -> Int64s:
    return np.ceil(amounts.round(3)).astype(np.int64)


def _at_most(limit: float) -> int:
    return math.floor(round(min(limit, UNLIMITED), 3))


def _refuse_unservable(file: TsplibFile, problem: Problem, node: list[int]) -> None:
    alone = problem.duration[0] + problem.service + problem.duration[:, 0]
    faults = [
        f"{file.path.name}, node {node[stop] + 1}: a route to it alone passes {keyword} "
        f"({file.amount(keyword):g}). Raise the limit or take the node out."
        for keyword, over in (
            ("CAPACITY", problem.load > problem.load_limit),
            ("DISTANCE", alone > problem.duration_limit),
        )
        for stop in np.flatnonzero(over)
    ]
    if faults:
        raise InputError(*faults)
