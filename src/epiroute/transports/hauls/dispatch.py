"""When a load is fetched, and by which truck."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from epiroute.plan import Leg
from epiroute.routing.weights import TICKS_PER_DAY, TICKS_PER_MINUTE, ticks
from epiroute.scenario import Farm, Settings
from epiroute.scenario.model.job import Job
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle
from epiroute.solver.fleet.timetable import CallTimes, Timetable
from epiroute.transports.availability import BookedCall, Booking, days_too_soon
from epiroute.transports.clock import MINUTE, midnight_of
from epiroute.transports.closed_days import ClosedDays
from epiroute.transports.timetable import hours_on, next_opening, pause_of
from epiroute.transports.working_hours import MAX_PLAN_DAYS


@dataclass(frozen=True, eq=False)
class Load:
    """A farm's load on its way. Times are minutes from the start of the plan's date, or else ticks."""

    settings: Settings
    job: Job
    farm: Farm
    legs: Sequence[Leg]
    closed: ClosedDays

    def first_timetable(
        self, earliest: int, released: int, vehicle: Vehicle | None, bookings: Sequence[Booking]
    ) -> Timetable | None:
        """Return the first that loads no sooner than `released`. A truck of its own is no `vehicle`."""
        lead = self._ticks_to_call // TICKS_PER_MINUTE
        opens = (self.job.working_day(vehicle) if vehicle else self.job.usual_day).opens
        if vehicle and vehicle.hours and vehicle.hours.closes > DAY_MINUTES:
            opens = 0  # Last night's shift may still be at work.
        start = max(earliest, released - lead, opens)
        while start < MAX_PLAN_DAYS * DAY_MINUTES:
            timetable = self.timetable_from(start)
            later = max([start, *self._delays(timetable, vehicle, bookings)])
            if later == start:
                return timetable
            start = later
        return None

    def booking(self, timetable: Timetable) -> Booking:
        call = BookedCall(self._time(timetable.calls[0].begin).date(), self.farm.risk, self.farm.infected)
        start = self._time(timetable.start)
        return Booking(start, self._time(timetable.end), pause_of(self.job), (start.date(),), (call,))

    @cached_property
    def minutes(self) -> int:
        return math.ceil(self.timetable_from(0).end / TICKS_PER_MINUTE)

    def timetable_from(self, start_minutes: int) -> Timetable:
        start = start_minutes * TICKS_PER_MINUTE
        begin = start + self._ticks_to_call
        leave = begin + ticks(self.job.hours_at(self.farm))
        call = CallTimes(begin - self._break, self._break, begin, 0, leave)
        return Timetable(start, leave + self._driving[1], [call])

    @cached_property
    def _driving(self) -> tuple[int, int]:
        """The ticks of driving empty, and loaded."""
        by_leg = [ticks(hours_on(leg, self.settings)) for leg in self.legs]
        empty = 0 if self.legs[0].origin == self.farm.id else by_leg[0]
        return empty, sum(by_leg) - empty

    @cached_property
    def _break(self) -> int:
        """A sealed truck does not stop, so its driver rests before it is loaded."""
        job = self.job
        work = sum(self._driving) + ticks(job.hours_at(self.farm))
        is_due = self._driving[0] and job.break_after_hours and work > ticks(job.break_after_hours)
        return ticks(job.break_hours) if is_due else 0

    @cached_property
    def _ticks_to_call(self) -> int:
        return self._driving[0] + self._break

    def _delays(
        self, timetable: Timetable, vehicle: Vehicle | None, bookings: Sequence[Booking]
    ) -> Iterator[int]:
        """Yield for each limit that the timetable breaks a later start, before which it is broken too."""
        start = timetable.start // TICKS_PER_MINUTE
        end = start + self.minutes
        begin = timetable.calls[0].begin
        if wait := next_opening(self.job.order_of(self.farm.id).windows, begin) - begin:
            yield start + math.ceil(wait / TICKS_PER_MINUTE)
        opens, closes = self.job.working_day(vehicle) if vehicle else self.job.usual_day
        # Days on which a way is closed go by the calendar for a ban, and by the working day for a closure.
        for day in {time // DAY_MINUTES for time in (start, end, start - opens, end - opens)}:
            if day in self.closed.short or day in self.closed.long:
                yield (start // 60 + 1) * 60
        if vehicle is None:
            return
        if vehicle.hours:
            day = (start - opens) // DAY_MINUTES
            if end > day * DAY_MINUTES + closes or vehicle.is_off(self._date(day)):
                yield (day + 1) * DAY_MINUTES + opens
        else:
            for day in range(start // DAY_MINUTES, end // DAY_MINUTES + 1):
                if vehicle.is_off(self._date(day)):
                    yield (day + 1) * DAY_MINUTES + opens
        days = range((start - opens * bool(vehicle.hours)) // DAY_MINUTES, end // DAY_MINUTES + 1)
        call_day = begin // TICKS_PER_DAY
        own = BookedCall(self._date(call_day), self.farm.risk, self.farm.infected)
        own_pause = pause_of(self.job)
        for booking in bookings:
            yield from ((day + 1) * DAY_MINUTES + opens for day in days if booking.fills(self._date(day)))
            pause = max(own_pause, booking.pause) // MINUTE
            free = self._minutes(booking.end) + pause + 1
            if start >= free:
                waits = (days_too_soon(self.settings, call, own) for call in booking.calls)
                if wait_days := max(waits, default=0):
                    yield (call_day + wait_days) * DAY_MINUTES + opens
                continue
            would_soil = any(days_too_soon(self.settings, own, call) for call in booking.calls)
            if would_soil or self._minutes(booking.start) <= end + pause:
                yield free

    def _date(self, day: int) -> datetime.date:
        return self.settings.date + datetime.timedelta(day)

    def _time(self, time_ticks: int) -> datetime.datetime:
        return self._midnight + round(time_ticks / TICKS_PER_MINUTE) * MINUTE

    def _minutes(self, time: datetime.datetime) -> int:
        return (time - self._midnight) // MINUTE

    @cached_property
    def _midnight(self) -> datetime.datetime:
        return midnight_of(self.settings.date)
