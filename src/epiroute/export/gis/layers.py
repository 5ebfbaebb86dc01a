"""The layers that the GeoPackage and the GeoJSON files both hold. Positions are lon, lat on WGS84."""

import datetime
from collections.abc import Iterator
from typing import Literal, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from epiroute.export.hazards import hazard_labels
from epiroute.export.orders import amount_of, is_in_register, order_in_words
from epiroute.export.symbols import farm_symbol, unregistered_cases, unregistered_former_cases, visited_farms
from epiroute.export.times import breaks_at, window_of
from epiroute.export.under_way import stops_behind
from epiroute.export.versions import standing_of
from epiroute.export.view import PlanView
from epiroute.plan import Event, EventKind, Schedule, Trip
from epiroute.scenario.model.premises import Position
from epiroute.transports.reports.zone_coverage import day_number

Value = str | int | float | datetime.date | datetime.datetime | None
Feature = tuple[BaseGeometry | None, tuple[Value, ...]]

_TRIP_FIELDS = {
    "kind": str,
    "site": str,
    "trip": str,
    "date": datetime.date,
    "day": int,
    "round": int,
    "team": int,
}
_STANDING_FIELDS: dict[str, type] = {"state": str, "change": str, "version": int}


class Layer(NamedTuple):
    """Each feature is a shape, and one value for each of `fields`."""

    name: str
    shape: Literal["Point", "LineString", "MultiLineString", "MultiPolygon"]
    fields: dict[str, type]
    features: list[Feature]


def plan_layers(view: PlanView, phase: str) -> Iterator[Layer]:
    """Yield the layers from the bottom of a map to its top. All are there even when empty."""
    makers = (
        *(_zones, _corridors, _legs, _closures),
        *(_stops, _disinfections, _sites, _farms, _cases, _unattended_crossings, _to_tell),
    )
    for done, make in enumerate(makers):
        view.progress(phase, done, len(makers))
        yield make(view)


def description(view: PlanView) -> str:
    return f"{view.stamp}. {view.network.credit}"


def _point(position: Position | None) -> BaseGeometry | None:
    return shapely.Point(position) if position else None


def _trip_values(view: PlanView, schedule: Schedule, trip: Trip) -> tuple[Value, ...]:
    day = day_number(view.plan, trip.date)
    return schedule.kind, schedule.site, trip.id, trip.date, day, trip.round, trip.team


def _zones(view: PlanView) -> Layer:
    features: list[Feature] = [
        (shapely.orient_polygons(shapely.multipolygons(shapely.get_parts(shape))), (zone,))
        for zone, shape in view.zone_shapes.items()
    ]
    return Layer("zones", "MultiPolygon", {"zone": str}, features)


def _corridors(view: PlanView) -> Layer:
    features: list[Feature] = [(shape, (road, km)) for road, km, shape in view.road_orders.designated]
    return Layer("corridors", "MultiLineString", {"road": str, "km": float}, features)


def _closures(view: PlanView) -> Layer:
    """A road that is closed at one place has a line of one metre."""
    fields: dict[str, type] = {"name": str, "roads": str, "km": float, "vehicles": str}
    fields |= dict.fromkeys(("from", "until"), datetime.datetime)
    features: list[Feature] = [
        (
            closed.shape,
            (
                each.name,
                closed.roads,
                closed.km,
                "trucks" if each.trucks_only else "all",
                each.since,
                each.until,
            ),
        )
        for closed in view.road_orders.not_over
        if (each := closed.closure)
    ]
    return Layer("closures", "MultiLineString", fields, features)


def _farms(view: PlanView) -> Layer:
    visited = visited_farms(view.plan)
    reasons: dict[str, list[str]] = {}
    for entry in view.plan.left_out:
        reasons.setdefault(entry.farm, []).append(f"{entry.kind}: {entry.reason}")
    # A user's word cannot name a field: it might be that of another field.
    jobs = [job for job in view.scenario.jobs.values() if is_in_register(job)]
    others = [job for job in view.scenario.jobs.values() if job not in jobs]
    site_kinds = [job.site_kind for job in jobs]
    fields = ("id", "name", "species", "status", "zone", *site_kinds, "left_out", "symbol", "orders")
    features: list[Feature] = [
        (
            _point(farm.position),
            (
                *(farm.id, farm.name, ";".join(sorted(farm.species)), farm.status),
                farm.zone.label if farm.position else "",
                *(job.site_of(farm.id) for job in jobs),
                "; ".join(reasons.get(farm.id, ())),
                farm_symbol(farm, visited),
                "; ".join(
                    f"{job.name}: {order_in_words(job, farm.id)}" for job in others if job.has_order(farm.id)
                ),
            ),
        )
        for farm in view.scenario.farms
    ]
    return Layer("farms", "Point", dict.fromkeys(fields, str), features)


def _cases(view: PlanView) -> Layer:
    features: list[Feature] = [(_point(case), ("infected",)) for case in unregistered_cases(view.scenario)]
    features += [(_point(case), ("former",)) for case in unregistered_former_cases(view.scenario)]
    return Layer("cases", "Point", {"status": str}, features)


