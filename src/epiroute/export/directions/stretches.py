"""A leg as a driver sees it: stretches of road, and at each junction the roads that are not taken."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Floats, Ints
from epiroute.export.directions.matching import OFF_ROAD, Runs, offset_m
from epiroute.network.graph.lines import first_of_each, spans
from epiroute.network.graph.network import Network
from epiroute.network.graph.rules import CLASSES, Access
from epiroute.network.road_rules import RESTRICTED_CLASSES

_SIGHT_M = 25  # A road's direction is judged over this distance, past the kinks at its junction.
_WIDE_VIEW_M = 20, 100  # Beyond the bends that lead into and out of a roundabout.
_NUDGE = 1e-3  # Gives the near view's bearing where the leg is too short for the wide one.
_IMPORTANCE = {"motorway": 5, "trunk": 4, "primary": 4, "secondary": 3, "tertiary": 2}


@dataclass(frozen=True, eq=False)
class Road:
    """`importance` runs from 0 for tracks and drives, by 1 for lanes and streets, to 5 for motorways.

    An `Atlas` makes each only once, so they are compared by identity, which is much quicker.
    """

    name: str
    numbers: tuple[str, ...]
    road_class: str
    importance: int
    roundabout: bool

    @property
    def is_named(self) -> bool:
        return bool(self.name or self.numbers)

    @cached_property
    def is_slip_road(self) -> bool:
        return self.road_class.endswith("_link")

    def same_as(self, other: "Road") -> bool:
        """Whether signs show them as one road: by number where both have one, else by name."""
        if self.numbers and other.numbers:
            return self.numbers == other.numbers or not set(self.numbers).isdisjoint(other.numbers)
        return bool(self.name) and self.name == other.name


NO_ROAD = Road("", (), "none", 0, roundabout=False)


class Arm(NamedTuple):
    """A road of a junction. Turns are in degrees, positive to the right."""

    road: Road
    turn_deg: float
    may_enter: bool


class Stretch(NamedTuple):
    """From one junction to the next. `turn_deg` and `others` describe the junction at its start.

    `approach_deg` and `onward_deg` are the leg's bearings well before and well after that junction.
    """

    road: Road
    start_m: float
    length_m: float
    bearing_deg: float
    turn_deg: float
    others: list[Arm]
    approach_deg: float
    onward_deg: float


class Atlas:
    """A network, with what is worth keeping from one leg to the next."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._roads = {OFF_ROAD: NO_ROAD}  # By label and rules, as one number.
        self._distinct: dict[tuple[object, ...], Road] = {}

    def stretches(self, runs: Runs) -> list[Stretch]:
        """Return the line's stretches; the links to its stops are on `NO_ROAD`."""
        start_m = runs.start_m
        sight_m = np.minimum(runs.end_m - start_m, _SIGHT_M)
        near_m, far_m = _WIDE_VIEW_M
        leaving, ending, approach, onward = runs.direction(
            np.array([start_m, runs.end_m - sight_m, start_m - far_m, start_m + near_m]),
            np.array([start_m + sight_m, runs.end_m, start_m - near_m, start_m + far_m]),
        )
        arriving = np.append(ending[-1:], ending[:-1])  # By the run that follows.
        bearings, approaches, onwards = _bearings_deg(
            np.array([leaving, approach + _NUDGE * arriving, onward + _NUDGE * leaving])
        )
        rows = zip(
            self._roads_of(runs.directed_edge),
            runs.start_m.tolist(),
            (runs.end_m - runs.start_m).tolist(),
            bearings,
            _turn_deg(arriving, leaving).tolist(),
            self._other_arms(runs.directed_edge, arriving),
            approaches,
            onwards,
            strict=True,
        )
        return list(map(Stretch._make, rows))

    @cached_property
    def _by_junction(self) -> tuple[Ints, Ints]:
        """Where each junction's directed edges start in the second array, which lists even the closed."""
        directed_edge_start = self.network.roads.directed_edge_start
        return first_of_each(np.bincount(directed_edge_start)), np.argsort(directed_edge_start, kind="stable")

    def _direction(self, directed_edge: Ints) -> np.ndarray:
        lines = self.network.lines
        start, end = lines.directed_edge_ends(directed_edge)
        ahead = start + (end - start).clip(-_SIGHT_M, _SIGHT_M)
        origin, target = np.stack(lines.position(np.array([start, ahead])), axis=-1)
        return offset_m(origin, target)

    def _other_arms(self, directed_edge: Ints, arriving: np.ndarray) -> list[list[Arm]]:
        roads = self.network.roads
        (first, directed_edges) = self._by_junction
        run = np.flatnonzero((directed_edge[1:] != OFF_ROAD) & (directed_edge[:-1] != OFF_ROAD)) + 1
        junction = roads.directed_edge_start[directed_edge[run]]
        counts = first[junction + 1] - first[junction]
        run = np.repeat(run, counts)
        arm = directed_edges[spans(first[junction], counts)]
        is_other = (arm != directed_edge[run]) & (arm != directed_edge[run - 1] ^ 1)
        run = run[is_other]
        arm = arm[is_other]
        table = roads.rules_table
        rules = roads.rules[arm >> 1]
        may_enter = np.maximum(table["car"][rules, arm & 1], table["truck"][rules, arm & 1]) != Access.CLOSED
        turn_deg = _turn_deg(arriving[run], self._direction(arm))
        others: list[list[Arm]] = [[] for _ in range(len(directed_edge))]
        for index, road, angle_deg, is_open in zip(
            run.tolist(), self._roads_of(arm), turn_deg.tolist(), may_enter.tolist(), strict=True
        ):
            others[index].append(Arm(road, angle_deg, is_open))
        return others

    def _roads_of(self, directed_edge: Ints) -> list[Road]:
        roads = self.network.roads
        road = directed_edge >> 1
        key = roads.label[road].astype(np.int64) * len(roads.rules_table) + roads.rules[road]
        keys = np.where(directed_edge == OFF_ROAD, OFF_ROAD, key).tolist()
        for new in set(keys).difference(self._roads):
            self._roads[new] = self._read_road(*divmod(new, len(roads.rules_table)))
        return [self._roads[each] for each in keys]

    def _read_road(self, label: int, rules_index: int) -> Road:
        name, number = self.network.labels[label]
        rules = self.network.roads.rules_table[rules_index]
        road_class = CLASSES[rules["road_class"]]
        importance = _IMPORTANCE.get(
            road_class.removesuffix("_link"), int(road_class not in RESTRICTED_CLASSES)
        )
        numbers = tuple(filter(None, re.split(r"\s*;\s*", number)))
        facts = name, numbers, road_class, importance, bool(rules["roundabout"])
        return self._distinct.setdefault(facts, Road(*facts))


def _bearings_deg(direction: np.ndarray) -> list[list[float]]:
    return list((_turn_deg(np.array(1j), direction) % 360).tolist())


def _turn_deg(before: np.ndarray, after: np.ndarray) -> Floats:
    return np.asarray(np.angle(before * after.conj(), deg=True))
