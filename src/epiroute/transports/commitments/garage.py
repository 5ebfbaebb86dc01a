"""One job's vehicles, and what their past calls keep them from doing."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from epiroute.plan import PastCall, Stop, Trip
from epiroute.scenario import Scenario, Site
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.transports.availability import Booking
from epiroute.transports.clock import DAY, day_of_call, working_day_of
from epiroute.transports.commitments.chain import Chain
from epiroute.transports.commitments.diary import Diary, booking_of_call
from epiroute.transports.commitments.exposure import Exposure
from epiroute.transports.commitments.handover import vehicle_of
from epiroute.transports.commitments.history import History
from epiroute.transports.rounds.fleet import Member
from epiroute.transports.zone_order import ZoneOrder
from epiroute.zones import Zone


@dataclass(frozen=True, eq=False)
class Garage:
    job: Job
    history: History
    exposures: Mapping[str, Exposure]
    diary: Diary = field(default_factory=Diary)
    chain: Chain = field(default_factory=Chain)

    @cached_property
    def scenario(self) -> Scenario:
        return self.history.scenario

    @cached_property
    def now(self) -> datetime.datetime:
        return self.history.handover.now

    @cached_property
    def today(self) -> datetime.date:
        return self.now.date()

    @cached_property
    def order(self) -> ZoneOrder:
        return ZoneOrder.of(self.job, self.scenario.settings)

    @cached_property
    def members(self) -> dict[str, Member]:
        """By the vehicle's id."""
        return {member.vehicle.id: member for members in self._by_site.values() for member in members}

    @cached_property
    def _by_site(self) -> dict[str, list[Member]]:
        return {
            site.id: list(map(Member._make, enumerate(self.scenario.vehicles_of(self.job, site), 1)))
            for site in self.scenario.sites_of(self.job.site_kind)
        }

    def vehicles_at(self, site: Site) -> list[Vehicle]:
        return [member.vehicle for member in self._by_site.get(site.id, ())]

    def vehicle(self, vehicle_id: str | None) -> Vehicle | None:
        member = self.members.get(vehicle_id or "")
        return member.vehicle if member else None

    def day_of(self, trip: Trip) -> datetime.date:
        return working_day_of(self.job, trip.start, self.vehicle(vehicle_of(trip)))

    def day_of_call(self, call: PastCall) -> datetime.date:
        return call.day or day_of_call(call.arrive, self.vehicle(call.vehicle))

    def is_of_today(self, trip: Trip, stop: Stop) -> bool:
        """Whether the stop is not left over from last night's work."""
        return working_day_of(self.job, stop.arrive, self.vehicle(trip.vehicle)) >= self.today

    def calls_of(self, vehicle: Vehicle) -> list[PastCall]:
        return self.history.by_vehicle.get(vehicle.id, [])

    def can_work(self, vehicle: Vehicle, day: datetime.date) -> bool:
        bookings = self.diary.firm.get(vehicle.id)
        is_taken = bookings and any(booking.fills(day) for booking in bookings)
        return not (vehicle.is_off(day) or is_taken) and day >= self.free_from(vehicle)

    def stand_down_after(self, call: PastCall) -> int:
        """Return the days. The job of the visit sets them, and they hold for every job."""
        return self.scenario.jobs.get(call.kind, self.job).stand_down_days * self.is_risky(call.farm)

    def free_from(self, vehicle: Vehicle) -> datetime.date:
        """Return the first day after its exposure and, for a team, after its last trip and its stand-down."""
        if vehicle.id not in self._free_from:
            days = [datetime.date.min]
            if exposure := self.exposures.get(vehicle.id):
                days.append(exposure.until + DAY)
            for call in self.calls_of(vehicle):
                if "visit" in (self.job.shape, self.scenario.jobs.get(call.kind, self.job).shape):
                    days.append(self.day_of_call(call) + DAY * (1 + self.stand_down_after(call)))
            self._free_from[vehicle.id] = max(days)
        return self._free_from[vehicle.id]

    def next_working_day(self, vehicle: Vehicle, day: datetime.date) -> datetime.date:
        day = max(day, self.free_from(vehicle))
        for first, last in sorted(vehicle.off):
            if first <= day <= last:
                day = last + DAY
        return day

    def clean_from(self, vehicle: Vehicle) -> datetime.date:
        """Return the first day on which it has rested enough after quarantine to call in the free zone."""
        rest_days = self.order.rest_days
        if not rest_days:
            return datetime.date.min
        dirty = [call.arrive.date() for call in self.calls_of(vehicle) if call.risk is Zone.QUARANTINE]
        booked = (call for booking in self.diary.firm.get(vehicle.id, ()) for call in booking.calls)
        dirty += [call.date for call in booked if call.zone is Zone.QUARANTINE and call.date <= self.today]
        return max(dirty) + DAY * (1 + rest_days) if dirty else datetime.date.min

    def bookings_of(self, vehicle: Vehicle) -> list[Booking]:
        """Return its past calls, and its trips for other jobs."""
        past = [booking_of_call(self.scenario, call) for call in self.calls_of(vehicle)]
        return [*past, *self.diary.firm.get(vehicle.id, ())]

    def is_risky(self, farm_id: str) -> bool:
        farm = self.scenario.farm_by_id.get(farm_id)
        return farm is not None and (farm.infected or farm.under_suspicion)

    @cached_property
    def _free_from(self) -> dict[str, datetime.date]:
        return {}
