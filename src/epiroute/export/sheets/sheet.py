"""One trip's sheet, from top to bottom."""

import math
from collections.abc import Callable
from typing import NamedTuple

from epiroute.errors import counted
from epiroute.export.directions import Step, as_continued
from epiroute.export.sheets.caution import Caution, caution_block
from epiroute.export.sheets.cautions import trip_cautions
from epiroute.export.sheets.flow import Flow, columns_height, gap, text_block
from epiroute.export.sheets.pen import Type
from epiroute.export.sheets.qr_code import beside_qr_code
from epiroute.export.sheets.record import record_rows
from epiroute.export.sheets.road_cautions import closed_to_trip, road_cautions
from epiroute.export.sheets.trip_map import OnTheRoad, trip_map
from epiroute.export.sheets.way import Way, duration, leg_way, way_blocks
from epiroute.export.times import time_span
from epiroute.export.under_way import Onset, onset_of, split_lines
from epiroute.export.versions import edition_of
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint, station_title, waypoints_of
from epiroute.plan import Leg, Trip, encode_line
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import USUAL_SIZE, Vehicle

Guide = Callable[[Leg, str], list[Step]]
"""Returns a leg's steps, given the name of its destination."""

_MAP_HEIGHTS = 235, 500
_SLACK = 4
_MEASURES = ("{:g} t", "{:g} m high", "{:g} m wide", "{:g} m long", "{:g} t an axle")  # As in `Size`.
_HOW_TO_READ = (
    "Drive only this way. If a road is closed, call the crisis centre. "
    "Left: km since the last stop. Right: how far to follow the road."
)
_VALIDITY = (
    "This sheet is valid until you get another for this trip, or are told that the trip is called off."
)


class Sheet(NamedTuple):
    """`title`, `date` and `stamp` head each page, and `footnote` ends it."""

    title: str
    date: str
    stamp: str
    flow: Flow
    cautions: list[Caution]
    footnote: str = ""


def trip_sheet(view: PlanView, site_plan: SitePlan, trip: Trip, guide: Guide) -> Sheet:
    waypoints = waypoints_of(view, site_plan, trip)
    steps, ways = trip_directions(view, trip, waypoints, guide)
    cautions = all_cautions(view, site_plan, trip, waypoints)

    header, *rows = record_rows(view, site_plan, trip, waypoints)
    key = text_block(_HOW_TO_READ, Type(7.5), above=7)
    way = [block for each in ways for block in way_blocks(each)]

    flow = Flow()
    vehicle = site_plan.vehicle_by_trip[trip.id]
    name, *size = vehicle_lines(site_plan.job, vehicle)
    head = [(name, Type(10, bold=True)), *((line, Type(9)) for line in (*size, in_short(site_plan, trip)))]
    if link := view.links.get(vehicle.id):
        flow.add([beside_qr_code(head, link)])
    else:
        flow.add([text_block(*line) for line in head])
    flow.add([*map(caution_block, cautions)])
    height_left = flow.room - sum(row.height for row in (header, *rows)) - _SLACK
    map_height = _map_height(height_left, key.height + columns_height(way))
    flow.add([trip_map(view, trip, waypoints, steps, on_the_road(view, site_plan, trip), map_height)])
    flow.add_table(gap(3), header, rows)
    flow.add_columns(key, way)
    edition = str(edition_of(view.plan, trip))
    return Sheet(f"Trip {trip.id}", f"{trip.date:%A} {trip.date}", edition, flow, cautions, _VALIDITY)


def trip_directions(
    view: PlanView, trip: Trip, waypoints: list[Waypoint], guide: Guide
) -> tuple[list[list[Step]], list[Way]]:
    """Return for each leg that is still to be driven its turns alone, and its whole directions."""
    onset = onset_of(trip)
    by_leg: list[list[Waypoint]] = [[] for _ in trip.legs]
    for waypoint in waypoints[1:]:
        by_leg[waypoint.leg].append(waypoint)
    del by_leg[: onset.leg]
    legs = _legs_ahead(trip, onset)
    goals = [_destination(view, leg, met) for leg, met in zip(legs, by_leg, strict=True)]
    steps = [guide(leg, goal) for leg, goal in zip(legs, goals, strict=True)]
    if onset.resumed:
        behind, ahead = split_lines(trip)
        steps[0] = as_continued(steps[0], behind[-1], ahead[0])
    return steps, [leg_way(view.scenario, *parts) for parts in zip(legs, goals, steps, by_leg, strict=True)]


