"""One job, planned from now: its own planner gets the calls that no kept trip makes."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from epiroute.errors import listed
from epiroute.plan import Schedule, Trip, Withdrawal
from epiroute.scenario import Farm, Site
from epiroute.solver import Search
from epiroute.solver.fleet.problem import FleetSolution
from epiroute.transports.availability import Availability
from epiroute.transports.clock import minutes_into
from epiroute.transports.commitments.calendar import Calendar, free_for_visits, is_calm
from epiroute.transports.commitments.changes import Placed, Register
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.diary import booking_of
from epiroute.transports.commitments.due import Demand
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import vehicle_of
from epiroute.transports.commitments.messages import Messages
from epiroute.transports.commitments.moves import Mover
from epiroute.transports.commitments.pins import pin_warnings
from epiroute.transports.commitments.queues import days_of_other_jobs, free_for_cargo, queue_up
from epiroute.transports.commitments.review import Review, is_urgent
from epiroute.transports.commitments.routine import repeated_trips
from epiroute.transports.commitments.telephone import Line
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Draft, Fault, JobPlanner, Outcome, by_site, titled
from epiroute.transports.parts import farm_at
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.timetable import make_schedule
from epiroute.transports.working_hours import LEAST_DAYS

_OF_A_WHOLE_SCHEDULE = ("late-collection", "late-delivery", "late-inspection")
_CLOSED_MEANWHILE = Fault(
    "is on a trip that had to move, and a closure cuts that trip off", "Plan again, or ask for a way through"
)
_REPEAT_MAY_WAIT = datetime.timedelta(days=2)


@dataclass(eq=False)
class Continuation:
    """Once its draft is finished, `outcome` holds the whole job, and `lines` what to tell drivers."""

    garage: Garage
    planner: JobPlanner
    outcome: Outcome
    register: Register
    withdrawn: list[Withdrawal] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    _is_calm: bool = False

    def draft(self, context: RoutingContext, search: Search) -> Draft:
        garage = self.garage
        demand = Demand.of(garage, self.planner.rounds, self.outcome)
        other_work = Availability(busy_days=days_of_other_jobs(garage) if garage.job.is_cargo_round else {})
        review = Review(demand, Fleet(context, garage.job, other_work), self.outcome)
        review.take(self._earlier_schedules())
        if (move := garage.history.handover.move) and move.kind == garage.job.name:
            Mover(review, move).carry_out()
        unplanned = review.unplanned()
        if garage.job.shape == "visit":
            earlier = garage.history.handover.earlier
            failed = {entry.farm for entry in (earlier.left_out if earlier else ()) if entry.failed}
            # A farm that could not be served before is most likely left out again.
            self._is_calm = is_calm(demand, [farm for farm in unplanned[0] if farm.id not in failed])
            availability = free_for_visits(review, unplanned[0], is_calm=self._is_calm)
        elif garage.job.is_cargo_round:
            availability = free_for_cargo(garage, [trip for _, trip in review.settled], review.courses)
            unplanned = [self._left_for_new_trips(review, availability)]
        else:
            availability = self._free_for_hauls(review)
        draft = self.planner.draft(context, search, unplanned, availability)

        def finish(solutions: Sequence[FleetSolution]) -> None:
            draft.finish(solutions)
            self._merge(review)

        return Draft(draft.problems, finish)

    def _free_for_hauls(self, review: Review) -> Availability:
        garage = self.garage
        bookings = {id: garage.bookings_of(member.vehicle) for id, member in garage.members.items()}
        for trip in [*(trip for _, trip in review.settled), *(each.trip for each in review.moved_hauls)]:
            bookings.setdefault(vehicle_of(trip), []).append(booking_of(garage.scenario, garage.job, trip))
        earliest = minutes_into(garage.today, garage.now)
        return Availability(earliest, bookings=bookings, released=garage.chain.released)

    def _earlier_schedules(self) -> list[Schedule]:
        earlier = self.garage.history.handover.earlier
        return [each for each in (earlier.schedules if earlier else ()) if each.kind == self.garage.job.name]

    def _left_for_new_trips(self, review: Review, availability: Availability) -> list[Farm]:
        garage = self.garage
        job = garage.job
        if job.keeps_usual_trips:  # A farm that comes back joins its own trip.
            (unplanned,) = review.unplanned()
            wanted = {(job.site_of(farm.id), job.order_of(farm.id).usual_trip) for farm in unplanned}
            for course in [*review.courses]:
                if (course.site.id, job.order_of(course.farms[0].id).usual_trip) in wanted:
                    review.release(course)
        (unplanned,) = review.unplanned()

        def usual_site(farm: Farm) -> str:
            calls = garage.history.by_farm.get((job.name, farm.id), ())
            return job.site_of(farm.id) or next((call.site for call in reversed(calls) if call.site), "")

        done = set()
        for site, farms in by_site(garage.scenario, ((usual_site(farm), farm) for farm in unplanned)).items():
            vehicles = [each for each in garage.vehicles_at(site) if not each.is_off(garage.today)]
            has_trips = any(course.site == site for course in review.courses)
            if vehicles and all(garage.today in availability.busy_days.get(each.id, ()) for each in vehicles):
                for farm in (farm for farm in farms if job.site_of(farm.id)):
                    self.outcome.fail(farm, "no-vehicle", self._no_room(site, farm))
                    done.add(farm.id)
            elif not (has_trips or job.keeps_usual_trips or garage.history.handover.afresh):
                repeats = list(repeated_trips(garage, review.fleet, site, farms))
                review.courses += repeats
                done |= {farm.id for course in repeats for farm in course.farms}
        return [farm for farm in unplanned if farm.id not in done]

    def _merge(self, review: Review) -> None:
        garage = self.garage
        outcome = self.outcome
        fresh = {schedule.site: schedule for schedule in outcome.schedules}
        if review.courses or review.settled:
            outcome.warnings[:] = [each for each in outcome.warnings if each.code not in _OF_A_WHOLE_SCHEDULE]
        earlier = {schedule.site: schedule for schedule in self._earlier_schedules()}
        old_trips = {trip.id: trip for schedule in earlier.values() for trip in schedule.trips}
        of_site: dict[str, list[Placed]] = defaultdict(list)
        for site, trip in review.settled:
            of_site[site.id].append(Placed(site, trip, old_trips[trip.id]))
        for each in self._placed(review, outcome.schedules):
            of_site[each.site.id].append(each)
        outcome.schedules.clear()
        all_placed = []
        for site in garage.scenario.sites_of(garage.job.site_kind):
            placed = of_site[site.id]
            continued = {each.earlier.id for each in placed if each.earlier}
            before = earlier[site.id].trips if site.id in earlier else ()
            dissolved = [trip for trip in before if trip.id not in continued and trip.start >= garage.now]
            dissolved = [trip for trip in dissolved if not garage.history.is_over(trip)]
            if placed := self.register.entered(garage.job, placed, dissolved):
                trips = [each.trip for each in placed]
                outcome.schedules.append(
                    self._schedule(site, trips, earlier.get(site.id), fresh.get(site.id))
                )
                all_placed += placed
        self._warn_of_waiting_repeats(review.demand, all_placed)
        outcome.warnings += pin_warnings(
            review.demand, old_trips.values(), [each.trip for each in all_placed]
        )
        self._tell(Messages(garage, review.fleet.context.network, all_placed, outcome.left_out))

    def _placed(self, review: Review, fresh: Sequence[Schedule]) -> Iterator[Placed]:
        """Yield the trips that were not settled, kept or `fresh`, each with its vehicle and time."""
        garage = self.garage
        scenario = garage.scenario
        new = [(scenario.site_by_id[schedule.site], trip) for schedule in fresh for trip in schedule.trips]
        if garage.job.shape == "haul":
            yield from review.moved_hauls
            yield from (Placed(site, trip) for site, trip in new)
            return
        courses = [*review.courses]
        for site, trip in new:
            farms = [farm_at(scenario, stop) for stop in trip.stops]
            vehicle = garage.members[vehicle_of(trip)].vehicle
            courses.append(Course(review.fleet, site, vehicle, farms, list(trip.legs), trip.round))
        settled = [trip for _, trip in review.settled]
        place: Callable[[list[Course]], Iterable[tuple[Course, Trip | None]]]
        if garage.job.shape == "visit":
            first_visits = [
                farm for each in courses if not each.earlier and each.round == 1 for farm in each.farms
            ]
            self._is_calm = is_calm(review.demand, first_visits)
            place = partial(self._on_open_days, review.demand, settled)
        else:
            place = partial(queue_up, garage, settled)
        timed = list(place(courses))
        while redrawn := self._redrawn(timed):
            courses[:] = filter(None, [redrawn.get(course, course) for course in courses])
            timed = list(place(courses))
        for course, placed in timed:
            if placed:
                pushed_by = course.made_room_for.farms if course.made_room_for else ()
                yield Placed(course.site, placed, course.earlier, pushed_by)
                continue
            for farm in course.farms:
                self.outcome.fail(farm, "no-vehicle", self._no_room(course.site, farm))

    def _redrawn(self, timed: Sequence[tuple[Course, Trip | None]]) -> dict[Course, Course | None]:
        """Return new ways for the kept trips that have moved, and so may meet a closure or a timed ban."""
        garage = self.garage

        def may_be_barred(course: Course, trip: Trip) -> bool:
            if garage.scenario.closures:
                return True
            is_other_shift = garage.members[vehicle_of(trip)].vehicle.hours != course.vehicle.hours
            is_much_later = (trip.date - garage.today).days >= LEAST_DAYS
            return (is_other_shift or is_much_later) and bool(course.fleet.context.network.timed_rules)

        moved = [
            course
            for course, trip in timed
            if trip and course.is_intact and trip is not course.earlier and may_be_barred(course, trip)
        ]
        if not moved:
            return {}
        itineraries = [Itinerary(course.vehicle.size, course.site, course.farms) for course in moved]
        redrawn: dict[Course, Course | None] = {}
        for course, legs in zip(
            moved, draw_ways(moved[0].fleet.context, garage.job, itineraries), strict=True
        ):
            way = [(leg.geometry, leg.hazards) for leg in course.legs]
            if legs is None:  # It is cut off at other hours than those that it had.
                for farm in course.farms:
                    self.outcome.fail(farm, "unreachable", _CLOSED_MEANWHILE)
                redrawn[course] = None
            elif way != [(leg.geometry, leg.hazards) for leg in legs]:
                redrawn[course] = course.with_way(course.farms, legs, course.earlier)
        return redrawn

    def _on_open_days(
        self, demand: Demand, settled: Sequence[Trip], courses: list[Course]
    ) -> Iterable[tuple[Course, Trip | None]]:
        """Give the visits their days. Leave out the farms whose turn comes when their only way is closed."""
        garage = self.garage
        while True:
            timed = dict(Calendar(demand, self._is_calm).place(settled, courses))
            days = {course: garage.day_of(trip) for course, trip in timed.items() if trip}
            closed = [
                course for course, day in days.items() if course.is_closed_on(day) and not course.bound_to
            ]
            if not closed:
                return timed.items()
            course = min(closed, key=days.__getitem__)
            rest, faults = course.without_closed_farms(days[course])
            for farm in (farm for farm in course.farms if farm.id in faults):
                self.outcome.fail(farm, "unreachable", faults[farm.id])
            place = courses.index(course)
            courses[place : place + 1] = rest

    def _warn_of_waiting_repeats(self, demand: Demand, placed: Sequence[Placed]) -> None:
        garage = self.garage
        late = {
            farm.id: each.trip.date
            for each in placed
            for stop in (each.trip.stops if garage.job.shape == "visit" and self._is_calm else ())
            if (farm := demand.needs(stop.farm, 1)) and is_urgent(garage, farm) and demand.last_visit(farm)
            if each.trip.round == 1 and each.trip.date > garage.today + _REPEAT_MAY_WAIT
        }
        if late:
            self.outcome.warn(
                "repeat-waits",
                "Plan afresh if these visits must be sooner. Some farms in quarantine or under suspicion "
                "are due "
                f"again, and wait behind trips that drivers already have, until {max(late.values())}: "
                f"{listed(list(late))}.",
                late,
            )

    def _schedule(
        self, site: Site, trips: Sequence[Trip], earlier: Schedule | None, fresh: Schedule | None
    ) -> Schedule:
        """A proof holds only for the very trips that it was made for."""
        job = self.garage.job
        is_unchanged = self.garage.history.handover.is_unchanged
        whole = None
        if earlier and is_unchanged and [trip.change for trip in trips] == ["kept"] * len(earlier.trips):
            whole = earlier
        elif fresh and sorted(trip.cost for trip in fresh.trips) == sorted(trip.cost for trip in trips):
            whole = fresh
        self._warn_if_late(site, trips)
        return make_schedule(
            job, site, trips, optimal=bool(whole and whole.optimal), before=whole.before if whole else None
        )

    def _warn_if_late(self, site: Site, trips: Sequence[Trip]) -> None:
        garage = self.garage
        job = garage.job
        is_warned = any(each.message.startswith(f"{titled(site)}:") for each in self.outcome.warnings)
        last = max(trips, key=lambda trip: trip.end or trip.start)
        vehicle = garage.vehicle(last.vehicle)
        if not job.is_cargo_round or is_warned or vehicle is None or last.end is None:
            return
        if minutes_into(garage.today, last.end) > job.working_day(vehicle).closes:
            self.outcome.warn(
                f"late-{job.shape}",
                f"{titled(site)}: Add a {job.labels.team}. The last trip, {last.id}, is not back until "
                f"{last.end:%Y-%m-%d at %H:%M}, which is after the next day's start.",
            )

    def _no_room(self, site: Site, farm: Farm) -> Fault:
        """Return why none of the site's vehicles can make a call that one of them is fit for."""
        garage = self.garage
        labels = garage.job.labels
        reasons = []
        for vehicle in garage.vehicles_at(site):
            exposure = garage.exposures.get(vehicle.id)
            if vehicle.is_off(garage.today):
                reasons.append(f"{vehicle.id} is off")
            elif exposure and exposure.until >= garage.today:
                reasons.append(f"{vehicle.id} is exposed until after {exposure.until}")
        is_stopped = len(reasons) == len(garage.vehicles_at(site))
        if not is_stopped:
            others = "the others have" if reasons else "they have"
            reasons.append(
                f"{others} no time left after {garage.now:%H:%M}, or have been in a zone of higher risk"
            )
        what = (
            f"cannot be served today, since no {labels.team} of {titled(site)} is free: "
            f"{', '.join(reasons[-5:])}"
        )
        return Fault(what, f"Add a clean {labels.team} to {site.id}, or give the farm another {labels.site}")

    def _tell(self, messages: Messages) -> None:
        garage = self.garage
        handover = garage.history.handover
        told = set(handover.earlier.memory.exposures if handover.earlier else ())
        for exposure in garage.exposures.values():
            is_new = any((exposure.vehicle, farm) not in told for farm in exposure.farms)
            if exposure.job is garage.job and exposure.until >= garage.today and is_new:
                self.lines += messages.of_exposure(exposure)
        if handover.earlier is None:
            return
        for placed in messages.placed:
            self.lines += messages.of_trip(placed)
        continued = {placed.trip.id for placed in messages.placed}
        for schedule in self._earlier_schedules():
            for trip in schedule.trips:
                if trip.id not in continued and not garage.history.is_over(trip):
                    withdrawal, line = messages.of_withdrawal(schedule.site, trip)
                    self.withdrawn.append(withdrawal)
                    self.lines.append(line)
