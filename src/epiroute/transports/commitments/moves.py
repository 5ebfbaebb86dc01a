"""Puts a farm on the vehicle and the day that an operator has chosen.

It is put there even if that breaks a rule, so that `verify` can say which.
"""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from epiroute.errors import InputError, suggestion
from epiroute.geodesy import distance_m
from epiroute.plan import Stop, Trip
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.vehicle import DAY_MINUTES, Vehicle, split_numbered_id
from epiroute.transports.clock import midnight_of, minutes_into
from epiroute.transports.closed_days import closed_days
from epiroute.transports.commitments.changes import Placed
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.diary import booking_of
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import Move
from epiroute.transports.commitments.review import Review
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.hauls.dispatch import Load
from epiroute.transports.hauls.routes import haul_routes
from epiroute.transports.outcome import Outcome, titled
from epiroute.transports.parts import part_of
from epiroute.transports.timetable import Assignment, make_trip
from epiroute.transports.working_hours import MAX_PLAN_DAYS

_PLACES_DRAWN = 8  # Of those with the least detour in a straight line.


@dataclass(frozen=True, eq=False)
class Mover:
    """The `review` has already taken the farm off its trip."""

    review: Review
    move: Move

    @property
    def garage(self) -> Garage:
        return self.review.garage

    def carry_out(self) -> None:
        review = self.review
        trip, stop = self._source() or (None, None)
        round_number = trip.round if trip else 1
        farm = self._farm(round_number, stop)
        site, vehicle = self._vehicle()
        self._check_day()
        if self.garage.job.shape == "haul":
            review.moved_hauls.append(self._haul(site, vehicle, farm))
        else:
            course = self._course(site, vehicle, farm, round_number)
            course.bound_to = self.move.day
            review.courses.append(course)
        review.count_as_planned(round_number, farm)

    def _source(self) -> tuple[Trip, Stop] | None:
        move = self.move
        for schedule, trip in self.garage.history.handover.trips():
            if (schedule.kind, trip.id) == (move.kind, move.trip):
                for stop in trip.stops[self.garage.history.stops_behind(trip) :]:
                    if stop.farm == move.farm:
                        return trip, stop
        if move.trip:
            raise InputError(
                f"Choose a call that is still to be made. Trip {move.trip} has no call ahead at {move.farm}."
            )
        return None

    def _farm(self, round_number: int, stop: Stop | None) -> Farm:
        garage = self.garage
        farm = self.review.demand.needs(self.move.farm, round_number)
        if farm is None:
            entry = next((each for each in self.review.outcome.left_out if each.farm == self.move.farm), None)
            why = entry.message if entry else f"{self.move.farm} is not due for {garage.job.labels.call}."
            raise InputError(f"Choose another farm. {why}")
        if stop and stop.split:
            return part_of(garage.job, farm, stop.amount or 0)
        if (round_number, farm.id) in self.review.planned or farm.id in self.review.parts:
            raise InputError(f"Name the trip that it is to leave. {titled(farm)} is on a trip already.")
        return farm

    def _vehicle(self) -> tuple[Site, Vehicle]:
        garage = self.garage
        sites = garage.scenario.site_by_id
        if vehicle := garage.vehicle(self.move.vehicle):
            return sites[vehicle.site], vehicle
        site = sites.get(split_numbered_id(self.move.vehicle)[0])
        if site and site.kind == garage.job.site_kind and not garage.scenario.has_own_fleet(garage.job, site):
            return site, garage.vehicles_at(site)[0]
        labels = garage.job.labels
        raise InputError(
            f'Choose another {labels.team}. "{self.move.vehicle}" is none for {labels.call}.'
            f"{suggestion(self.move.vehicle, garage.members)}"
        )

    def _check_day(self) -> None:
        garage = self.garage
        days_ahead = (self.move.day - garage.today).days
        if garage.job.is_cargo_round and days_ahead:
            raise InputError(
                f"Choose {garage.today}. {garage.job.labels.work} is planned for one day at a time."
            )
        if not 0 <= days_ahead < MAX_PLAN_DAYS:
            raise InputError(f"Choose a day from {garage.today} on, and within {MAX_PLAN_DAYS:,} days.")

    def _course(self, site: Site, vehicle: Vehicle, farm: Farm, round_number: int) -> Course:
        """Return the vehicle's trip with the farm in its cheapest place, or else a trip to the farm alone."""
        review = self.review
        places = sorted(self._places(site, vehicle, farm, round_number), key=lambda place: place[0])
        choices = [(host, farms) for _, host, farms in places[:_PLACES_DRAWN]]
        itineraries = [
            Itinerary(vehicle.size, site, farms) for farms in (*(own for _, own in choices), [farm])
        ]
        *ways, alone = draw_ways(review.fleet.context, self.garage.job, itineraries)
        if alone is None:
            raise self._unreachable(vehicle, farm)
        joined = [
            (host, host.with_way(farms, legs, host.earlier))
            for (host, farms), legs in zip(choices, ways, strict=True)
            if legs
        ]
        joined.sort(key=lambda pair: (not pair[1].suits(vehicle), pair[1].cost - pair[0].cost))
        # A team makes one trip a day, and a truck can make one more.
        if joined and (self.garage.job.shape == "visit" or joined[0][1].suits(vehicle)):
            review.courses.remove(joined[0][0])
            return joined[0][1]
        return Course(review.fleet, site, vehicle, [farm], alone, round_number)

    def _places(
        self, site: Site, vehicle: Vehicle, farm: Farm, round_number: int
    ) -> Iterator[tuple[float, Course, list[Farm]]]:
        """Yield the places in the order of zones, each with its detour in metres, its trip and its farms."""
        garage = self.garage
        order = garage.order
        for host in self.review.courses:
            is_then = host.earlier and garage.day_of(host.earlier) == self.move.day
            if not is_then or host.vehicle.id != vehicle.id or host.round != round_number:
                continue
            if garage.job.is_cargo_round and not self._may_share(host.farms, farm):
                continue
            stops: list[Site | Farm] = [site, *host.farms, site]
            for index, (before, after) in enumerate(pairwise(stops)):
                farms = [*host.farms[:index], farm, *host.farms[index:]]
                if farms == sorted(farms, key=order.rank):
                    yield _metres(before, farm) + _metres(farm, after) - _metres(before, after), host, farms

    def _may_share(self, farms: Sequence[Farm], farm: Farm) -> bool:
        """A trip keeps its place among the day's others only if its zones stay as they are."""
        order = self.garage.order
        is_in_span = order.rank(farms[0]) <= order.rank(farm) <= order.rank(farms[-1])
        is_within_limit = len(order.within_limit([*farms, farm])) > len(farms)
        return is_in_span and is_within_limit and all(other.id != farm.id for other in farms)

    def _haul(self, site: Site, vehicle: Vehicle, farm: Farm) -> Placed:
        garage = self.garage
        job = garage.job
        fleet = self.review.fleet
        settings = garage.scenario.settings
        costs = fleet.costs[fleet.roads_of(vehicle.size)]
        legs = haul_routes(fleet.context, costs, {site: [farm]}, Outcome(job)).get(farm.id)
        if legs is None:
            raise self._unreachable(vehicle, farm)
        kept = (trip for _, trip in self.review.settled if trip.vehicle == vehicle.id)
        bookings = [*garage.bookings_of(vehicle), *(booking_of(garage.scenario, job, trip) for trip in kept)]
        opening = midnight_of(self.move.day) + datetime.timedelta(minutes=job.working_day(vehicle).opens)
        earliest = minutes_into(garage.today, max(garage.now, opening))
        released = minutes_into(garage.today, garage.chain.released.get(farm.id, garage.now))
        load = Load(settings, job, farm, legs, closed_days(fleet.context, job, legs))
        has_fleet = garage.scenario.has_own_fleet(job, site)
        truck = (vehicle, bookings) if has_fleet else (None, [])
        timetable = load.first_timetable(earliest, released, *truck)
        next_opening = minutes_into(garage.today, opening) + DAY_MINUTES
        if timetable is None or minutes_into(garage.today, load.booking(timetable).start) >= next_opening:
            timetable = load.timetable_from(earliest)
        assignment = Assignment(site, 0, garage.members[vehicle.id].team, vehicle.id, garage.today)
        return Placed(site, make_trip(settings, job, assignment, [farm], legs, timetable))

    def _unreachable(self, vehicle: Vehicle, farm: Farm) -> InputError:
        team = self.garage.job.labels.team
        return InputError(
            f"Choose another {team}. No road that {vehicle.id} may use leads to {titled(farm)}."
        )


def _metres(one: Site | Farm, other: Site | Farm) -> float:
    assert one.position and other.position, "A farm with no position is due for no call."
    return float(distance_m(*one.position, *other.position).item())
