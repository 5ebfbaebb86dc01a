"""How fast a vehicle drives each road. No outbreak changes this, so it is kept between plans."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from epiroute.arrays import Floats, Ints, Mask
from epiroute.network.access import Profile, VehicleAccess, access_for
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import CLASS_KMH, of_class
from epiroute.routing import weights
from epiroute.routing.weights import By, Weights
from epiroute.scenario.model.settings import RoadClass, Settings

# Hours or km. More than any penalty that a user is likely to set, so that none drives a vehicle into a ban.
_DETERRENT: dict[By, float] = {"time": 50, "distance": 2500}


@dataclass(frozen=True, eq=False)
class Driving:
    vehicle_access: VehicleAccess
    by: By
    kmh: Floats  # By record of the rules table and direction.

    def weigh(self, directed_edge: Ints, length_m: Floats) -> Weights:
        """Return the weight of driving so many metres of each directed edge."""
        rules = self.vehicle_access.network.roads.rules[directed_edge >> 1]
        return weights.driving(self.by, length_m, self.kmh[rules, directed_edge & 1])

    @cached_property
    def directed_edge_weight(self) -> Weights:
        network = self.vehicle_access.network
        return weights.driving(
            self.by, np.repeat(network.length_m, 2), network.roads.by_directed_edge(self.kmh)
        )

    def deterrent(self, is_deterred: Mask) -> Weights:
        """Return what keeps a search from a last resort. It steers only, and is in no leg's cost."""
        return np.asarray(is_deterred * np.int64(weights.pack(self.by, _DETERRENT[self.by])))

    @cached_property
    def least_cost_per_m(self) -> float:
        """No way costs less than its straight line at this rate: by time, that of the top speed."""
        per_km = 1.0
        if self.by == "time":
            per_km = 1 / self.kmh[self.vehicle_access.network.roads.rules].max()
        return float(weights.COST_STEPS[self.by] * per_km / 1000)


def driving_of(network: Network, settings: Settings, profile: Profile) -> Driving:
    top_kmh = settings.truck.max_kmh if profile.is_truck else np.inf
    return _driving(network, profile, settings.costs.by, tuple(settings.speeds.items()), top_kmh)


@lru_cache(maxsize=4)
def _driving(
    network: Network, profile: Profile, by: By, speeds: tuple[tuple[RoadClass, float], ...], top_kmh: float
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
    return Driving(access_for(network, profile), by, np.minimum(kmh[:, None], on_road))
