"""Which vehicle makes a trip, and what it fits."""

from epiroute.plan import Schedule, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Farm
from epiroute.scenario.model.scenario import Scenario
from epiroute.scenario.model.vehicle import USUAL_SIZE, Vehicle


def vehicles_of_trips(scenario: Scenario, job: Job, schedule: Schedule) -> list[Vehicle | None]:
    """Return each trip's vehicle, or None if its site has no such one.

    `team` counts only where a trip names no vehicle, since the rows of the table may have been moved.
    """
    site = scenario.site_by_id.get(schedule.site)
    vehicles = scenario.vehicles_of(job, site) if site else []
    by_id = {vehicle.id: vehicle for vehicle in vehicles}
    by_team = dict(enumerate(vehicles, 1))

    def vehicle_of(trip: Trip) -> Vehicle | None:
        if has_own_truck(job, schedule.site, trip):
            return Vehicle(schedule.vehicle_of(trip), schedule.site, size=scenario.usual_size(job))
        return by_team.get(trip.team) if trip.vehicle is None else by_id.get(trip.vehicle)

    return [vehicle_of(trip) for trip in schedule.trips]


def has_own_truck(job: Job, site: str, trip: Trip) -> bool:
    """Whether it is a haul that starts at its farm, and not one that a truck of a fleet comes to fetch."""
    return job.shape == "haul" and not (trip.legs and trip.legs[0].origin == site)


def name_of(schedule: Schedule, trip: Trip, vehicle: Vehicle | None) -> str:
    return vehicle.id if vehicle else schedule.vehicle_of(trip)


def yard_fault(job: Job, vehicle: Vehicle, farm: Farm) -> str | None:
    """Return why the yard cannot take the vehicle, in words that go on from "whose yard"."""
    if not (farm.max_weight_t or farm.max_length_m):
        return None
    size = vehicle.size.filled_from(USUAL_SIZE[job.vehicle])
    if farm.max_weight_t and size.weight_t and size.weight_t > farm.max_weight_t:
        return f"takes at most {farm.max_weight_t:g} t, and {vehicle.id} weighs {size.weight_t:g} t"
    if farm.max_length_m and size.length_m and size.length_m > farm.max_length_m:
        return f"takes at most {farm.max_length_m:g} m, and {vehicle.id} is {size.length_m:g} m long"
    return None
