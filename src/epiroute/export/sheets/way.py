"""A trip's directions, with every border and disinfection in its place among the turns."""

from collections.abc import Sequence
from typing import NamedTuple

from epiroute.export.directions import Step
from epiroute.export.hazards import hazard_label
from epiroute.export.waypoints import Waypoint, station_name
from epiroute.plan import Event, Leg, ZoneName
from epiroute.scenario.model.scenario import Scenario
from epiroute.text import _
from epiroute.text.dates import clock
from epiroute.text.measures import duration, road_distance

_AT_STATION_KM = 0.05
_SAME_PLACE_KM = 0.005


class WayLine(NamedTuple):
    """One line of the directions, `km` into the leg. It is a `turn`, a `hazard`, or else a place."""

    km: float
    text: str
    enters: ZoneName | None = None
    must_stop: bool = False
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


def _event_line(scenario: Scenario, event: Event, km: float, waypoint: Waypoint | None) -> WayLine:
    if waypoint:
        if waypoint.role == "disinfection":
            text = _("STOP. {place}", place=waypoint.title)
        else:
            text = _("STOP. {place}: cross only as agreed with the crisis centre", place=waypoint.title)
        return WayLine(km, text, must_stop=True, waypoint=waypoint)
    station = event.station and station_name(scenario, event.station)
    match event.kind:
        case "leave-quarantine":
            return WayLine(km, _("Leave the quarantine zone"))
        case "leave-surveillance":
            return WayLine(km, _("Leave the surveillance zone"))
        case "enter-quarantine" if station:
            text = _("ENTER THE QUARANTINE ZONE at station {station}", station=station)
            return WayLine(km, text, "quarantine")
        case "enter-quarantine":
            return WayLine(km, _("ENTER THE QUARANTINE ZONE"), "quarantine")
    return WayLine(km, _("ENTER THE SURVEILLANCE ZONE"), "surveillance")
