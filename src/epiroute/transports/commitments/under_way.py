"""A trip that is under way goes on from where its vehicle is, with its load, its hours and its dirt."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from epiroute.geodesy import distance_m
from epiroute.plan import Leg, Resumption, Stop, Trip
from epiroute.routing.weights import TICKS_PER_DAY, TICKS_PER_HOUR, TICKS_PER_MINUTE, ticks
from epiroute.scenario import Farm, Settings, Site
from epiroute.scenario.model.vehicle import USUAL_SIZE, Vehicle
from epiroute.solver.fleet.timetable import CallTimes, Timetable
from epiroute.transports.availability import BookedCall, days_too_soon
from epiroute.transports.clock import DAY, HOUR, MINUTE, midnight_of, working_day_of
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import end_of
from epiroute.transports.commitments.splicing import Whereabouts, spliced, whereabouts
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.context import RoutingContext
from epiroute.transports.hauls.routes import disinfected, legs_onward
from epiroute.transports.timetable import Assignment, hours_on, make_trip, next_opening, totals_of
from epiroute.zones import Zone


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
        return any(garage.is_risky(farm) for farm in self.called_at) or any(
            garage.day_of_call(call) + stand_down * DAY >= garage.day_of(self.trip)
            for call in garage.calls_of(self.vehicle)
            if (stand_down := garage.stand_down_after(call)) and (call.trip, call.farm) not in own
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
        if farm.risk is Zone.FREE and garage.clean_from(vehicle) > garage.today:
            return False
        if job.shape == "haul":
            own = BookedCall(self.trip.stops[0].arrive.date(), farm.risk, farm.infected)
            past = (
                call for each in garage.bookings_of(vehicle) if each.end <= garage.now for call in each.calls
            )
            return not any(days_too_soon(self._settings, call, own) for call in past)
        farms = garage.scenario.farm_by_id
        zones_now = [farms[each].risk for each in self.called_at if each in farms]
        if not job.mixes_zones and any(zone is not farm.risk for zone in zones_now):
            return False
        zones_then = [stop.risk for stop in self.trip.stops if stop.farm in self.called_at]
        dirtiest = max([*zones_now, *zones_then], default=Zone.FREE)
        if garage.order.rest_days and dirtiest is Zone.QUARANTINE and farm.risk is Zone.FREE:
            return False
        return garage.order.is_high_risk_first or farm.risk >= dirtiest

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
            travel = [ticks(hours_on(leg, self._settings)) for leg in legs or ()]
            if legs and (timetable := self._timetable(ahead, travel)):
                trip = self._joined(ahead, legs, timetable)
                if end_of(trip) <= self.garage.now and self._here:  # It is just passing its own site.
                    return replace(self, pause=self.pause + MINUTE).resumed(context, ahead, legs)
                return trip
        return None

    def resumed_haul(self, context: RoutingContext, farms: Sequence[Farm]) -> Trip | None:
        """`farms` holds its farm if it has yet to load, and still may. If it may not, it turns back."""
        job = self.garage.job
        if self.behind:
            if (legs := self._loaded_legs(context, self._origin, self._leg_number)) is None:
                return None
            if self._here is None and len(legs) == 1 and self.trip.legs[self._leg_number].disinfections:
                legs = [disinfected(legs[0], self._settings, at_station=False)]
            end = self._resumes + sum(ticks(hours_on(leg, self._settings)) for leg in legs)
            return self._joined([], legs, Timetable(self._resumes, end, []))
        if farms and (trip := self._fetching(context, farms[0])):
            return trip
        return self.resumed(context, [], draw_ways(context, job, [self.itinerary([])])[0])

    def _fetching(self, context: RoutingContext, farm: Farm) -> Trip | None:
        (there_and_back,) = draw_ways(context, self.garage.job, [self.itinerary([farm])])
        loaded = self._loaded_legs(context, farm, 1)
        if not (there_and_back and loaded and self._holds([farm])):
            return None
        if len(loaded) == 1:
            loaded = [disinfected(loaded[0], self._settings, at_station=False)]
        released = self.garage.chain.released.get(farm.id, self.garage.now)
        onward = sum(ticks(hours_on(leg, self._settings)) for leg in loaded)
        travel = [ticks(hours_on(there_and_back[0], self._settings)), onward]
        timetable = self._timetable([farm], travel, self._ticks(released))
        return timetable and self._joined([farm], [there_and_back[0], *loaded], timetable)

    def _loaded_legs(self, context: RoutingContext, origin: Farm, first_leg: int) -> list[Leg] | None:
        """Return them from that leg on, which ends at a station unless it is the last."""
        places = [origin]
        if first_leg < len(self.trip.legs) - 1:
            leg = self.trip.legs[first_leg]
            lon, lat = leg.line()[-1].tolist()
            places.append(Farm(leg.destination, (lon, lat)))
        size = self.vehicle.size if self.vehicle and not self.trip.starts_at_farm else None
        farm = self.trip.stops[0].farm
        behind = self.itinerary([]).behind if self.behind else None
        return legs_onward(context.for_vehicles_out, self.garage.job, size, self.site, farm, places, behind)

    @property
    def _settings(self) -> Settings:
        return self.garage.scenario.settings

    @cached_property
    def _leg_starts(self) -> list[datetime.datetime]:
        """When each leg begins, to the second: the stops' own times are rounded."""
        trip = self.trip
        stops = iter(trip.stops)
        times = [self._leaves(next(stops), trip.start) if trip.starts_at_farm else trip.start]
        for leg in trip.legs[:-1]:
            reaches = times[-1] + hours_on(leg, self._settings) * HOUR
            times.append(self._leaves(stop, reaches) if (stop := next(stops, None)) else reaches)
        return times

    def _leaves(self, stop: Stop, reaches: datetime.datetime) -> datetime.datetime:
        breaks = sum(each.minutes for each in self.trip.breaks if each.at == stop.farm)
        hours = self.garage.job.call_hours(stop.farm, stop.amount or 0, self.trip.round)
        leaves = reaches + (hours + (stop.wait_minutes + breaks) / 60) * HOUR
        # If its order has changed since, only the plan knows how long the call takes.
        return stop.leave if stop.leave and abs(stop.leave - leaves) > MINUTE else leaves

    @cached_property
    def _leg_number(self) -> int:
        """That of the leg that it is on, or is about to begin."""
        if self.garage.job.shape != "haul" or not self.behind:
            return self.behind
        first_loaded = 0 if self.trip.starts_at_farm else 1
        return max(first_loaded, sum(start < self.garage.now for start in self._leg_starts[1:]))

    @cached_property
    def _here(self) -> Whereabouts | None:
        """None while it still stands at a farm."""
        leg = self.trip.legs[self._leg_number]
        start = self._leg_starts[self._leg_number]
        if start >= self.garage.now:
            return None
        end = start + hours_on(leg, self._settings) * HOUR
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
        return round((time - midnight_of(self._day)) / HOUR * TICKS_PER_HOUR)

    @cached_property
    def _on_board(self) -> float:
        if self.behind:
            return self.trip.stops[self.behind - 1].on_board or 0
        return self.trip.carried if self.garage.job.shape == "delivery" else 0

    def _holds(self, farms: Sequence[Farm]) -> bool:
        job = self.garage.job
        amount = round(sum(map(job.amount_at, farms)), 2)
        if job.shape == "delivery":
            return amount <= self._on_board
        capacity = self.vehicle.capacity if self.vehicle and job.shape != "visit" else None
        return not farms or job.keeps_usual_trips or not capacity or self._on_board + amount <= capacity

    def _timetable(self, farms: Sequence[Farm], travel: Sequence[int], released: int = 0) -> Timetable | None:
        """Return the times from here on, or None if a call cannot be made within a limit.

        `travel` is in ticks, up to each farm and then to the end.
        """
        job = self.garage.job
        max_work = ticks(job.break_after_hours) if job.break_after_hours else None
        time = self._resumes + travel[0]
        worked = time - self._last_rested()
        calls = []
        for farm, onward in zip(farms, travel[1:], strict=True):
            service = ticks(job.hours_at(farm, self.trip.round))
            is_sealed = job.shape == "haul"  # Then the break cannot wait until it is loaded.
            before = (
                ticks(job.break_hours) if max_work and worked + service + onward * is_sealed > max_work else 0
            )
            worked = service + (0 if before else worked)
            after = ticks(job.break_hours) if max_work and worked + onward > max_work and not is_sealed else 0
            worked = onward + (0 if after else worked)
            begin = next_opening(job.order_of(farm.id).windows, max(time + before, released))
            if begin - time > TICKS_PER_DAY // 2:  # The window has closed for today.
                return None
            calls.append(CallTimes(time, before, begin, after, begin + service + after))
            time = calls[-1].leave + onward
        return Timetable(self._resumes, time, calls) if not farms or time <= self._latest_end() else None

    def _last_rested(self) -> int:
        """Its earlier trips of the day count too, unless the pause between trips is as long as a break."""
        job = self.garage.job
        rested = [self.trip.start]
        if self.vehicle and job.is_cargo_round and job.turnaround_hours < job.break_hours:
            rested = [min(self.trip.start, self.trip.start - (job.break_after_hours or 0) * HOUR)]
        behind = {self.site.id, *(stop.farm for stop in self.trip.stops[: self.behind])}
        rested += [each.start + each.minutes / 60 * HOUR for each in self.trip.breaks if each.at in behind]
        return self._ticks(max(rested)) - TICKS_PER_MINUTE  # A break's time is rounded.

    def _latest_end(self) -> int:
        job = self.garage.job
        assert self.vehicle, "A vehicle that is gone makes no calls."
        limits = []
        if not job.keeps_usual_trips and job.shape != "haul":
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
        rest = make_trip(settings, job, assignment, farms, legs, timetable, load=self._on_board)
        first, *others = rest.legs
        if (
            not job.serves_infected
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
            "load": trip.load if job.shape == "delivery" else rest.load,
            "stops": (*stops, *rest.stops),
            "breaks": (*(each for each in trip.breaks if each.at in places), *rest.breaks),
            "legs": all_legs,
        }
        return trip.model_copy(update=update)
