"""What a road allows, whichever kind of map it came from."""

from collections.abc import Sequence
from enum import IntEnum
from math import inf
from typing import NamedTuple

import numpy as np

from epiroute.scenario.model.settings import RoadClass

CLASS_KMH: dict[RoadClass, float] = {
    "motorway": 110,
    "motorway_link": 50,
    "trunk": 90,
    "trunk_link": 50,
    "primary": 70,
    "primary_link": 50,
    "secondary": 60,
    "secondary_link": 50,
    "tertiary": 50,
    "tertiary_link": 50,
    "unclassified": 40,
    "residential": 30,
    "road": 30,
    "living_street": 10,
    "service": 15,
    "track": 15,
    "ferry": 15,
}
CLASSES = tuple(CLASS_KMH)
MAIN_CLASSES = tuple(name for name in CLASSES if name.startswith(("motorway", "trunk", "primary")))
RESTRICTED_CLASSES = ("service", "track")


class Access(IntEnum):
    """How far a vehicle may use a road. A restricted road serves only the start or the end of a leg."""

    CLOSED = 0
    RESTRICTED = 1
    PUBLIC = 2


class RoadRules(NamedTuple):
    """The rules of a road, or of a barrier. Pairs are (along its drawn direction, against it)."""

    road_class: RoadClass = "road"
    car: tuple[Access, Access] = (Access.PUBLIC, Access.PUBLIC)
    truck: tuple[Access, Access] = (Access.PUBLIC, Access.PUBLIC)
    car_max_kmh: tuple[float, float] = (inf, inf)
    truck_max_kmh: tuple[float, float] = (inf, inf)
    max_weight_t: tuple[float, float] = (inf, inf)
    through_weight_t: tuple[float, float] = (inf, inf)  # A heavier truck may still call there.
    max_height_m: float = inf
    own_kmh: float = 0  # Where not 0, it stands in for the class's speed: a timetable, or a layer's column.
    tunnel: bool = False
    roundabout: bool = False


RULES_DTYPE = np.dtype(
    [
        ("road_class", "u1"),
        ("car", "u1", 2),
        ("truck", "u1", 2),
        ("car_max_kmh", "f8", 2),
        ("truck_max_kmh", "f8", 2),
        ("max_weight_t", "f8", 2),
        ("through_weight_t", "f8", 2),
        ("max_height_m", "f8"),
        ("own_kmh", "f8"),
        ("tunnel", "?"),
        ("roundabout", "?"),
    ]
)


def rules_table(rules: Sequence[RoadRules]) -> np.ndarray:
    """Return the rules as one record array, with each class as its index in `CLASSES`."""
    return np.array([(CLASSES.index(each.road_class), *each[1:]) for each in rules], RULES_DTYPE)


def of_class(table: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """Return for each record of a rules table whether its class is one of `names`."""
    return np.array([name in names for name in CLASSES])[table["road_class"]]
