"""What a plan takes over from the one before it."""

import datetime
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from epiroute.plan import RULES_VERSION, Plan, Schedule, Trip
from epiroute.scenario import Scenario
from epiroute.transports.timetable import with_all_times


class Move(NamedTuple):
    """An operator puts a farm's call on a vehicle and a day. `kind` is its job.

    It leaves the `trip`, which is empty for a farm that is in none.
    """

    kind: str
    farm: str
    vehicle: str
    day: datetime.date
    trip: str = ""


@dataclass(frozen=True, eq=False)
class Handover:
    """`earlier` is None for a first plan. `objections` are by trip the rules that it breaks from `now` on.

    `is_unchanged` says that only time has passed since the earlier plan.
    """

    now: datetime.datetime
    earlier: Plan | None = None
    follows: str | None = None
    objections: Mapping[str, Collection[str]] = field(default_factory=dict)
    is_unchanged: bool = False
    afresh: bool = False
    dated_by_now: bool = False
    move: Move | None = None

    @property
    def number(self) -> int:
        """That of the new plan."""
        return (self.earlier.number or 1) + 1 if self.earlier else 1

    @cached_property
    def suspects(self) -> frozenset[str]:
        """The farms that the earlier plan knew to be under suspicion."""
        return frozenset(self.earlier.memory.suspects if self.earlier else ())

    @cached_property
    def contacts(self) -> frozenset[str]:
        """The farms that it knew to be contacts."""
        return frozenset(self.earlier.memory.contacts if self.earlier else ())

    @cached_property
    def no_longer_delayed(self) -> dict[str, str]:
        """The urgent trips that had to wait for a pin that is now gone. Each id is given with its job."""
        warnings = self.earlier.warnings if self.earlier else ()
        waiting = {farm for each in warnings if each.code == "pin-delays" for farm in each.farms}
        pinned = [trip for _, trip in self.trips() if trip.pinned]
        return {
            trip.id: schedule.kind
            for schedule, trip in (self.trips() if waiting else ())
            if trip.round == 1 and not trip.pinned and any(stop.farm in waiting for stop in trip.stops)
            if trip.date > self.now.date()
            if not any(other.vehicle == trip.vehicle and other.start < trip.start for other in pinned)
        }

    def trips(self) -> Iterator[tuple[Schedule, Trip]]:
        return self.earlier.trips() if self.earlier else iter(())


def end_of(trip: Trip) -> datetime.datetime:
    assert trip.end, "`in_full` has given every trip its end."
    return trip.end


def vehicle_of(trip: Trip) -> str:
    assert trip.vehicle, "`in_full` has given every trip its vehicle."
    return trip.vehicle


def in_full(scenario: Scenario, earlier: Plan) -> Plan:
    """Return it with the schedules that it had set aside, and with what release 1.0 did not write."""
    schedules = (*earlier.schedules, *earlier.memory.set_aside)
    memory = earlier.memory
    if not all(trip.end and trip.vehicle and trip.version for _, trip in earlier.trips()):
        schedules = tuple(_numbered(scenario, earlier, schedule) for schedule in schedules)
    # If the scenario has changed, nothing says which visits were made on suspicion. They are made again.
    if earlier.number is None and scenario.on(earlier.date).as_planned(earlier):
        suspects = tuple(farm.id for farm in scenario.farms if farm.status == "suspected")
        memory = memory.model_copy(update={"suspects": suspects})
    update = {
        "rules_version": RULES_VERSION,
        "number": earlier.number or 1,
        "now": earlier.starts,
        "kinds": tuple(dict.fromkeys([*earlier.kinds, *(schedule.kind for schedule in schedules)])),
        "schedules": schedules,
        "memory": memory.model_copy(update={"set_aside": ()}),
    }
    if all(getattr(earlier, name) == value for name, value in update.items()):
        return earlier  # What has been worked out for this very plan still serves.
    return earlier.model_copy(update=update)


def with_pins(plan: Plan, pins: Mapping[str, bool]) -> Plan:
    """`pins` say by a trip's id whether it is pinned. The other trips stay as they are."""

    def marked(schedule: Schedule) -> Schedule:
        trips = (
            trip.model_copy(update={"pinned": pins[trip.id]}) if trip.id in pins else trip
            for trip in schedule.trips
        )
        return schedule.model_copy(update={"trips": tuple(trips)})

    return plan.model_copy(update={"schedules": tuple(map(marked, plan.schedules))})


def _numbered(scenario: Scenario, plan: Plan, schedule: Schedule) -> Schedule:
    job = scenario.jobs.get(schedule.kind)
    site = scenario.site_by_id.get(schedule.site)
    listed = scenario.listed_vehicles.get(schedule.site, []) if job and site and job.shape != "haul" else []
    trips = []
    for trip in schedule.trips:
        vehicle = schedule.vehicle_of(trip)
        if trip.vehicle is None and 0 < trip.team <= len(listed):
            vehicle = listed[trip.team - 1].id
        stamps = {
            "vehicle": vehicle,
            "state": "planned",
            "change": "new",
            "version": 1,
            "issued": plan.starts,
        }
        stop_hours = job.stop_hours_in(trip.round) if job else 0
        trips.append(with_all_times(scenario.settings, trip, stop_hours).model_copy(update=stamps))
    return schedule.model_copy(update={"trips": tuple(trips)})
