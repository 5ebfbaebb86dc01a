"""How fast a vehicle drives each road. No outbreak changes this, so it is kept between plans."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from epiroute.arrays import Floats, Int32s, Ints, Mask
from epiroute.kernels import kernel
from epiroute.network.access import Profile, VehicleAccess, access_for
from epiroute.network.graph.bends import TURNS_ROUND
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import CLASS_KMH, of_class
from epiroute.routing import weights
from epiroute.routing.weights import NO_WAY, By, Weights
from epiroute.scenario.model.settings import RoadClass, Settings

_BATCH = 2**19
# Hours or km. By default, a crossing of the quarantine border with no station is worse than a tight turn or
# a ford, and a ban is worse still.
_DETERRENT: dict[By, float] = {"time": 10, "distance": 500}
# The seconds that a turn takes by its degrees, with braking and giving way.
_TURN_S = {"car": ((25, 45, 90, 180), (0, 3, 7, 15)), "truck": ((25, 45, 90, 180), (0, 5, 12, 30))}


@dataclass(frozen=True, eq=False)
class Driving:
    vehicle_access: VehicleAccess
    by: By
    kmh: Floats  # By record of the rules table and direction.
    max_turn_degrees: float

    def weigh(self, directed_edge: Ints, length_m: Floats) -> Weights:
        """Return the weight of driving so many metres of each directed edge."""
        rules = self.vehicle_access.network.roads.rules[directed_edge >> 1]
        return weights.driving(self.by, length_m, self.kmh[rules, directed_edge & 1])

    @cached_property
    def directed_edge_weight(self) -> Weights:
        network = self.vehicle_access.network
        weight = np.empty((len(network.length_m), 2), np.int64)
        for roads in _batches(len(weight)):
            kmh = self.kmh.take(network.roads.rules[roads], axis=0).reshape(-1)
            length_m = np.repeat(network.length_m[roads], 2)
            weight[roads] = weights.driving(self.by, length_m, kmh).reshape(-1, 2)
        return weight.reshape(-1)

    def is_tight(self, arc: Ints | slice) -> Mask:
        """Whether each arc's turn is one that the vehicle makes only as a last resort."""
        turns = self.vehicle_access.network.turns
        sharpness = turns.sharpness[arc]
        is_too_sharp = sharpness > int(self.max_turn_degrees)
        if not self.vehicle_access.profile.is_truck:
            is_too_sharp &= turns.touches_main[arc]
        return np.asarray(is_too_sharp | (sharpness == TURNS_ROUND))

    def turn_weight(self, arc: Ints) -> Weights:
        """Return what each arc's turn and traffic lights take."""
        return self._weight_by_code.take(self._turn_code[arc] & ~np.uint16(1))

    def steered_turn_weight(self, arc: Ints) -> Weights:
        """Return the same with the deterrent for tight turns."""
        return self._weight_by_code[self._turn_code[arc]]

    def with_turns(self, by_directed_edge: Weights) -> Weights:
        """Return by arc the weight of its directed edge and its steered turn."""
        edge = self.vehicle_access.network.graph.directed_edge
        by_arc = np.empty(len(edge), np.int64)
        _add_turns(by_directed_edge, edge, self._weight_by_code, self._turn_code, by_arc)
        return by_arc

    @cached_property
    def _turn_code(self) -> NDArray[np.uint16]:
        """By arc, twice its seconds, and one more if it is tight. That takes a quarter of a weight's room."""
        turns = self.vehicle_access.network.turns
        seconds = (
            np.interp(np.arange(181), *_TURN_S[self.vehicle_access.profile.name]).round().astype(np.uint16)
        )
        code = np.empty(len(turns.degrees), np.uint16)
        for arcs in _batches(len(code)):
            code[arcs] = 2 * (seconds.take(turns.degrees[arcs]) + turns.wait_s[arcs]) + self.is_tight(arcs)
        return code

    @cached_property
    def _weight_by_code(self) -> Weights:
        hours = [code // 2 / 3600 for code in range(int(self._turn_code.max(initial=0)) + 1)]
        standing = np.array([weights.pack(self.by, each * (self.by == "time"), each) for each in hours])
        return np.asarray(standing + self.deterrent * (np.arange(len(hours)) % 2))

    @property
    def deterrent(self) -> int:
        """What keeps a search from a last resort. It steers only, and is in no leg's cost."""
        return weights.pack(self.by, _DETERRENT[self.by])

    @cached_property
    def least_cost_per_m(self) -> float:
        """No way costs less than its straight line at this rate: by time, that of the top speed."""
        per_km = 1.0
        if self.by == "time":
            per_km = 1 / self.kmh[self.vehicle_access.network.roads.rules].max()
        return float(weights.COST_STEPS[self.by] * per_km / 1000)


def _batches(count: int) -> Iterator[slice]:
    """Cut an array into parts that need little memory. Few, as a thread waits for its turn after each."""
    return (slice(first, first + _BATCH) for first in range(0, count, _BATCH))


@kernel
def _add_turns(
    by_edge: Weights, edge: Int32s, by_code: Weights, code: NDArray[np.uint16], by_arc: Weights
) -> None:
    """Fill `by_arc` in one pass, since a country has ten million arcs."""
    for arc in range(len(edge)):
        by_arc[arc] = min(by_edge[np.uint32(edge[arc])] + by_code[code[arc]], NO_WAY)


def driving_of(network: Network, settings: Settings, profile: Profile) -> Driving:
    top_kmh = settings.truck.max_kmh if profile.is_truck else np.inf
    costs = settings.costs
    return _driving(
        network, profile, costs.by, tuple(settings.speeds.items()), top_kmh, costs.max_turn_degrees
    )


@lru_cache(maxsize=4)
def _driving(
    network: Network,
    profile: Profile,
    by: By,
    speeds: tuple[tuple[RoadClass, float], ...],
    top_kmh: float,
    max_turn_degrees: float,
) -> Driving:
    chosen: dict[str, float] = dict(speeds)
    class_kmh = [
        chosen.get(name) or min(usual, chosen.get(name.removesuffix("_link"), usual))
        for name, usual in CLASS_KMH.items()
    ]
    table = network.roads.rules_table
    kmh = np.where(table["own_kmh"] > 0, table["own_kmh"], np.array(class_kmh)[table["road_class"]])
    on_road = np.minimum(table["truck_max_kmh" if profile.is_truck else "car_max_kmh"], top_kmh)
    on_road[of_class(table, ["ferry"])] = np.inf
    return Driving(access_for(network, profile), by, np.minimum(kmh[:, None], on_road), max_turn_degrees)
