"""Whether legs own to the infected farms that they pass, and keep off those farms' drives."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from epiroute.errors import listed
from epiroute.network.access import Profile
from epiroute.plan import Leg, Trip
from epiroute.scenario.model.job import VehicleKind
from epiroute.scenario.model.premises import Position
from epiroute.scenario.model.vehicle import Size
from epiroute.verify.nearness import Nearness, measure_nearness
from epiroute.verify.other_ways import has_way_without_drives
from epiroute.verify.rulebook import Rulebook
from epiroute.verify.timeline import Timeline
from epiroute.verify.vehicle_roads import VehicleRoads
from epiroute.verify.verdict import Findings
from epiroute.verify.ways import Way
from epiroute.verify.wording import at, named, way_of

_FAR = Nearness()
_Build = tuple[VehicleKind, Size]  # What decides which roads are restricted for a vehicle.


class InfectedFarmChecks:
    def __init__(self, found: Findings, rulebook: Rulebook, timelines: Sequence[Timeline]) -> None:
        self.found = found
        self.rulebook = rulebook
        self.scenario = rulebook.scenario
        self.timelines = timelines

    def check(self, timeline: Timeline) -> None:
        trip = timeline.trip
        build = self._build(timeline)
        # A call at an infected farm is a breach of its own, or else the job's very task.
        own = {stop.farm for stop in trip.stops}
        for way in timeline.ways:
            leg = way.leg
            near = self._nearness[build].get(leg.geometry, _FAR)
            if not timeline.job.serves_infected:
                self._check_gates(trip, way, near, own)
            for farm, position in near.drives.items():
                if farm not in own:
                    self._check_drive(trip, leg, farm, position, build)

    def _build(self, timeline: Timeline) -> _Build:
        return timeline.job.vehicle, timeline.size

    @cached_property
    def _nearness(self) -> dict[_Build, Mapping[str, Nearness]]:
        lines: dict[_Build, list[str]] = defaultdict(list)
        for timeline in self.timelines:
            lines[self._build(timeline)] += [way.leg.geometry for way in timeline.ways]
        return {build: measure_nearness(self.scenario, own, *build) for build, own in lines.items()}

    def _check_gates(self, trip: Trip, way: Way, near: Nearness, own: set[str]) -> None:
        leg = way.leg
        declared = leg.infected_passed or ()
        for farm, position in near.gates.items():
            if farm not in declared and farm not in own:
                message = (
                    f"{way_of(leg)} passes {self._name(farm)} off the main roads ({at(position)}). The plan "
                    "does not say so."
                )
                self.found.breach(trip, "infected-gate", message, self._id(farm), position)
        if not way.is_cut and (untrue := [farm for farm in declared if farm not in near.within_radius]):
            message = f"{way_of(leg)} is said to pass infected farms that it does not pass: {listed(untrue)}."
            self.found.misstated(trip, message)

    def _check_drive(self, trip: Trip, leg: Leg, farm: str, position: Position, build: _Build) -> None:
        uses = f"{way_of(leg)} uses a restricted road beside {self._name(farm)} ({at(position)})"
        roads = VehicleRoads.of(self.scenario, Profile.of(*build), self.rulebook.date)
        if farm not in leg.infected_drives:
            fault = "The plan does not say so."
        elif has_way_without_drives(roads, leg, self.rulebook.past.now):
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
