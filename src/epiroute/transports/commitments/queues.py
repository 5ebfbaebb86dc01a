"""Gives each trip of a collection or a delivery its vehicle and its time.

The trips that are still allowed keep theirs. The others go into the gaps and to the end of the day, and
delay an allowed one only if a farm would else be left out.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple, Self

from epiroute.plan import Trip
from epiroute.routing.weights import TICKS_PER_MINUTE
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle
from epiroute.solver.fleet.timetable import Timetable
from epiroute.solver.precedence import driving_order
from epiroute.transports.availability import Availability, BookedCall
from epiroute.transports.clock import MINUTE, midnight_of, minutes_into
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import end_of
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.timetable import pause_of, whole_minutes
from epiroute.zones import Zone

_MAX_CUTS = 2  # Of one trip, only to keep others on time.


class _Entry(NamedTuple):
    """A course in a vehicle's queue. It starts no sooner than `wished`."""

    course: Course
    wished: datetime.datetime


class _Run(NamedTuple):
    """It has no `timetable` if the earlier trip stands as it is."""

    end: datetime.datetime
    timetable: Timetable | None
    after_break: bool = False


class _Bid(NamedTuple):
    harm: tuple[object, ...]
    delayed: int
    vehicle: Vehicle
    queue: list[_Entry]
    runs: list[_Run]


def days_of_other_jobs(garage: Garage) -> dict[str, list[datetime.date]]:
    """Return by vehicle the later days, into which today's trips must not run."""
    later = {id: [day for day in garage.diary.days(id) if day > garage.today] for id in garage.diary.firm}
    return {id: days for id, days in later.items() if days}


def free_for_cargo(garage: Garage, settled: Sequence[Trip], kept: Sequence[Course]) -> Availability:
    ready = {}
    busy = days_of_other_jobs(garage)
    booked_hours: dict[str, float] = defaultdict(float)
    for course in kept:
        booked_hours[course.site.id] += (
            course.earlier.hours + garage.job.turnaround_hours if course.earlier else 0
        )
    for vehicle_id, (_, vehicle) in garage.members.items():
        back = _last_back(garage, vehicle, settled)
        time = max(garage.now, back + pause_of(garage.job)) if back else garage.now
        ready[vehicle_id] = minutes_into(garage.today, time)
        opens, closes = garage.job.working_day(vehicle)
        if ready[vehicle_id] <= opens:
            ready[vehicle_id] = 0
        is_over = ready[vehicle_id] >= (closes if vehicle.hours else math.inf)
        is_off_next = not vehicle.hours and (
            vehicle.is_off(time.date()) or time.date() in busy.get(vehicle_id, ())
        )
        if is_over or is_off_next or not garage.can_work(vehicle, garage.today):
            busy[vehicle_id] = [garage.today]
    return Availability(minutes_into(garage.today, garage.now), ready, busy, booked_hours)


def queue_up(
    garage: Garage, settled: Sequence[Trip], courses: Sequence[Course]
) -> Iterator[tuple[Course, Trip | None]]:
    """Yield each course with its trip, or with None if no vehicle can make it. One may come in parts."""
    by_site: dict[str, list[Course]] = defaultdict(list)
    for course in courses:
        by_site[course.site.id].append(course)
    for own in by_site.values():
        site = own[0].site
        vehicles = {vehicle.id for vehicle in garage.vehicles_at(site)}
        under_way = [trip for trip in settled if trip.vehicle in vehicles]
        queues = _Queues(garage, site, under_way).filled(own, max_cuts=0)
        if queues.delayed:  # Smaller trips may fit the gaps.
            other = _Queues(garage, site, under_way).filled(own, max_cuts=_MAX_CUTS)
            if (len(other.unplaced), other.delayed) < (len(queues.unplaced), queues.delayed):
                queues = other
        yield from queues.trips()


