"""The record of what one road allows, whichever kind of map it came from. `road_rules` has the rules."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from math import inf
from typing import NamedTuple

import numpy as np

from epiroute.arrays import Mask
from epiroute.plan import HazardKind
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


class Access(IntEnum):
    """How far a vehicle may use a road. A restricted road serves only the start or the end of a leg."""

    CLOSED = 0
    RESTRICTED = 1
    PUBLIC = 2


class Maxima(NamedTuple):
    """The values of one limit on one road. Pairs are (along its drawn direction, against it)."""

    to_enter: tuple[float, float] = (inf, inf)
    to_pass_through: tuple[float, float] = (inf, inf)  # A larger vehicle may still call there.


LimitValues = tuple[tuple[str, Maxima], ...]


def limit_values(maxima_by_name: Iterable[tuple[str, Maxima]]) -> LimitValues:
    """Return only the limits that are set, so that equal rules compare equal."""
    return tuple((name, maxima) for name, maxima in maxima_by_name if maxima != Maxima())


ALWAYS = "24/7"
CARS = 1
TRUCKS = 2
HAZARDS: tuple[HazardKind | None, ...] = (
    None,
    "ford",
    "emergency-access",
    "rough-road",
    "unsuitable",
    "road-works",
)


class TimedRule(NamedTuple):
    """At the times `when`, but not those in `unless`, a road allows at most `access`.

    Times are in OpenStreetMap's notation for opening hours, and None where they are not known. With a
    `limit`, it binds only the vehicles that measure `above` it. `text` is for messages.
    """

    access: Access
    when: str | None
    text: str
    unless: tuple[str, ...] = ()
    limit: str = ""
    above: float = 0


class Timed(NamedTuple):
    """A rule, with whom it binds (CARS, TRUCKS or both) and in which direction (0 is along the road)."""

    vehicles: int
    direction: int
    rule: TimedRule


class RoadRules(NamedTuple):
    """The rules of a road, or of a node on it. Pairs are (along its drawn direction, against it)."""

    road_class: RoadClass = "road"
    car: tuple[Access, Access] = (Access.PUBLIC, Access.PUBLIC)
    truck: tuple[Access, Access] = (Access.PUBLIC, Access.PUBLIC)
    car_max_kmh: tuple[float, float] = (inf, inf)
    truck_max_kmh: tuple[float, float] = (inf, inf)
    own_kmh: float = 0  # Where not 0, it stands in for the class's speed: a timetable, or a layer's column.
    tunnel: bool = False
    roundabout: bool = False
    limits: LimitValues = ()  # By their names in `road_rules.LIMITS`.
    turning_place: bool = False  # Of a node, at which any vehicle can turn round.
    wait_s: int = 0  # Of a node with traffic lights.
    car_hazard: int = 0  # Its place in HAZARDS.
    truck_hazard: int = 0
    timed: tuple[Timed, ...] = ()  # `car` and `truck` are the most that is allowed at any time.


_PLAIN_COLUMNS = (
    ("car", "u1", (2,)),
    ("truck", "u1", (2,)),
    ("car_max_kmh", "f8", (2,)),
    ("truck_max_kmh", "f8", (2,)),
    ("own_kmh", "f8", ()),
    ("tunnel", "?", ()),
    ("roundabout", "?", ()),
    ("turning_place", "?", ()),
    ("wait_s", "u1", ()),
    ("car_hazard", "u1", ()),
    ("truck_hazard", "u1", ()),
)
_MAXIMA_DTYPE = np.dtype([(name, "f8", (2,)) for name in Maxima._fields])


def rules_table(rules: Sequence[RoadRules], limit_names: Sequence[str]) -> np.ndarray:
    """Return the rules as one record array, with a column for each limit and classes as indices."""
    columns = [("road_class", "u1"), *_PLAIN_COLUMNS, *((name, _MAXIMA_DTYPE) for name in limit_names)]
    records = [
        (
            CLASSES.index(each.road_class),
            *(getattr(each, name) for name, _, _ in _PLAIN_COLUMNS),
            *(dict(each.limits).get(name, Maxima()) for name in limit_names),
        )
        for each in rules
    ]
    return np.array(records, columns)


def of_class(table: np.ndarray, names: Sequence[str]) -> Mask:
    """Return for each record of a rules table whether its class is one of `names`."""
    return np.asarray(np.array([name in names for name in CLASSES])[table["road_class"]])
