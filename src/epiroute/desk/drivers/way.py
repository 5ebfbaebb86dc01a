"""A trip's directions and map for a phone, from the same parts as its sheet."""

import threading
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from pydantic import BaseModel, Field

from epiroute.arrays import Floats
from epiroute.desk.drivers.roster import Duty, Roster
from epiroute.export.credits import local_credit
from epiroute.export.directions import Atlas, Step, leg_steps
from epiroute.export.frame import Frame
from epiroute.export.road_tiles import RoadTiles
from epiroute.export.sheets.briefing import on_the_road, trip_directions
from epiroute.export.sheets.way import WayLine
from epiroute.export.under_way import split_lines
from epiroute.export.view import PlanView
from epiroute.export.waypoints import Role, Waypoint, waypoints_of
from epiroute.network.graph.network import Network
from epiroute.plan import Leg, ZoneName
from epiroute.text import Locale, current_locale
from epiroute.text.measures import rough_distance

_SIDE = 1200  # Enough detail for a phone that zooms in several times.
_MARGIN = 110
_MAX_LEGS_KEPT = 8192
_MAX_FRAMES_KEPT = 1024
Point = tuple[int, int]


class Direction(BaseModel):
    km: float
    text: str
    length: str = Field(description="How far to follow the road. Empty if it is no turn.")
    turn_deg: float | None
    stop: bool


class DriverLeg(BaseModel):
    number: int = Field(description="In its trip, from 0.")
    title: str
    figures: str
    lines: list[Direction]
    path: str


class Mark(BaseModel):
    role: Role
    mark: str
    at: Point


class DriverMap(BaseModel):
    """Lines are SVG paths in a square of this `side`. North is up."""

    side: int = _SIDE
    metres_per_unit: float
    credit: str
    roads: dict[int, str] = Field(description="By rank, with 0 for main roads.")
    zones: dict[ZoneName, str]
    driven: str
    closed: str
    designated: str
    marks: list[Mark]
    hazards: list[Point]
    infected: list[Point] = Field(description="Only those that the trip's cautions warn of, with no names.")


class DriverWay(BaseModel):
    code: str = Field(description="The `way` of its trip.")
    legs: list[DriverLeg] = Field(description="Those that were still to be driven when it was issued.")
    map: DriverMap


class _Ground:
    """What is worth keeping of one road map from plan to plan: most trips stay as they are."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.roads = lru_cache(_MAX_FRAMES_KEPT)(self._roads)
        self._kept_steps = lru_cache(_MAX_LEGS_KEPT)(self._steps)
        self._atlas = Atlas(network)
        self._tiles = RoadTiles(network)

    def guide(self, leg: Leg, destination: str) -> list[Step]:
        return self._kept_steps(leg, destination, current_locale())

    def _steps(self, leg: Leg, destination: str, _cache_key: Locale) -> list[Step]:
        return leg_steps(self._atlas, leg, destination)

    def _roads(self, corners: tuple[float, ...]) -> dict[int, str]:
        return {rank: _path(lines) for rank, lines in _frame(corners).roads(self._tiles).items()}


class Ways:
    def __init__(self) -> None:
        self._ground: _Ground | None = None
        self._drawing = threading.Lock()  # One at a time, so that a new plan does not hold up all else.

    def of(self, roster: Roster, duty: Duty, code: str) -> DriverWay:
        view = roster.view
        with self._drawing:
            if self._ground is None or self._ground.network is not view.network:
                self._ground = _Ground(view.network)
            return _way(view, duty, self._ground, code)


def _way(view: PlanView, duty: Duty, ground: _Ground, code: str) -> DriverWay:
    waypoints = waypoints_of(view, *duty)
    _, ways = trip_directions(view, duty.trip, waypoints, ground.guide)
    driven, ahead = split_lines(duty.trip)
    points = np.vstack([*driven, *ahead])
    corners = (*points.min(axis=0).tolist(), *points.max(axis=0).tolist())
    frame = _frame(corners)
    first = len(duty.trip.legs) - len(ways)
    legs = [
        DriverLeg(
            number=number,
            title=way.title,
            figures=way.figures,
            lines=[*map(_line, way.lines)],
            path=_path([line]),
        )
        for number, (way, line) in enumerate(zip(ways, frame.lines(ahead), strict=True), first)
    ]
    closed, designated, hazards = on_the_road(view, *duty)
    passed = {farm for leg in duty.trip.legs for farm in (*(leg.infected_passed or ()), *leg.infected_drives)}
    infected = [position for farm, position in view.scenario.infected_farms.items() if farm in passed]
    drawn = DriverMap(
        metres_per_unit=frame.m_per_pt,
        credit=local_credit(view.network),
        roads=ground.roads(corners),
        zones={zone: _path(frame.rings(shape), "z") for zone, shape in view.zone_shapes.items()},
        driven=_path(frame.lines(driven) if driven else []),
        closed=_path(frame.cut_lines([each.shape for each in closed])),
        designated=_path(frame.cut_lines([each.shape for each in designated])),
        marks=_marks(frame, waypoints),
        hazards=_points(frame.within([(each.lon, each.lat) for each in hazards])),
        infected=_points(frame.within(infected)),
    )
    return DriverWay(code=code, legs=legs, map=drawn)


def _frame(corners: tuple[float, ...]) -> Frame:
    return Frame.fitted(np.reshape(corners, (2, 2)), _SIDE, _SIDE, _MARGIN)


def _line(line: WayLine) -> Direction:
    return Direction(
        km=round(line.km, 3),
        text=line.text,
        length=rough_distance(line.turn.length_km) if line.turn else "",
        turn_deg=line.turn.turn_deg if line.turn else None,
        stop=line.must_stop,
    )


def _marks(frame: Frame, waypoints: list[Waypoint]) -> list[Mark]:
    places = _points(frame.on_page([each.position for each in waypoints]))
    return [Mark(role=each.role, mark=each.mark, at=at) for each, at in zip(waypoints, places, strict=True)]


def _points(on_page: Floats) -> list[Point]:
    return [(round(x), round(_SIDE - y)) for x, y in on_page.tolist()]


def _path(lines: Iterable[Floats], ending: str = "") -> str:
    """Whole steps from point to point are short, which counts where the signal is poor."""
    parts = []
    for line in lines:
        points = _points(line)
        steps = [f"{b[0] - a[0]} {b[1] - a[1]}" for a, b in pairwise(points) if a != b]
        if steps:
            parts.append("M{} {}l{}{}".format(*points[0], " ".join(steps), ending))
    return "".join(parts).replace(" -", "-")
