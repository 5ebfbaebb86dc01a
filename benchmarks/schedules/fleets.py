"""Instances with vehicles and windows, read without epiroute's reader, and a check that shares no solver's
code.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
import vrplib

Routes = list[list[int]]
"""By vehicle. A depot's number inside a route is a reload."""

FAMILIES = {
    "windows": "dimacs",
    "reloads": "dimacs",
    "mixed-fleet": "exact",
    "site-dependent": "exact",
    "several-depots": "exact",
}
SCALES = {"dimacs": 10, "exact": 1000}
NEVER = 10**12


@dataclass(frozen=True, eq=False)
class FleetCase:
    """Distances and times are whole numbers: the file's, times `scale`."""

    path: Path
    rounding: str

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def scale(self) -> int:
        return SCALES[self.rounding]

    @cached_property
    def given(self) -> dict:
        return vrplib.read_instance(self.path)

    @cached_property
    def distance(self) -> np.ndarray:
        whole = np.floor if self.rounding == "dimacs" else np.round
        return whole(self.given["edge_weight"] * self.scale).astype(np.int64)

    @property
    def depots(self) -> int:
        return len(self.given.get("depot", [0]))

    @property
    def stops(self) -> int:
        return self.given["dimension"] - self.depots

    @cached_property
    def best_known(self) -> float:
        """The files' own `Cost` lines are scaled in different ways."""
        return self.checked_cost(routes_in(self.path.with_suffix(".sol").read_text(encoding="utf-8")))

    def by_vehicle(self, key: str, default: float) -> np.ndarray:
        return np.broadcast_to(self.given.get(key, default), self.given["vehicles"])

    def times(self, key: str) -> np.ndarray:
        return np.broadcast_to(self.given.get(key, 0), self.given["dimension"]) * self.scale

    @cached_property
    def windows(self) -> np.ndarray:
        return self.given.get("time_window", np.tile([0, NEVER], (self.given["dimension"], 1))) * self.scale

    def checked_cost(self, routes: Routes) -> float:
        """Return the cost in the file's units, or infinity if a rule is broken."""
        served = sorted(node for route in routes for node in route if node >= self.depots)
        if (
            served != list(range(self.depots, self.given["dimension"]))
            or len(routes) > self.given["vehicles"]
        ):
            return math.inf
        return sum(self._route_cost(vehicle, route) for vehicle, route in enumerate(routes) if route)

    def _route_cost(self, vehicle: int, route: list[int]) -> float:
        depot = self.by_vehicle("vehicles_depot", 1)[vehicle] - 1
        trips = [
            list(stops) for is_depot, stops in groupby(route, lambda node: node == depot) if not is_depot
        ]
        allowed = self.given.get("vehicles_allowed_clients")
        if (
            any(node < self.depots for trip in trips for node in trip)
            or (len(trips) > 1 and "vehicles_reload_depot" not in self.given)
            or (allowed is not None and not {node + 1 for node in route} <= set(allowed[vehicle]))
            or any(
                self.given["demand"][trip].sum() > self.by_vehicle("capacity", NEVER)[vehicle]
                for trip in trips
            )
            or not self._is_in_time(vehicle, depot, trips)
        ):
            return math.inf
        distance = sum(self.distance[leg] for leg in pairwise([depot, *route, depot])) / self.scale
        unit_cost = self.by_vehicle("vehicles_unit_distance_cost", 1)[vehicle]
        return float(self.by_vehicle("vehicles_fixed_cost", 0)[vehicle] + unit_cost * distance)

    def _is_in_time(self, vehicle: int, depot: int, trips: list[list[int]]) -> bool:
        """A later start never makes the day longer, so the latest one is found by bisection."""
        start, too_late = self.windows[depot].tolist()
        too_late += 1
        if self._return_time(depot, trips, start) is None:
            return False
        while too_late - start > 1:
            middle = (start + too_late) // 2
            if self._return_time(depot, trips, middle) is None:
                too_late = middle
            else:
                start = middle
        limit = self.by_vehicle("vehicles_max_duration", NEVER)[vehicle] * self.scale
        return self._return_time(depot, trips, start) - start <= limit

    def _return_time(self, depot: int, trips: list[list[int]], time: int) -> int | None:
        service = self.times("service_time")
        for trip in trips:
            time = max(time, self.times("release_time")[trip].max())
            for previous, node in pairwise([depot, *trip, depot]):
                time = max(time + self.distance[previous, node], self.windows[node, 0])
                if time > self.windows[node, 1]:
                    return None
                time += service[node] * (node != depot)
        return time


def routes_in(solution: str) -> Routes:
    lines = [line for line in solution.splitlines() if line.startswith("Route")]
    return [list(map(int, line.partition(":")[2].split())) for line in lines]


def fleet_cases(folder: Path) -> list[FleetCase]:
    return [FleetCase(path, FAMILIES[folder.name]) for path in sorted(folder.glob("*.vrp"))]
