"""A trip that is under way goes on from where its vehicle is, with its load, its hours and its dirt."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from epiroute.geodesy import distance_m
from epiroute.plan import Leg, Resumption, Trip
from epiroute.routing.weights import TICKS_PER_HOUR, ticks
from epiroute.scenario import Farm, Settings, Site
from epiroute.scenario.model.vehicle import DAY_MINUTES, USUAL_SIZE, Vehicle, Window
from epiroute.solver.fleet.timetable import CallTimes, Timetable
from epiroute.transports.commitments.clock import DAY, MINUTE, midnight_of, working_day_of
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import end_of
from epiroute.transports.commitments.splicing import Whereabouts, spliced, whereabouts
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.hauls import legs_onward
from epiroute.transports.rounds.problems import TICKS_PER_DAY, TICKS_PER_MINUTE
from epiroute.transports.timetable import Assignment, hours_on, make_trip, totals_of
from epiroute.zones import Zone

_HOUR = datetime.timedelta(hours=1)


@dataclass(frozen=True, eq=False)
class UnderWay:
    garage: Garage
    site: Site
    trip: Trip
    pause: datetime.timedelta = datetime.timedelta()  # Before it goes on.

    @cached_property
    def behind(self) -> int:
        """The number of its stops that lie behind it."""
        return self.garage.history.stops_behind(self.trip)

    @cached_property
    def called_at(self) -> list[str]:
        stops = self.trip.stops[: self.behind]
        return [stop.farm for stop in stops if (self.trip.id, stop.farm) not in self.garage.history.skipped]

    @cached_property
    def vehicle(self) -> Vehicle | None:
        vehicle = self.garage.vehicle(self.trip.vehicle)
        return vehicle if vehicle and vehicle.site == self.site.id else None

    @cached_property
    def must_stop(self) -> bool:
        """Whether it may call at no more farms."""
        garage = self.garage
        days = (garage.day_of(self.trip), working_day_of(garage.job, end_of(self.trip), self.vehicle))
        if self.vehicle is None or any(map(self.vehicle.is_off, days)):
            return True
        exposure = garage.exposures.get(self.vehicle.id)
        if exposure and exposure.until >= garage.today:
            return True
        own = {(self.trip.id, farm) for farm in self.called_at}
        stand_down = garage.job.stand_down_days * DAY
        return any(garage.is_risky(farm) for farm in self.called_at) or any(
            garage.is_risky(call.farm) and garage.day_of_call(call) + stand_down >= garage.day_of(self.trip)
            for call in garage.calls_of(self.vehicle)
            if stand_down and (call.trip, call.farm) not in own
        )

    def may_call_at(self, farm: Farm) -> bool:
        """Whether its vehicle may, after the calls that it has made."""
        garage = self.garage
        job = garage.job
        vehicle = self.vehicle
        if self.must_stop or vehicle is None or farm.zone not in vehicle.zones:
            return False
        if not farm.takes(vehicle.size.filled_from(USUAL_SIZE[job.vehicle])):
            return False
        if farm.zone is Zone.FREE and garage.clean_from(vehicle) > garage.today:
            return False
        farms = garage.scenario.farm_by_id
        zones_now = [farms[each].zone for each in self.called_at if each in farms]
        if not job.mixes_zones and any(zone is not farm.zone for zone in zones_now):
            return False
        zones_then = [Zone[stop.zone.upper()] for stop in self.trip.stops if stop.farm in self.called_at]
        dirtiest = max([*zones_now, *zones_then], default=Zone.FREE)
        if garage.order.rest_days and dirtiest is Zone.QUARANTINE and farm.zone is Zone.FREE:
            return False
        return garage.order.is_high_risk_first or farm.zone >= dirtiest

    def itinerary(self, farms: Sequence[Farm]) -> Itinerary:
        size = self.vehicle.size if self.vehicle else None
        line = self._here.line.tolist() if self._here else []
        # On a vertex, the line ends in the same point twice.
        behind = next((tuple(point) for point in reversed(line) if distance_m(*point, *line[-1]) > 1), None)
        return Itinerary(size, self.site, [self._origin, *farms], is_out=True, behind=behind)

    def resumed(self, context: RoutingContext, farms: Sequence[Farm], legs: list[Leg] | None) -> Trip | None:
        """Return the trip with as many of these farms ahead as it has room for, if the map has a way.

        `legs` are those of the itinerary with all of them.
        """
        job = self.garage.job
        for count in reversed(range(len(farms) + 1)):
            ahead = farms[:count]
            if not self._holds(ahead):
                continue
            if count < len(farms):
                (legs,) = draw_ways(context, job, [self.itinerary(ahead)])
            if legs and (timetable := self._timetable(ahead, legs)):
                trip = self._joined(ahead, legs, timetable)
                if end_of(trip) <= self.garage.now and self._here:  # It is just passing its own site.
                    return replace(self, pause=self.pause + MINUTE).resumed(context, ahead, legs)
                return trip
        return None

    def resumed_haul(self, context: RoutingContext) -> Trip | None:
        places = [self._origin]
        if self._leg_number < len(self.trip.legs) - 1:
            leg = self.trip.legs[self._leg_number]
            lon, lat = leg.line()[-1].tolist()
            places.append(Farm(leg.destination, (lon, lat)))
        legs = legs_onward(context, self.garage.job, self.site, self.trip.stops[0].farm, places)
        if legs is None:
            return None
        end = self._resumes + sum(ticks(hours_on(leg, self._settings)) for leg in legs)
        return self._joined([], legs, Timetable(self._resumes, end, []))

    @property
    def _settings(self) -> Settings:
        return self.garage.scenario.settings

    @cached_property
    def _leg_starts(self) -> list[datetime.datetime]:
        """When each leg begins, to the second: the stops' own times are rounded."""
        trip = self.trip
        job = self.garage.job
        times = [trip.start]
        for number, leg in enumerate(trip.legs[:-1]):
            hours = hours_on(leg, self._settings)
            if job.shape != "haul":
                stop = trip.stops[number]
                breaks = [each.minutes for each in trip.breaks if each.at == stop.farm]
                hours += job.stop_hours_in(trip.round) + (stop.wait_minutes + sum(breaks)) / 60
            times.append(times[-1] + hours * _HOUR)
        return times

    @cached_property
    def _leg_number(self) -> int:
        """That of the leg that it is on, or is about to begin."""
        if self.garage.job.shape == "haul":
            return sum(start < self.garage.now for start in self._leg_starts[1:])
        return self.behind

    @cached_property
    def _here(self) -> Whereabouts | None:
        """None while it still stands at a farm."""
        leg = self.trip.legs[self._leg_number]
        start = self._leg_starts[self._leg_number]
        if start >= self.garage.now:
            return None
        end = start + hours_on(leg, self._settings) * _HOUR
        here = whereabouts(leg, start, end, self.garage.now, self._settings)
        return here._replace(time=here.time + self.pause)

    @cached_property
    def _origin(self) -> Farm:
        """A vehicle that leaves an infected farm may use that farm's drive, so the id is the leg's own."""
        leg = self.trip.legs[self._leg_number]
        lon, lat = self._here.position if self._here else leg.line()[0].tolist()
        return Farm(leg.origin, (lon, lat))

    @cached_property
    def _day(self) -> datetime.date:
        return self.garage.day_of(self.trip)

    @cached_property
    def _resumes(self) -> int:
        return self._ticks(self._here.time if self._here else self._leg_starts[self._leg_number])

    def _ticks(self, time: datetime.datetime) -> int:
        return round((time - midnight_of(self._day)) / _HOUR * TICKS_PER_HOUR)

    def _load(self, farms: Sequence[Farm] = ()) -> float:
        on_board = (self.trip.stops[self.behind - 1].load_l or 0) if self.behind else 0
        return round(on_board + sum(self.garage.job.order_of(farm.id).amount for farm in farms), 2)

    def _holds(self, farms: Sequence[Farm]) -> bool:
        capacity = self.vehicle.capacity if self.vehicle else None
        return not farms or self.garage.job.keeps_usual_trips or not capacity or self._load(farms) <= capacity

    def _timetable(self, farms: Sequence[Farm], legs: Sequence[Leg]) -> Timetable | None:
        """Return the times from here on, or None if a call cannot be made within a limit."""
        job = self.garage.job
        service = ticks(job.stop_hours_in(self.trip.round))
        max_work = ticks(job.break_after_hours) if job.break_after_hours else None
        travel = [ticks(hours_on(leg, self._settings)) for leg in legs]
        time = self._resumes + travel[0]
        worked = time - self._last_rested()
        calls = []
        for farm, onward in zip(farms, travel[1:], strict=True):
            before = ticks(job.break_hours) if max_work and worked + service > max_work else 0
            worked = service + (0 if before else worked)
            after = ticks(job.break_hours) if max_work and worked + onward > max_work else 0
            worked = onward + (0 if after else worked)
            begin = _next_opening(job.order_of(farm.id).windows, time + before)
            if begin - time > TICKS_PER_DAY // 2:  # The window has closed for today.
                return None
            calls.append(CallTimes(time, before, begin, after, begin + service + after))
            time = calls[-1].leave + onward
        return Timetable(self._resumes, time, calls) if not farms or time <= self._latest_end() else None

    def _last_rested(self) -> int:
        """Its earlier trips of the day count too, unless the pause between trips is as long as a break."""
        job = self.garage.job
        rested = [self.trip.start]
        if self.vehicle and job.shape == "collection" and job.turnaround_hours < job.break_hours:
            rested = [min(self.trip.start, self.trip.start - (job.break_after_hours or 0) * _HOUR)]
        behind = {self.site.id, *(stop.farm for stop in self.trip.stops[: self.behind])}
        rested += [each.start + each.minutes / 60 * _HOUR for each in self.trip.breaks if each.at in behind]
        return self._ticks(max(rested)) - TICKS_PER_MINUTE  # A break's time is rounded.

    def _latest_end(self) -> int:
        job = self.garage.job
        assert self.vehicle, "A vehicle that is gone makes no calls."
        limits = []
        if not job.keeps_usual_trips:
            limits.append(self._ticks(self.trip.start) + ticks(job.trip_hours))
        if self.vehicle.hours or job.shape == "visit":
            limits.append(job.working_day(self.vehicle).closes * TICKS_PER_MINUTE)
        elif self.vehicle.is_off(self._day + DAY):
            limits.append(TICKS_PER_DAY)
        return min(limits, default=3 * TICKS_PER_DAY)

    def _comes_near(self, leg: Leg) -> bool:
        """Whether it passes the infected farm that it has left. A leg does not name its own origin."""
        farm = self.garage.scenario.infected_farms[leg.origin]
        return bool(distance_m(*farm, *leg.line().T).min() <= self._settings.costs.farm_pass_radius_m)

    def _joined(self, farms: Sequence[Farm], legs: Sequence[Leg], timetable: Timetable) -> Trip:
        trip = self.trip
        job = self.garage.job
        settings = self._settings
        number = self._leg_number
        assignment = Assignment(self.site, 0, trip.team, trip.vehicle or "", self._day, trip.round)
        rest = make_trip(settings, job, assignment, farms, legs, timetable, load=self._load())
        first, *others = rest.legs
        if (
            job.shape != "haul"
            and first.origin in self.garage.scenario.infected_farms
            and self._comes_near(first)
        ):
            first = first.model_copy(
                update={"infected_passed": (first.origin, *(first.infected_passed or ()))}
            )
        if self._here:
            first = spliced(trip.legs[number], self._leg_starts[number], self._here, first, settings)
        elif job.break_after_hours:  # It is too late to plan a break before this leg.
            first = first.model_copy(update={"resumed": Resumption(km=0, time=rest.start)})
        all_legs = (*trip.legs[:number], first, *others)
        stops = trip.stops[: self.behind]
        places = {self.site.id, *(stop.farm for stop in stops)}
        totals = totals_of(all_legs, settings, 0)
        update = {
            "end": rest.end,
            "cost": totals.cost,
            "km": totals.km,
            "hours": round((timetable.end - self._ticks(trip.start)) / TICKS_PER_HOUR, 4),
            "load_l": rest.load_l,
            "stops": (*stops, *rest.stops),
            "breaks": (*(each for each in trip.breaks if each.at in places), *rest.breaks),
            "legs": all_legs,
        }
        return trip.model_copy(update=update)


def _next_opening(windows: Sequence[Window], ready: int) -> int:
    begins = []
    for window in windows:
        since = (ready - window.opens * TICKS_PER_MINUTE) % TICKS_PER_DAY
        is_open = since <= min(window.closes - window.opens, DAY_MINUTES) * TICKS_PER_MINUTE
        begins.append(ready if is_open else ready - since + TICKS_PER_DAY)
    return min(begins, default=ready)
