"""The prepared map."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiroute.arrays import Floats, Mask, UInt8s
from epiroute.errors import Notice
from epiroute.geodesy import earth_centred
from epiroute.network.graph.bends import Turns
from epiroute.network.graph.directed import Graph
from epiroute.network.graph.landmarks import Landmarks
from epiroute.network.graph.lines import Lines
from epiroute.network.graph.roads import Roads
from epiroute.network.graph.rtree import RTree
from epiroute.network.graph.rules import CLASSES, MAIN_CLASSES, Timed, of_class


@dataclass(frozen=True, eq=False)
class Network:
    """All roads that a car or a truck may use. Line r of `lines` and of `tree` is road r."""

    digest: str
    lines: Lines
    tree: RTree
    roads: Roads
    graph: Graph
    turns: Turns  # By arc.
    # By arc: CARS, TRUCKS, both or 0. For them it is the one link to a whole district, and so public.
    connector_for: UInt8s
    labels: list[tuple[str, str]]  # Name and number, by `roads.label`.
    landmarks: Landmarks
    credit: str
    warnings: tuple[Notice, ...]
    timed_rules: list[tuple[int, Timed]]  # Each with its index into the table of rules.

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north, in degrees."""
        west, south, east, north = self.tree.boxes[-1].tolist()
        return west, south, east, north

    @cached_property
    def length_m(self) -> Floats:
        return self.lines.lengths_m()

    @cached_property
    def junction_lon_lat(self) -> Floats:
        point = np.empty(len(self.roads.barrier), np.int64)
        point[self.roads.directed_edge_start[0::2]] = self.lines.first_point[:-1]
        point[self.roads.directed_edge_start[1::2]] = self.lines.first_point[1:] - 1
        return np.column_stack([self.lines.lon[point], self.lines.lat[point]])

    @cached_property
    def junction_xyz(self) -> Floats:
        return earth_centred(*self.junction_lon_lat.T)

    @cached_property
    def road_class(self) -> UInt8s:
        """By road, its index in `CLASSES`."""
        return np.asarray(self.roads.rules_table["road_class"][self.roads.rules])

    @cached_property
    def is_main(self) -> Mask:
        return np.asarray(of_class(self.roads.rules_table, MAIN_CLASSES)[self.roads.rules])

    @property
    def is_south(self) -> bool:
        """Whether the whole map lies south of the equator, where the seasons are turned round."""
        return self.bounds[3] < 0

    def road_name(self, road: int) -> str:
        """Return "Station Road (B640)", or for a road with neither name nor number, "an unnamed track"."""
        name, number = self.labels[self.roads.label[road]]
        if name and number:
            return f"{name} ({number})"
        road_class = CLASSES[self.road_class[road]]
        kind = road_class if road_class in ("track", "ferry") else "road"
        return name or number or f"an unnamed {kind}"
