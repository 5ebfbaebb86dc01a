"""What a driver is told of a whole trip, on the sheet and on the phone."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from epiroute.export.directions import Step, as_continued
from epiroute.export.road_orders import ClosedRoad, DesignatedRoad
from epiroute.export.sheets.caution import Caution
from epiroute.export.sheets.cautions import trip_cautions
from epiroute.export.sheets.road_cautions import closed_to_trip, road_cautions
from epiroute.export.sheets.way import Way, leg_way
from epiroute.export.times import time_span
from epiroute.export.under_way import Onset, onset_of, split_lines
from epiroute.export.view import PlanView, SitePlan
from epiroute.export.waypoints import Waypoint, station_title
from epiroute.plan import Hazard, Leg, Trip, encode_line
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.local_labels import local_labels
from epiroute.scenario.model.vehicle import USUAL_SIZE, Size, Vehicle
from epiroute.text import _, measures, ngettext

Guide = Callable[[Leg, str], list[Step]]
"""Returns a leg's steps, given the name of its destination."""


class OnTheRoad(NamedTuple):
    """The orders that bind this trip's vehicle, and the hazards that lie ahead of it."""

    closed: Sequence[ClosedRoad]
    designated: Sequence[DesignatedRoad]
    hazards: Sequence[Hazard]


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


def vehicle_lines(job: Job, vehicle: Vehicle) -> list[str]:
    parts = [_("Vehicle {vehicle}", vehicle=vehicle.id)]
    if job.shape != "visit" and vehicle.capacity and math.isfinite(vehicle.capacity):
        # Translators: a vehicle's capacity, such as "20,000 L".
        parts.append(_("holds {amount}", amount=measures.amount(vehicle.capacity, job.unit)))
    if vehicle.phone:
        parts.append(f"{local_labels(job).driver}: " + _("Tel. {phone}", phone=vehicle.phone))
    lines = ["  ·  ".join(parts)]
    size = vehicle.size.filled_from(USUAL_SIZE["truck"]) if job.vehicle == "truck" else vehicle.size
    if words := ", ".join(_size_in_words(size)):
        lines.append(_("The route is for this size, and no larger: {size}.", size=words))
    return lines


def _size_in_words(size: Size) -> Iterator[str]:
    weight_t, height_m, width_m, length_m, axle_t = size
    if weight_t:
        yield measures.weight(weight_t)
    if height_m:
        yield _("{length} high", length=measures.length(height_m))
    if width_m:
        yield _("{length} wide", length=measures.length(width_m))
    if length_m:
        yield _("{length} long", length=measures.length(length_m))
    if axle_t:
        yield _("{weight} an axle", weight=measures.weight(axle_t))


def in_short(site_plan: SitePlan, trip: Trip) -> str:
    parts = [local_labels(site_plan.job).work]
    if site_plan.job.rounds > 1:
        # Translators: each farm is visited once in each round.
        parts.append(_("round {number} of {total}", number=trip.round, total=site_plan.job.rounds))
    if trip.milk_trip:
        parts.append(_("usual trip {trip}", trip=trip.milk_trip))
    figures = [
        ngettext("{count} farm", "{count} farms", len(trip.stops)) if trip.stops else _("no farm"),
        measures.road_distance(trip.km),
        measures.duration(trip.hours),
    ]
    return "  ·  ".join([", ".join(parts), time_span(trip), ", ".join(figures)])


def _destination(view: PlanView, leg: Leg, waypoints: list[Waypoint]) -> str:
    """Only a haul's leg to a station ends at no waypoint of its own."""
    for waypoint in waypoints:
        if waypoint.ends_leg:
            return waypoint.title
    station = view.scenario.site_by_id.get(leg.destination)
    return station_title(view.scenario, station.id) if station else leg.destination
