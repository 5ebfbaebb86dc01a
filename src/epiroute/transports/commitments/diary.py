"""What other jobs ask of a job's vehicles, where they share its sites."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from epiroute.plan import PastCall, Trip
from epiroute.scenario import Scenario, Settings
from epiroute.scenario.model.job import Job
from epiroute.transports.availability import BookedCall, Booking, days_too_soon
from epiroute.transports.clock import DAY, working_day_of
from epiroute.transports.commitments.handover import end_of, vehicle_of
from epiroute.transports.commitments.history import History
from epiroute.transports.outcome import Outcome
from epiroute.transports.timetable import pause_of

_DETOUR = datetime.timedelta(hours=2)  # For a trip that is under way, and has yet to be given its new way.


@dataclass(frozen=True, eq=False)
class Diary:
    """By vehicle. `firm` bookings bind. `held` are kept trips of a later job, which urgent work may move."""

    firm: dict[str, list[Booking]] = field(default_factory=lambda: defaultdict(list))
    held: dict[str, list[Booking]] = field(default_factory=lambda: defaultdict(list))

    @classmethod
    def of(cls, history: History, job: Job, finished: Sequence[Outcome], planned: Collection[Job]) -> "Diary":
        """Of the jobs that are `planned` now, some are `finished`."""
        scenario = history.scenario
        handover = history.handover
        diary = cls()
        for outcome in finished:
            for schedule in outcome.schedules if outcome.job.site_kind == job.site_kind else ():
                for trip in schedule.trips:
                    diary.firm[vehicle_of(trip)].append(booking_of(scenario, outcome.job, trip))
        known = {job, *(outcome.job for outcome in finished)}
        for schedule, trip in handover.trips():
            other = scenario.jobs.get(schedule.kind)
            if not other or other in known or other.site_kind != job.site_kind or history.is_over(trip):
                continue
            booking = booking_of(scenario, other, trip)
            if trip.start < handover.now and other in planned and trip.id in handover.objections:
                booking = booking._replace(end=booking.end + _DETOUR)
            is_pinned = trip.pinned and trip.id not in handover.objections
            if trip.start < handover.now or other not in planned or is_pinned:
                diary.firm[vehicle_of(trip)].append(booking)
            elif not handover.afresh:
                diary.held[vehicle_of(trip)].append(booking)
        return diary

    def breaks_rest(self, settings: Settings, vehicle_id: str, calls: Iterable[BookedCall]) -> bool:
        """Whether these calls lie too near a firm booking's, so that a dirty vehicle reaches a clean farm."""
        booked = [call for booking in self.firm.get(vehicle_id, ()) for call in booking.calls]
        pairs = (
            (other, own) if other.date <= own.date else (own, other) for own in calls for other in booked
        )
        return any(days_too_soon(settings, first, second) for first, second in pairs)

    def days(self, vehicle_id: str, *, with_held: bool = False) -> set[datetime.date]:
        bookings = [*self.firm.get(vehicle_id, ()), *(self.held.get(vehicle_id, ()) if with_held else ())]
        return {day for booking in bookings for day in booking.days}


def booking_of(scenario: Scenario, job: Job, trip: Trip) -> Booking:
    farms = [(stop, farm) for stop in trip.stops if (farm := scenario.farm_by_id.get(stop.farm))]
    first = trip.start.date()
    count = (end_of(trip).date() - first).days + 1
    if job.shape == "visit":
        vehicle = next((each for each in scenario.vehicles if each.id == trip.vehicle), None)
        first = working_day_of(job, trip.start, vehicle)
        count = 1 + job.stand_down_days * any(farm.infected or farm.under_suspicion for _, farm in farms)
    return Booking(
        trip.start,
        end_of(trip),
        pause_of(job),
        tuple(first + DAY * day for day in range(count)),
        tuple(BookedCall(stop.arrive.date(), farm.risk, farm.infected) for stop, farm in farms),
        fills_days=job.shape == "visit",
    )


def booking_of_call(scenario: Scenario, call: PastCall) -> Booking:
    farm = scenario.farm_by_id.get(call.farm)
    day = call.arrive.date()
    booked = BookedCall(day, call.risk, farm is not None and farm.infected)
    end = call.back or call.leave or call.arrive
    job = scenario.jobs.get(call.kind)
    if job is None or job.shape != "visit":
        return Booking(call.arrive, end, datetime.timedelta(), (day,), (booked,))
    count = 1 + job.stand_down_days * bool(farm and (farm.infected or farm.under_suspicion))
    days = tuple((call.day or day) + DAY * later for later in range(count))
    return Booking(call.arrive, end, datetime.timedelta(), days, (booked,), fills_days=True)
