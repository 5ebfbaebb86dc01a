"""VRPLIB and TSPLIB instances as problems, and their solutions as VRPLIB text."""

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from epiroute.arrays import Floats, Int64s
from epiroute.errors import InputError, Notice, listed
from epiroute.solver.problem import MAX_LEG_COST, MAX_STOPS, Problem, Solution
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
        lines = [
            f"Route #{number}: {' '.join(str(self.node[stop]) for stop in trip)}"
            for number, trip in enumerate(solution.trips, 1)
        ]
        cost = math.fsum(self.distances[leg] for trip in solution.trips for leg in pairwise((0, *trip, 0)))
        return "\n".join([*lines, f"Cost {cost:.6f}".rstrip("0").rstrip(".")])

    def warnings(self, solution: Solution) -> list[Notice]:
        if self.vehicles is None or len(solution.trips) <= self.vehicles:
            return []
        message = f"The solution has {len(solution.trips)} routes. VEHICLES ({self.vehicles}) is not kept."
        return [Notice("more-routes", message)]


def read_instance(path: Path, *, rounded: bool = True) -> Instance:
    """Read a CVRP, TSP or ATSP file. A file with a rule that the scheduler cannot keep is refused."""
    file = TsplibFile.read(path)
    kind = file.word("TYPE", _MANY_TRIPS + _ONE_TOUR, "CVRP" if "DEMAND_SECTION" in file.entries else "TSP")
    _refuse_other_rules(file)
    node = _depot_first(file)
    nodes = len(node)
    distances = file.distances(nodes, rounded=rounded)[np.ix_(node, node)]
    demand, service = np.zeros((2, nodes))
    capacity = duration = None
    if kind in _MANY_TRIPS:
        if "DEMAND_SECTION" in file.entries or "CAPACITY" in file.entries:
            demand = _amounts(file, "DEMAND_SECTION", node)
            capacity = file.amount("CAPACITY")
        if "SERVICE_TIME_SECTION" in file.entries:
            service = _amounts(file, "SERVICE_TIME_SECTION", node)
        elif "SERVICE_TIME" in file.entries:
            service[1:] = file.amount("SERVICE_TIME")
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
        rank=np.zeros(nodes, np.int64),
        max_duration=None if duration is None else _at_most(duration * scale),
        capacity=None if capacity is None else _at_most(capacity * load_scale),
        one_trip=kind in _ONE_TOUR,
    )
    _refuse_unservable(file, problem, node)
    vehicles = int(file.amount("VEHICLES")) if "VEHICLES" in file.entries else None
    return Instance(problem, node, distances, vehicles)


def _refuse_other_rules(file: TsplibFile) -> None:
    others = [
        keyword
        for keyword in file.entries
        if keyword.startswith("VEHICLES_")
        or (keyword.endswith("_SECTION") and keyword.removesuffix("_SECTION") not in _SECTIONS)
    ]
    if others:
        raise file.fault(listed(others), "not supported. Only CAPACITY, DISTANCE and SERVICE_TIME are kept.")


def _depot_first(file: TsplibFile) -> list[int]:
    nodes = file.amount("DIMENSION")
    if nodes % 1 or not 1 <= nodes <= MAX_STOPS + 1:
        raise file.fault("DIMENSION", f"{nodes:g} is not one depot and at most {MAX_STOPS:,} stops.")
    depots = file.numbers("DEPOT_SECTION").tolist() if "DEPOT_SECTION" in file.entries else []
    depots = [depot for depot in depots if depot != -1] or [1]
    numbered = file.entries.get("DEMAND_SECTION") or file.entries.get("NODE_COORD_SECTION", "")
    depot = depots[0] if numbered.split(maxsplit=1)[:1] == ["0"] else depots[0] - 1
    if len(depots) > 1 or depot not in range(int(nodes)):
        raise file.fault("DEPOT_SECTION", f"it must name one node from 1 to {nodes:g}, and end with -1.")
    return [int(depot), *(node for node in range(int(nodes)) if node != depot)]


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
    if all((array == np.floor(array)).all() for array in arrays):
        return 1
    return min(_FINEST_SCALE, 10 ** int(math.log10(MAX_LEG_COST / largest)))


# Amounts are rounded up and limits down, so that a limit holds in the file's own numbers. The first
# rounding only takes off what binary fractions added.
def _at_least(amounts: Floats) -> Int64s:
    return np.ceil(amounts.round(3)).astype(np.int64)


def _at_most(limit: float) -> int:
    return math.floor(round(limit, 3))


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
