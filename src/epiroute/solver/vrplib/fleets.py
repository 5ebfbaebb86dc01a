"""The keywords of VRPLIB that describe vehicles, windows and several depots, in PyVRP's dialect."""

from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Mask
from epiroute.solver.vrplib.tsplib import TsplibFile

KINDS = [
    "VRPTW",
    "CVRPTW",
    "HFVRP",
    "HVRP",
    "MDVRP",
    "MDVRPTW",
    "SDVRP",
    "SDVRPTW",
    "MTVRP",
    "MTVRPTW",
    "MTVRPTWR",
]
KEYWORDS = {
    "TIME_WINDOW_SECTION",
    "RELEASE_TIME_SECTION",
    "CAPACITY_SECTION",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_MAX_DURATION_SECTION",
    "VEHICLES_FIXED_COST_SECTION",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION",
    "VEHICLES_DEPOT_SECTION",
    "VEHICLES_RELOAD_DEPOT_SECTION",
    "VEHICLES_ALLOWED_CLIENTS_SECTION",
}
MAX_VEHICLES = 100_000


class FileVehicle(NamedTuple):
    """One vehicle in the file's own units. `depot` and `allowed` are places of the problem."""

    depot: int
    capacity: float
    max_duration: float
    fixed_cost: float
    unit_cost: float
    reloads: bool
    allowed: frozenset[int] | None


def read_vehicles(file: TsplibFile, place_of: dict[float, int], depots: int) -> list[FileVehicle]:
    """`place_of` goes by the numbers that the file gives its nodes."""
    count = file.amount("VEHICLES") if "VEHICLES" in file.entries else max(1, len(place_of) - depots)
    if count % 1 or not 1 <= count <= MAX_VEHICLES:
        raise file.fault("VEHICLES", f"{count:g} is not a whole number from 1 to {MAX_VEHICLES:,}.")
    count = int(count)
    if depots > 1 and "VEHICLES_DEPOT_SECTION" not in file.entries:
        raise file.fault("DEPOT_SECTION", "it names several depots. Add a VEHICLES_DEPOT_SECTION.")
    depot = [min(each or {0}) for each in _places(file, "VEHICLES_DEPOT_SECTION", count, place_of, depots)]
    reload_depots = _places(file, "VEHICLES_RELOAD_DEPOT_SECTION", count, place_of, depots)
    max_duration = _amounts(file, "VEHICLES_MAX_DURATION", count, np.inf)
    if "DISTANCE" in file.entries:
        raise file.fault("DISTANCE", "not supported for a fleet. Use VEHICLES_MAX_DURATION.")
    columns = (
        depot,
        _amounts(file, "CAPACITY", count, np.inf).tolist(),
        max_duration.tolist(),
        _amounts(file, "VEHICLES_FIXED_COST", count, 0).tolist(),
        _amounts(file, "VEHICLES_UNIT_DISTANCE_COST", count, 1).tolist(),
        [bool(each) for each in reload_depots],
        _places(file, "VEHICLES_ALLOWED_CLIENTS_SECTION", count, place_of, len(place_of)),
    )
    vehicles = [FileVehicle(*row) for row in zip(*columns, strict=True)]
    for vehicle, own in zip(vehicles, reload_depots, strict=True):
        if own and (own != {vehicle.depot} or vehicle.fixed_cost or vehicle.max_duration < np.inf):
            raise file.fault(
                "VEHICLES_RELOAD_DEPOT_SECTION",
                "a vehicle may reload at its own depot only, and then has no fixed cost or maximum duration.",
            )
        if vehicle.unit_cost % 1 or not vehicle.unit_cost:
            raise file.fault("VEHICLES_UNIT_DISTANCE_COST_SECTION", "give whole numbers of 1 or more.")
    return vehicles


def may_call(vehicles: list[FileVehicle], places: int) -> Mask:
    """By place and vehicle."""
    allowed = np.ones((places, len(vehicles)), np.bool_)
    for column, vehicle in enumerate(vehicles):
        if vehicle.allowed is not None:
            allowed[:, column] = np.isin(np.arange(places), list(vehicle.allowed))
    return allowed


def _amounts(file: TsplibFile, keyword: str, count: int, default: float) -> Floats:
    """Return a figure that the file gives for all vehicles at once, or for each in a section."""
    section = f"{keyword}_SECTION"
    if section not in file.entries:
        return np.full(count, file.amount(keyword) if keyword in file.entries else default, np.float64)
    amounts = file.by_node(section, count, counted_by="VEHICLES")[:, 0]
    if amounts.min() < 0:
        raise file.fault(section, f"{amounts.min():g} is negative. Give 0 or more.")
    return amounts


def _places(
    file: TsplibFile, section: str, count: int, place_of: dict[float, int], end: int
) -> list[frozenset[int] | None]:
    """Return, by vehicle, the places that a section names. They must lie below `end`."""
    named: list[frozenset[int] | None] = [None] * count
    for vehicle, *nodes in file.rows(section) if section in file.entries else ():
        if vehicle % 1 or not 1 <= vehicle <= count:
            raise file.fault(section, f"there is no vehicle {vehicle:g}. VEHICLES is {count}.")
        if wrong := [node for node in nodes if place_of.get(node, end) >= end]:
            noun = "node" if end == len(place_of) else "depot"
            raise file.fault(section, f"vehicle {vehicle:g} names {wrong[0]:g}, which is no {noun}.")
        named[int(vehicle) - 1] = frozenset(place_of[node] for node in nodes)
    return named
