"""A drawn valley whose plans follow each other, each checked by `verify`."""

import csv
import datetime

import epiroute
from tests.maps import verified_plan
from tests.verify.fleet_world import FleetWorld

COLUMNS = ("farm", "arrive", "vehicle", "trip", "kind", "outcome", "result")


class Crisis(FleetWorld):
    """Valley Road runs east from a case to 60 km. The practice V, the dairy D and the plant R are at 60 km.

    Quarantine reaches 3 km from each case, and surveillance 10 km.
    """

    def __init__(self, folder):
        super().__init__(folder)
        self.road(*((1000 * km, 0) for km in range(61)), highway="secondary", name="Valley Road")
        self.case((0, 0))
        for name, kind in (("V", "vet"), ("D", "dairy"), ("R", "rendering")):
            self.site(name, (60_000, 0), kind)
        self.settings = {}
        self.calls = []
        self.latest = None

    def record(self, farm, arrive, **cells):
        self.calls.append({"farm": farm, "arrive": arrive, **cells})

    def today(self):
        with (self.folder / "calls.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, COLUMNS)
            writer.writeheader()
            writer.writerows(self.calls)
        return self.scenario(calls="calls.csv", **self.settings)

    def begin(self, **settings):
        self.settings = settings
        return self._keep(verified_plan(self.today()))

    def go_on(self, day, time, **options):
        """`day` is that of March 2026. The first plan is for Monday the 2nd."""
        return self._keep(verified_plan(self.today(), after=self.latest, now=at(day, time), **options))

    def _keep(self, plan):
        (self.folder / "plan.json").write_text(plan.to_json(), "utf-8")
        self.latest = epiroute.read_plan(self.folder / "plan.json")
        assert self.latest == plan
        return plan


def at(day, time):
    return datetime.datetime.fromisoformat(f"2026-03-{day:02}T{time}")


def trips(plan, kind=None):
    return {trip.id: trip for schedule, trip in plan.trips() if kind in (None, schedule.kind)}


def ahead(plan, kind=None):
    """Return the farm of each call that is still to be made."""
    return [
        stop.farm for trip in trips(plan, kind).values() for stop in trip.stops if stop.arrive >= plan.now
    ]


def trip_to(plan, farm):
    (trip,) = (
        trip
        for trip in trips(plan).values()
        if any(stop.farm == farm and stop.arrive >= plan.now for stop in trip.stops)
    )
    return trip


def told(plan):
    return {tell.vehicle: tell for tell in plan.to_tell}


def warning(plan, code):
    (found,) = (each for each in plan.warnings if each.code == code)
    return found
