"""One job, planned from now: its own planner gets the calls that no kept trip makes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from epiroute.plan import Schedule, Trip, Withdrawal
from epiroute.scenario import Farm, Site
from epiroute.solver import Search
from epiroute.solver.fleet.problem import FleetSolution
from epiroute.transports.commitments.calendar import Calendar, free_for_visits
from epiroute.transports.commitments.changes import Placed, Register
from epiroute.transports.commitments.clock import minutes_into
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.due import Demand
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import vehicle_of
from epiroute.transports.commitments.messages import Line, Messages
from epiroute.transports.commitments.queues import Queues, free_for_collection
from epiroute.transports.commitments.review import Review
from epiroute.transports.commitments.routine import repeated_trips
from epiroute.transports.context import RoutingContext
from epiroute.transports.outcome import Availability, Draft, Fault, JobPlanner, Outcome, by_own_site, titled
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.rounds.problems import working_day
from epiroute.transports.timetable import make_schedule

_OF_A_WHOLE_SCHEDULE = ("late-collection", "late-inspection")


@dataclass(eq=False)
class Continuation:
    """Once its draft is finished, `outcome` holds the whole job, and `lines` what to tell drivers."""

    garage: Garage
    planner: JobPlanner
    outcome: Outcome
    register: Register
    withdrawn: list[Withdrawal] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)

    def draft(self, context: RoutingContext, search: Search) -> Draft:
        garage = self.garage
        demand = Demand.of(garage, self.planner.rounds, self.outcome)
        review = Review(demand, Fleet(context, garage.job), self.outcome)
        for schedule in self._earlier_schedules():
            review.take(schedule)
        unplanned = demand.unplanned(review.planned)
        availability = Availability(minutes_into(garage.today, garage.now))
        if garage.job.shape == "visit":
            availability = free_for_visits(review, unplanned[0])
        elif garage.job.shape == "collection":
            availability = free_for_collection(garage, [trip for _, trip in review.settled])
            unplanned = [self._left_for_new_trips(review, availability)]
        draft = self.planner.draft(context, search, unplanned, availability)

        def finish(solutions: Sequence[FleetSolution]) -> None:
            draft.finish(solutions)
            self._merge(review)

        return Draft(draft.problems, finish)

    def _earlier_schedules(self) -> list[Schedule]:
        earlier = self.garage.history.handover.earlier
        return [each for each in (earlier.schedules if earlier else ()) if each.kind == self.garage.job.name]

    def _left_for_new_trips(self, review: Review, availability: Availability) -> list[Farm]:
        garage = self.garage
        job = garage.job
        if job.keeps_usual_trips:  # A farm that comes back joins its own trip.
            (unplanned,) = review.demand.unplanned(review.planned)
            wanted = {(job.site_of(farm.id), job.order_of(farm.id).usual_trip) for farm in unplanned}
            for course in [*review.courses]:
                if (course.site.id, job.order_of(course.farms[0].id).usual_trip) in wanted:
                    review.release(course)
        (unplanned,) = review.demand.unplanned(review.planned)
        left = []
        for site, farms in by_own_site(garage.scenario, job, unplanned).items():
            vehicles = [each for each in garage.vehicles_at(site) if not each.is_off(garage.today)]
            if vehicles and all(each.id in availability.busy_days for each in vehicles):
                for farm in farms:
                    self.outcome.fail(farm, "no-vehicle", self._no_room(site, farm))
                continue
            has_trips = any(course.site == site for course in review.courses)
            if not (has_trips or job.keeps_usual_trips or garage.history.handover.afresh):
                repeats = list(repeated_trips(garage, review.fleet, site, farms))
                review.courses += repeats
                served = {farm.id for course in repeats for farm in course.farms}
                farms = [farm for farm in farms if farm.id not in served]
            left += farms
        return left

    def _merge(self, review: Review) -> None:
        garage = self.garage
        outcome = self.outcome
        fresh = {schedule.site: schedule for schedule in outcome.schedules}
        if review.courses or review.settled:
            outcome.warnings[:] = [each for each in outcome.warnings if each.code not in _OF_A_WHOLE_SCHEDULE]
        earlier = {schedule.site: schedule for schedule in self._earlier_schedules()}
        settled: dict[str, list[Trip]] = defaultdict(list)
        for site, trip in review.settled:
            settled[site.id].append(trip)
        courses: dict[str, list[Course]] = defaultdict(list)
        for course in review.courses:
            courses[course.site.id].append(course)
        old_trips = {trip.id: trip for schedule in earlier.values() for trip in schedule.trips}
        outcome.schedules.clear()
        all_placed = []
        for site in garage.scenario.sites_of(garage.job.site_kind):
            new_trips = fresh[site.id].trips if site.id in fresh else ()
            placed = [Placed(site, trip, old_trips[trip.id]) for trip in settled[site.id]]
            placed += self._placed(review, site, settled[site.id], courses[site.id], new_trips)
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
        self._tell(Messages(garage, review.fleet.context.network, all_placed, outcome.left_out))

    def _placed(
        self, review: Review, site: Site, settled: Sequence[Trip], kept: Sequence[Course], new: Sequence[Trip]
    ) -> Iterator[Placed]:
        garage = self.garage
        if garage.job.shape == "haul":
            yield from (Placed(site, trip) for trip in new)
            return
        courses = [*kept]
        for trip in new:
            farms = [garage.scenario.farm_by_id[stop.farm] for stop in trip.stops]
            vehicle = garage.members[vehicle_of(trip)].vehicle
            courses.append(Course(review.fleet, site, vehicle, farms, list(trip.legs), trip.round))
        if garage.job.shape == "visit":
            dated = Calendar(review.demand, site).place(settled, courses)
        else:
            dated = Queues(garage, site, settled).place(courses)
        for course, timed in dated:
            if timed:
                yield Placed(
                    site, timed, course.earlier, course.made_room_for.farms if course.made_room_for else ()
                )
                continue
            for farm in course.farms:
                self.outcome.fail(farm, "no-vehicle", self._no_room(site, farm))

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
        if job.shape != "collection" or is_warned or vehicle is None or last.end is None:
            return
        if minutes_into(garage.today, last.end) > working_day(job, vehicle).closes:
            self.outcome.warn(
                "late-collection",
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
        what = f"has no {labels.team} of {titled(site)} free for it today: {', '.join(reasons[-5:])}"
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
