"""A new day's collection or delivery starts from the trips of the day before."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from epiroute.geodesy import distance_m
from epiroute.plan import PastCall
from epiroute.scenario import Farm, Site
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.rounds.fleet import Fleet

_WELL_FILLED = 0.6  # Of a vehicle's capacity or a trip's hours.


def repeated_trips(garage: Garage, fleet: Fleet, site: Site, unplanned: Sequence[Farm]) -> Iterator[Course]:
    """Yield those that serve `unplanned` farms just as they did, unless the site has begun today's work.

    A trip is planned anew if it has lost a farm or was left half empty, or if a new farm lies nearest to it.
    """
    farms = {farm.id: farm for farm in unplanned}
    trips = _last_days_trips(garage, site)
    trip_of = {
        call.farm: number for number, calls in enumerate(trips) for call in calls if call.farm in farms
    }
    if not trip_of:
        return
    known = np.array([farms[farm].position for farm in trip_of], np.float64)
    numbers = list(trip_of.values())
    reopened = {
        numbers[int(distance_m(*farm.position, *known.T).argmin())]
        for farm in unplanned
        if farm.id not in trip_of and farm.position
    }
    repeats = []
    for number, calls in enumerate(trips):
        vehicle = garage.vehicle(calls[0].vehicle)
        is_same = all(call.farm in farms and farms[call.farm].risk is call.risk for call in calls)
        if is_same and number not in reopened and vehicle and vehicle.site == site.id:
            repeats.append((vehicle, [farms[call.farm] for call in calls]))
    ways = draw_ways(
        fleet.context, garage.job, [Itinerary(vehicle.size, site, own) for vehicle, own in repeats]
    )
    for (vehicle, own), legs in zip(repeats, ways, strict=True):
        is_timed = any(garage.job.order_of(farm.id).due for farm in own)
        if legs and not is_timed and own == garage.order.within_limit(sorted(own, key=garage.order.rank)):
            course = Course(fleet, site, vehicle, own, legs)
            if _is_well_filled(course) and any(map(course.suits, garage.vehicles_at(site))):
                yield course


def _last_days_trips(garage: Garage, site: Site) -> list[list[PastCall]]:
    """Return each one's calls. A farm that was missed, and fetched later, belongs to its first trip."""
    history = garage.history
    calls = [
        call
        for call in (*history.calls, *history.missed)
        if call.site == site.id and call.trip and call.kind == garage.job.name
    ]
    calls.sort(key=lambda call: call.arrive)
    day_of_trip = {call.trip: garage.day_of_call(call) for call in reversed(calls)}
    last_day = max(day_of_trip.values(), default=garage.today)
    by_trip: dict[str | None, list[PastCall]] = defaultdict(list)
    seen = set()
    for call in calls if last_day < garage.today else ():
        if day_of_trip[call.trip] == last_day and call.farm not in seen:
            seen.add(call.farm)
            by_trip[call.trip].append(call)
    return list(by_trip.values())


def _is_well_filled(course: Course) -> bool:
    job = course.fleet.job
    load = sum(map(job.amount_at, course.farms))
    hours = sum(leg.drive_hours for leg in course.legs) + sum(map(job.hours_at, course.farms))
    return max(load / (course.vehicle.capacity or job.capacity), hours / job.trip_hours) >= _WELL_FILLED