def all_cautions(view: PlanView, site_plan: SitePlan, trip: Trip, waypoints: list[Waypoint]) -> list[Caution]:
    of_roads = road_cautions(view, _legs_ahead(trip, onset_of(trip)), closed_to_trip(view, site_plan, trip))
    return trip_cautions(view, site_plan, trip, waypoints, of_roads)


def on_the_road(view: PlanView, site_plan: SitePlan, trip: Trip) -> OnTheRoad:
    designated = view.road_orders.designated if site_plan.job.vehicle == "truck" else []
    hazards = [hazard for leg in _legs_ahead(trip, onset_of(trip)) for hazard in leg.hazards]
    return OnTheRoad(closed_to_trip(view, site_plan, trip), designated, hazards)


def _legs_ahead(trip: Trip, onset: Onset) -> list[Leg]:
    """Only the first may be `resumed`. It is cut down to its new way, but what lies on it keeps its km."""
    first, *others = trip.legs[onset.leg :]
    rest: dict[str, object] = {"resumed": onset.resumed}
    if onset.resumed:
        rest["km"] = max(0, first.km - onset.resumed.km)
        rest["geometry"] = encode_line(split_lines(trip)[1][0])
        rest["events"] = tuple(event for event in first.events if not onset.has_passed(onset.leg, event))
        rest["hazards"] = tuple(hazard for hazard in first.hazards if hazard.km >= onset.resumed.km)
    return [first.model_copy(update=rest), *others]


def _map_height(room: float, directions_height: float) -> float:
    """The map gives way so that a trip fits one page. Where it cannot, the map fills the first."""
    least, most = _MAP_HEIGHTS
    return min(most, next((each for each in (room - directions_height, room) if each >= least), 1.3 * least))


def vehicle_lines(job: Job, vehicle: Vehicle) -> list[str]:
    parts = [f"Vehicle {vehicle.id}"]
    if job.shape != "visit" and vehicle.capacity and math.isfinite(vehicle.capacity):
        parts.append(f"holds {job.in_unit(vehicle.capacity)}")
    if vehicle.phone:
        parts.append(f"{job.labels.driver}: Tel. {vehicle.phone}")
    lines = ["  ·  ".join(parts)]
    measures = vehicle.size.filled_from(USUAL_SIZE["truck"]) if job.vehicle == "truck" else vehicle.size
    if size := [words.format(each) for words, each in zip(_MEASURES, measures, strict=True) if each]:
        lines.append(f"The route is for this size, and no larger: {', '.join(size)}.")
    return lines


def in_short(site_plan: SitePlan, trip: Trip) -> str:
    parts = [site_plan.job.labels.work]
    if site_plan.job.rounds > 1:
        parts.append(f"round {trip.round} of {site_plan.job.rounds}")
    if trip.milk_trip:
        parts.append(f"usual trip {trip.milk_trip}")
    figures = [
        counted(len(trip.stops), "farm") if trip.stops else "no farm",
        f"{trip.km:,.1f} km",
        duration(trip.hours),
    ]
    return "  ·  ".join([", ".join(parts), time_span(trip, " to "), ", ".join(figures)])


def _destination(view: PlanView, leg: Leg, waypoints: list[Waypoint]) -> str:
    """Only a haul's leg to a station ends at no waypoint of its own."""
    for waypoint in waypoints:
        if waypoint.ends_leg:
            return waypoint.title
    station = view.scenario.site_by_id.get(leg.destination)
    return station_title(view.scenario, station.id) if station else leg.destination
