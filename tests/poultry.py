"""A small poultry district with sites of every kind, to which a test adds farms, orders and vehicles."""

import datetime
from dataclasses import replace

from epiroute.scenario import Call, Farm, Inputs, RoadSource, Site, assemble, validate_settings
from epiroute.scenario.model.orders import OrderRow
from epiroute.scenario.model.vehicle import Vehicle
from tests.maps import World, lon_lat, verified_plan

DATE = datetime.date(2026, 3, 2)


def at(day, hour=0, minute=0):
    return datetime.datetime(2026, 3, day, hour, minute)


class District:
    """Two long roads run east from the case X, joined every 4 km. Places are given in km along the first.

    So quarantine ends at 3, and surveillance at 10.
    """

    def __init__(self, folder):
        world = World(folder)
        easts = range(-4000, 40_001, 4000)
        world.road(*((east, 0) for east in easts), highway="secondary", name="Long Lane")
        world.road(*((east, -2000) for east in easts), name="Back Lane")
        for east in easts:
            world.road((east, 0), (east, -2000))
        self.roads = RoadSource(world.write().with_name("roads.osm"))
        self.farms = {}
        self.sites = {}
        self.orders = {}
        self.vehicles = []
        self.calls = []
        self.farm("X", 0, north_m=400, status="infected", confirmed=DATE)

    def farm(self, name, km, north_m=30, **fields):
        fields = {"species": frozenset({"poultry"})} | fields
        self.farms[name] = Farm(name, lon_lat((1000 * km, north_m)), **fields)

    def change(self, name, **fields):
        self.farms[name] = replace(self.farms[name], **fields)

    def site(self, name, km, kind, **fields):
        self.sites[name] = Site(name, kind, lon_lat((1000 * km, -20)), **fields)

    def with_culling(self):
        """Add a crew and a rendering plant, and give the case its flock."""
        self.site("C", 12, "crew")
        self.site("R", 30, "rendering")
        self.change("X", animals=10_000)
        return self

    def order(self, job, farm, amount=None, **fields):
        self.orders[job, farm] = OrderRow(job, farm, amount=amount, **fields)

    def vehicle(self, name, site, **fields):
        self.vehicles.append(Vehicle(name, site, **fields))

    def call(self, farm, arrive, kind, **fields):
        self.calls.append(Call(farm, arrive, kind=kind, **fields))

    def scenario(self, **settings):
        return assemble(
            Inputs(
                validate_settings({"date": DATE, "disease": "avian-influenza"} | settings),
                self.roads,
                tuple(self.farms.values()),
                tuple(self.sites.values()),
                vehicles=tuple(self.vehicles),
                calls=tuple(self.calls),
                orders=tuple(self.orders.values()),
            )
        )

    def plan(self, *, after=None, now=None, only=None, **settings):
        scenario = self.scenario(**settings)
        return verified_plan(scenario, after=after, now=now, only=only, iterations=5)


def trips_of(plan, kind):
    return [trip for schedule, trip in plan.trips() if schedule.kind == kind]


def calls_of(plan, kind):
    return [stop for trip in trips_of(plan, kind) for stop in trip.stops]


def sites_of(plan, kind):
    """Return by farm the site that serves it."""
    return {stop.farm: each.site for each, trip in plan.trips() if each.kind == kind for stop in trip.stops}


def left_out(plan, kind):
    return {entry.farm: entry.reason for entry in plan.left_out if entry.kind == kind}
