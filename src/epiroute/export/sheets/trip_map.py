"""The map of one trip. It shows no farm but the trip's own, and the infected places without their names."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from epiroute.arrays import Floats
from epiroute.export.credits import local_credit
from epiroute.export.directions import Step
from epiroute.export.frame import Frame
from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.briefing import OnTheRoad
from epiroute.export.sheets.flow import WIDTH, Block
from epiroute.export.sheets.legend import LEGEND_ROW_PT, Key, draw_legend, legend_rows
from epiroute.export.sheets.marks import MARK_RADIUS, draw_arrowhead, draw_hazard, draw_mark, draw_no_entry
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.placing import MeasuredLine, Point, Room
from epiroute.export.sheets.terms import zone_title
from epiroute.export.under_way import split_lines
from epiroute.export.view import PlanView
from epiroute.export.waypoints import Role, Waypoint
from epiroute.plan import Trip, ZoneName
from epiroute.text import N_, _, pgettext

_UNDER_THE_MAP_PT = 4
_SIGN_RADIUS = 7
_MARGIN = 26
_ROUTE_PT = 1.9
_DRIVEN_LOOK = 1.5, 0.25, (0.1, 3)  # Width, grey and dashes.
_ARROW_EVERY_PT = 75
_SHORTEST_LABELLED_PT = 22
_LABEL_SHARES = (0.5, 0.35, 0.65, 0.2, 0.8)  # How far along its road a label may stand, best first.
_ROAD_LOOKS = {0: (1.3, 0.42), 1: (0.8, 0.48), 2: (0.45, 0.52), 3: (0.25, 0.56)}  # Width and grey, by rank.
ZONE_GREYS: dict[ZoneName, float] = {"free": WHITE, "surveillance": 0.92, "quarantine": 0.76}
_ZONE_DASHES: dict[ZoneName, tuple[float, ...]] = {"surveillance": (4, 3), "quarantine": ()}
_MARK_LABELS: dict[Role, str] = {
    "site": N_("Your site"),
    "farm": N_("Farm"),
    "disinfection": N_("Disinfection"),
    "unattended-crossing": N_("No station"),
    "resumption": N_("New way"),
}
_SMALL = Type(7)


def trip_map(
    view: PlanView,
    trip: Trip,
    waypoints: Sequence[Waypoint],
    steps: Sequence[Sequence[Step]],
    on_the_road: OnTheRoad,
    whole_height: float,
) -> Block:
    """`steps` are the directions of each leg that is still to be driven, whose roads get labels."""
    driven, lines = split_lines(trip)
    legend = _legend(waypoints, has_driven=bool(driven))
    # Whether a closed or designated road is in the frame depends on its height, so each is given room.
    road_rows = len(legend_rows(_road_legend(*map(bool, on_the_road))))
    height = whole_height - _UNDER_THE_MAP_PT - LEGEND_ROW_PT * (len(legend_rows(legend)) + road_rows)

    def draw(pen: Pen) -> None:
        frame = Frame.fitted(np.vstack([*driven, *lines]), WIDTH, height, _MARGIN)
        routes = frame.lines(lines)
        measured = [*map(MeasuredLine, routes)]
        room = Room(WIDTH, height, measured)
        designated = frame.cut_lines([each.shape for each in on_the_road.designated])
        closed = frame.cut_lines([each.shape for each in on_the_road.closed])
        signs = frame.within([sign for each in on_the_road.closed for sign in each.signs])
        hazards = frame.within([(each.lon, each.lat) for each in on_the_road.hazards])
        with pen.at(0, -height):
            pen.clip(WIDTH, height)
            _ground(pen, view, frame, room, designated)
            if driven:
                pen.lines(frame.lines(driven), _ROUTE_PT + 2.2, WHITE)
                pen.lines(frame.lines(driven), *_DRIVEN_LOOK)
            _closed(pen, closed)
            _route(pen, routes)
            _arrows(pen, measured)
            _furniture(pen, frame, room, local_credit(view.network))
            _marks(pen, frame, room, waypoints)
            _signs(pen, hazards, room, draw_hazard)
            _signs(pen, signs, room, draw_no_entry)
            _road_labels(pen, room, measured, steps)
        pen.box(0, -height, WIDTH, height, edge_pt=0.8)
        road_legend = _road_legend(bool(closed), bool(designated), bool(on_the_road.hazards))
        draw_legend(pen, -height - 10, [*legend_rows(legend), *legend_rows(road_legend)])

    return Block(whole_height, draw)


def _ground(pen: Pen, view: PlanView, frame: Frame, room: Room, designated: Sequence[Floats]) -> None:
    rings = {zone: frame.rings(shape) for zone, shape in view.zone_shapes.items()}
    for zone, outlines in rings.items():
        pen.area(outlines, ZONE_GREYS[zone])
    _designated(pen, designated)
    for rank, (points, first) in frame.packed_roads(view.road_tiles).items():
        pen.packed_lines(points, np.diff(first, append=len(points)).tolist(), *_ROAD_LOOKS[rank])
    for zone, outlines in rings.items():
        pen.lines(outlines, 0.7, 0.15, _ZONE_DASHES[zone])
    for infected in frame.within(view.scenario.zones.centres).tolist():
        pen.symbol(infected[0], infected[1], "star", 7, BLACK)
        room.take(infected, (5, 5))


def _designated(pen: Pen, lines: Sequence[ArrayLike]) -> None:
    """Wide enough to show on both sides of the route."""
    pen.lines(lines, 7.4, 0.25)
    pen.lines(lines, 6, WHITE)


def _closed(pen: Pen, lines: Sequence[ArrayLike]) -> None:
    pen.lines(lines, 3.6, 0.35)
    pen.lines(lines, 2, WHITE, (0.1, 3.4))


def _signs(
    pen: Pen, anchors: Floats, room: Room, draw_sign: Callable[[Pen, float, float, float], None]
) -> None:
    """Each stands beside its place, so that it hides no route and no star. Those at one place share one."""
    marked: list[Point] = []
    for anchor in anchors.tolist():
        if all(math.dist(anchor, each) > _SIGN_RADIUS for each in marked):
            marked.append(anchor)
            x, y = place = room.for_mark(anchor, _SIGN_RADIUS)
            pen.lines([[anchor, place]], 0.7)
            draw_sign(pen, x, y, _SIGN_RADIUS)


def _route(pen: Pen, routes: Sequence[Floats]) -> None:
    pen.lines(routes, _ROUTE_PT + 2.2, WHITE)
    pen.lines(routes, _ROUTE_PT)


def _arrows(pen: Pen, routes: Sequence[MeasuredLine]) -> None:
    drawn: list[Point] = []
    for line in routes:
        # Off the middle, so that the arrows of the way back do not fall on those of the way out.
        count = round(line.length / _ARROW_EVERY_PT + 0.25)
        ends = [(number + 0.3) * line.length / count + side for number in range(count) for side in (-3, 3)]
        for x0, y0, x1, y1 in np.column_stack(line.at(ends)).reshape(-1, 4).tolist():
            middle = (x0 + x1) / 2, (y0 + y1) / 2
            if all(math.dist(middle, each) > 12 for each in drawn):
                draw_arrowhead(pen, *middle, math.degrees(math.atan2(x1 - x0, y1 - y0)), 5.6, cased=True)
                drawn.append(middle)


def _furniture(pen: Pen, frame: Frame, room: Room, credit: str) -> None:
    length, label = frame.scale_bar(80)
    north = pgettext("north", "N")
    bold = Type(7, bold=True)
    left = 22 + bold.width(north)
    width = left + length + _SMALL.width(label) + 12
    pen.box(0, 0, width, 15, fill=WHITE)
    pen.text(4, 5, north, bold)
    draw_arrowhead(pen, left - 13, 7, 0, 4.5)
    pen.lines([[(left, 10), (left, 6), (left + length, 6), (left + length, 10)]], 0.8)
    pen.text(left + length + 5, 5, label, _SMALL)
    style = Type(5.5)
    credit = style.cut(credit, WIDTH / 2)
    pen.box(WIDTH - style.width(credit) - 6, 0, WIDTH, 9, fill=WHITE)
    pen.text(WIDTH - 3, 3, credit, style, "right")
    room.take((0, 0), (width, 15))
    room.take((WIDTH, 0), (style.width(credit) + 6, 9))


def _marks(pen: Pen, frame: Frame, room: Room, waypoints: Sequence[Waypoint]) -> None:
    shown = list(
        {(waypoint.role, waypoint.mark, waypoint.position): waypoint for waypoint in waypoints}.values()
    )
    anchors = frame.on_page([waypoint.position for waypoint in shown]).tolist()
    for anchor in anchors:
        room.take(anchor, (2.5, 2.5))
    places = [room.for_mark(anchor, MARK_RADIUS + 0.5) for anchor in anchors]
    pen.lines([*zip(anchors, places, strict=True)], 0.7)
    for x, y in anchors:
        pen.symbol(x, y, "dot", 2.6, WHITE)
    for waypoint, (x, y) in zip(shown, places, strict=True):
        draw_mark(pen, x, y, waypoint.role, waypoint.mark)


def _road_labels(
    pen: Pen, room: Room, lines: Sequence[MeasuredLine], steps: Sequence[Sequence[Step]]
) -> None:
    named = [
        ((step.road_km[1] - step.road_km[0]) * line.length / arrival.km, step, line, arrival.km)
        for line, (*turns, arrival) in zip(lines, steps, strict=True)
        for step in turns
        if step.road and arrival.km
    ]
    style = Type(6.5)
    labelled = set()
    for length, step, line, leg_km in sorted(named, key=lambda each: -each[0]):
        if length < _SHORTEST_LABELLED_PT or step.road in labelled:
            continue
        start_km, end_km = step.road_km
        across, up = line.at(
            [(start_km + (end_km - start_km) * each) / leg_km * line.length for each in _LABEL_SHARES]
        )
        label = style.cut(step.road, 90)
        width = style.width(label) + 4
        if place := room.for_label(zip(across.tolist(), up.tolist(), strict=True), (width / 2, 4.6)):
            x, y = place
            pen.box(x - width / 2, y - 4.6, width, 9.2, fill=WHITE, edge_pt=0.3)
            pen.text(x + 2 - width / 2, y - 2.3, label, style)
            labelled.add(step.road)


def _legend(waypoints: Sequence[Waypoint], *, has_driven: bool) -> list[Key]:
    roles = {waypoint.role for waypoint in waypoints}
    keys = [
        Key(_(text), 13, partial(_mark_key, role)) for role, text in _MARK_LABELS.items() if role in roles
    ]
    if has_driven:
        # Translators: in a map's legend, the part of the route that is behind the vehicle.
        keys.append(Key(_("Driven"), 13, lambda pen: pen.lines([[(1, 0), (11, 0)]], *_DRIVEN_LOOK)))
    keys.append(Key(_("Infected place"), 13, lambda pen: pen.symbol(5, 0, "star", 6, BLACK)))
    return keys + [Key(zone_title(zone), 20, partial(_zone_key, zone)) for zone in _ZONE_DASHES]


def _road_legend(has_closed: bool, has_designated: bool, has_hazards: bool) -> list[Key]:
    keys = []
    if has_closed:
        keys.append(Key(_("Closed road"), 32, _closed_key))
    if has_designated:
        keys.append(Key(_("Designated route"), 28, _designated_key))
    if has_hazards:
        keys.append(Key(_("Hazard: see the warnings above"), 14, lambda pen: draw_hazard(pen, 5, 0, 5.5)))
    return keys


def _mark_key(role: Role, pen: Pen) -> None:
    draw_mark(pen, 5, 0, role, {"farm": "1", "disinfection": "A"}.get(role, ""), radius=5)


def _zone_key(zone: ZoneName, pen: Pen) -> None:
    pen.box(0, -4, 16, 8, fill=ZONE_GREYS[zone])
    pen.lines([[(0, -4), (16, -4), (16, 4), (0, 4), (0, -4)]], 0.7, 0.15, _ZONE_DASHES[zone])


def _closed_key(pen: Pen) -> None:
    _closed(pen, [[(2, 0), (26, 0)]])
    draw_no_entry(pen, 14, 0, 5.5)


def _designated_key(pen: Pen) -> None:
    _designated(pen, [[(4, 0), (20, 0)]])
    pen.lines([[(4, 0), (20, 0)]], *_ROAD_LOOKS[0])
