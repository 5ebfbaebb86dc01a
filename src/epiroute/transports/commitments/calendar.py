"""Gives each trip of visits its team and its day.

The more urgent trips choose first. A trip that has lost its day goes to the next free one of its team, and so
does not push all the later ones along.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from epiroute.plan import Trip
from epiroute.routing.weights import TICKS_PER_MINUTE, ticks
from epiroute.scenario import Farm
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.solver.fleet.timetable import Timetable
from epiroute.transports.availability import Availability
from epiroute.transports.clock import DAY, minutes_into, ticks_into
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.due import Demand
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.review import Review, is_urgent
from epiroute.zones import Zone

_SHORT_TRIP_HOURS = 1  # On the road, to one suspect and back.


class _Tier(IntEnum):
    BOUND = -2
    PINNED = -1
    URGENT = 0
    TODAY = 1
    ORDINARY = 2
    REPEAT = 3  # A new trip to farms that have all been seen in their zone.


class _Priority(NamedTuple):
    """The lowest chooses first."""

    takes_free_days_only: bool
    tier: _Tier
    round: int
    rank: int


class _Booking(NamedTuple):
    """`days` are those on which its team can start nothing else. It has no `course` if it is under way."""

    days: int
    zones: frozenset[Zone]
    course: Course | None


class _Slot(NamedTuple):
    """It has no `timetable` if the earlier trip stands as it is."""

    day: datetime.date
    vehicle: Vehicle
    timetable: Timetable | None


def is_calm(demand: Demand, unplanned: Sequence[Farm]) -> bool:
    """Whether nothing has become urgent, and these farms are due only because time has passed."""
    garage = demand.garage
    handover = garage.history.handover
    if handover.afresh:  # No trip is kept, so none has to be spared.
        return False
    job = garage.job
    if job.name in handover.no_longer_delayed.values():
        return False
    if (earlier := handover.earlier) is None or handover.is_unchanged:
        return handover.is_unchanged
    own_trips = (trip for schedule, trip in earlier.trips() if schedule.kind == job.name)
    if not job.repeats:
        return not unplanned and earlier.memory.zones == garage.scenario.zones_digest
    if earlier.memory.zones != garage.scenario.zones_digest or any(
        rule in ("order", "own-trip") for trip in own_trips for rule in handover.objections.get(trip.id, ())
    ):
        return False

    def has_been_seen(farm: Farm) -> bool:
        is_in_register = job.order_of(farm.id).last_visit and not (
            farm.under_suspicion or farm.is_contact or farm.visited_before_zone
        )
        return bool(demand.last_visit(farm) or is_in_register)

    def is_news(farm: Farm) -> bool:
        if farm.under_suspicion:
            return farm.id not in handover.suspects
        return farm.is_contact and farm.id not in handover.contacts

    return not any(map(is_news, demand.rounds[0].values())) and all(map(has_been_seen, unplanned))


def free_for_visits(review: Review, unplanned: Sequence[Farm], *, is_calm: bool) -> Availability:
    """Return the days that new trips cannot have. They may push aside those that are less urgent."""
    garage = review.garage
    job = garage.job
    today = garage.today
    busy: dict[str, set[datetime.date]] = defaultdict(set)
    needed_hours = job.trip_hours
    if all(farm.under_suspicion for farm in unplanned):
        needed_hours = job.stop_hours + _SHORT_TRIP_HOURS
    for member in garage.members.values():
        vehicle = member.vehicle
        days_barred = (max(garage.free_from(vehicle), today) - today).days
        busy[vehicle.id] = {today + DAY * day for day in range(days_barred)}
        now = ticks_into(today, garage.now)
        is_late = now > job.working_day(vehicle).opens * TICKS_PER_MINUTE
        if is_late and now + ticks(needed_hours) > _closing(garage, vehicle):
            busy[vehicle.id].add(today)
    for _, trip in review.settled:
        days = _days_taken(garage, [stop.farm for stop in trip.stops])
        busy[trip.vehicle or ""] |= {garage.day_of(trip) + DAY * day for day in range(days)}
    has_urgent = any(is_urgent(garage, farm) for farm in unplanned)
    is_for_suspects = all(farm.under_suspicion for farm in unplanned)
    for vehicle_id in garage.members:
        busy[vehicle_id] |= garage.diary.days(vehicle_id, with_held=is_calm or not has_urgent)
    for course in review.courses:
        day = _wished_day(garage, course)
        first = course.farms[0]
        stays = first.under_suspicion or (is_urgent(garage, first) and not is_for_suspects)
        is_held = is_calm or course.is_pinned or course.bound_to
        if is_held or (stays and course.round == 1) or (day == today and not has_urgent):
            days = _days_taken(garage, [farm.id for farm in course.farms])
            busy[course.vehicle.id] |= {day + DAY * later for later in range(days)}
    return Availability(minutes_into(today, garage.now), busy_days=busy)


@dataclass(eq=False)
class Calendar:
    """While it `is_calm`, new trips take only the days that are free. `loose` courses lose their pins."""

    demand: Demand
    is_calm: bool
    loose: frozenset[Course] = frozenset()
    _booked: dict[str, dict[datetime.date, _Booking]] = field(default_factory=lambda: defaultdict(dict))
    _slots: dict[Course, _Slot] = field(default_factory=dict)
    _wished: dict[tuple[str, datetime.date], Course] = field(default_factory=dict)
    _visit_days: dict[str, dict[int, datetime.date]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def garage(self) -> Garage:
        return self.demand.garage

    def place(
        self, settled: Sequence[Trip], courses: Sequence[Course]
    ) -> Iterator[tuple[Course, Trip | None]]:
        """Yield each course with its trip, or with None if no team can make it."""
        garage = self.garage
        farms = garage.scenario.farm_by_id
        for vehicle_id, bookings in garage.diary.firm.items():
            for booking in bookings:
                zones = frozenset(call.zone for call in booking.calls)
                if other := self._booked[vehicle_id].get(booking.days[0]):
                    zones |= other.zones
                days = max(len(booking.days), other.days if other else 0)
                self._booked[vehicle_id][booking.days[0]] = _Booking(days, zones, None)
        for trip in settled:
            zones = frozenset(farms[stop.farm].risk for stop in trip.stops if stop.farm in farms)
            days = _days_taken(garage, [stop.farm for stop in trip.stops])
            self._booked[trip.vehicle or ""][garage.day_of(trip)] = _Booking(days, zones, None)
        self._wished = {
            (each.vehicle.id, _wished_day(self.garage, each)): each for each in courses if each.earlier
        }
        by_priority: dict[_Priority, list[Course]] = defaultdict(list)
        for course in courses:
            by_priority[self._priority(course, heeds_pin=course not in self.loose)].append(course)
        while by_priority:
            priority = min(by_priority)
            group = sorted(by_priority.pop(priority), key=self._haste)
            for course in [each for each in group if not self._keeps_its_day(each)]:
                if priority.tier is _Tier.BOUND:
                    self._book_regardless(course)
                elif priority.tier is _Tier.PINNED:  # A rule has taken its day.
                    by_priority[self._priority(course, heeds_pin=False)].append(course)
                elif priority.tier is _Tier.TODAY:  # Having lost today, it has no claim on tomorrow.
                    by_priority[priority._replace(tier=_Tier.ORDINARY)].append(course)
                else:
                    self._book_first_free(course)
            if not self.is_calm and priority.tier >= _Tier.URGENT:
                self._close_gaps([each for each in group if each in self._slots and self._is_urgent(each)])
        if too_early := {each for each in self._slots if self._is_pinned_too_early(each)}:
            yield from Calendar(self.demand, self.is_calm, self.loose | too_early).place(settled, courses)
            return
        for course in courses:
            yield course, self._trip(course)

    def _is_pinned_too_early(self, course: Course) -> bool:
        """A pinned inspection chooses its day first, so it may have overtaken the visit that it follows."""
        if course.round == 1 or not course.is_pinned or course.bound_to or course in self.loose:
            return False
        return self._slots[course].day < self._first_day(course)

    def _haste(self, course: Course) -> tuple[object, ...]:
        return course.closed_days.closes_on, self.garage.order.urgency(course.farms)

    def _is_urgent(self, course: Course) -> bool:
        return course.round == 1 and any(is_urgent(self.garage, farm) for farm in course.farms)

    def _priority(self, course: Course, *, heeds_pin: bool) -> _Priority:
        garage = self.garage
        is_new = course.earlier is None
        is_today = not is_new and _wished_day(self.garage, course) <= garage.today
        tier = _Tier.ORDINARY
        if course.bound_to:
            return _Priority(False, _Tier.BOUND, course.round, 0)
        if heeds_pin and course.is_pinned:
            tier = _Tier.PINNED
        elif self._is_urgent(course):
            tier = _Tier.URGENT
        elif is_today and (course.round == 1 or course.is_allowed):
            tier = _Tier.TODAY
        elif is_new and course.round == 1 and all(map(self.demand.is_repeat, course.farms)):
            tier = _Tier.REPEAT
        first = course.farms[0]
        rank = -1 if first.under_suspicion else garage.order.rank(first)
        return _Priority(is_new and self.is_calm and course.round == 1, tier, course.round, rank)

    def _keeps_its_day(self, course: Course) -> bool:
        if course.bound_to or course.earlier is None or course.earlier.vehicle != course.vehicle.id:
            return False
        day = _wished_day(self.garage, course)
        if day < self._first_day(course) and not (course.is_intact and day < self.garage.today):
            return False
        if not self._is_free(course, course.vehicle, day) or course.is_closed_on(day):
            return False
        timetable = None
        if not course.is_intact:
            timetable = course.timetable(course.vehicle, day, course.earlier.start)
            timetable = timetable or self._timetable(course, course.vehicle, day)
            if timetable is None:
                return False
        self._book(course, _Slot(day, course.vehicle, timetable))
        return True

    def _first_day(self, course: Course) -> datetime.date:
        """An inspection follows the visits before it, and a new one does so by `repeat_days`."""
        days = [self.garage.today]
        gap = DAY if course.earlier else self.garage.job.repeat_days * DAY
        for farm in course.farms if course.round > 1 else ():
            days += [day + gap for number, day in self._visit_days[farm.id].items() if number < course.round]
            if not course.earlier and (last_day := self.demand.last_day(farm)):
                days.append(last_day + gap)
        if course.round > 1 and not course.earlier and len(days) == 1:
            days.append(self.garage.today + (course.round - 1) * gap)
        return max(days)

    def _book_regardless(self, course: Course) -> None:
        day = _wished_day(self.garage, course)
        timetable = course.earlier and course.timetable(course.vehicle, day, course.earlier.start)
        timetable = timetable or course.timetable_regardless(day, self.garage.now)
        self._book(course, _Slot(day, course.vehicle, timetable))

    def _book_first_free(self, course: Course) -> None:
        garage = self.garage
        first_day = self._first_day(course)
        vehicles = garage.vehicles_at(course.site)
        if course.earlier and not (self._is_urgent(course) or course.closed_days.long):
            first_day = max(first_day, _wished_day(self.garage, course))
        if course.is_allowed and course.suits(course.vehicle) and not self._is_urgent(course):
            vehicles = [course.vehicle]
        slots = [
            self._first_slot(course, vehicle, first_day) for vehicle in vehicles if course.suits(vehicle)
        ]
        if slots:
            self._book(course, min(slots, key=lambda slot: self._upset(course, slot)))

    def _upset(self, course: Course, slot: _Slot) -> tuple[object, ...]:
        """Return what to keep low: the day, and then the harm to other trips."""
        rival = self._wished.get((slot.vehicle.id, slot.day))
        is_other = slot.vehicle.id != course.vehicle.id
        # A trip that is still allowed waits a day for its own team.
        day = slot.day + DAY * (is_other and course.is_allowed)
        harm = 0 if rival is None or rival is course else 3 - self.garage.order.rank(rival.farms[0])
        return (day, is_other, harm) if course.earlier else (day, harm, is_other)

    def _first_slot(self, course: Course, vehicle: Vehicle, day: datetime.date) -> _Slot:
        """The vehicle suits the course, so some day will do."""
        held = set()
        if self.is_calm or not self._is_urgent(course):
            held = self._days_held(course, vehicle)
        waits_until = datetime.date.min if self._is_urgent(course) else self._urgent_until(vehicle)
        while True:
            day = self.garage.next_working_day(vehicle, day)
            if self.garage.today < day < waits_until:
                day = self.garage.next_working_day(vehicle, waits_until)
            is_free = day not in held and self._is_free(course, vehicle, day)
            if is_free and (timetable := self._timetable(course, vehicle, day)):
                return _Slot(day, vehicle, timetable)
            day += DAY

    def _days_held(self, course: Course, vehicle: Vehicle) -> set[datetime.date]:
        """Return those on which it would move a kept trip of a later job, also by a rest or a stand-down."""
        garage = self.garage
        own = self._booking(course)
        rest_days = garage.order.rest_days
        days = garage.diary.days(vehicle.id, with_held=True)
        for other in garage.diary.held.get(vehicle.id, ()):
            zones = {call.zone for call in other.calls}
            before = max(own.days - 1, rest_days * (Zone.QUARANTINE in own.zones and Zone.FREE in zones))
            after = rest_days * (Zone.QUARANTINE in zones and Zone.FREE in own.zones)
            days |= {other.days[0] + DAY * apart for apart in range(-before, after + 1)}
        return days

    def _urgent_until(self, vehicle: Vehicle) -> datetime.date:
        """Return the last day on which it makes a first visit that is urgent."""
        days = (
            day
            for day, (_, _, course) in self._booked[vehicle.id].items()
            if course and self._is_urgent(course) and not course.is_pinned
            if not all(map(self.demand.last_visit, course.farms))
        )
        return max(days, default=datetime.date.min)

    def _timetable(self, course: Course, vehicle: Vehicle, day: datetime.date) -> Timetable | None:
        garage = self.garage
        timetable = course.timetable(vehicle, day, garage.now)
        is_late = minutes_into(day, garage.now) > garage.job.working_day(vehicle).opens
        return None if timetable and is_late and timetable.end > _closing(garage, vehicle) else timetable

    def _is_free(self, course: Course, vehicle: Vehicle, day: datetime.date) -> bool:
        garage = self.garage
        own = self._booking(course)
        if not garage.can_work(vehicle, day) or (Zone.FREE in own.zones and day < garage.clean_from(vehicle)):
            return False
        if (day - garage.today).days in course.closed_days.short:
            return False
        for other_day, other in self._booked[vehicle.id].items():
            first, second = (own, other) if day <= other_day else (other, own)
            apart = abs((day - other_day).days)
            must_rest = Zone.QUARANTINE in first.zones and Zone.FREE in second.zones
            if other.course is not course and (
                apart < first.days or (must_rest and apart <= garage.order.rest_days)
            ):
                return False
        return True

    def _booking(self, course: Course) -> _Booking:
        days = _days_taken(self.garage, [farm.id for farm in course.farms])
        return _Booking(days, frozenset(farm.risk for farm in course.farms), course)

    def _book(self, course: Course, slot: _Slot) -> None:
        if old := self._slots.get(course):
            del self._booked[old.vehicle.id][old.day]
        booking = self._booking(course)
        self._slots[course] = slot
        self._booked[slot.vehicle.id][slot.day] = booking
        for farm in course.farms:
            self._visit_days[farm.id][course.round] = slot.day
        for day in range(1 - self.garage.job.stand_down_days, booking.days + self.garage.order.rest_days):
            if (
                rival := self._wished.get((slot.vehicle.id, slot.day + DAY * day))
            ) and rival not in self._slots:
                rival.made_room_for = rival.made_room_for or course
        if (rival := self._wished.get((slot.vehicle.id, slot.day))) and rival not in self._slots:
            rival.made_room_for = course

    def _close_gaps(self, urgent: Sequence[Course]) -> None:
        """Bring the last urgent trips forward into the days after today that their team has free."""
        for course in sorted(urgent, key=lambda each: self._slots[each].day, reverse=True):
            day, vehicle, _ = self._slots[course]
            if day <= self.garage.today + DAY or not course.suits(vehicle):
                continue
            slot = self._first_slot(course, vehicle, self.garage.today + DAY)
            if slot.day < day:
                self._book(course, slot)

    def _trip(self, course: Course) -> Trip | None:
        if (slot := self._slots.get(course)) is None:
            return None
        if slot.timetable is None:
            return course.earlier
        team = self.garage.members[slot.vehicle.id].team
        return course.as_trip(slot.vehicle, team, slot.day, slot.timetable)


def _wished_day(garage: Garage, course: Course) -> datetime.date:
    if course.bound_to:
        return course.bound_to
    assert course.earlier
    return garage.day_of(course.earlier)


def _days_taken(garage: Garage, farms: Sequence[str]) -> int:
    return 1 + garage.job.stand_down_days * any(map(garage.is_risky, farms))


def _closing(garage: Garage, vehicle: Vehicle) -> int:
    """Return when a team that starts late must be back. With no hours, that is when a full trip would be."""
    opens, closes = (minutes * TICKS_PER_MINUTE for minutes in garage.job.working_day(vehicle))
    return closes if vehicle.hours else min(closes, opens + ticks(garage.job.trip_hours))