def _sites(view: PlanView) -> Layer:
    counts = {site_id: len(vehicles) for site_id, vehicles in view.scenario.listed_vehicles.items()}
    features: list[Feature] = [
        (_point(site.position), (site.id, site.name, site.kind, counts.get(site.id, site.teams)))
        for site in view.scenario.sites
    ]
    return Layer("sites", "Point", {"id": str, "name": str, "kind": str, "teams": int}, features)


def _legs(view: PlanView) -> Layer:
    fields = {
        **_TRIP_FIELDS,
        **{"leg": int, "origin": str, "destination": str},
        **dict.fromkeys(("cost", "km", "drive_hours", "main_km"), float),
        **dict.fromkeys(("surveillance_entries", "quarantine_entries", "disinfections", "unattended"), int),
        "infected_passed": str,
        "vehicle": str,
        **_STANDING_FIELDS,
        "flagged": str,
        "resumed_km": float,
        "off_corridor_km": float,
        "hazards": str,
    }
    features: list[Feature] = [
        (
            shapely.linestrings(leg.line()),
            (
                *_trip_values(view, schedule, trip),
                *(number, leg.origin, leg.destination, leg.cost, leg.km, leg.drive_hours, leg.main_km),
                *(leg.entries.surveillance, leg.entries.quarantine, leg.disinfections, leg.unattended),
                ", ".join(leg.infected_passed or ()),
                schedule.vehicle_of(trip),
                *standing_of(trip),
                ", ".join(trip.flagged),
                leg.resumed.km if leg.resumed else None,
                leg.off_corridor_km,
                hazard_labels([leg]),
            ),
        )
        for schedule, trip in view.plan.trips()
        for number, leg in enumerate(trip.legs, 1)
    ]
    return Layer("legs", "LineString", fields, features)


def _stops(view: PlanView) -> Layer:
    fields = {"stop": int, "farm": str, "zone": str, "arrive": datetime.datetime, "load_l": float}
    fields |= {"vehicle": str, "leave": datetime.datetime, "window": str}
    fields |= dict.fromkeys(("wait_minutes", "break_minutes"), float)
    fields |= {**_STANDING_FIELDS, "behind": str}
    fields |= {
        "load": float,
        "amount": float,
        "unit": str,
        "due": datetime.datetime,
        "split": str,
        "late": str,
    }
    features: list[Feature] = [
        (
            _point(view.farm_by_id[stop.farm].position),
            (
                *_trip_values(view, schedule, trip),
                *(number, stop.farm, stop.zone, stop.arrive, stop.load_l),
                schedule.vehicle_of(trip),
                stop.leave,
                window_of(view.scenario.jobs[schedule.kind], stop.farm),
                float(stop.wait_minutes),
                float(sum(each.minutes for each in breaks_at(trip, stop))),
                *standing_of(trip),
                "yes" if stop in stops_behind(trip, view.plan.now) else "no",
                *(stop.on_board, amount_of(trip, stop), view.scenario.jobs[schedule.kind].unit, stop.due),
                *("yes" if truth else "no" for truth in (stop.split, stop.is_late)),
            ),
        )
        for schedule, trip in view.plan.trips()
        for number, stop in enumerate(trip.stops, 1)
    ]
    return Layer("stops", "Point", _TRIP_FIELDS | fields, features)


def _disinfections(view: PlanView) -> Layer:
    fields = {"leg": int, "km": float, "station": str, "vehicle": str, "time": datetime.datetime}
    features: list[Feature] = [
        (
            _point((event.lon, event.lat)),
            (*values, event.station or "", vehicle, event.time, *standing_of(trip)),
        )
        for event, values, vehicle, trip in _events(view, "disinfection")
    ]
    return Layer("disinfections", "Point", _TRIP_FIELDS | fields | _STANDING_FIELDS, features)


def _unattended_crossings(view: PlanView) -> Layer:
    fields = {"leg": int, "km": float, "vehicle": str}
    features: list[Feature] = [
        (_point((event.lon, event.lat)), (*values, vehicle, *standing_of(trip)))
        for event, values, vehicle, trip in _events(view, "unattended-crossing")
    ]
    return Layer("unattended_crossings", "Point", _TRIP_FIELDS | fields | _STANDING_FIELDS, features)


def _to_tell(view: PlanView) -> Layer:
    """Each message stands at its vehicle's site."""
    fields = ("kind", "site", "vehicle", "phone", "urgent", "trips", "message")
    sites = view.scenario.site_by_id
    features: list[Feature] = [
        (
            _point(sites[tell.site].position if tell.site in sites else None),
            (
                *(tell.kind, tell.site, tell.vehicle, view.phone_of(tell.vehicle)),
                *("yes" if tell.urgent else "no", ", ".join(tell.trips), tell.message),
            ),
        )
        for tell in view.plan.to_tell
    ]
    return Layer("to_tell", "Point", dict.fromkeys(fields, str), features)


def _events(view: PlanView, kind: EventKind) -> Iterator[tuple[Event, tuple[Value, ...], str, Trip]]:
    """Yield each with the values of its fields up to `km`, its vehicle and its trip."""
    for schedule, trip in view.plan.trips():
        for number, leg in enumerate(trip.legs, 1):
            for event in leg.events:
                if event.kind == kind:
                    values = *_trip_values(view, schedule, trip), number, event.km
                    yield event, values, schedule.vehicle_of(trip), trip
