"""A world of one straight road, on which a plan can be worked out by arithmetic, with no planner.

Places are km east of the infected farm X. Quarantine runs from -3 to 3, and surveillance from -10 to 10.
"""

import datetime
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import polyline
from pyproj import Geod

from epiroute.plan import RULES_VERSION, Entries, Event, Hazard, LeftOut, Leg, Plan, Schedule, Stop, Trip
from epiroute.scenario import Farm, Inputs, RoadSource, Site, assemble, validate_settings

DATE = datetime.date(2026, 3, 2)
KMH = 50
_RADII_KM = {"quarantine": 3, "surveillance": 10}
KM = {"V": -15, "D": -16, "R": 18, "ST": -3}
KM |= {"X": 0, "Q1": -1, "Q2": 1, "S1": -5, "S2": -6, "F1": -12, "F2": -13, "E": 14}
FARMS = ("Q1", "Q2", "S1", "S2", "F1", "F2", "E")
VET_TRIPS = (("Q1", "Q2"), ("S1", "S2"), ("F1", "F2"), ("E",))
MILK_TRIPS = (("F1", "S1"), ("S2", "Q1"))


def place(east_km, north_km=0.0):
    bearing = math.degrees(math.atan2(east_km, north_km))
    away_m = 1000 * math.hypot(east_km, north_km)
    return Geod(ellps="WGS84").fwd(5, 52, bearing, away_m)[:2]


def write_road(path):
    places = [place(km / 2) for km in range(-40, 41)]
    nodes = "".join(f'<node id="{n}" lon="{x:.7f}" lat="{y:.7f}"/>\n' for n, (x, y) in enumerate(places, 1))
    members = "".join(f'<nd ref="{n + 1}"/>' for n in range(len(places)))
    way = f'<way id="1">{members}<tag k="highway" v="tertiary"/></way>'
    path.write_text(f'<?xml version="1.0"?>\n<osm version="0.6">\n{nodes}{way}\n</osm>\n', encoding="utf-8")
    return path


def scenario_on(road, *, farms=None, sites=None, polygons=(), **settings):
    """Return the world, with some fields of `farms` and `sites` changed, each by its id."""
    register = [Farm("X", place(0), status="infected", vet="V", rendering="R")]
    for name in FARMS:
        milk = {"dairy": "D", "milk_l": 8000} if any(name in trip for trip in MILK_TRIPS) else {}
        register.append(Farm(name, place(KM[name]), vet="V", **milk))
    kinds = {"V": "vet", "D": "dairy", "R": "rendering", "ST": "station"}
    places = [Site(name, kind, place(KM[name])) for name, kind in kinds.items()]
    inputs = Inputs(
        settings=validate_settings(
            {"date": DATE, **settings, "vets": {"visit_hours": 4, **settings.get("vets", {})}}
        ),
        roads=RoadSource(road),
        farms=tuple(replace(farm, **(farms or {}).get(farm.id, {})) for farm in register),
        sites=tuple(replace(site, **(sites or {}).get(site.id, {})) for site in places),
        polygons=polygons,
    )
    return assemble(inputs)


def leg(origin, destination, *, via=(), disinfections=None, **changes):
    """Return the leg along the road, by way of some km. Unless told otherwise, it declares what it does."""
    way = [KM[origin], *via, KM[destination]]
    steps = np.concatenate([np.linspace(start, end, 61) for start, end in pairwise(way)])
    entries = {zone: int((np.diff(1 * (abs(steps) < km)) > 0).sum()) for zone, km in _RADII_KM.items()}
    if disinfections is None:
        disinfections = int((np.diff(1 * (abs(steps) < 3)) < 0).sum())
    km = sum(abs(end - start) for start, end in pairwise(way))
    passes_x = any(start * end <= 0 for start, end in pairwise(way))
    fields = {
        "origin": origin,
        "destination": destination,
        "km": km,
        "drive_hours": km / KMH,
        "entries": Entries(**entries),
        "disinfections": disinfections,
        "unattended": 0,
        "infected_passed": ("X",) if passes_x and origin != "X" else (),
        "hazards": tuple(map(turn_round, via)),
        "geometry": encoded([(step, 0) for step in steps]),
    } | changes
    penalties = 0.6 * fields["entries"].surveillance + 0.2 * fields["entries"].quarantine
    penalties += 0.5 * disinfections + 20 * fields["unattended"] + 0.2 * len(fields["infected_passed"])
    return Leg(**{"cost": fields["drive_hours"] + penalties} | fields)


