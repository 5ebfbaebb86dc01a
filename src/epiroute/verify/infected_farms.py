"""Whether legs own to the infected farms that they pass, and keep off those farms' drives."""

from collections.abc import Mapping
from functools import cached_property

from epiroute.errors import listed
from epiroute.plan import Leg, Plan, Trip
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.scenario import Scenario
from epiroute.verify.nearness import Nearness, measure_nearness
from epiroute.verify.other_ways import has_way_without_drives
from epiroute.verify.verdict import Findings
from epiroute.verify.wording import at, named, way_of

_FAR = Nearness()


class InfectedFarmChecks:
    def __init__(self, found: Findings, scenario: Scenario, plan: Plan) -> None:
        self.found = found
        self.scenario = scenario
        self.plan = plan

    def check(self, job: Job, trip: Trip) -> None:
        is_truck = job.vehicle == "truck"
        # A call at an infected farm is a breach of its own, or else a haul's very task.
        own = {stop.farm for stop in trip.stops}
        for leg in trip.legs:
            near = self._nearness[is_truck].get(leg.geometry, _FAR)
            if job.shape != "haul":
                self._check_gates(trip, leg, near, own)
            for farm, position in near.drives.items():
                if farm not in own:
                    self._check_drive(trip, leg, farm, position, is_truck)

    @cached_property
    def _nearness(self) -> dict[bool, Mapping[str, Nearness]]:
        """For cars, and for trucks."""
        lines: dict[bool, list[str]] = {False: [], True: []}
        for schedule, trip in self.plan.trips():
            if job := self.scenario.jobs.get(schedule.kind):
                lines[job.vehicle == "truck"] += [leg.geometry for leg in trip.legs]
        return {
            is_truck: measure_nearness(self.scenario, lines[is_truck], is_truck=is_truck)
            for is_truck in lines
        }

    def _check_gates(self, trip: Trip, leg: Leg, near: Nearness, own: set[str]) -> None:
        declared = leg.infected_passed or ()
        for farm, position in near.gates.items():
            if farm not in declared and farm not in own:
                message = (
                    f"{way_of(leg)} passes {self._name(farm)} off the main roads ({at(position)}). The plan "
                    "does not say so."
                )
                self.found.breach(trip, "infected-gate", message, self._id(farm), position)
        if untrue := [farm for farm in declared if farm not in near.within_radius]:
            message = f"{way_of(leg)} is said to pass infected farms that it does not pass: {listed(untrue)}."
            self.found.misstated(trip, message)

    def _check_drive(self, trip: Trip, leg: Leg, farm: str, position: Position, is_truck: bool) -> None:
        uses = f"{way_of(leg)} uses a restricted road beside {self._name(farm)} ({at(position)})"
        if farm not in leg.infected_drives:
            fault = "The plan does not say so."
        elif has_way_without_drives(self.scenario, leg, is_truck=is_truck):
            fault = "Both its ends have another way to the public roads."
        else:
            message = f"Have the vehicle disinfected after it has passed. {uses}, for want of another."
            self.found.warn("infected-drive", trip, message, filter(None, [self._id(farm)]))
            return
        self.found.breach(trip, "infected-drive", f"{uses}. {fault}", self._id(farm), position)

    def _id(self, place: str) -> str | None:
        return place if place in self.scenario.farm_by_id else None

    def _name(self, place: str) -> str:
        if farm := self.scenario.farm_by_id.get(place):
            return f"the {farm.status} farm {named(farm)}"
        return f"the infected farm at {place}"