@dataclass(eq=False)
class _Queues:
    """Those of one site's vehicles. `settled` are its trips under way."""

    garage: Garage
    site: Site
    settled: Sequence[Trip]
    _queues: dict[str, list[_Entry]] = field(default_factory=dict)
    _runs: dict[str, list[_Run]] = field(default_factory=dict)
    unplaced: list[Course] = field(default_factory=list)
    _pushed_by: dict[Course, Course] = field(default_factory=dict)
    _behind: dict[str, set[Zone]] = field(default_factory=dict)

    def filled(self, courses: Sequence[Course], *, max_cuts: int) -> Self:
        garage = self.garage
        vehicles = [each for each in garage.vehicles_at(self.site) if garage.can_work(each, garage.today)]
        self._queues = {vehicle.id: [] for vehicle in vehicles}
        self._runs = {vehicle.id: [] for vehicle in vehicles}
        waiting = [course for course in sorted(courses, key=self._old_start) if not self._stays(course)]
        keeps_wishes = not any(self._queues.values())
        waiting.sort(key=lambda course: (not course.earlier, driving_order(*self._span(course.farms))))
        cuts: dict[Course, int] = {}
        while waiting:
            course = waiting.pop(0)
            able = [each for each in vehicles if each.id == course.vehicle.id or not course.bound_to]
            bids = (bid for vehicle in able for bid in self._bids(course, vehicle, keeps_wishes))
            best = min(bids, key=lambda bid: bid.harm, default=None)
            is_worth_cutting = best is None or (best.delayed and cuts.get(course, 0) < max_cuts)
            if is_worth_cutting and (parts := self._parts(course)):
                cuts |= dict.fromkeys(parts, cuts.get(course, 0) + 1)
                waiting[:0] = parts
            elif best:
                self._accept(course, best)
            else:
                self.unplaced.append(course)
        return self

    @property
    def delayed(self) -> int:
        """How many trips that are still allowed have lost their time."""
        return sum(course.is_allowed for course in self._pushed_by)

    def trips(self) -> Iterator[tuple[Course, Trip | None]]:
        garage = self.garage
        yield from (
            (course, self._regardless(course) if course.bound_to else None) for course in self.unplaced
        )
        for vehicle_id, queue in self._queues.items():
            team, vehicle = garage.members[vehicle_id]
            for (course, _), run in zip(queue, self._runs[vehicle_id], strict=True):
                course.made_room_for = self._pushed_by.get(course)
                trip = course.earlier
                if run.timetable:
                    trip = course.as_trip(
                        vehicle, team, garage.today, run.timetable, after_break=run.after_break
                    )
                yield course, trip

    def _regardless(self, course: Course) -> Trip:
        """Return it as its vehicle's last trip, whichever rule that breaks."""
        garage = self.garage
        vehicle = course.vehicle
        runs = self._runs.get(vehicle.id)
        back = runs[-1].end if runs else _last_back(garage, vehicle, self.settled)
        ready = max(garage.now, back + pause_of(garage.job)) if back else garage.now
        timetable = course.timetable_regardless(garage.today, ready)
        return course.as_trip(vehicle, garage.members[vehicle.id].team, garage.today, timetable)

    def _old_start(self, course: Course) -> datetime.datetime:
        return course.earlier.start if course.earlier else datetime.datetime.max

    def _stays(self, course: Course) -> bool:
        """Queue it for its own vehicle, if nothing but the time may be wrong with it."""
        vehicle = course.vehicle
        if not course.is_intact or vehicle.id not in self._queues:
            return False
        queue = [*self._queues[vehicle.id], _Entry(course, self._old_start(course))]
        runs = self._time(vehicle, queue) if self._is_in_order(vehicle, queue) else None
        if runs is None or (runs[-1].timetable and not course.is_allowed):
            return False
        self._queues[vehicle.id] = queue
        self._runs[vehicle.id] = runs
        return True

    def _bids(self, course: Course, vehicle: Vehicle, keeps_wishes: bool) -> Iterator[_Bid]:
        if not course.suits(vehicle):
            return
        own = self._queues[vehicle.id]
        is_other = vehicle.id != course.vehicle.id and (keeps_wishes or course.earlier is not None)
        standing = {
            entry.course for entry, run in zip(own, self._runs[vehicle.id], strict=True) if not run.timetable
        }
        for place in range(len(own) + 1):
            for wished in dict.fromkeys(
                [course.earlier.start if course.earlier else self.garage.now, self.garage.now]
            ):
                queue = [*own[:place], _Entry(course, wished), *own[place:]]
                is_in_order = self._is_in_order(vehicle, queue)
                if not is_in_order and not self.garage.job.keeps_usual_trips:
                    break
                if (runs := self._time(vehicle, queue)) is None:
                    continue
                delayed = sum(
                    entry.course in standing and bool(run.timetable)
                    for entry, run in zip(queue, runs, strict=True)
                )
                shift = (
                    abs(runs[place].end - end_of(course.earlier)) if course.earlier else datetime.timedelta()
                )
                last = (-place, runs[-1].end) if keeps_wishes and not is_other else (0, runs[-1].end)
                late = self._minutes_late(queue, runs) - self._minutes_late(own, self._runs[vehicle.id])
                displaced = self._displaced(vehicle, runs) - self._displaced(vehicle, self._runs[vehicle.id])
                yield _Bid(
                    (
                        not is_in_order,
                        is_other and course.is_pinned,
                        delayed,
                        late,
                        self._days_over(vehicle, runs),
                        displaced,
                        is_other,
                        shift,
                        *last,
                        -place,
                    ),
                    delayed,
                    vehicle,
                    queue,
                    runs,
                )

    def _days_over(self, vehicle: Vehicle, runs: Sequence[_Run]) -> int:
        """Return how many of its working days have passed when it is back."""
        opens = self.garage.job.working_day(vehicle).opens
        return max(0, (minutes_into(self.garage.today, runs[-1].end) - opens - 1) // DAY_MINUTES)

    def _displaced(self, vehicle: Vehicle, runs: Sequence[_Run]) -> int:
        """Return how many kept trips of later jobs would have to wait for these runs."""
        if not runs:
            return 0
        free = runs[-1].end + pause_of(self.garage.job) - MINUTE  # Both times are rounded.
        held = self.garage.diary.held.get(vehicle.id, ())
        return sum(booking.start < free or booking.fills(self.garage.today) for booking in held)

    def _minutes_late(self, queue: Sequence[_Entry], runs: Sequence[_Run]) -> int:
        today = self.garage.today
        return sum(
            entry.course.minutes_late(today, run.timetable) for entry, run in zip(queue, runs, strict=True)
        )

    def _accept(self, course: Course, bid: _Bid) -> None:
        for entry, run in zip(bid.queue, bid.runs, strict=True):
            if entry.course is not course and entry.course.is_intact and run.timetable:
                self._pushed_by.setdefault(entry.course, course)
        self._queues[bid.vehicle.id] = bid.queue
        self._runs[bid.vehicle.id] = bid.runs

    def _parts(self, course: Course) -> list[Course]:
        """Cut it at a zone's border, or else in half."""
        farms = course.farms
        fleet = course.fleet
        if len(farms) == 1 or fleet.job.keeps_usual_trips or course.bound_to:
            return []
        parts = [list(group) for _, group in groupby(farms, self.garage.order.rank)]
        if len(parts) == 1:
            parts = [farms[: len(farms) // 2], farms[len(farms) // 2 :]]
        ways = draw_ways(
            fleet.context, fleet.job, [Itinerary(course.vehicle.size, self.site, part) for part in parts]
        )
        if not all(ways):
            return []
        largest = max(parts, key=len)
        return [
            course.with_way(part, legs or [], course.earlier if part is largest else None)
            for part, legs in zip(parts, ways, strict=True)
        ]

    def _span(self, farms: Sequence[Farm]) -> tuple[int, int]:
        first, last = (self.garage.order.rank(farm) for farm in (farms[0], farms[-1]))
        return (last, last) if self.garage.job.keeps_usual_trips else (first, last)

    def _is_in_order(self, vehicle: Vehicle, queue: Sequence[_Entry]) -> bool:
        garage = self.garage
        if garage.order.across != "schedule" and not garage.job.keeps_usual_trips:
            return True
        rank = max(map(garage.order.rank_of_zone, self._zones_behind(vehicle)), default=0)
        for course, _ in queue:
            first, last = self._span(course.farms)
            if first < rank:
                return False
            rank = last
        return True

    def _zones_behind(self, vehicle: Vehicle) -> set[Zone]:
        """Return those in which it has called today, or will on the trip that it is on."""
        if vehicle.id not in self._behind:
            garage = self.garage
            farms = garage.scenario.farm_by_id
            own = (call for call in garage.calls_of(vehicle) if call.kind == garage.job.name)
            calls = [call for call in own if garage.day_of_call(call) >= garage.today]
            zones = {call.risk for call in calls}
            for trip in (trip for trip in self.settled if trip.vehicle == vehicle.id):
                ahead = trip.stops[garage.history.stops_behind(trip) :]
                zones |= {farms[stop.farm].risk for stop in ahead if garage.is_of_today(trip, stop)}
            self._behind[vehicle.id] = zones
        return self._behind[vehicle.id]

    def _time(self, vehicle: Vehicle, queue: Sequence[_Entry]) -> list[_Run] | None:
        garage = self.garage
        job = garage.job
        back = _last_back(garage, vehicle, self.settled)
        is_dirty = garage.clean_from(vehicle) > garage.today or any(
            stop.risk is Zone.QUARANTINE
            for trip in self.settled
            if trip.vehicle == vehicle.id
            for stop in trip.stops
        )
        other_jobs = (
            each.start for each in garage.diary.firm.get(vehicle.id, ()) if each.days[0] > garage.today
        )
        back_by = min(other_jobs, default=datetime.datetime.max) - pause_of(job)
        is_as_before = True  # Then the breaks of the earlier plan still hold.
        runs: list[_Run] = []
        for course, wished in queue:
            zones = {farm.risk for farm in course.farms}
            if garage.order.rest_days and is_dirty and Zone.FREE in zones:
                return None
            is_dirty = is_dirty or Zone.QUARANTINE in zones
            calls = [BookedCall(garage.today, zone, False) for zone in zones]
            if garage.diary.breaks_rest(garage.scenario.settings, vehicle.id, calls):
                return None
            trip = course.earlier if course.is_intact and vehicle.id == course.vehicle.id else None
            pause = (
                whole_minutes(job.turnaround_hours)
                if is_as_before and course.is_allowed
                else pause_of(garage.job)
            )
            ready = max(garage.now, back + pause) if back else garage.now
            if trip and trip.start == wished and trip.start >= ready - MINUTE:  # Both times are rounded.
                runs.append(_Run(end_of(trip), None))
            else:
                ready = max(wished, back + pause_of(garage.job) if back else ready)
                if (timetable := course.timetable(vehicle, garage.today, ready)) is None:
                    return None
                end = midnight_of(garage.today) + math.ceil(timetable.end / TICKS_PER_MINUTE) * MINUTE
                runs.append(
                    _Run(
                        end,
                        timetable,
                        back is not None and pause_of(garage.job) > whole_minutes(job.turnaround_hours),
                    )
                )
                is_as_before = False
            back = runs[-1].end
            if back > back_by:
                return None
        return runs


def _last_back(garage: Garage, vehicle: Vehicle, settled: Sequence[Trip]) -> datetime.datetime | None:
    times = [call.back or call.leave or call.arrive for call in garage.calls_of(vehicle)[-1:]]
    booked = garage.diary.firm.get(vehicle.id, ())
    times += [
        each.end + max(each.pause - pause_of(garage.job), datetime.timedelta())
        for each in booked
        if each.days[0] <= garage.today
    ]
    return max([*times, *(end_of(trip) for trip in settled if trip.vehicle == vehicle.id)], default=None)
