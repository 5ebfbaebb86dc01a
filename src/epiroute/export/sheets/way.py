"""A trip's directions, with every border and disinfection in its place among the turns."""

from collections.abc import Sequence
from typing import NamedTuple

from epiroute.export.directions import Step
from epiroute.export.hazards import hazard_label
from epiroute.export.pdf.style import BLACK, WHITE, Type
from epiroute.export.sheets.flow import COLUMN_WIDTH, Block
from epiroute.export.sheets.marks import draw_hazard, draw_mark, draw_turn
from epiroute.export.sheets.pen import Pen
from epiroute.export.sheets.trip_map import ZONE_GREYS
from epiroute.export.waypoints import Waypoint
from epiroute.plan import Event, Leg
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import _, pgettext
from epiroute.text.dates import clock
from epiroute.text.measures import duration, road_distance, road_number, rough_distance
from epiroute.transports.outcome import titled

_KM_RIGHT = 22
_ICON_X = 33
_TEXT_X = 44
_LENGTH_WIDTH = 35
_PLAIN = Type(8)
_STRONG = Type(8, bold=True)
_FIGURES = Type(7.5)
_AT_STATION_KM = 0.05
_SAME_PLACE_KM = 0.005


class WayLine(NamedTuple):
    """One line of the directions, `km` into the leg. It is a `turn`, a `hazard`, or else a place.

    `fill` is a grey, and black where the vehicle must stop.
    """

    km: float
    text: str
    fill: float = WHITE
    turn: Step | None = None
    hazard: bool = False
    waypoint: Waypoint | None = None


class Way(NamedTuple):
    """The directions for one leg."""

    title: str
    figures: str
    lines: list[WayLine]


def leg_way(
    scenario: Scenario, leg: Leg, destination: str, steps: Sequence[Step], waypoints: Sequence[Waypoint]
) -> Way:
    """`waypoints` are those on this leg. If it is `resumed`, events and hazards count from its origin."""
    driven_km = leg.resumed.km if leg.resumed else 0
    *turns, arrival = steps
    waypoint_at = {id(waypoint.event): waypoint for waypoint in waypoints}
    rows = [(step.km, 1, WayLine(step.km, step.text, turn=step)) for step in turns]
    # At a station on the border, a carcass truck arrives, is disinfected, and only then leaves the zone.
    ends_at = next((waypoint for waypoint in waypoints if waypoint.ends_leg), None)
    to_station = ends_at is None
    rows.append((leg.km, 1, WayLine(arrival.km, arrival.text, waypoint=ends_at)))
    for event in leg.events:
        waypoint = waypoint_at.get(id(event))
        event_km = max(0, event.km - driven_km)
        if to_station and event_km > leg.km - _AT_STATION_KM:
            km = leg.km
            rank = 2 if waypoint else 3
        else:
            km = min(event_km, leg.km)
            rank = 0
        rows.append((km, rank, _event_line(scenario, event, event_km, waypoint)))
    for hazard in leg.hazards:  # Before the turn at the same place, since it may be about that turn.
        km = min(max(0, hazard.km - driven_km), leg.km)
        rows.append((km - _SAME_PLACE_KM, 0, WayLine(km, hazard_label(hazard), hazard=True)))
    figures = f"{road_distance(leg.km)}, {duration(leg.drive_hours)}"
    if here := next((waypoint for waypoint in waypoints if waypoint.role == "resumption"), None):
        assert here.leave is not None
        text = _("The new way begins here. By the timetable you are there at {time}", time=clock(here.leave))
        rows.append((-1, -1, WayLine(0, text, waypoint=here)))
        figures = road_distance(leg.km)
    rows.sort(key=lambda row: row[:2])
    # Translators: heads the directions to a farm or a site.
    title = _("To {destination}", destination=destination)
    return Way(title, figures, [row[2] for row in rows])


def way_blocks(way: Way) -> list[Block]:
    again = _heading(way.title, pgettext("directions", "continued"))
    blocks = [_row(line, again, clings=index == len(way.lines) - 2) for index, line in enumerate(way.lines)]
    return [_heading(way.title, way.figures), *blocks]


def _heading(title: str, figures: str) -> Block:
    style = Type(9, bold=True)
    lines = style.wrap(title, COLUMN_WIDTH - _FIGURES.width(figures) - 8, most_lines=6)
    height = len(lines) * style.leading + 10

    def draw(pen: Pen) -> None:
        pen.paragraph(0, -7, lines, style)
        pen.text(COLUMN_WIDTH, -15.4, figures, _FIGURES, "right")
        pen.rule(0, 0.8 - height, COLUMN_WIDTH, 1.2)

    return Block(height, draw, clings=True)


def _event_line(scenario: Scenario, event: Event, km: float, waypoint: Waypoint | None) -> WayLine:
    if waypoint:
        if waypoint.role == "disinfection":
            text = _("STOP. {place}", place=waypoint.title)
        else:
            text = _("STOP. {place}: cross only as agreed with the crisis centre", place=waypoint.title)
        return WayLine(km, text, BLACK, waypoint=waypoint)
    site = scenario.site_by_id.get(event.station or "")
    station = titled(site) if site else event.station
    match event.kind:
        case "leave-quarantine":
            return WayLine(km, _("Leave the quarantine zone"))
        case "leave-surveillance":
            return WayLine(km, _("Leave the surveillance zone"))
        case "enter-quarantine" if station:
            text = _("ENTER THE QUARANTINE ZONE at station {station}", station=station)
            return WayLine(km, text, ZONE_GREYS["quarantine"])
        case "enter-quarantine":
            return WayLine(km, _("ENTER THE QUARANTINE ZONE"), ZONE_GREYS["quarantine"])
    return WayLine(km, _("ENTER THE SURVEILLANCE ZONE"), ZONE_GREYS["surveillance"])


def _row(line: WayLine, lead_in: Block, *, clings: bool) -> Block:
    km, text, fill, turn, hazard, waypoint = line
    style = _PLAIN if turn else _STRONG
    length = rough_distance(turn.length_km) if turn else ""
    ink = WHITE if fill == BLACK else BLACK
    lines = style.wrap(
        text,
        COLUMN_WIDTH - _TEXT_X - (max(_LENGTH_WIDTH, _FIGURES.width(length) + 3) if length else 2),
        most_lines=12,
    )
    height = len(lines) * style.leading + 5

    def draw(pen: Pen) -> None:
        if fill != WHITE:
            pen.box(0, -height, COLUMN_WIDTH, height, fill=fill)
        pen.rule(0, -height, COLUMN_WIDTH, 0.3, 0.6)
        pen.text(_KM_RIGHT, -10, road_number(km), Type(_FIGURES.size, grey=ink), "right")
        pen.paragraph(_TEXT_X, -2.6, lines, Type(style.size, style.bold, ink))
        if length:
            pen.text(COLUMN_WIDTH, -10, length, _FIGURES, "right")
        if waypoint:
            draw_mark(pen, _ICON_X, -7.4, waypoint.role, waypoint.mark, radius=5.8)
        if turn and turn.turn_deg is not None:
            draw_turn(pen, _ICON_X, -7.5, turn.turn_deg, roundabout=turn.roundabout)
        if hazard:
            draw_hazard(pen, _ICON_X, -7.6, 6)

    return Block(height, draw, clings, lead_in)
