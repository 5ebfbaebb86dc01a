"""Decides which trips of the earlier plan stay. One that breaks a rule keeps as much of itself as it can."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from epiroute.plan import Leg, Schedule, Stop, Trip
from epiroute.scenario import Farm, Site
from epiroute.scenario.model.vehicle import Vehicle
from epiroute.transports.admission import needs_designated_site
from epiroute.transports.clock import DAY, MINUTE
from epiroute.transports.commitments.changes import Placed
from epiroute.transports.commitments.course import Course
from epiroute.transports.commitments.diary import booking_of
from epiroute.transports.commitments.due import Demand
from epiroute.transports.commitments.garage import Garage
from epiroute.transports.commitments.handover import end_of, vehicle_of
from epiroute.transports.commitments.under_way import UnderWay
from epiroute.transports.commitments.ways import Itinerary, draw_ways
from epiroute.transports.designated import designated_sites
from epiroute.transports.outcome import Outcome
from epiroute.transports.parts import farm_at, part_of
from epiroute.transports.rounds.fleet import Fleet
from epiroute.transports.timetable import whole_minutes
from epiroute.zones import Zone

_RULES_OF_THE_ROSTER = frozenset(
    {
        "order",
        "own-trip",
        "round",
        "team",
        "turnaround",
        "day-off",
        "exposed",
        "stand-down",
        "quarantine-rest",
    }
)
"""Another day or vehicle mends a breach of these. Those within one trip are judged here again."""


@dataclass(eq=False)
class Review:
    """`settled` trips need no planning: they have left, or are hauls, or end last night's work.

    `courses` need a place.
    """

    demand: Demand
    fleet: Fleet
    outcome: Outcome
    settled: list[tuple[Site, Trip]] = field(default_factory=list)
    courses: list[Course] = field(default_factory=list)
    planned: set[tuple[int, str]] = field(default_factory=set)  # Their calls ahead, as round and farm.
    parts: dict[str, float] = field(default_factory=dict)  # By farm, the amount of its split calls ahead.
    seen_today: set[str] = field(default_factory=set)
    moved_hauls: list[Placed] = field(default_factory=list)
    _claims: dict[str, dict[str, float]] = field(default_factory=dict)  # Amounts, by farm and trip.
    _overbooked: set[str] = field(default_factory=set)  # Farms whose parts add up to more than is left.
    # Drawing many ways at once is much quicker than one by one.
    _repairs: list[tuple[Itinerary, Callable[[list[Leg] | None], None]]] = field(default_factory=list)

    @property
    def garage(self) -> Garage:
        return self.demand.garage

    def take(self, schedules: Sequence[Schedule]) -> None:
        garage = self.garage
        handover = garage.history.handover
        self._find_overbooked(schedules)
        for schedule in schedules:
            site = garage.scenario.site_by_id.get(schedule.site)
            if site is None or site.kind != garage.job.site_kind:
                continue
            trips = [trip for trip in schedule.trips if not garage.history.is_over(trip)]
            waiting = [trip for trip in trips if not self._has_left(trip)]
            for trip in filter(self._has_left, trips):
                self._take_under_way(UnderWay(garage, site, trip), waiting)
            for trip in waiting:
                is_free = handover.afresh or (
                    garage.job.shape == "visit" and trip.id in handover.no_longer_delayed
                )
                if trip.pinned or not is_free:
                    self._take_waiting(site, trip)
        ways = draw_ways(self.fleet.context, garage.job, [itinerary for itinerary, _ in self._repairs])
        for (_, finish), legs in zip(self._repairs, ways, strict=True):
            finish(legs)

    def unplanned(self) -> list[list[Farm]]:
        return self.demand.unplanned(self.planned, self.parts, self.seen_today)

    def count_as_planned(self, round_number: int, farm: Farm) -> None:
        if farm.part is None:
            self.planned.add((round_number, farm.id))
        else:
            self.parts[farm.id] = self.parts.get(farm.id, 0) + farm.part

    def release(self, course: Course) -> None:
        self.courses.remove(course)
        self.planned -= {(course.round, farm.id) for farm in course.farms}

    def _find_overbooked(self, schedules: Sequence[Schedule]) -> None:
        history = self.garage.history
        ahead: dict[str, float] = defaultdict(float)
        for trip in (trip for schedule in schedules for trip in schedule.trips):
            for stop in trip.stops[history.stops_behind(trip) :]:
                farm = self.demand.needs(stop.farm, 1)
                is_part = farm and (stop.split or farm.part) and (trip.id, stop.farm) not in history.skipped
                if farm and is_part and self._serves_today(trip, stop):
                    ahead[farm.id] += stop.amount or 0
                    if round(ahead[farm.id], 2) > self.garage.job.amount_at(farm):
                        self._overbooked.add(farm.id)

    def _serves_today(self, trip: Trip, stop: Stop) -> bool:
        """Last night's trip does not serve a farm for today, unless its order is one that is served once."""
        job = self.garage.job
        if not job.is_cargo_round:
            return True
        order = job.order_of(stop.farm)
        return stop.due == order.due if order.is_dated else self.garage.is_of_today(trip, stop)

    def _has_left(self, trip: Trip) -> bool:
        return trip.start < self.garage.now

    def _objections(self, trip: Trip) -> set[str]:
        return set(self.garage.history.handover.objections.get(trip.id, ()))

    def _still_due(self, site: Site, trip: Trip, stops: Sequence[Stop]) -> list[Farm]:
        """Return the farms of these stops that the trip may go on calling at, in the order of zones."""
        garage = self.garage
        job = garage.job
        move = garage.history.handover.move
        farms: list[Farm] = []
        for stop in stops:
            farm = self.demand.needs(stop.farm, trip.round)
            if farm is None or (trip.round, farm.id) in self.planned:
                continue
            is_own = job.pooled or job.site_of(farm.id) in ("", site.id)
            if needs_designated_site(garage.scenario, job, farm):
                is_own = site in designated_sites(garage.scenario, job, farm)
            is_on_its_trip = not job.keeps_usual_trips or job.order_of(farm.id).usual_trip == trip.milk_trip
            must_be_alone = job.shape == "visit" and farm.under_suspicion and len(trip.stops) > 1
            is_skipped = (trip.id, farm.id) in garage.history.skipped
            is_moved = move is not None and (move.trip, move.farm) == (trip.id, farm.id)
            if is_own and is_on_its_trip and not (must_be_alone or is_skipped or is_moved):
                farms += filter(None, [self._share(trip, stop, farm)])
        return sorted(farms, key=garage.order.rank)

    def _share(self, trip: Trip, stop: Stop, farm: Farm) -> Farm | None:
        """Return how much of the farm's order the stop goes on serving."""
        job = self.garage.job
        # A truck that has left can deliver no more than it has on board.
        is_loaded = job.shape == "delivery" and job.splits and self._has_left(trip)
        if not (stop.split or farm.part or is_loaded) or not job.amount_at(farm):
            return None if farm.id in self.parts else farm
        if farm.id in self._overbooked and not self._has_left(trip):
            return None
        claims = self._claims.setdefault(farm.id, {})
        of_others = sum(amount for other, amount in claims.items() if other != trip.id)
        amount = claims[trip.id] = max(0, min(stop.amount or 0, job.amount_at(farm) - of_others))
        return part_of(job, farm, amount) if round(amount, 2) > 0 else None

    def _of_one_load(self, farms: list[Farm], called_at: Sequence[str] = ()) -> list[Farm]:
        """Where some farms or zones may not share a trip, return the most farms that may."""
        order = self.garage.order
        behind = (self.garage.scenario.farm_by_id.get(farm) for farm in called_at)
        farms = order.within_limit(farms, sum(farm.risk is not Zone.FREE for farm in behind if farm))
        if not farms or (order.rank(farms[0]), order.rank(farms[-1])) not in order.banned_spans:
            return farms
        classes = [order.load_class(farm) for farm in farms]
        commonest = max(dict.fromkeys(classes), key=classes.count)
        return [farm for farm, own in zip(farms, classes, strict=True) if own == commonest]

    def _is_as_planned(self, trip: Trip, stops: Sequence[Stop], farms: Sequence[Farm]) -> bool:
        suspects = self.garage.history.handover.suspects
        job = self.garage.job
        return (
            [stop.farm for stop in stops] == [farm.id for farm in farms]
            and all(
                (stop.due, stop.split) == (job.order_of(farm.id).due, farm.part is not None)
                and stop.contact == farm.is_contact
                and (not job.splits or (stop.amount or 0) == job.amount_at(farm))
                for stop, farm in zip(stops, farms, strict=True)
            )
            and not self._objections(trip) - _RULES_OF_THE_ROSTER
            and not any(
                farm.under_suspicion and farm.id not in suspects and self.garage.job.shape == "visit"
                for farm in farms
            )
        )

    def _take_under_way(self, driving: UnderWay, waiting: Sequence[Trip]) -> None:
        garage = self.garage
        job = garage.job
        trip = driving.trip
        if trip.starts_at_farm and not driving.called_at:
            return
        stops = trip.stops[driving.behind :]
        farms = [farm for farm in self._still_due(driving.site, trip, stops) if driving.may_call_at(farm)]
        farms = self._clean_enough(driving, self._of_one_load(farms, driving.called_at), waiting)
        farms = [farm for farm in farms if self._is_released(trip, farm)]
        context = self.fleet.context
        if self._is_as_planned(trip, stops, farms):
            self._settle(driving, trip)
        elif job.shape == "haul":
            self._settle(driving, driving.resumed_haul(context, farms))
        else:
            self._repairs.append(
                (
                    driving.itinerary(farms),
                    lambda legs: self._settle(driving, driving.resumed(context, farms, legs)),
                )
            )

    def _settle(self, driving: UnderWay, resumed: Trip | None) -> None:
        garage = self.garage
        job = garage.job
        trip = driving.trip
        if resumed is None:
            message = (
                f"Stop the driver of trip {trip.id}, and find a way back to {driving.site.id} by hand. The "
                "trip "
                "breaks a rule, and the map has no lawful way from where the vehicle is."
            )
            self.outcome.warn("no-way-back", message)
            return
        if job.shape in ("collection", "haul") and not job.serves_infected:
            resumed = resumed.model_copy(
                update={"flagged": tuple(filter(garage.is_risky, driving.called_at))}
            )
        self.settled.append((driving.site, resumed))
        self._note(resumed, resumed.stops[driving.behind :])

    def _clean_enough(self, driving: UnderWay, farms: list[Farm], waiting: Sequence[Trip]) -> list[Farm]:
        """Drop the farms that would make the vehicle unfit for the work that it has still to do today."""
        garage = self.garage
        rank = garage.order.rank
        trip = driving.trip
        if not garage.job.is_cargo_round or garage.order.across != "schedule":
            return farms
        later = (stop for each in waiting if each.vehicle == trip.vehicle for stop in each.stops)
        ranks = [rank(farm) for stop in later if (farm := self.demand.needs(stop.farm, 1))]
        risen = {stop.farm for stop in trip.stops if self._has_risen(stop)}
        farms = [
            farm for farm in farms if farm.id not in risen or rank(farm) <= min(ranks, default=len(Zone))
        ]
        if sum(garage.can_work(each, garage.today) for each in garage.vehicles_at(driving.site)) > 1:
            return farms
        # No other vehicle can fetch what this one must leave until it has been washed.
        dirt = max((stop.risk for stop in trip.stops[: driving.behind]), default=Zone.FREE)
        due = self._still_due(driving.site, trip, trip.stops[driving.behind :])
        left = [rank(farm) for farm in due if farm not in farms and farm.risk >= dirt]
        return [farm for farm in farms if rank(farm) <= min(left, default=len(Zone))]

    def _has_risen(self, stop: Stop) -> bool:
        farm = self.garage.scenario.farm_by_id.get(stop.farm)
        return farm is not None and (farm.risk, farm.is_contact) > (stop.risk, stop.contact)

    def _take_waiting(self, site: Site, trip: Trip) -> None:
        garage = self.garage
        behind = garage.history.stops_behind(trip)  # The record says that it has left early.
        stops = trip.stops[behind:]
        farms = self._of_one_load(self._still_due(site, trip, stops))
        is_intact = self._is_as_planned(trip, stops, farms)
        if garage.job.shape == "haul":
            is_released = all(self._is_released(trip, farm) for farm in farms)
            if is_intact and is_released and not self._objections(trip) and self._has_truck(site, trip):
                self.settled.append((site, trip))
                self._note(trip, stops)
            return
        is_left_over = garage.job.is_cargo_round and garage.day_of(trip) < garage.today
        if (behind or is_left_over) and is_intact and not self._objections(trip):
            self.settled.append((site, trip))
            self._note(trip, stops)
            return
        if is_left_over:
            return
        own = garage.vehicle(trip.vehicle)
        vehicles = garage.vehicles_at(site)
        # A collection cannot move to another day, so a day off needs another time or vehicle.
        is_off = garage.job.is_cargo_round and "day-off" in self._objections(trip)
        is_intact = is_intact and not (behind or is_off) and own in vehicles
        move = garage.history.handover.move
        if not (is_intact or trip.pinned or (move and move.trip == trip.id)):
            farms = self._worth_keeping(trip, farms)
        if not farms or not vehicles:
            return
        vehicle = own if own and own in vehicles else vehicles[0]
        is_allowed = is_intact and not self._objections(trip)

        def keep(legs: list[Leg] | None) -> None:
            course = Course(
                self.fleet, site, vehicle, farms, legs or [], trip.round, trip, is_intact, is_allowed
            )
            if legs and (is_allowed or self._can_be_made(course, vehicles)):
                self.courses.append(course)
                self._note_farms(trip, farms)

        if is_intact:
            keep(list(trip.legs))
        else:
            self._repairs.append((Itinerary(vehicle.size, site, farms), keep))

    def _is_released(self, trip: Trip, farm: Farm) -> bool:
        """Whether the work that a haul waits for is done by the time that it calls."""
        released = self.garage.chain.released.get(farm.id)
        return released is None or released <= trip.stops[0].arrive

    def _has_truck(self, site: Site, trip: Trip) -> bool:
        """Whether a haul's truck is still free for it."""
        garage = self.garage
        if trip.starts_at_farm:
            return not garage.scenario.has_own_fleet(garage.job, site)
        if any(each.fills(garage.day_of(trip)) for each in garage.diary.firm.get(vehicle_of(trip), ())):
            return False
        calls = booking_of(garage.scenario, garage.job, trip).calls
        if garage.diary.breaks_rest(garage.scenario.settings, vehicle_of(trip), calls):
            return False
        pause = whole_minutes(garage.job.turnaround_hours) - MINUTE  # Both times are rounded.
        others = [(each.start, end_of(each)) for _, each in self.settled if each.vehicle == trip.vehicle]
        others += [(each.start, each.end) for each in garage.diary.firm.get(vehicle_of(trip), ())]
        return all(end + pause <= trip.start or end_of(trip) + pause <= start for start, end in others)

    def _worth_keeping(self, trip: Trip, farms: list[Farm]) -> list[Farm]:
        """Return the farms that stay together. The others are better off in new trips."""
        garage = self.garage
        job = garage.job
        risen = {stop.farm for stop in trip.stops if self._has_risen(stop)}
        if job.is_cargo_round:
            if garage.order.across != "schedule" or all(farm.id in risen for farm in farms):
                return farms
            # With farms of a higher risk, the trip would have to give up its place in the day.
            staying = [farm for farm in farms if farm.id not in risen]
            return [farm for farm in farms if farm.risk <= max(each.risk for each in staying)]
        if garage.day_of(trip) > garage.today and trip.round == 1:
            urgent = [
                farm for farm in farms if is_urgent(garage, farm) and (farm.id in risen or len(farms) == 1)
            ]
            is_soon = garage.day_of(trip) <= garage.today + DAY
            is_whole = all(is_urgent(garage, farm) for farm in farms)
            if not (is_whole and (is_soon or not job.pooled)):
                farms = [farm for farm in farms if farm not in urgent]
            # A new contact is due at once, so it competes for today as a farm with no trip does.
            farms = [farm for farm in farms if not (farm.is_contact and farm.id in risen and farm in urgent)]
        is_today = garage.day_of(trip) <= garage.today
        return farms if is_today or 2 * len(farms) >= len(trip.stops) else []

    def _can_be_made(self, course: Course, vehicles: Sequence[Vehicle]) -> bool:
        """Whether some vehicle of its site can make it, and in a pool before another site's would."""
        garage = self.garage
        assert course.earlier
        day = max(garage.day_of(course.earlier), garage.today)
        able = [vehicle for vehicle in vehicles if course.suits(vehicle)]
        if garage.job.is_cargo_round:
            return any(garage.can_work(vehicle, garage.today) for vehicle in able)
        if not able or not garage.job.pooled:
            return bool(able)
        wait_days = (min(garage.next_working_day(vehicle, day) for vehicle in able) - day).days
        if any(is_urgent(garage, farm) for farm in course.farms) and course.round == 1:
            return wait_days == 0
        return (
            wait_days
            <= max(garage.scenario.settings.biosecurity.exposed_days, garage.job.stand_down_days) + 1
        )

    def _note(self, trip: Trip, stops: Sequence[Stop]) -> None:
        scenario = self.garage.scenario
        own = [stop for stop in stops if self._serves_today(trip, stop)]
        self._note_farms(trip, [farm_at(scenario, stop) for stop in own])

    def _note_farms(self, trip: Trip, farms: Sequence[Farm]) -> None:
        garage = self.garage
        for farm in farms:
            self.count_as_planned(trip.round, farm)
        is_sure = self._has_left(trip) or not self._objections(trip)
        if trip.round > 1 and is_sure and garage.day_of(trip) <= garage.today:
            self.seen_today |= {farm.id for farm in farms}


def is_urgent(garage: Garage, farm: Farm) -> bool:
    """Whether a visit to it may take the place of one of today's trips."""
    return farm.under_suspicion or (garage.order.is_high_risk_first and farm.risk is Zone.QUARANTINE)