def encoded(points_km):
    return polyline.encode([place(*point) for point in points_km], 6, geojson=True)


def event(kind, east_km):
    lon, lat = place(east_km)
    return Event(kind=kind, km=0, lon=lon, lat=lat)


def turn_round(east_km):
    lon, lat = place(east_km)
    return Hazard(kind="tight-turn", road="an unnamed road", km=0, lon=lon, lat=lat)


def schedule(kind, trips, *, legs=(), rounds=None):
    """Return the site's trips, one a day, with honest sums. `legs` stand in for the plain ones."""
    site = {"vet": "V", "milk": "D", "carcass": "R"}[kind]
    service_hours = {"vet": 4, "milk": 1 / 6, "carcass": 0}[kind]
    given = {(each.origin, each.destination): each for each in legs}
    made = []
    for day, farms in enumerate(trips):
        start = datetime.datetime.combine(DATE + datetime.timedelta(day), datetime.time(8))
        if kind == "carcass":
            driven = list(legs) or [leg(farms[0], site, disinfections=1)]
        else:
            driven = [given.get(ends) or leg(*ends) for ends in pairwise([site, *farms, site])]
        hours = np.cumsum([each.drive_hours + each.disinfections / 2 + service_hours for each in driven])
        arrivals = [0] if kind == "carcass" else hours - service_hours
        sets_out = [0, *hours]
        driven = [_timed(each, _later(start, after)) for each, after in zip(driven, sets_out, strict=False)]
        stops = [
            Stop(
                farm=farm,
                zone=_zone_of(farm),
                arrive=_later(start, after),
                leave=_later(start, after + service_hours),
            )
            for farm, after in zip(farms, arrivals, strict=False)
        ]
        trip = Trip(
            id=f"{site}-{day + 1}",
            date=start.date(),
            start=start,
            end=_later(start, hours[-1] - service_hours),
            vehicle=f"{site}/1",
            team=1,
            round=rounds[day] if rounds else 1,
            cost=sum(each.cost for each in driven),
            km=sum(each.km for each in driven),
            hours=hours[-1] - service_hours,
            load_l=8000 * len(farms) if kind == "milk" else 0,
            stops=stops,
            legs=driven,
        )
        made.append(trip)
    return Schedule(kind=kind, site=site, cost=sum(trip.cost for trip in made), optimal=False, trips=made)


def plan_for(scenario, *schedules, left_out=None):
    """Return the schedules as a plan made for the scenario. `left_out` holds reasons by farm."""
    kinds = [each.kind for each in schedules]
    entries = [LeftOut(farm="X", kind="vet", reason="infected", message="")] if "vet" in kinds else []
    entries += [LeftOut(farm=f, kind=kinds[0], reason=why, message="") for f, why in (left_out or {}).items()]
    return Plan(
        rules_version=RULES_VERSION,
        date=DATE,
        cost_unit="hours",
        kinds=kinds,
        situation=scenario.situation,
        schedules=schedules,
        left_out=entries,
        warnings=(),
    )


def with_trip(plan, index, **changes):
    """Return the plan with one trip of its first schedule changed."""
    first, *others = plan.schedules
    trips = list(first.trips)
    trips[index] = trips[index].model_copy(update=changes)
    return plan.model_copy(update={"schedules": (first.model_copy(update={"trips": tuple(trips)}), *others)})


def moved(plan, index, **by):
    """Return the plan with every time of one trip of its first schedule moved alike."""

    def shifted(value):
        if isinstance(value, dict):
            return {name: shifted(each) for name, each in value.items()}
        if isinstance(value, tuple):
            return tuple(map(shifted, value))
        return value + datetime.timedelta(**by) if isinstance(value, datetime.datetime) else value

    trip = Trip.model_validate(shifted(plan.schedules[0].trips[index].model_dump()))
    return with_trip(plan, index, **dict(trip) | {"date": trip.start.date()})


def faults(verdict):
    return {(breach.trip, breach.rule) for breach in verdict.breaches}


def _later(time, hours):
    return time + datetime.timedelta(hours=float(hours))


def _timed(driven, start):
    events = [
        each.model_copy(update={"time": start}) if each.kind == "disinfection" else each
        for each in driven.events
    ]
    return driven.model_copy(update={"events": tuple(events)})


def _zone_of(farm):
    return next((zone for zone, km in _RADII_KM.items() if abs(KM[farm]) < km), "free")
